"""Finding the worst post-contingency flow on each line, without working out every (line, outage) pair."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints
from market_engine.clearing.solver.machine_code import Kernel
from market_engine.market.errors import InputError
from market_engine.threads import mapped_on_all_cores

if TYPE_CHECKING:
    from market_engine.clearing.network.topology import Topology, Triangles

SINGULAR = 1e-10
"""The relative size below which a pivot, or one less a line's own PTDF, counts as zero."""

LANES = 16
"""So many outages are solved together. More would not fit the processor's cache."""

PAIRS_KERNEL = Kernel(
    "market_engine.clearing.network.pairs_kernel",
    ("network/pairs_kernel.py", "network/screening.py"),
    lower_places="int64 2 lower",
    lower="float64 lower",
    upper_starts="int64 rows_and_end",
    upper_columns="int64 upper",
    upper="float64 upper",
    outage_ends="int64 outages 4",
    outage_figures="float64 outages 2",
    line_ends="int64 lines 2",
    line_figures="float64 lines 2",
    angles=f"float64 rows_and_spare {LANES}",
    kept="float64 outages",
    pairs="int64 2 pairs",
    lodf="float64 pairs",
    count="int64 1",
)
WORST_KERNEL = Kernel(
    "market_engine.clearing.network.worst_kernel",
    ("network/worst_kernel.py",),
    line="int64 pairs",
    outage="int64 pairs",
    lodf="float64 pairs",
    lost_mw="float64 outages periods",
    largest_mw="float64 outages",
    least_mw="float64 lines",
    shift_mw="float64 2 lines periods ranks",
    worst="int64 2 lines periods ranks",
)

# At first a pair is kept if its outage could move this share of the line's limit. It changes the time only.
_SIGNIFICANT_SHARE = 0.03
# A threshold that proves too high falls this far below the need, so that it seldom falls again.
_MARGIN = 4
_OUTAGES_AT_ONCE = 8 * LANES
# Outages that load a line exactly alike are nearly always the two halves of one circuit.
_MOST_TIGHT_OUTAGES = 4


class Pairs(NamedTuple):
    """Pairs of a screened line and an outage, by position, with their LODFs."""

    line: Ints
    outage: Ints
    lodf: Floats

    def take(self, which: Flags) -> "Pairs":
        return Pairs(self.line[which], self.outage[which], self.lodf[which])


def _joined(parts: list[Pairs]) -> Pairs:
    return Pairs(*map(np.concatenate, zip(*parts, strict=True)))


