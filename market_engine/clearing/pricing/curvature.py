"""An estimate of the dual function's curvature, from how best responses change between evaluations.

The dual function is a sum of pieces, so each gives a secant equation of its own: a partitioned quasi-Newton
method. A detour that changes the rows by `d` when the duals move by `s` adds `d dᵀ / (d · s)`. One evaluation
so gives thousands of terms, where BFGS would get one.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from market_engine.clearing.arrays import Entries, Floats, Ints, totals
from market_engine.clearing.pricing.detours import find_detours
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.solver.machine_code import Kernel

KERNEL = Kernel(
    "market_engine.clearing.pricing.curvature_kernel",
    ("pricing/curvature_kernel.py",),
    row="int64 entries",
    column="int64 entries",
    value="float64 entries",
    weight="float64 columns",
    band="float64 rows width",
    dense="float64 rows",
)

# Factorising a block then takes under a millisecond.
_ROWS_IN_A_BLOCK = 300
# A move that all but runs along a kink would give it any weight. This share of `d · s` may not cancel.
_LEAST_SHARE = 0.005


class Curvature:
    """The estimate for some `rows`, in order of period. Only a band along the diagonal is kept."""

    def __init__(self, lagrangian: Lagrangian) -> None:
        self._lagrangian, self._constraints = lagrangian, lagrangian.day.constraints
        self.rows: Ints = np.zeros(0, dtype=int)
        self._band = np.zeros((0, _ROWS_IN_A_BLOCK))

    def cover(self, rows: Ints) -> None:
        """Change to these rows, which are sorted and include the earlier ones. What is known stays."""
        if len(rows) == len(self.rows):
            return
        rows = rows[np.argsort(self._constraints.period[rows], kind="stable")]
        place, (row, offset) = np.flatnonzero(np.isin(rows, self.rows)), np.nonzero(self._band)
        apart, band = place[row + offset] - place[row], np.zeros((len(rows), _ROWS_IN_A_BLOCK))
        kept = apart < _ROWS_IN_A_BLOCK
        band[place[row[kept]], apart[kept]] = self._band[row[kept], offset[kept]]
        self.rows, self._band = rows, band

    def blocks(self, is_staggered: bool) -> Iterator[tuple[Ints, Floats]]:
        """Square blocks along the diagonal: the rows of each, and its upper triangle.

        A move across the end of a block looks far steeper than it is, so callers stagger them in turn.
        """
        count, width = self._band.shape
        first_end = width // 2 if is_staggered and count > width else width
        for first, end in pairwise([0, *range(first_end, count, width), count]):
            # Read with a row length of one less, each row of the band lies one further to the right.
            sheared = sliding_window_view(self._band[first:end].ravel(), end - first)[:: width - 1]
            yield self.rows[first:end], np.triu(sheared[: end - first])

    def learn(self, before: Evaluation, after: Evaluation, weight: float) -> int:
        """Move the estimate, by a `weight` of up to one, toward what lies between two evaluations.

        Gives the number of quantities that changed.
        """
        constraints, rows = self._constraints, self.rows
        move = (constraints.padded(after.duals) - constraints.padded(before.duals))[rows]
        self._band *= 1 - weight
        changed = 0
        for by_cell, count in self._changes(before, after):
            changed += len(by_cell.row)
            by_row = constraints.in_rows(by_cell, rows)
            by_row = by_row.take(np.argsort(by_row.column, kind="stable"))
            terms = by_row.value * move[by_row.row]
            earned, square = (totals(by_row.column, own, len(count)) for own in (terms, terms**2))
            divisor = np.where(earned > 0, np.maximum(earned, _LEAST_SHARE * np.sqrt(square)), np.inf)
            weights = weight * count / divisor
            KERNEL(**by_row._asdict(), weight=weights, band=self._band, dense=np.zeros(len(rows)))
        return changed

    def _changes(self, before: Evaluation, after: Evaluation) -> Iterator[tuple[Entries, Floats]]:
        """Matrices by cell, with a column for each change that could be made alone, and how many made it."""
        lagrangian = self._lagrangian
        for group, base, plans in zip(lagrangian.groups, before.plans, after.plans, strict=True):
            members = np.arange(len(plans))
            found = find_detours(plans, members, base, group.commodities, before.prices, whole=True)
            yield found.injections, group.count[found.member]
        change_mw = totals(lagrangian.steps.cell, after.step_mw - before.step_mw, before.prices.shape)
        for curve in lagrangian.curves:
            change_mw[curve.bus] += curve.net_mw(after.prices[curve.bus])
            change_mw[curve.bus] -= curve.net_mw(before.prices[curve.bus])
        cells = np.flatnonzero(change_mw)
        yield Entries(cells, np.arange(len(cells)), change_mw.ravel()[cells]), np.ones(len(cells))
