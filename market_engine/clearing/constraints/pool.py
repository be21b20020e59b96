"""The pool of coupling rows found so far. Prices are the rows' weights times their duals."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Entries, Flags, Floats, Ints, spans, totals
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.solver.machine_code import Kernel

_SPARSE = 8
"""Rows with under one in so many weights, as with many islands, are multiplied as a sparse matrix."""
_FAR = 1e30
# A spread is the standard deviation of a row's weights over the buses. The first is that of a small grid's
# flow limit, and the second a share of the largest weight.
_USUAL_SPREAD, _LEAST_SPREAD = 0.3, 0.01

ACTIVITIES, PRICES, SIZES = range(3)
BLOCK = 504
"""Rows are multiplied by so many commodities at a time. A power of two would clash in the cache."""
KERNEL = Kernel(
    "market_engine.clearing.constraints.product_kernel",
    ("constraints/product_kernel.py", "constraints/pool.py"),
    product="int64 1",
    weights="float64 patterns commodities",
    has_weights="int8 patterns_so_far blocks",
    pattern="int64 rows",
    period="int64 rows",
    by_row="float64 rows",
    by_cell="float64 commodities periods",
    by_period="float64 periods block",
)


class Row(NamedTuple):
    """A constraint in one period: `weights @ net_mw >= rhs_mw`, where net is supply less demand.

    `key` identifies the constraint. Rows with the same key share their weights. A row that `spans_periods`
    sums over them all. Weights are on plain commodities: a basket counts by its contents.
    """

    key: Any
    period: int
    rhs_mw: float
    is_equality: bool = False
    spans_periods: bool = False


class Source(ABC):
    """One kind of constraint."""

    def first_rows(self) -> Iterable[Row]:
        """The rows that are in every model from the start."""
        return ()

    def violated(self, net_mw: Floats, beyond_mw: float, most_per_period: int | None) -> Iterable[Row]:
        """The lazy rows that `net_mw` violates most, by over `beyond_mw`, which may be negative."""
        return ()

    def every_row(self) -> Iterable[Row]:
        """All its lazy rows, for an exported model."""
        return ()

    @abstractmethod
    def weights(self, key: Any) -> Floats:
        """A row's coefficient on each commodity."""

    @abstractmethod
    def name(self, key: Any) -> str:
        """A row's name in an exported model."""


