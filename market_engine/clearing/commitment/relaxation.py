"""The convex hull relaxation under a status: the least cost if units could mix the plans that it allows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, spans
from market_engine.clearing.day import ENERGY_SLACK, PRICED, RESERVE_SLACK, Day
from market_engine.clearing.pricing.column_generation import ColumnGeneration
from market_engine.clearing.pricing.dual import Group, Lagrangian
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.mix import Mix, mix_of
from market_engine.clearing.resources.plans import FREE, OFF, ON, is_missing

_MOST_ITERATIONS = 200
_PATIENCE = 10
# A fixing moves the prices of a few periods far.
_SHARE_OF_RADIUS = 3.0
# A flow limit with more room than this is not handed on to the next relaxation.
_NEARLY_TIGHT_MW = 20.0
_TIE_BREAK = 1e-12


class Relaxed(NamedTuple):
    """A solution of the relaxation.

    The mix costs `value`, `penalty` of it for slack. No schedule costs less than `bound`. `on_share` is by
    group, member, decision and period: NaN where every plan suits either choice.
    """

    mix: Mix
    on_share: list[Floats]
    duals: Floats
    prices: Floats
    value: float
    penalty: float
    bound: float

    @property
    def status(self) -> list[Ints]:
        return [np.where(np.isnan(share), FREE, share > 0.5).astype(np.int8) for share in self.on_share]

    @property
    def is_integral(self) -> bool:
        return not any(is_fractional(share).any() for share in self.on_share)


def is_fractional(on_share: Floats) -> Flags:
    return np.abs(on_share - 0.5) < 0.5 - 1e-6


def with_penalty_prices(lagrangian: Lagrangian, prices: Floats, price_scale: float) -> Lagrangian:
    """A copy in which slack costs far more than any offer, and energy slack more than reserve slack."""
    day = lagrangian.day
    offered = [group.resource.dearest_price() for group in lagrangian.groups]
    dearest = np.abs([*offered, price_scale, *lagrangian.steps.price]).max()
    energy, reserve = day.slack_kind == ENERGY_SLACK, day.slack_kind == RESERVE_SLACK
    limits = lagrangian.price_limits.copy()
    limits[1, reserve] = for_reserve = max(50 * dearest, prices[reserve].max(initial=0.0))
    for_energy = max(5 * for_reserve * max(reserve.sum(), 1), np.abs(prices[energy]).max(initial=0.0))
    limits[0, energy], limits[1, energy] = -for_energy, for_energy
    return replace(lagrangian, price_limits=limits)


def reserve_nudge(day: Day, price_scale: float) -> Floats:
    """A tiny rise in prices, at which units hold any reserve that costs them nothing.

    Most requirements then have room to spare, and the master needs no columns to meet them.
    """
    nudge = np.zeros((day.commodities.size, 1))
    for number, product in enumerate(day.case.products):
        if not product.shares_ramp:
            nudge[day.commodities.reserve_at[number]] = (number + 1) * _TIE_BREAK * price_scale
    return nudge


def with_reserve_held(lagrangian: Lagrangian, price_scale: float) -> Lagrangian:
    """A copy in which units answer prices with the `reserve_nudge`."""
    nudge = reserve_nudge(lagrangian.day, price_scale)

    def holding(group: Group) -> Group:
        if group.resource.is_private or not group.resource.is_committed:
            return group
        return replace(group, respond=lambda prices, *asked: group.respond(prices + nudge, *asked))

    return replace(lagrangian, groups=list(map(holding, lagrangian.groups))) if nudge.any() else lagrangian


class Relaxation:
    """The relaxation under a status, with identical members kept apart so that each can be fixed."""

    def __init__(
        self, lagrangian: Lagrangian, status: Sequence[Ints], duals: Floats, price_scale: float
    ) -> None:
        self.groups = [
            Group.of(group.resource, group.respond, own, merged=False)
            for group, own in zip(lagrangian.groups, status, strict=True)
        ]
        self.lagrangian = replace(lagrangian, groups=self.groups)
        self.master = Master(self.lagrangian, self.lagrangian.evaluate(duals), price_scale)

    @property
    def status(self) -> list[Ints]:
        return [group.status for group in self.groups]

    def solve(
        self, tolerance: float, cutoff: float, stride: float = 1.0, is_far: bool = False
    ) -> Relaxed | None:
        """Solve to a tolerance, or give `None` as soon as the lower bound passes `cutoff`.

        Prices may at first move `stride` times as far as usual. If the start `is_far` from the optimum, the
        first masters are estimated.
        """
        master, day = self.master, self.lagrangian.day
        if master.centre.dual_value >= cutoff:
            return None
        loop = ColumnGeneration(master, _PATIENCE, stride * _SHARE_OF_RADIUS, is_far, tolerance)
        for _ in range(_MOST_ITERATIONS):
            day.deadline.poll()
            if loop.is_proof and loop.solution.gain <= max(tolerance, 10 * master.centre.tolerance):
                break
            loop.advance()
            if master.centre.dual_value >= cutoff:
                return None
        solution = loop.proof()
        mix, is_minimised = mix_of(self.lagrangian, solution), day.slack_kind != PRICED
        self._forget_loose_rows(mix.net_mw)
        slack_mw, limits = mix.slack_mw[is_minimised], self.lagrangian.price_limits[:, is_minimised]
        on_share = []
        for group, weighted in zip(self.groups, mix.plans, strict=True):
            decisions = group.resource.decisions(weighted.plans, weighted.member)
            on, off = (weighted.mean(decisions == choice) for choice in (ON, OFF))
            on_share.append(np.divide(on, on + off, out=np.full(on.shape, np.nan), where=on + off > 1e-9))
        return Relaxed(
            mix=mix,
            on_share=on_share,
            duals=master.duals_of(solution),
            prices=solution.centre.prices + solution.price_move,
            value=solution.centre.dual_value + solution.gain,
            penalty=float((np.where(slack_mw < 0, limits[0], limits[1]) * slack_mw).sum()),
            bound=master.centre.dual_value,
        )

    def _forget_loose_rows(self, net_mw: Floats) -> None:
        constraints, rows = self.master.constraints, self.master.rows
        is_needed = ~constraints.is_lazy(rows) | (constraints.padded(self.master.centre.duals)[rows] != 0)
        self.master.rows = rows[is_needed | (constraints.surplus_mw(net_mw, rows) < _NEARLY_TIGHT_MW)]

    def allowed(self, wished: Sequence[Ints], last: Relaxed, or_heaviest: bool = False) -> list[Ints]:
        """The `wished` status, except for members that it would make infeasible.

        They stay as they are, or with `or_heaviest` take the decisions of their heaviest plan.
        """
        status = [own.copy() for own in wished]
        for group, own, weighted in zip(self.groups, status, last.mix.plans, strict=True):
            changed = np.flatnonzero((own != group.status).any(axis=(1, 2)))
            stuck = changed[is_missing(group.respond(last.prices, changed, own[changed]))]
            own[stuck] = group.status[stuck]
            if or_heaviest and len(stuck):
                heaviest = group.resource.decisions(weighted.heaviest[stuck], stuck)
                own[stuck] = np.where(heaviest == FREE, own[stuck], heaviest)
        return status

    def narrowed(self, status: Sequence[Ints], duals: Floats) -> "Relaxation":
        """A child with more decisions fixed, warm-started from the plans that still fit."""
        child = Relaxation(self.lagrangian, status, duals, self.master.price_scale)
        child.master.inherit(self.master)
        child._keep_plans_that_fit()
        return child

    def start_from(self, hull: Pricing) -> None:
        """Take over the units' plans in the mix that proved the prices, and the rows that it nearly fills."""
        # A search over estimates of private units has a fleet that the prices never saw.
        own = {
            id(group.resource.offers): (group, pool)
            for group, pool in zip(self.groups, self.master.pools, strict=True)
        }
        for merged, weighted in zip(hull.lagrangian.groups, hull.mix.plans, strict=True):
            if merged.resource.is_committed and id(merged.resource.offers) in own:
                (group, pool), count = own[id(merged.resource.offers)], np.bincount(weighted.member)
                member, plan = spans((np.cumsum(count) - count)[merged.position], count[merged.position])
                costs_the_same = ~np.isin(member, group.resource.surcharged)
                pool.extend(weighted.plans[plan[costs_the_same]], member[costs_the_same])
        self._keep_plans_that_fit()
        self.master.monitor(hull.monitored)
        self._forget_loose_rows(hull.mix.net_mw)

    def _keep_plans_that_fit(self) -> None:
        for group, pool in zip(self.groups, self.master.pools, strict=True):
            held, decisions = group.status[pool.member], group.resource.decisions(pool.plans, pool.member)
            pool.keep(((held == FREE) | (decisions == FREE) | (held == decisions)).all(axis=(1, 2)))

    def reduced_costs(self, number: int) -> tuple[Ints, Floats]:
        """A committed group's best on/off patterns, and the profit lost by reversing each period."""
        group, centre = self.groups[number], self.master.centre
        best = group.resource.decisions(centre.plans[number], group.members)
        best_profit = group.profits(centre.plans[number], centre.prices)
        loss = np.full(best.shape, np.inf)
        for t in range(best.shape[2]):
            self.lagrangian.day.deadline.poll()
            free = np.flatnonzero(group.status[:, 0, t] == FREE)
            status = group.status[free]
            status[:, 0, t] = 1 - best[free, 0, t]
            opposite = replace(group, members=free, status=status)
            loss[free, 0, t] = best_profit[free] - opposite.profits(
                opposite.best_response(centre.prices), centre.prices
            )
        return best, loss
