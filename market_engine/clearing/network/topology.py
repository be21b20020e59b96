"""One set of lines in service, and the sparse factorisation of its susceptance matrix."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, tril
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from market_engine.clearing.arrays import Flags, Floats, Ints
from market_engine.clearing.network.screening import SINGULAR
from market_engine.market.errors import InputError
from market_engine.market.network import Line

_ROUNDING = 1e-12
_MOST_NAMED = 5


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
        rows = np.tile(np.arange(len(lines)), 2)
        self.incidence = csr_array(
            (np.repeat([1.0, -1.0], len(lines)), (rows, ends.ravel())), (len(lines), buses)
        )
        self._shifted_mw = self.incidence.T @ self._shift_mw
        joined = self.incidence[np.flatnonzero(in_service)]
        self.island: Ints = connected_components(joined.T @ joined, directed=False)[1]
        self._free = np.setdiff1d(np.arange(buses), np.unique(self.island, return_index=True)[1])
        self._factors = self._factorised() if len(self._free) else None
        self._ptdf: dict[int, Floats] = {}

    def angles(self, injection: Floats) -> Floats:
        """The voltage angles that carry each column of injections to the references."""
        angles = np.zeros(injection.shape)
        if self._factors is not None:
            angles[self._free] = self._factors.solve(injection[self._free])
        return angles

    def flows_mw(self, injection_mw: Floats) -> Floats:
        """The flows by line, for each column of injections by bus."""
        angles = self.angles(injection_mw - self._shifted_mw[:, None])
        return (
            self.susceptance[:, None] * (angles[self.source] - angles[self.target]) + self._shift_mw[:, None]
        )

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
        lower, upper = tril(factors.L, -1, "csc").tocoo(), factors.U.tocsr().sorted_indices()
        row_in, row_out = (np.full(self.buses, spare, dtype=np.int64) for spare in (size, size + 1))
        row_in[self._free], row_out[self._free] = factors.perm_r, factors.perm_c
        arrays = {
            "lower_places": np.array([lower.row, lower.col], dtype=np.int64),
            "lower": lower.data,
            "upper_starts": upper.indptr.astype(np.int64),
            "upper_columns": upper.indices.astype(np.int64),
            "upper": upper.data,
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

    def _factorised(self) -> "splu":
        incidence = self.incidence[:, self._free]
        matrix = (incidence.T @ diags_array(self.susceptance) @ incidence).tocsc()
        size = abs(incidence).T @ np.abs(self.susceptance)
        options = {
            "permc_spec": "MMD_AT_PLUS_A",
            "diag_pivot_thresh": 0.01,
            "options": {"SymmetricMode": True},
        }
        try:
            factors = splu(matrix, **options)
            if (np.abs(factors.U.diagonal()[factors.perm_c]) > SINGULAR * size).all():
                return factors
        except RuntimeError:
            pass
        # With the matrix nudged off singularity, a solve is dominated by the loop that cancels.
        angles = splu((matrix + diags_array(1e-9 * size)).tocsc()).solve(
            np.random.default_rng(0).random(len(size))
        )
        circling = np.abs(self.susceptance * (incidence @ angles))
        loop = np.argsort(-circling, kind="stable")[
            : min(_MOST_NAMED, (circling > circling.max() / 100).sum())
        ]
        names = ", ".join(sorted(repr(self.lines[line].name) for line in loop))
        raise InputError(f"the grid is singular: the reactances of lines {names} cancel round a loop")
