"""The hours after a day, put together from what is stored. Nothing that they lack can stop the day."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import lt

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.attributes import in_periods
from market_engine.market.availability import Availability, with_availability
from market_engine.market.calendar import ONE_DAY, DayCalendar
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.errors import InputError
from market_engine.market.kinds import Converter, Offer, PrivateOffer, StorageUnit
from market_engine.market.look_ahead import joined, part_of
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.register import Register, as_registered, register_problems
from market_engine.market.series import PerPeriod, by_period, whole_periods
from market_engine.market.settings import Market, MarketSettings
from market_engine.market.validation import offer_problems, validate_case
from market_engine.market.validation.offers import cost_problems, size_problems
from market_engine.operation.day.cases import budgets_over, build_case
from market_engine.operation.day.opening import UnitHistory
from market_engine.operation.inputs.availability import availability_of, forecasts_of
from market_engine.operation.inputs.interface_fit import with_interfaces
from market_engine.operation.inputs.network import contingencies_on
from market_engine.operation.inputs.periods import day_calendar, like_periods
from market_engine.operation.inputs.requirements import requirements_of
from market_engine.operation.wording import load_text
from market_engine.store.day.days import MarketDay, find_day
from market_engine.store.day.publishing import DayInputs
from market_engine.store.day.versions import load_case, load_day, load_unit_links
from market_engine.store.db.documents import IMPORTED_TERMS
from market_engine.store.inputs.bids import Bid, bids_for_day
from market_engine.store.inputs.demand import demand_of_day, list_sources, misplaced_periods
from market_engine.store.inputs.interfaces import interfaces_for_day
from market_engine.store.inputs.networks import network_for_day
from market_engine.store.service.events import latest_event_id

_SHAPING = (
    *("look_ahead_h", "period_minutes", "reserve_share", "products", "requirements"),
    *("network", "demand_response", "price_cap", "price_floor", "budgets"),
)
"""The settings on which a kept look-ahead rests."""


class LookAheadBuilder:
    """Builds the hours after the day of `inputs`, which was made from `bids` and the `recorded` load."""

    def __init__(
        self,
        connection: Connection,
        market: Market,
        inputs: DayInputs,
        bids: Sequence[Bid],
        recorded: Sequence[Load],
        history: UnitHistory,
        register: Register,
    ) -> None:
        self._connection, self._market, self._inputs = connection, market, inputs
        self._bids = [bid for bid in bids if bid.offer.name in inputs.bid_ids]
        self._recorded, self._history, self._register = recorded, history, register
        self._warnings: list[str] = []

    def added(self, stored: MarketDay | None) -> DayInputs:
        """The inputs with their look-ahead, and with warnings of all that had to be assumed."""
        case = self._inputs.case
        try:
            later = self._as_kept() if stored and stored.version else None
            validate_case(longer := joined(case, later or self._as_stored()))
            case = replace(case, look_ahead=longer)
        except InputError as error:
            self._warnings = [f"the day is scheduled with no look-ahead: {'; '.join(error.problems[:3])}"]
        return replace(self._inputs, case=case, warnings=(*self._inputs.warnings, *self._warnings))

    def _as_kept(self) -> Case | None:
        """The look-ahead that the settled day used, with whatever was amended since read afresh."""
        now, stored = self._inputs.case, load_day(self._connection, self._market, self._inputs.calendar.day)
        if not _alike(stored.settings, self._market.settings):
            return None
        if (was := load_case(self._connection, stored)).look_ahead is None:
            return None
        kept = part_of(was.look_ahead, range(was.periods, was.look_ahead.periods))
        old_ids, new_ids = load_unit_links(self._connection, stored).bid_ids, self._inputs.bid_ids
        units = {
            name
            for name in {*old_ids, *new_ids}
            if (old_ids.get(name), was.available_mw.get(name))
            != (new_ids.get(name), now.available_mw.get(name))
        }
        fields = ["budgets"] if units and now.budgets else []
        if (set(was.lines), was.carriers, was.interfaces) != (set(now.lines), now.carriers, now.interfaces):
            fields += ["lines", "contingencies", "carriers", "interfaces"]
        if set(was.loads) != set(now.loads):
            fields += ["loads", "consumers", "reserve_mw", "requirements"]
        elif was.requirements != now.requirements:
            fields += ["requirements"]
        if not (units or fields):
            return kept
        fresh = self._as_stored()
        self._warnings.clear()
        if fresh.periods != kept.periods:
            return fresh
        later = replace(_with_units_of(fresh, units, kept), **{name: getattr(fresh, name) for name in fields})
        return replace(later, budgets=budgets_over(later.budgets, later.offers))

    def _as_stored(self) -> Case:
        calendar, days = self._inputs.calendar, list[Case]()
        own = find_day(self._connection, self._market.id, calendar.day)
        left = whole_periods(self._market.settings.look_ahead_h, calendar.period_minutes)
        while left > 0:
            before, stored = calendar, find_day(self._connection, self._market.id, calendar.day + ONE_DAY)
            if own and own.case_terms and not (stored and stored.case_terms):
                if days:
                    break
                raise InputError("the imported case ends with this day")
            calendar = day_calendar(self._connection, self._market, calendar.day + ONE_DAY)
            if (calendar.starts_at, calendar.period) != (before.ends_at, before.period):
                raise InputError(f"the periods of {calendar.day} do not follow on from those of {before.day}")
            periods = min(left, calendar.periods)
            days.append(part_of(self._day(calendar, stored, periods), range(periods), pro_rata=False))
            left -= periods
        return reduce(lambda then, first: joined(first, then), reversed(days))

    def _day(self, calendar: DayCalendar, stored: MarketDay | None, periods: int) -> Case:
        """A whole later day, of which the first `periods` are wanted."""
        connection, market, own = self._connection, self._market, self._inputs.case
        like = like_periods(self._inputs.calendar, calendar, market.settings.timezone)
        loads, has_demand = self._loads(calendar, like, periods)
        bids = bids_for_day(connection, market.id, calendar.day)
        offers = [bid.offer for bid in bids if self._is_sound(bid, calendar, stored)]
        offers += self._repeated_offers(calendar, like, offers, loads, has_demand)
        offers = [_ending_as_offered(as_registered(offer, self._register)) for offer in offers]
        offers = self._history.opened(self._inputs.calendar, offers, self._register, are_later=True)
        network = network_for_day(connection, market.id, calendar.day)
        lines = own.lines and (network.lines or tuple(in_periods(line, like) for line in own.lines))
        carriers = network.carriers if own.is_nodal and network.buses else own.carriers
        requirements, lacking = requirements_of(connection, market, calendar, periods)
        self._warnings += lacking
        settings = replace(market.settings, requirements=requirements)
        case, _ = build_case(
            settings, calendar, [o.offering_only(own.products) for o in offers], loads, lines, carriers
        )
        if stored and stored.case_terms:
            imported = IMPORTED_TERMS.loads(stored.case_terms).get("budgets", ())
            case = replace(case, budgets=budgets_over((*imported, *case.budgets), offers))
        case = replace(case, contingencies=contingencies_on(connection, market.id, case.contingencies, lines))
        interfaces = interfaces_for_day(connection, market.id, calendar.day) if own.is_nodal else ()
        if own.flow_based_buses and not interfaces:  # A domain that has not come yet is like the day's own.
            interfaces = tuple(interface.in_periods(like) for interface in own.interfaces)
        case = with_interfaces(case, interfaces)
        return with_availability(case, self._availability(calendar, like, periods))

    def _loads(self, calendar: DayCalendar, like: Sequence[int], periods: int) -> tuple[list[Load], bool]:
        """A later day's loads, and whether any demand is stored for it."""
        connection, market = self._connection, self._market
        as_of_event_id = latest_event_id(connection, market.id)
        stored = demand_of_day(connection, market.id, calendar.day, as_of_event_id)
        if stored and misplaced_periods(connection, market.id, calendar, as_of_event_id):
            stored = {}
        own = {(load.participant, load.bus): load.demand_mw for load in self._recorded}
        loads, lacking, sources = [], [], list_sources(connection, market.id)
        # A token's early rows must not pass for the arrival of the operator's demand.
        awaited = [s.id for s in sources if not s.is_sent and (s.participant, s.bus) in own]
        has_demand = any(s.id in stored for s in sources if not (awaited and s.is_sent))
        may_end = has_demand and market.settings.gate_closure is None
        for source in sources:
            name, known = (source.participant, source.bus), stored.get(source.id, {})
            # With no gate to wait for, a load whose records end while others' go on has ended.
            has_ended = may_end and not source.is_sent and source.last_day < calendar.day
            if known or (name in own and not has_ended):
                own_mw = by_period(own.get(name, 0.0), self._inputs.calendar.periods)
                loads.append(Load(tuple(known.get(t, own_mw[s]) for t, s in enumerate(like, 1)), *name))
                if any(t not in known for t in range(1, periods + 1)):
                    lacking.append(load_text(*name))
        if lacking:
            whose = f" in some hours for {listed(lacking)}" if stored else ""
            self._warnings.append(
                f"{calendar.day} has no demand yet{whose}, so the look-ahead repeats the day's own"
            )
        return loads, has_demand

    def _is_sound(self, bid: Bid, calendar: DayCalendar, stored: MarketDay | None) -> bool:
        offer, own = bid.offer, self._inputs.case
        if self._inputs.bid_ids.get(offer.name) == bid.id:
            return True
        problems = offer_problems(
            offer, periods=calendar.periods, price_cap=own.price_cap, price_floor=own.price_floor
        )
        if not problems:
            problems += (*size_problems(offer), *register_problems(offer, self._register))
            problems += () if stored and stored.case_terms else cost_problems(offer, own)
        if own.is_nodal and offer.bus == SYSTEM_BUS and SYSTEM_BUS not in own.buses:
            problems.append("names no bus")
        if offer.other_buses and not own.is_nodal:
            problems.append("is a converter, but the day's buses are all one")
        if isinstance(offer, PrivateOffer):
            problems.append("is private")
        if problems:
            why = f"{offer.noun} {offer.name!r}: {problems[0]}"
            self._warnings.append(f"the look-ahead leaves out an offer for {calendar.day}: {why}")
        return not problems

    def _repeated_offers(
        self,
        calendar: DayCalendar,
        like: Sequence[int],
        offers: Sequence[Offer],
        loads: Sequence[Load],
        has_demand: bool,
    ) -> list[Offer]:
        """The day's one-day offers to repeat, where the later day's own have plainly not come yet.

        Its sudden scarcity would otherwise hoard the day's stored energy, and keep units on for nothing.
        """
        named = {offer.name for offer in offers}
        lapsed = [
            bid.offer.in_periods(like)
            for bid in self._bids
            if bid.span.last_day and bid.offer.name not in named
        ]
        buyers = [offer for offer in offers if _is_demand_bid(offer)]
        repeated: list[Offer] = [] if has_demand or buyers else [o for o in lapsed if _is_demand_bid(o)]
        if lapsed and _falls_short([*offers, *repeated], loads, calendar.periods):
            repeated += [offer for offer in lapsed if not _is_demand_bid(offer)]
        if repeated:
            names = listed([offer.name for offer in repeated])
            self._warnings.append(
                f"too little is offered for {calendar.day} yet,"
                f" so the look-ahead repeats the day's offers of {names}"
            )
        return repeated

    def _availability(self, calendar: DayCalendar, like: Sequence[int], periods: int) -> Availability:
        """A forecast that ends with the day is repeated, since the sun would otherwise shine all night."""
        connection, market_id = self._connection, self._market.id
        availability = availability_of(connection, market_id, calendar)
        units_mw, known, repeated = (
            dict(availability.units_mw),
            forecasts_of(connection, market_id, calendar),
            [],
        )
        for unit, own_mw in forecasts_of(connection, market_id, self._inputs.calendar).items():
            known_mw = known.get(unit, [None] * calendar.periods)
            gaps = {
                t: mw
                for t, s in enumerate(like[:periods])
                if known_mw[t] is None and (mw := own_mw[s]) is not None
            }
            if gaps:
                caps_mw = by_period(units_mw.get(unit, math.inf), calendar.periods)
                units_mw[unit] = tuple(min(mw, gaps.get(t, math.inf)) for t, mw in enumerate(caps_mw))
                repeated.append(unit)
        if repeated:
            self._warnings.append(
                f"{calendar.day} has no forecast yet for {listed(repeated)},"
                " so the look-ahead repeats the day's own"
            )
        return availability._replace(units_mw=units_mw)


