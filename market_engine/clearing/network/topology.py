"""One set of lines in service, and the sparse factorisation of its susceptance matrix."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from market_engine.clearing.arrays import Entries, Flags, Floats, Ints, connected_columns, stacked, totals
from market_engine.clearing.network.screening import SINGULAR
from market_engine.market.errors import InputError
from market_engine.market.network import Line
from market_engine.superlu import CompressedColumns, factorised

_ROUNDING = 1e-12
_PIVOT_SHARE = 0.01
_MOST_NAMED = 5
# SuperLU takes twice as long for each column of a block that does not fit the processor's cache.
_COLUMNS_AT_ONCE = 12


class Triangles(NamedTuple):
    """The LU factors as `arrays` for compiled code, which works in so many `rows`.

    By bus, `row_in` takes its injection and `row_out` gives its angle. A reference's are spare rows, as is
    the last.
    """

    arrays: dict[str, np.ndarray]
    rows: int
    row_in: Ints
    row_out: Ints


class Topology:
    """A DC power flow.

    Each island's first bus is its reference, and a line that is out has no susceptance.
    """

    def __init__(self, lines: Sequence[Line], ends: Ints, in_service: Flags, buses: int) -> None:
        self.lines, self.in_service, self.buses = lines, in_service, buses
        self.source, self.target = ends
        self.susceptance = in_service / np.array([line.reactance for line in lines], dtype=float)
        self._shift_mw = in_service * np.array([line.phase_shift_mw for line in lines], dtype=float)
        self._incidence = Entries(
            np.tile(np.arange(len(lines)), 2), ends.ravel(), np.repeat([1.0, -1.0], len(lines))
        )
        self._shifted_mw = self._incidence.transposed().times(self._shift_mw, buses)
        first = connected_columns(self._incidence.take(np.tile(in_service, 2)), buses)
        self.island: Ints = np.unique(first, return_inverse=True)[1]
        self._free = np.flatnonzero(first != np.arange(buses))
        self._factors = self._factorised() if len(self._free) else None
        self._ptdf: dict[int, Floats] = {}

    def angles(self, injection: Floats) -> Floats:
        """The voltage angles that carry each column of injections to the references."""
        angles = np.zeros(injection.shape)
        if self._factors is not None:
            for first in range(0, injection.shape[1], _COLUMNS_AT_ONCE):
                block = self._free, slice(first, first + _COLUMNS_AT_ONCE)
                angles[block] = self._factors.solve(injection[block])
        return angles

    def flows_mw(self, injection_mw: Floats) -> Floats:
        """The flows by line, for each column of injections by bus."""
        angles = self.angles(injection_mw - self._shifted_mw[:, None])
        flows_mw = angles.take(self.source, axis=0)
        flows_mw -= angles.take(self.target, axis=0)
        flows_mw *= self.susceptance[:, None]
        flows_mw += self._shift_mw[:, None]
        return flows_mw

    @cached_property
    def idle_flows_mw(self) -> Floats:
        """What phase shifts drive round the grid when nothing is injected."""
        return self.flows_mw(np.zeros((self.buses, 1)))[:, 0]

    def transfer_angles(self, lines: Ints) -> Floats:
        """By bus and line: the angles for one MW put in at the line's start and taken out at its end."""
        transfers, own = np.zeros((self.buses, len(lines))), np.arange(len(lines))
        transfers[self.source[lines], own], transfers[self.target[lines], own] = 1.0, -1.0
        return self.angles(transfers)

    def ptdf(self, line: int) -> Floats:
        """The flow on a line for one MW put in at each bus and taken out at its island's reference."""
        if line not in self._ptdf:
            factors = self.susceptance[line] * self.transfer_angles(np.array([line]))[:, 0]
            self._ptdf[line] = np.where(np.abs(factors) < _ROUNDING, 0.0, factors)
        return self._ptdf[line]

    def lodf(self, line: int, outage: int) -> float:
        """The share of the lost line's flow that moves onto `line`."""
        start, end = self.source[outage], self.target[outage]
        watched, lost = self.ptdf(line), self.ptdf(outage)
        return float((watched[start] - watched[end]) / (1 - lost[start] + lost[end]))

    @cached_property
    def triangles(self) -> Triangles:
        assert self._factors is not None
        factors, size = self._factors, len(self._free)
        lower, upper = _entries(factors.L), _entries(factors.U).summed()
        lower = lower.take(lower.row > lower.column)
        row_in, row_out = (np.full(self.buses, spare, dtype=np.int64) for spare in (size, size + 1))
        row_in[self._free], row_out[self._free] = factors.perm_r, factors.perm_c
        arrays = {
            "lower_places": np.array([lower.row, lower.column], dtype=np.int64),
            "lower": lower.value,
            "upper_starts": np.searchsorted(upper.row, np.arange(size + 1)).astype(np.int64),
            "upper_columns": upper.column.astype(np.int64),
            "upper": upper.value,
        }
        return Triangles(arrays, size + 3, row_in, row_out)

    @cached_property
    def bridges(self) -> Flags:
        """The lines whose loss would split an island, by Tarjan's depth-first search."""
        neighbours: list[list[tuple[int, int]]] = [[] for _ in range(self.buses)]
        for line in np.flatnonzero(self.in_service).tolist():
            start, end = int(self.source[line]), int(self.target[line])
            neighbours[start].append((end, line))
            neighbours[end].append((start, line))
        bridges, depth, reach = np.zeros(len(self.lines), dtype=bool), [-1] * self.buses, [0] * self.buses
        for root in range(self.buses):
            path = [(root, -1, iter(neighbours[root]))] if depth[root] < 0 else []
            depth[root] = max(depth[root], 0)
            while path:
                bus, came_by, others = path[-1]
                other, line = next(others, (-1, -1))
                if other < 0:
                    path.pop()
                    if path:
                        bridges[came_by] = reach[bus] == depth[bus]
                        reach[path[-1][0]] = min(reach[path[-1][0]], reach[bus])
                elif depth[other] < 0:
                    depth[other] = reach[other] = len(path)
                    path.append((other, line, iter(neighbours[other])))
                elif line != came_by:
                    reach[bus] = min(reach[bus], depth[other])
        return bridges

    def _factorised(self) -> Any:
        buses = len(self._free)
        line, bus, sign = self._incidence.take(np.isin(self._incidence.column, self._free, kind="table"))
        incidence = Entries(line, np.searchsorted(self._free, bus), sign)
        matrix = incidence.transposed().terms_of_product(
            incidence._replace(value=sign * self.susceptance[line])
        )
        matrix = matrix.take(matrix.value != 0)
        size = totals(incidence.column, np.abs(self.susceptance[line]), buses)
        with suppress(RuntimeError):
            factors = factorised(*matrix, buses, _PIVOT_SHARE)
            row, column, value = _entries(factors.U)
            if (np.abs(totals(row, value * (row == column), buses)[factors.perm_c]) > SINGULAR * size).all():
                return factors
        # With the matrix nudged off singularity, a solve is dominated by the loop that cancels.
        nudged = stacked(matrix, Entries(np.arange(buses), np.arange(buses), 1e-9 * size))
        angles = factorised(*nudged, buses, 1.0).solve(np.random.default_rng(0).random(buses))
        circling = np.abs(self.susceptance * incidence.times(angles, len(self.lines)))
        loop = np.argsort(-circling, kind="stable")[
            : min(_MOST_NAMED, (circling > circling.max() / 100).sum())
        ]
        names = ", ".join(sorted(repr(self.lines[line].name) for line in loop))
        raise InputError(f"the grid is singular: the reactances of lines {names} cancel round a loop")


def _entries(factor: CompressedColumns) -> Entries:
    column = np.repeat(np.arange(len(factor.indptr) - 1), np.diff(factor.indptr))
    return Entries(factor.indices, column, factor.data)
