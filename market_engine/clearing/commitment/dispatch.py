"""The economic dispatch of a fixed commitment, with equal offers sharing pro rata."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Entries, Flags, Floats, Ints, stacked, totals
from market_engine.clearing.commitment.model import DayModel, Held
from market_engine.clearing.commitment.oracle import with_slack_limits
from market_engine.clearing.commitment.schedule import CommitmentProblem, Schedule, decided
from market_engine.clearing.solver.program import Program, new_solver, run_to_optimum, values
from market_engine.market.errors import NoSchedule

_MOST_SHARING_ROUNDS = 12
_HOLDING_PASSES = 4
_FEW_STORES = 10
_AT_LIMIT = 1e-10

Poll = Callable[[], None]


def dispatch(
    problem: CommitmentProblem,
    status: Sequence[Ints],
    held: Sequence[Held] | None = None,
    seems_balanced: bool = False,
) -> Schedule:
    """Dispatch a commitment at least cost, and break ties. `held` members must be in order of name.

    With those, a commitment that `seems_balanced` is first tried with no shortage or surplus in its model.
    """
    status = decided(status)
    if held is None:
        status = [
            resource.in_order_of_name(own) for resource, own in zip(problem.resources, status, strict=True)
        ]
    poll, model = problem.day.deadline.poll, None
    while True:
        if not (model and model.catch_up()):
            model = DayModel(problem, status, held, seems_balanced and held is not None)
        least = _least_cost(model, poll)
        if least is None and problem.slack_at.all() and held is None:
            raise NoSchedule("no dispatch keeps every limit, even with all load shed")
        if least is None:
            problem.slack_at[:] |= held is None
            held = model = None
            continue
        if problem.monitor(problem.day.constraints.violated(model.net_mw(least[0]))):
            continue
        kept_low = [term for part in model.parts.values() for term in part.kept_low]
        x, ties = _minimise_among_ties(model.weights(kept_low), *least, poll)
        x, ties = _share_pro_rata(model, x, ties, poll)
        x, _ = _minimise_among_ties(model.weights(model.link_flows), x, ties, poll)
        schedule = model.schedule(x)
        if model.solves_full_problem(x, schedule):
            return schedule


def _least_cost(model: DayModel, poll: Poll) -> tuple[Floats, Program] | None:
    """The least-cost dispatch, and a program whose feasible set is the optimal face."""
    # Presolve takes longer than it saves, except among many stores.
    has_many_stores = sum(bool(part.rates) for part in model.parts.values()) > _FEW_STORES
    solver = new_solver(presolve="choose" if has_many_stores else "off", dual_feasibility_tolerance=1e-9)
    whole = model.scaled_program()
    slacks = model.slack_weights()

    def solved(program: Program, allowed_mw: Floats) -> Program | None:
        # The least slack is known only to the solver's tolerance, so slightly more may be needed.
        for more_mw in (0.0, TOLERANCE_MW, 4 * TOLERANCE_MW, 100 * TOLERANCE_MW)[
            : 4 if allowed_mw.any() else 1
        ]:
            kept = with_slack_limits(program, slacks, allowed_mw + more_mw)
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


def _minimise_among_ties(weights: Floats, x: Floats, ties: Program, poll: Poll) -> tuple[Floats, Program]:
    """Minimise a weighted sum over the ties. Gives the solution and the remaining ties."""
    if weights[ties.lower < ties.upper].any():
        solver = replace(ties, cost=weights).load_into(new_solver())
        if run_to_optimum(solver, poll):
            return values(solver), _optimal_face(solver, ties)
    return x, ties


def _optimal_face(solver: Any, program: Program) -> Program:
    """The program restricted to its optima, by fixing each column and row that has a nonzero dual."""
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


def _share_pro_rata(model: DayModel, x: Floats, ties: Program, poll: Poll) -> tuple[Floats, Program]:
    """Share each period's equally priced steps pro rata. Steps at a limit drop out, and the rest go on."""
    column, leg, period, from_mw, width_mw, price = np.array(model.shared, dtype=float).reshape(-1, 6).T
    column = column.astype(int)
    still_open = (ties.lower[column] < ties.upper[column]) & (np.abs(width_mw) > TOLERANCE_MW)
    kind = (
        (leg * model.day.periods + period) * 2
        + (width_mw < 0)
        + 1j * (price / model.commitment.price_scale).round(9)
    )
    x, lower, upper = x.copy(), ties.lower.copy(), ties.upper.copy()
    for _ in range(_MOST_SHARING_ROUNDS):
        moving, moves = _moves_from(x, replace(ties, lower=lower, upper=upper))
        step = np.flatnonzero(still_open & moving[column])
        _, group, size = np.unique(kind[step], return_inverse=True, return_counts=True)
        step = step[size[group] > 1]
        if not len(step):
            break
        group = np.unique(kind[step], return_inverse=True)[1]
        place = (np.cumsum(moving) - 1)[column[step]]
        if not (filled := _filled(moves, place, group, from_mw[step], width_mw[step], poll)):
            break
        x[moving], done = filled[0], step[filled[1]]
        still_open[done] = False
        lower[column[done]] = upper[column[done]] = x[column[done]]
    return x, replace(ties, lower=lower, upper=upper)


