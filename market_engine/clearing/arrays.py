"""Array types, and the few array idioms that the solvers share.

Throughout `clearing`, money is divided by the period's length in hours, so price × MW needs no factor.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_engine.market.series import PerPeriod, Series

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]

TOLERANCE_MW = 1e-7
"""HiGHS's feasibility tolerance. Anything smaller is rounding error."""


def series(value: PerPeriod, periods: int) -> Floats:
    return np.full(periods, value, dtype=float)


def table(values: Sequence[PerPeriod], periods: int) -> Floats:
    """An array with a row for each value and a column for each period."""
    rows = np.empty((len(values), periods))
    for number, value in enumerate(values):
        rows[number] = value
    return rows


def as_series(mw: Floats) -> Series:
    """An array as plain floats for publishing, without rounding error or negative zero."""
    return tuple((mw.round(9) + 0.0).tolist())


def as_rows(mw: Floats) -> list[Series]:
    """`as_series` for each row."""
    return list(map(tuple, (mw.round(9) + 0.0).tolist()))


def totals(index: Ints, values: Floats, shape: int | tuple[int, ...]) -> Floats:
    """The sum of the values at each flat index."""
    return (
        np.bincount(index, values, math.prod(shape) if isinstance(shape, tuple) else shape)
        .astype(float, copy=False)
        .reshape(shape)
    )


def distinct(*arrays: NDArray[Any]) -> NDArray[Any]:
    """The arrays' values in order, each once.

    `np.unique` and `np.union1d` import `numpy.ma`, which takes a tenth as long as pricing a small day.
    """
    values = np.sort(np.concatenate(arrays, axis=None))
    return np.append(values[:1], values[1:][values[1:] != values[:-1]])


def spans(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Concatenate the ranges of `count[i]` positions from `first[i]`. Gives each item's `i` and position."""
    which = np.repeat(np.arange(len(first)), count)
    return which, np.arange(len(which)) + (first - (np.cumsum(count) - count))[which]


def largest_in_each(group: Ints, size: Floats, most: int) -> Ints:
    """The positions of the `most` largest sizes in each group."""
    order = np.lexsort((-size, group))
    return order[np.arange(len(order)) - np.searchsorted(group[order], group[order]) < most]


class Entries(NamedTuple):
    """A sparse matrix in coordinate form. Entries in one place add up.

    Importing `scipy.sparse` would add a third to the time of pricing one bus.
    """

    row: Ints
    column: Ints
    value: Floats

    def times(self, vector: Floats, rows: int) -> Floats:
        return np.bincount(self.row, self.value * vector[self.column], rows).astype(float, copy=False)

    def shifted(self, rows: int, columns: int) -> "Entries":
        return Entries(self.row + rows, self.column + columns, self.value)

    def transposed(self) -> "Entries":
        return Entries(self.column, self.row, self.value)

    def take(self, which: Flags | Ints) -> "Entries":
        return Entries(self.row[which], self.column[which], self.value[which])

    def summed(self) -> "Entries":
        """With one entry in each place, in order of row and column."""
        places, place = np.unique(self.row.astype(np.int64) << 32 | self.column, return_inverse=True)
        return Entries(places >> 32, places & 0xFFFFFFFF, totals(place, self.value, len(places)))

    def product(self, other: "Entries") -> "Entries":
        return self.terms_of_product(other).summed()

    def terms_of_product(self, other: "Entries") -> "Entries":
        other = other.take(np.argsort(other.row, kind="stable"))
        count = np.bincount(other.row, minlength=self.column.max(initial=-1) + 1)
        entry, along = spans((np.cumsum(count) - count)[self.column], count[self.column])
        return Entries(self.row[entry], other.column[along], self.value[entry] * other.value[along])


def connected_columns(matrix: Entries, columns: int) -> Ints:
    """For each column, the first that a chain of shared rows joins it to."""
    first = np.arange(columns)
    while True:
        own, least = first[matrix.column], np.full(matrix.row.max(initial=-1) + 1, columns)
        np.minimum.at(least, matrix.row, own)
        if (least[matrix.row] == own).all():
            return first
        np.minimum.at(first, own, least[matrix.row])
        while (first[first] != first).any():
            first = first[first]


def stacked(*parts: Entries) -> Entries:
    nothing = Entries(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))
    return Entries(*map(np.concatenate, zip(nothing, *parts, strict=True)))
