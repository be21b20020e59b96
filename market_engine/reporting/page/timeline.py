"""The page's time axis: periods, hours or whole days, few enough to draw however long the range is."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_engine.market.calendar import DayCalendar, each_day, local_day, midnight, time_zone

Floats: TypeAlias = NDArray[np.float64]

MOST_SLOTS = 800
MOST_TICKS = 9
_MOST_SLOTS_FOR_THICK_LINES = 200
_MINUTE = timedelta(minutes=1)
_DAY_MINUTES = 1440


class TimeAxis:
    """The days divided into at most `MOST_SLOTS` slots, each drawn as one step."""

    def __init__(self, calendars: Sequence[DayCalendar], timezone: str) -> None:
        self.timezone = timezone
        self.starts_at, self.ends_at = calendars[0].starts_at, calendars[-1].ends_at
        minutes = (self.ends_at - self.starts_at) // _MINUTE
        finest = math.gcd(*(calendar.period_minutes for calendar in calendars))
        whole_days = math.ceil((minutes / _DAY_MINUTES + 1) / MOST_SLOTS)
        lengths = [n for n in (finest, 15, 30, 60) if n >= finest and minutes <= n * MOST_SLOTS]
        self.slot_minutes = min(lengths, default=whole_days * _DAY_MINUTES)
        self.is_averaged = self.slot_minutes > finest
        if lengths:
            starts = list(range(0, minutes, self.slot_minutes))
        else:
            days = list(each_day(calendars[0].day, calendars[-1].day))[whole_days::whole_days]
            starts = [0, *((midnight(day, timezone) - self.starts_at) // _MINUTE for day in days)]
        self._edges_minutes = np.array([*(start for start in starts if start < minutes), minutes])
        self.slots = len(self._edges_minutes) - 1
        self.is_dense = self.slots > _MOST_SLOTS_FOR_THICK_LINES
        self.edges: Floats = self._edges_minutes / minutes

    def overlap_h(self, calendar: DayCalendar) -> tuple[slice, Floats]:
        """The slots that a day touches, and the hours that each of its periods spends in each."""
        begins = (calendar.starts_at - self.starts_at) // _MINUTE
        edges = begins + np.arange(calendar.periods + 1) * calendar.period_minutes
        first = np.searchsorted(self._edges_minutes, edges[0], side="right") - 1
        touched = slice(first, np.searchsorted(self._edges_minutes, edges[-1]))
        starts, ends = self._edges_minutes[:-1][touched], self._edges_minutes[1:][touched]
        minutes = np.minimum(edges[1:, None], ends) - np.maximum(edges[:-1, None], starts)
        return touched, np.maximum(minutes, 0) / 60

    def local(self, instant: datetime) -> datetime:
        return instant.astimezone(time_zone(self.timezone))

    def slot_text(self) -> str:
        for noun, minutes in (("day", _DAY_MINUTES), ("hour", 60), ("minute", 1)):
            count, rest = divmod(self.slot_minutes, minutes)
            if not rest:
                return f"one {noun}" if count == 1 else f"{count} {noun}s"
        raise AssertionError

    def ticks(self) -> list[tuple[float, str]]:
        """Positions and labels, by the finest of hours, days, months or years that gives few enough."""
        for marks in self._scales():
            inside = [(at, label) for at, label in marks if self.starts_at <= at <= self.ends_at]
            if len(inside) <= MOST_TICKS:
                break
        return [((at - self.starts_at) / (self.ends_at - self.starts_at), label) for at, label in inside]

    def _scales(self) -> Iterator[list[tuple[datetime, str]]]:
        days = list(
            each_day(local_day(self.starts_at, self.timezone), local_day(self.ends_at, self.timezone))
        )
        if len(days) <= 5:
            origin = midnight(days[0], self.timezone)
            hours = [self.local(origin + timedelta(hours=n)) for n in range(24 * len(days) + 1)]
            dated = self.ends_at - self.starts_at > timedelta(hours=26)
            for step in (1, 2, 3, 6, 12):
                yield [
                    (at.astimezone(UTC), _day_label(at) if dated and not at.hour else f"{at:%H:%M}")
                    for at in hours
                    if at.hour % step == 0
                ]
        for step in (1, 2, 4, 7, 14):
            yield [(midnight(day, self.timezone), _day_label(day)) for day in days[::step]]
        months = [day for day in days if day.day == 1]
        for step in (1, 2, 3, 6):
            yield [(midnight(d, self.timezone), f"{d:%b %Y}") for d in months if (d.month - 1) % step == 0]
        years = [day for day in months if day.month == 1]
        yield [(midnight(d, self.timezone), f"{d:%Y}") for d in years[:: math.ceil(len(years) / MOST_TICKS)]]


class Means:
    """Named series, averaged by slot. A day that lacks one counts as zero, and a slot with no day is NaN."""

    def __init__(self, timeline: TimeAxis) -> None:
        self._timeline = timeline
        self._hours = np.zeros(timeline.slots)
        self._sums: dict[str, Floats] = {}

    def add(self, calendar: DayCalendar, series: Mapping[str, Sequence[float]]) -> None:
        touched, overlap_h = self._timeline.overlap_h(calendar)
        self._hours[touched] += overlap_h.sum(axis=0)
        for name, values in series.items():
            if name not in self._sums:
                self._sums[name] = np.zeros(self._timeline.slots)
            self._sums[name][touched] += np.asarray(values, dtype=float) @ overlap_h

    def __getitem__(self, name: str) -> Floats:
        return self._sums.get(name, 0.0) / np.where(self._hours > 0, self._hours, np.nan)


def _day_label(day: date) -> str:
    return f"{day.day} {day:%b}"
