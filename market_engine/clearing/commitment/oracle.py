"""The commitment oracle: solves the PuLP model for least slack, then least cost, then earliest names."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pulp

from market_engine.clearing.arrays import Floats, Ints, distinct, stacked
from market_engine.clearing.commitment.milp import Effort, MilpSolution, solve_milp
from market_engine.clearing.commitment.model import DayModel
from market_engine.clearing.commitment.schedule import SPARE_MW, Schedule
from market_engine.clearing.resources.plans import FREE
from market_engine.clearing.solver.program import Program

_NODES_FOR_NAMES = 200
_NODES_FOR_SLACK = 5000


class Found(NamedTuple):
    """The oracle's outcome. `bound` holds for every schedule of the model with no more slack than this."""

    schedule: Schedule | None
    bound: float
    timed_out: bool


def commit(
    build: Callable[[], DayModel],
    effort: Effort,
    *,
    start: Sequence[Ints] | None = None,
    allowed_mw: Floats | None = None,
    by_name: bool = False,
    once: bool = False,
) -> Found:
    """Solve the model, adding violated lazy rows and steps until there are none.

    With `allowed_mw`, slack is kept within those totals instead of being minimised. With `once`, the schedule
    may pass a line limit: only its commitment is wanted.
    """
    while True:
        model = build()
        oracle = _LexicographicSolver(model, effort, start, allowed_mw, by_name)
        model.problem.solve(oracle)
        x, bound, timed_out = oracle.outcome
        problem = model.commitment
        if x is None and not timed_out and allowed_mw is None and not problem.slack_at.all():
            problem.slack_at[:] = True
            continue
        if x is None:
            return Found(None, bound * problem.price_scale, timed_out)
        schedule = model.schedule(x)
        # A search that stops short anyway gains little from every step, and its dispatch will have them.
        is_rough = effort.nodes is not None and start is not None and not by_name
        if model.solves_full_problem(x, schedule, but_for_steps=is_rough) or once:
            return Found(schedule, bound * problem.price_scale, timed_out)


class _LexicographicSolver(pulp.LpSolver):
    """A PuLP solver that runs HiGHS on each objective in turn.

    PuLP's own takes no warm start, reports a solve that ran out of time as optimal, and has one objective.
    """

    name = "HiGHS in order"

    def __init__(
        self,
        model: DayModel,
        effort: Effort,
        start: Sequence[Ints] | None,
        allowed_mw: Floats | None,
        by_name: bool,
    ) -> None:
        super().__init__(msg=False)
        self._model = model
        self._effort = effort
        self._start = start
        self._allowed_mw = allowed_mw
        self._by_name = by_name
        self.outcome = MilpSolution(None, -np.inf)

    def actualSolve(self, lp: Any) -> int:
        model = self._model
        program, slacks = model.scaled_program(), model.slack_weights()
        column, resource, member, number, period = model.decisions()
        start, ranks = np.full(len(program.cost), np.nan), np.zeros(len(program.cost))
        for k, one in enumerate(model.commitment.resources):
            own = resource == k
            if self._start is not None:
                wished = self._start[k][member[own], number[own], period[own]]
                start[column[own]] = np.where(wished == FREE, 0, wished)
            if self._by_name:
                ranks[column[own]] = (member[own] + 1) * one.rank_by_name(int(own.sum()))[member[own]]
        column_period = np.array(model.period, dtype=int)
        if (
            self._by_name
            and self._allowed_mw is None
            and len(column)
            and _periods_are_independent(program, column_period)
        ):
            self.outcome = _solve_each_period(program, column_period, slacks, ranks, self._effort)
        else:
            known = start if self._start is not None and len(column) else None
            self.outcome = _solve_lexicographically(
                program, slacks, ranks, self._effort, known, self._allowed_mw
            )
        if self.outcome.x is not None:
            for variable, value in zip(model.variables, self.outcome.x.tolist(), strict=True):
                variable.varValue = value
        is_solved = self.outcome.x is not None and not self.outcome.timed_out
        lp.assignStatus(pulp.LpStatusOptimal if is_solved else pulp.LpStatusNotSolved)
        return int(lp.status)


