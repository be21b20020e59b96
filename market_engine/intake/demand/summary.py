"""Telling the user what was read, and what is missing."""

from collections.abc import Iterator
from datetime import tzinfo

import numpy as np

from market_engine.intake.demand.clocks import HOUR_S
from market_engine.intake.demand.periods import Periods, local_time
from market_engine.intake.demand.spans import Spacing
from market_engine.intake.demand.timeline import Timeline

_MOST_GAPS_NAMED = 20
_UNITS_OF_TIME = ((HOUR_S, "hour"), (60, "minute"), (1, "second"))


def duration(seconds: int) -> str:
    size, unit = next((size, unit) for size, unit in _UNITS_OF_TIME if seconds % size == 0)
    return f"{seconds // size:,} {unit}{'s' * (seconds != size)}"


def step_text(spacing: Spacing, period_s: int) -> str:
    text = ", and in part ".join(map(duration, spacing.steps_s)) + ", uneven" * spacing.is_uneven
    if spacing.steps_s == [period_s] and not spacing.is_uneven:
        return text
    how = "spread over" if min(spacing.steps_s) > period_s else "averaged by time to"
    return f"{text}; {how} periods of {duration(period_s)}"


def extent(periods: Periods, zone: tzinfo) -> dict[str, str]:
    peak = int(periods.demand_mw.argmax())
    peak_mw = f"{periods.demand_mw[peak]:,.3f}".rstrip("0").rstrip(".")
    return {
        "first day": f"{local_time(periods.starts_s[0], zone):%Y-%m-%d}",
        "last day": f"{local_time(periods.starts_s[-1], zone):%Y-%m-%d}",
        "periods": f"{len(periods.starts_s):,}",
        "peak": f"{peak_mw} MW at {_moment(periods.starts_s[peak], zone)}",
    }


def _moment(instant_s: int | np.int64, zone: tzinfo) -> str:
    moment = local_time(instant_s, zone)
    is_repeated = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return f"{moment:%Y-%m-%d %H:%M}" + f":{moment:%S}" * bool(moment.second) + f" {moment:%Z}" * is_repeated


def gap_warnings(timeline: Timeline, zone: tzinfo) -> Iterator[str]:
    """Times are the market's, since its days are the ones that will not clear."""
    starts_s, ends_s = timeline.starts_s, timeline.ends_s
    gaps = np.flatnonzero(starts_s[1:] > ends_s[:-1])
    for gap in gaps[:_MOST_GAPS_NAMED]:
        from_s, to_s = ends_s[gap], starts_s[gap + 1]
        span = f"from {_moment(from_s, zone)} to {_moment(to_s, zone)} ({duration(int(to_s - from_s))})"
        yield f"gap: no demand {span}; it is not filled, and a day with a gap does not clear"
    if (more := len(gaps) - _MOST_GAPS_NAMED) > 0:
        yield f"{more:,} more gaps, the last ending {_moment(starts_s[gaps[-1] + 1], zone)}"
    first, last = _moment(starts_s[0], zone), _moment(ends_s[-1], zone)
    first_row_s, last_row_s = timeline.extent_s
    if first_row_s < starts_s[0]:
        yield f"gap: the rows from {_moment(first_row_s, zone)} to {first} have no values"
    elif not _is_midnight(starts_s[0], zone):
        yield f"gap: no demand before {first}, so the file covers only part of that day"
    if last_row_s > ends_s[-1]:
        yield f"gap: the rows from {last} to {_moment(last_row_s, zone)} have no values"
    elif not _is_midnight(ends_s[-1], zone):
        yield f"gap: no demand after {last}, so the file covers only part of that day"


def _is_midnight(instant_s: np.int64, zone: tzinfo) -> bool:
    return local_time(instant_s - 1, zone).day != local_time(instant_s, zone).day


def zero_warnings(periods: Periods, zone: tzinfo) -> Iterator[str]:
    zeros = np.flatnonzero(periods.demand_mw == 0)
    if 0 < len(zeros) < len(periods.demand_mw):
        where = f"{len(zeros):,} of the periods, first at {_moment(periods.starts_s[zeros[0]], zone)}"
        yield f"demand is 0 in {where}; if 0 means no value, empty those cells"
