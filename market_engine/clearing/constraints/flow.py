"""Flow limits: on the intact grid, and after each contingency (N-1 security). Rows join when violated."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, largest_in_each
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.constraints.balance import by_commodity
from market_engine.clearing.constraints.pool import Row, Source
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.network.grid import SIGNS
from market_engine.clearing.network.screening import PAIRS_KERNEL, WORST_KERNEL, Screen

INTACT = -1
"""The `outage` of a limit on the intact grid."""


class FlowLimit(NamedTuple):
    """The key of a flow limit's rows. `way` is 0 for the forward flow and 1 for the reverse."""

    state: int
    line: int
    outage: int
    way: int


class FlowLimits(Source):
    """The flow limits. A line with a penalty has one overload for all outages, so pays for its worst."""

    def __init__(self, commodities: Commodities, deadline: Deadline) -> None:
        self._commodities, self._grid, self._deadline = commodities, commodities.grid, deadline
        self._screens: dict[int, Screen | None] = {}
        self._overload_of = dict(
            zip(self._grid.soft_lines.tolist(), commodities.positions(commodities.overloads), strict=True)
        )

    def prepare(self, on_compiling: Callable[[], None]) -> None:
        """Load the compiled screening, if there are contingencies to screen."""
        grid = self._grid
        if len(grid.limited) and any(len(grid.outages(state)) for state in range(len(grid.topologies))):
            PAIRS_KERNEL.load(on_compiling)
            WORST_KERNEL.load(on_compiling)

    def weights(self, key: FlowLimit) -> Floats:
        topology = self._grid.topologies[key.state]
        ptdf = topology.ptdf(key.line)
        if key.outage != INTACT:
            ptdf = ptdf + topology.lodf(key.line, key.outage) * topology.ptdf(key.outage)
        weights = by_commodity(self._commodities, -SIGNS[key.way] * ptdf)
        weights[np.abs(weights) < 1e-12] = 0.0
        if key.line in self._overload_of:
            weights[self._overload_of[key.line]] = 1.0
        return weights

    def name(self, key: FlowLimit) -> str:
        lost = "" if key.outage == INTACT else f"_without_{self._grid.lines[key.outage].name}"
        return f"{('flow', 'reverse_flow')[key.way]}_{self._grid.lines[key.line].name}{lost}"

    def limit_mw(self, key: FlowLimit, t: int) -> float:
        limits_mw = self._grid.limit_mw if key.outage == INTACT else self._grid.emergency_limit_mw
        return float(limits_mw[key.way, key.line, t])

    def flow_mw(self, key: FlowLimit, flows_mw: Floats) -> float:
        """The flow that a limit applies to, after its outage, from the intact grid's flows by line."""
        lodf = 0.0 if key.outage == INTACT else self._grid.topologies[key.state].lodf(key.line, key.outage)
        return float(flows_mw[key.line] + lodf * flows_mw[key.outage])

    def violated(self, net_mw: Floats, beyond_mw: float, most_per_period: int | None) -> Iterator[Row]:
        """The worst violated limit of each line, direction and period, or with no cap all tight ones."""
        grid, commodities = self._grid, self._commodities
        if not len(grid.limited):
            return
        flows_mw = grid.flows_mw(net_mw[commodities.energy], net_mw[commodities.links])
        allowed_mw = np.full(flows_mw.shape, beyond_mw)
        allowed_mw[grid.soft_lines] += net_mw[commodities.overloads]
        line, outage, way, period, excess_mw = self.excesses(flows_mw, allowed_mw, every_tie=beyond_mw < 0)
        if not len(line):
            return
        if most_per_period is not None:
            worst = largest_in_each((line * 2 + way) * grid.periods + period, excess_mw, 1)
            worst = worst[largest_in_each(period[worst], excess_mw[worst], most_per_period)]
            line, outage, way, period = line[worst], outage[worst], way[worst], period[worst]
        for t, *key in np.column_stack([period, grid.state[period], line, outage, way]).tolist():
            yield self._row(FlowLimit(*key), t)

    def every_row(self) -> Iterator[Row]:
        grid = self._grid
        for state, topology in enumerate(grid.topologies):
            for line in grid.limited[topology.in_service[grid.limited]].tolist():
                for outage in {INTACT, *grid.outages(state).tolist()} - {line}:
                    for key in (FlowLimit(state, line, outage, way) for way in range(2)):
                        periods = grid.periods_of(state).tolist()
                        yield from (self._row(key, t) for t in periods if self.limit_mw(key, t) < np.inf)

    def rows_at(self, places: Sequence[tuple[int, int, int, int]]) -> Iterator[Row]:
        """The row of each line, outage, direction and period, where the grid has such a limit."""
        grid = self._grid
        outages = [{INTACT, *grid.outages(state).tolist()} for state in range(len(grid.topologies))]
        for line, outage, way, t in places:
            if line < len(grid.lines) and t < grid.periods and line != outage:
                key = FlowLimit(int(grid.state[t]), line, outage, way)
                is_in = grid.topologies[key.state].in_service[line] and outage in outages[key.state]
                if is_in and self.limit_mw(key, t) < np.inf:
                    yield self._row(key, t)

    def excesses(
        self, flows_mw: Floats, allowed_mw: Floats, every_tie: bool = False
    ) -> tuple[np.ndarray, ...]:
        """The line, outage, direction, period and MW of flows that pass a limit by more than `allowed_mw`."""
        grid, limited = self._grid, self._grid.limited
        directed_mw = SIGNS[:, None, None] * flows_mw[limited]
        directed_mw -= allowed_mw[limited]
        limit_mw, emergency_limit_mw = self._limits_mw
        place = np.unravel_index(np.flatnonzero(directed_mw > limit_mw), limit_mw.shape)
        way, position, period = place
        found: list[tuple[np.ndarray, ...]] = [
            (limited[position], np.full(len(way), INTACT), way, period, directed_mw[place] - limit_mw[place])
        ]
        for state, topology in enumerate(grid.topologies if grid.has_contingencies else ()):
            periods = grid.periods_of(state)
            if screen := self._screen(state, flows_mw[:, periods]):
                room_mw, live = emergency_limit_mw - directed_mw, topology.in_service[limited]
                if len(periods) < grid.periods or not live.all():
                    room_mw = room_mw[:, live][:, :, periods]
                line, outage, way, t, mw = screen.excesses(flows_mw[:, periods], room_mw, every_tie)
                found.append((line, outage, way, periods[t], mw))
        return tuple(map(np.concatenate, zip(*found, strict=True)))

    @cached_property
    def _limits_mw(self) -> Floats:
        """The usual and the emergency limits of the lines that have any."""
        return np.take([self._grid.limit_mw, self._grid.emergency_limit_mw], self._grid.limited, axis=2)

    def _screen(self, state: int, flows_mw: Floats) -> Screen | None:
        if state not in self._screens:
            grid, deadline = self._grid, self._deadline
            lines = grid.limited[grid.topologies[state].in_service[grid.limited]]
            outages, limit_mw = grid.outages(state), grid.emergency_limit_mw[:, lines].min(axis=(0, 2))
            self._screens[state] = None
            if len(outages) and np.isfinite(limit_mw).any():
                progress = deadline.progress
                deadline.report("network")
                self._screens[state] = Screen(
                    grid.topologies[state], lines, outages, limit_mw, flows_mw, deadline.poll
                )
                deadline.report(*progress)
        return self._screens[state]

    def _row(self, key: FlowLimit, t: int) -> Row:
        idle_mw = self._grid.topologies[key.state].idle_flows_mw
        offset_mw = self.flow_mw(key, idle_mw) if idle_mw.any() else 0.0
        return Row(key, t, float(SIGNS[key.way]) * offset_mw - self.limit_mw(key, t))
