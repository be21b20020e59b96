"""Linear programs over the optimal dual face, each of which may narrow it to its own optima."""

from typing import Any

import numpy as np

from market_engine.clearing.arrays import (
    Entries,
    Flags,
    Floats,
    Ints,
    connected_columns,
    distinct,
    largest_in_each,
    stacked,
)
from market_engine.clearing.null_space import ZERO, null_space
from market_engine.clearing.pricing.dual_face import DualFace, EmptyFace
from market_engine.clearing.solver.program import (
    Program,
    add_columns,
    add_rows,
    new_solver,
    run_to_optimum,
    set_costs,
)

_NEW_CELLS_PER_PERIOD = 8
_PRESOLVED_FROM = 300
"""The dimension from which presolve saves more time than it takes."""
_MOST_STEPS_BACK = 100


class FaceProgram:
    """What is left of a face: the points `_origin + _basis @ step` whose step keeps the program's rows.

    Rows are the face's sides, and the price intervals of cells, which join once a solution leaves them.
    After `narrow`, the origin is the last solution and the basis is smaller, so later programs are too.
    """

    def __init__(self, face: DualFace) -> None:
        self.face, self._basis, self.dimension = face, face.basis, face.dimension
        self.point = self._origin = np.zeros(face.unknowns)
        """The last solution: a move in each of the face's duals."""
        self._centre = face.centre.prices.ravel() / face.price_scale
        self._move = np.zeros(len(self._centre))
        limits = np.append(face.lowest, face.highest)
        self._far = 1e3 * max(np.abs(limits[np.isfinite(limits)]).max(initial=0.0), 1e3)
        self._is_bounded = np.isinf(face.lowest) & np.isinf(face.highest)
        self._random = np.random.default_rng(0)
        self._sides_taken = 0
        self._moving: Flags | None
        self._restart(stacked(), np.zeros(0), np.zeros(0))
        self.take_new_sides()

    @property
    def prices(self) -> Floats:
        """The prices by cell, at the last solution."""
        return (self._centre + self._move) * self.face.price_scale

    def take_new_sides(self) -> None:
        for slopes, room in self.face.sides[self._sides_taken :]:
            left = room - slopes.times(self._origin, len(room))
            self._add_rows(self._along(slopes), np.full(len(room), -np.inf), left)
        self._sides_taken = len(self.face.sides)

    def probe(self) -> Floats:
        """How each cell's price moves along a random direction that is still open."""
        return self.face.price_move(
            self._basis.times(self._random.uniform(1, 2, self.dimension), self.face.unknowns)
        )

    def moving(self) -> Flags:
        if self._moving is None:
            self._moving = np.abs(self.probe()) > ZERO
        return self._moving

    def slopes(self, cells: Ints) -> Entries:
        """How these cells' prices change with each coordinate of a step."""
        return self._along(self.face.cell_slopes(cells, distinct(self._basis.row)))

    def total_slope(self, weights: Floats) -> Floats:
        """The same for a sum of prices, with weights by commodity and period."""
        slope = self._basis.transposed().times(self.face.total_slope(weights), self.dimension)
        # Scaled up to an objective, a rounding error would choose among prices whose sums are equal.
        return np.where(np.abs(slope) > ZERO, slope, 0.0)

    def minimise(self, slope: Floats) -> None:
        self._solve(slope / max(np.abs(slope).max(), ZERO))

    def minimise_duals(self, unknowns: Ints) -> None:
        """Lower the sum of these unknowns. Earlier programs may have left them many steps of `_far` out."""
        for _ in range(_MOST_STEPS_BACK):
            moving = self._basis.take(np.isin(self._basis.row, unknowns))
            slope = moving.transposed().times(np.ones(self.face.unknowns), self.dimension)
            if not (np.abs(slope) > ZERO).any():
                return
            self.minimise(slope)
            if slope @ self.step > -ZERO:
                return
            self.narrow()

    def minimise_highest(self, cells: Ints) -> None:
        """Lower the highest of these prices: in each group of them that is independent of the others."""
        self._bound(np.flatnonzero(self.moving() & ~self._is_bounded))
        slopes = self.slopes(cells)
        group = connected_columns(
            stacked(slopes, *(part.shifted(len(cells), 0) for part in self._rows)), self.dimension
        )
        row, first = np.unique(slopes.row, return_index=True)
        groups, level = np.unique(group[slopes.column[first]], return_inverse=True)
        room = -(self._centre + self._origin_move)[cells]
        self._solve_with_columns(
            slopes,
            np.full(len(cells), -np.inf),
            room,
            Entries(row, level, -np.ones(len(row))),
            len(groups),
            -np.inf,
        )

    def narrow_to_nearest(self, cells: Ints, prices: Floats) -> None:
        """Keep only the points at which the cells' distances from these prices have the least sum."""
        wanted = prices / self.face.price_scale - (self._centre + self._origin_move)[cells]
        first, row = len(self._lower), np.arange(len(cells))
        apart = Entries(np.tile(row, 2), np.arange(2 * len(row)), np.repeat([1.0, -1.0], len(row)))
        self._solve_with_columns(self.slopes(cells), wanted, wanted, apart, 2 * len(row), 0.0)
        own, duals = first + row, self._duals()
        is_held = np.abs(duals) > ZERO
        # A cell whose distance is paid for in full may trade it with others, but must stay on its side.
        is_held[own], self._is_passing[own] = np.abs(duals[own]) < 1 - ZERO, False
        self._lower[own[duals[own] > 0]], self._upper[own[duals[own] < 0]] = -np.inf, np.inf
        self._hold(is_held)

    def narrow(self) -> None:
        """Keep only the optima of the last program: hold each row that has a dual where it is."""
        self._hold(np.abs(self._duals()) > ZERO)

    def _duals(self) -> Floats:
        duals = np.zeros(len(self._lower))
        duals[self._in_solver] = self._solver.getSolution().row_dual
        return duals

    def _hold(self, is_held: Flags) -> None:
        rows, count = stacked(*self._rows), len(self._lower)
        left, self.dimension = null_space(rows.take(is_held[rows.row]), self.dimension)
        reached = rows.times(self.step, count)
        self._origin, self._basis = self.point, self._basis.product(left)
        kept = rows.take(~(is_held | self._is_passing)[rows.row]).product(left)
        self._restart(kept, np.minimum(self._lower - reached, 0.0), np.maximum(self._upper - reached, 0.0))

    def _restart(self, rows: Entries, lower: Floats, upper: Floats) -> None:
        self._origin_move, self._moving = self._move, None
        self._rows: list[Entries] = []
        self._lower, self._upper, self._in_solver = np.zeros(0), np.zeros(0), np.zeros(0, dtype=bool)
        self._is_passing = np.zeros(0, dtype=bool)
        self.step = np.zeros(self.dimension)
        # A coordinate that moves no price can gain nothing, so it needs no stand-in for lazy bounds.
        far = np.full(self.dimension, np.inf)
        far[self._basis.column[self._basis.row < self.face.coupling_rows]] = self._far
        solver = new_solver(
            presolve="on" if self.dimension > _PRESOLVED_FROM else "off",
            primal_feasibility_tolerance=1e-10,
            dual_feasibility_tolerance=1e-10,
        )
        self._solver: Any = Program(self.step, -far, far, stacked(), np.zeros(0), np.zeros(0)).load_into(
            solver
        )
        rows = rows.take(np.abs(rows.value) > ZERO)
        live, row = np.unique(rows.row, return_inverse=True)
        self._add_rows(rows._replace(row=row), lower[live], upper[live])

    def _along(self, slopes: Entries) -> Entries:
        """Turn slopes by unknown into slopes by coordinate."""
        along = slopes.product(self._basis)
        return along.take(np.abs(along.value) > 1e-12)

    def _solve_with_columns(
        self, slopes: Entries, lower: Floats, upper: Floats, extra: Entries, count: int, least: float
    ) -> None:
        """Minimise the sum of `count` further columns, under further rows that the next `narrow` drops."""
        first = len(self._lower)
        add_columns(self._solver, np.ones(count), np.full(count, least), np.full(count, np.inf), stacked())
        self._add_rows(slopes, lower, upper, extra.shifted(0, self.dimension))
        self._is_passing[first:] = True
        self._solve(np.append(np.zeros(self.dimension), np.ones(count)))

    def _solve(self, cost: Floats) -> None:
        set_costs(self._solver, cost)
        face, most = self.face, _NEW_CELLS_PER_PERIOD
        while True:  # each round bounds more cells
            face.lagrangian.day.deadline.poll()
            if not run_to_optimum(self._solver):
                raise EmptyFace
            self.step = np.array(self._solver.getSolution().col_value[: self.dimension])
            self.point = self._origin + self._basis.times(self.step, face.unknowns)
            self._move = face.price_move(self.point)
            excess = np.where(
                self._is_bounded, 0.0, np.maximum(face.lowest - self._move, self._move - face.highest)
            )
            if not len(cells := np.flatnonzero(excess > ZERO)):
                return
            self._bound(cells[largest_in_each(cells % face.lagrangian.day.periods, excess[cells], most)])
            most *= 4

    def _bound(self, cells: Ints) -> None:
        self._is_bounded[cells], moved = True, self._origin_move[cells]
        lower, upper = (
            np.minimum(self.face.lowest[cells] - moved, 0.0),
            np.maximum(self.face.highest[cells] - moved, 0.0),
        )
        self._add_rows(self.slopes(cells), lower, upper)

    def _add_rows(self, slopes: Entries, lower: Floats, upper: Floats, extra: Entries | None = None) -> None:
        """Rows that no step can move stay out of the solver."""
        moves = np.zeros(len(lower), dtype=bool)
        moves[slopes.row[np.abs(slopes.value) > ZERO]] = True
        if extra is None and (upper[~moves] < -100 * ZERO).any():
            raise EmptyFace
        slopes = slopes.take(moves[slopes.row])
        matrix = slopes if extra is None else stacked(slopes, extra.take(moves[extra.row]))
        if moves.any():
            add_rows(
                self._solver,
                lower[moves],
                upper[moves],
                matrix._replace(row=(np.cumsum(moves) - 1)[matrix.row]),
            )
        self._rows.append(slopes.shifted(len(self._lower), 0))
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)
        self._in_solver = np.append(self._in_solver, moves)
        self._is_passing = np.append(self._is_passing, np.zeros_like(moves))
