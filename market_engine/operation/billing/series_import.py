"""Holding a file of readings, prices or actuals against the series that are stored, a day at a time."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from market_engine.intake.timeseries.forms import Series
from market_engine.market.calendar import DayCalendar
from market_engine.market.dispatched_day import interval_calendar
from market_engine.market.errors import InputError
from market_engine.market.ledger import Meter
from market_engine.market.limits import LARGEST_AMOUNT, LARGEST_MW
from market_engine.market.receipts import Difference
from market_engine.market.words import counted
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.changes import CheckedChange
from market_engine.operation.inputs.differences import MOST_DIFFERENCES, value_text
from market_engine.operation.inputs.periods import Calendars
from market_engine.operation.wording import days_text, periods_text
from market_engine.store.billing import meters
from market_engine.store.billing.meters import DailyTable

Floats = NDArray[np.float64]
Subject = tuple[Any, ...]

_MOST_PROBLEMS = 100
# Far finer than any meter or price. It keeps the error of a mean out of what is stored.
_DECIMALS = 9


@dataclass(frozen=True)
class SeriesKind:
    """How readings, prices and actuals differ. Two subjects with the same `identity` are one series."""

    table: DailyTable
    noun: str
    event: str
    if_partial: str
    largest: float
    identity: Callable[[Subject], Hashable]
    name: Callable[[Subject], str]
    measure: str = "reading"
    is_output: bool = False
    """Whether a unit's figure is its output, which may be negative, and not its availability."""


READINGS = SeriesKind(
    meters.READINGS,
    "reading",
    "meters",
    "so it cannot be settled yet",
    LARGEST_MW,
    lambda s: Meter(*s[:3]).key,
    lambda s: str(Meter(*s[:3])),
    is_output=True,
)
PRICES = SeriesKind(
    meters.PRICES,
    "imbalance price",
    "imbalance_prices",
    "and the rest has the default price",
    LARGEST_AMOUNT,
    lambda s: s[0],
    lambda s: f"bus {s[0]}" if s[0] else "every bus",
    "price",
)


@dataclass
class DayEdit:
    """What is to change on one day. A corrected series is both retired and added. NaN is no value.

    `first_changed` is the first period, from 0, in which the file differs from what is stored.
    """

    calendar: DayCalendar
    retired_ids: list[int] = field(default_factory=list)
    added: list[tuple[Subject, Floats]] = field(default_factory=list)
    new: int = 0
    corrected: int = 0
    unchanged: int = 0
    first_changed: float = math.inf

    def write(self, connection: Connection, kind: SeriesKind, market_id: int, event_id: int) -> None:
        added = (
            (subject, [None if x != x else x for x in values.tolist()]) for subject, values in self.added
        )
        # Actuals grow by an interval at a time, so only a corrected series is worth keeping.
        keep = bool(self.corrected) or kind.table is not meters.ACTUALS
        meters.replace_series(
            connection,
            kind.table,
            market_id,
            self.calendar,
            event_id,
            self.retired_ids,
            added,
            keep_retired=keep,
        )


def with_names(series: Sequence[Series], **names: str | None) -> list[Series]:
    """The series, with these names wherever their file gives none."""
    return [
        each._replace(key={column: name or names.get(column) or "" for column, name in each.key.items()})
        for each in series
    ]


