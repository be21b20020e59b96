"""Past answers, cut into the parts in which they leave the best answer so far.

An answer that parts from a unit's *base* plan and later meets it again, in the same state, makes a
*detour*. Detours that do not overlap can be taken together, even if they come from different answers.
So a few answers describe very many plans, and the master needs far fewer iterations than with whole days.
"""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.model.arrays import Floats, Ints, spans
from market_engine.clearing.model.plans import COST, LEVEL, MW, PHASE, Group
from market_engine.clearing.model.program import Entries

_TINY_MW = 1e-9


class Detours(NamedTuple):
    """Each is periods `first` to `first + length` of a remembered `answer`, and gives up `loss` of profit.

    `injections` is what each changes, by cell.
    """

    answer: Ints
    member: Ints
    first: Ints
    length: Ints
    loss: Floats
    injections: Entries

    def overlaps(self, periods: int) -> tuple[Entries, Ints]:
        """One row for each largest set of detours that share a period, and the member whose row it is."""
        begins = self.member * periods + self.first
        ends = begins + self.length - 1
        ordered_ends = np.sort(ends)
        places = np.unique(ordered_ends)
        begun = np.searchsorted(np.sort(begins), places, side="right")
        sharing = begun - np.searchsorted(ordered_ends, places)
        places = places[(np.diff(begun, prepend=0) > 0) & (sharing > 1)]
        first_row = np.searchsorted(places, begins)
        detour, row = spans(first_row, np.searchsorted(places, ends, side="right") - first_row)
        return Entries(row, detour, np.ones(len(row))), places // periods


class Memory:
    """The answers that one group has given, newest first, and how long each has gone unused."""

    def __init__(self, group: Group, like: Floats) -> None:
        self.group = group
        self.plans = like[:0]
        self.member = np.zeros(0, dtype=int)
        self.idle = np.zeros(0, dtype=int)
        self._fingerprint = np.random.default_rng(0).uniform(1, 2, like.shape[1:])[MW:]

    def remember(self, plans: Floats, base: Floats) -> None:
        new = np.flatnonzero((np.abs(plans[:, MW:] - base[:, MW:]) > _TINY_MW).any(axis=(1, 2)))
        self.plans = np.concatenate([plans[new], self.plans])
        self.member = np.concatenate([new, self.member])
        self.idle = np.concatenate([np.zeros_like(new), self.idle])

    def forget_idle(self, used: Ints, patience: int) -> None:
        self.idle += 1
        self.idle[used] = 0
        self.keep(self.idle <= patience)

    def keep(self, which: np.ndarray) -> None:
        self.plans, self.member, self.idle = self.plans[which], self.member[which], self.idle[which]

    def detours(self, base: Floats, prices: Floats, reach: Floats | None) -> Detours:
        """The distinct detours from `base` that could pay if each node's price moved by up to `reach`."""
        periods = prices.shape[1]
        change = self.plans - base[self.member]
        met = (change[:, PHASE] == 0) & (np.abs(change[:, LEVEL]) <= _TINY_MW)
        begins = np.ones_like(met)
        begins[:, 1:] = met[:, :-1]
        nodes, change_mw = self.group.nodes[self.member], change[:, MW:]
        change_mw[np.abs(change_mw) <= _TINY_MW] = 0.0
        size_mw = np.abs(change_mw)

        begin = np.flatnonzero(begins)
        piece = np.cumsum(begins) - 1

        def total(by_period: Floats) -> Floats:
            return np.bincount(piece, by_period.ravel(), len(begin))

        loss = total(change[:, COST] - np.einsum("alt,alt->at", change_mw, prices[nodes]))
        if reach is None:
            useful = np.flatnonzero(total(size_mw.sum(axis=1)) > 0)
        else:
            most_gain = total(np.einsum("alt,alt->at", size_mw, reach[nodes]))
            useful = np.flatnonzero((most_gain > 0) & (loss <= most_gain))
        mark = total(np.einsum("alt,lt->at", change_mw, self._fingerprint))[useful]
        length = np.diff(begin, append=begins.size)[useful]
        answer, first = np.divmod(begin[useful], periods)
        member, loss = self.member[answer], np.maximum(loss[useful], 0.0)

        # Of equal detours keep the cheapest, and of those the newest.
        place = (member * periods + first) * (periods + 1) + length
        order = np.lexsort((loss.round(9), mark.round(8), place))
        repeated = (np.diff(place[order], prepend=-1) == 0) & (
            np.abs(np.diff(mark[order], prepend=0.0)) < 1e-8
        )
        kept = order[~repeated]
        answer, first, length = answer[kept], first[kept], length[kept]

        detour, period = spans(first, length)
        moved_mw = change_mw[answer[detour], :, period]
        entry, leg = np.nonzero(moved_mw)
        cell = nodes[answer[detour[entry]], leg] * periods + period[entry]
        injections = Entries(cell, detour[entry], moved_mw[entry, leg])
        return Detours(answer, member[kept], first, length, loss[kept], injections)
