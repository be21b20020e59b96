"""Scheduling a day of few units and many stores, from the stores' tight linear relaxation.

The units are committed with each store free to charge and discharge at once. That also gives a lower bound.
Then the stores that do so are held to the directions of their best responses, a few stores at a time.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats, Ints
from market_engine.clearing.commitment.dispatch import dispatch
from market_engine.clearing.commitment.milp import Effort, MilpSolution, branch_and_bound, solve_milp
from market_engine.clearing.commitment.model import DayModel
from market_engine.clearing.commitment.oracle import with_slack_limits
from market_engine.clearing.commitment.schedule import CommitmentProblem, Schedule
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.resources.plans import FREE, MW, ON
from market_engine.clearing.resources.storage.fleet import StorageFleet
from market_engine.clearing.solver.program import Program, new_solver, run_to_optimum, values

_MOST_NODES = 60
_SHARE_PER_STEP, _PASSES = 0.3, 2
# A best response is drawn to the linear program's solution by this share of a typical price.
_NUDGE = 1e-3


def rounded_schedule(
    problem: CommitmentProblem, status: Sequence[Ints], effort: Effort, target: float, most_decisions: int
) -> tuple[Schedule, float] | None:
    """A balanced schedule and a lower bound, or `None` if this way finds none. It aims at a `target` gap."""
    # Above a price of zero, a store seldom gains by doing both. There it needs no rows to discourage that.
    is_tight = problem.prices <= 0
    while not effort.deadline.passed():
        model = DayModel(problem, _loosened(problem, status, is_tight))
        program = with_slack_limits(model.scaled_program(), model.slack_weights(), np.zeros(2))
        assert program.integer is not None
        is_integer, stores = program.integer.copy(), _Stores(model, status)
        is_integer[stores.modes] = False
        if is_integer.sum() > most_decisions:
            return None
        x, bound, _ = _committed(replace(program, integer=is_integer), effort)
        if x is None:
            return None
        is_too_loose = not is_tight.flat[stores.cell[stores.wastes(x)]].all()
        if not model.solves_full_problem(x, model.schedule(x)) or is_too_loose:
            is_tight |= is_too_loose
            continue
        lower, upper = (np.where(is_integer, x.round(), limit) for limit in (program.lower, program.upper))
        committed = replace(program, lower=lower, upper=upper, integer=None)
        enough = bound + 0.98 * target * abs(bound)
        if not (found := _Rounding(model, committed, stores, effort.deadline).best(enough)):
            return None
        return dispatch(problem, model.schedule(found.x).status), bound * problem.price_scale
    return None


def _committed(program: Program, effort: Effort) -> MilpSolution:
    """With few integers, plain branching is the faster. What it leaves open goes to HiGHS."""
    x, bound, _ = found = branch_and_bound(program, effort, _MOST_NODES)
    cost = np.inf if x is None else float((program.cost * x).sum()) + program.offset
    return (
        found if x is not None and cost - bound <= effort.gap * abs(cost) else solve_milp(program, effort, x)
    )


def _loosened(problem: CommitmentProblem, status: Sequence[Ints], is_tight: Flags) -> list[Ints]:
    """The status with stores free to go both ways at once, but in the cells that are to be tight."""
    loose = [own.copy() for own in status]
    for resource, own in zip(problem.resources, loose, strict=True):
        if isinstance(resource, StorageFleet):
            is_open = (own == FREE).all(axis=1) & ~resource.has_minimum.any(axis=1)
            own.swapaxes(1, 2)[is_open & ~is_tight[resource.commodities[:, 0]]] = ON
    return loose


class _Stores:
    """The pairs of rates in a model, of which a schedule may use only one. Arrays are by pair."""

    def __init__(self, model: DayModel, status: Sequence[Ints]) -> None:
        self._problem, self._status = model.commitment, status
        self._keys = [key for key, part in model.parts.items() if part.rates]
        parts, resources = [model.parts[key] for key in self._keys], self._problem.resources
        pairs = [(k, t, a.column, b.column) for k, p in enumerate(parts) for t, (a, b) in p.rates.items()]
        figures = np.array(pairs, dtype=int).reshape(-1, 4)
        self.store, self._period, self.rates = figures[:, 0], figures[:, 1], figures[:, 2:]
        buses = np.array([resources[number].commodities[member, 0] for number, member in self._keys], int)
        self.cell = buses[self.store] * model.day.periods + self._period
        self.modes = [x.column for p in parts for (_, t), x in p.decisions.items() if t in p.rates]

    def wastes(self, x: Floats) -> Flags:
        return x[self.rates].min(axis=1) > 1e-8

    def best_ways(self, store: int, prices: Floats, share: Floats) -> Ints:
        """The rate of each of its pairs that a store's best response uses, or else that `share` uses most."""
        (number, member), own, prices = self._keys[store], self.store == store, prices.copy()
        prices.flat[self.cell[own]] += _NUDGE * self._problem.price_scale * np.diff(share[own])[:, 0]
        members = np.array([member])
        plans = self._problem.resources[number].best_response(prices, members, self._status[number][members])
        mw = plans[0, MW, self._period[own]]
        return np.where(np.abs(mw) > TOLERANCE_MW, mw > 0, share[own].argmax(axis=1))


