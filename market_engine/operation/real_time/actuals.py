"""Storing actuals: each load's MW and each unit's available MW, by real-time interval."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from sqlalchemy import Connection

from market_engine.intake.timeseries.forms import Series
from market_engine.market.errors import InputError
from market_engine.market.real_time import real_time_settings
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.operation.access.permission import NotPermitted, TooLate, owners_of_units
from market_engine.operation.billing.meter_names import KnownMeters
from market_engine.operation.billing.plausibility import PlausibilityChecks
from market_engine.operation.billing.series_import import READINGS, SeriesImport, Subject, with_names
from market_engine.operation.exchange import Change
from market_engine.operation.inputs.changes import UNIT_DAYS, CheckedChange, over_days, with_event
from market_engine.operation.wording import days_text
from market_engine.store.billing import meters
from market_engine.store.day.dispatches import list_dispatches, mark_outdated

_ACTUALS = replace(
    READINGS, table=meters.ACTUALS, noun="actual", event="actuals", if_partial="", is_output=False
)


def plan_actuals(
    change: Change,
    source: str,
    series: Sequence[Series],
    amend: str | None = None,
    *,
    participant: str | None = None,
    bus: str | None = None,
    confirm: bool = False,
    sender: str | None = None,
) -> CheckedChange:
    """Check actuals as readings are checked. Intervals that are dispatched change only with `amend`.

    A participant that is their `sender` may only add the availability of its own units, up to their size.
    """
    connection, market, _ = change
    minutes, known = real_time_settings(market).period_minutes, KnownMeters(connection, market)
    checks = PlausibilityChecks(connection, market)
    doubt_of = partial(checks.of_actuals, is_sent=sender is not None) if sender or not confirm else None
    series = with_names(series, participant=participant, bus=bus)
    if sender:
        _require_own_units(connection, market, series, sender)

    def subject_of(names: Mapping[str, str], day: date) -> Subject:
        owner, unit, _, is_buyer = subject = known.subject(names, day)
        if unit and is_buyer:
            raise InputError(f"{unit} is a bid, and stays at its day-ahead award")
        if sender and owner != sender:
            raise NotPermitted(f"{unit} is not yours on {day}")
        return subject

    dispatched = {each.calendar.day: each for each in list_dispatches(connection, market.id)}
    # A day may have been dispatched in intervals of another length.
    done = {
        day: -(-each.periods * each.calendar.period_minutes // minutes) for day, each in dispatched.items()
    }
    reader = SeriesImport(change, _ACTUALS, source, subject_of, doubt_of, minutes, {} if amend else done)
    edits = reader.edits(series)
    late = [edit.calendar.day for edit in edits if edit.first_changed < done.get(edit.calendar.day, 0)]
    how = "" if sender else f" To correct that, add {Option('amend', 'REASON')}."
    if not (changed := [edit for edit in edits if edit.added]):
        if late:
            raise TooLate(
                f"Too late: those intervals of {days_text(late)} are dispatched. Nothing was stored.{how}"
            )
        return reader.nothing_changed()
    if sender and any(edit.corrected for edit in changed):
        raise NotPermitted("Some of these intervals have their actuals, which only the operator may correct.")

    def write(connection: Connection, event_id: int) -> None:
        for edit in changed:
            edit.write(connection, _ACTUALS, market.id, event_id)
        for day in late if amend else ():
            mark_outdated(connection, dispatched[day])

    plan = with_event(
        "actuals_imported",
        reader.message(changed),
        write,
        **over_days([edit.calendar.day for edit in changed]),
        added=sum(edit.new for edit in changed),
        replaced=sum(edit.corrected for edit in changed),
        reason=amend if late else None,
        participant=sender,
    ).warning(*reader.warnings(series))
    if late and amend:
        again = Action(
            "dispatch", late[0], *([Option("to", late[-1])] if late[1:] else []), Option("amend", "REASON")
        )
        plan = plan.warning(f"the dispatch and the ledger are unchanged until {again}")
    elif late:
        plan = plan.warning(
            f"intervals of {days_text(late)} that are already dispatched were left as they are.{how}"
        )
    counts = {UNIT_DAYS: sum(len(edit.added) for edit in changed)}
    return replace(plan, participants=frozenset(), affects_clearing=False, counts=counts)


def _require_own_units(connection: Connection, market: Market, series: Sequence[Series], sender: str) -> None:
    """The dispatch stands in for a meter, so a buyer that sent its own load would write its own bill."""
    units = [each.key.get("unit", "") for each in series]
    owners = owners_of_units(connection, market.id, withdrawn_too=True, names=units)
    for each, unit in zip(series, units, strict=True):
        if not unit:
            raise NotPermitted(
                f"{each.place}: only the operator may send a load's actuals; name a unit of yours"
            )
        if owners.get(unit) != sender:
            raise NotPermitted(f"{sender!r} has no unit {unit!r}")
