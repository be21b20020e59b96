"""Reading a file of time series from end to end, and telling the user what was read and what is missing."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta, tzinfo

import numpy as np

from market_engine.intake.limits import MOST_SERIES_PERIODS, MOST_SERIES_VALUES
from market_engine.intake.problems import FilePath, Problems, listed
from market_engine.intake.timeseries.clock_changes import WallClock
from market_engine.intake.timeseries.forms import (
    DEMAND,
    EPOCH,
    Floats,
    ReadOptions,
    Request,
    Series,
    SeriesFile,
    SeriesForm,
)
from market_engine.intake.timeseries.notation import HOUR_S
from market_engine.intake.timeseries.scan import Records, Scan
from market_engine.intake.timeseries.spans import Spacing, average
from market_engine.intake.timeseries.stamps import UNKNOWN
from market_engine.intake.timeseries.table import find_table
from market_engine.intake.timeseries.timeline import Spans, find_timeline
from market_engine.intake.timeseries.totals import added_up, per_record
from market_engine.intake.units import Unit
from market_engine.market.calendar import time_zone
from market_engine.market.errors import InputError
from market_engine.market.limits import LARGEST_MW
from market_engine.market.remedies import Option
from market_engine.market.values import figure
from market_engine.market.words import number

_MOST_GAPS_NAMED, _MOST_WARNINGS = 20, 40


def read_series(
    path: FilePath,
    form: SeriesForm,
    options: ReadOptions | None = None,
    *,
    timezone: str,
    period_minutes: int,
) -> SeriesFile:
    """A file's series in the periods of a market. Raises `InputError` rather than guess."""
    options, problems = options or ReadOptions(), Problems(path)
    market_zone, period_s = time_zone(timezone), period_minutes * 60
    request = Request(form, options, market_zone, period_s, problems)
    if wrong := list(options.problems()):
        raise InputError(*wrong)
    table = find_table(request)
    scan = Scan(table)
    found = scan.read()
    found = [added_up(scan, records) for records in found] if scan.parts else found
    units = {column: table.unit(column, scan.unit_cells) for column in table.values}
    zone, zone_source = table.zone()
    longest = max(found, key=lambda records: np.count_nonzero(~np.isnan(records.values)))
    timeline, order = find_timeline(scan, longest, zone)
    readings, step = timeline.readings, _step_text(timeline.longest.spacing, period_s)
    clock, series, total = WallClock(market_zone, readings.wall_s[readings.readable]), [], 0
    remarks: dict[str, list[str]] = defaultdict(list)
    for records in found:
        if np.isnan(records.values).all():
            remarks["there are no values"].append(_name_of(records.key))
            continue
        spans = timeline.longest if records is longest else timeline.spans(records)
        spans = per_record(scan, records, spans, units[records.column][0])
        periods = (spans.ends_s - spans.starts_s).sum() // period_s
        if periods > MOST_SERIES_PERIODS or (total := total + periods) > MOST_SERIES_VALUES:
            problems.refuse(
                f"covers over {MOST_SERIES_PERIODS:,} periods in a series, or {MOST_SERIES_VALUES:,} in all"
            )
        values = _converted(scan, records, spans, units[records.column][0])
        starts_s, means = average(spans.starts_s, spans.ends_s, values, clock, period_s)
        firsts = records.numbers[spans.kept[np.searchsorted(spans.ends_s, starts_s, "right")]]
        series.append(
            Series(records.key, records.place, starts_s, means, period_s, np.asarray(scan.rows)[firsts])
        )
        for text in (*spans.warnings, *_what_is_missing(series[-1], spans, request)):
            remarks[text].append(_name_of(records.key))
    if not (series := [each for each in series if len(each.values)]):
        problems.refuse(f"its records cover no whole period: their step is {step}")

    has_offsets = (readings.offsets_s[readings.readable] != UNKNOWN).all()
    times = f", times {options.scale:g}" if options.scale != 1 else ""
    understood = {
        "sheet": table.layout.sheet.name,
        "column": listed(table.layout.labels[i] for i in table.values),
        "rows": " and ".join(options.where),
        "unit": listed(dict.fromkeys(f"{unit.name} ({source})" for unit, source in units.values())) + times,
        "values": "the differences of a running total" if options.values == "cumulative" else "",
        "time": ", ".join(table.layout.labels[i] for i in table.times.own),
        "dates": order,
        "stamps": readings.form,
        "time zone": "each row's own offset" if has_offsets else f"{zone} ({zone_source})",
        "step": step,
    } | _extent(series, request)
    said = [f"{text} ({listed(of, 3, '; ')})" if len(found) > 1 else text for text, of in remarks.items()]
    if len(said) > _MOST_WARNINGS:
        said[_MOST_WARNINGS:] = [f"and {len(said) - _MOST_WARNINGS:,} more warnings"]
    warnings = [f"{problems.file}: {text}" for text in (*scan.warnings, *timeline.warnings, *said)]
    return SeriesFile(series, {label: text for label, text in understood.items() if text}, warnings)


