"""Converting local times to instants, through the hours that clock changes skip and repeat."""

from collections import Counter
from datetime import timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from market_engine.intake.timeseries.forms import EPOCH, Flags, Ints
from market_engine.intake.timeseries.notation import DAY_S
from market_engine.intake.timeseries.stamps import UNKNOWN, ParsedStamps


class ClockChange(NamedTuple):
    """At the instant `at_s`, the offset goes from `before_s` to `after_s`."""

    at_s: int
    before_s: int
    after_s: int

    @property
    def window(self) -> tuple[int, int]:
        """The range of local times that are skipped or repeated."""
        return self.at_s + min(self.before_s, self.after_s), self.at_s + max(self.before_s, self.after_s)


class WallClock:
    """A zone's UTC offsets around the days of a file. All times are seconds since 1970."""

    def __init__(self, zone: tzinfo, times_s: Ints) -> None:
        self.zone = zone
        days = np.unique(np.unique(times_s // DAY_S)[:, None] + np.arange(-2, 4))
        known = [(instant, self._offset_s(instant)) for instant in (days * DAY_S).tolist()]
        self.changes = [self._change(*early, *late) for early, late in pairwise(known) if early[1] != late[1]]
        self._offsets = np.array([known[0][1], *(change.after_s for change in self.changes)], np.int64)

    def _offset_s(self, instant_s: int) -> int:
        offset = (EPOCH + timedelta(seconds=instant_s)).astimezone(self.zone).utcoffset()
        return int(offset.total_seconds()) if offset else 0

    def _change(self, early_s: int, before_s: int, late_s: int, after_s: int) -> ClockChange:
        while late_s - early_s > 1:
            middle_s = (early_s + late_s) // 2
            early_s, late_s = (
                (middle_s, late_s) if self._offset_s(middle_s) == before_s else (early_s, middle_s)
            )
        return ClockChange(late_s, before_s, after_s)

    def offset_at(self, instants_s: Ints) -> Ints:
        return self._offsets[np.searchsorted([change.at_s for change in self.changes], instants_s, "right")]

    def first_offset(self, readings_s: Ints) -> Ints:
        """Each local time's offset. A repeated or skipped one takes the offset before the change."""
        return self._offsets[
            np.searchsorted([change.window[1] for change in self.changes], readings_s, "right")
        ]

    def midnights(self, days: Ints) -> Ints:
        return days * DAY_S - self.first_offset(days * DAY_S)


def place(clock: WallClock, readings_s: Ints, marks: Ints, at_ends: bool) -> tuple[Ints, Flags, list[int]]:
    """Each local time's offset, whether it was skipped, and the rows of a repeated hour placed by guess."""
    offsets_s, skipped, guessed = clock.first_offset(readings_s), np.zeros(len(readings_s), bool), []
    order = np.argsort(readings_s, kind="stable")
    ordered = readings_s[order]
    for change in clock.changes:
        low_s, high_s = change.window
        if change.after_s > change.before_s:
            # The hour before the change may be said to end at either edge of the skipped one.
            first, last = np.searchsorted(ordered, [low_s + at_ends, high_s])
            skipped[order[first:last]] = True
            continue
        at_low, at_high = np.diff(np.searchsorted(ordered, [low_s, low_s + 1, high_s, high_s + 1]))[::2]
        # Likewise the first pass may end at the reading before the change, or at the one after it.
        shift = int(at_ends and at_low <= at_high)
        first, last = np.searchsorted(ordered, [low_s + shift, high_s + shift])
        if rows := sorted(order[first:last].tolist()):
            around = order[max(first - 1, 0) : first].tolist(), order[last : last + 1].tolist()
            second, is_guess = _second_pass(rows, *around, readings_s, marks)
            offsets_s[rows], offsets_s[second] = change.before_s, change.after_s
            guessed += rows if is_guess else []
    return offsets_s, skipped, guessed


def _second_pass(
    rows: list[int], before: list[int], after: list[int], readings_s: Ints, marks: Ints
) -> tuple[list[int], bool]:
    """The rows in the second occurrence of a repeated hour, by mark or order; and if that is a guess."""
    found = sorted(set(marks[rows].tolist()))
    if len(found) == 2:
        first_mark = marks[before[0]] if before and marks[before[0]] in found else found[0]
        return [row for row in rows if marks[row] != first_mark], False
    sequence = [*before, rows[0], *after]
    if len(sequence) > 1 and sequence == sorted(sequence, reverse=True):
        rows = rows[::-1]
    is_block = abs(rows[-1] - rows[0]) == len(rows) - 1
    counts, seen = Counter(readings_s[rows].tolist()), Counter[int]()
    second, latest_s = [], readings_s[rows[0]]
    for row, reading_s in zip(rows, readings_s[rows].tolist(), strict=True):
        if seen[reading_s] % 2 or (counts[reading_s] == 1 and is_block and reading_s < latest_s):
            second.append(row)
        seen[reading_s] += 1
        latest_s = max(latest_s, reading_s)
    return second, bool(second) and not is_block


def count_from_midnight(readings: ParsedStamps, clock: WallClock, has_value: Flags) -> None:
    """Place numbered periods on days with a clock change: they count elapsed time, or follow the clock."""
    readable, step_s = readings.readable, int(readings.lengths_s[0])
    days = np.unique(readings.days[readable])
    starts_s = clock.midnights(days)
    lengths_s = clock.midnights(days + 1) - starts_s
    for index in np.flatnonzero(lengths_s != DAY_S):
        rows = np.flatnonzero(readable & (readings.days == days[index]))
        ends_s = np.unique(readings.seconds[rows[has_value[rows]]])
        if not len(ends_s) or ends_s[-1] > lengths_s[index]:
            continue
        # Some files call the repeated hour 25, and list it where it falls, among hours that are in order.
        listed_s = readings.seconds[rows]
        in_day = listed_s <= DAY_S
        if ends_s[-1] > DAY_S and in_day[0] and in_day[-1] and (np.diff(listed_s[in_day]) > 0).all():
            readings.seconds[rows] = np.sort(listed_s)
        if ends_s[-1] > DAY_S or (lengths_s[index] < DAY_S and len(ends_s) * step_s == ends_s[-1]):
            readings.offsets_s[rows] = days[index] * DAY_S - starts_s[index]
    readings.seconds[(readings.seconds > DAY_S) & (readings.offsets_s == UNKNOWN)] = UNKNOWN
