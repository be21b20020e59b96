"""Partial columns: remembered plans, cut into the parts in which they leave a member's *base* plan.

A plan that parts from the base and later meets it again, in the same state, makes a *detour*. Detours that
do not overlap can be taken together, even if they come from different plans. Where two detours pass through
one state, a *junction*, they are cut again, and a unit may change over. So a few plans describe very many,
and the master needs far fewer iterations than with whole days as its columns.
"""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Entries, Flags, Floats, Ints, spans, stacked
from market_engine.clearing.resources.plans import COST, LEVEL, MW, PHASE

TINY_MW = 1e-9
ON_BASE = -1

_PLANS_FOR_JUNCTIONS = 4


class Detours(NamedTuple):
    """Each is periods `first` to `first + length` of a remembered `plan`, and gives up `loss` of profit.

    It `leaves` a junction or the base, and `joins` one. `injections` is what each changes, by cell.
    `crowded` lists, as member × periods + period, one period of each largest set of detours that overlap.

    `tree` is by junction: the last detour of the shortest path to it. Losses are reduced by these node
    potentials, which cancel along any path from the base and back, and leave no loss negative.
    """

    plan: Ints
    member: Ints
    first: Ints
    length: Ints
    loss: Floats
    leaves: Ints
    joins: Ints
    injections: Entries
    crowded: Ints
    tree: Ints

    def rows(self, count: Floats, periods: int) -> tuple[Entries, Floats, Floats]:
        """No more units take overlapping detours than there are, and as many leave a junction as join it."""
        begins = self.member * periods + self.first
        first_row = np.searchsorted(self.crowded, begins)
        detour, row = spans(first_row, np.searchsorted(self.crowded, begins + self.length) - first_row)
        parts = [Entries(row, detour, np.ones(len(row)))]
        for junction, sign in ((self.joins, 1.0), (self.leaves, -1.0)):
            detour = np.flatnonzero(junction != ON_BASE)
            parts.append(Entries(len(self.crowded) + junction[detour], detour, np.full(len(detour), sign)))
        balanced = np.zeros(len(self.tree))
        lower = np.concatenate([np.full(len(self.crowded), -np.inf), balanced])
        return stacked(*parts), lower, np.concatenate([count[self.crowded // periods], balanced])


def find_detours(
    plans: Floats,
    member: Ints,
    base: Floats,
    commodities: Ints,
    prices: Floats,
    reach: Floats | None,
    whole: bool = False,
    in_use: Flags | None = None,
) -> Detours:
    """The distinct detours from `base` that could pay if each commodity's price moved by up to `reach`.

    Of equal ones, that of the earliest of `plans` is kept. `whole` makes no junctions. A detour with no
    period that is `in_use` is left out.
    """
    periods, commodities = prices.shape[1], commodities[member]
    change = plans - base[member]
    change_mw = change[:, MW:]
    change_mw[np.abs(change_mw) <= TINY_MW] = 0.0
    loss = change[:, COST] - np.einsum("alt,alt->at", change_mw, prices[commodities])
    ends = (change[:, PHASE] == 0) & (np.abs(change[:, LEVEL]) <= TINY_MW)
    ends[:, -1] = True

    # From here on a *step* is one period of a detour that is worth keeping.
    step = np.flatnonzero(
        _worth_keeping(ends, loss, np.abs(change_mw), None if reach is None else reach[commodities], in_use)
    )
    source, period = np.divmod(step, periods)
    place, ends = member[source] * periods + period, ends.ravel()[step]
    figures = _as_whole(np.column_stack([change_mw[source, :, period], loss.ravel()[step]]).T)
    state = _fingerprint(place, *_state(plans[source, PHASE : LEVEL + 1, period], step)) * ~ends
    move = _fingerprint(place, np.roll(state, 1), state, *figures)
    has_level = (np.abs(plans[:, LEVEL]) + np.abs(base[member, LEVEL])).sum(axis=1)[source] > 0
    has_level &= np.bincount(member)[member[source]] < _PLANS_FOR_JUNCTIONS
    state, move = _kept_apart(has_level | whole, ends, state, move)
    _, distinct = np.unique(move, return_index=True)
    junctions = _junctions(np.roll(state, 1)[distinct], state[distinct])
    joins = np.where(np.isin(state, junctions), np.searchsorted(junctions, state), ON_BASE)

    last = np.flatnonzero(ends | (joins != ON_BASE))
    length = np.diff(last, prepend=-1)
    begin = last - length + 1
    is_new = np.isin(begin, distinct, kind="table") if len(step) else np.zeros(0, dtype=bool)
    begin, last, length = begin[is_new], last[is_new], length[is_new]
    leaves, joins = np.roll(joins, 1)[begin], joins[last]

    detour, kept = spans(begin, length)
    loss = np.bincount(detour, loss.ravel()[step[kept]], len(begin)).astype(float)
    potential, tree = _shortest_paths(loss, leaves, joins)
    moved_mw = change_mw[source[kept], :, period[kept]]
    entry, leg = np.nonzero(moved_mw)
    cell = commodities[source[kept[entry]], leg] * periods + period[kept[entry]]
    return Detours(
        plan=source[begin],
        member=member[source[begin]],
        first=period[begin],
        length=length,
        loss=loss + potential[leaves] - potential[joins],
        leaves=leaves,
        joins=joins,
        injections=Entries(cell, detour[entry], moved_mw[entry, leg]),
        crowded=_crowded(place[begin], place[last], leaves, joins),
        tree=tree,
    )


def _worth_keeping(
    ends: Flags, loss: Floats, size_mw: Floats, reach: Floats | None, in_use: Flags | None
) -> Flags:
    detour: Ints = np.cumsum(ends) - ends.ravel()
    if reach is None:
        return (np.bincount(detour, size_mw.sum(axis=1).ravel()) > 0)[detour]
    most_gain = np.bincount(detour, np.einsum("alt,alt->at", size_mw, reach).ravel())
    if in_use is not None:
        most_gain *= np.bincount(detour, in_use.ravel()) > 0
    return ((most_gain > 0) & (np.bincount(detour, loss.ravel()) <= most_gain))[detour]


def _kept_apart(apart: Flags, ends: Flags, state: Ints, move: Ints) -> tuple[Ints, Ints]:
    """Mark steps with their whole detour, so that they form no junctions.

    A unit with a ramp or a store has so many that they cost the master more time than they save.
    """
    if not apart.any():
        return state, move
    detour = np.add.reduceat(move, np.flatnonzero(np.roll(ends, 1)))[np.cumsum(ends) - ends] * apart
    return _fingerprint(state, detour) * ~ends, _fingerprint(move, detour)


def _state(phase_and_level: Floats, step: Ints) -> Ints:
    """A state that is unknown equals no other."""
    return _as_whole(np.where(np.isnan(phase_and_level.T), step, phase_and_level.T))


def _as_whole(figures: Floats) -> Ints:
    """The bits of each figure, without its rounding error."""
    return (np.ascontiguousarray(figures).round(8) + 0.0).view(np.int64)


def _fingerprint(*figures: Ints) -> Ints:
    mixed = np.zeros(len(figures[0]), dtype=np.uint64)
    for figure in figures:
        mixed = (mixed ^ figure.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9) + np.uint64(1)
        mixed ^= mixed >> np.uint64(29)
    return mixed.view(np.int64)


def _junctions(came_from: Ints, came_to: Ints) -> Ints:
    """The states off the base that more than one move leaves or reaches."""
    repeated = [states[1:][states[1:] == states[:-1]] for states in (np.sort(came_from), np.sort(came_to))]
    return np.setdiff1d(np.concatenate(repeated), [0])


def _shortest_paths(loss: Floats, leaves: Ints, joins: Ints) -> tuple[Floats, Ints]:
    """Bellman-Ford: the least loss on the way to each junction and then the base, and the tree of paths."""
    least = np.append(np.full(joins.max(initial=ON_BASE) + 1, np.inf), 0.0)
    inner = np.flatnonzero(joins != ON_BASE)
    loss, leaves, joins = loss[inner], leaves[inner], joins[inner]
    for _ in least:
        arriving = least[leaves] + loss
        if not (arriving < least[joins]).any():
            break
        np.minimum.at(least, joins, arriving)
    tree, is_shortest = np.zeros(len(least) - 1, dtype=int), arriving == least[joins]
    tree[joins[is_shortest]] = inner[is_shortest]
    return least, tree


def _crowded(begins: Ints, ends: Ints, leaves: Ints, joins: Ints) -> Ints:
    """More units are off the base only after a departure from it, and fewer only after a return."""
    returns = np.unique(ends[joins == ON_BASE])
    departed = np.searchsorted(np.sort(begins[leaves == ON_BASE]), returns, side="right")
    sharing = np.searchsorted(np.sort(begins), returns, side="right") - np.searchsorted(
        np.sort(ends), returns
    )
    return returns[(np.diff(departed, prepend=0) > 0) & (sharing > 1)]
