"""Linear and mixed-integer programs as arrays, and HiGHS to solve them."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from market_engine.clearing.arrays import Entries, Flags, Floats, Ints, largest_in_each, stacked
from market_engine.market.errors import ClearingError
from market_engine.market.result import SOLVER_THREAD

# An LP with fewer entries solves in well under a second, so it needs no thread of its own.
_ENTRIES_WORTH_A_THREAD = 20_000
_NO_ANSWER = [getattr(highspy.HighsModelStatus, name) for name in ("kSolveError", "kNotset", "kUnknown")]


def _checked(call: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*arguments: Any, **keywords: Any) -> Any:
        status = call(*arguments, **keywords)
        if isinstance(status, highspy.HighsStatus) and status == highspy.HighsStatus.kError:
            raise ClearingError(
                f"the solver rejected its input, in {call.__name__}; "
                "look for a price, cost, size or efficiency that is far out of scale"
            )
        return status

    return checked


class _Solver(highspy.Highs):
    """HiGHS, but raising an error when it rejects a change, which it would otherwise ignore.

    A run that fails is left to the caller, who reads the model's status and may try again.
    """


for _name in dir(highspy.Highs):
    if _name.startswith(("pass", "add", "change", "delete", "set")):
        setattr(_Solver, _name, _checked(getattr(highspy.Highs, _name)))


@dataclass
class Program:
    """Minimise `cost @ x + offset` with `x` and `matrix @ x` between their bounds."""

    cost: Floats
    lower: Floats
    upper: Floats
    matrix: Entries
    row_lower: Floats
    row_upper: Floats
    integer: Flags | None = None
    offset: float = 0.0

    def allows(self, x: Floats) -> bool:
        activity = self.matrix.times(x, len(self.row_lower))
        return bool(((activity >= self.row_lower - 1e-8) & (activity <= self.row_upper + 1e-8)).all())

    def is_slack_column(self) -> Flags:
        """Whether each column has a single entry, and runs from zero up with no limit."""
        is_single = np.bincount(self.matrix.column, minlength=len(self.cost)) == 1
        return is_single & np.isinf(self.upper) & (self.lower == 0)

    def with_at_most(self, weights: Floats, limit: float) -> "Program":
        """With one more row: `weights @ x` is at most `limit`."""
        columns = np.flatnonzero(weights)
        row = Entries(np.full(len(columns), len(self.row_upper)), columns, weights[columns])
        return replace(
            self,
            matrix=stacked(self.matrix, row),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, limit),
        )

    def with_columns(self, cost: Floats, lower: Floats, upper: Floats, matrix: Entries) -> "Program":
        """The linear program with further columns."""
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            matrix=stacked(self.matrix, matrix.shifted(0, len(self.cost))),
        )

    def part(self, columns: Flags) -> "Program":
        """The subprogram of these columns and the rows that they appear in."""
        entries = self.matrix.take(columns[self.matrix.column])
        rows, row = np.unique(entries.row, return_inverse=True)
        matrix = Entries(row, (np.cumsum(columns) - 1)[entries.column], entries.value)
        integer = None if self.integer is None else self.integer[columns]
        bounds = (self.lower[columns], self.upper[columns])
        return Program(
            self.cost[columns], *bounds, matrix, self.row_lower[rows], self.row_upper[rows], integer
        )

    def load_into(self, solver: Any) -> Any:
        columns, rows = len(self.cost), len(self.row_lower)
        start, index, value = by_column(self.matrix, columns)
        integer = np.zeros(columns, np.int32) if self.integer is None else self.integer.astype(np.int32)
        columnwise, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
        sizes = (columns, rows, len(value), columnwise, minimise, self.offset)
        bounds = (self.lower, self.upper, self.row_lower, self.row_upper)
        solver.passModel(*sizes, self.cost, *bounds, start, index, value, integer)
        return solver


def by_column(matrix: Entries, columns: int) -> tuple[Ints, Ints, Floats]:
    """The matrix in compressed sparse column form."""
    place = matrix.column.astype(np.int64) << 32 | matrix.row
    order = np.argsort(place, kind="stable")
    place, value = place[order], matrix.value[order]
    if (place[1:] == place[:-1]).any():
        first = np.flatnonzero(np.diff(place, prepend=-1))
        place, value = place[first], np.add.reduceat(value, first)
    start = np.searchsorted(place, np.arange(columns + 1, dtype=np.int64) << 32)
    return start.astype(np.int32), (place & 0xFFFFFFFF).astype(np.int32), value


def add_columns(solver: Any, cost: Floats, lower: Floats, upper: Floats, matrix: Entries) -> None:
    start, index, value = by_column(matrix, len(cost))
    solver.addCols(len(cost), cost, lower, upper, len(value), start[:-1], index, value)


def add_rows(solver: Any, lower: Floats, upper: Floats, matrix: Entries) -> None:
    start, index, value = by_column(matrix.transposed(), len(lower))
    solver.addRows(len(lower), lower, upper, len(value), start[:-1], index, value)


def start_from(solver: Any, columns: Ints, rows: Ints) -> None:
    """Set a crash basis, with these columns in place of these rows' slacks. It must be nonsingular."""
    at_lower, basic = highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic
    column_status, row_status = np.full(solver.getNumCol(), at_lower), np.full(solver.getNumRow(), basic)
    column_status[columns], row_status[rows] = basic, at_lower
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status = column_status.tolist(), row_status.tolist()
    basis.alien, basis.valid = False, True
    solver.setBasis(basis)


