"""A market with no integer decision, solved as one linear program. Flow limits join as they are violated."""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, stacked, totals
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.mix import Mix, WeightedPlans
from market_engine.clearing.resources.linear import LinearSolution
from market_engine.clearing.solver.program import (
    Program,
    add_columns,
    add_rows,
    new_solver,
    run_to_optimum,
    set_costs,
    side_by_side,
    values,
)
from market_engine.market.errors import ClearingError

_SIGN = np.array([-1.0, 1.0])
_NEW_ROWS_PER_PERIOD = 15
_MOST_ROUNDS = 1000


class LinearOptimum(NamedTuple):
    """The optimal prices and schedule, and the rows that were needed to find them."""

    at: Evaluation
    mix: Mix
    rows: Ints


def linear_optimum(lagrangian: Lagrangian, price_scale: float) -> LinearOptimum:
    """Solve a market that has only steps and linear resources."""
    return _MarketProgram(lagrangian, price_scale).optimum()


class _MarketProgram:
    """Its columns are the linear resources', the open steps, then slack. Their own rows come first."""

    def __init__(self, lagrangian: Lagrangian, price_scale: float) -> None:
        self._lagrangian, self._scale, day = lagrangian, price_scale, lagrangian.day
        self._constraints, self._resources = day.constraints, [each for _, each in lagrangian.linear]
        steps, shape = lagrangian.steps, day.commodities.shape
        self._is_open = is_open = steps.low_mw < steps.high_mw
        self._fixed_mw = totals(steps.cell, steps.low_mw * ~is_open, shape) - lagrangian.demand_mw
        cell, low_mw, high_mw, price = steps.take(is_open)
        parts = [
            *(r.program for r in self._resources),
            Program(price, low_mw, high_mw, stacked(), price[:0], price[:0]),
        ]
        self._ends = ends = np.cumsum([0, *(len(part.cost) for part in parts)])
        supplies = [
            *(r.supply for r in self._resources),
            Entries(cell, np.arange(len(cell)), np.ones(len(cell))),
        ]
        self._supply = stacked(*(supply.shifted(0, end) for supply, end in zip(supplies, ends, strict=False)))
        program = side_by_side(parts)
        program.cost /= price_scale
        self._own_rows, self._rows, self._slacks = len(program.row_lower), np.zeros(0, int), np.zeros(0, int)
        self._solver = program.load_into(new_solver(dual_feasibility_tolerance=1e-9))
        # Shortage and surplus are seldom used, and would double the program. They join when they pay.
        self._may_slack = np.isfinite(lagrangian.price_limits)
        at_once = self._may_slack.copy()
        at_once[:, day.commodities.energy] = False
        self._add_slacks(np.flatnonzero(at_once))
        self._add_rows(self._constraints.first_rows)

    def optimum(self) -> LinearOptimum:
        lagrangian = self._lagrangian
        x = self._solved(is_pricing=True)
        duals, reduced_cost = self._duals(), np.array(self._solver.getSolution().col_dual)
        if any(r.wastes_energy(own) for r, own in zip(self._resources, self._split(x), strict=False)):
            x = self._least_wasteful(x, reduced_cost, duals)
        *own_x, open_mw, slack = self._split(x)
        step_mw = lagrangian.steps.low_mw.copy()
        step_mw[self._is_open] = open_mw
        plans = [resource.plans_of(own) for resource, own in zip(self._resources, own_x, strict=True)]
        way, cell = np.divmod(self._slacks, self._fixed_mw.size)
        mix = Mix(
            [WeightedPlans.whole(own) for own in plans],
            step_mw,
            np.zeros((0, lagrangian.day.periods)),
            totals(cell, _SIGN[way] * slack, self._fixed_mw.shape),
            self._net_mw(x),
            dict(enumerate(map(LinearSolution, own_x, self._split(reduced_cost * self._scale)))),
        )
        return LinearOptimum(
            lagrangian.evaluate(duals, known=plans, is_optimal=True), mix, np.sort(self._rows)
        )

    def _solved(self, is_pricing: bool) -> Floats:
        """Solve, add the rows that are violated and the slack that would pay, and repeat."""
        day = self._lagrangian.day
        for number in range(_MOST_ROUNDS):
            day.deadline.report("prices", number)
            if not run_to_optimum(self._solver, day.deadline.poll_or_give_up) or not self._solver.getNumCol():
                if is_pricing and self._add_slacks(np.flatnonzero(self._may_slack)):
                    continue
                break
            x = values(self._solver)
            if self._add_rows(self._constraints.violated(self._net_mw(x), _NEW_ROWS_PER_PERIOD)):
                continue
            beyond = _SIGN[:, None, None] * (
                self._constraints.prices(self._duals()) - self._lagrangian.price_limits
            )
            if not (is_pricing and self._add_slacks(np.flatnonzero(beyond > 1e-9 * self._scale))):
                return x
        raise ClearingError(day.why_infeasible)

    def _least_wasteful(self, x: Floats, reduced_cost: Floats, duals: Floats) -> Floats:
        """Among the optimal schedules, the one in which storage works least."""
        solver, held = self._solver, np.flatnonzero(np.abs(reduced_cost) > 1e-9).astype(np.int32)
        solver.changeColsBounds(len(held), held, x[held], x[held])
        activity = np.array(solver.getSolution().row_value)
        for row in (self._own_rows + np.flatnonzero(duals[self._rows])).tolist():
            solver.changeRowBounds(row, activity[row], activity[row])
        weights = np.concatenate([resource.kept_low for resource in self._resources])
        set_costs(solver, np.append(weights, np.zeros(len(x) - len(weights))))
        solver.clearSolver()  # so that presolve removes what is now fixed
        return self._solved(is_pricing=False)

    def _duals(self) -> Floats:
        duals = np.zeros(len(self._constraints))
        duals[self._rows] = np.array(self._solver.getSolution().row_dual[self._own_rows :]) * self._scale
        return np.where(self._constraints.is_equality | (duals > 1e-12 * self._scale), duals, 0.0)

    def _split(self, by_column: Floats) -> list[Floats]:
        return np.split(by_column, self._ends[1:])

    def _net_mw(self, x: Floats) -> Floats:
        return self._fixed_mw + self._supply.times(x, self._fixed_mw.size).reshape(self._fixed_mw.shape)

    def _add_rows(self, rows: Ints) -> bool:
        constraints, new = self._constraints, np.setdiff1d(rows, self._rows)
        if len(new):
            least_mw = -constraints.surplus_mw(self._fixed_mw, new)
            most_mw = np.where(constraints.is_equality[new], least_mw, np.inf)
            add_rows(self._solver, least_mw, most_mw, constraints.in_rows(self._supply, new))
            self._rows = np.append(self._rows, new)
        return bool(len(new))

    def _add_slacks(self, wanted: Ints) -> bool:
        """`wanted` are flat positions in the price limits."""
        new = np.setdiff1d(wanted, self._slacks)
        way, cell = np.divmod(new, self._fixed_mw.size)
        supply = Entries(cell, np.arange(len(new)), _SIGN[way])
        cost = _SIGN[way] * self._lagrangian.price_limits.ravel()[new] / self._scale
        matrix = self._constraints.in_rows(supply, self._rows).shifted(self._own_rows, 0)
        add_columns(self._solver, cost, np.zeros(len(new)), np.full(len(new), np.inf), matrix)
        self._supply = stacked(self._supply, supply.shifted(0, self._ends[-1] + len(self._slacks)))
        self._slacks = np.append(self._slacks, new)
        return bool(len(new))
