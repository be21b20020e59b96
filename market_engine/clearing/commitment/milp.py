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
_PLAIN_NODES = 40

# Restarts, strong branching and most sub-MIPs pay off only in a long search.
_FOR_A_SHORT_SEARCH: dict[str, float | str | bool] = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# In a neighbourhood, twice the nodes in the same time find more than these do.
_IN_A_NEIGHBOURHOOD: dict[str, float | str | bool] = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_rins": False,
}


class Effort(NamedTuple):
    """When a solve may stop. Nodes count work, so that only `deadline` depends on the machine's speed."""

    gap: float
    deadline: Deadline
    nodes: int | None = None
    grace_s: float = 0.0
    in_neighbourhood: bool = False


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
    options |= _IN_A_NEIGHBOURHOOD if effort.in_neighbourhood else {}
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


def solve_by_branching(program: Program, effort: Effort) -> MilpSolution:
    """Try plain best-first branch and bound for a few nodes, and leave the program to HiGHS if that fails.

    On a large program with few integers, HiGHS spends several times as long on cuts as the whole tree takes.
    """
    assert program.integer is not None
    columns = np.flatnonzero(program.integer).astype(np.int32)
    solver = replace(program, integer=None).load_into(new_solver())
    best, least_cost = None, np.inf
    waiting = [(-np.inf, 0, program.lower[columns], program.upper[columns])]
    for node in range(1, _PLAIN_NODES):
        bound = min(waiting[0][0], least_cost) if waiting else least_cost
        if best is not None and least_cost - bound <= effort.gap * abs(least_cost):
            return MilpSolution(best, bound)
        if not waiting or effort.deadline.passed():
            break
        *_, lower, upper = heappop(waiting)
        solver.changeColsBounds(len(columns), columns, lower, upper)
        if not run_to_optimum(solver, effort.deadline.poll):
            if solver.getModelStatus() != _Status.kInfeasible:
                break
        elif (cost := solver.getObjectiveValue()) < least_cost:
            chosen = (x := values(solver))[columns]
            apart = np.abs(chosen - chosen.round())
            if apart.max(initial=0.0) <= 1e-7:
                best, least_cost = x, cost
                continue
            is_branch = np.arange(len(columns)) == apart.argmax()
            heappush(waiting, (cost, -2 * node, np.where(is_branch, np.ceil(chosen), lower), upper))
            heappush(waiting, (cost, 1 - 2 * node, lower, np.where(is_branch, np.floor(chosen), upper)))
    return solve_milp(program, effort, best)
