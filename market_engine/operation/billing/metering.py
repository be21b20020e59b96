"""Storing meter readings and imbalance prices: new ones, corrections, and withdrawals."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from market_engine.intake.timeseries.forms import Series
from market_engine.market.errors import InputError
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.market.words import counted
from market_engine.operation.billing.meter_names import KnownMeters, price_bus
from market_engine.operation.billing.plausibility import PlausibilityChecks
from market_engine.operation.billing.series_import import (
    PRICES,
    READINGS,
    DayEdit,
    SeriesImport,
    SeriesKind,
    with_names,
)
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.changes import CheckedChange, over_days, with_event
from market_engine.operation.inputs.periods import day_calendar
from market_engine.operation.wording import days_text
from market_engine.store.billing import meters
from market_engine.store.day import days
from market_engine.store.day.dispatches import list_dispatches


def finest_period_minutes(connection: Connection, market: Market) -> int:
    """The periods to cut a file into, so that they fit every day, whatever its periods were."""
    return math.gcd(market.settings.period_minutes, *meters.period_lengths(connection, market.id))


def plan_readings(
    change: Change,
    source: str,
    series: Sequence[Series],
    amend: str | None = None,
    *,
    participant: str | None = None,
    bus: str | None = None,
    confirm: bool = False,
) -> CheckedChange:
    """Check a file of readings. `source` names it, and `participant` and `bus` apply where it gives none.

    What is already stored changes nothing. A file may cover part of a day, but the day is settled only once
    each meter has the rest. Readings far from a meter's size or schedule are stored only with `confirm`.
    """
    known = KnownMeters(change.connection, change.market)
    doubt_of = None if confirm else PlausibilityChecks(change.connection, change.market).of_readings
    return _imported(
        change,
        READINGS,
        SeriesImport(change, READINGS, source, known.subject, doubt_of),
        with_names(series, participant=participant, bus=bus),
        amend,
    )


def plan_prices(
    change: Change, source: str, series: Sequence[Series], amend: str | None = None, *, confirm: bool = False
) -> CheckedChange:
    """Check a file of imbalance prices. Those far from the market's own are stored only with `confirm`."""
    bus_of = price_bus(change.connection, change.market)
    doubt_of = None if confirm else PlausibilityChecks(change.connection, change.market).of_prices
    return _imported(change, PRICES, SeriesImport(change, PRICES, source, bus_of, doubt_of), series, amend)


def plan_readings_withdrawal(
    change: Change,
    first: date,
    last: date,
    *,
    participant: str | None = None,
    unit: str | None = None,
    bus: str | None = None,
    prices: bool = False,
    amend: str | None = None,
) -> CheckedChange:
    """Take back the readings, or else the imbalance prices, of these days that match every name given."""
    connection, market, _ = change
    if prices and (participant or unit):
        raise InputError("Imbalance prices belong to a bus, not to a participant or a unit.")
    kind, edits = PRICES if prices else READINGS, []
    wanted = (bus,) if prices else (participant, unit, bus)
    for day in meters.days_with_series(connection, market.id, first, last):
        edit = DayEdit(day_calendar(connection, market, day))
        for old in meters.series_of_day(connection, kind.table, market.id, edit.calendar):
            if all(name in (None, own) for name, own in zip(wanted, old.subject, strict=False)):
                edit.retired_ids.append(old.id)
                edit.corrected += sum(value is not None for value in old.values)
        if edit.retired_ids:
            edits.append(edit)
    if not edits:
        return CheckedChange(Receipt(f"Nothing changed: there are no such {kind.noun}s on those days"))
    message = f"Withdrew {counted(sum(edit.corrected for edit in edits), kind.noun)}, on {_days_text(edits)}"
    return _plan(change, kind, f"{kind.event}_withdrawn", message, edits, amend)


def _imported(
    change: Change, kind: SeriesKind, reader: SeriesImport, series: Sequence[Series], amend: str | None
) -> CheckedChange:
    if not (edits := [edit for edit in reader.edits(series) if edit.added]):
        return reader.nothing_changed()
    cleared = {day.day for day in days.days_between(change.connection, change.market.id) if day.version}
    warnings = list(reader.warnings(series))
    if early := [edit.calendar.day for edit in edits if edit.calendar.day not in cleared]:
        warnings.append(f"{days_text(early)}: not cleared, so there is no schedule to settle against yet")
    plan = _plan(change, kind, f"{kind.event}_imported", reader.message(edits), edits, amend)
    return plan.warning(*warnings).showing(reader.differences)


def _plan(
    change: Change, kind: SeriesKind, event: str, message: str, edits: Sequence[DayEdit], amend: str | None
) -> CheckedChange:
    connection, market, _ = change
    touched = [edit.calendar.day for edit in edits]
    posted = meters.days_with_imbalance_posted(connection, market.id, touched[0], touched[-1])
    settled = [day for day in touched if day in posted]
    # The dispatch only stands in until readings come, so adding them corrects nothing.
    dispatched = {
        each.calendar.day for each in list_dispatches(connection, market.id, touched[0], touched[-1])
    }
    posted -= {edit.calendar.day for edit in edits if edit.calendar.day in dispatched and not edit.corrected}
    if (amended := [day for day in touched if day in posted]) and not amend:
        raise InputError(
            f"This would change the {kind.noun}s of {days_text(amended)}, whose imbalance is settled."
            f" Nothing was stored. To correct it, add {Option('amend', 'REASON')}."
        )
    reason = amend if amended else None

    def write(connection: Connection, event_id: int) -> None:
        for edit in edits:
            edit.write(connection, kind, market.id, event_id)
            why = reason if edit.calendar.day in posted else None
            meters.mark_metered(connection, market.id, edit.calendar.day, event_id, why)

    new, corrected = sum(edit.new for edit in edits), sum(edit.corrected for edit in edits)
    plan = with_event(
        event, message, write, **over_days(touched), added=new, replaced=corrected, reason=reason
    )
    through = [Option("to", settled[-1])] if len(settled) > 1 else []
    warnings = [f"the ledger is unchanged until {Action('settle', day, *through)}" for day in settled[:1]]
    return replace(plan, participants=frozenset(), affects_clearing=False).warning(*warnings)


def _days_text(edits: Sequence[DayEdit]) -> str:
    return days_text([edit.calendar.day for edit in edits])
