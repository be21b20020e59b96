"""A horizon's linear program, built block by block, to which flow limits and columns join as needed."""

from collections.abc import Callable

import highspy
import numpy as np
from numpy.typing import ArrayLike

from market_engine.clearing.arrays import Entries, Floats, Ints, stacked, totals
from market_engine.clearing.constraints.flow import FlowLimit
from market_engine.clearing.real_time.horizon import Horizon
from market_engine.clearing.solver.program import (
    add_columns,
    add_rows,
    is_optimal,
    new_solver,
    run_interruptibly,
    run_to_optimum,
    set_costs,
)

_NEW_ROWS_PER_PERIOD = 15
_NEARLY_TIGHT_MW = 1.0
_ENTRIES_WORTH_A_THREAD = 500_000


class HorizonProgram:
    """Each column has a `cost`, which sets prices, and a `schedule_cost`, which also ranks last resorts.

    `supply` is what columns give of each commodity, by cell, and `output` of each unit, by unit and interval.
    """

    def __init__(self, horizon: Horizon) -> None:
        self.horizon, self.day, self.periods = horizon, horizon.day, horizon.ahead.periods
        self.cost, self.schedule_cost = np.zeros((2, 0))
        self.supply, self.output, self.reserves = stacked(), stacked(), stacked()
        self.fixed_mw, self.fixed_output_mw = horizon.fixed_mw.copy(), np.zeros(horizon.status.shape)
        self.is_pricing = False
        # Strategy 0 takes the primal simplex after plans are added, and the dual after rows or bounds.
        self.solver = new_solver(presolve="off", simplex_dual_edge_weight_strategy=1, simplex_strategy=0)
        self._row_count = 0
        self._new_columns: list[Floats] = []
        self._new_rows: list[Floats] = []
        self._new_entries: list[Entries] = []
        self._coupling, self._coupling_at = np.zeros((2, 0), dtype=int)
        constraints, limits = self.day.constraints, self.day.flow_limits
        known = constraints.added([(limits, limits.rows_at(horizon.state.flow_limits))])
        self._wanted = [constraints.first_rows, known]
        self._output_rows: list[tuple[Ints, Floats]] = []
        self._loaded = (0, 0)

    # Building

    def add_columns(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        cost: Floats,
        schedule_cost: ArrayLike | None = None,
    ) -> Ints:
        columns = len(self.cost) + np.arange(len(cost))
        figures = np.empty((3, len(cost)))
        figures[0], figures[1], figures[2] = lower, upper, cost if schedule_cost is None else schedule_cost
        self._new_columns.append(figures[:2])
        self.cost, self.schedule_cost = (
            np.concatenate([self.cost, cost]),
            np.concatenate([self.schedule_cost, figures[2]]),
        )
        return columns

    def add_rows(self, lower: Floats, upper: Floats) -> Ints:
        rows = self._row_count + np.arange(len(lower))
        self._new_rows.append(np.array([lower, upper]))
        self._row_count += len(rows)
        return rows

    def add_entries(self, rows: Ints, columns: Ints, values: ArrayLike) -> None:
        """Each entry's row or column must have been added since the last solve."""
        self._new_entries.append(Entries(rows, columns, np.full(len(rows), values, dtype=float)))

    def add_supply(self, cells: Ints, columns: Ints, mw: ArrayLike) -> None:
        self.supply = stacked(self.supply, Entries(cells, columns, np.full(len(cells), mw, dtype=float)))

    def add_unit_supply(self, unit: Ints, leg: Ints, t: Ints, columns: Ints, mw: ArrayLike) -> None:
        """What columns add to units' output, which is leg 0, or to their reserve awards."""
        legs = self.horizon.frame.legs
        own = Entries(unit * self.periods + t, columns, np.full(len(unit), mw, dtype=float))
        self.add_supply(legs[unit, leg] * self.periods + t, columns, own.value)
        output, is_held = own.take(leg == 0), (leg > 0) & (t == 0)
        self.output = stacked(self.output, output)
        held = Entries(unit * legs.shape[1] + leg, columns, own.value).take(is_held)
        self.reserves = stacked(self.reserves, held)
        if len(self.horizon.frame.conversions.row):
            column, cell, value = output.transposed().terms_of_product(self.horizon.frame.conversions)
            self.add_supply(cell, column, value)
        for rows, weights in self._output_rows:
            self._add_output_entries(rows, weights, output)

    def add_fixed_output(self, output_mw: Floats) -> None:
        """Only before the first solve, and before any row on outputs."""
        frame = self.horizon.frame
        self.fixed_output_mw += output_mw
        np.add.at(self.fixed_mw, frame.legs[:, 0], output_mw)
        converted_mw = frame.conversions.transposed().times(output_mw.ravel(), self.fixed_mw.size)
        self.fixed_mw += converted_mw.reshape(self.fixed_mw.shape)

    def limit_outputs(self, weights: Floats, most: Floats) -> Ints:
        """Add rows that limit weighted sums of outputs. `weights` are by row, unit and interval."""
        most = most - (weights * self.fixed_output_mw).sum(axis=(1, 2))
        rows = self.add_rows(np.full(len(most), -np.inf), most)
        self._output_rows.append((rows, weights))
        self._add_output_entries(rows, weights, self.output)
        return rows

    def _add_output_entries(self, rows: Ints, weights: Floats, output: Entries) -> None:
        values = weights.reshape(len(rows), -1)[:, output.row] * output.value
        row, entry = np.nonzero(values)
        self.add_entries(rows[row], output.column[entry], values[row, entry])

    # Solving

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._load()
        bounds = (np.full(len(columns), each, dtype=float) for each in (lower, upper))
        self.solver.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)

    def start_pricing(self) -> None:
        self._load()
        self.is_pricing = True
        set_costs(self.solver, self.cost)

    def solve(self) -> bool:
        """Solve, and say whether there is an optimum. If so, `x`, `prices` and the like describe it."""
        self._load()
        self.day.deadline.poll_or_give_up()
        if not run_to_optimum(self.solver, self._poll_if_large):
            return False
        constraints, solution = self.day.constraints, self.solver.getSolution()
        self._read(solution)
        self.row_duals = np.fromiter(solution.row_dual, float, self._row_count)
        duals = np.zeros(len(constraints))
        duals[self._coupling] = self.row_duals[self._coupling_at]
        self.duals = np.where(constraints.is_equality | (duals > 1e-9), duals, 0.0)
        self.prices = constraints.prices(self.duals).round(10)
        return True

    @property
    def _poll_if_large(self) -> Callable[[], None] | None:
        """A solve is over too soon to be worth a thread, unless the program is very large."""
        return self.day.deadline.poll_or_give_up if self.solver.getNumNz() > _ENTRIES_WORTH_A_THREAD else None

    def solve_integer(self, columns: Ints, most_nodes: int) -> bool:
        """Solve with these columns whole, and say whether a solution was found."""
        self._load()
        integer = np.full(len(columns), int(highspy.HighsVarType.kInteger), dtype=np.uint8)
        self.solver.changeColsIntegrality(len(columns), columns.astype(np.int32), integer)
        options = {"presolve": "on", "mip_rel_gap": 0.0, "mip_max_nodes": most_nodes}
        for name, value in (options | {"mip_feasibility_tolerance": 1e-9}).items():
            self.solver.setOptionValue(name, value)
        run_interruptibly(self.solver, self.day.deadline.poll_or_give_up)
        is_found = is_optimal(self.solver) or self.solver.getInfo().primal_solution_status == 2
        if is_found:
            self._read(self.solver.getSolution())
        return is_found

    def _read(self, solution: highspy.HighsSolution) -> None:
        self.x = np.fromiter(solution.col_value, float, len(self.cost))
        self.value = float((self.x * (self.cost if self.is_pricing else self.schedule_cost)).sum())
        self.net_mw = self.fixed_mw + self.supply.times(self.x, self.fixed_mw.size).reshape(
            self.fixed_mw.shape
        )

    def add_violated_rows(self) -> bool:
        rows = self.day.constraints.violated(self.net_mw, _NEW_ROWS_PER_PERIOD)
        if len(rows) and len(rows := rows[~np.isin(rows, self._coupling)]):
            self._wanted.append(rows)
        return bool(len(rows))

    def unit_prices(self, units: Ints) -> Floats:
        """What each MW of these units earns at the last duals, by unit, leg and interval."""
        prices = self.prices[self.horizon.frame.legs[units]]
        for rows, weights in self._output_rows:
            prices[:, 0] += np.einsum("r,rut->ut", self.row_duals[rows], weights[:, units])
        return prices

    def output_mw(self) -> Floats:
        fixed_mw = self.fixed_output_mw
        return fixed_mw + self.output.times(self.x, fixed_mw.size).reshape(fixed_mw.shape)

    def first_reserves_mw(self) -> Floats:
        """The binding interval's awards, by unit and product."""
        shape = self.horizon.frame.legs.shape
        return totals(self.reserves.row, self.reserves.value * self.x[self.reserves.column], shape)[:, 1:]

    def _load(self) -> None:
        """Pass to the solver what was added since the last time."""
        if not (self._wanted or self._new_columns or self._new_rows):
            return
        constraints, solver, (columns, rows) = self.day.constraints, self.solver, self._loaded
        wanted, self._wanted = np.concatenate([np.zeros(0, dtype=int), *self._wanted]), []
        if len(self._coupling) and len(self.cost) > columns:
            row, column, value = constraints.in_rows(
                self.supply.take(self.supply.column >= columns), self._coupling
            )
            self.add_entries(self._coupling_at[row], column, value)
        if len(wanted):
            least_mw = -constraints.surplus_mw(self.fixed_mw, wanted)
            most_mw = np.where(constraints.is_equality[wanted], least_mw, np.inf)
            at = self.add_rows(least_mw, most_mw)
            row, column, value = constraints.in_rows(self.supply, wanted)
            self.add_entries(at[row], column, value)
            self._coupling, self._coupling_at = (
                np.append(self._coupling, wanted),
                np.append(self._coupling_at, at),
            )
        entries = stacked(*self._new_entries)
        if self._new_columns:
            cost = (self.cost if self.is_pricing else self.schedule_cost)[columns:]
            matrix = entries.take(entries.row < rows).shifted(0, -columns)
            lower, upper = np.hstack(self._new_columns)
            add_columns(solver, cost, lower, upper, matrix)
        if self._new_rows:
            lower, upper = np.hstack(self._new_rows)
            add_rows(solver, lower, upper, entries.take(entries.row >= rows).shifted(-rows, 0))
        self._new_columns, self._new_rows, self._new_entries = [], [], []
        self._loaded = len(self.cost), self._row_count

    def next_flow_limits(self) -> tuple[tuple[int, int, int, int], ...]:
        """The flow limits that are tight, one interval on. Those of the last interval are taken to stay."""
        constraints, found = self.day.constraints, set()
        lazy = self._coupling[len(constraints.first_rows) :]
        for row in lazy[constraints.surplus_mw(self.net_mw, lazy) < _NEARLY_TIGHT_MW].tolist():
            key, t = constraints.rows[row][:2]
            if isinstance(key, FlowLimit):
                later = [t - 1, t] if t == self.periods - 1 else [t - 1]
                found |= {(key.line, key.outage, key.way, each) for each in later if each >= 0}
        return tuple(sorted(found))
