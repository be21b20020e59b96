"""Storing demand records: new ones, and corrections of those already there."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

from market_engine.market.demand import DemandRecord
from market_engine.market.errors import InputError
from market_engine.market.offers import OPERATOR, SYSTEM_BUS
from market_engine.operation.bidding import Receipt
from market_engine.operation.exchange import Change
from market_engine.operation.gates import why_closed
from market_engine.operation.periods import Calendars, as_records, cut_into_periods
from market_engine.operation.wording import amendment_text, count_of, days_text
from market_engine.store import days, demand
from market_engine.store.demand import PeriodDemand, Source
from market_engine.store.markets import network_in_force


@dataclass
class _Difference:
    """`written` holds new records and corrections; `corrected` holds the corrections again."""

    written: list[PeriodDemand] = field(default_factory=list)
    corrected: list[PeriodDemand] = field(default_factory=list)
    unchanged: int = 0


def import_demand(
    change: Change,
    records: Iterable[DemandRecord],
    participant: str = "load",
    bus: str = SYSTEM_BUS,
    amend: str | None = None,
) -> Receipt:
    """Records that are already stored change nothing, and leave no event."""
    connection, market, journal = change
    if participant == OPERATOR:
        raise InputError(f"The participant {OPERATOR!r} is reserved for rounding and congestion rent.")
    stored = {day.day: day for day in days.days_between(connection, market.id)}
    source = demand.find_source(connection, market.id, participant, bus)
    periods = cut_into_periods(records, Calendars(market.settings, list(stored.values())))
    difference = _difference(change, source, periods)
    if not difference.written:
        return Receipt(f"Nothing changed: {count_of(difference.unchanged, 'period')} already stored")
    touched = sorted({record.day for record in difference.written})
    settled = [day for day in touched if day in stored and stored[day].state == "settled"]
    reason = _amendment(change, stored, {*settled, *(record.day for record in difference.corrected)}, amend)
    message = _message(participant, bus, difference, touched) + amendment_text(reason)
    event_id = journal.record(
        "demand_imported",
        touched[0] if len(touched) == 1 else None,
        message,
        participant=participant,
        bus=bus,
        first_day=str(touched[0]),
        last_day=str(touched[-1]),
        periods=len(difference.written),
        corrected=len(difference.corrected),
        reason=reason,
    )
    ends = [touched[0], touched[-1], *((source.first_day, source.last_day) if source else ())]
    source_id = demand.save_source(connection, market.id, participant, bus, min(ends), max(ends))
    demand.retire_records(connection, source_id, event_id, difference.corrected)
    demand.add_records(connection, source_id, event_id, difference.written)
    days.set_flag(connection, [stored[day].id for day in settled], "inputs_changed")
    days.retry_at_once(connection, market.id)
    return Receipt(message, settled, _bus_warnings(change, bus))


def recut_demand(change: Change, event_id: int) -> None:
    """Fit the records to the market's new periods or time zone, but for days that keep their calendar."""
    connection, market, _ = change
    stored = days.days_between(connection, market.id)
    kept, calendars = {day.day for day in stored if day.keeps_calendar}, Calendars(market.settings, stored)
    for source in demand.list_sources(connection, market.id):
        old = demand.records_in_force(connection, source.id, source.first_day, source.last_day)
        loose = [record for record in old if record.day not in kept]
        new = list(cut_into_periods(as_records(loose), calendars))
        demand.retire_records(connection, source.id, event_id, loose)
        demand.add_records(connection, source.id, event_id, new)
        if held := {record.day for record in new} | {record.day for record in old if record.day in kept}:
            demand.save_source(connection, market.id, source.participant, source.bus, min(held), max(held))


def _difference(change: Change, source: Source | None, periods: Iterable[PeriodDemand]) -> _Difference:
    """A month at a time, so that years of stored records are never all in memory."""
    difference = _Difference()
    for _, of_month in groupby(periods, lambda record: (record.day.year, record.day.month)):
        month = list(of_month)
        old = (
            demand.records_in_force(change.connection, source.id, month[0].day, month[-1].day)
            if source
            else []
        )
        old_mw = {(record.day, record.period): record.demand_mw for record in old}
        for record in month:
            was_mw = old_mw.get((record.day, record.period))
            if was_mw is not None and math.isclose(was_mw, record.demand_mw, rel_tol=1e-12, abs_tol=1e-9):
                difference.unchanged += 1
                continue
            difference.written.append(record)
            if was_mw is not None:
                difference.corrected.append(record)
    return difference


def _amendment(
    change: Change, stored: Mapping[date, days.MarketDay], altered: set[date], amend: str | None
) -> str | None:
    """The reason, if one is needed."""
    causes = {day: why_closed(change.market.settings, day, stored.get(day), change.now) for day in altered}
    closed = sorted(day for day, cause in causes.items() if cause)
    if closed and not amend:
        raise InputError(
            f"This would change the demand of {days_text(closed)}, and {causes[closed[0]]}."
            " Nothing was stored. To correct it, add --amend REASON."
        )
    return amend if closed else None


def _message(participant: str, bus: str, difference: _Difference, touched: list[date]) -> str:
    place = "" if bus == SYSTEM_BUS else f" at bus {bus}"
    notes = {"corrected": len(difference.corrected), "already stored": difference.unchanged}
    return (
        f"Stored {count_of(len(difference.written), 'period')} of demand for {participant}{place},"
        f" on {days_text(touched)}" + "".join(f"; {count:,} {note}" for note, count in notes.items() if count)
    )


def _bus_warnings(change: Change, bus: str) -> list[str]:
    lines = network_in_force(change.connection, change.market.id).lines
    if lines and not any(bus in (line.from_bus, line.to_bus) for line in lines):
        return [f"no line reaches bus {bus}; --bus says where this demand is"]
    return []
