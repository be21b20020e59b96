"""The commitment oracle's program: the units' own models, side by side, tied by the balances."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from market_engine.clearing.model.arrays import Flags, Floats, Ints
from market_engine.clearing.model.blocks import Blocks, joined, last_resorts
from market_engine.clearing.model.day import Day
from market_engine.clearing.model.formulation import UnitModel
from market_engine.clearing.model.plans import COST, IS_ON, MW, UNIT_FIELDS, injections_mw
from market_engine.clearing.model.program import Entries, Program, in_balances, stacked
from market_engine.clearing.model.storage_model import storage_model
from market_engine.clearing.model.thermal_model import thermal_model
from market_engine.clearing.responders.fleet import twins
from market_engine.clearing.scheduling.schedule import Schedule


class Problem:
    """A day with its responsive demand settled.

    Remembers unit models, and the lines whose limits have been passed.
    """

    def __init__(self, day: Day, demand_mw: Floats, watched: Flags, price_scale: float) -> None:
        self.day, self.demand_mw, self.watched, self.price_scale = day, demand_mw, watched, price_scale
        self.offered = joined(day.offered)
        self.twin = twins(day.thermals)[1]
        buses = [unit.bus for unit in day.thermals] + [day.grid.bus(unit.bus) for unit in day.storage]
        self.nodes = np.array([(bus, day.grid.reserve_node) for bus in buses], dtype=int).reshape(-1, 2)
        self.periods_are_apart = not day.storage and all(unit.memoryless for unit in day.thermals)
        self._models: dict[tuple[int, bytes], UnitModel] = {}

    def thermal_model(self, unit: int, status: Ints) -> UnitModel:
        key = (int(self.twin[unit]), status.astype(np.int8).tobytes())
        if key not in self._models:
            if len(self._models) > 4 * len(self.twin) + 200:
                self._models.clear()
            self._models[key] = thermal_model(self.day.thermals[unit], status.tolist())
        return self._models[key]


class Commitment:
    """One program. Thermal units follow `status`, except those that are `held` as constants at their `plans`.

    Its columns are the units', then the blocks'. Costs are in units of the price scale. Where shortage,
    surplus
    and reserve shortfall are last resorts they cost nothing here: the last two rows total them, to be
    limited.
    """

    def __init__(
        self,
        problem: Problem,
        status: Ints,
        modes: Sequence[Ints] = (),
        held: tuple[Flags, Floats] | None = None,
    ) -> None:
        self.problem = problem
        day, grid, periods = problem.day, problem.day.grid, problem.day.periods
        self._constants = np.zeros((len(problem.nodes), UNIT_FIELDS, periods))
        self.units = list(range(len(problem.nodes)))
        if held is not None:
            self._constants[: len(status)][held[0]] = held[1][held[0]]
            self.units = np.setdiff1d(self.units, np.flatnonzero(held[0])).tolist()
        self.models = [problem.thermal_model(unit, status[unit]) for unit in self.units if unit < len(status)]
        for number, store in enumerate(day.storage):
            self.models.append(
                storage_model(store, periods, day.case.period_h, modes[number] if modes else None)
            )
        for unit, model in zip(self.units, self.models, strict=True):
            self._constants[unit] = model.constants
        self.first_column = list(accumulate((len(model.period) for model in self.models), initial=0))
        self._fields = stacked(
            *(
                model.fields.shifted(unit * UNIT_FIELDS * periods, column)
                for unit, model, column in zip(self.units, self.models, self.first_column, strict=False)
            )
        )

        resorts = self._resorts()
        lines = day.line_blocks()
        self.blocks = joined([problem.offered, resorts, lines.take(problem.watched[grid.line_rows].ravel())])
        self._block_columns = self.first_column[-1] + np.arange(len(self.blocks.cell))
        self._resort = slice(len(problem.offered.cell), len(problem.offered.cell) + len(resorts.cell))
        self.period = np.concatenate([*(model.period for model in self.models), self.blocks.cell % periods])
        self._fixed_mw = injections_mw(
            self._constants, problem.nodes, np.ones(len(problem.nodes)), problem.demand_mw.shape
        )
        self._injections = self._injections_by_cell()
        self.resort_weights = self._resort_weights(resorts)
        self.program = self._program()

    def schedule(self, x: Floats) -> Schedule:
        problem, shape = self.problem, self.problem.demand_mw.shape
        plans = self._constants + self._fields.times(x, self._constants.size).reshape(self._constants.shape)
        block_mw, cell = x[self._block_columns], self.blocks.cell
        short_mw = (
            np.bincount(cell[self._resort], block_mw[self._resort], shape[0] * shape[1])
            .astype(float)
            .reshape(shape)
        )
        reserve = problem.day.grid.reserve_node
        short_mw[reserve] = np.maximum(short_mw[reserve], 0.0)
        net_mw = self._fixed_mw - problem.demand_mw + self._injections.times(x, short_mw.size).reshape(shape)
        objective = ((self.program.cost * x).sum() + self.program.offset) * problem.price_scale
        thermals, resorts_mw = len(problem.twin), (self.resort_weights * x).sum(axis=1)
        offered_mw = block_mw[: self._resort.start]
        return Schedule(
            plans[:thermals], plans[thermals:], offered_mw, short_mw, net_mw, float(objective), resorts_mw
        )

    def on_columns(self) -> tuple[Ints, Ints, Ints]:
        """The column, unit and period of each open on/off decision."""
        unit, field, period = np.unravel_index(self._fields.row, self._constants.shape)
        return self._fields.column[field == IS_ON], unit[field == IS_ON], period[field == IS_ON]

    def storage_flow(self) -> Floats:
        """1 for each column of charging or discharging."""
        unit, field, _ = np.unravel_index(self._fields.row, self._constants.shape)
        columns = self._fields.column[(field == MW) & (unit >= len(self.problem.twin))]
        return np.bincount(columns, minlength=len(self.period)).astype(float)

    def steps(self) -> tuple[Ints, Floats, Floats, Floats]:
        """Every energy step, bid and shortage: its column, starting MW, signed width and price."""
        steps = [
            model.steps + np.array([first, 0, 0])
            for model, first in zip(self.models, self.first_column, strict=False)
        ]
        column, width_mw, price = np.concatenate([np.zeros((0, 3)), *steps]).T
        day = self.problem.day
        at_bus = (self.blocks.cell < day.grid.reserve_node * day.periods) & np.isfinite(self.blocks.low_mw)
        blocks = self.blocks.take(at_bus)
        buys = blocks.low_mw < 0
        return (
            np.concatenate([column.astype(int), self._block_columns[at_bus]]),
            np.concatenate([np.zeros(len(column)), np.where(buys, blocks.high_mw, blocks.low_mw)]),
            np.concatenate([width_mw, np.where(buys, -1, 1) * (blocks.high_mw - blocks.low_mw)]),
            np.concatenate([price, blocks.price]),
        )

    def _resorts(self) -> Blocks:
        problem, grid = self.problem, self.problem.day.grid
        resorts = last_resorts(*problem.day.price_limits())
        resorts = resorts.take(grid.in_play(problem.watched).ravel()[resorts.cell])
        most_mw = np.full(problem.demand_mw.shape, np.inf)
        most_mw[: grid.reserve_node + 1] = np.maximum(problem.demand_mw[: grid.reserve_node + 1], 0.0)
        resorts = resorts._replace(high_mw=np.minimum(resorts.high_mw, most_mw.ravel()[resorts.cell]))
        return resorts.take(resorts.low_mw < resorts.high_mw)

    def _resort_weights(self, resorts: Blocks) -> Floats:
        day = self.problem.day
        weights = np.zeros((2, len(self.period)))
        if not day.case.penalties_are_costs:
            node, sign = resorts.cell // day.periods, np.where(resorts.low_mw < 0, -1.0, 1.0)
            columns = self._block_columns[self._resort]
            weights[0, columns] = sign * (node < day.grid.reserve_node)
            weights[1, columns] = (sign > 0) & (node == day.grid.reserve_node)
        return weights

    def _injections_by_cell(self) -> Entries:
        unit, field, period = np.unravel_index(self._fields.row, self._constants.shape)
        legs = field >= MW
        cell = self.problem.nodes[unit[legs], field[legs] - MW] * self.problem.day.periods + period[legs]
        units = Entries(cell, self._fields.column[legs], self._fields.value[legs])
        return stacked(units, Entries(self.blocks.cell, self._block_columns, np.ones(len(self.blocks.cell))))

    def _program(self) -> Program:
        problem, grid = self.problem, self.problem.day.grid
        parts = [model.program for model in self.models]
        lower = np.concatenate([*(part.lower for part in parts), self.blocks.low_mw])
        missing_mw = grid.row_totals(problem.demand_mw - self._fixed_mw)[problem.watched]
        surplus, surplus_limit_mw = self._surplus_limits(lower)
        total, column = np.nonzero(self.resort_weights)
        rows = [
            *(
                (part.matrix.shifted(0, first), part.row_lower, part.row_upper)
                for part, first in zip(parts, self.first_column, strict=False)
            ),
            (in_balances(self._injections, grid, problem.watched), missing_mw, missing_mw),
            (surplus, -surplus_limit_mw, np.full(len(surplus_limit_mw), np.inf)),
            (
                Entries(total, column, self.resort_weights[total, column]),
                np.full(2, -np.inf),
                np.full(2, np.inf),
            ),
        ]
        first_row = accumulate((len(low) for _, low, _ in rows), initial=0)
        cost = np.concatenate([*(part.cost for part in parts), self.blocks.price]) * ~self.resort_weights.any(
            axis=0
        )
        integer = np.zeros(len(cost), dtype=bool)
        for part, first in zip(parts, self.first_column, strict=False):
            integer[first : first + len(part.cost)] = part.integer
        return Program(
            cost=cost / problem.price_scale,
            lower=lower,
            upper=np.concatenate([*(part.upper for part in parts), self.blocks.high_mw]),
            matrix=stacked(
                *(matrix.shifted(first, 0) for (matrix, _, _), first in zip(rows, first_row, strict=False))
            ),
            row_lower=np.concatenate([low for _, low, _ in rows]),
            row_upper=np.concatenate([high for _, _, high in rows]),
            integer=integer,
            offset=float(self._constants[:, COST].sum()) / problem.price_scale,
        )

    def _surplus_limits(self, lower: Floats) -> tuple[Entries, Floats]:
        """A bus spills only what is generated there, or a made-up surplus could push against a line."""
        problem, grid, entries = self.problem, self.problem.day.grid, self._injections
        if not problem.watched[grid.line_rows].any():
            return stacked(), np.zeros(0)
        cells = grid.reserve_node * grid.periods
        is_resort = np.isin(entries.column, self._block_columns[self._resort])
        spills = is_resort & (lower[entries.column] < 0)
        generates = ~is_resort & (lower[entries.column] >= 0) & (entries.value > 0)
        kept = (entries.row < cells) & (spills | generates)
        given_mw = (self._fixed_mw + np.maximum(-problem.demand_mw, 0.0)).ravel()[:cells]
        return Entries(entries.row[kept], entries.column[kept], entries.value[kept]), given_mw
