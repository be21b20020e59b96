"""Cutting a backtest into chains: runs of days that must clear in order, and need no other."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import FilePath
from market_engine.market.backtests import Backtest, BacktestTerms
from market_engine.market.calendar import ONE_DAY, DayCalendar, each_day
from market_engine.market.dispatched_day import interval_calendar
from market_engine.market.errors import InputError
from market_engine.market.kinds import Offer
from market_engine.market.real_time import DispatchState, real_time_settings
from market_engine.market.remedies import Option
from market_engine.market.settings import Market
from market_engine.market.variants import Variant
from market_engine.operation.access.permission import owners_of_units
from market_engine.operation.day.day_inputs import day_inputs
from market_engine.operation.day.opening import UnitHistory
from market_engine.operation.day.recorded_load import MissingInputs
from market_engine.operation.real_time.stored_actuals import read_actuals
from market_engine.operation.studies.rule_study import RealTimeCase, why_not
from market_engine.operation.studies.true_costs import with_true_offers
from market_engine.store.day.days import find_day
from market_engine.store.inputs.bids import bids_for_day, first_day_with_orders

SHARE_A_SCHEDULE = ("chp", "ip")
"""Whatever demand does, `ip` prices the schedule of `chp`."""


class ChainSpan(NamedTuple):
    """Days before `first` only warm the units up."""

    warm_up_from: date
    first: date
    last: date
    rules: tuple[str, ...]


@dataclass(frozen=True)
class BacktestPlan:
    """`linked` says whether some unit carries something from one day into the next."""

    backtest: Backtest
    linked: bool

    @property
    def rule_groups(self) -> list[tuple[str, ...]]:
        """Rules that open each day alike. Demand that answers the price gives each its own schedule.

        `european` always has its own, and truthful runs have other offers.
        """
        responds = self.backtest.market.settings.demand_response
        groups: dict[tuple[bool, str], tuple[str, ...]] = {}
        for label in self.backtest.terms.runs:
            rule, _, is_truthful = Variant.of(label)
            has_own = self.linked and rule not in SHARE_A_SCHEDULE and (responds or rule == "european")
            key = is_truthful, rule if has_own else ""
            groups[key] = (*groups.get(key, ()), label)
        return [groups[key] for key in sorted(groups, key=lambda key: (key[0], bool(key[1])))]

    def spans(self) -> Iterator[ChainSpan]:
        terms = self.backtest.terms
        length = min(terms.block_days or terms.days, terms.days) if self.linked else 1
        warm_up_days = terms.warm_up_days if self.linked else 0
        for offset in range(0, terms.days, length):
            first = terms.first + timedelta(offset)
            last = min(first + timedelta(length) - ONE_DAY, terms.last)
            for rules in self.rule_groups:
                yield ChainSpan(first - timedelta(min(warm_up_days, offset)), first, last, rules)


def plan_backtest(connection: Connection, backtest: Backtest) -> BacktestPlan:
    market, terms = backtest.market, backtest.terms
    if terms.real_time:
        return BacktestPlan(backtest, linked=True)
    seen: set[int] = set()
    for day in each_day(terms.first, terms.last):
        stored = find_day(connection, market.id, day)
        bids = bids_for_day(connection, market.id, day)
        period_h = (stored.period_minutes if stored else market.settings.period_minutes) / 60
        offers = (*(bid.offer for bid in bids if bid.id not in seen), *terms.true_offers)
        if any(offer.links_days(period_h) for offer in offers):
            return BacktestPlan(backtest, linked=True)
        seen = {bid.id for bid in bids}
    return BacktestPlan(backtest, linked=False)


def real_time_case(
    connection: Connection, market: Market, calendar: DayCalendar, carried: DispatchState | None = None
) -> RealTimeCase:
    """Raises `MissingInputs` for a day with no actuals at all."""
    settings = real_time_settings(market)
    if calendar.period_minutes % settings.period_minutes:
        raise MissingInputs(f"its periods cannot be cut into intervals of {settings.period_minutes} minutes")
    actuals = read_actuals(connection, market.id, interval_calendar(calendar, settings.period_minutes))
    if not actuals.mw:
        raise MissingInputs("there are no actuals for it")
    return RealTimeCase(settings, actuals, carried)


def usual_rules(connection: Connection, market: Market, first: date, last: date) -> tuple[str, ...]:
    """The market's own and the usual others, with `european` where it suits the first day with orders."""
    rules = [market.settings.pricing.rule, "chp", "ip", "dispatchable"]
    if day := first_day_with_orders(connection, market.id, first, last):
        with suppress(MissingInputs, InputError):
            case = day_inputs(connection, market, day, UnitHistory()).case
            rules += [] if why_not(case, "european") else ["european"]
    return tuple(dict.fromkeys(rules))


def read_true_offers(connection: Connection, market: Market, path: FilePath) -> tuple[Offer, ...]:
    """Standing offers, each for a unit that the market knows."""
    from market_engine.intake.offers.reading import read_offer_file

    owners = owners_of_units(connection, market.id, withdrawn_too=True)
    try:
        file = read_offer_file(path, market.settings, periods=None, owners=owners)
    except InputError as error:
        hint = "but true costs hold for every day"
        raise InputError(
            *(each.replace(f"; name the day with {Option('day')}", f", {hint}") for each in error.problems)
        ) from None
    if strays := [offer.name for offer in file.offers if offer.name not in owners]:
        raise InputError(
            *(f"{file.place_of(name, '')}: has no offer in market {market.name}" for name in strays)
        )
    return tuple(sorted(file.offers, key=lambda offer: offer.name))


def require_something_to_replay(connection: Connection, markets: dict[Market, BacktestTerms]) -> None:
    """Refuse a range where no day has its inputs, and a rule that does not fit the first that has."""
    missing = [
        why for market, terms in markets.items() if (why := _first_day_fits(connection, market, terms))
    ]
    if len(missing) == len(markets):
        raise InputError(*missing)


def _first_day_fits(connection: Connection, market: Market, terms: BacktestTerms) -> str | None:
    """What the market lacks, if no day of the range has its inputs."""
    lack = None
    # A look-ahead takes as long to build as its day, and never stops one.
    market = replace(market, settings=replace(market.settings, look_ahead_h=0.0))
    for day in each_day(terms.first, terms.last):
        try:
            inputs = day_inputs(connection, market, day, UnitHistory())
            case = inputs.case
            if terms.real_time:
                real_time_case(connection, market, inputs.calendar)
        except (MissingInputs, InputError) as error:
            lack = lack or f"{day}: {error}"
            continue
        if unfit := [why for rule in terms.rules if (why := why_not(case, rule))]:
            raise InputError(*(f"market {market.name}: {why}" for why in unfit))
        with_true_offers(case, terms.true_offers)  # refuses one of another kind
        return None
    return f"Market {market.name} has no day to replay from {terms.first} to {terms.last} ({lack})."
