"""The pool of coupling rows found so far. Prices are the rows' weights times their duals."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Entries, Flags, Floats, Ints, spans
from market_engine.clearing.commodities import Commodities


class Row(NamedTuple):
    """A constraint in one period: `weights @ net_mw >= rhs_mw`, where net is supply less demand.

    `key` identifies the constraint. Rows with the same key share their weights.
    """

    key: Any
    period: int
    rhs_mw: float
    is_equality: bool = False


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
        self._weights = np.zeros((0, commodities.size))
        self.pattern: Ints = np.zeros(0, dtype=int)
        self.period: Ints = np.zeros(0, dtype=int)
        self.rhs_mw: Floats = np.zeros(0)
        self.is_equality: Flags = np.zeros(0, dtype=bool)
        self.first_rows = self._added((source, source.first_rows()) for source in sources)

    def __len__(self) -> int:
        return len(self.rows)

    def padded(self, by_row: Floats) -> Floats:
        missing = len(self.rows) - len(by_row)
        return np.append(by_row, np.zeros(missing, by_row.dtype)) if missing else by_row

    def weights(self, row: int) -> Floats:
        return self._weights[self.pattern[row]]

    def violated(self, net_mw: Floats, most_per_period: int | None = None) -> Ints:
        return self._added((s, s.violated(net_mw, TOLERANCE_MW, most_per_period)) for s in self._sources)

    def tight(self, net_mw: Floats) -> Ints:
        """The lazy rows that hold with equality at `net_mw`, even if they were never violated."""
        return self._added((s, s.violated(net_mw, -TOLERANCE_MW, None)) for s in self._sources)

    def completed(self, most_weights: int) -> Ints | None:
        """Add every lazy row and give all rows, or `None` if they would exceed `most_weights` entries."""
        found = []
        for source in self._sources:
            for row in source.every_row():
                found.append((source, [row]))
                if len(found) * self.commodities.size > most_weights:
                    return None
        self._added(found)
        return np.arange(len(self.rows))

    def prices(self, duals: Floats) -> Floats:
        """The prices that the duals imply, by commodity and period."""
        prices = np.zeros(self.commodities.shape[::-1])
        for weights, rows in self._by_pattern(np.flatnonzero(duals)):
            prices[self.period[rows]] += duals[rows, None] * weights
        return np.ascontiguousarray(prices.T)

    def surplus_mw(self, net_mw: Floats, rows: Ints) -> Floats:
        """By how much each of these rows is more than met."""
        return self.activity_mw(net_mw, rows) - self.rhs_mw[rows]

    def activity_mw(self, net_mw: Floats, rows: Ints) -> Floats:
        """These rows' left-hand sides."""
        by_period, activity_mw = np.ascontiguousarray(net_mw.T), np.zeros(len(self.rows))
        for weights, alike in self._by_pattern(rows):
            # Not BLAS, whose order of summing depends on the number of cores.
            activity_mw[alike] = np.einsum("tc,c->t", by_period[self.period[alike]], weights)
        return activity_mw[rows]

    def in_rows(self, by_cell: Entries, rows: Ints) -> Entries:
        """Turn entries by cell into entries by position in `rows`."""
        commodity, period = np.divmod(by_cell.row, self.commodities.periods)
        order = np.argsort(self.period[rows], kind="stable")
        count = np.bincount(self.period[rows], minlength=self.commodities.periods)
        entry, place = spans((np.cumsum(count) - count)[period], count[period])
        weight = self._weights.ravel()[
            (self.pattern[rows][order] * self.commodities.size)[place] + commodity[entry]
        ]
        kept = np.flatnonzero(weight)
        entry = entry[kept]
        return Entries(order[place[kept]], by_cell.column[entry], by_cell.value[entry] * weight[kept])

    def reaches(self, rows: Ints) -> Flags:
        """Whether each commodity and period has a coefficient in any of these rows."""
        reached = np.zeros(self.commodities.shape[::-1], dtype=bool)
        for weights, alike in self._by_pattern(rows):
            reached[self.period[alike]] |= weights != 0
        return np.ascontiguousarray(reached.T)

    def _by_pattern(self, rows: Ints) -> Iterable[tuple[Floats, Ints]]:
        rows = rows[np.argsort(self.pattern[rows], kind="stable")]
        patterns, first = np.unique(self.pattern[rows], return_index=True)
        ends = [*first.tolist(), len(rows)]
        return ((self._weights[p], rows[a:b]) for p, a, b in zip(patterns, ends, ends[1:], strict=False))

    def _added(self, found: Iterable[tuple[Source, Iterable[Row]]]) -> Ints:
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
            self.rhs_mw = np.append(self.rhs_mw, [row.rhs_mw for row in new])
            self.is_equality = np.append(self.is_equality, [row.is_equality for row in new])
        return np.array(numbers, dtype=int)

    def _pattern_of(self, source: Source, key: Hashable) -> int:
        if (id(source), key) not in self._patterns:
            number = self._patterns[id(source), key] = len(self._patterns)
            if number == len(self._weights):
                self._weights = np.vstack([self._weights, np.zeros((number // 2 + 4, self.commodities.size))])
            self._weights[number] = source.weights(key)
        return self._patterns[id(source), key]
