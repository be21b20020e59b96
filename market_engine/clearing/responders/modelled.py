"""Responders that answer by solving their own PuLP model: storage, and thermal units when asked to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from market_engine.clearing.model.arrays import Floats, Ints, spans
from market_engine.clearing.model.formulation import UnitModel
from market_engine.clearing.model.plans import COST, LEVEL, MW, UNIT_FIELDS
from market_engine.clearing.model.program import Entries, new_solver, run_to_optimum, set_costs, values


class Modelled:
    def __init__(
        self, models: Sequence[UnitModel], buses: Sequence[int], count: Floats, reserve_node: int
    ) -> None:
        self.count = count
        self.nodes = np.array([(bus, reserve_node) for bus in buses], dtype=int).reshape(-1, 2)
        self._members = [_Member(model) for model in models]

    def answer(self, prices: Floats) -> Floats:
        plans = [
            member.answer(prices[nodes]) for member, nodes in zip(self._members, self.nodes, strict=True)
        ]
        return np.array(plans).reshape(-1, UNIT_FIELDS, prices.shape[1])


class _Member:
    """Keeps its relaxation warm, and branches only when that comes out fractional."""

    def __init__(self, model: UnitModel) -> None:
        self._model = model
        self._relaxed = replace(model.program, integer=None).load_into(new_solver(presolve="off"))
        self._exact: Any = None
        self._state = _state_marks(model)

    def answer(self, leg_prices: Floats) -> Floats:
        model, program = self._model, self._model.program
        worth = np.zeros(model.constants.shape)
        worth[MW:] = leg_prices
        cost = program.cost - model.fields.transposed().times(worth.ravel(), len(program.cost))
        x = self._solve(cost)
        if x is None:
            plan: Floats = np.zeros_like(worth)
            plan[COST, 0] = np.inf
            return plan
        plan = model.plan(x)
        plan[LEVEL] = self._state.times(x, plan.shape[1])
        return plan

    def _solve(self, cost: Floats) -> Floats | None:
        program = self._model.program
        if not len(cost):
            return None if len(program.row_upper) else cost
        set_costs(self._relaxed, cost)
        if not run_to_optimum(self._relaxed):
            return None
        x = values(self._relaxed)
        if program.integer is None or not program.integer.any():
            return x
        # A mode that is a fraction only because nothing presses on it can be rounded up at no cost.
        whole = np.where(program.integer, np.ceil(x - 1e-9), x)
        if program.allows(whole) and (cost * (whole - x)).sum() <= 1e-9:
            return whole
        if self._exact is None:
            solver = new_solver(mip_rel_gap=0.0, mip_abs_gap=1e-9, mip_feasibility_tolerance=1e-9)
            self._exact = program.load_into(solver)
        set_costs(self._exact, cost)
        if not run_to_optimum(self._exact):
            return None
        x = values(self._exact)
        return np.where(program.integer, x.round(), x)


def _state_marks(model: UnitModel) -> Entries:
    """A number for each period's closing state: a random blend of what the past adds to open rows."""
    matrix = model.program.matrix
    period = model.period[matrix.column]
    last: Ints = np.zeros(len(model.program.row_upper), dtype=int)
    np.maximum.at(last, matrix.row, period)
    entry, open_at = spans(period, last[matrix.row] - period)
    blend = np.random.default_rng(0).uniform(1, 2, len(last))[matrix.row[entry]]
    places, place = np.unique(open_at * len(model.period) + matrix.column[entry], return_inverse=True)
    value = np.bincount(place, blend * matrix.value[entry], len(places)).astype(float)
    return Entries(*np.divmod(places, max(len(model.period), 1)), value)
