"""A horizon's linear program, built block by block, to which flow limits and columns join as needed.

Columns and rows have keys that stay the same from one interval to the next, so that each solve starts from
the last one's basis. That basis is part of the stored state, since where optima tie it decides the result.
"""

from collections.abc import Callable, Sequence
from enum import IntEnum, auto

import highspy
import numpy as np
from numpy.typing import ArrayLike

from market_engine.clearing.arrays import Entries, Flags, Floats, Ints, stacked, totals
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
    start_from,
)

_NEW_ROWS_PER_PERIOD = 15
_ENTRIES_WORTH_A_THREAD = 500_000
_NO_KEY = -1


class Block(IntEnum):
    """The kinds of column and row that have keys."""

    STEPS = auto()
    RESERVES = auto()
    SYSTEM_STEPS = auto()
    SLACK = auto()
    SHED_AND_SPILL = auto()
    RAMPS = auto()
    SPINNING = auto()
    HEADROOM = auto()
    FOOTROOM = auto()
    FIRST_ROWS = auto()
    FLOW_LIMITS = auto()


_BLOCKS = len(Block) + 1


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
        self.solver = new_solver(presolve="off", simplex_dual_edge_weight_strategy=1)
        self._column_keys, self._row_keys = np.zeros((2, 0), dtype=np.int64)
        self._new_columns: list[Floats] = []
        self._new_rows: list[Floats] = []
        self._new_entries: list[Entries] = []
        self._coupling, self._coupling_at = np.zeros((2, 0), dtype=int)
        self._wanted = [self.day.constraints.first_rows, self._limits_in(horizon.state.basis)]
        self._output_rows: list[tuple[Ints, Floats]] = []
        self._loaded = (0, 0)

    # Building

    def keys(self, block: Block, places: Ints) -> Ints:
        """`places` are flat positions in any array whose last axis is the interval."""
        item, t = np.divmod(places, self.periods)
        return (item * _BLOCKS + block) * self.periods + t

    def add_columns(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        cost: Floats,
        schedule_cost: ArrayLike | None = None,
        keys: Ints | None = None,
    ) -> Ints:
        columns = len(self.cost) + np.arange(len(cost))
        figures = np.empty((3, len(cost)))
        figures[0], figures[1], figures[2] = lower, upper, cost if schedule_cost is None else schedule_cost
        self._new_columns.append(figures[:2])
        self.cost, self.schedule_cost = np.append(self.cost, cost), np.append(self.schedule_cost, figures[2])
        self._column_keys = np.append(
            self._column_keys, np.full(len(cost), _NO_KEY) if keys is None else keys
        )
        return columns

    def add_rows(self, lower: Floats, upper: Floats, keys: Ints | None = None) -> Ints:
        rows = len(self._row_keys) + np.arange(len(lower))
        self._new_rows.append(np.array([lower, upper]))
        self._row_keys = np.append(self._row_keys, np.full(len(rows), _NO_KEY) if keys is None else keys)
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
        is_first = not self._loaded[0]
        self._load()
        if is_first and self.horizon.state.basis:
            basis = np.array(self.horizon.state.basis)
            columns, rows = (np.flatnonzero(np.isin(k, basis)) for k in (self._column_keys, self._row_keys))
            start_from(self.solver, columns, rows, is_basis=False)
        self.day.deadline.poll_or_give_up()
        if not run_to_optimum(self.solver, self._poll_if_large):
            return False
        self._read_solution()
        constraints, solution = self.day.constraints, self.solver.getSolution()
        self.row_duals = np.array(solution.row_dual)
        duals = np.zeros(len(constraints))
        duals[self._coupling] = self.row_duals[self._coupling_at]
        self.duals = np.where(constraints.is_equality | (duals > 1e-9), duals, 0.0)
        self.prices = constraints.prices(self.duals).round(10)
        return True

    @property
    def _poll_if_large(self) -> Callable[[], None] | None:
        """A warm solve is over too soon to be worth a thread, unless the program is very large."""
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
            self._read_solution()
        return is_found

    def _read_solution(self) -> None:
        self.x = np.array(self.solver.getSolution().col_value)
        self.value = float((self.x * (self.cost if self.is_pricing else self.schedule_cost)).sum())
        self.net_mw = self.fixed_mw + self.supply.times(self.x, self.fixed_mw.size).reshape(
            self.fixed_mw.shape
        )

    def add_violated_rows(self) -> bool:
        rows = self.day.constraints.violated(self.net_mw, _NEW_ROWS_PER_PERIOD)
        self._wanted.append(rows[~np.isin(rows, self._coupling)])
        return bool(len(self._wanted[-1]))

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
            at = self.add_rows(least_mw, most_mw, self._keys_of(wanted))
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
            add_columns(solver, cost, *np.hstack(self._new_columns), matrix)
        if self._new_rows:
            add_rows(solver, *np.hstack(self._new_rows), entries.take(entries.row >= rows).shifted(-rows, 0))
        self._new_columns, self._new_rows, self._new_entries = [], [], []
        self._loaded = len(self.cost), len(self._row_keys)

    # The warm start

    def next_basis(self) -> tuple[int, ...]:
        """The keys of the basic columns and the tight rows, moved one interval on. The last one repeats."""
        basic = self.solver.getBasicVariables()[1]
        is_tight: Flags = np.ones(len(self._row_keys), dtype=bool)
        is_tight[-1 - basic[basic < 0]] = False
        keys = np.append(self._column_keys[basic[basic >= 0]], self._row_keys[is_tight])
        keys = keys[keys != _NO_KEY]
        t = keys % self.periods
        return tuple(np.sort(np.append(keys[t > 0] - 1, keys[t == self.periods - 1])).tolist())

    @property
    def _limit_shape(self) -> tuple[int, ...]:
        """By line, outage or none, direction and interval."""
        lines = len(self.day.grid.lines)
        return lines, lines + 1, 2, self.periods

    def _keys_of(self, rows: Ints) -> Ints:
        constraints = self.day.constraints
        keys = self.keys(
            Block.FIRST_ROWS, constraints.pattern[rows] * self.periods + constraints.period[rows]
        )
        for k in np.flatnonzero(rows >= len(constraints.first_rows)).tolist():
            key, t = constraints.rows[rows[k]][:2]
            keys[k] = _NO_KEY
            if isinstance(key, FlowLimit):
                place = np.ravel_multi_index((key.line, key.outage + 1, key.way, t), self._limit_shape)
                keys[k] = self.keys(Block.FLOW_LIMITS, np.array(place))
        return keys

    def _limits_in(self, basis: Sequence[int]) -> Ints:
        """The rows of the flow limits that are tight in a basis, where they still apply."""
        rest, t = np.divmod(np.array(basis, dtype=np.int64), self.periods)
        item, block = np.divmod(rest, _BLOCKS)
        places = (item * self.periods + t)[block == Block.FLOW_LIMITS]
        places = places[places < np.prod(self._limit_shape)]
        if not len(places):
            return np.zeros(0, dtype=int)
        line, outage, way, t = np.unravel_index(places, self._limit_shape)
        limits = self.day.flow_limits
        return self.day.constraints.added([(limits, limits.rows_at(line, outage - 1, way, t))])
