"""The least cost if units could mix the plans that a status allows, found by the price loop."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.model.arrays import Flags, Floats, Ints
from market_engine.clearing.model.plans import COST, IS_ON, MW, profits
from market_engine.clearing.model.thermal import FREE, ON
from market_engine.clearing.pricing.exact import CuttingPlanes
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.mixing import on_shares
from market_engine.clearing.pricing.posting import Responders
from market_engine.clearing.responders.fleet import Fleet

_MOST_ITERATIONS = 200
_PATIENCE = 10
_A_LITTLE = 0.1


class Relaxed(NamedTuple):
    """The mix costs `value`, `penalty` of it for last resorts. No schedule costs less than `bound`."""

    on_share: Floats
    duals: Floats
    value: float
    penalty: float
    bound: float

    @property
    def on(self) -> Ints:
        return self.on_share.round().astype(np.int8)


def with_deterrents(responders: Responders, fleet: Fleet, prices: Floats, price_scale: float) -> Responders:
    """Every unit answers for itself, and last resorts cost far more than any offer, whatever the cap."""
    day, grid = responders.day, responders.day.grid
    lowest, highest = day.price_limits()
    if not day.case.penalties_are_costs:
        offered = np.concatenate([fleet.layout.steps[:, 1], responders.blocks.price, [price_scale]])
        dearest = np.abs(offered).max()
        highest[grid.reserve_node] = for_reserve = max(50 * dearest, prices[grid.reserve_node].max())
        for_energy = max(5 * for_reserve, np.abs(prices[grid.bus_nodes]).max())
        lowest[grid.bus_nodes], highest[grid.bus_nodes] = -for_energy, for_energy
    groups = [fleet, *responders.groups[1:]]
    return replace(responders, thermals=day.thermals, groups=groups, price_limits=(lowest, highest))


class Relaxation:
    """Stays warm while its `status` is narrowed."""

    def __init__(
        self, responders: Responders, fleet: Fleet, status: Ints, duals: Floats, price_scale: float
    ) -> None:
        self.fleet = fleet.held_to(status)
        self._responders = replace(responders, groups=[self.fleet, *responders.groups[1:]])
        self._master = Master(self._responders, self._responders.post(duals), price_scale)

    @property
    def watched(self) -> Flags:
        return self._master.watched

    def solve(self, tolerance: float, cutoff: float, on_wait: Callable[[], None]) -> Relaxed | None:
        """`None` as soon as the bound passes `cutoff`."""
        master = self._master
        loop = CuttingPlanes(master, _PATIENCE)
        for _ in range(_MOST_ITERATIONS):
            on_wait()
            if master.centre.dual_value >= cutoff:
                return None
            if loop.mix_is_proof and loop.mix.gain <= max(tolerance, master.centre.crumb):
                break
            loop.advance()
        mix, bound = loop.mix, master.centre.dual_value
        resorts = np.isinf(mix.blocks.high_mw - mix.blocks.low_mw) & (
            not self._responders.day.case.penalties_are_costs
        )
        penalty = float((mix.blocks.price * mix.block_change_mw)[resorts].sum())
        return Relaxed(
            on_shares(master, mix), master.centre.duals + mix.move, bound + mix.gain, penalty, bound
        )

    def narrow(self, wished: Ints, duals: Floats) -> Ints:
        """Hold the units to `wished`, except any that it would leave with no plan. Returns those."""
        master, status = self._master, self.fleet.status
        before = status.copy()
        status[:] = wished
        changed = np.flatnonzero((wished != before).any(axis=1))
        stuck = changed[np.isinf(self.fleet.answer(master.centre.prices, members=changed)[changed, COST, 0])]
        status[stuck] = before[stuck]
        master.learn(self._responders.post(duals), recentre=True)
        memory = master.memories[0]
        held = status[memory.member]
        memory.keep(((held == FREE) | (held == memory.plans[:, IS_ON])).all(axis=1))
        return stuck

    def rounded_up(self, on_share: Floats) -> Ints:
        """A whole commitment that has every unit on wherever it is partly on, as far as its limits allow."""
        prices, status = self._master.centre.prices, self.fleet.status
        on = on_share.round().astype(np.int8)
        torn = np.flatnonzero(is_torn(on_share).any(axis=1))
        plans = self.fleet.answer(prices, np.where(on_share > 1e-6, ON, status), torn)[torn]
        fallback = self._master.centre.plans[0][torn]
        on[torn] = np.where(np.isinf(plans[:, COST, :1]), fallback[:, IS_ON], plans[:, IS_ON])
        return on

    def is_inflexible(self, plans: Floats) -> Flags:
        """Whether each unit, committed as it is, would give the same output at nearby prices."""
        on, prices = plans[:, IS_ON].round().astype(np.int8), self._master.centre.prices
        outputs_mw = (
            self.fleet.answer(prices * factor, on)[:, MW] for factor in (1 - _A_LITTLE, 1 + _A_LITTLE)
        )
        return np.all(
            [np.abs(output_mw - plans[:, MW]).max(axis=1) < 1e-6 for output_mw in outputs_mw], axis=0
        )

    def regrets(self, on_wait: Callable[[], None]) -> tuple[Ints, Floats]:
        """Each unit's best pattern, and by period the least profit that it loses by doing the opposite."""
        centre, fleet = self._master.centre, self.fleet
        best_on = centre.plans[0][:, IS_ON].astype(np.int8)
        best_profit = profits(centre.plans[0], fleet.nodes, centre.prices)
        regret = np.full(best_on.shape, np.inf)
        for t in range(best_on.shape[1]):
            on_wait()
            status = fleet.status.copy()
            free = np.flatnonzero(status[:, t] == FREE)
            status[free, t] = 1 - best_on[free, t]
            plans = fleet.answer(centre.prices, status, free)[free]
            regret[free, t] = best_profit[free] - profits(plans, fleet.nodes[free], centre.prices)
        return best_on, regret


def is_torn(on_share: Floats) -> Flags:
    return np.abs(on_share - 0.5) < 0.5 - 1e-6