class ConstraintPool:
    """The rows found so far. None is ever removed, so an older vector by row is padded with zeros."""

    def __init__(self, commodities: Commodities, sources: Sequence[Source]) -> None:
        self.commodities, self._sources = commodities, sources
        self.rows: list[Row] = []
        self.source_of: list[Source] = []
        self._numbers: dict[tuple[int, Hashable, int], int] = {}
        self._patterns: dict[tuple[int, Hashable], int] = {}
        self._weights = np.zeros((0, commodities.baskets.first))
        self._nonzeros: Ints = np.zeros(0, dtype=int)
        self._blocks = np.arange(0, commodities.baskets.first, BLOCK)
        self._has_weights = np.zeros((0, len(self._blocks)), dtype=np.int8)
        self._medians: Floats = np.zeros(0)
        self._spreads: Floats = np.zeros(0)
        self.pattern: Ints = np.zeros(0, dtype=int)
        self.period: Ints = np.zeros(0, dtype=int)
        self.rhs_mw: Floats = np.zeros(0)
        self.is_equality: Flags = np.zeros(0, dtype=bool)
        self.spans_periods: Flags = np.zeros(0, dtype=bool)
        self.first_rows = self.added((source, source.first_rows()) for source in sources)

    def __len__(self) -> int:
        return len(self.rows)

    def padded(self, by_row: Floats) -> Floats:
        missing = len(self.rows) - len(by_row)
        return np.append(by_row, np.zeros(missing, by_row.dtype)) if missing else by_row

    def zeroed_within(self, duals: Floats, tolerance: float) -> Floats:
        """The duals, with zero for each that is within `tolerance` of it, or is negative on an inequality."""
        return np.where((np.abs(duals) <= tolerance) | ((duals < 0) & ~self.is_equality), 0.0, duals)

    def is_lazy(self, rows: Ints) -> Flags:
        """Whether each row joined when it was violated, as flow limits do."""
        return rows >= len(self.first_rows)

    def weight_counts(self, rows: Ints) -> Ints:
        """How many commodities count in each row."""
        return self._nonzeros[self.pattern[rows]]

    def median_weights(self, rows: Ints) -> Floats:
        """By how much a unit of each row's dual raises the median of the buses' prices."""
        return self._medians[self.pattern[rows]]

    def dual_scales(self, rows: Ints) -> Floats:
        """The move in each row's dual that is like a move of one in a price.

        It is large for a flow limit that few buses affect.
        """
        return np.where(self.is_lazy(rows), _USUAL_SPREAD / self._spreads[self.pattern[rows]], 1.0)

    def violated(self, net_mw: Floats, most_per_period: int | None = None) -> Ints:
        net_mw = self.commodities.baskets.unpacked_mw(net_mw)
        return self.added((s, s.violated(net_mw, TOLERANCE_MW, most_per_period)) for s in self._sources)

    def tight(self, net_mw: Floats) -> Ints:
        """The lazy rows that hold with equality at `net_mw`, even if they were never violated."""
        net_mw = self.commodities.baskets.unpacked_mw(net_mw)
        return self.added((s, s.violated(net_mw, -TOLERANCE_MW, None)) for s in self._sources)

    def completed(self, most_weights: int) -> Ints | None:
        """Add every lazy row and give all rows, or `None` if they would exceed `most_weights` entries."""
        found = []
        for source in self._sources:
            for row in source.every_row():
                found.append((source, [row]))
                if len(found) * self.commodities.size > most_weights:
                    return None
        self.added(found)
        return np.arange(len(self.rows))

    def prices(self, duals: Floats) -> Floats:
        """The prices that follow from these duals, by commodity and period."""
        priced = np.flatnonzero(duals)
        return self.commodities.baskets.priced(self._by_commodity(PRICES, priced, duals[priced]))

    def surplus_mw(self, net_mw: Floats, rows: Ints) -> Floats:
        """By how much each of these rows is more than met."""
        return self.activity_mw(net_mw, rows) - self.rhs_mw[rows]

    def activity_mw(self, net_mw: Floats, rows: Ints) -> Floats:
        """These rows' left-hand sides."""
        plain_mw = self.commodities.baskets.unpacked_mw(net_mw)[: self._weights.shape[1]]
        by_cell = np.ascontiguousarray(plain_mw, dtype=float)
        return totals(*self._multiply(ACTIVITIES, rows, np.zeros(len(rows)), by_cell), len(rows))

    def in_rows(self, by_cell: Entries, rows: Ints) -> Entries:
        """Turn entries by cell into entries by position in `rows`."""
        by_cell, periods, size = (
            self.commodities.baskets.unpacked(by_cell),
            self.commodities.periods,
            self._weights.shape[1],
        )
        position, period = self._with_periods(rows)
        pattern, nonzeros = self.pattern[rows][position], self._nonzeros
        if nonzeros[pattern].sum() * _SPARSE < len(pattern) * min(size, len(by_cell.row) / periods):
            _, commodity = np.nonzero(self._weights)
            entry, place = spans((np.cumsum(nonzeros) - nonzeros)[pattern], nonzeros[pattern])
            cell = commodity[place] * periods + period[entry]
            weights = Entries(cell, position[entry], self._weights[pattern[entry], commodity[place]])
            return by_cell.transposed().terms_of_product(weights).transposed()
        commodity, own_period = np.divmod(by_cell.row, periods)
        order = np.argsort(period, kind="stable")
        count = np.bincount(period, minlength=periods)
        entry, place = spans((np.cumsum(count) - count)[own_period], count[own_period])
        weight = self._weights.ravel()[(pattern[order] * size)[place] + commodity[entry]]
        kept = np.flatnonzero(weight)
        entry = entry[kept]
        return Entries(
            position[order][place[kept]], by_cell.column[entry], by_cell.value[entry] * weight[kept]
        )

    def reach(self, rows: Ints, radius: Floats) -> Floats:
        """How far each price can move, at most, if these rows' duals each move by up to a radius."""
        return self.commodities.baskets.reach(self._by_commodity(SIZES, rows, np.minimum(radius, _FAR)))

    def reaches(self, rows: Ints) -> Flags:
        """Whether each commodity counts in any of these rows, by period."""
        return self.reach(rows, np.ones(len(rows))) > 0

    def _by_commodity(self, product: int, rows: Ints, by_row: Floats) -> Floats:
        """A sum over these rows, by commodity and period. That of each basket is zero."""
        found = np.zeros(self.commodities.shape)
        self._multiply(product, rows, by_row, found[: self._weights.shape[1]])
        return found

    def _multiply(self, product: int, rows: Ints, by_row: Floats, by_cell: Floats) -> tuple[Ints, Floats]:
        """Run the kernel on each row in each of its periods. Gives their positions in `rows`, and figures."""
        position, period = self._with_periods(rows)
        # In order of pattern, each set of weights is fetched from memory once.
        order = np.argsort(self.pattern[rows[position]], kind="stable")
        position, period = position[order], period[order]
        figures = by_row[position].astype(float, copy=False)
        KERNEL(
            product=np.array([product]),
            weights=self._weights,
            has_weights=self._has_weights,
            pattern=self.pattern[rows[position]],
            period=period,
            by_row=figures,
            by_cell=by_cell,
            by_period=np.empty((by_cell.shape[1], min(BLOCK, len(by_cell)))),
        )
        return position, figures

    def _with_periods(self, rows: Ints) -> tuple[Ints, Ints]:
        """Pairs of a position in `rows` and a period in which that row counts."""
        if not self.spans_periods[rows].any():
            return np.arange(len(rows)), self.period[rows]
        return spans(self.period[rows], np.where(self.spans_periods[rows], self.commodities.periods, 1))

    def added(self, found: Iterable[tuple[Source, Iterable[Row]]]) -> Ints:
        """The numbers of these rows, which join the pool if they are new."""
        numbers, patterns, known = [], [], len(self.rows)
        for source, rows in found:
            for row in rows:
                numbers.append(self._numbers.setdefault((id(source), row.key, row.period), len(self.rows)))
                if numbers[-1] == len(self.rows):
                    self.rows.append(row)
                    self.source_of.append(source)
                    patterns.append(self._pattern_of(source, row.key))
        if new := self.rows[known:]:
            self.pattern = np.append(self.pattern, patterns)
            self.period = np.append(self.period, [row.period for row in new])
            self.spans_periods = np.append(self.spans_periods, [row.spans_periods for row in new])
            self.rhs_mw = np.append(self.rhs_mw, [row.rhs_mw for row in new])
            self.is_equality = np.append(self.is_equality, [row.is_equality for row in new])
        return np.array(numbers, dtype=int)

    def _pattern_of(self, source: Source, key: Hashable) -> int:
        if (id(source), key) not in self._patterns:
            number = self._patterns[id(source), key] = len(self._patterns)
            if number == len(self._weights):
                self._weights = np.vstack(
                    [self._weights, np.zeros((number // 2 + 4, self._weights.shape[1]))]
                )
            self._weights[number] = source.weights(key)[: self._weights.shape[1]]
            own = self._weights[number]
            at_buses = own[self.commodities.energy]
            self._nonzeros = np.append(self._nonzeros, np.count_nonzero(own))
            self._has_weights = np.vstack([self._has_weights, np.logical_or.reduceat(own != 0, self._blocks)])
            self._medians = np.append(self._medians, np.sort(at_buses)[len(at_buses) // 2])
            spread = max(at_buses.std(), _LEAST_SPREAD * np.abs(own).max()) or 1.0
            self._spreads = np.append(self._spreads, spread)
        return self._patterns[id(source), key]
