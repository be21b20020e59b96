"""What a token may submit: its own units up to their size, and purchases and sales up to its limits."""

import shlex
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from operator import countOf

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.calendar import ONE_DAY, Span
from market_engine.market.kinds import Offer
from market_engine.market.limits import MOST_ORDERS, MOST_UNITS
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.positions import Position, UnitSize, ratio_ranges, unit_size
from market_engine.market.register import RegisteredUnit, as_registered
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.market.values import MW_ROUNDING, figure, shown
from market_engine.operation.access.permission import owners_of_units
from market_engine.operation.inputs.order_books import orders_in
from market_engine.operation.inputs.standing_bids import coming_bids, first_coming_day
from market_engine.store.access.participants import enrol
from market_engine.store.access.positions import positions
from market_engine.store.access.trading_limits import (
    EnteredUnit,
    TradingLimits,
    enter_positions,
    enter_units,
    load_entered_units,
    load_limits,
)
from market_engine.store.day.days import days_between
from market_engine.store.inputs.bids import last_offer
from market_engine.store.inputs.interfaces import weighed_buses
from market_engine.store.inputs.networks import networks_in_span
from market_engine.store.inputs.register import load_register

MOST_ROWS_A_DAY = 500_000
"""In all of one participant's orders."""


def record_offers(connection: Connection, market_id: int, offers: Sequence[Offer], span: Span) -> None:
    """Count offers that the operator is about to store toward their owners' sizes and default limits."""
    enter_units(connection, market_id, offers)
    if traders := {offer.participant for offer in offers if unit_size(offer) is None}:
        enrol(connection, market_id, traders)
        found = positions(connection, market_id, traders, span, offers, entered_only=True)
        enter_positions(connection, market_id, found)


def record_demand(connection: Connection, market_id: int, buyers: set[str], span: Span) -> None:
    """Count demand that the operator has just stored toward its buyers' default limits."""
    enter_positions(connection, market_id, positions(connection, market_id, buyers, span, entered_only=True))


def offers_over_limit(
    connection: Connection, market: Market, participant: str, offers: Sequence[Offer], span: Span
) -> dict[str, list[str]]:
    """By name, why a token may not submit these sound offers of its own."""
    causes = defaultdict(list)
    for name, why in (
        *_oversized_units(connection, market, participant, offers, span),
        *_weighted_bids(connection, market, participant, offers, span),
        *_excess_offers(connection, market, participant, offers, span),
        *_crowding_offers(connection, market, participant, offers, span),
    ):
        causes[name].append(why)
    return causes


def demand_over_limit(
    connection: Connection, market: Market, participant: str, changes: Mapping[date, Position]
) -> tuple[date, str, int, str] | None:
    """The first day, side and period in which these changes to a token's demand pass its limit, and why."""
    limits, span = _limits_of(connection, market, participant), Span(min(changes), max(changes))
    for _, day, position in positions(connection, market.id, [participant], span, days=changes):
        if change := changes.get(day):
            for side, period in _over(position.add(change), limits):
                if change.total_mw(side, period) > MW_ROUNDING:
                    return day, side, period, _refusal(participant, limits, position, day, side, period)
    return None


def standing_excess(
    connection: Connection, market: Market, participant: str, limits: TradingLimits
) -> list[str]:
    """A warning if what is stored for days to come already passes these limits."""
    span = Span(first_coming_day(connection, market))
    for _, _, position in positions(connection, market.id, [participant], span):
        for side, _ in _over(position, limits):
            return [
                f"{participant} has already submitted to {side} {figure(position.peak_mw(side))} MW"
                " in a period. That stands until it is replaced or withdrawn"
            ]
    return []


