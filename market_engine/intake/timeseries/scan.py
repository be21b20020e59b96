"""One pass over a table's rows, which keeps a few numbers for each: its time, its series and its values."""

import math
import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count, islice, starmap
from operator import itemgetter
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from market_engine.intake.limits import MOST_SERIES, MOST_SERIES_VALUES
from market_engine.intake.problems import Problems, did_you_mean, listed, quoted
from market_engine.intake.tables.cells import Name
from market_engine.intake.tables.number_arrays import MARKS, decimal_mark, readings_of
from market_engine.intake.tables.numbers import both_readings, is_number
from market_engine.intake.tables.sheet import Row
from market_engine.intake.timeseries.forms import Floats, Ints
from market_engine.intake.timeseries.notation import split_date
from market_engine.intake.timeseries.stamps import Stamps
from market_engine.intake.timeseries.table import UNIT_IN_CELL, SeriesTable, holds_numbers
from market_engine.market.remedies import Option
from market_engine.market.values import name_problems, shown

MOST_ROWS_NAMED = 20
_CELLS_AT_ONCE = 2_000
"""Larger batches live long enough to keep the garbage collector busy."""


class Records(NamedTuple):
    """The records of one series, in the file's order. NaN is no value."""

    key: dict[str, str]
    place: str
    column: int
    numbers: Ints
    values: Floats