def _converted(scan: Scan, records: Records, spans: Spans, unit: Unit) -> Floats:
    """The values of the records that are kept, in MW or per MWh."""
    problems, step_s = scan.problems, spans.spacing.steps_s[0]
    if unit.per_s not in (0, step_s):
        cause = (
            f"its unit is {unit.name} in {_duration(unit.per_s)}, but its records last {_duration(step_s)}"
        )
        problems.refuse(f"{cause}; give {Option('unit')} and {Option('scale')}")
    hours = (spans.ends_s - spans.starts_s) / HOUR_S if unit.is_energy else 1
    with np.errstate(over="ignore"):
        values = records.values[spans.kept] * (unit.factor * scan.table.request.options.scale) / hours
    large = spans.kept[np.abs(values) > LARGEST_MW]
    texts = dict(zip(records.numbers[large].tolist(), map(figure, records.values[large]), strict=True))
    scan.report(
        records.numbers[large], lambda i: f"{texts[i]} is above the limit of {LARGEST_MW:g}", problems
    )
    problems.raise_any()
    return values


def _what_is_missing(series: Series, spans: Spans, request: Request) -> Iterator[str]:
    """Warnings of gaps, in the market's time zone, since its days are those that lack the records."""
    starts_s, ends_s, gaps = spans.starts_s, spans.ends_s, spans.gaps
    noun, zone = request.form.noun, request.market_zone
    outcome = "what is already stored for that time stays"
    if request.form is DEMAND:
        outcome += ", and without any its day does not clear, unless it is a token's and so is filled in"
    for from_s, to_s in zip(ends_s[gaps[:_MOST_GAPS_NAMED]], starts_s[gaps + 1], strict=False):
        span = f"from {_moment(from_s, zone)} to {_moment(to_s, zone)} ({_duration(to_s - from_s)})"
        yield f"gap: no {noun} {span}; {outcome}"
    if (more := len(gaps) - _MOST_GAPS_NAMED) > 0:
        yield f"{more:,} more gaps, the last ending {_moment(starts_s[gaps[-1] + 1], zone)}"
    for side, edge_s, row_s in zip(
        ("before", "after"), (starts_s[0], ends_s[-1]), spans.extent_s, strict=True
    ):
        if row_s != edge_s:
            first, last = (_moment(instant_s, zone) for instant_s in sorted([edge_s, row_s]))
            yield f"gap: the rows from {first} to {last} have no values"
        elif _local(edge_s - 1, zone).day == _local(edge_s, zone).day:
            yield f"gap: no {noun} {side} {_moment(edge_s, zone)}, so the file covers only part of that day"
    zeros_s = series.starts_s[series.values == 0]
    if request.form is DEMAND and 0 < len(zeros_s) < len(series.values):
        where = f"{len(zeros_s):,} of the periods, first at {_moment(zeros_s[0], zone)}"
        yield f"demand is 0 in {where}; if 0 means no value, empty those cells"


def _step_text(spacing: Spacing, period_s: int) -> str:
    text = ", and in part ".join(map(_duration, spacing.steps_s)) + (", uneven" if spacing.is_uneven else "")
    if spacing.steps_s == [period_s] and not spacing.is_uneven:
        return text
    how = "spread over" if min(spacing.steps_s) > period_s else "averaged by time to"
    return f"{text}; {how} periods of {_duration(period_s)}"


def _extent(series: list[Series], request: Request) -> dict[str, str]:
    top, zone = max(series, key=lambda each: each.values.max()), request.market_zone
    peak = f"{number(top.values.max(), 3)} {'per MWh' if request.form.is_price else 'MW'}"
    whose = f" ({_name_of(top.key)})" if len(series) > 1 else ""
    return {
        "series": f"{len(series):,}" if len(series) > 1 else _name_of(top.key),
        "first day": f"{_local(min(each.starts_s[0] for each in series), zone):%Y-%m-%d}",
        "last day": f"{_local(max(each.starts_s[-1] for each in series), zone):%Y-%m-%d}",
        "periods": f"{sum(len(each.values) for each in series):,}",
        "peak": f"{peak} at {_moment(top.starts_s[top.values.argmax()], zone)}{whose}",
    }


def _name_of(key: dict[str, str]) -> str:
    return ", ".join(f"{column} {name}" for column, name in key.items() if name)


def _duration(seconds: int) -> str:
    size, unit = next(u for u in ((HOUR_S, "hour"), (60, "minute"), (1, "second")) if seconds % u[0] == 0)
    return f"{seconds // size:,} {unit}{'' if seconds == size else 's'}"


def _local(instant_s: int, zone: tzinfo) -> datetime:
    return (EPOCH + timedelta(seconds=int(instant_s))).astimezone(zone)


def _moment(instant_s: int, zone: tzinfo) -> str:
    local = _local(instant_s, zone)
    is_repeated = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return local.strftime("%Y-%m-%d %H:%M" + (":%S" if local.second else "") + (" %Z" if is_repeated else ""))