def with_slack_limits(program: Program, slacks: Floats, allowed_mw: Floats) -> Program:
    """The program with its slack kept within these totals."""
    for weights, mw in zip(slacks, allowed_mw, strict=True):
        if mw == 0:
            lower, upper = (np.where(weights != 0, 0.0, bound) for bound in (program.lower, program.upper))
            program = replace(program, lower=lower, upper=upper)
        elif mw < np.inf:
            program = program.with_at_most(weights, mw)
    return program


def _solve_lexicographically(
    program: Program,
    slacks: Floats,
    ranks: Floats,
    effort: Effort,
    start: Floats | None,
    allowed_mw: Floats | None,
) -> MilpSolution:
    kept = with_slack_limits(program, slacks, np.zeros(2) if allowed_mw is None else allowed_mw)
    outcome = solve_milp(kept, effort, start)
    if outcome.x is None and not outcome.timed_out and allowed_mw is None:
        least_mw, timed_out = np.full(2, np.inf), False
        thorough = effort._replace(gap=0.0, nodes=effort.nodes and max(effort.nodes, _NODES_FOR_SLACK))
        for stage, weights in enumerate(slacks):
            outcome = solve_milp(
                replace(with_slack_limits(program, slacks, least_mw), cost=weights, offset=0.0),
                thorough,
                start,
            )
            if outcome.x is None:
                return outcome
            start, timed_out = outcome.x, timed_out or outcome.timed_out
            least_mw[stage] = max((weights * start).sum(), 0.0) + SPARE_MW
        kept = with_slack_limits(program, slacks, least_mw)
        outcome = solve_milp(kept, effort, start)
        outcome = MilpSolution(
            start if outcome.x is None else outcome.x, outcome.bound, timed_out or outcome.timed_out
        )
    if outcome.x is None or not ranks.any():
        return outcome
    return outcome._replace(x=_first_by_name(kept, ranks, effort, outcome.x))


def _first_by_name(program: Program, ranks: Floats, effort: Effort, x: Floats) -> Floats:
    """Among schedules that cost no more than `x`, the one that runs the fewest units and the earliest names.

    Decisions with no rank stay as they are.
    """
    kept = (ranks == 0) & (False if program.integer is None else program.integer)
    cost = (program.cost * x).sum()
    tied = replace(
        program.with_at_most(program.cost, cost + 1e-10 * abs(cost) + 1e-7),
        cost=ranks,
        lower=np.where(kept, x.round(), program.lower),
        upper=np.where(kept, x.round(), program.upper),
        offset=0.0,
    )
    first = solve_milp(tied, effort._replace(gap=0.0, nodes=_NODES_FOR_NAMES), x).x
    return x if first is None else first


def _periods_are_independent(program: Program, period: Ints) -> bool:
    row, column, _ = program.matrix
    return bool((period[column] == period[column[np.searchsorted(row, row)]]).all())


def _solve_each_period(
    program: Program, period: Ints, slacks: Floats, ranks: Floats, effort: Effort
) -> MilpSolution:
    """Solve independent periods one by one, since one search would multiply their trees."""
    x, bound, timed_out = np.zeros(len(ranks)), program.offset, False
    empty = np.setdiff1d(np.arange(len(program.row_lower)), program.matrix.row)
    if not replace(
        program, matrix=stacked(), row_lower=program.row_lower[empty], row_upper=program.row_upper[empty]
    ).allows(x):
        return MilpSolution(None, np.inf)
    for t in distinct(period):
        columns = period == t
        outcome = _solve_lexicographically(
            program.part(columns), slacks[:, columns], ranks[columns], effort, None, None
        )
        if outcome.x is None:
            return outcome
        x[columns], bound, timed_out = outcome.x, bound + outcome.bound, timed_out or outcome.timed_out
    return MilpSolution(x, bound, timed_out)
