"""Declaring and cancelling outages of units and lines."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import did_you_mean
from market_engine.market.calendar import ONE_DAY, Span, each_day, local_day
from market_engine.market.errors import InputError
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.market.values import SIZE, figure, number_problem, shown
from market_engine.market.words import counted
from market_engine.operation.access.permission import (
    NotPermitted,
    TooLate,
    owners_of_units,
    require_own_units,
    unknown_name,
)
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.changes import CheckedChange
from market_engine.operation.inputs.gates import Gates, first_open_day
from market_engine.operation.inputs.periods import Calendars
from market_engine.operation.wording import amendment_text, days_text, time_text
from market_engine.store.day.days import days_between
from market_engine.store.day.dispatches import undispatched_days
from market_engine.store.inputs.availability import (
    Outage,
    days_with_outage,
    list_outages,
    next_outage_id,
    save_outages,
)
from market_engine.store.inputs.bids import units_ever_offered
from market_engine.store.inputs.networks import networks_in_span

if TYPE_CHECKING:
    from market_engine.intake.outages import OutageRow

KINDS = ("unit", "line")

MOST_COMING_OUTAGES = 10_000
"""How many outages that have not ended a participant may have declared, cancelled ones too."""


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
    changes = OutageChanges(change, amend, participant)
    return changes.add(name, starts_at, ends_at, max_mw, kind), changes.plan().store(change)


def plan_cancellation(
    view: Change, outage_id: int, amend: str | None = None, participant: str | None = None
) -> CheckedChange:
    changes = OutageChanges(view, amend, participant)
    changes.cancel(outage_id)
    return changes.plan()


def plan_outages(view: Change, rows: Sequence["OutageRow"], participant: str | None) -> CheckedChange:
    """The rows of a file, all or none."""
    changes, problems = OutageChanges(view, participant=participant), []
    for row in rows:
        try:
            changes.add(*row[:4])
        except (TooLate, NotPermitted):
            raise
        except InputError as error:
            problems.append(f"{row.place}: {error}")
    if problems:
        raise InputError(*problems)
    return changes.plan()


def outages_of(connection: Connection, market_id: int, participant: str | None = None) -> list[Outage]:
    """The market's outages, cancelled ones too, or only those of a participant's units."""
    found = list_outages(connection, market_id)
    if participant is None:
        return found
    owners = owners_of_units(connection, market_id)
    return [each for each in found if each.kind == "unit" and owners.get(each.name) == participant]


def _days_held(connection: Connection, market: Market, outage: Outage, now: datetime) -> list[date]:
    """The days on which a cancelled outage still holds, since they had closed by then."""
    zone = market.settings.timezone
    first, last = local_day(outage.starts_at, zone), local_day(outage.ends_at - timedelta(seconds=1), zone)
    frozen_by = {day.day: day.frozen_by_event_id for day in days_between(connection, market.id, first, last)}
    if market.settings.gate_closure:
        closed = each_day(first, min(last, first_open_day(connection, market, now) - ONE_DAY))
        frozen_by = dict.fromkeys(closed) | frozen_by
    return sorted(days_with_outage(connection, market.id, outage.id, frozen_by))


def cancellation_text(connection: Connection, market: Market, outage: Outage, now: datetime) -> str:
    days = _days_held(connection, market, outage, now)
    return f"cancelled, but it holds on {days_text(days)}, which had closed" if days else "cancelled"


def outage_text(outage: Outage, timezone: str) -> str:
    state = f"capped at {figure(outage.max_mw)} MW" if outage.max_mw else "out"
    starts, ends = (time_text(at, timezone) for at in (outage.starts_at, outage.ends_at))
    return f"{outage.kind} {outage.name} is {state} from {starts} to {ends} {timezone}"


class _Entry(NamedTuple):
    """An outage to add or to cancel. `day` is the only one that it touches, if there is but one."""

    outage: Outage
    changes_something: bool = False
    day: date | None = None
    reason: str | None = None
    settled: Sequence[date] = ()
    warnings: Sequence[str] = ()


class OutageChanges:
    """Checks outages one by one against the market, which it reads once, and then plans to store them all."""

    def __init__(self, view: Change, amend: str | None = None, participant: str | None = None) -> None:
        connection, market, _ = self._view = view
        self._gates = Gates(view, amend, participant)
        self._participant, self._entries = participant, list[_Entry]()
        self._owners = owners_of_units(connection, market.id)
        self._calendars = Calendars.of_market(connection, market)
        self._last_owners = owners_of_units(connection, market.id, date.max, withdrawn_too=True)
        self._units = {*units_ever_offered(connection, market.id), *self._owners}
        self._first_open = (
            first_open_day(connection, market, view.now) if market.settings.gate_closure else None
        )
        self._undispatched = undispatched_days(connection, market.id) if market.settings.real_time else []
        self._stored = {outage.id: outage for outage in outages_of(connection, market.id, participant)}
        self._by_terms = {outage[1:]: outage for outage in self._stored.values()}
        self._first_id = self._next_id = next_outage_id(connection, market.id)

    def add(
        self, name: str, starts_at: datetime, ends_at: datetime, max_mw: float = 0.0, kind: str | None = None
    ) -> Outage:
        """Check one outage. `kind` is needed only where a unit and a line share the name."""
        market = self._view.market
        if self._participant is not None and kind == "line":
            raise NotPermitted("Only the operator may declare the outage of a line.")
        self._require_own(name, starts_at, ends_at)
        starts_at, ends_at = starts_at.replace(microsecond=0), ends_at.replace(microsecond=0)
        if ends_at <= starts_at:
            times = (time_text(at, market.settings.timezone) for at in (ends_at, starts_at))
            raise InputError("The outage ends at {}, which is not after its start, {}.".format(*times))
        if problem := number_problem(max_mw, SIZE):
            raise InputError(f"max_mw {problem}")
        kind = self._kind_of(name, "unit" if self._participant else kind, self._span(starts_at, ends_at))
        outage = Outage(self._next_id, kind, name, starts_at, ends_at, float(max_mw))
        if twin := self._by_terms.get(outage[1:]):
            self._entries.append(self._entry(twin, is_new=False) if twin.id in self._stored else _Entry(twin))
            return twin
        self._entries.append(self._entry(outage, is_new=True))
        self._by_terms[outage[1:]], self._next_id = outage, outage.id + 1
        return outage

    def cancel(self, outage_id: int) -> None:
        """Check a cancellation. Closed days keep the outage, unless they are amended."""
        if not (outage := self._stored.get(outage_id)):
            raise InputError(f"There is no outage {outage_id}. {Action('outages list')} shows them.")
        self._require_own(outage.name, outage.starts_at, outage.ends_at)
        self._entries.append(self._entry(outage._replace(is_cancelled=True), is_new=not outage.is_cancelled))

    def plan(self) -> CheckedChange:
        added = self._next_id - self._first_id
        count = added + sum(outage.ends_at > self._view.now for outage in self._stored.values())
        if self._participant and added and count > MOST_COMING_OUTAGES:
            raise InputError(
                f"You would have {count:,} outages that have not ended, cancelled ones too; the limit is"
                f" {MOST_COMING_OUTAGES:,}. Send a forecast instead, or ask the operator to add them."
            )
        units = {entry.outage.name for entry in self._entries if entry.outage.kind == "unit"}
        owners = {self._owners[unit] for unit in units if unit in self._owners}
        owners |= {self._participant} if self._participant else set()
        write = self._write if any(entry.changes_something for entry in self._entries) else None
        return CheckedChange(self._receipt(self._entries), write, owners, units)

    def _write(self, change: Change) -> Receipt:
        connection, market, journal = change
        # Others' outages may have taken the numbers that these were given.
        taken = next_outage_id(connection, market.id) - self._first_id
        entries = [
            entry._replace(outage=entry.outage._replace(id=entry.outage.id + taken))
            if entry.outage.id >= self._first_id
            else entry
            for entry in self._entries
        ]
        changed = [entry for entry in entries if entry.changes_something]
        event_ids = journal.record_all(
            [(f"outage_{_verb(e.outage)}", e.day, self._message(e), self._details(e)) for e in changed]
        )
        saved = ((k, e.outage, bool(e.reason)) for k, e in zip(event_ids, changed, strict=True))
        save_outages(connection, market.id, self._first_open, saved)
        return self._receipt(entries)

    def _entry(self, outage: Outage, is_new: bool) -> _Entry:
        """An outage that begins on a closed day, as one that begins now does, still counts for open ones."""
        connection, market, _ = self._view
        (first, last), stored = self._span(outage.starts_at, outage.ends_at), self._gates.stored
        closed = {day.day for day in stored.values() if first <= day.day <= last and day.is_frozen}
        closed |= set(each_day(first, min(last, self._first_open - ONE_DAY)) if self._first_open else ())
        # Real time takes an outage whatever the gate, for as long as some of its intervals are to come.
        in_real_time = not closed.isdisjoint(self._undispatched)
        changes_open_days = is_new and (len(closed) <= (last - first).days or in_real_time)
        frozen_by = {day: stored[day].frozen_by_event_id if day in stored else None for day in closed}
        is_stored = closed and outage.id in self._stored
        have_it = days_with_outage(connection, market.id, outage.id, frozen_by) if is_stored else set()
        late = self._gates.closed(have_it if outage.is_cancelled else closed - have_it)
        if not (late or changes_open_days):
            return _Entry(outage)
        reason = self._gates.reason(late, partly_open=changes_open_days)
        settled = self._gates.settled(late) if reason else ()
        warnings = self._gates.passed_over(late)
        if warnings and in_real_time:
            warnings = [f"{warnings[0]}. It counts in the real-time intervals that are still to come"]
        return _Entry(outage, True, first if first == last else None, reason, settled, warnings)

    def _receipt(self, entries: Sequence[_Entry]) -> Receipt:
        messages = list(map(self._message, entries))
        settled = sorted({day for entry in entries for day in entry.settled})
        warnings = list(dict.fromkeys(warning for entry in entries for warning in entry.warnings))
        if len(entries) == 1:
            return Receipt(messages[0], settled, warnings)
        return Receipt(f"Took {counted(len(entries), 'outage')}", settled, warnings, messages)

    def _message(self, entry: _Entry) -> str:
        outage, verb = entry.outage, _verb(entry.outage)
        if not entry.changes_something:
            return f"Nothing changed: outage {outage.id} is already {verb}"
        text = outage_text(outage, self._view.market.settings.timezone)
        return f"{verb.capitalize()} outage {outage.id}: {text}{amendment_text(entry.reason)}"

    def _details(self, entry: _Entry) -> dict[str, Any]:
        outage = entry.outage
        return {
            "outage": outage.id,
            outage.kind: outage.name,
            "participant": self._owners.get(outage.name) if outage.kind == "unit" else None,
            "starts_at": outage.starts_at.isoformat(),
            "ends_at": outage.ends_at.isoformat(),
            "max_mw": outage.max_mw,
            "reason": entry.reason,
        }

    def _require_own(self, unit: str, starts_at: datetime, ends_at: datetime) -> None:
        """Refuse another's unit. The days matter only for one that is to change hands."""
        asker, (connection, market, _) = self._participant, self._view
        if asker is not None and not asker == self._owners.get(unit) == self._last_owners.get(unit):
            require_own_units(connection, market.id, [unit], asker, Span(*self._span(starts_at, ends_at)))

    def _span(self, starts_at: datetime, ends_at: datetime) -> tuple[date, date]:
        return self._calendars.at(starts_at).day, self._calendars.at(ends_at - timedelta(seconds=1)).day

    def _kind_of(self, name: str, kind: str | None, span: tuple[date, date]) -> str:
        connection, market, _ = self._view
        if kind not in (None, *KINDS):
            raise InputError(f"kind must be unit or line, not {shown(kind)}")
        grids = networks_in_span(connection, market.id, Span(*span)) if kind != "unit" else ()
        names = {"unit": self._units, "line": {line.name for network in grids for line in network.lines}}
        kinds = [each for each in KINDS if name in names[each] and kind in (None, each)]
        if len(kinds) > 1:
            raise InputError(f"{shown(name)} is both a unit and a line. Say which with {Option('kind')}.")
        if kinds:
            return kinds[0]
        if kind == "line":
            raise InputError(
                f"On those days there is no line {shown(name)}{did_you_mean(name, names['line'])}"
            )
        noun = "unit or line" if names["line"] else "unit"
        raise InputError(f"Nothing was stored: {unknown_name(noun, name, names['unit'] | names['line'])}")


def _verb(outage: Outage) -> str:
    return "cancelled" if outage.is_cancelled else "added"
