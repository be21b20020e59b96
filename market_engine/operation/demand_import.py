"""Storing demand records: new ones, corrections of those already there, and withdrawals."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

from market_engine.market.demand import DemandRecord
from market_engine.market.errors import InputError
from market_engine.market.offers import OPERATOR, SYSTEM_BUS
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.gates import why_closed
from market_engine.operation.periods import Calendars, as_records, cut_into_periods
from market_engine.operation.wording import amendment_text, count_of, days_text, load_text
from market_engine.store import days, demand
from market_engine.store.demand import PeriodDemand
from market_engine.store.markets import network_in_force


@dataclass
class _Edit:
    """What is to change in one participant's demand at one bus. A correction is both retired and added."""

    participant: str
    bus: str
    source_id: int
    added: list[PeriodDemand] = field(default_factory=list)
    retired: list[PeriodDemand] = field(default_factory=list)
    unchanged: int = 0

    @property
    def days(self) -> list[date]:
        return sorted({record.day for records in (self.added, self.retired) for record in records})

    @property
    def subject(self) -> str:
        periods = count_of(len(self.added or self.retired), "period")
        return f"{periods} of demand for {load_text(self.participant, self.bus)}, on {days_text(self.days)}"


def import_demand(
    change: Change,
    records: Iterable[DemandRecord],
    participant: str = "load",
    bus: str = SYSTEM_BUS,
    amend: str | None = None,
) -> Receipt:
    """Records that are already stored change nothing, and leave no event."""
    connection, market, _ = change
    if participant == OPERATOR:
        raise InputError(f"The participant {OPERATOR!r} is reserved for rounding and congestion rent.")
    warnings = _check_bus(change, bus)
    stored = {day.day: day for day in days.days_between(connection, market.id)}
    edit = _Edit(participant, bus, demand.source_id_of(connection, market.id, participant, bus))
    _compare(change, edit, cut_into_periods(records, Calendars(market.settings, list(stored.values()))))
    if not edit.added:
        return Receipt(f"Nothing changed: {count_of(edit.unchanged, 'period')} already stored")
    counts = {"corrected": len(edit.retired), "already stored": edit.unchanged}
    message = f"Stored {edit.subject}" + "".join(f"; {n:,} {what}" for what, n in counts.items() if n)
    return _store(change, "demand_imported", message, edit, stored, amend)._replace(warnings=warnings)


def withdraw_demand(
    change: Change, participant: str, bus: str, first: date | None, last: date | None, amend: str | None
) -> Receipt:
    """With no `first` day, only days that are still open lose their records."""
    connection, market, _ = change
    sources = {(s.participant, s.bus): s for s in demand.list_sources(connection, market.id)}
    if not (source := sources.get((participant, bus))):
        known = ", ".join(load_text(*name) for name in list(sources)[:10]) or "nobody"
        raise InputError(f"There is no demand for {load_text(participant, bus)}. There is some for {known}.")
    stored = {day.day: day for day in days.days_between(connection, market.id)}
    records = demand.records_in_force(
        connection, source.id, first or source.first_day, last or source.last_day
    )
    if first is None:
        closed = _closed_days(change, stored, {record.day for record in records})
        records = [record for record in records if record.day not in closed]
    if not records:
        return Receipt("Nothing changed: there is no demand on those days")
    edit = _Edit(participant, bus, source.id, retired=records)
    return _store(change, "demand_withdrawn", f"Withdrew {edit.subject}", edit, stored, amend)


def recut_demand(change: Change, event_id: int) -> None:
    """Fit the records to the market's new periods or time zone, but for days that keep their calendar."""
    connection, market, _ = change
    stored = days.days_between(connection, market.id)
    kept, calendars = {day.day for day in stored if day.keeps_calendar}, Calendars(market.settings, stored)
    for source in demand.list_sources(connection, market.id):
        records = demand.records_in_force(connection, source.id, source.first_day, source.last_day)
        loose = [record for record in records if record.day not in kept]
        demand.replace_records(
            connection, source.id, event_id, loose, cut_into_periods(as_records(loose), calendars)
        )


def _compare(change: Change, edit: _Edit, periods: Iterable[PeriodDemand]) -> None:
    """A month at a time, so that years of stored records are never all in memory."""
    for _, of_month in groupby(periods, lambda record: (record.day.year, record.day.month)):
        month = list(of_month)
        old = demand.records_in_force(change.connection, edit.source_id, month[0].day, month[-1].day)
        old_mw = {(record.day, record.period): record.demand_mw for record in old}
        for record in month:
            was_mw = old_mw.get((record.day, record.period))
            if was_mw is not None and math.isclose(was_mw, record.demand_mw, rel_tol=1e-12, abs_tol=1e-9):
                edit.unchanged += 1
                continue
            edit.added.append(record)
            if was_mw is not None:
                edit.retired.append(record)


def _store(
    change: Change,
    kind: str,
    message: str,
    edit: _Edit,
    stored: Mapping[date, days.MarketDay],
    amend: str | None,
) -> Receipt:
    """Filling a gap needs no reason, unless the day was settled without those records."""
    connection, market, journal = change
    touched = edit.days
    settled = [day for day in touched if day in stored and stored[day].state == "settled"]
    closed = _closed_days(change, stored, {*settled, *(record.day for record in edit.retired)})
    if closed and not amend:
        raise InputError(
            f"This would change the demand of {days_text(list(closed))}, and {closed[min(closed)]}."
            " Nothing was stored. To correct it, add --amend REASON."
        )
    reason = amend if closed else None
    event_id = journal.record(
        kind,
        touched[0] if len(touched) == 1 else None,
        message + amendment_text(reason),
        participant=edit.participant,
        bus=edit.bus,
        first_day=str(touched[0]),
        last_day=str(touched[-1]),
        added=len(edit.added),
        replaced=len(edit.retired),
        reason=reason,
    )
    demand.replace_records(connection, edit.source_id, event_id, edit.retired, edit.added)
    days.set_flag(connection, [stored[day].id for day in settled], "inputs_changed")
    days.retry_at_once(connection, market.id)
    return Receipt(journal.events[-1].message, settled)


def _closed_days(change: Change, stored: Mapping[date, days.MarketDay], among: set[date]) -> dict[date, str]:
    causes = {
        day: why_closed(change.market.settings, day, stored.get(day), change.now) for day in sorted(among)
    }
    return {day: cause for day, cause in causes.items() if cause}


def _check_bus(change: Change, bus: str) -> list[str]:
    lines = network_in_force(change.connection, change.market.id).lines
    if not lines or any(bus in (line.from_bus, line.to_bus) for line in lines):
        return []
    if bus == SYSTEM_BUS:
        raise InputError("The market has a network, so say with --bus where this demand is.")
    return [f"no line reaches bus {bus}"]
