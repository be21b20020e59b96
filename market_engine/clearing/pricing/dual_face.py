"""The optimal dual face: all the prices at which an optimal mix is everyone's best response.

By complementary slackness, only tight rows have duals. A step between its ends fixes its price, and two plans
in one member's mix must earn the same. These equations usually leave a few directions, or none, so the face
is searched in those alone. Its sides are the prices at which a step would move, and *cuts*: detours that
would start to pay. Both join as a point is found to pass them.
"""

from collections.abc import Sequence

import numpy as np

from market_engine.clearing.arrays import (
    TOLERANCE_MW,
    Entries,
    Flags,
    Floats,
    Ints,
    largest_in_each,
    spans,
    stacked,
    totals,
)
from market_engine.clearing.pricing.detours import find_detours
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.mix import Mix
from market_engine.clearing.resources.plans import MW
from market_engine.clearing.solver.program import Program, add_rows, new_solver, run_to_optimum, set_costs

_ZERO = 1e-9
"""The tolerance, relative to a row's largest weight or to the price scale."""

_NEW_CELLS_PER_PERIOD = 8
_SHARES_OF_THE_WAY = (0.3, 0.1, 0.01)


class EmptyFace(Exception):
    """No prices meet every condition."""


class DualFace:
    """The set of optimal prices, as a polyhedron around the loop's final duals.

    A point has `dimension` coordinates, in units of the price scale, with the centre at zero. `sides` lists
    the known inequalities in batches: `slopes @ point <= room`.
    """

    def __init__(
        self, lagrangian: Lagrangian, centre: Evaluation, mix: Mix, monitored: Ints, price_scale: float
    ) -> None:
        self.lagrangian, self.centre, self.price_scale = lagrangian, centre, price_scale
        self.constraints = constraints = lagrangian.day.constraints
        rows = np.union1d(monitored, constraints.tight(mix.net_mw))
        duals = constraints.padded(centre.duals)
        self._rows = rows[
            (constraints.surplus_mw(mix.net_mw, rows) <= TOLERANCE_MW) | constraints.is_equality[rows]
        ]
        self._reference = [weighted.heaviest for weighted in mix.plans]
        self.lowest, self.highest = self._price_intervals(mix)

        pinned = np.flatnonzero(self.lowest == self.highest)
        ties = [Entries(pinned, np.arange(len(pinned)), np.ones(len(pinned)))]
        count = len(pinned)
        for number, weighted in enumerate(mix.plans):
            moved_mw = np.abs(weighted.plans[:, MW:] - self._reference[number][weighted.member, MW:]).max(
                axis=(1, 2)
            )
            mixed = (
                weighted.weight * moved_mw * lagrangian.groups[number].count[weighted.member] > TOLERANCE_MW
            )
            injections, loss = self._detours(number, weighted.plans[mixed], weighted.member[mixed])
            ties.append(injections.shifted(0, count))
            count += len(loss)
        self._basis = null_space(
            constraints.in_rows(stacked(*ties), self._rows).transposed(), len(self._rows)
        )
        self.dimension = self._basis.shape[1]
        row, column = np.nonzero(self._basis)
        self._basis_entries = Entries(row, column, self._basis[row, column])
        self._inner = np.zeros(self.dimension)
        signed = np.flatnonzero(~constraints.is_equality[self._rows] & self._basis.any(axis=1))
        self.sides = [(-self._basis[signed], duals[self._rows[signed]] / price_scale)]

    def add_plans(self, plans: Sequence[Floats], members: Sequence[Ints]) -> None:
        """Add cuts so that none of these plans, by group, earns more than the mix's."""
        for number, (own, member) in enumerate(zip(plans, members, strict=True)):
            injections, loss = self._detours(number, own, member)
            self.add_cuts(injections, np.maximum(loss, 0.0))

    def add_cuts(self, injections: Entries, room: Floats) -> None:
        """Add a cut for each column: its MW by cell, times the move in prices, is at most `room`."""
        size_mw = np.maximum(totals(injections.column, np.abs(injections.value), len(room)), _ZERO)
        slopes = self.slopes(injections, len(room)) / size_mw[:, None]
        room = room / size_mw / self.price_scale
        moves = np.abs(slopes).max(axis=1, initial=0.0) > _ZERO
        if (room[~moves] < -100 * _ZERO).any():
            raise EmptyFace
        self.sides.append((slopes[moves], room[moves]))

    def slopes(self, injections: Entries, columns: int) -> Floats:
        """The gradient of the value of each column's MW, by column and coordinate."""
        row, column, value = self.constraints.in_rows(injections, self._rows)
        basis = self._basis_entries
        count = np.bincount(basis.row, minlength=len(self._rows))
        entry, along = spans((np.cumsum(count) - count)[row], count[row])
        place = column[entry] * self.dimension + basis.column[along]
        slopes = totals(place, value[entry] * basis.value[along], (columns, self.dimension))
        return np.where(np.abs(slopes) < 1e-12, 0.0, slopes)

    def cell_slopes(self, cells: Ints) -> Floats:
        return self.slopes(Entries(cells, np.arange(len(cells)), np.ones(len(cells))), len(cells))

    def total_slope(self, weights: Floats) -> Floats:
        """The gradient of a weighted sum of prices. `weights` is by commodity and period."""
        slope = np.einsum("r,rd->d", self.constraints.activity_mw(weights, self._rows), self._basis)
        # Scaled up to an objective, a rounding error would choose among prices whose sums are equal.
        return np.where(np.abs(slope) > _ZERO, slope, 0.0)

    def price_move(self, point: Floats) -> Floats:
        """How far a point's prices are from the centre's, by cell, in units of the price scale."""
        return self.constraints.prices(self._dual_move(point)).ravel()

    def evaluate(self, point: Floats) -> Evaluation | None:
        """Evaluate the dual function at a point. If that is off the face, add cuts and give `None`."""
        if at := self._evaluate_if_optimal(point):
            self._inner += (point - self._inner) / 4
            return at
        # Nearer to the face fewer moves pay, so the detours are short, and each cuts off much more.
        for share in _SHARES_OF_THE_WAY:
            if self._evaluate_if_optimal(self._inner + share * (point - self._inner)):
                break
        return None

    def _evaluate_if_optimal(self, point: Floats) -> Evaluation | None:
        constraints, lagrangian = self.constraints, self.lagrangian
        duals = constraints.padded(self.centre.duals) + self._dual_move(point) * self.price_scale
        is_zero = (np.abs(duals) <= 1e-11 * self.price_scale) | ((duals < 0) & ~constraints.is_equality)
        at = lagrangian.evaluate(np.where(is_zero, 0.0, duals), known=self._reference)
        move, is_refuted = (at.prices - self.centre.prices).ravel(), False
        for number, (group, plans) in enumerate(zip(lagrangian.groups, at.plans, strict=True)):
            members = np.flatnonzero(
                group.profits(plans, at.prices) > group.profits(self._reference[number], at.prices)
            )
            injections, loss = self._detours(number, plans[members], members)
            size_mw = totals(injections.column, np.abs(injections.value), len(loss))
            gain = injections.transposed().times(move, len(loss)) - np.maximum(loss, 0.0)
            pays = gain > 10 * _ZERO * size_mw * max(self.price_scale, np.abs(move).max() * 1e-3)
            if pays.any():
                is_refuted, kept = True, injections.take(pays[injections.column])
                self.add_cuts(
                    kept._replace(column=(np.cumsum(pays) - 1)[kept.column]), np.maximum(loss[pays], 0.0)
                )
        return None if is_refuted else at

    def _dual_move(self, point: Floats) -> Floats:
        move = np.zeros(len(self.constraints))
        move[self._rows] = np.einsum("rd,d->r", self._basis, point)
        return move

    def _detours(self, group: int, plans: Floats, member: Ints) -> tuple[Entries, Floats]:
        commodities = self.lagrangian.groups[group].commodities
        found = find_detours(
            plans, member, self._reference[group], commodities, self.centre.prices, whole=True
        )
        return found.injections, found.loss

    def _price_intervals(self, mix: Mix) -> tuple[Floats, Floats]:
        """By cell, how far a price can move before a step or slack would, in units of the price scale."""
        lagrangian, prices = self.lagrangian, self.centre.prices.ravel()
        steps, (lowest, highest) = lagrangian.steps, lagrangian.price_limits.reshape(2, -1).copy()
        could_fall = mix.step_mw > steps.low_mw + TOLERANCE_MW
        could_rise = mix.step_mw < steps.high_mw - TOLERANCE_MW
        np.maximum.at(lowest, steps.cell[could_fall], steps.price[could_fall])
        np.minimum.at(highest, steps.cell[could_rise], steps.price[could_rise])
        fixed = np.abs(mix.slack_mw) > TOLERANCE_MW
        for curve, mw in zip(lagrangian.curves, mix.curve_mw, strict=True):
            fixed[curve.bus] |= np.abs(mw) > TOLERANCE_MW
        fixed = fixed.ravel() | (lowest >= highest)
        lowest, highest = np.minimum(lowest - prices, 0.0), np.maximum(highest - prices, 0.0)
        return np.where(fixed, 0.0, lowest / self.price_scale), np.where(
            fixed, 0.0, highest / self.price_scale
        )


