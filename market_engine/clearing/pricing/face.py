"""All the prices at which a master's mix is everyone's best answer, as far as the master knows."""

import numpy as np

from market_engine.clearing.model.arrays import CRUMB_MW, Floats, Ints
from market_engine.clearing.model.program import (
    Entries,
    Program,
    in_balances,
    new_solver,
    run_to_optimum,
    set_costs,
    stacked,
    values,
)
from market_engine.clearing.pricing.master import Master, Mix


class FaceError(Exception):
    """Rounding has left no price that meets every condition, or the work allowed is used up."""


class Face:
    """A linear program over the master's duals, held by complementary slackness.

    A *cell* is a bus or the reserve in one period. The columns are the duals, each cell's price, its distance
    above and below a target, and one level. The rows are the master's columns, then for each cell its
    definition, its target and its place under the level, and last the sums of energy and of reserve prices.
    """

    def __init__(self, master: Master, mix: Mix, work: float) -> None:
        self.work_left = work
        grid, primal = master.responders.day.grid, mix.program
        self._scale, self._watched = master.price_scale, mix.watched
        self._duals, self._conditions = duals, conditions = len(primal.row_lower), len(primal.cost)
        self.cells = cells = (grid.reserve_node + 1) * grid.periods
        self._energy_cells = grid.reserve_node * grid.periods
        size_mw = np.ones(conditions)
        np.maximum.at(size_mw, primal.matrix.column, np.abs(primal.matrix.value))
        may_rise = (primal.upper - mix.amounts) * size_mw > CRUMB_MW
        may_fall = (mix.amounts - primal.lower) * size_mw > CRUMB_MW
        balance = primal.row_lower == primal.row_upper
        tight = primal.matrix.times(mix.amounts, duals) > primal.row_upper - 1e-9

        cell, ones = np.arange(cells), np.ones(cells)
        moves = in_balances(Entries(cell, cell, -ones), grid, mix.watched).transposed()
        price, above, below, level = (duals + k * cells for k in range(4))
        defined, targeted, levelled, summed = (conditions + k * cells for k in range(4))
        matrix = stacked(
            primal.matrix.transposed(),
            moves.shifted(defined, 0),
            *(Entries(row + cell, price + cell, ones) for row in (defined, targeted, levelled)),
            Entries(targeted + cell, above + cell, -ones),
            Entries(targeted + cell, below + cell, ones),
            Entries(levelled + cell, np.full(cells, level), -ones),
            Entries(summed + (cell >= self._energy_cells), price + cell, ones),
        )
        centre, free = master.centre.prices.ravel()[:cells] / self._scale, np.full(2 * cells + 2, np.inf)
        self._columns = level + 1
        self._program = Program(
            cost=np.zeros(self._columns),
            lower=np.concatenate(
                [np.where(balance | tight, -np.inf, 0.0), -free[:cells], np.zeros(2 * cells), [-np.inf]]
            ),
            upper=np.concatenate([np.where(balance, np.inf, 0.0), np.full(3 * cells + 1, np.inf)]),
            matrix=matrix,
            row_lower=np.concatenate([np.where(may_fall, primal.cost, -np.inf), centre, -free]),
            row_upper=np.concatenate([np.where(may_rise, primal.cost, np.inf), centre, free]),
        )
        self._solver = new_solver(presolve="off", primal_feasibility_tolerance=1e-9, simplex_strategy=4)
        self.reset()

    def reset(self) -> None:
        """Release every price that has been held."""
        self._program.load_into(self._solver)

    @property
    def prices(self) -> Floats:
        """The cells' prices in the last solution."""
        return self._x[self._duals : self._duals + self.cells] * self._scale

    @property
    def move(self) -> Floats:
        """The last solution, as a move of the centre's duals."""
        move = np.zeros(self._watched.shape)
        move[self._watched] = self._x[: self._watched.sum()] * self._scale
        return move

    def minimise(self, weights: Floats) -> None:
        """Go to the lowest weighted sum of the cells' prices."""
        self._minimise(self._duals + np.arange(len(weights)), weights)

    def hold_near(self, cells: Ints, targets: Floats) -> None:
        for cell, target in zip(cells, targets / self._scale, strict=True):
            self._solver.changeRowBounds(self._conditions + self.cells + cell, target, target)
        self._minimise(self._duals + np.concatenate([cells + self.cells, cells + 2 * self.cells]), 1.0)
        self._hold(cells)

    def hold_lowest_and_even(self, reserve: bool) -> None:
        """Find the lowest sum of energy or reserve prices, then press down the highest, and the next."""
        cells = np.flatnonzero((np.arange(self.cells) >= self._energy_cells) == reserve)
        self._minimise(self._duals + cells, 1.0)
        lowest = self._x[self._duals + cells].sum()
        self._solver.changeRowBounds(self._conditions + 3 * self.cells + reserve, -np.inf, lowest)
        if self._is_one_point(cells):
            self._hold(cells)
            return
        first_row = self._conditions + 2 * self.cells
        for cell in cells:
            self._solver.changeRowBounds(first_row + cell, -np.inf, 0.0)
        while len(cells):
            self._minimise(np.array([self._columns - 1]), 1.0)
            pressing = np.abs(np.array(self._solver.getSolution().row_dual)[first_row + cells])
            stuck = pressing >= min(1e-9, pressing.max())
            self._hold(cells[stuck])
            for cell in cells[stuck]:
                self._solver.changeRowBounds(first_row + cell, -np.inf, np.inf)
            cells = cells[~stuck]

    def _is_one_point(self, cells: Ints) -> bool:
        direction = np.random.default_rng(0).uniform(1, 2, len(cells))
        self._minimise(self._duals + cells, direction)
        one_end = self.prices[cells]
        self._minimise(self._duals + cells, -direction)
        return bool(np.abs(self.prices[cells] - one_end).max() <= 1e-9 * self._scale)

    def _hold(self, cells: Ints) -> None:
        columns = (self._duals + cells).astype(np.int32)
        self._solver.changeColsBounds(len(columns), columns, self._x[columns], self._x[columns])

    def _minimise(self, columns: Ints, weights: Floats | float) -> None:
        cost = np.zeros(self._columns)
        cost[columns] = weights
        set_costs(self._solver, cost)
        if self.work_left < 0 or not run_to_optimum(self._solver):
            raise FaceError
        self.work_left -= (1 + self._solver.getInfo().simplex_iteration_count) * len(self._program.matrix.row)
        self._x = values(self._solver)
