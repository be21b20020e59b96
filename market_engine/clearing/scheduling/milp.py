"""Running HiGHS on a mixed-integer program: interruptibly, and with an honest account of how it ended."""

import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.model.program import Program, new_solver, values
from market_engine.market.result import SOLVER_THREAD

_Status = highspy.HighsModelStatus

# Restarts, strong branching and most sub-MIPs pay off only in a long search.
_FOR_A_SHORT_SEARCH: dict[str, float | str | bool] = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Effort(NamedTuple):
    """When a solve may stop. Nodes count work, so that only `deadline` depends on the machine's speed."""

    gap: float
    deadline: float
    on_wait: Callable[[], None]
    nodes: int | None = None


class Outcome(NamedTuple):
    """`x` is `None` if nothing was found. `bound` is infinite if nothing exists."""

    x: Floats | None
    bound: float
    timed_out: bool = False


def solve_milp(program: Program, effort: Effort, start: Floats | None = None) -> Outcome:
    """A `start` may leave columns open as NaN."""
    if not len(program.cost):
        return (
            Outcome(program.cost, program.offset) if program.allows(program.cost) else Outcome(None, np.inf)
        )
    options = {} if effort.nodes is None else _FOR_A_SHORT_SEARCH | {"mip_max_nodes": effort.nodes}
    solver = new_solver(
        mip_rel_gap=effort.gap, mip_abs_gap=1e-7, mip_feasibility_tolerance=1e-7, threads=1, **options
    )
    solver.setOptionValue("time_limit", max(effort.deadline - time.monotonic(), 0.0))
    program.load_into(solver)
    if start is not None:
        known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        solver.setSolution(len(known), known, start[known])
    run_interruptibly(solver, effort.on_wait)

    status, info = solver.getModelStatus(), solver.getInfo()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return Outcome(None, np.inf)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if program.integer is not None and program.integer.any():
        bound = (
            info.mip_dual_bound
            if status in (_Status.kOptimal, _Status.kTimeLimit, _Status.kSolutionLimit)
            else -np.inf
        )
    else:
        bound = info.objective_function_value if status == _Status.kOptimal else -np.inf
    return Outcome(values(solver) if found else None, bound, status == _Status.kTimeLimit)


def run_interruptibly(solver: Any, on_wait: Callable[[], None]) -> None:
    """Solve on a thread of its own, so that this one can report progress and take signals.

    HiGHS keeps its thread count for each calling thread, so a new one is also free to set it.
    """
    cancelled, finished = threading.Event(), threading.Event()

    def stop_if_cancelled(event: Any) -> None:
        if cancelled.is_set():
            event.interrupt()

    def run() -> None:
        try:
            solver.run()
        finally:
            finished.set()

    solver.cbMipInterrupt.subscribe(stop_if_cancelled)
    # No daemon: Python would stop one inside HiGHS on its way out, which aborts the process.
    threading.Thread(target=run, name=SOLVER_THREAD).start()
    try:
        while not finished.wait(0.1):
            on_wait()
    except BaseException:
        cancelled.set()
        finished.wait(0.2)
        raise
    solver.cbMipInterrupt.unsubscribe(stop_if_cancelled)
