"""Partial columns: remembered plans, cut into the parts in which they leave a member's *base* plan.

A plan that parts from the base and later meets it again, in the same state, makes a *detour*. Detours that
do not overlap can be taken together, even if they come from different plans. Where two detours pass through
one state, a *junction*, they are cut again, and a unit may change over. So a few plans describe very many,
and the master needs far fewer iterations than with whole days as its columns.
"""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Entries, Flags, Floats, Ints, spans, stacked
from market_engine.clearing.resources.plans import LEVEL
from market_engine.clearing.solver.machine_code import Kernel

TINY_MW = 1e-9
ON_BASE = -1

KERNEL = Kernel(
    "market_engine.clearing.pricing.detour_kernel",
    ("pricing/detour_kernel.py", "pricing/detours.py", "resources/plans.py"),
    plans="float64 plans fields periods",
    member="int64 plans",
    is_apart="int8 plans",
    in_use="int8 plans periods",
    bases="float64 members fields periods",
    commodities="int64 members legs",
    prices="float64 commodities periods",
    reach="float64 commodities periods",
    steps="int64 steps 5",
    slots="int64 slots 4",
    marks="int64 places 4",
    least="float64 nodes",
    detours="int64 5 steps",
    loss="float64 steps",
    entries="int64 2 entries",
    entries_mw="float64 entries",
    crowded="int64 places",
    tree="int64 steps",
    counts="int64 4",
)

_PLANS_FOR_JUNCTIONS = 4


class Detours(NamedTuple):
    """Detours as arrays.

    Each is periods `first` to `first + length` of a remembered `plan`, and gives up `loss` of profit.

    It `leaves` a junction or the base, and `joins` one. `injections` is what each changes, by cell. `crowded`
    lists, as member × periods + period, one period of each largest set of detours that overlap.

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
        """The master's rows: overlapping detours take at most `count` units, and junctions conserve flow."""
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
    reach: Floats | float = np.inf,
    whole: bool = False,
    in_use: Flags | None = None,
) -> Detours:
    """The distinct detours from `base` that could pay if each commodity's price moved by up to `reach`.

    Of equal ones, that of the earliest of `plans` is kept. `whole` makes no junctions. A detour with no
    period that is `in_use` is left out.
    """
    periods, legs = prices.shape[1], commodities.shape[1]
    steps, places = len(plans) * periods, len(base) * periods
    # A unit with a ramp or a store has so many junctions that, with few plans, they cost more than they save.
    has_level = plans[:, LEVEL].any(axis=1) | base[member, LEVEL].any(axis=1)
    has_few_plans = np.bincount(member)[member] < _PLANS_FOR_JUNCTIONS
    detours, loss = np.empty((5, steps), dtype=np.int64), np.empty(steps)
    entries, entries_mw = np.empty((2, steps * legs), dtype=np.int64), np.empty(steps * legs)
    crowded, tree, counts = (np.empty(size, dtype=np.int64) for size in (places, steps, 4))
    KERNEL(
        plans=np.ascontiguousarray(plans),
        member=np.ascontiguousarray(member, dtype=np.int64),
        is_apart=(has_level & has_few_plans | whole).view(np.int8),
        in_use=np.ones((len(plans), periods), np.int8) if in_use is None else in_use.view(np.int8),
        bases=np.ascontiguousarray(base),
        commodities=np.ascontiguousarray(commodities, dtype=np.int64),
        prices=np.ascontiguousarray(prices),
        reach=np.minimum(reach, 1e30, out=np.empty(prices.shape)),
        steps=np.empty((steps, 5), dtype=np.int64),
        slots=np.empty((6 * steps + 1, 4), dtype=np.int64),
        marks=np.zeros((places, 4), dtype=np.int64),
        least=np.empty(steps + 1),
        detours=detours,
        loss=loss,
        entries=entries,
        entries_mw=entries_mw,
        crowded=crowded,
        tree=tree,
        counts=counts,
    )
    found, filled, crowds, junctions = counts.tolist()
    # Copies, so that the room for the worst case is let go.
    source, first, length, leaves, joins = detours[:, :found].copy()
    cell, detour = entries[:, :filled].copy()
    return Detours(
        plan=source,
        member=member[source],
        first=first,
        length=length,
        loss=loss[:found].copy(),
        leaves=leaves,
        joins=joins,
        injections=Entries(cell, detour, entries_mw[:filled].copy()),
        crowded=crowded[:crowds].copy(),
        tree=tree[:junctions].copy(),
    )
