"""A compiled dual simplex method for the nodes of a search, which are many, small and alike.

HiGHS spends longer on setting up such a solve than on its few pivots. This solver has no presolve and
perturbs the costs for good, so its solutions only guide a search: nothing is proved by them alone.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from market_engine.clearing.arrays import Entries, Floats, Ints, stacked
from market_engine.clearing.solver.machine_code import Kernel
from market_engine.clearing.solver.program import Program, by_column

MOST_TRIALS = 6
SEED = 0
"""The perturbation's seed, which chooses among equal vertices."""

KERNEL = Kernel(
    "market_engine.clearing.solver.simplex_kernel.entry",
    ("solver/simplex_kernel/*.py",),
    column_start="uint32 variables_and_end",
    column_row="uint32 entries",
    column_value="float64 entries",
    row_start="uint32 rows_and_end",
    row_column="uint32 entries",
    row_value="float64 entries",
    cost="float64 variables",
    bounds="float64 2 variables",
    is_active="int8 rows",
    trials=f"float64 {MOST_TRIALS} 3",
    limits="float64 2",
    may_flip="int8 1",
    x=f"float64 {MOST_TRIALS + 1} variables",
    reduced_cost=f"float64 {MOST_TRIALS + 1} variables",
    side=f"int8 {MOST_TRIALS + 1} variables",
    weight=f"float64 {MOST_TRIALS + 1} variables",
    objective=f"float64 {MOST_TRIALS + 1}",
    work="float64 1",
    etas="uint32 etas 3",
    reciprocals="float64 etas",
    eta_row="uint32 eta_entries",
    eta_value="float64 eta_entries",
    sizes="int64 3",
    whole="int64 10 variables_and_end",
    real="float64 6 variables_and_end",
)

# After scaling: what stands in for an infinite bound, and the perturbation of a typical cost.
_FAR, _PERTURBATION = 1e5, 1e-6
# A solve gives up after either. The second takes a few seconds, in which nothing can stop it.
_MOST_PIVOTS_FOR_A_ROW, _MOST_WORK = 10, 1e9
# The eta file has room for so many times the matrix, and so many whole columns.
_ROOM_FOR_FILL, _ROOM_FOR_PIVOTS = 10, 60

Limits = Mapping[int, tuple[float, float]]
"""The lower and upper limits of some optional rows."""


class Trial(NamedTuple):
    """Other limits for one optional row."""

    row: int
    lower: float
    upper: float


class Basis(NamedTuple):
    """By column and then row: the side, which is 0 if it is basic, and the weight for steepest edge."""

    side: Ints
    weight: NDArray[np.floating]


class Vertex(NamedTuple):
    """A solution. If `cost` is the cutoff, only `duals` and `basis` hold. If it is NaN, the solve failed."""

    cost: float
    x: Floats
    optional: Floats
    """The activity of every optional row."""
    duals: Floats
    """By row, with the optional ones last."""
    basis: Basis


