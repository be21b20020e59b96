"""Bringing other shapes of table to the usual one: a written date, and one record to a row."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice, pairwise

from market_engine.intake.demand import words
from market_engine.intake.demand.clocks import DAY_S, parse_clock, parse_count, parse_interval, tidy_clock
from market_engine.intake.demand.dates import split_date
from market_engine.intake.demand.units import units_in
from market_engine.intake.tables.sheet import Row, Sheet

MOST_TITLE_ROWS = 200
_FEWEST_PERIOD_COLUMNS = 23
_DAY_COUNTS = (
    (20_000, 80_000, datetime(1899, 12, 30), DAY_S, ""),
    (3e8, 5e9, datetime(1970, 1, 1), 1, "Z"),
    (3e11, 5e12, datetime(1970, 1, 1), 1e-3, "Z"),
)
"""Spreadsheet serial numbers, and Unix time in seconds or milliseconds: range, origin, unit and zone."""

_Rewrite = Callable[[Row], Iterator[Row]]


def reshaped(sheet: Sheet) -> Sheet:
    for find_rewrite in (_dates_in_parts, _dates_as_numbers, _periods_across):
        top = list(islice(sheet.rows(), MOST_TITLE_ROWS))
        found = (find_rewrite(row, top[i + 1 : i + 6]) for i, row in enumerate(top) if not _has_date(row))
        if rewrite := next(filter(None, found), None):
            sheet = _rewritten(sheet, rewrite)
    return sheet


def _rewritten(sheet: Sheet, rewrite: _Rewrite) -> Sheet:
    return replace(sheet, rows=lambda: (new for row in sheet.rows() for new in rewrite(row)))


def _has_date(row: Row) -> bool:
    return any(map(split_date, row[1][:20]))


def _cell(cells: list[str], index: int) -> str:
    return cells[index].strip() if index < len(cells) else ""


def _dates_in_parts(header: Row, below: list[Row]) -> _Rewrite | None:
    """Year, month and day in a column each."""
    single = [label if len(words.words_of(label)) == 1 else "" for label in header[1]]
    parts = [
        next((i for i, label in enumerate(single) if part(label)), -1)
        for part in (words.YEAR, words.MONTH, words.DAY)
    ]
    if -1 in parts or any(map(_has_date, below)):
        return None

    def rewrite(row: Row) -> Iterator[Row]:
        number, cells = row
        if number >= header[0] and len(cells) > max(parts):
            date = "-".join(cells[i].strip() for i in parts) if number > header[0] else "date"
            cells = [date if i == parts[0] else "" if i in parts else cell for i, cell in enumerate(cells)]
        yield number, cells

    return rewrite


def _written(count: str) -> str | None:
    if re.fullmatch(r"\d{5,13}([.,]\d*)?", count):
        value = float(count.replace(",", "."))
        for least, most, origin, unit_s, zone in _DAY_COUNTS:
            if least <= value <= most:
                # A serial number with five decimals is within a second of its minute.
                seconds = round(value * unit_s) if zone else round(value * unit_s / 60) * 60
                return f"{origin + timedelta(seconds=seconds)}{zone}"
    return None


def _dates_as_numbers(header: Row, below: list[Row]) -> _Rewrite | None:
    if not below or any(map(_has_date, below)):
        return None
    labels = enumerate(header[1])
    named = (i for i, label in labels if words.TIME(label) and not words.LOAD(label) and not units_in(label))
    columns = [
        i for i in named if sum(bool(_written(_cell(cells, i))) for _, cells in below) > len(below) / 2
    ]

    def rewrite(row: Row) -> Iterator[Row]:
        yield row[0], [(i in columns and _written(cell.strip())) or cell for i, cell in enumerate(row[1])]

    return rewrite if columns else None


def _place_in_day(label: str) -> float | None:
    text = tidy_clock(label)
    if count := parse_count(text):
        return count[0]
    clock = (parse_interval(text) or [parse_clock(text)])[0]
    return clock.seconds if clock and text[:1].isdigit() else None


def _periods_across(header: Row, below: list[Row]) -> _Rewrite | None:
    """A row for each day, and a column for each hour or period."""
    labels = header[1]
    places = {i: place for i, label in enumerate(labels) if (place := _place_in_day(label)) is not None}
    rises = [later - earlier for earlier, later in pairwise(places.values())]
    if len(places) < _FEWEST_PERIOD_COLUMNS or rises.count(rises[0]) < len(rises) - 4 or rises[0] <= 0:
        return None
    kept = [i for i in range(len(labels)) if i not in places and _is_about_the_day(labels[i])]
    has_times = any(words.HOUR(labels[i]) or words.PERIOD(labels[i]) for i in kept)
    splits = [split for _, cells in below for i in kept if (split := split_date(_cell(cells, i)))]
    if has_times or not splits or len({rest for _, rest in splits}) > 1:
        return None
    first, last = labels[min(places)], labels[max(places)]
    # Clock times that run up to midnight mark the ends of their periods.
    wraps = rises[-1] < 0 and ":" in last
    time_label = "hour ending" if wraps or words.END(first) else "period" if len(places) > 25 else "hour"

    def rewrite(row: Row) -> Iterator[Row]:
        number, cells = row
        lead = [_cell(cells, i) for i in kept]
        if number == header[0]:
            yield number, [*lead, time_label, "load"]
        elif number < header[0] or not _has_date(row):
            yield number, [" ".join(cells)]
        else:
            for i in places:
                time = "24:00" if wraps and i == max(places) else labels[i]
                yield number, [*lead, time, cells[i] if i < len(cells) else ""]

    return rewrite


def _is_about_the_day(label: str) -> bool:
    """Daily totals and peaks beside the hours are no records."""
    return not re.search(r"(?i)total|sum|peak|avg|average|mean|max|min", label)
