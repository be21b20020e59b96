"""The files of time series that `timeseries_pointers.csv` points to."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.rts_gmlc.tables import TableRow, problems_of
from market_engine.intake.files import in_utf8, read_bytes
from market_engine.intake.limits import MOST_SERIES_BYTES
from market_engine.intake.problems import did_you_mean
from market_engine.market.calendar import each_day
from market_engine.market.values import shown

Values = NDArray[np.float64]

_BYTES_AT_ONCE = 1 << 18
_DATE_BYTES = 16


def pointed_file(folder: Path, pointer: TableRow) -> Path | None:
    """The file of a pointer. Letter case need not match, as it does not in RTS-GMLC itself."""
    path = folder
    for part in pointer.text("Data File").replace("\\", "/").split("/"):
        if not (path / part).exists() and path.is_dir():
            part = next(
                (each.name for each in sorted(path.iterdir()) if each.name.lower() == part.lower()), part
            )
        path /= part
    if not path.is_file():
        pointer.problem(f"points to {shown(pointer.text('Data File'))}, which is not there")
        return None
    return path


class SeriesTableFile:
    """Year, Month and Day, and then either Period and a column for each object, or a column for each period.

    Only the rows from `first` to `last` are read.
    """

    def __init__(self, path: Path, reading: Reading, periods: int, first: date, last: date) -> None:
        self._problems = problems = problems_of(path, reading)
        self._name, self._periods, self._first = path.name, periods, first
        data = in_utf8(read_bytes(problems, MOST_SERIES_BYTES), problems)
        runs = _runs_of_rows(data if b"\n" in data else data.replace(b"\r", b"\n"))
        header = next(runs)[1]
        labels = [label.strip(' "') for label in header.rstrip(", ").split(",")]
        if [label.lower() for label in labels[:3]] != ["year", "month", "day"] or len(labels) < 4:
            problems.refuse("must begin with the columns Year, Month and Day", "row 1")
        self._is_across = labels[3].lower() != "period"
        self._labels = labels[3:]
        if self._is_across and self._labels != [str(number + 1) for number in range(periods)]:
            problems.refuse(f"needs a column Period, or else a column for each of {periods} periods", "row 1")
        numbers, days, texts = self._rows_between(runs, first, last)
        cells = self._numbers(numbers, texts)
        if self._is_across:
            places = (np.array(days, dtype=int)[:, None] * periods + np.arange(periods)).ravel()
            rows, cells = np.repeat(numbers, periods), cells.reshape(-1, 1)
        else:
            rows, period = np.array(numbers, dtype=int), cells[:, 0]
            for k in np.flatnonzero((period < 1) | (period > periods) | (period % 1 != 0))[:1]:
                problems.refuse(f"Period is {period[k]:g}, but a day has {periods}", f"row {rows[k]}")
            places = np.array(days, dtype=int) * periods + period.astype(int) - 1
        order = np.argsort(places, kind="stable")
        for k in order[1:][np.diff(places[order]) == 0][:1]:
            problems.refuse(f"has {self._when(places[k])} twice", f"row {rows[k]}")
        self._cells, self._rows = cells[order], rows[order]
        self.whole_periods = int((places[order] == np.arange(len(order))).sum())
        """How many periods follow from the first day on, before any gap."""

    def require(self, days: int) -> None:
        if self.whole_periods < days * self._periods:
            self._problems.add(f"has a gap: it lacks {self._when(self.whole_periods)}")

    def values(self, pointer: TableRow, days: int, may_be_negative: bool) -> Values:
        name, column = pointer.name("Object"), 0
        if not self._is_across and name not in self._labels[1:]:
            pointer.problem(f"{self._name} has no column {shown(name)}{did_you_mean(name, self._labels[1:])}")
        elif not self._is_across:
            column = self._labels.index(name, 1)
        values = self._cells[: days * self._periods, column]
        for k in () if may_be_negative else np.flatnonzero(values < 0)[:1]:
            self._problems.add(f"{name} is {values[k]:g}, but cannot be negative", f"row {self._rows[k]}")
        return values

    def _when(self, place: int | np.integer) -> str:
        day, period = divmod(int(place), self._periods)
        return f"period {period + 1} of {date.fromordinal(self._first.toordinal() + day)}"

    def _rows_between(
        self, runs: Iterator[tuple[int, str, memoryview]], first: date, last: date
    ) -> tuple[list[int], list[int], list[str]]:
        """Each row's number, its day counted from the first, and its text after the date."""
        wanted = {day: number for number, day in enumerate(each_day(first, last))}
        numbers, days, texts = list[int](), list[int](), list[str]()
        for number, line, rows in runs:
            if not line.strip(", \t"):
                continue
            parts = line.split(",", 3)[:3]
            prefix = ",".join(parts) + ","
            try:
                day = wanted.get(date(*(int(part.strip(' "')) for part in parts)))
            except (TypeError, ValueError, OverflowError):
                self._problems.refuse(f"{shown(prefix[:-1])} is no year, month and day", f"row {number}")
            if day is not None:
                own = [row[len(prefix) :].rstrip("\r") or "," for row in str(rows, "utf-8").split("\n")]
                numbers += range(number, number + len(own))
                days += [day] * len(own)
                texts += own
        return numbers, days, texts

    def _numbers(self, numbers: list[int], texts: list[str]) -> Values:
        columns = range(len(self._labels))

        def parsed(rows: list[str], which: range) -> Values | None:
            try:
                cells = np.loadtxt(rows, delimiter=",", usecols=which, ndmin=2, comments=None, quotechar='"')
            except ValueError:
                return None
            return cells if np.isfinite(cells).all() and len(cells) == len(rows) else None

        if not texts:
            return np.zeros((0, len(columns)))
        if (cells := parsed(texts, columns)) is not None:
            return cells
        low, high = 0, len(texts)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if parsed(texts[low:middle], columns) is None else (middle, high)
        bad = next((k for k in columns if parsed([texts[low]], range(k, k + 1)) is None), 0)
        cell = [*texts[low].split(","), *[""] * bad][bad].strip()
        cause = f"must be a number, not {shown(cell)}" if cell else "is empty, which leaves a gap"
        raise self._problems.refusal(f"column {shown(self._labels[bad])} {cause}", f"row {numbers[low]}")