def _oversized_units(
    connection: Connection, market: Market, participant: str, offers: Sequence[Offer], span: Span
) -> Iterator[tuple[str, str]]:
    """Units that exceed what the operator has offered for them, or registered."""
    register = load_register(connection, market.id).units
    entered = load_entered_units(connection, market.id, participant)
    has_grid = any(grid.buses for grid in networks_in_span(connection, market.id, span))
    has_buses = has_grid or bool(weighed_buses(connection, market.id, span))
    how = f"with {Action('units import')} or {Action('bids submit')}"
    for offer in offers:
        if not (size := unit_size(as_registered(offer, register))):
            continue
        entry = entered.get((participant, offer.name))
        if offer.name in register:
            entry = _with_register(entry, register[offer.name])
        if not entry:
            yield offer.name, f"is not a unit of {shown(participant)} yet; the operator can enter it {how}"
            continue
        if why := _other_than_entered(offer, size, entry):
            way = how if size.is_store and not entry.size.is_store else f"with {Action('bids submit')}"
            yield offer.name, f"{why}; the operator can change that {way}"
            continue
        for column, offered, most in zip(UnitSize._fields, size, entry.size, strict=True):
            if offered > most * (1 + MW_ROUNDING):
                why = f"{column} {figure(offered)} is above the {figure(most)} entered for this unit"
                way = f"with {Action('bids submit')}" if column == "inflow_mw" else how
                yield offer.name, f"{why}; the operator can raise that {way}"
        if has_buses and entry.bus not in (offer.bus, SYSTEM_BUS):
            yield offer.name, f"was entered at bus {shown(entry.bus)}; the operator can move it {how}"


def _with_register(entry: EnteredUnit | None, registered: RegisteredUnit) -> EnteredUnit:
    """The register's bus and sizes count first. It makes a unit a generator, or with a capacity a store."""
    size, mw = entry.size if entry else UnitSize(0.0), registered.max_mw
    is_new_store = bool(registered.max_level_mwh) and not size.is_store
    size = size._replace(
        max_mw=mw,
        charge_mw=mw if size.charge_mw or is_new_store else 0.0,
        reverse_mw=mw if size.reverse_mw else 0.0,
        max_level_mwh=size.max_level_mwh if registered.max_level_mwh is None else registered.max_level_mwh,
        initial_level_mwh=max(size.initial_level_mwh, registered.initial_level_mwh or 0.0),
    )
    return EnteredUnit(registered.bus, size, entry.ratios if entry else {})


def _other_than_entered(offer: Offer, size: UnitSize, entry: EnteredUnit) -> str:
    """What it does that the operator did not enter."""
    if offer.other_buses.keys() != entry.ratios.keys():
        buses = listed([shown(bus) for bus in entry.ratios])
        return f"was entered as a converter to {buses}" if buses else "was not entered as a converter"
    for bus, (low, high) in ratio_ranges(offer, {}).items():
        least, most = entry.ratios[bus]
        if low < least or high > most:
            span = figure(least) if least == most else f"{figure(least)} to {figure(most)}"
            return f"was entered with a ratio of {span} at bus {shown(bus)}"
    if entry.size.is_store and not size.is_store:
        return "was entered as storage"
    lacks = {
        "charge_mw": "cannot charge",
        "inflow_mw": "has no inflow",
        "reverse_mw": "cannot run in reverse",
    }
    added = (text for name, text in lacks.items() if getattr(size, name) and not getattr(entry.size, name))
    return next((f"was entered as a unit that {text}" for text in added), "")


def _weighted_bids(
    connection: Connection, market: Market, participant: str, offers: Sequence[Offer], span: Span
) -> Iterator[tuple[str, str]]:
    """New bids under a name that a budget weighs, which would be paid its price for what they buy."""
    budgets = {unit: budget.name for budget in market.settings.budgets for unit in budget.weights}
    for name in (offer.name for offer in offers if offer.name in budgets and _is_a_bid(offer)):
        was = last_offer(connection, market.id, name, span.first_day, participant)
        if not (was and _is_a_bid(was)):
            why = f"has a weight in budget {shown(budgets[name])}"
            yield name, f"{why}, so only the operator can make it a bid, with {Action('bids submit')}"


def _is_a_bid(offer: Offer) -> bool:
    return not (offer.is_plant or offer.is_order)


