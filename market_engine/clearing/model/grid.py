"""Where things are priced, and the balances that link those places.

A *node* is anything with a price: each bus, the reserve, and each line. A *row* is a balance
that must hold in every period: energy in each island, the reserve, and each line's flow.
"""

import numpy as np

from market_engine.clearing.model.arrays import Flags, Floats, Ints, series
from market_engine.market.case import Case

_NO_LIMIT_MW = 1e9


class Grid:
    """`weights[row, node]` is what a MW at a node adds to a row, so prices are `weights.T @ duals`."""

    def __init__(self, case: Case) -> None:
        self.buses = case.buses
        self.lines = sorted(case.lines, key=lambda line: line.name)
        self.periods = case.periods
        self._bus_numbers = {bus: number for number, bus in enumerate(self.buses)}
        buses, lines = len(self.buses), len(self.lines)
        self.limit_mw = np.array([series(line.limit_mw, case.periods) for line in self.lines])
        self.limit_mw = np.minimum(self.limit_mw.reshape(lines, case.periods), _NO_LIMIT_MW)

        self.island = self._islands()
        islands = int(self.island.max()) + 1
        self.bus_nodes, self.reserve_node, self.line_nodes = slice(buses), buses, slice(buses + 1, None)
        self.energy_rows, self.reserve_row, self.line_rows = slice(islands), islands, slice(islands + 1, None)
        self.nodes, self.rows = buses + 1 + lines, islands + 1 + lines
        self.shift_factors = self._shift_factors()
        self.weights = np.zeros((self.rows, self.nodes))
        self.weights[self.island, np.arange(buses)] = 1.0
        self.weights[islands:, buses:] = np.eye(1 + lines)
        self.weights[self.line_rows, self.bus_nodes] = -self.shift_factors

    def bus(self, name: str) -> int:
        return self._bus_numbers[name] if self.lines else 0

    def node_prices(self, duals: Floats) -> Floats:
        prices = np.zeros((self.nodes, self.periods))
        prices[self.bus_nodes] = duals[self.island]
        prices[self.reserve_node :] = duals[self.reserve_row :]
        priced = np.flatnonzero(duals[self.line_rows].any(axis=1))
        if len(priced):
            prices[self.bus_nodes] -= _product(self.shift_factors[priced].T, duals[self.line_rows][priced])
        return prices

    def in_play(self, watched: Flags) -> Flags:
        """By node and period: whether what is put in there counts in any watched row."""
        return np.vstack(
            [np.ones((self.reserve_node, self.periods), dtype=bool), watched[self.reserve_row :]]
        )

    def flows_mw(self, injection_mw: Floats) -> Floats:
        return _product(self.shift_factors, injection_mw[self.bus_nodes])

    def row_totals(self, injection_mw: Floats) -> Floats:
        totals = np.zeros((self.rows, self.periods))
        np.add.at(totals, self.island, injection_mw[self.bus_nodes])
        totals[self.reserve_row :] = injection_mw[self.reserve_node :]
        totals[self.line_rows] -= self.flows_mw(injection_mw)
        return totals

    def watch_overloads(self, watched: Flags, injection_mw: Floats, most_per_period: int) -> bool:
        """Add to `watched` the worst unwatched line limits that these injections pass.

        Says whether any were.
        """
        if not self.lines:
            return False
        excess_mw = np.abs(self.flows_mw(injection_mw)) - self.limit_mw
        excess_mw[watched[self.line_rows]] = 0.0
        rank = np.argsort(np.argsort(-excess_mw, axis=0, kind="stable"), axis=0)
        passed = (excess_mw > 1e-6) & (rank < most_per_period)
        watched[self.line_rows] |= passed
        return bool(passed.any())

    def _ends(self) -> tuple[Ints, Ints]:
        ends = np.array([(self.bus(line.from_bus), self.bus(line.to_bus)) for line in self.lines], dtype=int)
        return ends.reshape(-1, 2)[:, 0], ends.reshape(-1, 2)[:, 1]

    def _islands(self) -> Ints:
        source, target = self._ends()
        label = np.arange(len(self.buses))
        while (label[source] != label[target]).any():
            lower = np.minimum(label[source], label[target])
            np.minimum.at(label, source, lower)
            np.minimum.at(label, target, lower)
        return np.unique(label, return_inverse=True)[1]

    def _shift_factors(self) -> Floats:
        """Flow on each line for one MW put in at a bus and taken out at the first bus of its island."""
        factors = np.zeros((len(self.lines), len(self.buses)))
        if not self.lines:
            return factors
        source, target = self._ends()
        incidence = np.zeros_like(factors)
        incidence[np.arange(len(source)), source] = 1.0
        incidence[np.arange(len(target)), target] = -1.0
        others = np.setdiff1d(np.arange(len(self.buses)), np.unique(self.island, return_index=True)[1])
        incidence = incidence[:, others]
        flow_by_angle = incidence / np.array([[line.reactance] for line in self.lines])
        factors[:, others] = np.linalg.solve(incidence.T @ flow_by_angle, flow_by_angle.T).T
        # Rounding clears the solve's noise, which could differ with the number of threads.
        factors[np.abs(factors) < 1e-9] = 0.0
        return factors.round(12)


def _product(left: Floats, right: Floats) -> Floats:
    """A matrix product without BLAS, whose order of summing depends on the number of cores."""
    return np.einsum("ij,jk->ik", left, right)
