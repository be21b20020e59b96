"""From what the clock on the wall said to instants, through skipped and repeated hours."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from market_engine.intake.demand.clocks import DAY_S
from market_engine.intake.demand.scan import Ints

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Change(NamedTuple):
    """At the instant `at_s`, the offset goes from `before_s` to `after_s`."""

    at_s: int
    before_s: int
    after_s: int

    @property
    def window(self) -> tuple[int, int]:
        """The readings of the clock that are skipped or repeated, from the first up to the second."""
        return self.at_s + min(self.before_s, self.after_s), self.at_s + max(self.before_s, self.after_s)


class WallClock:
    """A zone's offsets round the days of a file. All times are seconds since 1970."""

    def __init__(self, zone: tzinfo, times_s: Ints) -> None:
        self.zone = zone
        days = np.unique(np.unique(times_s // DAY_S)[:, None] + np.arange(-2, 4))
        known = [(instant, self._offset_s(instant)) for instant in (days * DAY_S).tolist()]
        self.changes = [self._change(*early, *late) for early, late in pairwise(known) if early[1] != late[1]]
        self._offsets = np.array([known[0][1], *(change.after_s for change in self.changes)], np.int64)

    def _offset_s(self, instant_s: int) -> int:
        offset = (EPOCH + timedelta(seconds=instant_s)).astimezone(self.zone).utcoffset()
        return int(offset.total_seconds()) if offset else 0

    def _change(self, early_s: int, before_s: int, late_s: int, after_s: int) -> Change:
        while late_s - early_s > 1:
            middle_s = (early_s + late_s) // 2
            early_s, late_s = (
                (middle_s, late_s) if self._offset_s(middle_s) == before_s else (early_s, middle_s)
            )
        return Change(late_s, before_s, after_s)

    def offset_at(self, instants_s: Ints) -> Ints:
        return self._offsets[np.searchsorted([change.at_s for change in self.changes], instants_s, "right")]

    def first_offset(self, readings_s: Ints) -> Ints:
        """A reading that comes twice means its first coming, and a skipped one the old offset."""
        return self._offsets[
            np.searchsorted([change.window[1] for change in self.changes], readings_s, "right")
        ]

    def midnights(self, days: Ints) -> Ints:
        return days * DAY_S - self.first_offset(days * DAY_S)


@dataclass(frozen=True)
class Placed:
    """Each row's offset, the rows at times that the clocks skipped, and rows whose pass was a guess."""

    offsets_s: Ints
    skipped: NDArray[np.bool_]
    guessed: list[int]


def place(clock: WallClock, readings_s: Ints, marks: Ints, at_ends: bool) -> Placed:
    """`marks` numbers what a row says of a repeated hour: in alphabetical order, with 0 for nothing."""
    placed = Placed(clock.first_offset(readings_s), np.zeros(len(readings_s), bool), [])
    order = np.argsort(readings_s, kind="stable")
    ordered = readings_s[order]
    for change in clock.changes:
        low_s, high_s = change.window
        if change.after_s > change.before_s:
            # The hour before the change may be said to end at either edge of the skipped one.
            first, last = np.searchsorted(ordered, [low_s + at_ends, high_s])
            placed.skipped[order[first:last]] = True
            continue
        at_low, at_high = np.diff(np.searchsorted(ordered, [low_s, low_s + 1, high_s, high_s + 1]))[::2]
        # Likewise the first pass may end at the reading before the change, or at the one after it.
        shift = int(at_ends and at_low <= at_high)
        first, last = np.searchsorted(ordered, [low_s + shift, high_s + shift])
        rows = sorted(order[first:last].tolist())
        before = int(order[first - 1]) if first else None
        after = int(order[last]) if last < len(order) else None
        if rows:
            placed.offsets_s[rows] = change.before_s
            placed.offsets_s[_second_pass(rows, before, after, readings_s, marks, placed)] = change.after_s
    return placed


def _second_pass(
    rows: list[int], before: int | None, after: int | None, readings_s: Ints, marks: Ints, placed: Placed
) -> list[int]:
    """Of the rows in a repeated hour, those of its second coming: by their marks, or else by their order."""
    found = sorted(set(marks[rows].tolist()))
    if len(found) == 2:
        first_mark = marks[before] if before is not None and marks[before] in found else found[0]
        return [row for row in rows if marks[row] != first_mark]
    sequence = [row for row in (before, rows[0], after) if row is not None]
    if len(sequence) > 1 and sequence == sorted(sequence, reverse=True):
        rows = rows[::-1]
    is_block = rows[-1] - rows[0] in (len(rows) - 1, 1 - len(rows))
    seen: defaultdict[int, int] = defaultdict(int)
    second, latest_s = [], readings_s[rows[0]]
    for row in rows:
        reading_s = readings_s[row]
        is_single = np.count_nonzero(readings_s[rows] == reading_s) == 1
        if seen[reading_s] % 2 or (is_single and is_block and reading_s < latest_s):
            second.append(row)
        seen[reading_s] += 1
        latest_s = max(latest_s, reading_s)
    if second and not is_block:
        placed.guessed.extend(rows)
    return second
