"""A folder's small tables, whose cells are read by the name of their column."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from market_engine.intake.cases.entry import Reading
from market_engine.intake.files import decoded, read_bytes
from market_engine.intake.limits import MOST_FORM_BYTES
from market_engine.intake.problems import Problems
from market_engine.intake.tables.sheet import folded
from market_engine.intake.tables.text import text_sheet
from market_engine.market.values import shown

_EMPTY = ("", "na", "nan")


def problems_of(path: Path, reading: Reading) -> Problems:
    """The problems of one of the folder's files, which are kept with the folder's."""
    problems = Problems(replace(reading.source, name=str(path)))
    problems.messages = reading.messages
    return problems


class TableRow:
    """A bad cell is reported and read as zero, so that reading goes on."""

    def __init__(self, problems: Problems, number: int, cells: dict[str, str]) -> None:
        self._problems, self._at, self._cells = problems, f"row {number}", cells

    def problem(self, cause: str) -> None:
        self._problems.add(cause, self._at)

    def text(self, column: str) -> str:
        return self._cells.get(folded(column), "")

    def has(self, column: str) -> bool:
        return self.text(column).lower() not in _EMPTY

    def number(self, column: str, default: float | None = None) -> float:
        if not self.has(column):
            if default is None:
                self.problem(f"{column} is missing")
            return default or 0.0
        try:
            value = float(self.text(column))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            self.problem(f"{column} must be a number, not {shown(self.text(column))}")
            return 0.0
        return value

    def name(self, column: str) -> str:
        """An identifier, which a spreadsheet may have saved as 101.0."""
        text = self.text(column)
        if not text:
            self.problem(f"{column} is missing")
        return text.removesuffix(".0") if text.removesuffix(".0").isdigit() else text

    def items(self, column: str) -> list[str]:
        """A cell such as "(Gas CT,Coal)"."""
        return [item.strip() for item in self.text(column).strip("()").split(",") if item.strip()]


def read_table(path: Path, reading: Reading, *required: str) -> list[TableRow]:
    """The rows of a table with these columns. One that is missing has none."""
    return list(_rows(problems_of(path, reading), required)) if path.exists() else []


def _rows(problems: Problems, required: tuple[str, ...]) -> Iterator[TableRow]:
    rows = text_sheet(decoded(read_bytes(problems, MOST_FORM_BYTES), problems).encode(), problems).rows()
    header = [folded(label) for label in next(rows, (0, []))[1]]
    if lacking := [column for column in required if folded(column) not in header]:
        problems.refuse(f"lacks the column {', '.join(map(shown, lacking))}")
    for number, cells in rows:
        yield TableRow(problems, number, dict(zip(header, map(str.strip, cells), strict=False)))


def by_name(rows: list[TableRow], column: str) -> dict[str, TableRow]:
    found: dict[str, TableRow] = {}
    for row in rows:
        if found.setdefault(name := row.name(column), row) is not row:
            row.problem(f"{column} {shown(name)} is there twice")
    return found
