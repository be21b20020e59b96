"""Values as they go into CSV and JSON. Users' text stays text in a spreadsheet."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from typing import Any

from market_engine.reporting.format.text import printable

# Apostrophes already in front count too, so that taking one off always gives the text back.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_lines(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """The header and the rows as lines of CSV, each ending in a line feed."""
    # The writer quotes a carriage return only if its line ending has one.
    writer = csv.writer(_Line(), lineterminator="\r\n")
    yield writer.writerow(map(_csv_cell, columns))
    for row in rows:
        yield writer.writerow(map(_csv_cell, row))


def plain(value: Any) -> Any:
    """Convert a date, decimal or bytes to a type that JSON has."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == value.to_integral_value() else float(value)
    return value.hex() if isinstance(value, bytes | memoryview) else str(value)


class _Line:
    """Stands in for a file, so that the writer hands each line back."""

    def write(self, line: str) -> str:
        return line.removesuffix("\r\n") + "\n"


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        text = printable(value, keep="\t\r\n")
        return f"'{text}" if _FORMULA.match(text) else text
    if isinstance(value, bool):
        return "true" if value else "false"
    return value if value is None or isinstance(value, int | float) else plain(value)
