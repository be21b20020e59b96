"""Telling the user what was read, and what is missing."""

from collections.abc import Iterator
from datetime import datetime, timedelta, tzinfo

import numpy as np

from market_engine.intake.timeseries.forms import EPOCH, Series
from market_engine.intake.timeseries.notation import HOUR_S
from market_engine.intake.timeseries.spans import Spacing
from market_engine.intake.timeseries.timeline import Spans

MOST_WARNINGS = 20


def duration(seconds: int) -> str:
    size, unit = next(u for u in ((HOUR_S, "hour"), (60, "minute"), (1, "second")) if seconds % u[0] == 0)
    return f"{seconds // size:,} {unit}{'s' * (seconds != size)}"


def step_text(spacing: Spacing, period_s: int) -> str:
    text = ", and in part ".join(map(duration, spacing.steps_s)) + ", uneven" * spacing.is_uneven
    if spacing.steps_s == [period_s] and not spacing.is_uneven:
        return text
    how = "spread over" if min(spacing.steps_s) > period_s else "averaged by time to"
    return f"{text}; {how} periods of {duration(period_s)}"


def name_of(key: dict[str, str]) -> str:
    return ", ".join(f"{column} {name}" for column, name in key.items() if name)


def extent(series: list[Series], measure: str, zone: tzinfo) -> dict[str, str]:
    highest = max(series, key=lambda each: each.values.max())
    peak = f"{highest.values.max():,.3f}".rstrip("0").rstrip(".")
    whose = f" ({name_of(highest.key)})" * (len(series) > 1)
    return {
        "series": f"{len(series):,}" if len(series) > 1 else name_of(highest.key),
        "first day": f"{_local(min(each.starts_s[0] for each in series), zone):%Y-%m-%d}",
        "last day": f"{_local(max(each.starts_s[-1] for each in series), zone):%Y-%m-%d}",
        "periods": f"{sum(len(each.values) for each in series):,}",
        "peak": f"{peak} {measure} at {moment(highest.starts_s[highest.values.argmax()], zone)}{whose}",
    }


def _local(instant_s: int | np.int64, zone: tzinfo) -> datetime:
    return (EPOCH + timedelta(seconds=int(instant_s))).astimezone(zone)


def moment(instant_s: int | np.int64, zone: tzinfo) -> str:
    local = _local(instant_s, zone)
    is_repeated = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return f"{local:%Y-%m-%d %H:%M}" + f":{local:%S}" * bool(local.second) + f" {local:%Z}" * is_repeated


def gap_warnings(spans: Spans, noun: str, zone: tzinfo) -> Iterator[str]:
    """Times are the market's, since its days are the ones that will lack these records."""
    starts_s, ends_s, gaps = spans.starts_s, spans.ends_s, spans.gaps
    for from_s, to_s in zip(ends_s[gaps[:MOST_WARNINGS]], starts_s[gaps + 1], strict=False):
        span = f"from {moment(from_s, zone)} to {moment(to_s, zone)} ({duration(int(to_s - from_s))})"
        yield f"gap: no {noun} {span}; it is not filled" + ", and a day with a gap does not clear" * (
            noun == "demand"
        )
    if (more := len(gaps) - MOST_WARNINGS) > 0:
        yield f"{more:,} more gaps, the last ending {moment(starts_s[gaps[-1] + 1], zone)}"
    for side, edge_s, row_s in (
        ("before", starts_s[0], spans.extent_s[0]),
        ("after", ends_s[-1], spans.extent_s[1]),
    ):
        if row_s != edge_s:
            first, last = (moment(instant_s, zone) for instant_s in sorted([int(edge_s), row_s]))
            yield f"gap: the rows from {first} to {last} have no values"
        elif _local(edge_s - 1, zone).day == _local(edge_s, zone).day:
            yield f"gap: no {noun} {side} {moment(edge_s, zone)}, so the file covers only part of that day"
