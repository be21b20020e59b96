"""A day's interfaces as arrays: their flows, their shift factors, and whether their limits contradict."""

from collections.abc import Iterator, Sequence

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Floats, Ints, table, totals
from market_engine.clearing.network.grid import SIGNS, Grid
from market_engine.market.interfaces import Interface
from market_engine.market.validation.interfaces import InterfaceFault
from market_engine.market.values import shown

_MOST_NAMED = 5


class InterfaceFlows:
    """The interfaces in order of name. `limit_mw` is by direction, interface and period.

    A term is one weight of one interface. It weighs a row of a stack: line flows, link flows, injections.
    """

    def __init__(self, grid: Grid, interfaces: Sequence[Interface]) -> None:
        self._grid, self.interfaces = grid, sorted(interfaces, key=lambda each: each.name)
        branches = {
            line.name: row for row, line in enumerate((*grid.lines, *grid.links) if interfaces else ())
        }
        self._first_link, self._first_bus = len(grid.lines), len(grid.lines) + len(grid.links)
        terms = [
            sorted([(branches[name], weight) for name, weight in each.lines.items()])
            + sorted([(self._first_bus + grid.bus(name), weight) for name, weight in each.buses.items()])
            for each in self.interfaces
        ]
        self._ends = np.cumsum([0, *map(len, terms)])
        self._weighed: Ints = np.array([row for own in terms for row, _ in own], dtype=int)
        self._weights = table([weight for own in terms for _, weight in own], grid.periods)
        limits = [(each.limit_mw, each.reverse_limit_mw) for each in self.interfaces]
        self.limit_mw = np.array([table([pair[way] for pair in limits], grid.periods) for way in range(2)])
        idle_flows_mw = self.flows_mw(
            np.zeros((len(grid.buses), grid.periods)), np.zeros((len(grid.links), grid.periods))
        )
        self.room_mw = self.limit_mw - SIGNS[:, None, None] * idle_flows_mw
        """The limits, less what phase shifts drive through each when nothing is injected."""
        self._is_forcing = self.room_mw < -TOLERANCE_MW

    def flows_mw(self, injection_mw: Floats, link_flows_mw: Floats) -> Floats:
        """By interface and period."""
        grid = self._grid
        if not self.interfaces:
            return np.zeros((0, grid.periods))
        on_lines_mw = np.zeros((len(grid.lines), grid.periods))
        if (self._weighed < self._first_link).any():
            on_lines_mw = grid.flows_mw(injection_mw, link_flows_mw)
        stack_mw = np.vstack([on_lines_mw, link_flows_mw, grid.with_link_flows(injection_mw, link_flows_mw)])
        return np.add.reduceat(self._weights * stack_mw[self._weighed], self._ends[:-1])

    def shift_factors(self, number: int, t: int) -> tuple[Floats, Floats]:
        """An interface's flow for one MW put in at each bus, and for one MW sent over each link."""
        grid, own = self._grid, slice(*self._ends[number : number + 2])
        weights = totals(self._weighed[own], self._weights[own, t], self._first_bus + len(grid.buses))
        by_line, by_link, by_bus = np.split(weights, [self._first_link, self._first_bus])
        for line in np.flatnonzero(by_line).tolist():
            by_bus += by_line[line] * grid.topologies[grid.state[t]].ptdf(line)
        return by_bus, by_link + by_bus[grid.link_ends[1]] - by_bus[grid.link_ends[0]]

    def like_periods(self, number: int) -> Ints:
        """For each period, the first in which the interface has the same shift factors."""
        terms = np.vstack([self._weights[slice(*self._ends[number : number + 2])], self._grid.state])
        _, first, own = np.unique(terms, axis=1, return_index=True, return_inverse=True)
        return first[own.ravel()]

    @property
    def forcing(self) -> list[str]:
        """The names of those whose limits force a flow."""
        return [self.interfaces[k].name for k in np.flatnonzero(self._is_forcing.any(axis=(0, 2)))]

    def contradictions(self) -> Iterator[InterfaceFault]:
        """The first period's limits that no injections can keep together, if there are any.

        Only a limit that injecting nothing would pass can be among them, so most days solve nothing here.
        """
        grid, room_mw, seen = self._grid, self.room_mw, set()
        for t in np.flatnonzero(self._is_forcing.any(axis=(0, 1))).tolist():
            parts = (room_mw, self._weights, grid.limit_mw, grid.link_limit_mw, grid.state)
            if (key := b"".join(part[..., t].tobytes() for part in parts)) in seen:
                continue
            seen.add(key)
            if culprits := self._infeasible_limits(t, room_mw[:, :, t]):
                (_, first), *others = culprits
                named = ", ".join(f"{kind} {shown(name)}" for kind, name in others[:_MOST_NAMED])
                what = f"contradicts that of {named}" if others else "cannot be kept by any injections"
                yield InterfaceFault(first, f"in period {t + 1} its limit {what}")
                return

    def _infeasible_limits(self, t: int, room_mw: Floats) -> list[tuple[str, str]]:
        """Minimise the most by which any limit is passed. If that is above zero, the priced ones clash.

        The unknowns are the injections and the links' flows. Of the lines, those that are weighed count.
        """
        from scipy.optimize import linprog

        grid, state = self._grid, self._grid.state[t]
        start, end = grid.link_ends
        limits = [
            (("interface", each.name), np.concatenate(self.shift_factors(number, t)), room_mw[:, number])
            for number, each in enumerate(self.interfaces)
        ]
        for line in np.unique(self._weighed[self._weighed < self._first_link]).tolist():
            if grid.lines[line].penalty_per_mwh is None:
                ptdf, idle_mw = grid.topologies[state].ptdf(line), grid.topologies[state].idle_flows_mw[line]
                own_mw = grid.limit_mw[:, line, t] - SIGNS * idle_mw
                limits.append(
                    (("line", grid.lines[line].name), np.append(ptdf, ptdf[end] - ptdf[start]), own_mw)
                )
        for number, link in enumerate(grid.links):
            if link.penalty_per_mwh is None:
                itself = np.eye(1, len(grid.buses) + len(grid.links), len(grid.buses) + number)[0]
                limits.append((("link", link.name), itself, grid.link_limit_mw[:, number, t]))
        names, rows, most_mw = zip(
            *(
                (name, np.append(sign * factors, -1.0), mw)
                for name, factors, both_mw in limits
                for sign, mw in zip(SIGNS, both_mw, strict=True)
                if mw < np.inf
            ),
            strict=True,
        )
        islands = 1.0 * (np.unique(grid.islands(state))[:, None] == grid.islands(state))
        balances = np.column_stack([islands, islands[:, end] - islands[:, start], np.zeros(len(islands))])
        bounds = [*[(None, None)] * (len(rows[0]) - 1), (0, None)]
        found = linprog(
            np.eye(1, len(bounds), len(bounds) - 1)[0],
            rows,
            most_mw,
            balances,
            np.zeros(len(islands)),
            bounds,
        )
        if not found.success or found.fun <= TOLERANCE_MW:
            return []
        return list(dict.fromkeys(names[k] for k in np.flatnonzero(found.ineqlin.marginals < -1e-9)))
