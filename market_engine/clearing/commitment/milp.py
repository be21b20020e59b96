"""Running HiGHS on a mixed-integer program, interruptibly, and reporting how it ended."""

from dataclasses import replace
from heapq import heappop, heappush
from typing import NamedTuple

import highspy
import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.solver.program import (
    Program,
    new_solver,
    run_interruptibly,
    run_to_optimum,
    values,
)

_Status = highspy.HighsModelStatus

# Restarts, strong branching and most sub-MIPs pay off only in a long search.
_FOR_A_SHORT_SEARCH: dict[str, float | str | bool] = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_WHOLE, _DEVEX = 1e-7, 1


class Effort(NamedTuple):
    """When a solve may stop. Nodes count work, so that only `deadline` depends on the machine's speed."""

    gap: float
    deadline: Deadline
    nodes: int | None = None
    grace_s: float = 0.0


class MilpSolution(NamedTuple):
    """A solve's outcome. `x` is `None` if nothing was found, and `bound` infinite if it is infeasible."""

    x: Floats | None
    bound: float
    timed_out: bool = False


def solve_milp(program: Program, effort: Effort, start: Floats | None = None) -> MilpSolution:
    """Solve within an effort. A warm `start` may have NaN for columns that it leaves open."""
    if not len(program.cost):
        return (
            MilpSolution(program.cost, program.offset)
            if program.allows(program.cost)
            else MilpSolution(None, np.inf)
        )
    options = {} if effort.nodes is None else _FOR_A_SHORT_SEARCH | {"mip_max_nodes": effort.nodes}
    solver = new_solver(
        mip_rel_gap=effort.gap, mip_abs_gap=1e-7, mip_feasibility_tolerance=1e-7, threads=1, **options
    )
    solver.setOptionValue("time_limit", max(effort.deadline.remaining_s + effort.grace_s, 0.0))
    program.load_into(solver)
    if start is not None:
        known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        solver.setSolution(len(known), known, np.clip(start, program.lower, program.upper)[known])
    run_interruptibly(solver, effort.deadline.poll)

    status, info = solver.getModelStatus(), solver.getInfo()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return MilpSolution(None, np.inf)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if program.integer is not None and program.integer.any():
        bound = (
            info.mip_dual_bound
            if status in (_Status.kOptimal, _Status.kTimeLimit, _Status.kSolutionLimit)
            else -np.inf
        )
    else:
        bound = info.objective_function_value if status == _Status.kOptimal else -np.inf
    return MilpSolution(values(solver) if found else None, bound, status == _Status.kTimeLimit)


def branch_and_bound(program: Program, effort: Effort, most_nodes: int) -> MilpSolution:
    """A plain best-first search. With few integers in a large program, it is done before HiGHS's cuts are."""
    assert program.integer is not None
    columns = np.flatnonzero(program.integer).astype(np.int32)
    solver, best, least_cost = replace(program, integer=None).load_into(new_solver()), None, np.inf
    nodes = [(-np.inf, 0, np.array([program.lower[columns], program.upper[columns]]))]
    for number in range(1, most_nodes + 1):
        is_closed = not nodes or (
            best is not None and least_cost - nodes[0][0] <= effort.gap * abs(least_cost)
        )
        if is_closed or effort.deadline.passed():
            break
        limits = heappop(nodes)[2]
        solver.changeColsBounds(len(columns), columns, *limits)
        if not run_to_optimum(solver, effort.deadline.poll):
            if solver.getModelStatus() == _Status.kInfeasible:
                continue
            return MilpSolution(best, -np.inf)
        # Steepest edge would first weigh every row, which takes longer than a node.
        solver.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        cost, x = solver.getObjectiveValue(), values(solver)
        apart = np.abs(x[columns] - x[columns].round())
        if apart.max(initial=0.0) > _WHOLE:
            k, down, up = apart.argmax(), limits.copy(), limits.copy()
            down[1, k], up[0, k] = np.floor(x[columns[k]]), np.ceil(x[columns[k]])
            heappush(nodes, (cost, 2 * number, up))
            heappush(nodes, (cost, 2 * number + 1, down))
        elif cost < least_cost:
            best, least_cost = x, cost
    return MilpSolution(best, min(nodes[0][0], least_cost) if nodes else least_cost)
