"""Finding the table in a sheet: its first row of data, its header, and the titles above."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from itertools import chain, islice, pairwise

from market_engine.intake import words
from market_engine.intake.problems import Problems, did_you_mean, quoted
from market_engine.intake.tables.numbers import is_number
from market_engine.intake.tables.sheet import Row, Sheet, folded
from market_engine.intake.timeseries.notation import (
    DATE,
    DAY_S,
    parse_clock,
    parse_count,
    parse_interval,
    split_date,
    tidy_clock,
)
from market_engine.intake.units import UNITS, names_a_unit
from market_engine.market.values import shown

_SAMPLE_ROWS, _SAMPLE_CELLS = 1_500, 60_000
_MOST_HEADER_ROWS, _MOST_TITLE_ROWS = 12, 200
_FEWEST_PERIOD_COLUMNS = 23
_DAILY_FIGURE = re.compile(r"(?i)total|sum|peak|avg|average|mean|max|min")
_Rewrite = Callable[[Row], Iterator[Row]]


@dataclass(frozen=True)
class Layout:
    """Where a sheet's table is. By column, `notes` has the other header rows and `sample` the first cells."""

    sheet: Sheet
    first_row: int
    header: list[str]
    labels: list[str]
    notes: list[str]
    titles: list[str]
    sample: list[list[str]]

    def find(self, name: str) -> list[int]:
        """The columns that a name fits best: to the letter, loosely, or without what is in brackets."""
        both = list(zip(self.labels, self.notes, strict=True))
        for fits in (
            [label == name.strip() for label, _ in both],
            [
                folded(name) in (folded(label), folded(note + label), folded(label + note))
                for label, note in both
            ],
            [folded(name) == folded(label.replace("[", "(").partition("(")[0]) for label, _ in both],
            [folded(name) in (folded(note), *map(folded, note.split())) and bool(note) for _, note in both],
        ):
            if any(fits):
                return [i for i, fit in enumerate(fits) if fit]
        return []

    def columns_named(self, names: tuple[str, ...]) -> list[int]:
        """The index of each named column, or -1."""
        labels = [folded(label) for label in self.labels]
        return [labels.index(name) if name in labels else -1 for name in names]

    def column(self, name: str, option: str, problems: Problems) -> int:
        found = self.find(name)
        if not found:
            hint = did_you_mean(name, self.labels) or "."
            known = quoted(self.labels, 30)
            problems.refuse(f"has no column {shown(name)} for {option}{hint} Its columns are {known}")
        if len(found) > 1:
            problems.refuse(f"{option} {shown(name)} fits {quoted(self.labels[i] for i in found)}")
        return found[0]


def find_layout(sheet: Sheet) -> Layout | None:
    sheet = _reshaped(sheet)
    top = _top_rows(sheet)
    dated = [_date_column(cells) for _, cells in top]
    votes = Counter(
        column for column, (_, cells) in zip(dated, top, strict=True) if column is not None and len(cells) > 1
    )
    if not votes:
        return None
    # On a tie the lower rows win, since titles come first.
    date_column = max(reversed(votes), key=votes.__getitem__)
    start = _first_data_row(top, dated, date_column)
    data = [
        cells
        for (_, cells), column in zip(top[start:], dated[start:], strict=True)
        if column == date_column or _is_undated_record(cells, date_column)
    ]
    above = [[" ".join(cell.split()) for cell in cells] for _, cells in top[:start]]
    return _with_header(sheet, top[start][0], above, data, date_column)


def _top_rows(sheet: Sheet) -> list[Row]:
    top, cells = [], 0
    for row in islice(sheet.rows(), _SAMPLE_ROWS):
        top.append(row)
        cells += len(row[1])
        if cells > _SAMPLE_CELLS and len(top) > _MOST_TITLE_ROWS:
            break
    return top


def _date_column(cells: list[str]) -> int | None:
    """The column of a row's date. Eight bare digits count last, since they may be a load in kW."""
    found = [i for i, cell in enumerate(cells) if len(cell) > 5 and split_date(cell)]
    return next((i for i in found if not cells[i].strip().isdigit()), found[0] if found else None)


