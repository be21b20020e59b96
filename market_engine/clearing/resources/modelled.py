"""Best responses found by solving a member's own PuLP model: the reference for the compiled ones."""

from dataclasses import replace
from typing import Any

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, spans, stacked, totals
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import COST, LEVEL, MW
from market_engine.clearing.solver.formulation import Model, Part
from market_engine.clearing.solver.program import (
    is_optimal,
    new_solver,
    run_interruptibly,
    run_to_optimum,
    set_costs,
    values,
)
from market_engine.market.errors import FailedForUnits

# A unit's own model takes a few nodes. Only storage with fixed rates, a subset-sum problem, takes this many.
_MOST_NODES = 20_000


class ModelledResponses:
    """A `best_response` that solves each member's PuLP model, or with `relaxed` its relaxation."""

    def __init__(self, resource: Resource, deadline: Deadline, relaxed: bool = False) -> None:
        self._resource, self._deadline, self._relaxed = resource, deadline, relaxed
        self._models: dict[int, tuple[bytes, MemberModel]] = {}

    def __call__(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        resource = self._resource
        plans = np.zeros((len(members), *resource.plan_shape))
        for plan, member, own in zip(plans, members.tolist(), status, strict=True):
            self._deadline.poll()
            if member not in self._models or self._models[member][0] != own.tobytes():
                self._models[member] = own.tobytes(), MemberModel(resource, member, own, self._relaxed)
            plan[:], unproved = self._models[member][1].solve(prices, self._deadline)
            if unproved > 0:
                name, why = resource.offers[member].name, "its own model could not be solved in time"
                raise FailedForUnits(f"{name}: {why}; the compiled oracle bounds that work", {name: why})
        return plans


class MemberModel:
    """One member's model. It keeps its relaxation warm, and branches only when that comes out fractional."""

    def __init__(self, resource: Resource, member: int, status: Ints, relaxed: bool) -> None:
        model = Model("member")
        part = Part(model, "unit")
        resource.formulate(part, member, status, relaxed)
        self._commodities = resource.commodities[member]
        self._fields, self._constant = part.plan_terms(resource.plan_shape)
        self._program = model.program()
        self._relaxation = replace(self._program, integer=None).load_into(new_solver(presolve="off"))
        self._exact: Any = None
        self._state = _state_marks(
            self._program.matrix, self._fields, np.array(model.period, dtype=int), resource.periods
        )

    def solve(self, prices: Floats, deadline: Deadline) -> tuple[Floats, float]:
        """The best plan found, and how much more profit the solver could not rule out."""
        worth = np.zeros(self._constant.shape)
        worth[COST], worth[MW:] = 1.0, -prices[self._commodities]
        x, unproved = self._optimum(
            self._fields.transposed().times(worth.ravel(), len(self._program.cost)), deadline
        )
        plan = self._constant.copy()
        if x is None:
            plan[COST, 0] = np.inf
        else:
            plan += self._fields.times(x, plan.size).reshape(plan.shape)
            plan[LEVEL] = self._state.times(x, plan.shape[1])
        return plan, unproved

    def least_cost_of(self, fields: dict[int, Floats], slack: float) -> float:
        """The least cost of a plan whose fields are within `slack` of these. Infinite if there is none."""
        program, periods = self._program, self._constant.shape[1]
        lower, upper = np.full((2, *self._constant.shape), [[[-np.inf]], [[np.inf]]])
        for field, wanted in fields.items():
            lower[field], upper[field] = (wanted - self._constant[field] + way for way in (-slack, slack))
        costs = self._fields.take(self._fields.row // periods == COST)
        pinned = replace(
            program,
            cost=totals(costs.column, costs.value, len(program.cost)),
            matrix=stacked(program.matrix, self._fields.shifted(len(program.row_lower), 0)),
            row_lower=np.append(program.row_lower, lower),
            row_upper=np.append(program.row_upper, upper),
        )
        solver = pinned.load_into(new_solver())
        is_possible = run_to_optimum(solver) if len(program.cost) else pinned.allows(program.cost)
        return (
            solver.getInfo().objective_function_value + self._constant[COST].sum() if is_possible else np.inf
        )

    def _optimum(self, cost: Floats, deadline: Deadline) -> tuple[Floats | None, float]:
        program = self._program
        if not len(cost):
            return None if len(program.row_upper) else cost, 0.0
        set_costs(self._relaxation, cost)
        if not run_to_optimum(self._relaxation):
            return None, 0.0
        x = values(self._relaxation)
        if program.integer is None or not program.integer.any():
            return x, 0.0
        # Rounding up is optimal if it stays feasible and costs nothing.
        whole = np.where(program.integer, np.ceil(x - 1e-9), x)
        if program.allows(whole) and (cost * (whole - x)).sum() <= 1e-9:
            return whole, 0.0
        if self._exact is None:
            options = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-9, "mip_feasibility_tolerance": 1e-9}
            self._exact = program.load_into(new_solver(mip_max_nodes=_MOST_NODES, threads=1, **options))
        set_costs(self._exact, cost)
        run_interruptibly(self._exact, deadline.poll)
        info = self._exact.getInfo()
        if not np.isfinite(info.objective_function_value):
            return None, 0.0 if self._exact.getModelStatus().name == "kInfeasible" else np.inf
        x = values(self._exact)
        unproved = 0.0 if is_optimal(self._exact) else info.objective_function_value - info.mip_dual_bound
        return np.where(program.integer, x.round(), x), unproved


def _state_marks(matrix: Entries, fields: Entries, period_of: Ints, periods: int) -> Entries:
    """A linear hash of the state at each period's end, so that plans in equal states can be spliced.

    It is a random combination of what the variables so far add to later rows and fields.
    """
    rows = matrix.row.max(initial=-1) + 1
    last: Ints = np.append(np.zeros(rows, dtype=int), fields.row % periods)
    np.maximum.at(last, matrix.row, period_of[matrix.column])
    matrix = stacked(
        matrix, Entries(rows + np.arange(len(fields.row)), fields.column, np.ones(len(fields.row)))
    )
    period = period_of[matrix.column]
    entry, open_at = spans(period, np.maximum(last[matrix.row] - period, 0))
    blend = np.random.default_rng(0).uniform(1, 2, len(last))[matrix.row[entry]]
    places, place = np.unique(open_at * len(period_of) + matrix.column[entry], return_inverse=True)
    value = totals(place, blend * matrix.value[entry], len(places))
    return Entries(*np.divmod(places, max(len(period_of), 1)), value)
