"""The economic dispatch of a fixed commitment, with equal offers sharing pro rata."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Entries, Floats, Ints, stacked
from market_engine.clearing.commitment.model import DayModel, Held
from market_engine.clearing.commitment.oracle import limited
from market_engine.clearing.commitment.schedule import CommitmentProblem, Schedule, decided
from market_engine.clearing.solver.program import Program, new_solver, run_to_optimum, values
from market_engine.market.errors import NoSchedule

_MOST_SHARING_ROUNDS = 12

Poll = Callable[[], None]


def dispatch(
    problem: CommitmentProblem, status: Sequence[Ints], held: Sequence[Held] | None = None
) -> Schedule:
    """Members that are `held` must already be in order of name."""
    status = decided(status)
    if held is None:
        status = [
            resource.in_order_of_name(own) for resource, own in zip(problem.resources, status, strict=True)
        ]
    poll = problem.day.deadline.poll
    while True:
        model = DayModel(problem, status, held)
        least = _least_cost(model, poll)
        if least is None and problem.slack_at.all() and held is None:
            raise NoSchedule("no dispatch keeps every limit, even with all load shed")
        if least is None:
            problem.slack_at[:] |= held is None
            held = None
            continue
        kept_low = [term for part in model.parts.values() for term in part.kept_low]
        x, ties = _lowest(model.weights(kept_low), *least, poll)
        x, ties = _shared(model, x, ties, poll)
        x, _ = _lowest(model.weights(model.link_flows), x, ties, poll)
        schedule = model.schedule(x)
        if model.is_whole(x, schedule):
            return schedule


def _least_cost(model: DayModel, poll: Poll) -> tuple[Floats, Program] | None:
    """The best dispatch, and a program whose every solution is as good."""
    solver, whole, slacks = (
        new_solver(dual_feasibility_tolerance=1e-9),
        model.scaled_program(),
        model.slack_weights(),
    )

    def solved(program: Program, allowed_mw: Floats) -> Program | None:
        # The least slack is known only to the solver's tolerance, so a hair more may be needed.
        for more_mw in (0.0, TOLERANCE_MW, 4 * TOLERANCE_MW, 100 * TOLERANCE_MW)[
            : 4 if allowed_mw.any() else 1
        ]:
            kept = limited(program, slacks, allowed_mw + more_mw)
            if run_to_optimum(kept.load_into(solver), poll) and (len(kept.cost) or kept.allows(kept.cost)):
                return kept
        return None

    program = solved(whole, np.zeros(2))
    if program is None:
        allowed_mw = np.full(2, np.inf)
        for stage, weights in enumerate(slacks):
            if solved(replace(whole, cost=weights, offset=0.0), allowed_mw) is None:
                return None
            allowed_mw[stage] = max((weights * values(solver)).sum(), 1e-12)
        program = solved(whole, allowed_mw)
    return None if program is None else (values(solver), _optimal_face(solver, program))


def _lowest(weights: Floats, x: Floats, ties: Program, poll: Poll) -> tuple[Floats, Program]:
    """Among the ties, those with the lowest weighted sum."""
    if weights[ties.lower < ties.upper].any():
        solver = replace(ties, cost=weights).load_into(new_solver())
        if run_to_optimum(solver, poll):
            return values(solver), _optimal_face(solver, ties)
    return x, ties


def _optimal_face(solver: Any, program: Program) -> Program:
    """Hold every column and row that has a price where it is."""
    if not len(program.cost):
        return program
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


def _shared(model: DayModel, x: Floats, ties: Program, poll: Poll) -> tuple[Floats, Program]:
    """Fill each period's equal steps to one common share.

    Steps that a limit holds back drop out, and the rest go on.
    """
    column, leg, period, from_mw, width_mw, price = np.array(model.shared, dtype=float).reshape(-1, 6).T
    column = column.astype(int)
    still_open = (ties.lower[column] < ties.upper[column]) & (np.abs(width_mw) > TOLERANCE_MW)
    kind = (
        (leg * model.day.periods + period) * 2
        + (width_mw < 0)
        + 1j * (price / model.commitment.price_scale).round(9)
    )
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
        if not run_to_optimum(solver, poll):
            break
        x = values(solver)[: len(x)]
        done = step[np.abs(np.array(solver.getSolution().row_dual)[row]) > 1e-9]
        still_open[done] = False
        lower[column[done]] = upper[column[done]] = x[column[done]]
    return x, replace(ties, lower=lower, upper=upper)
