"""Linear and mixed-integer programs as arrays, and HiGHS to solve them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np

from market_engine.clearing.model.arrays import Flags, Floats, Ints, spans
from market_engine.clearing.model.grid import Grid


class Entries(NamedTuple):
    """A sparse matrix. Entries in one place add up."""

    row: Ints
    column: Ints
    value: Floats

    def times(self, vector: Floats, rows: int) -> Floats:
        return np.bincount(self.row, self.value * vector[self.column], rows).astype(float)

    def shifted(self, rows: int, columns: int) -> "Entries":
        return Entries(self.row + rows, self.column + columns, self.value)

    def transposed(self) -> "Entries":
        return Entries(self.column, self.row, self.value)


def stacked(*parts: Entries) -> Entries:
    nothing = Entries(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))
    return Entries(*map(np.concatenate, zip(nothing, *parts, strict=True)))


def in_balances(injections: Entries, grid: Grid, watched: Flags) -> Entries:
    """Turn entries by cell (node × periods + period) into entries by watched row, in `watched`'s order."""
    row, period = np.nonzero(watched)
    number, node = np.nonzero(grid.weights[row])
    cell = node * grid.periods + period[number]
    order = np.argsort(cell, kind="stable")
    count = np.bincount(cell, minlength=grid.nodes * grid.periods)
    entry, position = spans((np.cumsum(count) - count)[injections.row], count[injections.row])
    number, weight = number[order], grid.weights[row[number], node][order]
    return Entries(number[position], injections.column[entry], injections.value[entry] * weight[position])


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

    def part(self, columns: Flags, last_rows: int) -> "Program":
        """These columns, with the rows that they are in and the last few rows."""
        entries = columns[self.matrix.column]
        rows = np.zeros(len(self.row_lower), dtype=bool)
        rows[self.matrix.row[entries]] = rows[len(rows) - last_rows :] = True
        row, column = np.cumsum(rows) - 1, np.cumsum(columns) - 1
        matrix = Entries(
            row[self.matrix.row[entries]], column[self.matrix.column[entries]], self.matrix.value[entries]
        )
        integer = None if self.integer is None else self.integer[columns]
        bounds = (self.lower[columns], self.upper[columns])
        return Program(
            self.cost[columns], *bounds, matrix, self.row_lower[rows], self.row_upper[rows], integer
        )

    def load_into(self, solver: Any) -> Any:
        columns, rows = len(self.cost), len(self.row_lower)
        start, index, value = _by_column(self.matrix, columns, rows)
        integer = np.zeros(columns, np.int32) if self.integer is None else self.integer.astype(np.int32)
        by_column, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
        sizes = (columns, rows, len(value), by_column, minimise, self.offset)
        bounds = (self.lower, self.upper, self.row_lower, self.row_upper)
        solver.passModel(*sizes, self.cost, *bounds, start, index, value, integer)
        return solver


def _by_column(matrix: Entries, columns: int, rows: int) -> tuple[Ints, Ints, Floats]:
    place = matrix.column.astype(np.int64) * max(rows, 1) + matrix.row
    order = np.argsort(place, kind="stable")
    first = np.flatnonzero(np.diff(place[order], prepend=-1))
    value = np.add.reduceat(matrix.value[order], first) if len(first) else np.zeros(0)
    kept = order[first]
    start = np.searchsorted(matrix.column[kept], np.arange(columns + 1))
    return start.astype(np.int32), matrix.row[kept].astype(np.int32), value


def new_solver(**options: float | str | bool) -> Any:
    """A quiet HiGHS. `threads` is left alone, since it can be set only once in a process."""
    solver = highspy.Highs()
    defaults: dict[str, float | str | bool] = {
        "output_flag": False,
        "parallel": "off",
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


def run_to_optimum(solver: Any) -> bool:
    """Solve an LP. If its warm start or scaling defeats the simplex, try afresh with presolve."""
    solver.run()
    if not is_optimal(solver):
        presolve = solver.getOptionValue("presolve")[1]
        solver.clearSolver()
        solver.setOptionValue("presolve", "off" if presolve == "on" else "on")
        solver.run()
        solver.setOptionValue("presolve", presolve)
    return is_optimal(solver)


def set_costs(solver: Any, cost: Floats) -> None:
    solver.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)


def values(solver: Any) -> Floats:
    return np.array(solver.getSolution().col_value)