def _first_data_row(top: list[Row], dated: list[int | None], date_column: int) -> int:
    fitting = [i for i, column in enumerate(dated) if column == date_column and len(top[i][1]) > 1]
    start = next((i for i in fitting if any(map(is_number, top[i][1]))), fitting[-1])
    # Rows above with no value, or with a mistyped date, are data too, and must not pass for a header.
    numbers = [i for i, cell in enumerate(top[start][1]) if is_number(cell)]
    while start and _is_record(top[start - 1][1], date_column, numbers if start > 1 else []):
        start -= 1
    return start


def _is_record(cells: list[str], date_column: int, numbers: list[int]) -> bool:
    """Whether a row is data. `numbers` are the columns in which data rows have a number."""
    if len(cells) <= max(date_column, 1):
        return False
    time = cells[date_column].strip()
    if time[:1].isdecimal() or split_date(time):
        return True
    return (
        len(numbers) > 1
        and not words.TIME(time)
        and all(is_number("".join(cells[i : i + 1])) for i in numbers)
    )


def _is_undated_record(cells: list[str], date_column: int) -> bool:
    """Whether a row is data with an empty date, as under a merged cell."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    is_blank = len(cells) > date_column and not cells[date_column].strip()
    return is_blank and sum(cell[0].isdecimal() for cell in filled) > 1


def _header_score(cells: list[str], date_column: int, used: set[int]) -> float:
    """How well a row names the columns that are `used`; a title scores nothing."""
    filled = [cell for i, cell in enumerate(cells) if cell and i in used]
    if len(filled) < 2 and (len(cells) < 2 or any(cells[: date_column + 1])):
        return 0
    names = {cell for cell in filled if folded(cell) not in UNITS and not split_date(cell)}
    about_time = any(words.TIME(cell) or words.HOUR(cell) for cell in cells[date_column : date_column + 1])
    return 0.1 + sum(0.5 if is_number(name) else 1 for name in names) + 1.5 * about_time


def _header_row(above: list[list[str]], data: list[list[str]], date_column: int) -> int | None:
    """The index of the likeliest header among the rows above the data. The nearest wins a tie."""
    used = {i for cells in data for i, cell in enumerate(cells) if cell.strip()}
    if len(used) < 2:
        used = set(range(max(map(len, data))))
    nearest = range(len(above) - 1, max(len(above) - _MOST_HEADER_ROWS, 0) - 1, -1)
    scores = {i: _header_score(above[i], date_column, used) for i in nearest}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else None


def _with_header(
    sheet: Sheet, first_row: int, above: list[list[str]], data: list[list[str]], date_column: int
) -> Layout:
    at = _header_row(above, data, date_column)
    header, titles, below = ([], above, []) if at is None else (above[at], above[:at], above[at + 1 :])
    # Between commas, cells beyond the header are more likely a split number than a column.
    width = len(header) if header and sheet.delimiter == "," else max(len(header), *map(len, data))
    # Where the header leaves columns unnamed, several rows above it may name them.
    over = titles[-(_MOST_HEADER_ROWS if header.count("") > 1 else 1) :] if header else []
    others = [*(_groups(cells, width) for cells in over), *(_padded(cells, width) for cells in below)]
    notes = [" ".join(filter(None, cells)) for cells in zip([""] * width, *others, strict=True)]
    sample = [list(column) for column in zip(*(_padded(cells, width) for cells in data), strict=True)]
    header, title_texts = _padded(header, width), [" ".join(filter(None, cells)) for cells in titles]
    return Layout(sheet, first_row, header, _distinct_labels(header, notes), notes, title_texts, sample)


def _padded(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def _groups(cells: list[str], width: int) -> list[str]:
    """A row above the header, with each merged cell repeated over the columns under it."""
    groups, group = [], ""
    is_title = not any(cells[1:]) or any(map(DATE.search, cells))
    for cell in _padded([] if is_title else cells, width):
        group = cell or ("" if names_a_unit(group) else group)
        groups.append(group)
    return groups


def _distinct_labels(header: list[str], notes: list[str]) -> list[str]:
    counts = Counter(header)
    labels = [
        label if label and counts[label] == 1 else f"{note} {label}".strip()
        for label, note in zip(header, notes, strict=True)
    ]
    counts = Counter(labels)
    return [
        label if label and counts[label] == 1 else f"{label} column {i}".strip()
        for i, label in enumerate(labels, 1)
    ]


def _reshaped(sheet: Sheet) -> Sheet:
    """The sheet in the usual shape: a written date, and one time to a row."""
    for find_rewrite in (_dates_in_parts, partial(_dates_as_numbers, sheet.epoch), _periods_across):
        top = sheet.top(_MOST_TITLE_ROWS)
        found = (find_rewrite(row, top[i + 1 : i + 6]) for i, row in enumerate(top) if not _has_date(row))
        if rewrite := next(filter(None, found), None):
            sheet = _rewritten(sheet, rewrite)
    return sheet


def _rewritten(sheet: Sheet, rewrite: _Rewrite) -> Sheet:
    return replace(sheet, rows=lambda: chain.from_iterable(map(rewrite, sheet.rows())))


def _has_date(row: Row) -> bool:
    return any(map(split_date, row[1][:20]))


def _cell(cells: list[str], index: int) -> str:
    return cells[index].strip() if index < len(cells) else ""


def _dates_in_parts(header: Row, below: list[Row]) -> _Rewrite | None:
    """A rewrite that joins columns of year, month and day, if the table has those."""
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


def _written(count: str, epoch: datetime) -> str | None:
    """The time that a spreadsheet's serial number means, or Unix time in seconds or milliseconds."""
    value = float(count.replace(",", ".")) if re.fullmatch(r"\d{5,13}([.,]\d*)?", count) else 0
    if 20_000 <= value <= 80_000:
        # A serial number with five decimals is within a second of its minute.
        return str(epoch + timedelta(minutes=round(value * DAY_S / 60)))
    seconds = value / 1000 if value > 3e11 else value
    return f"{datetime(1970, 1, 1) + timedelta(seconds=round(seconds))}Z" if 3e8 <= seconds <= 5e9 else None


