"""The dispatch of a settled commitment, with equal offers sharing pro rata."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from market_engine.clearing.model.arrays import CRUMB_MW, Floats, Ints
from market_engine.clearing.model.program import (
    Entries,
    Program,
    new_solver,
    run_to_optimum,
    stacked,
    values,
)
from market_engine.clearing.scheduling.commitment import Commitment, Problem
from market_engine.clearing.scheduling.oracle import limited
from market_engine.clearing.scheduling.schedule import Schedule
from market_engine.market.errors import ClearingError

_MOST_SHARING_ROUNDS = 12


def dispatch(problem: Problem, on: Ints, modes: Sequence[Ints], on_wait: Callable[[], None]) -> Schedule:
    on = _twins_by_name(problem, on)
    while True:
        model = Commitment(problem, on, modes)
        on_wait()
        x, ties = _least_cost(model)
        on_wait()
        x = _shared(model, x, ties)
        schedule = model.schedule(x)
        if not problem.day.grid.watch_overloads(problem.watched, schedule.net_mw, len(problem.watched)):
            return schedule


def _twins_by_name(problem: Problem, on: Ints) -> Ints:
    """Among identical units, the earlier name takes the earlier start."""
    by_name = np.argsort(problem.twin, kind="stable")
    ordered = np.empty_like(on)
    ordered[by_name] = on[np.lexsort((*(-on.T[::-1]), problem.twin))]
    # With nothing to link its periods, each period is a start of its own.
    memoryless = np.array([unit.memoryless for unit in problem.day.thermals], dtype=bool)
    for twin in np.unique(problem.twin[memoryless & (np.bincount(problem.twin)[problem.twin] > 1)]):
        units = problem.twin == twin
        ordered[units] = np.sort(on[units], axis=0)[::-1]
    return ordered


def _least_cost(model: Commitment) -> tuple[Floats, Program]:
    """The best dispatch, with storage as idle as it can be, and a program whose every solution is as good."""
    solver = new_solver(dual_feasibility_tolerance=1e-9)
    program = limited(model.program, np.zeros(2))
    if not run_to_optimum(program.load_into(solver)):
        allowed_mw = np.full(2, np.inf)
        for stage, weights in enumerate(model.resort_weights):
            _solve_within(solver, replace(model.program, cost=weights, offset=0.0), allowed_mw)
            allowed_mw[stage] = max((weights * values(solver)).sum(), 0.0)
        program = _solve_within(solver, model.program, allowed_mw)
    x, ties = values(solver), _optimal_face(solver, program)
    flow = model.storage_flow()
    if flow.any() and run_to_optimum(replace(ties, cost=flow).load_into(solver)):
        x, ties = values(solver), _optimal_face(solver, ties)
    return x, ties


def _solve_within(solver: Any, program: Program, allowed_mw: Floats) -> Program:
    """The least last resorts are known only to the solver's tolerance, so a crumb more may be needed."""
    for crumb_mw in (0.0, CRUMB_MW, 4 * CRUMB_MW, 100 * CRUMB_MW):
        kept = limited(program, allowed_mw + crumb_mw)
        if run_to_optimum(kept.load_into(solver)):
            return kept
    raise ClearingError("no dispatch keeps every limit: storage must charge more than is generated for it")


def _optimal_face(solver: Any, program: Program) -> Program:
    """Hold every column and row that has a price where it is."""
    solution = solver.getSolution()
    x, activity = np.array(solution.col_value), np.array(solution.row_value)
    priced_column, priced_row = np.abs(solution.col_dual) > 1e-8, np.abs(solution.row_dual) > 1e-8
    return Program(
        cost=program.cost,
        lower=np.where(priced_column, x, program.lower),
        upper=np.where(priced_column, x, program.upper),
        matrix=program.matrix,
        row_lower=np.where(priced_row, activity, program.row_lower),
        row_upper=np.where(priced_row, activity, program.row_upper),
    )


def _shared(model: Commitment, x: Floats, ties: Program) -> Floats:
    """Fill each period's equal steps to one common share.

    Steps that a limit holds back drop out, and the rest go on.
    """
    column, from_mw, width_mw, price = model.steps()
    still_open = (ties.lower[column] < ties.upper[column]) & (np.abs(width_mw) > CRUMB_MW)
    kind = model.period[column] * 2 + (width_mw < 0) + 1j * (price / model.problem.price_scale).round(9)
    lower, upper = ties.lower.copy(), ties.upper.copy()
    for _ in range(_MOST_SHARING_ROUNDS):
        step = np.flatnonzero(still_open)
        _, group, size = np.unique(kind[step], return_inverse=True, return_counts=True)
        step = step[size[group] > 1]
        if not len(step):
            break
        kinds, group = np.unique(kind[step], return_inverse=True)
        sign, row = np.sign(width_mw[step]), len(ties.row_lower) + np.arange(len(step))
        filling = Program(
            cost=np.concatenate([np.zeros(len(x)), -np.bincount(group, np.abs(width_mw[step]))]),
            lower=np.concatenate([lower, np.zeros(len(kinds))]),
            upper=np.concatenate([upper, np.full(len(kinds), np.inf)]),
            matrix=stacked(
                ties.matrix,
                Entries(row, column[step], sign),
                Entries(row, len(x) + group, -np.abs(width_mw[step])),
            ),
            row_lower=np.concatenate([ties.row_lower, sign * from_mw[step]]),
            row_upper=np.concatenate([ties.row_upper, np.full(len(step), np.inf)]),
        )
        solver = filling.load_into(new_solver())
        if not run_to_optimum(solver):
            break
        x = values(solver)[: len(x)]
        done = step[np.abs(np.array(solver.getSolution().row_dual)[row]) > 1e-9]
        still_open[done] = False
        lower[column[done]] = upper[column[done]] = x[column[done]]
    return x
