"""A day's recorded load, or what it waits for. Only the operator's own demand is waited for."""

from collections.abc import Container, Mapping, Sequence

from sqlalchemy import Connection

from market_engine.market.calendar import ONE_DAY, DayCalendar
from market_engine.market.demand import Load
from market_engine.market.errors import MarketError
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.settings import Market
from market_engine.operation.day.demand_filling import demand_fills
from market_engine.operation.wording import load_text, periods_text
from market_engine.store.day.days import kept_day_before
from market_engine.store.inputs.demand import (
    DemandSource,
    demand_of_day,
    list_sources,
    misplaced_periods,
    records_in_force,
)
from market_engine.store.inputs.networks import network_for_day

_MOST_NAMED = 5


class MissingInputs(MarketError):
    """The day cannot be put together from what is stored."""


def recorded_loads(
    connection: Connection, market: Market, calendar: DayCalendar, as_of_event_id: int, *, has_bids: bool
) -> tuple[Load, ...]:
    """The day's loads. Raises `MissingInputs` if it must wait for some.

    Only a market that has no load of the operator's on any day may clear on demand bids alone.
    """
    sources = list_sources(connection, market.id)
    demand_mw = demand_of_day(connection, market.id, calendar.day, as_of_event_id)
    fills = demand_fills(connection, market, calendar)
    if not demand_mw and _lacks_demand(market, sources, has_fills=bool(fills), has_bids=has_bids):
        raise MissingInputs("there is no demand for it yet")
    if _lacks_own_demand(connection, market, calendar, demand_mw, sources):
        raise MissingInputs("there is no demand of the operator's for it yet")
    if misplaced_periods(connection, market.id, calendar, as_of_event_id):
        raise MissingInputs("its demand was stored under other rules for its time zone; import that again")
    if gaps := [gap for _, gap in missing_demand(connection, market, calendar, demand_mw, sources)]:
        more = f"; and for {len(gaps) - _MOST_NAMED} more" if len(gaps) > _MOST_NAMED else ""
        raise MissingInputs(f"demand is missing for {'; for '.join(gaps[:_MOST_NAMED])}{more}")
    for fill in fills:
        demand_mw.setdefault(fill.source.id, {}).update(fill.demand_mw)
    periods = range(1, calendar.periods + 1)
    whole = (source for source in sources if source.id in demand_mw)
    return tuple(Load(tuple(demand_mw[s.id][t] for t in periods), s.participant, s.bus) for s in whole)


def missing_demand(
    connection: Connection,
    market: Market,
    calendar: DayCalendar,
    demand_mw: Mapping[int, Mapping[int, float]],
    sources: Sequence[DemandSource],
) -> list[tuple[DemandSource, str]]:
    """The loads that the day would wait for, each with the periods that it lacks."""
    own = (source for source in sources if not source.is_sent)
    forms = {(s.participant, s.bus == SYSTEM_BUS) for s in sources if s.id in demand_mw}

    def is_replaced(source: DemandSource) -> bool:
        """Whether its buyer has this day's demand with buses in place of none, or the other way round."""
        has_other = (source.participant, source.bus != SYSTEM_BUS) in forms
        return has_other and SYSTEM_BUS not in network_for_day(connection, market.id, calendar.day).buses

    expected = [
        s
        for s in own
        if s.id in demand_mw or (_is_awaited(connection, market, s, calendar) and not is_replaced(s))
    ]
    return [(s, gap) for s in expected if (gap := _gap(s, demand_mw.get(s.id, {}), calendar))]


def _lacks_demand(
    market: Market, sources: Sequence[DemandSource], *, has_fills: bool, has_bids: bool
) -> bool:
    """Whether a day with no record at all waits for some."""
    has_gate = market.settings.gate_closure is not None
    if any(not source.is_sent for source in sources):
        return not (has_gate and has_fills)
    return not (has_bids or has_fills or (has_gate and sources))


def _lacks_own_demand(
    connection: Connection,
    market: Market,
    calendar: DayCalendar,
    recorded: Container[int],
    sources: Sequence[DemandSource],
) -> bool:
    """Whether all of the operator's demand is still missing after days that were skipped for want of it.

    Whatever tokens have sent, the day must then wait as it would with no demand at all.
    """
    own, first_day = [source for source in sources if not source.is_sent], market.settings.first_day
    if not (market.settings.gate_closure is not None and first_day) or any(s.id in recorded for s in own):
        return False
    settled = kept_day_before(connection, market.id, calendar.day)
    since = settled.day if settled else first_day
    return any(since <= s.last_day < calendar.day - ONE_DAY and not _has_ended(connection, s) for s in own)


def _is_awaited(connection: Connection, market: Market, source: DemandSource, calendar: DayCalendar) -> bool:
    """A load with no record for the day has a gap if it goes on later, or if tonight's file may be late."""
    if source.first_day < calendar.day < source.last_day:
        return True
    if market.settings.gate_closure is None or source.last_day != calendar.day - ONE_DAY:
        return False
    return not _has_ended(connection, source)


def _has_ended(connection: Connection, source: DemandSource) -> bool:
    last_day = records_in_force(connection, source.id, source.last_day, source.last_day)
    return not any(record.demand_mw for record in last_day)


def _gap(source: DemandSource, demand_mw: Mapping[int, float], calendar: DayCalendar) -> str | None:
    missing = [period for period in range(1, calendar.periods + 1) if period not in demand_mw]
    return f"{load_text(source.participant, source.bus)} in {periods_text(missing)}" if missing else None
