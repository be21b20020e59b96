"""Declaring and cancelling outages of units and lines."""

from datetime import date, datetime, timedelta

from sqlalchemy import Connection

from market_engine.intake.problems import did_you_mean
from market_engine.market.calendar import ONE_DAY, each_day, time_zone
from market_engine.market.errors import InputError
from market_engine.market.validation.values import SIZE, figure, number_problem, shown
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.gates import first_open_day, why_closed
from market_engine.operation.periods import Calendars
from market_engine.operation.permission import (
    NotPermitted,
    owners_of_units,
    require_operator_to_amend,
    require_own_units,
    too_late,
    unknown_name,
)
from market_engine.operation.wording import amendment_text, days_text
from market_engine.store import days
from market_engine.store.availability import (
    Outage,
    days_with_outage,
    list_outages,
    next_outage_id,
    save_outage,
)
from market_engine.store.bids import Span, units_ever_offered
from market_engine.store.networks import networks_in_span

KINDS = ("unit", "line")


def add_outage(
    change: Change,
    name: str,
    starts_at: datetime,
    ends_at: datetime,
    max_mw: float = 0.0,
    *,
    kind: str | None = None,
    amend: str | None = None,
    participant: str | None = None,
) -> tuple[Outage, Receipt]:
    """`kind` is needed only where a unit and a line share the name. The same outage again changes nothing."""
    connection, market, _ = change
    require_operator_to_amend(amend, participant)
    if participant is not None and kind == "line":
        raise NotPermitted("Only the operator may declare the outage of a line.")
    require_own_units(connection, market.id, [name], participant)
    starts_at, ends_at = starts_at.replace(microsecond=0), ends_at.replace(microsecond=0)
    if ends_at <= starts_at:
        times = (_time_text(at, market.settings.timezone) for at in (ends_at, starts_at))
        raise InputError("The outage ends at {}, which is not after its start, {}.".format(*times))
    if problem := number_problem(max_mw, SIZE):
        raise InputError(f"max_mw {problem}")
    span = _days_touched(change, starts_at, ends_at)
    kind = _kind_of(change, name, "unit" if participant else kind, span)
    outage = Outage(next_outage_id(connection, market.id), kind, name, starts_at, ends_at, float(max_mw))
    twin = next((each for each in list_outages(connection, market.id) if each[1:] == outage[1:]), None)
    outage = twin or outage
    return outage, _store(change, outage, span, amend, participant, changes_open_days=twin is None)


def cancel_outage(
    change: Change, outage_id: int, *, amend: str | None = None, participant: str | None = None
) -> Receipt:
    """Closed days keep it, unless they are amended."""
    connection, market, _ = change
    require_operator_to_amend(amend, participant)
    found = [each for each in outages_of(connection, market.id, participant) if each.id == outage_id]
    if not found:
        raise InputError(f"There is no outage {outage_id}. `outages list` shows them.")
    [outage] = found
    span, cancelled = _days_touched(change, *outage[3:5]), outage._replace(is_cancelled=True)
    return _store(change, cancelled, span, amend, participant, changes_open_days=not outage.is_cancelled)


def outages_of(connection: Connection, market_id: int, participant: str | None = None) -> list[Outage]:
    """Cancelled ones too. A participant has only those of its own units."""
    found = list_outages(connection, market_id)
    if participant is None:
        return found
    owners = owners_of_units(connection, market_id)
    return [each for each in found if each.kind == "unit" and owners.get(each.name) == participant]


def outage_text(outage: Outage, timezone: str) -> str:
    state = f"capped at {figure(outage.max_mw)} MW" if outage.max_mw else "out"
    starts, ends = (_time_text(at, timezone) for at in (outage.starts_at, outage.ends_at))
    return f"{outage.kind} {outage.name} is {state} from {starts} to {ends} {timezone}"