class FaceProgram:
    """A sequence of linear programs on a face. `narrow` restricts it to the last one's optima.

    The columns are the point and a *level*, for minimising the highest price. Rows are lazy: a cell gets one
    for its price interval, or one that keeps it under the level, once a solution violates that.
    """

    def __init__(self, face: DualFace) -> None:
        self.face, size = face, face.dimension + 1
        self._solver = new_solver(
            presolve="off", primal_feasibility_tolerance=1e-10, dual_feasibility_tolerance=1e-10
        )
        limits = np.append(face.lowest, face.highest)
        far = np.full(size, 1e3 * max(np.abs(limits[np.isfinite(limits)]).max(initial=0.0), 1e3))
        Program(np.zeros(size), -far, far, stacked(), np.zeros(0), np.zeros(0)).load_into(self._solver)
        self._slopes: list[Floats] = []
        self._bounded = np.zeros(len(face.lowest), dtype=bool)
        self._level_rows: list[int] = []
        self._directions = np.eye(face.dimension)
        self._random = np.random.default_rng(0)
        self._centre = face.centre.prices.ravel() / face.price_scale
        self._sides_taken = 0
        self.take_new_sides()
        self._bound(self._worst(self.moving().astype(float), 1))
        self.point, self._move = np.zeros(face.dimension), np.zeros(len(self._centre))

    @property
    def prices(self) -> Floats:
        """The prices at the last solution, by cell."""
        return (self._centre + self._move) * self.face.price_scale

    def take_new_sides(self) -> None:
        for slopes, room in self.face.sides[self._sides_taken :]:
            self._add_rows(slopes, np.full(len(room), -np.inf), room)
        self._sides_taken = len(self.face.sides)

    def probe(self) -> Floats:
        """How each cell's price moves along a random direction that is still free."""
        return self.face.price_move(
            np.einsum("dk,k->d", self._directions, self._random.uniform(1, 2, self._directions.shape[1]))
        )

    def moving(self) -> Flags:
        return np.abs(self.probe()) > _ZERO

    def minimise(self, slope: Floats) -> None:
        self._solve(slope / max(np.abs(slope).max(), _ZERO))

    def minimise_highest(self, cells: Flags) -> None:
        self._solve(np.append(np.zeros(self.face.dimension), 1.0), cells)

    def _solve(self, cost: Floats, under_level: Flags | None = None) -> None:
        set_costs(self._solver, np.append(cost, np.zeros(self._solver.getNumCol() - len(cost))))
        levelled = np.zeros(len(self._centre), dtype=bool)
        while True:
            self.face.lagrangian.day.deadline.poll()
            if not run_to_optimum(self._solver):
                raise EmptyFace
            *point, level = self._solver.getSolution().col_value[: self.face.dimension + 1]
            self.point = np.array(point)
            self._move = move = self.face.price_move(self.point)
            outside = self._worst(
                np.where(self._bounded, 0.0, np.maximum(self.face.lowest - move, move - self.face.highest))
            )
            above = (
                outside[:0]
                if under_level is None
                else self._worst((self._centre + move - level) * (under_level & ~levelled))
            )
            if not len(outside) and not len(above):
                return
            self._bound(outside)
            levelled[above] = True
            self._level_rows += range(len(self._slopes), len(self._slopes) + len(above))
            self._add_rows(
                self.face.cell_slopes(above), np.full(len(above), -np.inf), -self._centre[above], level=-1.0
            )

    def minimise_distance(self, cells: Ints, prices: Floats) -> None:
        """Minimise the cells' total distance from these prices, and fix them there."""
        slopes, wanted = self.face.cell_slopes(cells), prices / self.face.price_scale - self._centre[cells]
        distinct = np.unique(np.column_stack([slopes, wanted]).round(9), axis=0, return_index=True)[1]
        slopes, wanted, count = slopes[distinct], wanted[distinct], len(distinct)
        first_row, first_column = len(self._slopes), self._solver.getNumCol()
        self._add_rows(slopes, wanted, wanted)
        rows = np.tile(first_row + np.arange(count, dtype=np.int32), 2)
        ones, starts = np.ones(2 * count), np.arange(2 * count, dtype=np.int32)
        self._solver.addCols(
            2 * count, ones, 0 * ones, np.inf * ones, 2 * count, starts, rows, np.repeat([1.0, -1.0], count)
        )
        self._solve(np.append(np.zeros(first_column), ones))
        reached = np.einsum("rd,d->r", slopes, self.point)
        self._add_rows(slopes, reached, reached)
        self._close(slopes)

    def narrow(self) -> None:
        solution = self._solver.getSolution()
        rows = np.flatnonzero(np.abs(solution.row_dual) > _ZERO)
        pressing = np.reshape([self._slopes[row] for row in rows], (-1, self.face.dimension))
        for row in self._level_rows:
            self._solver.changeRowBounds(row, -np.inf, np.inf)
        self._level_rows = []
        reached = np.einsum("rd,d->r", pressing, self.point)
        self._add_rows(pressing, reached, reached)
        self._close(pressing)

    def _close(self, slopes: Floats) -> None:
        along = np.einsum("rd,dk->rk", slopes, self._directions)
        row, column = np.nonzero(np.abs(along) > _ZERO)
        left = null_space(Entries(row, column, along[row, column]), along.shape[1])
        self._directions = np.einsum("dk,kj->dj", self._directions, left)

    def _worst(self, excess: Floats, most: int = _NEW_CELLS_PER_PERIOD) -> Ints:
        cells = np.flatnonzero(excess > _ZERO)
        return cells[largest_in_each(cells % self.face.lagrangian.day.periods, excess[cells], most)]

    def _bound(self, cells: Ints) -> None:
        self._bounded[cells] = True
        self._add_rows(self.face.cell_slopes(cells), self.face.lowest[cells], self.face.highest[cells])

    def _add_rows(self, slopes: Floats, lower: Floats, upper: Floats, level: float = 0.0) -> None:
        if len(slopes):
            matrix = np.column_stack([slopes, np.full(len(slopes), level)])
            row, column = np.nonzero(matrix)
            add_rows(self._solver, lower, upper, Entries(row, column, matrix[row, column]))
            self._slopes.extend(slopes)


