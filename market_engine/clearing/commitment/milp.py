"""Running HiGHS on a mixed-integer program, interruptibly, and reporting how it ended."""

from typing import NamedTuple

import highspy
import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.solver.program import Program, new_solver, run_interruptibly, values

_Status = highspy.HighsModelStatus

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
    """When a solve may stop. Nodes count work, so that only `deadline` depends on the machine's speed.

    With `branchings`, the oracle uses `branch_and_bound` for so many, in place of HiGHS's own search.
    """

    gap: float
    deadline: Deadline
    nodes: int | None = None
    grace_s: float = 0.0
    in_neighbourhood: bool = False
    branchings: int = 0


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