class _OneWay(NamedTuple):
    """A solution in which no store goes both ways, and the rates that were `closed` to make it so."""

    cost: float
    x: Floats
    closed: Flags


class _Rounding:
    """Closes rates of the linear program of a fixed commitment."""

    def __init__(self, model: DayModel, program: Program, stores: _Stores, deadline: Deadline) -> None:
        self._model, self._stores, self._deadline = model, stores, deadline
        self._solver, self._most_mw = program.load_into(new_solver()), program.upper[stores.rates]

    def best(self, enough: float) -> _OneWay | None:
        """Round every store. Then free and round each again in turn, until the cost is low `enough`."""
        store = self._stores.store
        if not (best := self._rounded(np.zeros(self._most_mw.shape, dtype=bool))):
            return None
        for freed in np.tile(np.unique(store[best.closed.any(axis=1)]), _PASSES):
            if best.cost <= enough or self._deadline.passed():
                break
            found = self._rounded(best.closed & (store != freed)[:, None])
            best = found if found and found.cost < best.cost else best
        return best

    def _rounded(self, closed: Flags) -> _OneWay | None:
        """Close rates until no store goes both ways. The largest stores go first, and the rest adjust."""
        stores, x = self._stores, self._solved(closed)
        size_mw = np.bincount(stores.store, self._most_mw.sum(axis=1))
        # Each round decides at least one more pair.
        while x is not None and (wastes := stores.wastes(x)).any():
            prices = self._model.prices(np.array(self._solver.getSolution().row_dual))
            share = x[stores.rates] / np.maximum(self._most_mw, 1e-9)
            chosen = sorted(set(stores.store[wastes].tolist()), key=lambda k: (-size_mw[k], k))
            chosen = chosen if self._deadline.passed() else chosen[: math.ceil(_SHARE_PER_STEP * len(chosen))]
            way = share.argmax(axis=1)
            is_chosen = np.isin(stores.store, chosen)
            cautious = np.where((is_chosen & wastes)[:, None], way[:, None] != [0, 1], closed)
            for store in chosen:
                way[stores.store == store] = stores.best_ways(store, prices, share)
            is_decided = is_chosen & (wastes | (prices.flat[stores.cell] < 0))
            if (
                x := self._solved(closed := np.where(is_decided[:, None], way[:, None] != [0, 1], closed))
            ) is None:
                x = self._solved(closed := cautious)
        return None if x is None else _OneWay(self._solver.getObjectiveValue(), x, closed)

    def _solved(self, closed: Flags) -> Floats | None:
        columns, most_mw = self._stores.rates.ravel().astype(np.int32), (self._most_mw * ~closed).ravel()
        self._solver.changeColsBounds(len(columns), columns, np.zeros(len(columns)), most_mw)
        return values(self._solver) if run_to_optimum(self._solver, self._deadline.poll) else None
