"""Millions of cells as numbers, read under both decimal marks until it is known which the file uses."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_engine.intake.tables.numbers import COMMA, POINT, parse_number
from market_engine.intake.tables.sheet import folded

Readings: TypeAlias = NDArray[np.float64]
"""A row for each cell: its value with a decimal point, and with a decimal comma."""

MARKS = ("point", "comma")
_NO_VALUE = {"", "na", "nan", "nd", "ne", "nv", "nil", "null", "none", "missing", "nodata", "ka", "x"}
_COULD_GROUP = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")


def readings_of(texts: Sequence[str]) -> Readings:
    """Each cell's value under both marks: NaN if it is empty, infinity if it is no number there."""
    joined = " ".join(texts)
    mark = COMMA if COMMA in joined else POINT
    if re.fullmatch(f"[-0-9{mark} ]+", joined) and set(map(type, texts)) == {str}:
        with suppress(ValueError):  # The usual case, bare digits with one mark, is read all at once.
            values = np.array(joined.replace(COMMA, POINT).split(" "), float).reshape(len(texts))
            could_group = np.array([*map(bool, map(_COULD_GROUP.fullmatch, texts))])
            has_mark = np.array([mark in text for text in texts])
            other = np.where(could_group, np.round(values * 1000), np.where(has_mark, math.inf, values))
            return np.column_stack([values, other] if mark == POINT else [other, values])
    return np.array([*map(_readings_of, texts)]).reshape(-1, 2)


def _readings_of(text: str) -> tuple[float, float]:
    point, comma = parse_number(text, POINT), parse_number(text, COMMA)
    is_empty = point is comma is None and (text.strip()[:1] == "#" or folded(text) in _NO_VALUE)
    other = math.nan if is_empty and "∞" not in text else math.inf
    return other if point is None else point, other if comma is None else comma


def decimal_mark(
    readings: Readings, delimiter: str, unread: list[str], beside: Iterable[list[str]]
) -> str | None:
    """The file's decimal mark, or `None` if nothing shows it.

    Cells that are a number under only one mark decide, or else the values' sizes: first in this column, then
    in its `unread` rows and the columns `beside` it.
    """

    def evidence() -> Iterator[str | None]:
        yield _evident_mark(readings)
        point, comma = np.abs(readings[np.isfinite(readings).all(axis=1)].T)
        # Between commas, a point is decimal.
        yield None if (point > comma if delimiter == "," else point != comma).any() else "point"
        yield _mark_by_size(readings)
        others = [readings_of(cells) for cells in (unread, *beside)]
        yield from map(_evident_mark, others)
        yield from map(_mark_by_size, (np.concatenate([readings, others[0]]), *others[1:]))

    return next(filter(None, evidence()), None)


def _evident_mark(readings: Readings) -> str | None:
    is_read = np.isfinite(readings)
    votes = np.count_nonzero(is_read & ~is_read[:, ::-1], axis=0)
    return MARKS[votes.argmax()] if votes.any() else None


def _mark_by_size(readings: Readings) -> str | None:
    """The mark that keeps a column's values of one size: beside 987, `1,034` is a thousand, not one."""
    readings = np.abs(readings[np.isfinite(readings).all(axis=1) & readings.all(axis=1)])
    is_plain = readings[:, 0] == readings[:, 1]
    plain, doubtful = readings[is_plain, 0], readings[~is_plain]
    if not len(plain) or not len(doubtful):
        return None
    # Whoever writes 420 with no decimals does not write 14 as 14,000.
    if plain.max() < 1000 and not (plain % 1).any() and (doubtful.max(axis=1) % 10 == 0).any():
        return MARKS[doubtful[0].argmax()]
    ratios = np.median(doubtful, axis=0) / np.median(plain)
    return next((mark for mark, ratio in zip(MARKS, ratios, strict=True) if 1 / 20 < ratio < 20), None)
