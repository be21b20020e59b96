"""Checking offers against their market: when they are submitted, and again for each day."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from datetime import date
from functools import partial

from sqlalchemy import Connection

from market_engine.market.calendar import DayCalendar, Span, midnight
from market_engine.market.case import Case
from market_engine.market.demand import ResponsiveConsumer
from market_engine.market.errors import InputError
from market_engine.market.kinds import Offer, ThermalUnit
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.orders import family_problems
from market_engine.market.register import as_registered, oversold, register_problems, states_own_opening
from market_engine.market.set_aside import with_orphans
from market_engine.market.settings import Market
from market_engine.market.validation import offer_problems
from market_engine.market.validation.case import rule_problems
from market_engine.market.validation.offers import cost_problems, size_problems
from market_engine.market.validation.reserves import unknown_products
from market_engine.market.values import shown
from market_engine.operation.access.names import twin_names, twin_participants
from market_engine.operation.access.permission import owners_of_units
from market_engine.operation.day.cases import build_case
from market_engine.operation.day.opening import UnitHistory
from market_engine.operation.inputs.bus_names import GridRules, stray_buses
from market_engine.operation.inputs.order_books import book_problems
from market_engine.operation.inputs.periods import day_calendar
from market_engine.store.access.participants import list_participants
from market_engine.store.day.days import MarketDay
from market_engine.store.inputs.bids import Bid
from market_engine.store.inputs.networks import networks_in_span
from market_engine.store.inputs.register import StoredRegister, load_register

NEEDS_REAL_TIME = "is virtual, but the market has no [real_time] to close it in"

_ANY_DAY = date(2000, 1, 1)


class RefusedOffers(InputError):
    """`causes` holds all that is wrong with each unit's offer. `place_of` may say where a cause lies."""

    def __init__(
        self, causes: Mapping[str, Sequence[str]], place_of: Callable[[str, str], str] | None = None
    ) -> None:
        place_of = place_of or (lambda unit, cause: f"unit {shown(unit)}")
        super().__init__(*(f"{place_of(unit, cause)}: {cause}" for unit in causes for cause in causes[unit]))
        self.causes = causes


def admit(
    connection: Connection, market: Market, offers: Sequence[Offer], span: Span, zones: Set[str]
) -> list[str]:
    """Refuse offers that could stop a day of the span, or that break the market's rules. Gives warnings.

    `zones` are the buses of a flow-based domain.
    """
    settings, register = market.settings, load_register(connection, market.id).units
    case = empty_case(connection, market, span.last_day)
    grids = list(networks_in_span(connection, market.id, span))
    buses = dict.fromkeys(bus for o in offers for bus in (o.bus, *o.other_buses))
    strays = stray_buses(grids, buses, zones)
    lines = {line.name for grid in grids for line in grid.lines}
    has_reserve = bool(settings.products or settings.reserve_share)
    on_grids = [GridRules(grid.lines, grid.carriers, bool(zones), has_reserve) for grid in grids]
    owners = owners_of_units(connection, market.id, span.first_day)
    counts = Counter(offer.name for offer in offers)
    periods = case.periods if span.last_day else None
    unfit_anyway = set(rule_problems(case, case.pricing.rule))

    unsound = {offer.name: found for offer in offers if (found := _unsound(offer, case, periods, False))}
    sound = [offer for offer in offers if offer.name not in unsound]
    unfit_together = set(rule_problems(replace(case, offers=sound), case.pricing.rule)) - unfit_anyway
    twins = twin_names((o.name for o in sound if not o.is_order), owners)
    twin_owners = twin_participants(
        (o.participant for o in sound), set(list_participants(connection, market.id))
    )
    misfits = book_problems(connection, market.id, sound, span, register)

    def problems(offer: Offer) -> Iterator[str]:
        if offer.name in unsound:
            yield from unsound[offer.name]
            return
        if offer.name in misfits:
            yield misfits[offer.name]
        if counts[offer.name] > 1:
            yield f"is offered {counts[offer.name]} times"
        if offer.name not in register and owners.get(offer.name, offer.participant) != offer.participant:
            yield f"belongs to {shown(owners[offer.name])}, so {shown(offer.participant)} cannot offer it"
        yield from (strays[bus] for bus in (offer.bus, *offer.other_buses) if bus in strays)
        if offer.name in twins:
            yield f"the name {twins[offer.name]}"
        if offer.participant in twin_owners:
            yield f"participant {twin_owners[offer.participant]}"
        if offer.name in lines and offer.name not in owners and not offer.is_order:
            yield "has the name of a line; choose another"
        yield from _misfits(offer, case, needs_bus=False)
        yield from dict.fromkeys(why for grid in on_grids for why in grid.problems(offer))
        if offer.is_virtual and not settings.real_time:
            yield NEEDS_REAL_TIME
        yield from size_problems(offer)
        yield from cost_problems(offer, case)
        yield from register_problems(offer, register)
        if offer.name in register and states_own_opening(offer, register):
            yield "states its own opening state, as only the register may; leave the initial_ columns empty"
        if isinstance(offer, ThermalUnit) and offer.final_on is not None:
            yield "final_on is for a case; an offer says must_run or must_stop"
        if settings.demand_response and offer.name.startswith(ResponsiveConsumer.name):
            yield f"names that begin with {ResponsiveConsumer.name!r} are the market's own"
        if unfit_together:
            yield from set(rule_problems(replace(case, offers=(offer,)), case.pricing.rule)) - unfit_anyway

    causes = {offer.name: found for offer in offers if (found := list(problems(offer)))}
    admissible = (o for o in offers if o.name not in causes)
    doubtful = [as_registered(o, register) for o in admissible if o.may_be_infeasible or o.stated_ending]
    as_stated = as_left = _impossible(case, doubtful)
    if doubtful:
        left = UnitHistory.of_ledger(connection, market.id, span.first_day or date.max, doubtful).last_states
        as_left = (
            as_stated if not left else _impossible(case, [o.opening_from(left.get(o.name)) for o in doubtful])
        )
    # How it opens the day is not known yet, so only what fails from both states can never be met.
    causes |= {unit: [why] for unit, why in as_stated.items() if unit in as_left}
    if causes:
        raise RefusedOffers(causes)
    return [f"unit {shown(unit)}: as the last settled day left it, {why}" for unit, why in as_left.items()]