def start_near(solver: Any, program: Program, x: Floats, basic: Ints, missed: Floats) -> None:
    """Set a feasible basis that holds the point `x`, and has at least the columns `basic`.

    Unbounded columns with a single entry make up what the first rows are known to have `missed`. One more
    column makes up the rest, at a higher cost than they would. HiGHS mends a singular basis, but from an
    infeasible one its primal simplex is slower than from none.
    """
    row, column, value = program.matrix
    is_single = program.is_slack_column()
    x = np.where(is_single, 0.0, x)
    activity = program.matrix.times(x, len(program.row_lower))
    missing = np.where(program.row_lower == program.row_upper, program.row_lower - activity, 0.0)
    is_known = np.abs(np.pad(missed, (0, len(missing) - len(missed)))) > 1e-6
    helps = np.flatnonzero(is_single[column] & (missing[row] * np.sign(value) > 1e-6))
    helps = helps[largest_in_each(row[helps], -program.cost[column[helps]], 1)]
    helps, rest = helps[is_known[row[helps]]], helps[~is_known[row[helps]]]
    cost = 2 * (program.cost[column[rest]] * missing[row[rest]] / value[rest]).sum() + 1
    solver.addCol(cost, 0.0, 1.0, len(rest), row[rest].astype(np.int32), missing[row[rest]])
    is_basic = (x > program.lower + 1e-9) & (x < program.upper - 1e-9)
    is_basic[basic] = True
    is_basic[column[helps]] = True
    is_upper = ~is_basic & (x >= program.upper - 1e-9)
    row_is_upper = activity >= program.row_upper - 1e-9
    row_is_basic = ~row_is_upper & (activity > program.row_lower + 1e-9)
    row_is_basic[row[is_upper[column]]] = True
    row_is_basic &= program.row_lower < program.row_upper
    statuses = np.array([getattr(highspy.HighsBasisStatus, n) for n in ("kLower", "kUpper", "kBasic")])
    basis = highspy.HighsBasis()
    basis.col_status = statuses[np.append(np.where(is_basic, 2, is_upper), 1)].tolist()
    basis.row_status = statuses[np.where(row_is_basic, 2, row_is_upper)].tolist()
    basis.alien = basis.valid = True
    solver.setBasis(basis)


def new_solver(**options: float | str | bool) -> Any:
    """A quiet HiGHS. `threads` is left alone, since it can be set only once in a process."""
    solver = _Solver()
    defaults: dict[str, float | str | bool] = {
        "output_flag": False,
        "parallel": "off",
        # The least that HiGHS allows: no small PTDF is dropped.
        "small_matrix_value": 1e-12,
        # On a tiny model this heuristic takes longer than the solve.
        "mip_heuristic_run_feasibility_jump": False,
    }
    for name, value in (defaults | options).items():
        solver.setOptionValue(name, value)
    return solver


def is_optimal(solver: Any) -> bool:
    return solver.getModelStatus() in (
        highspy.HighsModelStatus.kOptimal,
        highspy.HighsModelStatus.kModelEmpty,
    )


def run_to_optimum(solver: Any, poll: Callable[[], None] | None = None) -> bool:
    """Solve an LP, and say whether it is optimal. After a failure, retry cold with other settings."""

    def run() -> None:
        if poll and solver.getNumNz() > _ENTRIES_WORTH_A_THREAD:
            run_interruptibly(solver, poll)
        else:
            solver.run()

    run()

    def run_afresh(option: str, value: str | int) -> None:
        usual = solver.getOptionValue(option)[1]
        solver.clearSolver()
        solver.setOptionValue(option, value)
        run()
        solver.setOptionValue(option, usual)

    if not is_optimal(solver):
        run_afresh("presolve", "on" if solver.getOptionValue("presolve")[1] == "off" else "off")
    if solver.getModelStatus() in _NO_ANSWER:
        run_afresh("simplex_strategy", int(highspy.simplex_constants.kSimplexStrategyPrimal))
    return is_optimal(solver)


def run_interruptibly(solver: Any, poll: Callable[[], None]) -> None:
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

    callbacks = (solver.cbMipInterrupt, solver.cbSimplexInterrupt)
    for callback in callbacks:
        callback.subscribe(stop_if_cancelled)
    # No daemon: Python would stop one inside HiGHS on its way out, which aborts the process.
    threading.Thread(target=run, name=SOLVER_THREAD).start()
    try:
        while not finished.wait(0.1):
            poll()
    except BaseException:
        cancelled.set()
        finished.wait(0.2)
        raise
    for callback in callbacks:
        callback.unsubscribe(stop_if_cancelled)


def set_costs(solver: Any, cost: Floats) -> None:
    solver.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)


def values(solver: Any) -> Floats:
    return np.array(solver.getSolution().col_value)


def side_by_side(parts: Sequence[Program]) -> Program:
    """One linear program of independent parts."""
    columns, rows = (
        np.cumsum([0, *(len(getattr(part, n)) for part in parts)]) for n in ("cost", "row_lower")
    )
    cost, lower, upper, row_lower, row_upper = (
        np.concatenate([np.zeros(0), *(getattr(part, name) for part in parts)])
        for name in ("cost", "lower", "upper", "row_lower", "row_upper")
    )
    matrix = stacked(
        *(part.matrix.shifted(row, column) for part, row, column in zip(parts, rows, columns, strict=False))
    )
    return Program(cost, lower, upper, matrix, row_lower, row_upper)
