"""Finding the worst post-contingency flow on each line, without working out every (line, outage) pair."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import diags_array

from market_engine.clearing.arrays import Flags, Floats, Ints, largest_in_each
from market_engine.clearing.network.topology import SINGULAR, Topology
from market_engine.market.errors import InputError

# A pair is kept if its outage could move this share of the line's limit. Less keeps more pairs, and more
# needs more full rows. It changes the time only.
_SIGNIFICANT_SHARE = 0.03
# SuperLU is twice as fast per column while the block fits the processor's cache.
_OUTAGES_AT_ONCE = 16
_PAIRS_AT_ONCE = 20_000
_MOST_CACHED_FACTORS = 30_000_000
# Outages that load a line exactly alike are nearly always the two halves of one circuit.
_MOST_TIGHT_OUTAGES = 4


class Pairs(NamedTuple):
    """Pairs of a screened line and an outage, by position and sorted by line, with their LODFs."""

    line: Ints
    outage: Ints
    lodf: Floats

    def take(self, which: Flags | Ints | slice) -> "Pairs":
        return Pairs(self.line[which], self.outage[which], self.lodf[which])


class Screen:
    """Screens N-1 contingencies: only lines that a bound cannot clear get their full LODF row.

    The bound is the largest flow change among the significant pairs, or else the threshold of the other
    pairs, scaled by how far flows have grown since it was set.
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
        self._threshold_mw = _SIGNIFICANT_SHARE * np.maximum(limit_mw, largest_mw.mean() / 10 + 1e-6)
        # A line with no emergency limit has an infinite threshold, and so no pairs.
        scale = diags_array(topology.susceptance[lines] / self._threshold_mw)
        self._per_threshold = scale @ topology.incidence[lines]
        self._gain = np.ones(len(outages))
        self._rows: dict[int, Floats] = {}
        found = []
        for first in range(0, len(outages), _OUTAGES_AT_ONCE):
            poll()
            found.append(self._significant(np.arange(first, min(first + _OUTAGES_AT_ONCE, len(outages)))))
        pairs = Pairs(*map(np.concatenate, zip(*found, strict=True)))
        self._pairs = pairs.take(np.argsort(pairs.line, kind="stable"))

    def excesses(self, flows_mw: Floats, room_mw: Floats, every_tie: bool) -> tuple[np.ndarray, ...]:
        """The worst outage wherever one overloads a line: arrays of line, outage, direction, column and MW.

        `room_mw` is by direction, screened line and column of `flows_mw`. `every_tie` gives the worst few.
        """
        lost_mw = flows_mw[self._outages]
        largest_mw = np.abs(lost_mw).max(axis=1)
        pairs, least_room_mw = self._pairs, room_mw.min(axis=(0, 2))
        pairs = pairs.take(np.abs(pairs.lodf) * largest_mw[pairs.outage] > least_room_mw[pairs.line])
        found = [
            _worst(pairs.take(slice(first, first + _PAIRS_AT_ONCE)), lost_mw, room_mw, every_tie)
            for first in range(0, len(pairs.line) + 1, _PAIRS_AT_ONCE)
        ]
        to_beat_mw = room_mw.copy()
        for line, _, way, t, excess_mw in () if every_tie else found:
            np.maximum.at(to_beat_mw, (way, line, t), room_mw[way, line, t] + excess_mw)
        others_mw = self._threshold_mw[:, None] * (np.abs(lost_mw) / self._typical_mw[:, None]).max(axis=0)
        for position, lodf in self._lodf_rows(np.flatnonzero((others_mw > to_beat_mw).any(axis=(0, 2)))):
            could = np.abs(lodf) * largest_mw > max(to_beat_mw[:, position].min(), 0.0)
            # A line that is past its limit already stays so after an outage that leaves it alone.
            could[np.flatnonzero((lodf == 0) & (self._outages != self._lines[position]))[:1]] = True
            row = Pairs(np.full(len(lodf), position), np.arange(len(lodf)), lodf)
            found.append(_worst(row.take(could), lost_mw, room_mw, every_tie))
        line, outage, way, t, excess_mw = map(np.concatenate, zip(*found, strict=True))
        place = np.ravel_multi_index((way, line, t), room_mw.shape)
        kept = np.unique(place * len(self._outages) + outage, return_index=True)[1]
        size_mw = np.abs(excess_mw + room_mw[way, line, t]) if every_tie else excess_mw
        kept = kept[largest_in_each(place[kept], size_mw[kept], _MOST_TIGHT_OUTAGES if every_tie else 1)]
        return self._lines[line[kept]], self._outages[outage[kept]], way[kept], t[kept], excess_mw[kept]

    def _significant(self, block: Ints) -> Pairs:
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
        shares = self._per_threshold @ angles
        line, outage = np.nonzero(np.abs(shares) > np.abs(kept) / self._typical_mw[block])
        lodf = shares[line, outage] * self._threshold_mw[line] / kept[outage]
        return Pairs(line, block[outage], lodf).take(self._lines[line] != outages[outage])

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


def _worst(pairs: Pairs, lost_mw: Floats, room_mw: Floats, every_tie: bool) -> tuple[np.ndarray, ...]:
    """As `Screen.excesses`, among these pairs alone, by position and with ties left in."""
    shifts_mw = pairs.lodf[:, None] * lost_mw[pairs.outage]
    _, first, own = np.unique(pairs.line, return_index=True, return_inverse=True)
    found = []
    for way, directed_mw in enumerate((shifts_mw, -shifts_mw)):
        least_mw = np.nextafter(room_mw[way, pairs.line[first]], np.inf)
        if len(first) and not every_tie:
            least_mw = np.maximum(least_mw, np.maximum.reduceat(directed_mw, first))
        pair, t = np.nonzero(directed_mw >= least_mw[own])
        line = pairs.line[pair]
        excess_mw = directed_mw[pair, t] - room_mw[way, line, t]
        found.append((line, pairs.outage[pair], np.full(len(t), way), t, excess_mw))
    return tuple(map(np.concatenate, zip(*found, strict=True)))