def _excess_offers(
    connection: Connection, market: Market, participant: str, offers: Sequence[Offer], span: Span
) -> Iterator[tuple[str, str]]:
    """The first offer that passes a trading limit. One that lowers a total is always accepted."""
    if all(map(unit_size, offers)):
        return
    limits, submitted = _limits_of(connection, market, participant), Position(offers)
    frozen = {day.day for day in days_between(connection, market.id, *span) if day.is_frozen}

    @cache
    def before(day: date) -> Position:
        return next(positions(connection, market.id, [participant], Span(day, day)))[2]

    # The day after a frozen one may be the first that a standing offer reaches.
    open_days = {day + ONE_DAY for day in frozen if not span.last_day}
    for _, day, position in positions(connection, market.id, [participant], span, offers, days=open_days):
        if position.order_rows > MOST_ROWS_A_DAY and submitted.order_rows:
            why = f"{shown(participant)} would have {position.order_rows:,} rows of orders for {day}"
            yield (
                offers[-1].name,
                f"{why}; a token may have {MOST_ROWS_A_DAY:,}, and the operator can enter more",
            )
            return
        for side, period in () if day in frozen else _over(position, limits):
            total_mw = position.total_mw(side, period)
            if submitted.total_mw(side, period) and total_mw > before(day).total_mw(side, period) * (
                1 + MW_ROUNDING
            ):
                excess_mw = total_mw - limits.limit_mw(side)
                for offer in reversed(offers):
                    if own_mw := Position([offer]).total_mw(side, period):
                        blamed, excess_mw = offer, excess_mw - own_mw
                        if excess_mw <= 0:
                            break
                yield blamed.name, _refusal(participant, limits, position, day, side, period)
                return


def _crowding_offers(
    connection: Connection, market: Market, participant: str, offers: Sequence[Offer], span: Span
) -> Iterator[tuple[str, str]]:
    """Offers beyond half of the room that others leave in the market, so that no token shuts them out."""

    def crowding(
        new: Sequence[str], owners: Mapping[str, str], most: int, noun: str
    ) -> list[tuple[str, str]]:
        new, own = [name for name in new if name not in owners], countOf(owners.values(), participant)
        allowed = (most - len(owners) + own) // 2
        why = (
            f"{shown(participant)} would have {own + len(new):,} {noun}; a token may have {allowed:,},"
            " half of the room that others leave, and the operator can enter more"
        )
        return [(name, why) for name in new[max(allowed - own, 0) :][:1]]

    if orders := [offer.name for offer in offers if offer.is_order]:
        stored = {one.name: one.participant for one in orders_in(connection, market.id, span)}
        yield from crowding(orders, stored, MOST_ORDERS, f"orders for {span.last_day}")
    bids, noun = [offer.name for offer in offers if _is_a_bid(offer)], "units and bids"
    # Names that were bid only for days now past do not count, but that is slower to find.
    if bids and crowding(bids, owners_of_units(connection, market.id), MOST_UNITS, noun):
        coming = (bid.offer for bid in coming_bids(connection, market.id) if not bid.offer.is_order)
        yield from crowding(bids, {offer.name: offer.participant for offer in coming}, MOST_UNITS, noun)


def _limits_of(connection: Connection, market: Market, participant: str) -> TradingLimits:
    return load_limits(connection, market.id, participant).get(participant, TradingLimits())


def _over(position: Position, limits: TradingLimits) -> list[tuple[str, int]]:
    """The sides and periods that pass their limit."""
    return [
        (side, period)
        for side, period in sorted(position.mw)
        if position.total_mw(side, period) > limits.limit_mw(side) * (1 + MW_ROUNDING)
    ]


def _refusal(
    participant: str, limits: TradingLimits, position: Position, day: date, side: str, period: int
) -> str:
    when = f"in period {period}" if period else "in each period"
    of_day = "" if day == date.min else f" of {day}"
    limit = f"max_{side}_mw"
    return (
        f"{shown(participant)} would {side} up to {figure(position.total_mw(side, period))} MW in all"
        f" {when}{of_day}, but its {limit} is {figure(limits.limit_mw(side))}. The operator can raise"
        f" that with {Action('participants limit', shlex.quote(participant), Option(limit, 'MW'))}"
    )
