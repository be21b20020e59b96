"""One pass over a file's rows, which keeps a few numbers for each: its time, its series and its values."""

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import tzinfo
from itertools import chain, count
from operator import itemgetter

import numpy as np

from market_engine.intake.limits import MOST_SERIES, MOST_SERIES_VALUES
from market_engine.intake.problems import Problems, did_you_mean, listed
from market_engine.intake.tables.numbers import COMMA, POINT, both_readings, is_number, parse_number
from market_engine.intake.tables.sheet import Row, folded
from market_engine.intake.timeseries.columns import UNIT_IN_CELL, TimeColumns
from market_engine.intake.timeseries.forms import Floats, Ints
from market_engine.intake.timeseries.layout import Layout
from market_engine.intake.timeseries.stamps import Stamps
from market_engine.market.validation.values import shown

MOST_ROWS_NAMED = 20
MARKS = ("point", "comma")
_NO_VALUE = {"", "na", "nan", "nd", "ne", "nv", "nil", "null", "none", "missing", "nodata", "ka", "x"}
_PLAIN_NUMBER = re.compile(r"(-?[0-9]+)(?:([.,])([0-9]+))?")


class Scan:
    """By record: its number in `rows`, its `times` among the `stamps`, its `series` among the `keys`."""

    def __init__(
        self, layout: Layout, times: TimeColumns, columns: list[int], local_zone: tzinfo, problems: Problems
    ) -> None:
        self.local_zone = local_zone
        self.layout, self.columns, self.problems, self.stamps = layout, columns, problems, Stamps(times)
        self.rows, self.times, self.series = array("i"), array("i"), array("i")
        self.keys: dict[tuple[str, ...], int] = defaultdict(count().__next__)
        self.unit_cells: set[str] = set()
        self.warnings: list[str] = []
        self._readings = array("d")
        self._unselected: list[str] = []

    def read(self, filters: dict[int, str], keys: list[int], unit_column: int | None) -> None:
        """A column of -1 is one that the file lacks."""
        key_of, stamps, skipped = itemgetter(*keys, -1), self.stamps, []
        date, clock, day = stamps.columns.date, stamps.columns.clock, ""
        for number, cells in self._selected_rows(filters):
            stamp = stamps.number(*stamps.cells(cells))
            # Merged cells give the date on a day's first row only.
            if (
                stamp < 0
                and clock is not None
                and not cells[date].strip()
                and cells[clock].strip()[:1].isdigit()
            ):
                stamp = stamps.number(day, *stamps.cells(cells)[1:])
            if stamp < 0:
                # Notes and totals are passed over, but not a value whose date is mistyped.
                if is_number(cells[self.columns[0]]) and cells[date].strip()[:1].isdigit():
                    self.add_problem(f"{shown(cells[date].strip())} is not a date", number)
                elif is_number(cells[self.columns[0]]):
                    skipped.append(number)
                continue
            day = cells[date].strip() or day
            self.rows.append(number)
            self.times.append(stamp)
            self.series.append(self.keys[key_of(cells)])
            for column in self.columns:
                self._readings.extend(self._read_value(cells[column]))
            if unit_column is not None and len(self.unit_cells) < 100:
                self.unit_cells.add(cells[unit_column])
            if len(self._readings) > 2 * MOST_SERIES_VALUES or len(self.keys) > MOST_SERIES:
                self.problems.refuse(
                    f"is past the limit of {MOST_SERIES_VALUES:,} values or {MOST_SERIES:,} series"
                )
        stamps.number.cache_clear()
        if skipped:
            self.warnings.append(f"skipped rows that hold a number but no time: {listed(skipped)}")
        self.problems.raise_any()

    def add_problem(self, cause: str, number: int) -> None:
        self.problems.add(cause, f"row {number}")
        if len(self.problems.messages) >= MOST_ROWS_NAMED:
            self.problems.refuse(f"stopped after {MOST_ROWS_NAMED} such rows")

    def report(self, records: Ints, cause: Callable[[int], str], problems: Problems) -> None:
        """Name the first of these records, and count the others."""
        for record in records[:MOST_ROWS_NAMED]:
            problems.add(cause(int(record)), f"row {self.rows[record]}")
        if len(records) > MOST_ROWS_NAMED:
            problems.add(f"and {len(records) - MOST_ROWS_NAMED:,} more rows like these")

    def cells_of(self, records: Iterable[int]) -> dict[int, list[str]]:
        """Texts are not kept, so a message that quotes some reads the file again."""
        wanted, found = {self.rows[record]: record for record in records}, {}
        rows = self.layout.sheet.rows()
        # A reshaped row gives several records, which come in order.
        firsts = {number: self.rows.index(number) for number in wanted}
        last = max(wanted, default=0)
        for number, cells in rows:
            if number > last:
                break
            if number in firsts:
                found[firsts[number]] = cells + [""] * len(self.layout.labels)
                firsts[number] += 1
        return found

    def time_text(self, record: int) -> str:
        return self.stamps.text(self.times[record])

    def values(self, decimal: str | None, beside: list[list[str]]) -> tuple[Floats, str]:
        """By record and column, and the decimal mark. NaN is no value, and infinity is no number."""
        readings, self._readings = np.frombuffer(self._readings).reshape(-1, 2), array("d")
        mark = decimal or self._decimal_mark(readings, [self._unselected, *beside])
        return readings[:, MARKS.index(mark)].reshape(len(self.rows), -1) + 0.0, mark

    def _selected_rows(self, filters: dict[int, str]) -> Iterator[Row]:
        """Each has a cell for every column, and an empty one after them."""
        layout, width, date = self.layout, len(self.layout.labels), self.stamps.columns.date
        wanted = [(i, value.strip().casefold()) for i, value in filters.items()]
        others: dict[int, dict[str, None]] = {i: {} for i in filters}
        time_label, column = folded(layout.header[date]), self.columns[0]
        for number, cells in layout.sheet.rows():
            if number < layout.first_row:
                continue
            if len(cells) > width and layout.sheet.delimiter == "," and is_number(cells[width]):
                cause = (
                    f"has {len(cells)} cells for {width} columns; a number with a comma in it needs quotes"
                )
                self.add_problem(cause, number)
            cells = cells[:width] + [""] * max(width + 1 - len(cells), 1)
            is_header = time_label and cells[date][:1] > "9" and folded(cells[date]) == time_label
            # Joined files repeat their header. Another header starts a table of something else.
            if is_header and folded(cells[column]) != folded(layout.header[column]):
                self.warnings.append(f"another table starts at row {number}, and was not read")
                break
            for i, value in wanted:
                if cells[i].strip().casefold() != value:
                    if len(others[i]) < 1000:
                        others[i][cells[i].strip()] = None
                    if len(self._unselected) < 10_000:
                        self._unselected.append(cells[column])
                    break
            else:
                yield number, cells
        if filters and not self.rows:
            i = next((i for i in reversed(filters) if others[i]), next(iter(filters)))
            hint, found = did_you_mean(filters[i], others[i]) or ".", listed(map(shown, others[i]), 30)
            self.problems.refuse(
                f"no row has {shown(filters[i])} under {shown(layout.labels[i])}{hint} It holds {found}"
            )

    def _read_value(self, text: str) -> tuple[float, float]:
        if unit := not text[-1:].isdigit() and UNIT_IN_CELL.search(text):
            self.unit_cells.add(unit[1] or "")
        return _readings_of(text)

    def _decimal_mark(self, readings: Floats, beside: list[list[str]]) -> str:
        """The cells that have one reading decide. Failing those, the sizes do, and then the other columns."""
        point, comma = np.abs(readings.T)
        is_doubtful = np.isfinite(point) & np.isfinite(comma) & (point != comma)
        if self.layout.sheet.delimiter == ",":
            is_doubtful &= point > comma  # Between commas, a point is decimal.
        mark = _evident_mark(readings) or (None if is_doubtful.any() else "point") or _mark_by_size(readings)
        others = [np.array([*map(_readings_of, cells)]).reshape(-1, 2) for cells in ([] if mark else beside)]
        with_unselected = (_mark_by_size(np.concatenate([readings, cells])) for cells in others[:1])
        for found in filter(
            None, chain([mark], map(_evident_mark, others), with_unselected, map(_mark_by_size, others))
        ):
            return found
        record, column = divmod(int(is_doubtful.argmax()), len(self.columns))
        text = UNIT_IN_CELL.sub("", self.cells_of([record])[record][self.columns[column]]).strip()
        raise self.problems.refusal(
            f"{shown(text)} could be {both_readings(text)}, and no other number in the file says which; "
            "give --decimal point for the first, or --decimal comma for the second",
            f"row {self.rows[record]}",
        )


