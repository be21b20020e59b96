"""The master of one round of branch and price, laid out for the compiled simplex method."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Entries, Floats, Ints, spans, stacked
from market_engine.clearing.commitment.basis_layout import BasisLayout
from market_engine.clearing.commitment.unit_counts import UnitCounts
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.resources.plans import IS_ON
from market_engine.clearing.solver.dual_simplex import DualSimplex, Limits, Vertex


class LeafDuals(NamedTuple):
    """A leaf's duals: the `move` in those of the coupling `rows`, and those of some `counts`.

    `constant` is the counts' duals times their limits.
    """

    rows: Ints
    move: Floats
    counts: Ints
    of_counts: Floats
    constant: float


class TreeMaster:
    """A `Master` as it stands, within a trust region. Each count of group `number` is an optional row."""

    def __init__(self, master: Master, radius: Floats, number: int, counts: UnitCounts) -> None:
        self.rows, self._base = master.rows, master.centre.plans[number]
        self.columns, self.slacks, program, artificial_for = master.formulated(radius, every_detour=True)
        first_slack = len(program.cost) - len(self.slacks.listed)
        self._artificial = slice(first_slack - len(artificial_for), first_slack)
        self._firsts = np.cumsum([0, *(len(found.loss) for found in self.columns.detours)])
        # Steepest edge picks better rows if the coupling rows count in units as large as the largest unit.
        size_mw = master.lagrangian.groups[number].resource.size_mw.max() + 1e-3
        scale = np.ones(len(program.row_lower))
        scale[: len(self.rows)] = master.constraints.dual_scales(self.rows) / size_mw
        self._scale, (row, column, value) = scale, program.matrix
        scaled = replace(
            program,
            cost=program.cost * master.price_scale,
            matrix=Entries(row, column, value * scale[row]),
            row_lower=program.row_lower * scale,
            row_upper=program.row_upper * scale,
            offset=master.centre.dual_value + self.columns.linear_profit,
        ).with_columns(np.zeros(1), np.ones(1), np.ones(1), stacked())
        self.solver = DualSimplex(scaled, counts.rows(self._changes(number), len(program.cost)), len(counts))
        is_trust = (column >= len(self.columns.program.cost)) & (column < first_slack)
        trust = 2 * self.rows[row[is_trust]] + (value[is_trust] > 0)
        # The last column is the constant one, which passes for a slack that does not exist.
        slacks = np.append(self.slacks.listed, master.lagrangian.price_limits.size)
        self.layout = BasisLayout(self.columns, trust, slacks, self.rows, len(counts))

    def _changes(self, number: int) -> Entries:
        """By member and period, how each column changes the units that are on."""
        found, plans = self.columns.detours[number], self.columns.known[number]
        which, t = spans(found.first, found.length)
        change = plans[found.plan[which], IS_ON, t] - self._base[found.member[which], IS_ON, t]
        cell = found.member[which] * self._base.shape[2] + t
        return Entries(cell, self._firsts[number] + which, change).take(change != 0)

    def is_feasible(self, vertex: Vertex) -> bool:
        """Whether it meets the rows with no help from the trust region."""
        return bool(vertex.x[self._artificial].max(initial=0.0) < 1000 * TOLERANCE_MW)

    def duals(self, vertex: Vertex, limits: Limits) -> LeafDuals:
        counts, (low, high) = np.fromiter(limits, int), np.reshape(list(limits.values()), (-1, 2)).T
        own = vertex.duals[len(self._scale) + counts]
        limit = np.where(own > 0, low, high)
        kept, rows = np.isfinite(limit), len(self.rows)
        move = vertex.duals[:rows] * self._scale[:rows]
        return LeafDuals(self.rows, move, counts[kept], own[kept], float((own[kept] * limit[kept]).sum()))

    def net_mw(self, vertex: Vertex) -> Floats:
        return self.columns.net_mw_at(vertex.x) + self.slacks.by_cell(vertex.x[self._artificial.stop : -1])

    def of_group(self, number: int) -> slice:
        """The columns that are a group's detours."""
        return slice(self._firsts[number], self._firsts[number + 1])