def _runs_of_rows(data: bytes) -> Iterator[tuple[int, str, memoryview]]:
    """Each run of rows that have the same three cells first: its first row's number and text, and all of it.

    The header is a run of its own. Rows are compared as arrays, since a year has 100,000 of them.
    """
    codes, view = np.frombuffer(data.ljust(_DATE_BYTES), np.uint8), memoryview(data)
    blocks = range(0, len(data), _BYTES_AT_ONCE)
    feeds = (at + np.flatnonzero(codes[at : at + _BYTES_AT_ONCE] == ord("\n")) for at in blocks)
    starts = np.concatenate([[-1], *feeds, [len(data)]]) + 1
    windows = sliding_window_view(codes, _DATE_BYTES).view(f"V{_DATE_BYTES}")
    heads = windows[starts[starts < len(windows)]].view(np.uint8).T.copy()
    differs = np.isin(heads[0, 1:], list(b", \t"), kind="table")  # such a row may be blank, or only begin so
    commas = np.zeros(len(differs), np.uint8)
    for place in heads:
        differs |= (commas < 3) & ((place[1:] != place[:-1]) | (place[1:] == ord("\n")))
        commas += place[1:] == ord(",")
    goes_on = np.zeros(len(starts), bool)
    goes_on[2 : len(differs) + 1] = (~differs & (commas >= 3))[1:]
    firsts = np.flatnonzero(~goes_on)
    places = (firsts[:-1] + 1, starts[firsts[:-1]], starts[firsts[:-1] + 1] - 1, starts[firsts[1:]] - 1)
    for number, start, line_end, end in zip(*(own.tolist() for own in places), strict=True):
        yield number, data[start:line_end].decode().rstrip("\r"), view[start:end]
