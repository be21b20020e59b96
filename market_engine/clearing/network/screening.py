"""Finding the worst post-contingency flow on each line, without working out every (line, outage) pair."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.network.topology import SINGULAR, Topology
from market_engine.market.errors import InputError

# A pair is kept if its outage could move this share of the line's limit. On the 6,500-bus grids
# a half or a double of it changes the screening time by under a fifth.
_SIGNIFICANT_SHARE = 0.03
_OUTAGES_AT_ONCE = 128
_MOST_CACHED_FACTORS = 30_000_000


class Suspect(NamedTuple):
    """A line that some outages could overload, with how much each would add to its flow, by period."""

    line: int
    outages: Ints
    shifts_mw: Floats


class Screen:
    """Bounds how far any outage can move each line's flow. Only lines with less room get their full LODF row.

    The bound is the largest move among the significant pairs, or else what the others can reach: their
    threshold, scaled by how far flows have grown beyond those for which it was set.
    """

    def __init__(
        self,
        topology: Topology,
        lines: Ints,
        outages: Ints,
        limit_mw: Floats,
        flows_mw: Floats,
        poll: Callable,
    ) -> None:
        """`limit_mw` is each of `lines`' least emergency limit, and `flows_mw` are typical flows."""
        self._topology, self._lines, self._outages = topology, lines, outages
        largest_mw = np.abs(flows_mw[outages]).max(axis=1)
        self._typical_mw = largest_mw + largest_mw.mean() + 1e-6
        self._threshold_mw = _SIGNIFICANT_SHARE * np.maximum(limit_mw, largest_mw.mean() / 10)
        self._gain = np.ones(len(outages))
        self._rows: dict[int, Floats] = {}
        found = []
        for first in range(0, len(outages), _OUTAGES_AT_ONCE):
            poll()
            found.append(self._significant(np.arange(first, min(first + _OUTAGES_AT_ONCE, len(outages)))))
        self._pair_line, self._pair_outage, self._pair_size = map(np.concatenate, zip(*found, strict=True))

    def suspects(self, flows_mw: Floats, room_mw: Floats) -> Iterator[Suspect]:
        """`room_mw` is how far each of the screened lines is from an emergency limit, at its closest."""
        lost_mw = flows_mw[self._outages]
        largest_mw = np.abs(lost_mw).max(axis=1)
        suspect = self._threshold_mw * (largest_mw / self._typical_mw).max() > room_mw
        suspect[
            self._pair_line[self._pair_size * largest_mw[self._pair_outage] > room_mw[self._pair_line]]
        ] = True
        for position, lodf in self._lodf_rows(np.flatnonzero(suspect)):
            could = np.flatnonzero(np.abs(lodf) * largest_mw > max(room_mw[position], 0.0))
            # A line that is past its limit already stays so after any outage that leaves it alone.
            if room_mw[position] < 0:
                could = np.flatnonzero(self._outages != self._lines[position])
            if len(could):
                yield Suspect(
                    int(self._lines[position]), self._outages[could], lodf[could, None] * lost_mw[could]
                )

    def _significant(self, block: Ints) -> tuple[Ints, Ints, Floats]:
        topology, outages = self._topology, self._outages[block]
        angles = topology.transfer_angles(outages)
        own = np.arange(len(block))
        across = angles[topology.source[outages], own] - angles[topology.target[outages], own]
        kept = 1 - topology.susceptance[outages] * across
        for outage in outages[np.abs(kept) < SINGULAR]:
            raise InputError(
                f"the loss of line {topology.lines[outage].name!r} leaves the grid singular: "
                "the reactances of the others cancel round a loop"
            )
        self._gain[block] = 1 / kept
        size = angles[topology.source[self._lines]]
        size -= angles[topology.target[self._lines]]
        np.abs(size, out=size)
        size *= self._typical_mw[block] / np.abs(kept)
        susceptance = np.abs(topology.susceptance[self._lines])
        line, outage = np.nonzero(size > (self._threshold_mw / susceptance)[:, None])
        other = self._lines[line] != outages[outage]
        line, outage = line[other], outage[other]
        return line, block[outage], size[line, outage] * susceptance[line] / self._typical_mw[block][outage]

    def _lodf_rows(self, positions: Ints) -> Iterator[tuple[int, Floats]]:
        topology, outages = self._topology, self._outages
        for first in range(0, len(positions), _OUTAGES_AT_ONCE):
            block = positions[first : first + _OUTAGES_AT_ONCE].tolist()
            if len(self._rows) * len(outages) > _MOST_CACHED_FACTORS:
                self._rows.clear()
            if missing := [position for position in block if position not in self._rows]:
                lines = self._lines[missing]
                # The susceptance matrix is symmetric, so one solve gives a line's response to every outage.
                ptdf = (topology.transfer_angles(lines) * topology.susceptance[lines]).T
                lodf = (ptdf[:, topology.source[outages]] - ptdf[:, topology.target[outages]]) * self._gain
                lodf[(np.abs(lodf) < 1e-12) | (lines[:, None] == outages)] = 0.0
                self._rows.update(zip(missing, np.ascontiguousarray(lodf), strict=True))
            yield from ((position, self._rows[position]) for position in block)