def null_space(equations: Entries, columns: int) -> Floats:
    """A basis of the null space of sparse equations, by unknown and direction, by Gauss-Jordan elimination.

    Unlike an orthogonal basis, it keeps independent periods apart, and does not depend on BLAS threads.
    """
    is_free = np.ones(columns, dtype=bool)
    # An equation with one unknown sets it to zero. On one bus, most are like that.
    while len(equations.row):
        alone = np.bincount(equations.row)[equations.row] == 1
        alone &= np.abs(equations.value) > _ZERO
        if not alone.any():
            break
        is_free[equations.column[alone]] = False
        equations = equations.take(is_free[equations.column])
    unknowns = np.flatnonzero(is_free)
    rows, row = np.unique(equations.row, return_inverse=True)
    matrix = totals(
        row * len(unknowns) + (np.cumsum(is_free) - 1)[equations.column],
        equations.value,
        (len(rows), len(unknowns)),
    )
    matrix /= np.maximum(np.abs(matrix).max(axis=1, initial=0.0, keepdims=True), 1e-3)
    pivot_of: dict[int, int] = {}
    for number, equation in enumerate(matrix):
        column = int(np.abs(equation).argmax())
        if abs(equation[column]) > _ZERO:
            equation /= equation[column]
            others, used = np.flatnonzero(matrix[:, column]), np.flatnonzero(equation)
            others = others[others != number]
            matrix[np.ix_(others, used)] -= matrix[others, column, None] * equation[used]
            pivot_of[column] = number
    open_columns = np.setdiff1d(np.arange(len(unknowns)), list(pivot_of)).astype(int)
    basis = np.zeros((columns, len(open_columns)))
    basis[unknowns[open_columns], np.arange(len(open_columns))] = 1.0
    basis[unknowns[list(pivot_of)]] = -matrix[list(pivot_of.values())][:, open_columns]
    basis[np.abs(basis) < 1e-11] = 0.0
    return basis / np.abs(basis).max(axis=0, initial=1.0)
