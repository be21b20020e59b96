"""How long each record lasts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from market_engine.intake.demand.clock_changes import WallClock
from market_engine.intake.demand.clocks import DAY_S, HOUR_S
from market_engine.intake.demand.scan import Ints

_REGULAR_SHARE = 0.7
_STEADY_RUN_S = 12 * HOUR_S


@dataclass(frozen=True)
class Spacing:
    """For each time, how long its record lasts; and the file's steps, the commonest first."""

    lengths_s: Ints
    steps_s: list[int]
    is_uneven: bool


def record_lengths(
    times_s: Ints, stated_s: Ints, on_wall: NDArray[np.bool_], at_ends: bool, clock: WallClock, period_s: int
) -> Spacing:
    """The length that the file states for a record, or else the one that its neighbours show."""
    # Ends are starts with time running backwards.
    way = -1 if at_ends else 1
    found = _spacing((way * times_s)[::way], period_s)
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


def _spacing(times_s: Ints, period_s: int) -> Spacing:
    """A record lasts until the next, unless that is so far off that a record is missing between them."""
    apart_s = np.diff(times_s)
    if not len(apart_s):
        return Spacing(np.array([period_s]), [period_s], False)
    runs = _steady_runs(apart_s)
    usual_s, is_uneven = _usual_step(apart_s, runs)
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
    """Records that are missing at random leave no pattern; uneven sampling does."""
    return any((apart_s[shift:] == apart_s[:-shift]).all() for shift in range(2, 13))


def _local_steps(count: int, runs: tuple[Ints, Ints, Ints], usual_s: int) -> Ints:
    """A file may change its step, as when a market moves to quarter-hours. Between runs the finer holds."""
    starts, stops, steps_s = runs
    if not len(starts):
        return np.full(count, usual_s)
    positions = np.arange(count)
    before = np.clip(np.searchsorted(starts, positions, "right") - 1, 0, None)
    after = np.clip(np.searchsorted(stops, positions, "right"), None, len(stops) - 1)
    return np.minimum(steps_s[before], steps_s[after])
