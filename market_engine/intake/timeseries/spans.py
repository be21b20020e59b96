"""How long each record lasts, and the mean of records over the market's periods."""

from typing import NamedTuple

import numpy as np

from market_engine.intake.timeseries.clock_changes import WallClock
from market_engine.intake.timeseries.forms import Flags, Floats, Ints
from market_engine.intake.timeseries.notation import DAY_S, HOUR_S

_REGULAR_SHARE = 0.7
_STEADY_RUN_S = 12 * HOUR_S


class Spacing(NamedTuple):
    """For each time, how long its record lasts; and the file's steps, the commonest first."""

    lengths_s: Ints
    steps_s: list[int]
    is_uneven: bool


def record_lengths(
    times_s: Ints,
    stated_s: Ints,
    on_wall: Flags,
    at_ends: bool,
    clock: WallClock,
    period_s: int,
    file_step_s: int,
) -> Spacing:
    """The length that the file states for a record, or else the one that its neighbours show.

    `file_step_s` is the step of the file's longest series, or 0 for that series itself.
    """
    # Ends are starts with time running backwards.
    way = -1 if at_ends else 1
    found = _spacing((way * times_s)[::way], period_s, file_step_s)
    shown_s = found.lengths_s[::way]
    lengths_s = np.where(stated_s > 0, stated_s, shown_s)
    steps_s = _common_lengths(stated_s[stated_s > 0]) or found.steps_s
    offsets_s = clock.offset_at(times_s)
    if steps_s[0] > HOUR_S:
        # A day on the wall clock is an hour shorter or longer when the clocks change in it.
        is_measured = (stated_s == 0) & np.isin(times_s + way * lengths_s, times_s)
        changes_s = way * (clock.offset_at(times_s + way * lengths_s) - offsets_s)
        lengths_s = np.maximum(lengths_s - changes_s * (on_wall & ~is_measured), 1)
    elif not at_ends:
        # Files write the end of the last record before a change in every possible way.
        usual_s = np.minimum(shown_s, max(steps_s))
        lengths_s = np.where(on_wall & (clock.offset_at(times_s + usual_s) != offsets_s), usual_s, lengths_s)
    return Spacing(lengths_s, steps_s, found.is_uneven and not stated_s.any() and steps_s[0] <= HOUR_S)


def _common_lengths(stated_s: Ints) -> list[int]:
    lengths_s, counts = np.unique(stated_s, return_counts=True)
    by_count = np.argsort(-counts, kind="stable")[:3]
    return [int(lengths_s[i]) for i in by_count if i == by_count[0] or counts[i] >= 24]


def _spacing(times_s: Ints, period_s: int, file_step_s: int) -> Spacing:
    """Infer records' lengths: each lasts until the next, unless the distance shows one to be missing."""
    apart_s = np.diff(times_s)
    if not len(apart_s):
        return Spacing(np.array([file_step_s or period_s]), [file_step_s or period_s], False)
    runs = _steady_runs(apart_s)
    usual_s, is_uneven = _usual_step(apart_s, runs)
    if 0 < file_step_s < usual_s and np.count_nonzero(apart_s == usual_s) < 3:
        usual_s = file_step_s  # A few scattered rows do not show that their series has a step of its own.
    steps_s = _local_steps(len(times_s), runs, usual_s)
    following_s = np.append(apart_s, np.iinfo(np.int64).max)
    lengths_s = np.where(following_s <= 1.5 * steps_s, following_s, steps_s)
    if is_uneven:
        lengths_s[-1] = min(lengths_s[-1], period_s - times_s[-1] % period_s)
    others_s = sorted(set(np.unique(steps_s).tolist()) - {usual_s})
    return Spacing(lengths_s, [usual_s, *others_s], is_uneven or bool((lengths_s != steps_s).any()))


def _steady_runs(apart_s: Ints) -> tuple[Ints, Ints, Ints]:
    """Where each long run of one step, of up to an hour, starts and stops; and that step."""
    starts = np.flatnonzero(np.diff(apart_s, prepend=0))
    stops, steps_s = np.append(starts[1:], len(apart_s)), apart_s[starts]
    steady = ((stops - starts) * steps_s >= _STEADY_RUN_S) & (steps_s <= HOUR_S)
    return starts[steady], stops[steady], steps_s[steady]


def _usual_step(apart_s: Ints, runs: tuple[Ints, Ints, Ints]) -> tuple[int, bool]:
    steps_s, counts = np.unique(apart_s, return_counts=True)
    commonest_s = int(steps_s[counts.argmax()])
    if commonest_s > HOUR_S:
        # Records of several hours are believed only if they divide a day, and none is closer.
        closest_s = int(steps_s[0])
        is_coarse = DAY_S % commonest_s == 0 and closest_s >= max(commonest_s - HOUR_S, HOUR_S + 1)
        return commonest_s if is_coarse else min(closest_s, HOUR_S), False
    short_s = apart_s[apart_s <= HOUR_S]
    if commonest_s == HOUR_S or len(runs[0]) or counts.max() >= _REGULAR_SHARE * len(short_s):
        return commonest_s, False
    is_on_grid = len(short_s) > 20 and counts.max() > len(short_s) / 2 and not (short_s % commonest_s).any()
    if is_on_grid and not _repeats_hourly(short_s):
        return commonest_s, False
    return int(np.quantile(short_s, 0.9, method="higher")), True


def _repeats_hourly(apart_s: Ints) -> bool:
    """Whether the intervals repeat in a cycle, as with uneven sampling and unlike with random gaps."""
    return any((apart_s[shift:] == apart_s[:-shift]).all() for shift in range(2, 13))


def _local_steps(count: int, runs: tuple[Ints, Ints, Ints], usual_s: int) -> Ints:
    """Each record's step, in a file that changes step. Between two steady runs the shorter holds."""
    starts, stops, steps_s = runs
    if not len(starts):
        return np.full(count, usual_s)
    positions = np.arange(count)
    before = np.clip(np.searchsorted(starts, positions, "right") - 1, 0, None)
    after = np.clip(np.searchsorted(stops, positions, "right"), None, len(stops) - 1)
    return np.minimum(steps_s[before], steps_s[after])


def average(
    starts_s: Ints, ends_s: Ints, values: Floats, clock: WallClock, period_s: int
) -> tuple[Ints, Floats]:
    """The start and mean of each period that is covered whole. Records are cut at the edges of periods."""
    # Periods count from local midnight, which need not fall on a whole hour of UTC.
    shifts_s = clock.offset_at(starts_s) % period_s
    first, last = (starts_s + shifts_s) // period_s, (ends_s - 1 + shifts_s) // period_s
    pieces = last - first + 1
    record = np.repeat(np.arange(len(pieces)), pieces)
    within = np.arange(len(record)) - (np.cumsum(pieces) - pieces)[record]
    edges_s = (first[record] + within) * period_s - shifts_s[record]
    seconds = np.minimum(ends_s[record], edges_s + period_s) - np.maximum(starts_s[record], edges_s)
    opens = np.flatnonzero(np.diff(edges_s, prepend=edges_s[0] - 1))
    is_whole = np.add.reduceat(seconds, opens) == period_s
    means = np.add.reduceat(values[record] * (seconds / period_s), opens)
    # Rounding error would make equal files look different.
    return edges_s[opens][is_whole], np.round(means[is_whole], 9)
