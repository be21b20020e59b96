"""Pricing the tree's leaves: the units answer each leaf's duals, in which being on earns those of its counts.

That proves a bound for the leaf, whatever its master lacked, and finds the plans that it did lack.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.commitment.relaxation import reserve_nudge
from market_engine.clearing.commitment.tree_master import LeafDuals
from market_engine.clearing.commitment.unit_counts import UnitCounts
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.slack_columns import Slacks
from market_engine.clearing.pricing.subgradient import within_limits
from market_engine.clearing.resources.plans import IS_ON
from market_engine.threads import mapped_on_all_cores

# In the simplex method's units of work: a unit's answer for a period, any other member's, and a price.
_WORK_OF_A_UNIT, _WORK_OF_ANOTHER, _WORK_OF_A_PRICE = 40, 1000, 5


class PricedLeaf(NamedTuple):
    """The dual value at a leaf's duals, which is NaN if an answer is unknown, and the answers by group."""

    bound: float
    plans: list[Floats]


class LeafPricer:
    """Prices leaves of a `master` whose group `number` has the `counts`."""

    def __init__(self, master: Master, number: int, counts: UnitCounts) -> None:
        self._master, self._number, self._counts = master, number, counts
        self._lagrangian = lagrangian = master.lagrangian
        self._units = lagrangian.groups[number]
        self._nudge = reserve_nudge(lagrangian.day, master.price_scale)
        units = len(self._units.members)
        answers = _WORK_OF_A_UNIT * units + _WORK_OF_ANOTHER * (lagrangian.member_count - units)
        self.work_of_a_leaf = answers * lagrangian.day.periods + _WORK_OF_A_PRICE * lagrangian.demand_mw.size

    def priced(self, leaves: Sequence[LeafDuals], slacks: Slacks) -> list[PricedLeaf]:
        """`slacks` are those of the leaves' master. Any that it lacked join the next."""
        posted, units = [self._posted(leaf, slacks) for leaf in leaves], self._units
        charges = [-self._counts.by_member(leaf.counts, leaf.of_counts) for leaf in leaves]

        def answer(k: int) -> Floats:
            prices = posted[k][1] + self._nudge
            return units.resource.charged_response(prices, units.members, units.status, charges[k])

        answers = enumerate(mapped_on_all_cores(answer, range(len(leaves))))
        return [self._valued(*posted[k], plans, charges[k], leaves[k]) for k, plans in answers]

    def _posted(self, leaf: LeafDuals, slacks: Slacks) -> tuple[Floats, Floats]:
        """The coupling rows' duals, and their prices, within the limits on those."""
        master, constraints = self._master, self._master.constraints
        duals = constraints.padded(master.centre.duals).copy()
        duals[leaf.rows] += leaf.move
        duals = np.where(constraints.is_equality, duals, np.maximum(duals, 0.0))
        prices, (lowest, highest) = constraints.prices(duals), self._lagrangian.price_limits
        if ((prices < lowest - slacks.tolerance) | (prices > highest + slacks.tolerance)).any():
            master.keep_slacks(slacks.missing(prices - master.centre.prices))
            prices = constraints.prices(duals := within_limits(self._lagrangian, duals))
        return duals, self._lagrangian.prices_at(duals, prices)

    def _valued(
        self, duals: Floats, prices: Floats, plans: Floats, charges: Floats, leaf: LeafDuals
    ) -> PricedLeaf:
        groups = list(self._lagrangian.groups)
        groups[self._number] = replace(self._units, respond=lambda *_: plans)
        at = replace(self._lagrangian, groups=groups).evaluate(duals, prices)
        charged = float(np.einsum("mt,mt,m->", charges, plans[:, IS_ON], self._units.count))
        return PricedLeaf(at.dual_value + charged + leaf.constant - self._lagrangian.unproved(at), at.plans)
