"""Storing meter readings and imbalance prices: new ones, corrections, and withdrawals."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from market_engine.intake.timeseries import Series
from market_engine.market.calendar import DayCalendar
from market_engine.market.errors import InputError
from market_engine.market.ledger import Meter
from market_engine.market.limits import LARGEST_AMOUNT, LARGEST_MW
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.operation.billing.meter_names import KnownMeters, price_bus
from market_engine.operation.billing.plausibility import PlausibilityChecks
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.changes import CheckedChange, over_days, with_event
from market_engine.operation.inputs.periods import Calendars, day_calendar
from market_engine.operation.wording import count_of, days_text, periods_text
from market_engine.store.billing import meters
from market_engine.store.billing.meters import PRICES, READINGS, SeriesTable
from market_engine.store.day import days

Floats = NDArray[np.float64]
Subject = tuple[Any, ...]

_MOST_PROBLEMS = 100
# Far finer than any meter or price. It keeps the error of a mean out of what is stored.
_DECIMALS = 9


@dataclass(frozen=True)
class _Kind:
    """How readings and prices differ. Two subjects with the same `identity` are one series."""

    table: SeriesTable
    noun: str
    event: str
    if_partial: str
    largest: float
    identity: Callable[[Subject], Hashable]
    name: Callable[[Subject], str]


_READINGS = _Kind(
    READINGS,
    "reading",
    "meters",
    "so it cannot be settled yet",
    LARGEST_MW,
    lambda s: Meter(*s[:3]).key,
    lambda s: str(Meter(*s[:3])),
)
_PRICES = _Kind(
    PRICES,
    "imbalance price",
    "imbalance_prices",
    "and the rest has the default price",
    LARGEST_AMOUNT,
    lambda s: s[0],
    lambda s: f"bus {s[0]}" if s[0] else "every bus",
)


@dataclass
class _DayEdit:
    """What is to change on one day. A corrected series is both retired and added. NaN is no value."""

    calendar: DayCalendar
    retired_ids: list[int] = field(default_factory=list)
    added: list[tuple[Subject, Floats]] = field(default_factory=list)
    new: int = 0
    corrected: int = 0
    unchanged: int = 0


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
    known, given = KnownMeters(change.connection, change.market), {"participant": participant, "bus": bus}
    named = [
        each._replace(key={column: name or given.get(column) or "" for column, name in each.key.items()})
        for each in series
    ]
    doubt_of = None if confirm else PlausibilityChecks(change.connection, change.market).of_readings
    return _Import(change, _READINGS, source, known.subject, doubt_of).run(named, amend)


def plan_prices(
    change: Change, source: str, series: Sequence[Series], amend: str | None = None, *, confirm: bool = False
) -> CheckedChange:
    """Check a file of imbalance prices. Those far from the market's own are stored only with `confirm`."""
    bus_of = price_bus(change.connection, change.market)
    doubt_of = None if confirm else PlausibilityChecks(change.connection, change.market).of_prices
    return _Import(change, _PRICES, source, bus_of, doubt_of).run(series, amend)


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
    kind, edits = _PRICES if prices else _READINGS, []
    wanted = (bus,) if prices else (participant, unit, bus)
    for day in meters.days_with_series(connection, market.id, first, last):
        edit = _DayEdit(day_calendar(connection, market, day, days.find_day(connection, market.id, day)))
        for old in meters.series_of_day(connection, kind.table, market.id, edit.calendar):
            if all(name in (None, own) for name, own in zip(wanted, old.subject, strict=False)):
                edit.retired_ids.append(old.id)
                edit.corrected += sum(value is not None for value in old.values)
        if edit.retired_ids:
            edits.append(edit)
    if not edits:
        return CheckedChange(Receipt(f"Nothing changed: there are no such {kind.noun}s on those days"))
    message = f"Withdrew {count_of(sum(edit.corrected for edit in edits), kind.noun)}, on {_days_text(edits)}"
    return _plan(change, kind, f"{kind.event}_withdrawn", message, edits, amend)


