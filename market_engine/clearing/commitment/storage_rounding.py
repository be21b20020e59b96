"""Scheduling a day of few units and many stores, from the stores' tight linear relaxation.

The units are committed with each store free to charge and discharge at once. That also gives a lower bound.
Then one of the two is forbidden where both happen, a few at a time, and the linear program is solved again.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.commitment.dispatch import dispatch
from market_engine.clearing.commitment.milp import Effort, solve_milp
from market_engine.clearing.commitment.model import DayModel
from market_engine.clearing.commitment.oracle import with_slack_limits
from market_engine.clearing.commitment.schedule import CommitmentProblem, Schedule
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.solver.program import Program, new_solver, run_to_optimum, values

_SHARE_PER_STEP = 0.1


def rounded_schedule(
    problem: CommitmentProblem, status: Sequence[Ints], effort: Effort, most_decisions: int
) -> tuple[Schedule, float] | None:
    """A balanced schedule and a lower bound, or `None` if this way finds none."""
    while not effort.deadline.passed():
        model = DayModel(problem, status)
        program = with_slack_limits(model.scaled_program(), model.slack_weights(), np.zeros(2))
        choices = [[x.column for x in four] for part in model.parts.values() for four in part.directions]
        modes, rates = np.split(np.array(choices, dtype=int).reshape(-1, 4), 2, axis=1)
        assert program.integer is not None
        is_integer = program.integer.copy()
        is_integer[modes] = False
        if is_integer.sum() > most_decisions:
            return None
        x, bound, _ = solve_milp(replace(program, integer=is_integer), effort)
        if x is None:
            return None
        if not model.solves_full_problem(x, model.schedule(x)):
            continue
        lower, upper = (np.where(is_integer, x.round(), limit) for limit in (program.lower, program.upper))
        x = _one_way(replace(program, lower=lower, upper=upper, integer=None), rates, effort.deadline)
        if x is None:
            return None
        return dispatch(problem, model.schedule(x).status), bound * problem.price_scale
    return None


def _one_way(program: Program, rates: Ints, deadline: Deadline) -> Floats | None:
    """A solution that uses only one of each pair of columns. Those nearest to that are decided first."""
    solver, most_mw = program.load_into(new_solver()), np.maximum(program.upper[rates], 1e-9)
    # Each round closes at least one column.
    while run_to_optimum(solver, deadline.poll):
        share = (x := values(solver))[rates] / most_mw
        both = np.flatnonzero(share.min(axis=1) > 1e-9)
        if not len(both):
            return x
        count = len(both) if deadline.passed() else int(np.ceil(_SHARE_PER_STEP * len(both)))
        both = both[np.argsort(share[both].min(axis=1), kind="stable")[:count]]
        closed = np.sort(rates[both, share[both].argmin(axis=1)]).astype(np.int32)
        solver.changeColsBounds(count, closed, np.zeros(count), np.zeros(count))
    return None