def unfit_for_day(
    case: Case, bids: Sequence[Bid], register: StoredRegister, stored: MarketDay | None, has_real_time: bool
) -> dict[str, str]:
    """By unit, why an offer of the case must be set aside: the market has changed since it took that bid.

    A bid that is newer than the register has been held against it. An imported case is as it states.
    """
    unchecked = {bid.offer.name for bid in bids if bid.event_id < register.event_id}
    is_imported = stored is not None and stored.case_terms is not None
    needs_bus = _needs_bus({*case.carriers, *case.network_buses})
    grid = GridRules(case.lines, case.carriers, bool(case.interfaces), bool(case.products or case.reserve_mw))
    causes = oversold(case.offers, register.units) if unchecked else {}
    for offer in case.offers:
        found = _unsound(offer, case, case.periods, in_a_case=True) or [
            *_misfits(offer, case, needs_bus),
            *grid.problems(offer),
            *([NEEDS_REAL_TIME] if offer.is_virtual and not has_real_time else ()),
            *(() if is_imported else (*size_problems(offer), *cost_problems(offer, case))),
            *(register_problems(offer, register.units) if offer.name in unchecked else ()),
        ]
        if found:
            causes[offer.name] = "; ".join(found)
    causes = dict(family_problems(case.offers)) | causes
    return with_orphans(case.offers, causes)


def empty_case(connection: Connection, market: Market, day: date | None) -> Case:
    """The market's terms for that day, or for an ordinary one, with no offers, demand or lines."""
    minutes = market.settings.period_minutes
    calendar = DayCalendar(_ANY_DAY, midnight(_ANY_DAY, "UTC"), 24 * 60 // minutes, minutes)
    if day:
        calendar = day_calendar(connection, market, day)
    return build_case(market.settings, calendar, (), ())[0]


def _needs_bus(buses: Set[str]) -> bool:
    return bool(buses) and SYSTEM_BUS not in buses


def _unsound(offer: Offer, case: Case, periods: int | None, in_a_case: bool) -> list[str]:
    cap, floor = case.offer_price_limits
    check = partial(offer_problems, periods=periods, price_cap=cap, price_floor=floor, in_a_case=in_a_case)
    # A cyclic store's initial level counts here, though in a case it does not.
    return check(offer) or (check(opened) if (opened := offer.opening_from(None)) is not offer else [])


def _misfits(offer: Offer, case: Case, needs_bus: bool) -> Iterator[str]:
    if needs_bus and offer.bus == SYSTEM_BUS:
        yield "names no bus, but the market has a network"
    yield from unknown_products(offer, case.products)
    if any(offer.name == consumer.name for consumer in case.consumers):
        yield "has the name of the market's own responsive consumer"


def _impossible(case: Case, offers: Sequence[Offer]) -> dict[str, str]:
    """By unit, why no schedule keeps its limits. Most submissions never load the solvers."""
    causes = {o.name: why for o in offers if (why := o.why_infeasible(case.periods, case.period_h))}
    if unclear := tuple(offer for offer in offers if offer.name not in causes and offer.may_be_infeasible):
        from market_engine.clearing.engine import impossible_offers

        causes |= impossible_offers(replace(case, offers=unclear))
    return causes
