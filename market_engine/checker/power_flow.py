"""A DC power flow, written apart from the solvers'. Arrays have a row for each bus or line."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from market_engine.market.case import Case
from market_engine.market.network import Line
from market_engine.market.result import BindingConstraint
from market_engine.market.series import by_period, picked
from market_engine.superlu import factorised
from market_engine.threads import mapped_on_all_cores

# An outage splits the grid if less than this share of a transfer between its ends has another path.
_SPLITS = 1e-7
# SuperLU is twice as fast per column while the block fits the processor's cache.
_OUTAGES_AT_ONCE = 16


class PowerFlow:
    """The grid of the lines in service in `periods`. One bus of each island has an angle of zero."""

    def __init__(self, case: Case, buses: Sequence[str], lines: Sequence[Line], periods: list[int]) -> None:
        self.lines, self.periods, self.buses = lines, periods, len(buses)
        self.interfaces = {interface.name: interface for interface in case.interfaces}
        self.numbers = {line.name: number for number, line in enumerate(lines)}
        self.rows = rows = {bus: row for row, bus in enumerate(buses)}
        self.start, self.end = (
            np.array([rows[getattr(line, side)] for line in lines], dtype=int)
            for side in ("from_bus", "to_bus")
        )
        self.susceptance = np.array([1 / line.reactance for line in lines]).reshape(-1, 1)
        self.shift_mw = np.array([line.phase_shift_mw for line in lines], dtype=float).reshape(-1, 1)
        self.flow_based = [rows[bus] for bus in case.flow_based_buses]
        """The rows of the buses that share one balance with no lines."""
        self.island = np.arange(len(buses))
        self.island[self.flow_based] = self.flow_based[:1]
        if lines:
            self.island = _islands(len(buses), self.start, self.end)
            self._references = np.unique(self.island, return_index=True)[1]
            b, ends = self.susceptance[:, 0], np.concatenate([self.start, self.end])
            row, column = np.tile(ends, 2), np.concatenate([ends, self.end, self.start])
            is_free = np.bincount(self._references, minlength=len(buses)) == 0
            kept = is_free[row] & is_free[column]
            self._factors = factorised(
                np.append(row[kept], self._references),
                np.append(column[kept], self._references),
                np.append(np.concatenate([b, b, -b, -b])[kept], np.ones(len(self._references))),
                len(buses),
                pivot_share=0.1,
            )

    def angles(self, injected: np.ndarray) -> np.ndarray:
        if not self.lines:
            return np.zeros(injected.shape)
        injected = injected.copy(order="F")
        injected[self._references] = 0.0
        return self._factors.solve(injected)

    def leaving(self, flows: np.ndarray) -> np.ndarray:
        """The net outflow at each bus, from flows by line."""
        total = np.zeros((self.buses, flows.shape[1]))
        np.add.at(total, self.start, flows)
        np.subtract.at(total, self.end, flows)
        return total

    def flows_mw(self, injected_mw: np.ndarray) -> np.ndarray:
        angles = self.angles(injected_mw - self.leaving(self.shift_mw))
        return self.susceptance * (angles[self.start] - angles[self.end]) + self.shift_mw

    @cached_property
    def idle_flows_mw(self) -> np.ndarray:
        return self.flows_mw(np.zeros((self.buses, 1)))[:, 0]

    def outage_factors(self, outages: np.ndarray, lines: np.ndarray) -> np.ndarray:
        """The LODFs, by outage and line. Those of an outage that splits the grid are NaN."""
        own, transfers = np.arange(len(outages)), np.zeros((self.buses, len(outages)), order="F")
        transfers[self.start[outages], own], transfers[self.end[outages], own] = 1.0, -1.0
        angles = self.angles(transfers).T
        kept = 1 - self.susceptance[outages, 0] * (
            angles[own, self.start[outages]] - angles[own, self.end[outages]]
        )
        factors = angles.take(self.start[lines], axis=1)
        factors -= angles.take(self.end[lines], axis=1)
        factors *= self.susceptance[lines, 0]
        factors /= np.where(abs(kept) < _SPLITS, np.nan, kept)[:, None]
        factors[np.nonzero(outages[:, None] == lines)] = -1.0
        return factors

    def after_outages(
        self,
        outages: np.ndarray,
        lines: np.ndarray,
        flows_mw: np.ndarray,
        room_mw: np.ndarray,
        poll: Callable[[], None],
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Post-outage flows as (line, outage, MW), for the pairs that might exceed the line's `room_mw`."""

        def pairs_of(first: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            block = outages[first : first + _OUTAGES_AT_ONCE]
            factors = self.outage_factors(block, lines)
            largest_mw = abs(flows_mw[block]).max(axis=1, keepdims=True)
            outage, line = np.nonzero(abs(factors) * largest_mw > room_mw)
            return lines[line], block[outage], factors[outage, line, None]

        for line, outage, lodf in mapped_on_all_cores(pairs_of, range(0, len(outages), _OUTAGES_AT_ONCE)):
            poll()
            yield line, outage, flows_mw[line] + lodf * flows_mw[outage]

    def line_weights(self, limit: BindingConstraint) -> dict[int, float]:
        """How much of each line's flow in the intact grid a limit applies to, by the line's number."""
        if interface := self.interfaces.get(limit.line):
            own = ((name, weight) for name, weight in interface.lines.items() if name in self.numbers)
            return {self.numbers[name]: picked(weight, [limit.period - 1]) for name, weight in own}
        if limit.line not in self.numbers:
            return {}
        lost = (
            {} if limit.outage is None else {self.numbers[limit.outage]: self.lodf(limit.line, limit.outage)}
        )
        return {self.numbers[limit.line]: 1.0} | lost

    def price_offsets(self, limits: Sequence[tuple[BindingConstraint, int]], columns: int) -> np.ndarray:
        """How far shadow prices put each bus's price above a level that holds throughout its island.

        Each limit comes with the column that it goes to.
        """
        on_lines, at_buses = np.zeros((len(self.lines), columns)), np.zeros((self.buses, columns))
        for limit, column in limits:
            for number, weight in self.line_weights(limit).items():
                on_lines[number, column] += limit.price_per_mwh * weight
            if interface := self.interfaces.get(limit.line):
                for bus, own in interface.buses.items():
                    at_buses[self.rows[bus], column] += limit.price_per_mwh * picked(own, [limit.period - 1])
        return -self.angles(self.leaving(self.susceptance * on_lines)) - at_buses

    def price_step(self, limit: BindingConstraint, link: Line) -> float:
        """How much a limit adds to the price at a link's end, over that at its start."""
        interface = self.interfaces.get(limit.line)
        weight = interface.lines.get(link.name, 0.0) if interface else float(limit.line == link.name)
        return limit.price_per_mwh * picked(weight, [limit.period - 1])

    def lodf(self, line: str, outage: str) -> float:
        if (line, outage) not in self._lodfs:
            factors = self.outage_factors(np.array([self.numbers[outage]]), np.array([self.numbers[line]]))
            self._lodfs[line, outage] = float(factors[0, 0])
        return self._lodfs[line, outage]

    @cached_property
    def _lodfs(self) -> dict[tuple[str, str], float]:
        return {}


def _islands(buses: int, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Each bus's island, numbered in the order of their first buses."""
    members = [[bus] for bus in range(buses)]
    for one, other in zip(start.tolist(), end.tolist(), strict=True):
        smaller, larger = sorted((members[one], members[other]), key=len)
        if smaller is not larger:
            larger += smaller
            for bus in smaller:
                members[bus] = larger
    numbers: dict[int, int] = {}
    return np.array([numbers.setdefault(own[0], len(numbers)) for own in members])


def power_flows(case: Case, periods: Sequence[int] | None = None) -> list[PowerFlow]:
    """A `PowerFlow` for each set of lines that is in service in these periods, by default all."""
    lines = [line for line in case.lines if line.kind == "line"]
    varying = {
        line.name: by_period(line.in_service, case.periods) for line in lines if line.in_service is not True
    }
    states: dict[frozenset[str], list[int]] = {}
    for t in range(case.periods) if periods is None else periods:
        states.setdefault(frozenset(name for name, flags in varying.items() if not flags[t]), []).append(t)
    buses = case.buses
    return [
        PowerFlow(case, buses, [line for line in lines if line.name not in out], own)
        for out, own in states.items()
    ]