class Scan:
    """Reads a table's rows into arrays, with an entry for each record.

    `rows` has its row number, `times` its index in `stamps`, and `parts` which term it is, if rows are
    summed.
    """

    def __init__(self, table: SeriesTable) -> None:
        self.table, self.problems, self.stamps = table, table.request.problems, Stamps(table.times)
        self.rows, self.times, self._series, self._readings = array("i"), array("i"), array("i"), array("d")
        self.unit_cells: set[str] = set()
        self.warnings: list[str] = []
        self._keys: dict[tuple[str, ...], int] = defaultdict(count().__next__)
        self._unselected: list[str] = []
        self._skipped: list[int] = []
        self._day, self._unit_columns, self._strays = "", table.unit_columns(), 0
        self._summed, self.parts = [i for i, values in table.filters.items() if len(values) > 1], array("q")

    def read(self) -> list[Records]:
        rows = self._selected_rows()
        while batch := list(islice(rows, 1 + _CELLS_AT_ONCE // len(self.table.layout.labels))):
            self._add(batch)
        self.stamps.number.cache_clear()
        if self._skipped:
            self.warnings.append(f"skipped rows that hold a number but no time: {listed(self._skipped)}")
        self.problems.raise_any()
        found = list(self._by_series(self._values()))
        if len({tuple(records.key.values()) for records in found}) < len(found):
            self.problems.add(f"has two columns for one {self.table.request.form.keys[0]}")
        self.problems.raise_any()
        self.warnings += islice(_likely_typos(found), MOST_ROWS_NAMED)
        return found

    def report(self, records: Ints, cause: Callable[[int], str], problems: Problems) -> None:
        """Name the first of these records, and count the others."""
        for record in records[:MOST_ROWS_NAMED]:
            problems.add(cause(int(record)), f"row {self.rows[record]}")
        if len(records) > MOST_ROWS_NAMED:
            problems.add(f"and {len(records) - MOST_ROWS_NAMED:,} more rows like these")

    def cells_of(self, records: Ints) -> dict[int, list[str]]:
        """These records' cells, read from the file again, for a message that quotes them."""
        # A reshaped row gives several records, which come in order.
        firsts, found = {self.rows[i]: self.rows.index(self.rows[i]) for i in records}, {}
        for number, cells in self.table.layout.sheet.rows():
            if number > max(firsts, default=0):
                break
            if number in firsts:
                found[firsts[number]] = cells + [""] * len(self.table.layout.labels)
                firsts[number] += 1
        return found

    def time_text(self, record: int) -> str:
        return self.stamps.text(self.times[record])

    def _selected_rows(self) -> Iterator[Row]:
        """The rows that pass the filters, padded. A last empty cell stands for any column numbered -1."""
        layout, column, width = self.table.layout, self.table.values[0], len(self.table.layout.labels)
        filters = {i: {value.casefold() for value in values} for i, values in self.table.filters.items()}
        seen: dict[int, dict[str, None]] = {i: {} for i in filters}
        for number, cells in layout.sheet.rows():
            if number < layout.first_row:
                continue
            if len(cells) != width:
                if len(cells) > width and layout.sheet.delimiter == "," and is_number(cells[width]):
                    cause = f"has {len(cells)} cells for {width} columns"
                    self.problems.add(f"{cause}; a number with a comma in it needs quotes", f"row {number}")
                cells = cells + [""] * (width - len(cells))
            for i, wanted in filters.items():
                cell = cells[i].strip()
                if (is_wanted := cell.casefold() in wanted) or len(seen[i]) < 10_000:
                    seen[i][cell] = None
                if not is_wanted:
                    self._unselected += cells[column : column + 1] if len(self._unselected) < 10_000 else ()
                    break
            else:
                yield number, [*cells, ""]
        for i, values in self.table.filters.items():
            for value in (value for value in values if value.casefold() not in map(str.casefold, seen[i])):
                cause = f"no row has {shown(value)} under {shown(layout.labels[i])}"
                self.problems.refuse(
                    f"{cause}{did_you_mean(value, seen[i]) or '.'} It holds {quoted(seen[i], 30)}"
                )

    def _add(self, batch: list[Row]) -> None:
        """Add a batch of rows a column at a time, so that most of the looping is done in C."""
        table, stamps = self.table, self.stamps
        times = list(starmap(stamps.number, map(stamps.cells, map(itemgetter(1), batch))))
        if min(times) < 0:
            times = [self._stamp_of(*row) for row in batch]
            batch = [row for row, stamp in zip(batch, times, strict=True) if stamp >= 0]
        else:
            self._day = batch[-1][1][table.times.date]
        rows = [cells for _, cells in batch]
        self.rows.extend(map(itemgetter(0), batch))
        self.times.extend(stamp for stamp in times if stamp >= 0)
        self._series.extend(map(self._keys.__getitem__, map(itemgetter(*table.keys, -1), rows)))
        if self._summed:
            self.parts.extend(
                hash(tuple(cells[i].strip().casefold() for i in self._summed)) for cells in rows
            )
        texts = [cells[column] for cells in rows for column in table.values]
        if re.search("[^-0-9.,]", "".join(texts)):
            self.unit_cells.update(unit[0].strip() for unit in map(UNIT_IN_CELL.search, texts) if unit)
            texts = [UNIT_IN_CELL.sub("", text) if UNIT_IN_CELL.search(text) else text for text in texts]
        self._readings.frombytes(readings_of(texts).tobytes())
        if len(self.unit_cells) < 10_000:
            self.unit_cells.update(cells[i] for i in self._unit_columns for cells in rows)
        if len(self._readings) > 2 * MOST_SERIES_VALUES or len(self._keys) > MOST_SERIES:
            self.problems.refuse(
                f"is past the limit of {MOST_SERIES_VALUES:,} values or {MOST_SERIES:,} series"
            )

    def _stamp_of(self, number: int, cells: list[str]) -> int:
        date, clock, *others = self.stamps.cells(cells)
        # Merged cells give the date on a day's first row only.
        date = self._day if not date.strip() and clock.strip()[:1].isdigit() else date
        stamp = self.stamps.number(date, clock, *others)
        if stamp >= 0:
            self._day = date
        # Notes and totals are passed over, but not a value whose date is mistyped.
        elif is_number(cells[self.table.values[0]]) and date.strip()[:1].isdigit():
            self.problems.add(f"{shown(date.strip())} is not a date", f"row {number}")
        elif is_number(cells[self.table.values[0]]):
            self._skipped.append(number)
        # One or two such rows may be a summary, such as the peak and its time.
        if stamp < 0 and any(map(split_date, cells)) and any(map(is_number, cells)):
            self._strays += 1
            if self._strays > 2:
                cause = f"has its date outside the column of dates: {quoted(filter(None, cells))}"
                self.problems.refuse(f"{cause}; a second table needs a header", f"row {number}")
        return stamp

    def _values(self) -> Floats:
        """The values, by record and column. Refuses those that are not numbers, or wrongly negative."""
        layout, columns, (form, options, *_) = self.table.layout, self.table.values, self.table.request
        readings, self._readings = np.frombuffer(self._readings).reshape(-1, 2), array("d")
        beside = filter(holds_numbers, (layout.sample[i] for i in self.table.others))
        mark = options.decimal or decimal_mark(readings, layout.sheet.delimiter, self._unselected, beside)
        values = readings[:, MARKS.index(mark or "point")].reshape(-1, len(columns)) + 0.0
        is_wrong = np.isinf(values) | ((values < 0) & (not form.is_signed))
        if not mark:
            is_wrong = (np.abs(readings[:, 0] - readings[:, 1]) > 0).reshape(values.shape)
        wrong = np.flatnonzero(is_wrong.any(axis=1))[: None if mark else 1]
        cells = self.cells_of(wrong[:MOST_ROWS_NAMED])

        def cause(record: int) -> str:
            at = int(is_wrong[record].argmax())
            text = UNIT_IN_CELL.sub("", cells[record][columns[at]]).strip()
            said, advice = f"{shown(layout.labels[columns[at]])} is {shown(text)}", "leave the cell empty"
            if not mark:
                return (
                    f"{shown(text)} could be {both_readings(text)}, and no other number in the file says"
                    f" which; give {Option('decimal', 'point')} for the first, or"
                    f" {Option('decimal', 'comma')} for the second"
                )
            if math.isfinite(values[record, at]):
                return f"{said}, but {form.noun} cannot be negative; {advice} if it has no value"
            if is_number(text) and re.search("[.,]", text):
                return (
                    f"{said}, but the file is read with a decimal {mark} ({Option('decimal')} changes that)"
                )
            return f"{said}, which is not a finite number; {advice} if it has no value"

        self.report(wrong, cause, self.problems)
        if np.isnan(values).all():
            self.problems.add(f"has no values under {quoted(layout.labels[i] for i in columns)}")
        self.problems.raise_any()
        return values

    def _by_series(self, values: Floats) -> Iterator[Records]:
        table, form, name = self.table, self.table.request.form, Name().read
        known: dict[tuple[str, ...], int] = {}
        tidied = (tuple(name(cell.strip(), "") for cell in cells[:-1]) for cells in self._keys)
        series = np.array([known.setdefault(names, len(known)) for names in tidied], np.int32)[self._series]
        groups = np.split(np.argsort(series, kind="stable"), np.cumsum(np.bincount(series))[:-1])
        for names, numbers in zip(known, groups, strict=True):
            for at, column in enumerate(table.values):
                key, place = dict(zip(form.keys, names, strict=True)), f"row {self.rows[numbers[0]]}"
                if table.is_across:
                    key[form.keys[0]] = name(table.name_and_unit(column)[0], "")
                    place = f"column {shown(table.layout.header[column])}"
                for cause in name_problems(
                    SimpleNamespace(**key), *(k for k in key if key[k] or k in form.required)
                ):
                    self.problems.add(cause, place)
                yield Records(key, place, column, numbers, values[numbers, at])


def _likely_typos(found: list[Records]) -> Iterator[str]:
    firsts: dict[tuple[str, str], str] = {}
    for records in found:
        for key, name in records.key.items():
            first = firsts.setdefault((key, unicodedata.normalize("NFKC", name).casefold().rstrip(".")), name)
            if first != name:
                yield f"{records.place}: {key} {shown(name)} is much like {shown(first)}, but was kept apart"
