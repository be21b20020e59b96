"""Solving a commitment program in the market's order: fewest last resorts, least cost, then names."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.model.arrays import Flags, Floats, Ints
from market_engine.clearing.model.program import Entries, Program, stacked
from market_engine.clearing.scheduling.commitment import Commitment, Problem
from market_engine.clearing.scheduling.milp import Effort, Outcome, solve_milp
from market_engine.clearing.scheduling.schedule import NOTHING_MW, Schedule

_FEW_DECISIONS = 60
_NODES_FOR_NAMES = 200
_NODES_FOR_RESORTS = 5000


class Found(NamedTuple):
    """`bound` holds for every schedule of the program with no more last resorts than this one."""

    schedule: Schedule | None
    bound: float
    timed_out: bool


def commit(
    build: Callable[[], Commitment],
    effort: Effort,
    *,
    start_on: Ints | None = None,
    allowed_mw: Floats | None = None,
    by_name: bool = False,
    once: bool = False,
) -> Found:
    """Solve, add the line limits that the schedule passes, and solve again.

    With `allowed_mw`, last resorts are kept within those totals instead of being minimised.
    With `once`, the schedule may pass a line limit: only its commitment is wanted.
    """
    while True:
        model = build()
        problem = model.problem
        column, unit, period = model.on_columns()
        start, ranks = None, np.zeros(len(model.period))
        if start_on is not None and len(column):
            start = np.full(len(model.period), np.nan)
            start[column] = start_on[unit, period]
        if by_name:
            ranks[column] = (unit + 1) * (len(column) <= _FEW_DECISIONS or _look_alike(problem)[unit])
        if by_name and allowed_mw is None and problem.periods_are_apart:
            outcome = _solve_each_period(model, ranks, effort)
        else:
            outcome = _solve_in_order(model.program, model.resort_weights, ranks, effort, start, allowed_mw)
        bound = outcome.bound * problem.price_scale
        if outcome.x is None:
            return Found(None, bound, outcome.timed_out)
        schedule = model.schedule(outcome.x)
        overloaded = problem.day.grid.watch_overloads(problem.watched, schedule.net_mw, len(problem.watched))
        if once or not overloaded:
            return Found(schedule, bound, outcome.timed_out)


def limited(program: Program, allowed_mw: Floats) -> Program:
    """The program with its last resorts kept within these totals."""
    return replace(program, row_upper=np.concatenate([program.row_upper[:-2], allowed_mw]))


def _solve_in_order(
    program: Program,
    resorts: Floats,
    ranks: Floats,
    effort: Effort,
    start: Floats | None,
    allowed_mw: Floats | None,
) -> Outcome:
    kept = limited(program, np.zeros(2) if allowed_mw is None else allowed_mw)
    outcome = solve_milp(kept, effort, start)
    if outcome.x is None and not outcome.timed_out and allowed_mw is None:
        least_mw, timed_out = np.full(2, np.inf), False
        for stage, weights in enumerate(resorts):
            least = replace(limited(program, least_mw), cost=weights, offset=0.0)
            outcome = solve_milp(
                least,
                effort._replace(gap=0.0, nodes=effort.nodes and max(effort.nodes, _NODES_FOR_RESORTS)),
                start,
            )
            if outcome.x is None:
                return outcome
            start, timed_out = outcome.x, timed_out or outcome.timed_out
            least_mw[stage] = max((weights * start).sum(), 0.0) + NOTHING_MW / 10
        kept = limited(program, least_mw)
        outcome = solve_milp(kept, effort, start)
        outcome = Outcome(
            start if outcome.x is None else outcome.x, outcome.bound, timed_out or outcome.timed_out
        )
    if outcome.x is None or not ranks.any():
        return outcome
    return outcome._replace(x=_first_by_name(kept, ranks, effort, outcome.x))


def _look_alike(problem: Problem) -> Flags:
    """Units that differ, yet could tie for a start. Identical units are put in order without a solver."""
    kinds: dict[object, set[int]] = defaultdict(set)
    keys = [
        (
            unit.first_start_costs[0],
            unit.curves[0].no_load_cost,
            (*unit.curves[0].low_steps, *unit.curves[0].steps, (0, 0))[0][1],
        )
        for unit in problem.day.thermals
    ]
    for key, twin in zip(keys, problem.twin.tolist(), strict=True):
        kinds[key].add(twin)
    return np.array([len(kinds[key]) > 1 for key in keys], dtype=bool)


def _first_by_name(program: Program, ranks: Floats, effort: Effort, x: Floats) -> Floats:
    """Among schedules that cost no more than `x`, the one that runs the fewest units and the earliest names.

    Decisions with no rank stay as they are.
    """
    kept = (ranks == 0) & (False if program.integer is None else program.integer)
    cost, columns = (program.cost * x).sum(), np.flatnonzero(program.cost)
    no_dearer = Entries(np.full(len(columns), len(program.row_upper)), columns, program.cost[columns])
    tied = replace(
        program,
        cost=ranks,
        lower=np.where(kept, x.round(), program.lower),
        upper=np.where(kept, x.round(), program.upper),
        offset=0.0,
        matrix=stacked(program.matrix, no_dearer),
        row_lower=np.append(program.row_lower, -np.inf),
        row_upper=np.append(program.row_upper, cost + 1e-10 * abs(cost) + 1e-7),
    )
    first = solve_milp(tied, effort._replace(gap=0.0, nodes=_NODES_FOR_NAMES), x).x
    return x if first is None else first


def _solve_each_period(model: Commitment, ranks: Floats, effort: Effort) -> Outcome:
    """Branching on all periods at once would multiply their search trees."""
    program = model.program
    x, bound, timed_out = np.zeros(len(ranks)), program.offset, False
    for t in range(model.problem.day.periods):
        columns = model.period == t
        part = program.part(columns, last_rows=2)
        outcome = _solve_in_order(part, model.resort_weights[:, columns], ranks[columns], effort, None, None)
        if outcome.x is None:
            return outcome
        x[columns], bound, timed_out = outcome.x, bound + outcome.bound, timed_out or outcome.timed_out
    return Outcome(x, bound, timed_out)