def _dates_as_numbers(epoch: datetime, header: Row, below: list[Row]) -> _Rewrite | None:
    if not below or any(map(_has_date, below)):
        return None
    labels = enumerate(header[1])
    named = (
        i for i, label in labels if words.TIME(label) and not words.LOAD(label) and not names_a_unit(label)
    )
    columns = [
        i for i in named if sum(bool(_written(_cell(cells, i), epoch)) for _, cells in below) > len(below) / 2
    ]

    def rewrite(row: Row) -> Iterator[Row]:
        cells = [(i in columns and _written(cell.strip(), epoch)) or cell for i, cell in enumerate(row[1])]
        yield row[0], cells

    return rewrite if columns else None


def _place_in_day(label: str) -> float | None:
    text = tidy_clock(label)
    if count := parse_count(text):
        return count[0]
    clock = (parse_interval(text) or [parse_clock(text)])[0]
    return clock.seconds if clock and text[:1].isdigit() else None


def _periods_across(header: Row, below: list[Row]) -> _Rewrite | None:
    """A rewrite to one row a period, if the table has a row for each day and a column for each period."""
    labels = header[1]
    places = {i: place for i, label in enumerate(labels) if (place := _place_in_day(label)) is not None}
    rises = [later - earlier for earlier, later in pairwise(places.values())]
    if len(places) < _FEWEST_PERIOD_COLUMNS or rises.count(rises[0]) < len(rises) - 4 or rises[0] <= 0:
        return None
    kept = [i for i, label in enumerate(labels) if i not in places and not _DAILY_FIGURE.search(label)]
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
            yield number, [*lead, time_label, "value"]
        elif number < header[0] or not _has_date(row):
            yield number, [" ".join(cells)]
        else:
            for i in places:
                time = "24:00" if wraps and i == max(places) else labels[i]
                yield number, [*lead, time, cells[i] if i < len(cells) else ""]

    return rewrite
