"""Approximate solutions of a large linear program, by the primal-dual hybrid gradient method (PDHG).

A pass over the matrix costs about as much as one pivot, and a few hundred passes find most of what thousands
of pivots would. The solution is neither feasible nor optimal, so it can only propose prices.
"""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, totals
from market_engine.clearing.solver.machine_code import Kernel
from market_engine.clearing.solver.program import Program, by_column

KERNEL = Kernel(
    "market_engine.clearing.solver.pdhg_kernel",
    ("solver/pdhg_kernel.py",),
    start="uint32 columns_and_end",
    row="uint32 entries",
    value="float64 entries",
    columns="float64 columns 6",
    rows="float64 rows 7",
    x="float64 columns",
    y="float64 rows",
    active="uint32 columns",
)

# Too large a primal weight makes the duals swing, while too small a one only slows them.
_SHARE_OF_THE_RATIO = 0.5


class Estimate(NamedTuple):
    """Values `x` within their bounds, the rows' `duals`, and a `primal_weight` for a similar program."""

    x: Floats
    duals: Floats
    primal_weight: float


def estimate(program: Program, start: Floats, primal_weight: float) -> Estimate:
    """Iterate from the values `start` and from duals of zero.

    `primal_weight` is about how far the duals have to go, over how far the columns' activities have to.
    A column that only bounds the dual of its one row stays at zero.
    """
    columns, rows, matrix = len(program.cost), len(program.row_lower), program.matrix
    is_bound = program.is_slack_column()
    least_dual, most_dual = _dual_bounds(matrix.take(is_bound[matrix.column]), program.cost, rows)
    matrix = matrix.take(~is_bound[matrix.column])
    of_row, of_column = _preconditioners(matrix, rows, columns)
    upper = np.where(is_bound, 0.0, program.upper)
    start = np.clip(start, program.lower, upper)
    x, y, (first, row, value) = start.copy(), np.zeros(rows), by_column(matrix, columns)
    row_bounds = np.clip([program.row_lower, program.row_upper], -1e30, 1e30)
    KERNEL(
        start=first.view(np.uint32),
        row=row.view(np.uint32),
        value=value,
        columns=np.column_stack([program.cost, program.lower, upper, of_column / primal_weight, x, x]),
        rows=np.column_stack([*row_bounds, least_dual, most_dual, of_row * primal_weight, y, y]),
        x=x,
        y=y,
        active=np.empty(columns, dtype=np.uint32),
    )
    dual_way, primal_way = np.sqrt((y**2 / of_row).sum()), np.sqrt(((x - start) ** 2 / of_column).sum())
    if dual_way > 0 and primal_way > 0:
        primal_weight = float(np.sqrt(primal_weight * _SHARE_OF_THE_RATIO * dual_way / primal_way))
    return Estimate(x, y, primal_weight)


def _dual_bounds(slack: Entries, cost: Floats, rows: int) -> tuple[Floats, Floats]:
    """The range of each row's dual within which none of its slack columns pays."""
    least, most = np.full(rows, -np.inf), np.full(rows, np.inf)
    for bounds, tighten, own in ((least, np.maximum, slack.value < 0), (most, np.minimum, slack.value > 0)):
        tighten.at(bounds, slack.row[own], cost[slack.column[own]] / slack.value[own])
    return least, most


def _preconditioners(matrix: Entries, rows: int, columns: int) -> tuple[Floats, Floats]:
    """Step sizes by row and by column: Pock and Chambolle's, after scaling each by its largest entry."""
    size, scales = np.abs(matrix.value), []
    for place, count in ((matrix.column, columns), (matrix.row, rows)):
        largest = np.zeros(count)
        np.maximum.at(largest, place, size)
        largest[largest == 0] = 1.0
        size /= largest[place]
        scales.append((place, largest))
    of_column, of_row = (
        1 / (largest**2 * np.maximum(totals(place, size, len(largest)), 1.0)) for place, largest in scales
    )
    return of_row, of_column
