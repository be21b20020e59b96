"""The revised simplex method for one unit's master problem: its cheapest mix of plans within bounds.

Row 0 sums the weights to one. Each *total* of a plan, such as a day's energy, has two rows: its excess over
the upper bound, and its shortfall from the lower. These have a slack variable and a penalised artificial one.
In `basis`, a plan is its place in the pool, the slack of row i is -2i, and the artificial variable -2i - 1.
"""

from typing import Any, NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.thermal.layout import DIRECTION, DUAL, ENTERING, PENALTY
from market_engine.clearing.solver.compiling import compiled

# The first of a plan's `figures`. Its totals follow.
NET_COST, TURNOVER, TOTALS = range(3)

# A sum that is this much smaller than its terms is zero, but for rounding.
_CANCELLED = 1e-10


class Simplex(NamedTuple):
    """The method's arrays. `inverse` is the basis's, and its first column holds the basic values."""

    rows: int
    figures: Floats
    basis: Ints
    inverse: Floats
    vectors: Floats


@compiled
def excess(figures: Floats, bounds: Floats, row: int) -> float:
    """A plan's coefficient in a row after the first. `bounds` is by row. Rounding error counts as none."""
    over = figures[TOTALS + (row - 1) // 2] - bounds[row]
    if abs(over) <= 1e-9 + 1e-13 * abs(bounds[row]):
        return 0.0
    return over if row % 2 else -over


@compiled
def _swap_slack(lp: Simplex, i: int) -> None:
    """Exchange a basic slack for its row's artificial variable, or the reverse."""
    lp.basis[i] += 1 if lp.basis[i] % 2 else -1
    for k in range(lp.rows):
        lp.inverse[i, k] = -lp.inverse[i, k]


@compiled
def pivot(lp: Simplex, bounds: Floats, variable: int, leaving: Any) -> bool:
    """Bring a variable into the basis. With `leaving` -1 the ratio test chooses the row; False if none."""
    entering, direction, inverse = lp.vectors[ENTERING], lp.vectors[DIRECTION], lp.inverse
    for i in range(lp.rows):
        if variable >= 0:
            entering[i] = excess(lp.figures[variable], bounds, i) if i else 1.0
        else:
            entering[i] = 1.0 if variable == -2 * i else -1.0 if variable == -2 * i - 1 else 0.0
    chosen, least = leaving, np.inf
    for i in range(lp.rows):
        direction[i] = size = 0.0
        for k in range(lp.rows):
            direction[i] += inverse[i, k] * entering[k]
            size += abs(inverse[i, k] * entering[k])
        if abs(direction[i]) <= _CANCELLED * size:
            direction[i] = 0.0
        if leaving < 0 and direction[i] > 0:
            ratio = max(inverse[i, 0], 0.0) / direction[i]
            if ratio < least or (ratio == least and direction[i] > direction[chosen]):
                chosen, least = i, ratio
    if chosen < 0:
        return False
    for k in range(lp.rows):
        inverse[chosen, k] /= direction[chosen]
    for i in range(lp.rows):
        if i != chosen and direction[i] != 0:
            for k in range(lp.rows):
                left = inverse[i, k] - direction[i] * inverse[chosen, k]
                inverse[i, k] = left if abs(left) > 0.01 * _CANCELLED * abs(inverse[i, k]) else 0.0
    lp.basis[chosen] = variable
    # An artificial variable at zero gives way to its row's slack, or its penalty would swamp the duals.
    for i in range(lp.rows if variable >= 0 else 0):
        if lp.basis[i] < 0 and lp.basis[i] % 2 and inverse[i, 0] == 0:
            _swap_slack(lp, i)
    return True


@compiled
def begin_with(lp: Simplex, bounds: Floats, plan: int) -> None:
    for i in range(lp.rows):
        lp.basis[i] = -2 * i
        for k in range(lp.rows):
            lp.inverse[i, k] = i == k
    pivot(lp, bounds, plan, np.int64(0))
    for i in range(1, lp.rows):
        if lp.inverse[i, 0] < 0:
            _swap_slack(lp, i)


@compiled
def update_duals(lp: Simplex) -> int:
    """Set the duals. Gives a slack or artificial variable whose reduced cost is negative, or 0."""
    dual, penalty, largest = lp.vectors[DUAL], lp.vectors[PENALTY], 0.0
    for k in range(lp.rows):
        dual[k] = 0.0
    for i in range(lp.rows):
        variable = lp.basis[i]
        cost = lp.figures[variable, NET_COST] if variable >= 0 else penalty[-variable // 2] * (variable % 2)
        for k in range(lp.rows if cost else 0):
            dual[k] += cost * lp.inverse[i, k]
            largest = max(largest, abs(cost * lp.inverse[i, k]) if k else 0.0)
    noise = 1e-14 * largest + 1e-11
    for k in range(1, lp.rows):
        if dual[k] > noise:
            return -2 * k
        if -dual[k] > penalty[k] * (1 + 1e-9) + noise:
            return -2 * k - 1
    return 0


@compiled
def lagrangian_cost(lp: Simplex, bounds: Floats, plan: int) -> tuple[float, float]:
    """A plan's net cost with the bounds priced at their duals, and the rounding error that it may have."""
    figures, dual = lp.figures[plan], lp.vectors[DUAL]
    cost, size = figures[NET_COST], figures[TURNOVER] + abs(dual[0])
    for i in range(1, lp.rows):
        if dual[i]:
            cost -= dual[i] * excess(figures, bounds, i)
            size += abs(dual[i]) * (abs(figures[TOTALS + (i - 1) // 2]) + abs(bounds[i]))
    return cost, 2e-14 * size + 1e-10


@compiled
def cost_to_beat(lp: Simplex, bounds: Floats) -> float:
    """The mix's cost, as its own plans give it. Rounding error then cannot bring one of them in again."""
    cost = lp.vectors[DUAL, 0]
    for i in range(lp.rows):
        if lp.basis[i] >= 0:
            cost = min(cost, lagrangian_cost(lp, bounds, lp.basis[i])[0])
    return float(cost)


@compiled
def is_feasible(lp: Simplex) -> bool:
    violation = 0.0
    for i in range(lp.rows):
        if lp.basis[i] < 0 and lp.basis[i] % 2:
            violation += abs(lp.inverse[i, 0])
    return violation <= 1e-8
