"""The load column's cells as numbers."""

import math
import re
from collections.abc import Iterable
from statistics import median
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_engine.intake.tables.numbers import (
    COMMA,
    POINT,
    both_readings,
    doubtful_number,
    evident_mark,
    is_ambiguous,
    is_number,
    parse_number,
)
from market_engine.intake.tables.sheet import StoredNumber, folded
from market_engine.market.validation.values import shown

if TYPE_CHECKING:
    from market_engine.intake.demand.scan import Scan

Floats: TypeAlias = NDArray[np.float64]

MARKS = {"point": POINT, "comma": COMMA}
_NO_VALUE = {"", "na", "nan", "nd", "ne", "nv", "nil", "null", "none", "missing", "nodata", "ka", "x"}
_WHOLE = re.compile(r" *-?[0-9]+ *")
_UNIT_AFTER = re.compile(r"(?i)(?<=\d)\s*(万?[kmg]wh?)\s*$")


def without_unit(cell: str) -> str:
    return _UNIT_AFTER.sub("", cell) if cell[-1:] in ("W", "h", "w", "H") else cell


def read_values(scan: "Scan", other_columns: list[list[str]], decimal: str | None) -> Floats:
    """NaN stands for a row with no value. The scan gives up its texts, which take much of the memory."""
    texts, scan.values = scan.values, []
    for index, text in enumerate(texts):
        if (bare := without_unit(text)) is not text:
            texts[index] = bare
            scan.unit_cells.add(text[len(bare) :])
    mark = MARKS[decimal] if decimal else _decimal_mark(scan, texts, other_columns)
    values = np.fromiter((_value(text, mark) for text in texts), np.float64, len(texts))
    label = shown(scan.layout.labels[scan.column])

    def cause(index: int) -> str:
        text = shown(texts[index].strip())
        if is_number(texts[index]) and parse_number(texts[index], mark) is None:
            usual = next(name for name in MARKS if MARKS[name] == mark)
            return f"{label} is {text}, but the file is read with a decimal {usual} (--decimal changes that)"
        if math.isinf(values[index]):
            return f"{label} is {text}, which is not a finite number; leave the cell empty if it has no value"
        return f"{label} is {text}, but demand cannot be negative; leave the cell empty if it has no value"

    scan.report(np.flatnonzero(np.isinf(values) | (values < 0)), cause, scan.problems)
    if np.isnan(values).all():
        scan.problems.refuse(f"has no values under {label}")
    return values


def _value(text: str, mark: str) -> float:
    """Infinity stands for a cell that cannot be read."""
    if text.replace(mark, "", 1).isdecimal():
        return float(text.replace(mark, POINT))
    value = parse_number(text, mark)
    if value is not None:
        return value + 0.0
    is_empty = text.strip().startswith("#") or (folded(text) in _NO_VALUE and "∞" not in text)
    return math.nan if is_empty else math.inf


def _decimal_mark(scan: "Scan", texts: list[str], other_columns: list[list[str]]) -> str:
    if mark := evident_mark(texts):
        return mark
    doubtful = doubtful_number(texts, scan.layout.sheet.delimiter)
    if doubtful is None:
        return POINT
    for mark in (
        _mark_by_size(texts),
        evident_mark(cell for cells in other_columns for cell in cells),
        *map(_mark_by_size, other_columns),
    ):
        if mark:
            return mark
    raise scan.problems.refusal(
        f"{shown(doubtful.strip())} could be {both_readings(doubtful)}, and no other number in the file says "
        "which; give --decimal point for the first, or --decimal comma for the second",
        f"row {scan.rows[texts.index(doubtful)]}",
    )


def _mark_by_size(texts: Iterable[str]) -> str | None:
    """Beside 987, `1,034` is a thousand and not one: the right reading keeps a column's sizes together."""
    distinct = set(texts)
    plain = [
        abs(float(text)) for text in distinct if isinstance(text, StoredNumber) or _WHOLE.fullmatch(text)
    ]
    doubtful = [text for text in distinct if is_ambiguous(text)]
    if not any(plain) or not doubtful:
        return None
    usual = median(filter(None, plain))
    sizes = {mark: median(abs(parse_number(text, mark) or 0) for text in doubtful) for mark in (POINT, COMMA)}
    return next((mark for mark, size in sizes.items() if usual / 20 < size < usual * 20), None)