def _filled(
    moves: Program, column: Ints, group: Ints, from_mw: Floats, width_mw: Floats, poll: Poll
) -> tuple[Floats, Flags] | None:
    """Raise the share that all steps of a group fill. Gives the solution, and which steps hold it back.

    A step is written as its group's share and an excess of its own, and its bounds become a row. That takes
    fewer pivots than a row that keeps each step above the share.
    """
    count, rows, steps = len(moves.cost), len(moves.row_lower), np.arange(len(column))
    origin, sign, lower, upper = np.zeros(count), np.ones(count), moves.lower.copy(), moves.upper.copy()
    origin[column], sign[column], lower[column], upper[column] = from_mw, np.sign(width_mw), 0.0, np.inf
    written = stacked(
        Entries(np.arange(count), np.arange(count), sign), Entries(column, count + group, width_mw)
    )
    matrix = stacked(moves.matrix, Entries(rows + steps, column, np.ones(len(steps))))
    at_origin, group_mw = matrix.times(origin, rows + len(steps)), np.bincount(group, np.abs(width_mw))
    filling = Program(
        cost=np.append(np.zeros(count), -group_mw),
        lower=np.append(lower, np.zeros(len(group_mw))),
        upper=np.append(upper, np.full(len(group_mw), np.inf)),
        matrix=matrix.terms_of_product(written),
        row_lower=np.append(moves.row_lower, moves.lower[column]) - at_origin,
        row_upper=np.append(moves.row_upper, moves.upper[column]) - at_origin,
    )
    solver = filling.load_into(new_solver(presolve="off"))
    if not run_to_optimum(solver, poll):
        return None
    solution = solver.getSolution()
    x = origin + written.times(np.array(solution.col_value), count)
    return x, np.array(solution.col_dual)[column] > 1e-9


def _moves_from(x: Floats, ties: Program) -> tuple[Flags, Program]:
    """The columns that may move from `x`, and their program. The rest are held by a bound or a tight row."""
    rows = len(ties.row_lower)
    activity = ties.matrix.times(x, rows)
    can_rise, can_fall = x < ties.upper - _AT_LIMIT, x > ties.lower + _AT_LIMIT
    matrix = ties.matrix.take((can_rise | can_fall)[ties.matrix.column] & (ties.matrix.value != 0))
    at_most, at_least = activity >= ties.row_upper - _AT_LIMIT, activity <= ties.row_lower + _AT_LIMIT
    row, column, value = stacked(
        matrix.take(at_most[matrix.row]),
        Entries(matrix.row + rows, matrix.column, -matrix.value).take(at_least[matrix.row]),
    )
    for _ in range(_HOLDING_PASSES):
        # A column can push against a tight row only if another can give way.
        gives = np.where(value > 0, can_fall[column], can_rise[column])
        blocked = totals(row, gives, 2 * rows)[row] == gives
        can_rise[column[blocked & (value > 0)]] = can_fall[column[blocked & (value < 0)]] = False
    moving = can_rise | can_fall
    held = ties.matrix.times(np.where(moving, 0.0, x), rows)
    return moving, replace(ties, row_lower=ties.row_lower - held, row_upper=ties.row_upper - held).part(
        moving
    )
