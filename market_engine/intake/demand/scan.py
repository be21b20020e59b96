"""One pass over a load file's rows, keeping only their times and values.

Dates and times of day repeat, so each is kept once and the rows hold its number.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_engine.intake.demand.dates import DATE, split_date
from market_engine.intake.demand.layout import Layout
from market_engine.intake.demand.time_columns import TimeColumns
from market_engine.intake.limits import MOST_DEMAND_ROWS
from market_engine.intake.problems import Problems, did_you_mean, listed
from market_engine.intake.tables.numbers import is_number
from market_engine.intake.tables.sheet import folded
from market_engine.market.validation.values import shown

Ints: TypeAlias = NDArray[np.int64]
MOST_ROWS_NAMED = 20


class Coded:
    """A column of values that repeat."""

    def __init__(self) -> None:
        self._numbers: defaultdict[Any, int] = defaultdict(count().__next__)
        self._codes = array("q")

    def append(self, value: Any) -> None:
        self._codes.append(self._numbers[value])

    @property
    def distinct(self) -> list[Any]:
        return list(self._numbers)

    @property
    def codes(self) -> Ints:
        return np.frombuffer(self._codes, np.int64)

    def spread(self, by_distinct: list[Any]) -> Ints:
        """For each row, the number given for its value."""
        return np.array(by_distinct, np.int64)[self.codes]


class Scan:
    """`clocks` holds tuples of cells: the time, the minute or part of the hour, the zone, the repeat flag."""

    def __init__(self, layout: Layout, times: TimeColumns, column: int, problems: Problems) -> None:
        self.layout, self.times, self.column, self.problems = layout, times, column, problems
        self.rows = array("q")
        self.values: list[str] = []
        self.dates, self.clocks, self.end_dates, self.end_clocks = Coded(), Coded(), Coded(), Coded()
        self.unit_cells: set[str] = set()
        self.warnings: list[str] = []
        self._skipped: list[int] = []

    def read(self, filters: dict[int, str], unit_column: int | None) -> None:
        times, day = self.times, None
        extras = (times.part if times.minute is None else times.minute, times.zone, times.repeat)
        has_extras = extras != (None, None, None)
        for number, cells in self._selected_rows(filters):
            split = split_date(cells[times.date])
            # Merged cells give the date on a day's first row only.
            if split is None and day and times.clock is not None and self._continues_day(cells):
                split = day, ""
            if split is None:
                self._skip(number, cells)
                continue
            day, clock = split
            if times.has_two_dates:
                clock = self._take_end_from(clock)
            elif times.end:
                self._take_end(cells, times.end)
            clock = clock if times.clock is None else cells[times.clock]
            self.clocks.append(
                (clock, *("" if i is None else cells[i] for i in extras))
                if has_extras
                else (clock, "", "", "")
            )
            self.dates.append(day)
            self.rows.append(number)
            self.values.append(cells[self.column])
            if unit_column is not None:
                self.unit_cells.add(cells[unit_column])
        if self._skipped:
            self.warnings.append(f"skipped rows that hold a number but no time: {listed(self._skipped)}")
        self.problems.raise_any()

    def report(self, indexes: Ints, cause: Callable[[int], str], problems: Problems) -> None:
        """Name the first of these rows, and count the others."""
        for index in indexes[:MOST_ROWS_NAMED]:
            problems.add(cause(int(index)), f"row {self.rows[index]}")
        if len(indexes) > MOST_ROWS_NAMED:
            problems.add(f"and {len(indexes) - MOST_ROWS_NAMED:,} more rows like these")

    def time_text(self, index: int) -> str:
        clock, within_hour, *_ = self.clocks.distinct[self.clocks.codes[index]]
        day = self.dates.distinct[self.dates.codes[index]]
        joined = f"{day}{clock}" if self.times.clock is None else f"{day} {clock} {within_hour}"
        return shown(joined.strip())

    def _selected_rows(self, filters: dict[int, str]) -> Iterator[tuple[int, list[str]]]:
        layout, width = self.layout, len(self.layout.labels)
        wanted = [(i, value.strip().casefold()) for i, value in filters.items()]
        others: dict[int, dict[str, None]] = {i: {} for i in filters}
        time_label = folded(layout.header[self.times.date])
        for number, cells in layout.sheet.rows():
            if number < layout.first_row:
                continue
            if len(cells) != width:
                cells = self._fitted(number, cells, width)
            first = cells[self.times.date]
            if (
                time_label
                and not first[-1:].isdigit()
                and folded(first) == time_label
                and self._is_new_table(number, cells)
            ):
                break
            unmet = (
                next((i for i, value in wanted if cells[i].strip().casefold() != value), None)
                if wanted
                else None
            )
            if unmet is None:
                yield number, cells
            elif len(others[unmet]) < 1000:
                others[unmet][cells[unmet].strip()] = None
            if len(self.rows) > MOST_DEMAND_ROWS:
                self.problems.refuse(f"has more than the limit of {MOST_DEMAND_ROWS:,} records")
        if filters and not self.rows:
            i = next((i for i in reversed(filters) if others[i]), next(iter(filters)))
            hint = did_you_mean(filters[i], others[i]) or "."
            found = listed(map(shown, others[i]), 30)
            self.problems.refuse(
                f"no row has {shown(filters[i])} under {shown(layout.labels[i])}{hint} It holds {found}"
            )

    def _fitted(self, number: int, cells: list[str], width: int) -> list[str]:
        if len(cells) > width and self.layout.sheet.delimiter == "," and is_number(cells[width]):
            cause = f"has {len(cells)} cells for {width} columns; a number with a comma in it needs quotes"
            self._add_problem(cause, number)
        return cells[:width] + [""] * (width - len(cells))

    def _is_new_table(self, number: int, cells: list[str]) -> bool:
        """Joined files repeat their header. Another header starts a table of something else."""
        if folded(cells[self.column]) == folded(self.layout.header[self.column]):
            return False
        self.warnings.append(f"another table starts at row {number}, and was not read")
        return True

    def _continues_day(self, cells: list[str]) -> bool:
        return not cells[self.times.date].strip() and cells[self.times.own[1]].strip()[:1].isdigit()

    def _skip(self, number: int, cells: list[str]) -> None:
        """Notes and totals are passed over, but not a value whose date is mistyped."""
        time = cells[self.times.date].strip()
        if is_number(cells[self.column]) and time[:1].isdigit():
            self._add_problem(f"{shown(time)} is not a date", number)
        elif is_number(cells[self.column]):
            self._skipped.append(number)

    def _add_problem(self, cause: str, number: int) -> None:
        self.problems.add(cause, f"row {number}")
        if len(self.problems.messages) >= MOST_ROWS_NAMED:
            self.problems.refuse(f"stopped after {MOST_ROWS_NAMED} such rows")

    def _take_end_from(self, rest: str) -> str:
        """Split `00:00 - 02.01.2019 01:00`, and give back the start's time."""
        match = DATE.search(rest)
        self.end_dates.append(match[0] if match else "")
        self.end_clocks.append(rest[match.end() :] if match else "?")
        return rest[: match.start()].rstrip(" -–—~/").removesuffix(" to") if match else rest

    def _take_end(self, cells: list[str], end: TimeColumns) -> None:
        day, clock = split_date(cells[end.date]) or ("", "?")
        self.end_dates.append(day if end.date != self.times.date else "")
        self.end_clocks.append(clock if end.clock is None else cells[end.clock] or "?")