def _readings_of(text: str) -> tuple[float, float]:
    """A cell's value if the decimal mark is a point, and if it is a comma."""
    if type(text) is str and (plain := _PLAIN_NUMBER.fullmatch(text)):
        whole, mark, decimals = plain.groups("")
        value = grouped = float(f"{whole}.{decimals}")
        if mark:
            could_group = len(decimals) == 3 and 1 <= abs(value) < 1000 and whole.lstrip("-")[0] != "0"
            grouped = float(whole + decimals) if could_group else math.inf
        return (grouped, value) if mark == COMMA else (value, grouped)
    bare = UNIT_IN_CELL.sub("", text) if UNIT_IN_CELL.search(text) else text
    point, comma = parse_number(bare, POINT), parse_number(bare, COMMA)
    is_empty = text.strip().startswith("#") or (folded(text) in _NO_VALUE and "∞" not in text)
    other = math.nan if is_empty else math.inf
    return other if point is None else point, other if comma is None else comma


def _evident_mark(readings: Floats) -> str | None:
    is_read = np.isfinite(readings)
    votes = np.count_nonzero(is_read & ~is_read[:, ::-1], axis=0)
    return MARKS[votes.argmax()] if votes.any() else None


def _mark_by_size(readings: Floats) -> str | None:
    """Beside 987, `1,034` is a thousand and not one: the right reading keeps a column's sizes together."""
    readings = np.abs(readings[np.isfinite(readings).all(axis=1) & readings.all(axis=1)])
    is_plain = readings[:, 0] == readings[:, 1]
    plain, doubtful = readings[is_plain, 0], readings[~is_plain]
    if not len(plain) or not len(doubtful):
        return None
    # Whoever writes 420 with no decimals does not write 14 as 14,000.
    if plain.max() < 1000 and (doubtful.max(axis=1) % 10 == 0).any():
        return MARKS[doubtful[0].argmax()]
    ratios = np.median(doubtful, axis=0) / np.median(plain)
    return next((mark for mark, ratio in zip(MARKS, ratios, strict=True) if 1 / 20 < ratio < 20), None)