class _Import:
    """One file against what is stored, a day at a time. Every problem is found before anything is stored."""

    def __init__(
        self,
        change: Change,
        kind: _Kind,
        source: str,
        subject_of: Callable[[Mapping[str, str], date], Subject],
        doubt_of: Callable[[Subject, date, Floats], str | None] | None,
    ) -> None:
        self._doubt_of = doubt_of
        self._change, self._kind, self._source, self._subject_of = change, kind, source, subject_of
        self._problems: dict[str, str] = {}
        self._days = {day.day: day for day in days.days_between(change.connection, change.market.id)}
        self._partial_days: list[date] = []
        self._periods_used = 0

    def run(self, series: Sequence[Series], amend: str | None) -> CheckedChange:
        kind, series = self._kind, [each for each in series if len(each.values)]
        for each in series:
            if not (largest := np.abs(each.values).max()) <= kind.largest:
                self._refuse(
                    each, f"its series has a {kind.noun} of {largest:g}; the limit is {kind.largest:g}"
                )
        edits = [self._edit(calendar, series) for calendar in self._calendars(series)]
        if self._problems:
            raise InputError(*self._problems.values())
        counts = {
            name: sum(getattr(edit, name) for edit in edits) for name in ("new", "corrected", "unchanged")
        }
        if not any(counts.values()):
            raise InputError(f"{self._source} covers no whole period of a market day.")
        if not (edits := [edit for edit in edits if edit.added]):
            return CheckedChange(
                Receipt(f"Nothing changed: {count_of(counts['unchanged'], kind.noun)} already stored")
            )
        subjects = {kind.identity(subject) for edit in edits for subject, _ in edit.added}
        message = f"Stored {count_of(counts['new'] + counts['corrected'], kind.noun)}"
        message += f" of {count_of(len(subjects), 'meter')}" if kind is _READINGS else ""
        message += f", on {_days_text(edits)}"
        others = {"corrected": counts["corrected"], "already stored": counts["unchanged"]}
        message += "".join(f"; {n:,} {what}" for what, n in others.items() if n)
        plan = _plan(self._change, kind, f"{kind.event}_imported", message, edits, amend)
        return plan.warning(*self._warnings(series, edits))

    def _refuse(self, series: Series, cause: str) -> None:
        """Note a problem, once for a series and not on each of its days."""
        self._problems.setdefault(series.place, f"{self._source}, {series.place}: {cause}")
        if len(self._problems) >= _MOST_PROBLEMS:
            raise InputError(
                *self._problems.values(), f"{self._source}: stopped after {_MOST_PROBLEMS} problems"
            )

    def _calendars(self, series: Sequence[Series]) -> Iterator[DayCalendar]:
        """The calendars of the days that the file touches."""
        calendars, seen = Calendars.of_market(self._change.connection, self._change.market), set()
        starts_s = np.unique(np.concatenate([each.starts_s for each in series])).tolist() if series else []
        for at_s in starts_s:
            if (calendar := calendars.at(datetime.fromtimestamp(at_s, UTC))).day not in seen:
                seen.add(calendar.day)
                yield calendar

    def _edit(self, calendar: DayCalendar, series: Sequence[Series]) -> _DayEdit:
        (connection, market, _), kind, edit = self._change, self._kind, _DayEdit(calendar)
        given = self._given(calendar, series)
        covered = np.any([~np.isnan(values) for _, _, values in given.values()], axis=0)
        stored = meters.series_of_day(connection, kind.table, market.id, calendar)
        old = {kind.identity(each.subject): each for each in stored}
        for identity, (origin, subject, values) in given.items():
            was = np.array(old[identity].values if identity in old else [None] * len(values), dtype=float)
            has, had, merged = ~np.isnan(values), ~np.isnan(was), np.where(np.isnan(values), was, values)
            if kind is _READINGS and (lacks := np.flatnonzero(covered & np.isnan(merged)) + 1).size:
                periods = f"{periods_text(lacks.tolist())} of {calendar.day}"
                self._refuse(
                    origin, f"{kind.name(subject)} has a gap in {periods}, where other meters were read"
                )
            if np.isnan(merged).any() and calendar.day not in self._partial_days[-1:]:
                self._partial_days.append(calendar.day)
            new, same = int((has & ~had).sum()), int((values == was).sum())
            edit.new, edit.unchanged = edit.new + new, edit.unchanged + same
            if changed := int(has.sum()) - same:
                if self._doubt_of and (doubt := self._doubt_of(subject, calendar.day, values)):
                    advice = f"check the file's unit and column, or add {Option('confirm')} if it is right"
                    self._refuse(origin, f"on {calendar.day} {kind.name(subject)} {doubt}; {advice}")
                edit.corrected += changed - new
                edit.retired_ids += [old[identity].id] if identity in old else []
                edit.added.append((subject, merged))
        return edit

    def _given(
        self, calendar: DayCalendar, series: Sequence[Series]
    ) -> dict[Hashable, tuple[Series, Subject, Floats]]:
        """What the file has for the day, by identity."""
        kind = self._kind
        given: dict[Hashable, tuple[Series, Subject, Floats]] = {}
        for each in series:
            if (values := self._by_period(each, calendar)) is None:
                continue
            try:
                subject = self._subject_of(each.key, calendar.day)
            except InputError as error:
                self._refuse(each, str(error))
                continue
            if kind is _READINGS and subject[1] and subject[3] and each.values.max() <= 0:
                values = 0.0 - values  # a bid only takes, so this is its output, as in `unit_schedules`
            origin, _, earlier = given.setdefault(kind.identity(subject), (each, subject, values))
            if origin is not each:
                if (twice := np.flatnonzero(~np.isnan(values) & ~np.isnan(earlier)) + 1).size:
                    periods = f"{periods_text(twice.tolist())} of {calendar.day}"
                    self._refuse(
                        each, f"{kind.name(subject)} is given twice for {periods}: see {origin.place}"
                    )
                np.copyto(earlier, values, where=np.isnan(earlier))
        return given

    def _by_period(self, series: Series, calendar: DayCalendar) -> Floats | None:
        """The series' mean in each period of the day, or `None` if it covers none in full."""
        start_s, end_s = int(calendar.starts_at.timestamp()), int(calendar.ends_at.timestamp())
        first, stop = series.starts_s.searchsorted((start_s, end_s))
        if first == stop:
            return None
        if 60 * calendar.period_minutes % series.period_s:
            raise InputError(f"The market's periods changed while {self._source} was read. Import it again.")
        steps = np.full((end_s - start_s) // series.period_s, np.nan)
        steps[(series.starts_s[first:stop] - start_s) // series.period_s] = series.values[first:stop]
        values = steps.reshape(calendar.periods, -1).mean(axis=1).round(_DECIMALS) + 0.0
        whole = int(np.count_nonzero(~np.isnan(values)))
        self._periods_used += whole * len(steps) // calendar.periods
        return values if whole else None

    def _warnings(self, series: Sequence[Series], edits: Sequence[_DayEdit]) -> Iterator[str]:
        noun = self._kind.noun
        if self._periods_used < sum(len(each.values) for each in series):
            yield f"some {noun}s fill no period of a market day, and were left out"
        if self._partial_days:
            which = days_text(self._partial_days)
            yield f"{which}: the {noun}s cover only part of the day, {self._kind.if_partial}"
        touched = (edit.calendar.day for edit in edits)
        if early := [day for day in touched if not (day in self._days and self._days[day].version)]:
            yield f"{days_text(early)}: not cleared, so there is no schedule to settle against yet"


def _plan(
    change: Change, kind: _Kind, event: str, message: str, edits: Sequence[_DayEdit], amend: str | None
) -> CheckedChange:
    connection, market, _ = change
    touched = [edit.calendar.day for edit in edits]
    posted = meters.days_with_imbalance_posted(connection, market.id, touched[0], touched[-1])
    if (settled := [day for day in touched if day in posted]) and not amend:
        raise InputError(
            f"This would change the {kind.noun}s of {days_text(settled)}, whose imbalance is settled."
            f" Nothing was stored. To correct it, add {Option('amend', 'REASON')}."
        )
    reason = amend if settled else None

    def write(connection: Connection, event_id: int) -> None:
        for edit in edits:
            added = (
                (subject, [None if x != x else x for x in values.tolist()]) for subject, values in edit.added
            )
            why = reason if edit.calendar.day in posted else None
            meters.replace_series(
                connection, kind.table, market.id, edit.calendar, event_id, edit.retired_ids, added, why
            )

    new, corrected = sum(edit.new for edit in edits), sum(edit.corrected for edit in edits)
    plan = with_event(
        event, message, write, **over_days(touched), added=new, replaced=corrected, reason=reason
    )
    through = [Option("to", settled[-1])] if len(settled) > 1 else []
    warnings = [f"the ledger is unchanged until {Action('settle', day, *through)}" for day in settled[:1]]
    return replace(plan, participants=frozenset(), affects_clearing=False).warning(*warnings)


def _days_text(edits: Sequence[_DayEdit]) -> str:
    return days_text([edit.calendar.day for edit in edits])