def _store(
    change: Change,
    outage: Outage,
    span: tuple[date, date],
    amend: str | None,
    participant: str | None,
    changes_open_days: bool,
) -> Receipt:
    """An outage that begins on a closed day, as one that begins now does, still counts for the open ones."""
    connection, market, journal = change
    settings, stored = market.settings, {d.day: d for d in days.days_between(connection, market.id, *span)}
    first_open = first_open_day(connection, market, change.now) if settings.gate_closure else None
    closed = {day.day for day in stored.values() if day.is_frozen}
    closed |= set(each_day(span[0], min(span[1], first_open - ONE_DAY)) if first_open else ())
    changes_open_days &= len(closed) <= (span[1] - span[0]).days
    frozen_by = {day: stored[day].frozen_by_event_id if day in stored else None for day in closed}
    have_it = days_with_outage(connection, market.id, outage.id, frozen_by)
    late = sorted(have_it if outage.is_cancelled else closed - have_it)
    if not (late or changes_open_days):
        return Receipt(f"Nothing changed: outage {outage.id} is already {_verb(outage)}")
    why = why_closed(settings, late[0], stored.get(late[0]), change.now) if late else None
    if why and not (amend or changes_open_days):
        raise too_late(why, participant)
    reason, warnings = amend if late else None, []
    if late and not amend:
        how = "; --amend REASON does" if participant is None else ""
        warnings.append(f"{why}, so this does not change {days_text(late)}{how}")
    message = f"{_verb(outage).capitalize()} outage {outage.id}: {outage_text(outage, settings.timezone)}"
    event_id = journal.record(
        f"outage_{_verb(outage)}",
        span[0] if span[0] == span[1] else None,
        message + amendment_text(reason),
        outage=outage.id,
        **{outage.kind: outage.name},
        participant=owners_of_units(connection, market.id).get(outage.name)
        if outage.kind == "unit"
        else None,
        starts_at=outage.starts_at.isoformat(),
        ends_at=outage.ends_at.isoformat(),
        max_mw=outage.max_mw,
        reason=reason,
    )
    save_outage(connection, market.id, event_id, outage, first_open, amends=bool(reason))
    settled = [stored[day] for day in late if reason and day in stored and stored[day].state == "settled"]
    days.set_flag(connection, [day.id for day in settled], "inputs_changed")
    days.retry_at_once(connection, market.id)
    return Receipt(journal.events[-1].message, [day.day for day in settled], warnings)


def _days_touched(change: Change, starts_at: datetime, ends_at: datetime) -> tuple[date, date]:
    calendars = Calendars.of_market(change.connection, change.market)
    return calendars.at(starts_at).day, calendars.at(ends_at - timedelta(seconds=1)).day


def _kind_of(change: Change, name: str, kind: str | None, span: tuple[date, date]) -> str:
    connection, market, _ = change
    if kind not in (None, *KINDS):
        raise InputError(f"kind must be unit or line, not {shown(kind)}")
    grids = networks_in_span(connection, market.id, Span(*span)) if kind != "unit" else ()
    names = {
        "unit": {*units_ever_offered(connection, market.id), *owners_of_units(connection, market.id)},
        "line": {line.name for network in grids for line in network.lines},
    }
    kinds = [each for each in KINDS if name in names[each] and kind in (None, each)]
    if len(kinds) > 1:
        raise InputError(f"{shown(name)} is both a unit and a line. Say which with --kind.")
    if kinds:
        return kinds[0]
    if kind == "line":
        raise InputError(f"On those days there is no line {shown(name)}{did_you_mean(name, names['line'])}")
    noun = "unit or line" if names["line"] else "unit"
    raise InputError(f"Nothing was stored: {unknown_name(noun, name, names['unit'] | names['line'])}")


def _verb(outage: Outage) -> str:
    return "cancelled" if outage.is_cancelled else "added"


def _time_text(at: datetime, timezone: str) -> str:
    return f"{at.astimezone(time_zone(timezone)):%Y-%m-%d %H:%M:%S}".removesuffix(":00")
