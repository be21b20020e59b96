"""Posting prices to everyone, and adding up the answers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.model.blocks import Blocks
from market_engine.clearing.model.day import Day
from market_engine.clearing.model.plans import Group, injections_mw, profits
from market_engine.clearing.model.thermal import Thermal
from market_engine.clearing.responders.smooth import Smooth
from market_engine.market.result import PriceIteration


@dataclass(frozen=True)
class Posting:
    """Prices and the answers to them. `excess_mw` is supply less demand, by node and period.

    `crumb` is a difference in dual value that is too small to be more than floating-point rounding.
    """

    duals: Floats
    prices: Floats
    plans: list[Floats]
    excess_mw: Floats
    bought_mw: Floats
    dual_value: float
    crumb: float


@dataclass(frozen=True)
class Responders:
    """Everyone who answers prices under one rule, and the demand that does not.

    The first group's members are `thermals`. `price_limits` are the lowest and highest price of each node.
    """

    day: Day
    thermals: Sequence[Thermal]
    groups: Sequence[Group]
    blocks: Blocks
    smooth: Sequence[Smooth]
    demand_mw: Floats
    price_limits: tuple[Floats, Floats]

    def post(self, duals: Floats, prices: Floats | None = None) -> Posting:
        grid = self.day.grid
        prices = np.clip(grid.node_prices(duals) if prices is None else prices, *self.price_limits)
        payment = prices * self.demand_mw
        bought_mw = self.demand_mw[grid.bus_nodes].sum(axis=0)

        block_mw = self.blocks.answer(prices)
        earned = [block_mw * (prices.ravel()[self.blocks.cell] - self.blocks.price)]
        excess_mw = (
            np.bincount(self.blocks.cell, block_mw, prices.size).reshape(prices.shape) - self.demand_mw
        )
        bids = (block_mw < 0) & (self.blocks.cell < grid.reserve_node * grid.periods)
        bought_mw -= np.bincount(self.blocks.cell[bids] % grid.periods, block_mw[bids], grid.periods)

        for responder in self.smooth:
            net_mw = responder.net_mw(prices[responder.bus])
            earned.append(net_mw * prices[responder.bus] - responder.cost(net_mw))
            excess_mw[responder.bus] += net_mw
            bought_mw -= np.minimum(net_mw, 0.0)

        plans = [group.answer(prices) for group in self.groups]
        for group, answers in zip(self.groups, plans, strict=True):
            earned.append(group.count * profits(answers, group.nodes, prices))
            excess_mw += injections_mw(answers, group.nodes, group.count, prices.shape)
        dual_value = payment.sum() - sum(profit.sum() for profit in earned)
        turnover = np.abs(payment).sum() + sum(np.abs(profit).sum() for profit in earned)
        return Posting(
            duals, prices, plans, excess_mw, bought_mw, float(dual_value), 1e-12 * float(turnover) + 1e-12
        )

    def size_of(self, posting: Posting) -> float:
        """What a gap is measured against: the dual value's size, and at least one unit of money."""
        return max(abs(posting.dual_value), 1 / self.day.case.period_h)

    def record(self, number: int, posting: Posting, bound: float) -> PriceIteration:
        day = self.day
        buses, period_h = day.grid.bus_nodes, day.case.period_h
        return PriceIteration(
            number=number,
            dual_value=posting.dual_value * period_h,
            bound=bound * period_h if bound < np.inf else None,
            price_per_mwh=tuple((posting.prices[buses] * day.load_shares).sum(axis=0).tolist()),
            supply_mw=tuple((posting.bought_mw + posting.excess_mw[buses].sum(axis=0)).round(9).tolist()),
            demand_mw=tuple(posting.bought_mw.round(9).tolist()),
        )