class SeriesImport:
    """One file against what is stored, a day at a time. Every problem is found before anything is stored.

    Days are cut into their own periods, or else into intervals of `minutes`. `closed` says, by day, how many
    of the first of those are left as they are.
    """

    def __init__(
        self,
        change: Change,
        kind: SeriesKind,
        source: str,
        subject_of: Callable[[Mapping[str, str], date], Subject],
        doubt_of: Callable[[Subject, date, Floats], str | None] | None,
        minutes: int | None = None,
        closed: Mapping[date, int] | None = None,
    ) -> None:
        self._minutes, self._closed, self._unchanged = minutes, closed or {}, 0
        self._doubt_of = doubt_of
        self._change, self._kind, self._source, self._subject_of = change, kind, source, subject_of
        self._problems: dict[str, str] = {}
        self._partial_days: list[date] = []
        self._periods_used = 0
        self.differences: list[Difference] = []

    def edits(self, series: Sequence[Series]) -> list[DayEdit]:
        """What the file would change on each day that it touches. Raises `InputError` with every problem."""
        kind, series = self._kind, [each for each in series if len(each.values)]
        for each in series:
            if not (largest := np.abs(each.values).max()) <= kind.largest:
                self._refuse(
                    each, f"its series has a {kind.measure} of {largest:g}; the limit is {kind.largest:g}"
                )
        edits = [self._edit(calendar, series) for calendar in self._calendars(series)]
        if self._problems:
            raise InputError(*self._problems.values())
        if not self._periods_used:
            raise InputError(f"{self._source} covers no whole period of a market day.")
        self._unchanged = sum(edit.unchanged for edit in edits)
        return edits

    def nothing_changed(self) -> CheckedChange:
        return CheckedChange(
            Receipt(f"Nothing changed: {counted(self._unchanged, self._kind.noun)} already stored")
        )

    def message(self, edits: Sequence[DayEdit]) -> str:
        """What storing these edits does."""
        kind, corrected = self._kind, sum(edit.corrected for edit in edits)
        subjects = {kind.identity(subject) for edit in edits for subject, _ in edit.added}
        message = f"Stored {counted(sum(edit.new for edit in edits) + corrected, kind.noun)}"
        message += "" if kind is PRICES else f" of {counted(len(subjects), 'meter')}"
        message += f", on {days_text([edit.calendar.day for edit in edits])}"
        others = {"corrected": corrected, "already stored": self._unchanged}
        return message + "".join(f"; {n:,} {what}" for what, n in others.items() if n)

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
        starts_s = {each.starts_s.tobytes(): each.starts_s for each in series}  # most are the same
        for at_s in sorted({at_s for own in starts_s.values() for at_s in own.tolist()}):
            if (calendar := calendars.at(datetime.fromtimestamp(at_s, UTC))).day not in seen:
                seen.add(calendar.day)
                yield interval_calendar(calendar, self._minutes) if self._minutes else calendar

    def _edit(self, calendar: DayCalendar, series: Sequence[Series]) -> DayEdit:
        (connection, market, _), kind, edit = self._change, self._kind, DayEdit(calendar)
        given = self._given(calendar, series)
        is_open = np.arange(calendar.periods) >= self._closed.get(calendar.day, 0)
        covered = is_open & np.any([~np.isnan(values) for _, _, values in given.values()], axis=0)
        stored = meters.series_of_day(connection, kind.table, market.id, calendar)
        old = {kind.identity(each.subject): each for each in stored}
        for identity, (origin, subject, values) in given.items():
            was = np.array(old[identity].values if identity in old else [None] * len(values), dtype=float)
            if (changes := np.flatnonzero(~np.isnan(values) & (values != was))).size:
                edit.first_changed = min(edit.first_changed, int(changes[0]))
            values = np.where(is_open | (values == was), values, np.nan)
            has, had, merged = ~np.isnan(values), ~np.isnan(was), np.where(np.isnan(values), was, values)
            if kind is not PRICES and (lacks := np.flatnonzero(covered & np.isnan(merged)) + 1).size:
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
                    self._refuse(origin, f"on {calendar.day} {kind.name(subject)} {doubt}")
                edit.corrected += changed - new
                edit.retired_ids += [old[identity].id] if identity in old else []
                edit.added.append((subject, merged))
                if len(self.differences) <= MOST_DIFFERENCES:
                    self.differences.append(self._difference(subject, calendar, was, merged))
        return edit

    def _difference(self, subject: Subject, calendar: DayCalendar, *old_and_new: Floats) -> Difference:
        def summary(values: Floats) -> str:
            if not len(known := values[~np.isnan(values)]):
                return ""
            total = known.mean() if self._kind is PRICES else known.sum() * calendar.period_minutes / 60
            return value_text(round(float(total), 6))

        what = "Mean price per MWh" if self._kind is PRICES else "Read, MWh"
        return Difference(self._kind.name(subject), str(calendar.day), what, *map(summary, old_and_new))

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
            if kind is not PRICES and not kind.is_output and subject[1] and each.values.min() < 0:
                self._refuse(each, f"{kind.name(subject)} has {each.values.min():g} MW available, below zero")
            if kind.is_output and subject[1] and subject[3] and each.values.max() <= 0:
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

    def warnings(self, series: Sequence[Series]) -> Iterator[str]:
        noun = self._kind.noun
        if self._periods_used < sum(len(each.values) for each in series):
            yield f"some {noun}s fill no period of a market day, and were left out"
        if self._partial_days and self._kind.if_partial:
            which = days_text(self._partial_days)
            yield f"{which}: the {noun}s cover only part of the day, {self._kind.if_partial}"
