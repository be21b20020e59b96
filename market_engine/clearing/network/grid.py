"""A day's buses, lines and links, with one topology for each set of lines in service."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from market_engine.clearing.arrays import Floats, Ints, table
from market_engine.market.case import Case
from market_engine.market.network import ALL_LINES, Line

if TYPE_CHECKING:
    from market_engine.clearing.network.topology import Topology

SIGNS = np.array([1.0, -1.0])
"""The signs of forward and reverse flow, in the order of every axis of directions."""

_MOST_NAMED = 10


class Grid:
    """The network. Limits are by direction, branch and period. `state[period]` indexes `topologies`."""

    def __init__(self, case: Case) -> None:
        self.buses, self.periods = case.buses, case.periods
        self._numbers = {bus: number for number, bus in enumerate(self.buses)} if case.is_nodal else None
        self._converted = [
            self.bus(bus) for o in case.offers if o.other_buses for bus in (o.bus, *o.other_buses)
        ]
        self._contingencies = case.contingencies
        self._flow_based = [self.bus(bus) for bus in case.flow_based_buses]
        self._unweighted = sorted(set(case.flow_based_buses) - case.network_buses) if case.interfaces else []
        branches = sorted(case.lines, key=lambda line: line.name)
        self.lines = [line for line in branches if line.kind == "line"]
        self.links = [line for line in branches if line.kind == "link"]
        self.line_ends, self.link_ends = self._ends(self.lines), self._ends(self.links)
        self.limit_mw = self._limits_mw(self.lines)
        self.link_limit_mw = np.where(self._in_service(self.links), self._limits_mw(self.links), 0.0)
        self.emergency_limit_mw = self._limits_mw(self.lines, True) if case.contingencies else self.limit_mw
        is_limited = np.isfinite(np.minimum(self.limit_mw, self.emergency_limit_mw)).any(axis=(0, 2))
        self.limited: Ints = np.flatnonzero(is_limited)
        self.soft_lines: Ints = np.array(
            [line for line in self.limited if self.lines[line].penalty_per_mwh is not None], dtype=int
        )
        self.topologies: list[Topology] = []
        self.state: Ints = np.zeros(self.periods, dtype=int)
        if self.lines:
            self._factorise()

    @property
    def has_contingencies(self) -> bool:
        return bool(self._contingencies)

    def bus(self, name: str) -> int:
        return 0 if self._numbers is None else self._numbers[name]

    def islands(self, state: int) -> Ints:
        """The number of each bus's island: the buses that AC lines join, or a flow-based domain."""
        return self.topologies[state].island if self.lines else self._islands_without_lines

    def periods_of(self, state: int) -> Ints:
        return np.flatnonzero(self.state == state)

    def with_link_flows(self, injection_mw: Floats, link_flows_mw: Floats) -> Floats:
        """The injections into the AC lines, after the links' flows."""
        left_mw = injection_mw.copy()
        np.subtract.at(left_mw, self.link_ends[0], link_flows_mw)
        np.add.at(left_mw, self.link_ends[1], link_flows_mw)
        return left_mw

    def flows_mw(self, injection_mw: Floats, link_flows_mw: Floats) -> Floats:
        """The flows on the AC lines, by line and period."""
        left_mw = self.with_link_flows(injection_mw, link_flows_mw)
        if len(self.topologies) == 1:
            return self.topologies[0].flows_mw(left_mw)
        flows_mw = np.zeros((len(self.lines), self.periods))
        for state, topology in enumerate(self.topologies):
            flows_mw[:, self.periods_of(state)] = topology.flows_mw(left_mw[:, self.periods_of(state)])
        return flows_mw

    def outages(self, state: int) -> Ints:
        """The contingencies of a topology: the listed lines in service whose loss splits no island."""
        topology, listed = self.topologies[state], self._listed
        return listed[topology.in_service[listed] & ~topology.bridges[listed]] if len(listed) else listed

    def warnings(self) -> Iterator[str]:
        splitting: set[int] = set()
        for topology in self.topologies if len(self._listed) else ():
            splitting.update(self._listed[topology.bridges[self._listed]].tolist())
        if splitting:
            names = [self.lines[line].name for line in sorted(splitting)]
            more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
            yield (
                f"the loss of line {', '.join(names[:_MOST_NAMED])}{more} would split the grid, "
                "so it is left out of the contingencies"
            )
        if self._numbers is not None:
            for bus in np.setdiff1d(
                np.arange(len(self.buses)),
                [*self.line_ends.flat, *self.link_ends.flat, *self._converted, *self._flow_based],
            ):
                yield f"bus {self.buses[bus]} is connected to nothing, so it is balanced and priced by itself"

        if len(self._unweighted) > 1:  # One may be the reference of the weights.
            names = self._unweighted[:_MOST_NAMED]
            yield f"no interface names bus {', '.join(names)}, so these weigh nothing and have one price"

    @cached_property
    def _islands_without_lines(self) -> Ints:
        first = np.arange(len(self.buses))
        first[self._flow_based] = self._flow_based[:1]
        return np.unique(first, return_inverse=True)[1]

    @cached_property
    def _listed(self) -> Ints:
        if isinstance(self._contingencies, str) and self._contingencies == ALL_LINES:
            return np.arange(len(self.lines))
        names = set(self._contingencies)
        return np.array([number for number, line in enumerate(self.lines) if line.name in names], dtype=int)

    def _factorise(self) -> None:
        # This loads only where there are lines.
        from market_engine.clearing.network.topology import Topology

        states: dict[bytes, int] = {}
        for t, in_service in enumerate(np.ascontiguousarray(self._in_service(self.lines).T)):
            self.state[t] = states.setdefault(in_service.tobytes(), len(states))
            if len(states) > len(self.topologies):
                self.topologies.append(Topology(self.lines, self.line_ends, in_service, len(self.buses)))

    def _ends(self, branches: list[Line]) -> Ints:
        ends = [(self.bus(line.from_bus), self.bus(line.to_bus)) for line in branches]
        return np.array(ends, dtype=int).reshape(-1, 2).T

    def _in_service(self, branches: list[Line]) -> np.ndarray:
        return table([line.in_service for line in branches], self.periods) > 0

    def _limits_mw(self, branches: list[Line], emergency: bool = False) -> Floats:
        limits = [line.limits_mw(emergency) for line in branches]
        return np.array([table([pair[way] for pair in limits], self.periods) for way in range(2)])