class Screen:
    """Screens N-1 contingencies. It keeps the pairs whose outage moves a line's flow by over a threshold.

    That is at typical flows. The other pairs are bounded by the threshold, scaled by how far flows have
    grown. A line that this bound cannot clear gets its full LODF row, and a lower threshold.
    """

    def __init__(
        self,
        topology: "Topology",
        lines: Ints,
        outages: Ints,
        limit_mw: Floats,
        flows_mw: Floats,
        poll: Callable[[], None],
    ) -> None:
        """`limit_mw` is each of `lines`' least emergency limit, and `flows_mw` are typical flows."""
        self._topology, self._lines, self._outages, self._poll = topology, lines, outages, poll
        largest_mw = np.abs(flows_mw[outages]).max(axis=1)
        self._typical_mw = largest_mw + largest_mw.mean() + 1e-6
        # A line with no emergency limit has an infinite threshold, and so no pairs.
        self._threshold_mw = _SIGNIFICANT_SHARE * np.maximum(limit_mw, largest_mw.mean() / 10 + 1e-6)
        self._kept = np.empty(len(outages))
        """The share of a transfer between each outage's ends that takes other paths."""
        self._pairs = self._first_pairs()

    def excesses(self, flows_mw: Floats, room_mw: Floats, every_tie: bool) -> tuple[np.ndarray, ...]:
        """The worst outage wherever one overloads a line: arrays of line, outage, direction, column and MW.

        `room_mw` is by direction, screened line and column of `flows_mw`. `every_tie` gives the worst few.
        """
        lost_mw, ranks = (
            np.ascontiguousarray(flows_mw[self._outages]),
            _MOST_TIGHT_OUTAGES if every_tie else 1,
        )
        shift_mw = np.repeat(room_mw, ranks).reshape(*room_mw.shape, ranks)
        worst, largest_mw = np.full(shift_mw.shape, -1, dtype=np.int64), np.abs(lost_mw).max(axis=1)
        least_room_mw = room_mw.min(axis=0).min(axis=1)
        growth = np.maximum((np.abs(lost_mw) / self._typical_mw[:, None]).max(axis=0), 1e-30)

        def try_pairs(pairs: Pairs) -> None:
            WORST_KERNEL(
                **pairs._asdict(),
                lost_mw=lost_mw,
                largest_mw=largest_mw,
                least_mw=least_room_mw.copy(),
                shift_mw=shift_mw,
                worst=worst,
            )

        def safe_threshold_mw(positions: Ints) -> Floats:
            return (shift_mw[..., -1][:, positions].min(axis=0) / growth).min(axis=1)

        try_pairs(self._pairs)
        threshold_mw = self._threshold_mw.copy()
        near = np.flatnonzero((threshold_mw * growth.max() > least_room_mw) & (threshold_mw > 0))
        unclear = near[threshold_mw[near] > safe_threshold_mw(near)]
        shift_mw[:, unclear], worst[:, unclear], found = room_mw[:, unclear, :, None], -1, []
        for first in range(0, len(unclear), LANES):
            block = unclear[first : first + LANES]
            try_pairs(pairs := self._all_pairs(block))
            threshold_mw[block] = np.clip(safe_threshold_mw(block), 0.0, threshold_mw[block]) / _MARGIN
            size_mw = np.abs(pairs.lodf) * self._typical_mw[pairs.outage]
            found.append(pairs.take(size_mw >= threshold_mw[pairs.line]))
        if found:
            self._pairs = _joined([self._pairs.take(~np.isin(self._pairs.line, unclear)), *found])
            self._threshold_mw = threshold_mw
        place = np.unravel_index(np.flatnonzero(worst >= 0), worst.shape)
        way, line, t, _ = place
        return self._lines[line], self._outages[worst[place]], way, t, shift_mw[place] - room_mw[way, line, t]

    def _first_pairs(self) -> Pairs:
        topology, outages = self._topology, self._outages
        blocks = [slice(k, k + _OUTAGES_AT_ONCE) for k in range(0, len(outages), _OUTAGES_AT_ONCE)]
        found = []
        for pairs in mapped_on_all_cores(partial(self._significant, topology.triangles), blocks):
            self._poll()
            found.append(pairs)
        for outage in outages[np.abs(self._kept) < SINGULAR]:
            raise InputError(
                f"the loss of line {topology.lines[outage].name!r} leaves the grid singular: "
                "the reactances of the others cancel round a loop"
            )
        return _joined(found)

    def _significant(self, factors: "Triangles", block: slice) -> Pairs:
        topology, lines, outages = self._topology, self._lines, self._outages[block]
        ends = np.column_stack([topology.source, topology.target])
        most, count = len(outages) * len(lines), np.zeros(1, dtype=np.int64)
        places, lodf = np.empty((2, most), dtype=np.int64), np.empty(most)
        PAIRS_KERNEL(
            **factors.arrays,
            outage_ends=np.hstack([factors.row_in[ends[outages]], factors.row_out[ends[outages]]]),
            outage_figures=np.column_stack([topology.susceptance[outages], self._typical_mw[block]]),
            line_ends=factors.row_out[ends[lines]],
            line_figures=np.column_stack([topology.susceptance[lines], self._threshold_mw]),
            angles=np.empty((factors.rows, LANES)),
            kept=self._kept[block],
            pairs=places,
            lodf=lodf,
            count=count,
        )
        line, outage = places[:, : count[0]]
        return Pairs(line, outage + block.start, lodf[: count[0]]).take(lines[line] != outages[outage])

    def _all_pairs(self, positions: Ints) -> Pairs:
        """These lines with each outage that moves their flow, and with one that does not."""
        self._poll()
        topology, lines, outages = self._topology, self._lines[positions], self._outages
        # The susceptance matrix is symmetric, so one solve gives a line's response to every outage.
        ptdf = (topology.transfer_angles(lines) * topology.susceptance[lines]).T
        lodf = (ptdf[:, topology.source[outages]] - ptdf[:, topology.target[outages]]) / self._kept
        is_other, is_zero = lines[:, None] != outages, np.abs(lodf) < 1e-12
        # A line that is past its limit already stays so after an outage that leaves it alone.
        is_first_zero = np.arange(len(outages)) == (is_zero & is_other).argmax(axis=1)[:, None]
        row, outage = np.divmod(np.flatnonzero(is_other & (~is_zero | is_first_zero)), len(outages))
        return Pairs(positions[row], outage, np.where(is_zero, 0.0, lodf)[row, outage])