class DualSimplex:
    """A linear program with `count` rows that are `optional`: they cost no time until a solve limits them."""

    def __init__(self, program: Program, optional: Entries, count: int) -> None:
        columns, self._rows, self._offset = len(program.cost), len(program.row_lower), program.offset
        rows, largest = self._rows + count, np.zeros(columns)
        np.maximum.at(largest, program.matrix.column, np.abs(program.matrix.value))
        self._scale = 1 / np.where(largest > 0, largest, 1.0)
        cost = program.cost * self._scale
        sizes = np.sort(np.abs(cost[np.abs(cost) > 1e-9 * np.abs(cost).max(initial=0.0)]))
        self._cost_scale = float(sizes[len(sizes) // 2]) if len(sizes) else 1.0
        cost = cost / self._cost_scale + _PERTURBATION * np.random.default_rng(SEED).uniform(1, 2, columns)
        row, column, value = stacked(program.matrix, optional.shifted(self._rows, 0))
        logicals = Entries(np.arange(rows), columns + np.arange(rows), np.ones(rows))
        matrix = stacked(Entries(row, column, value * self._scale[column]), logicals).summed()
        matrix, free = matrix.take(matrix.value != 0), np.full(count, np.inf)
        row_bounds = -np.array([np.append(program.row_upper, free), np.append(program.row_lower, -free)])
        bounds = np.hstack([np.array([program.lower, program.upper]) / self._scale, row_bounds])
        self._program: dict[str, np.ndarray] = {"cost": np.append(cost, np.zeros(rows))}
        for way, other, own, size in (
            ("column", "row", matrix, columns + rows),
            ("row", "column", matrix.transposed(), rows),
        ):
            start, index, self._program[f"{way}_value"] = by_column(own, size)
            self._program |= {f"{way}_start": start.view(np.uint32), f"{way}_{other}": index.view(np.uint32)}
        self._bounds, self.entries = np.clip(bounds, -_FAR, _FAR), len(matrix.value)
        self.first_basis = Basis(np.repeat([1, 0], [columns, rows]).astype(np.int8), np.ones(columns + rows))
        self.work_of_a_pivot = 0.3 * self.entries + 4 * self._rows
        self._make_room()

    def _make_room(self) -> None:
        size = self._bounds.shape[1]
        rows, by_trial = size - len(self._scale), (MOST_TRIALS + 1, size)
        etas, entries = 2 * rows + _ROOM_FOR_PIVOTS, _ROOM_FOR_FILL * self.entries + _ROOM_FOR_PIVOTS * rows
        self._arrays: dict[str, np.ndarray] = {
            "bounds": self._bounds.copy(),
            "is_active": np.ones(rows, dtype=np.int8),
            "trials": np.empty((MOST_TRIALS, 3)),
            "limits": np.empty(2),
            "may_flip": np.empty(1, dtype=np.int8),
            **{name: np.empty(by_trial) for name in ("x", "reduced_cost", "weight")},
            "side": np.empty(by_trial, dtype=np.int8),
            "objective": np.empty(MOST_TRIALS + 1),
            "work": np.zeros(1),
            "etas": np.empty((etas, 3), dtype=np.uint32),
            "reciprocals": np.empty(etas),
            "eta_row": np.empty(entries, dtype=np.uint32),
            "eta_value": np.empty(entries),
            "sizes": np.empty(3, dtype=np.int64),
            "whole": np.empty((10, size + 1), dtype=np.int64),
            "real": np.zeros((6, size + 1)),
        }
        self._run = KERNEL.bound_to(**self._program, **self._arrays)

    def twin(self) -> "DualSimplex":
        """A solver of the same program, for another thread."""
        twin = copy(self)
        twin._make_room()
        return twin

    @property
    def work(self) -> float:
        """A proxy for the time so far, in matrix entries."""
        return float(self._arrays["work"][0])

    def solve(
        self, basis: Basis, limits: Limits, cutoff: float, trials: Sequence[Trial] = (), is_exact: bool = True
    ) -> list[Vertex]:
        """Solve within `limits`: once, or for each of the `trials`, whose rows must be basic.

        Unless it `is_exact`, it leaves out the columns that would gain at the basis, which saves many pivots.
        """
        arrays, first = self._arrays, len(self._scale) + self._rows
        is_active, bounds = arrays["is_active"][self._rows :], arrays["bounds"]
        is_active[:], bounds[:, first:] = basis.side[first:] != 0, self._bounds[:, first:]
        limited = [*limits, *(trial.row for trial in trials)]
        is_active[limited] = True
        bounds[::-1, first:][:, limited[: len(limits)]] = (
            -np.reshape(list(limits.values()), (-1, 2)).clip(-_FAR, _FAR).T
        )
        tried = [(first + row, -min(high, _FAR), -max(low, -_FAR)) for row, low, high in trials]
        tried = tried or [(0, bounds[0, 0], bounds[1, 0])]
        arrays["trials"][:] = tried + [(-1, 0, 0)] * (MOST_TRIALS - len(tried))
        most_work = min(_MOST_PIVOTS_FOR_A_ROW * (self._rows + 100) * self.work_of_a_pivot, _MOST_WORK)
        arrays["limits"][:] = (cutoff - self._offset) / self._cost_scale, self.work + most_work
        arrays["side"][0], arrays["weight"][0] = basis
        arrays["may_flip"][0] = is_exact
        self._run()
        return [self._vertex(k + 1, cutoff) for k in range(len(tried))]

    def _vertex(self, k: int, cutoff: float) -> Vertex:
        arrays, columns = self._arrays, len(self._scale)
        x, objective = arrays["x"][k], float(arrays["objective"][k])
        return Vertex(
            cost=cutoff if objective >= arrays["limits"][0] else objective * self._cost_scale + self._offset,
            x=x[:columns] * self._scale,
            optional=-x[columns + self._rows :],
            duals=arrays["reduced_cost"][k, columns:] * -self._cost_scale,
            basis=Basis(arrays["side"][k].copy(), arrays["weight"][k].astype(np.float32)),
        )