def _alike(one: MarketSettings, other: MarketSettings) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in _SHAPING)


def _with_units_of(source: Case, names: Collection[str], case: Case) -> Case:
    offers = [o for o in case.offers if o.name not in names] + [o for o in source.offers if o.name in names]
    available_mw = {name: mw for name, mw in case.available_mw.items() if name not in names}
    available_mw |= {name: mw for name, mw in source.available_mw.items() if name in names}
    return replace(case, offers=tuple(offers), available_mw=available_mw)


def _ending_as_offered(offer: Offer) -> Offer:
    """A store that states no final level returns to the initial level of its offer.

    Were it to return to the day's opening level, it could never spend what the day before had saved for it.
    """
    return offer.ending_in(offer.stated_ending) if offer.stated_ending else offer


def _is_demand_bid(offer: Offer) -> bool:
    return offer.is_buyer and not offer.is_order


def _falls_short(offers: Sequence[Offer], loads: Sequence[Load], periods: int) -> bool:
    """Whether in some period more is wanted than all generators together offer."""
    wanted = [load.demand_mw for load in loads] + [o.size_mw for o in offers if _is_demand_bid(o)]
    offered = [o.size_mw for o in offers if o.is_plant and not isinstance(o, StorageUnit | Converter)]

    def totals_mw(figures: Sequence[PerPeriod]) -> Iterator[float]:
        return map(sum, zip(*(by_period(mw, periods) for mw in (0.0, *figures)), strict=True))

    return any(map(lt, totals_mw(offered), totals_mw(wanted)))
