"""Divisible offers that link no periods: so many MW of one commodity in one period, at one price.

They are the master's own kind of column, so they need no column generation and no model.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from market_engine.clearing.arrays import Flags, Floats, Ints, table, totals
from market_engine.market.kinds import Converter, DemandBid, Offer, Order, ProfiledUnit
from market_engine.market.kinds.order import OrderRows


class Steps(NamedTuple):
    """Price steps as arrays. A seller's has `low_mw >= 0`, and a buyer's `high_mw <= 0`."""

    cell: Ints
    low_mw: Floats
    high_mw: Floats
    price: Floats

    def best_response(self, prices: Floats) -> Floats:
        """Each step's best MW. One that is indifferent stays nearest to zero."""
        margin = prices.ravel()[self.cell] - self.price
        return np.where((margin > 0) | ((margin == 0) & (self.low_mw < 0)), self.high_mw, self.low_mw)

    def take(self, which: Flags | Ints | slice) -> "Steps":
        return Steps(self.cell[which], self.low_mw[which], self.high_mw[which], self.price[which])

    @property
    def least_mw(self) -> Floats:
        """The end that is nearer to zero."""
        return np.where(self.low_mw < 0, self.high_mw, self.low_mw)

    @property
    def width_mw(self) -> Floats:
        """The MW from `least_mw` to the other end: negative for a buyer."""
        return np.where(self.low_mw < 0, -1.0, 1.0) * (self.high_mw - self.low_mw)

    def merged(self) -> tuple["Steps", Ints]:
        """Merge steps of equal cell, price and side. Gives them sorted, and where each old step went."""
        buys = self.low_mw < 0
        order = np.lexsort((buys, self.price, self.cell))
        keys = (self.cell[order], self.price[order], buys[order])
        is_first = np.ones(len(order), dtype=bool)
        is_first[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
        group = np.empty(len(order), dtype=int)
        group[order] = np.cumsum(is_first) - 1
        low_mw, high_mw = (totals(group, mw, is_first.sum()) for mw in (self.low_mw, self.high_mw))
        return Steps(keys[0][is_first], low_mw, high_mw, keys[1][is_first]), group


def steps_at(
    commodities: ArrayLike, periods: int, low_mw: ArrayLike, high_mw: ArrayLike, price: ArrayLike
) -> Steps:
    """A step in every period of each commodity."""
    cell = np.reshape(commodities, (-1, 1)).astype(int) * periods + np.arange(periods)
    low, high, prices = (
        np.full(cell.shape, figure, dtype=float).ravel() for figure in (low_mw, high_mw, price)
    )
    return Steps(cell.ravel(), low, high, prices)


def joined(parts: Iterable[Steps]) -> Steps:
    nothing = Steps(np.zeros(0, dtype=int), np.zeros(0), np.zeros(0), np.zeros(0))
    return Steps(*map(np.concatenate, zip(nothing, *parts, strict=True)))


def offered_steps(offer: Offer, bus: int, periods: int) -> Steps:
    if isinstance(offer, ProfiledUnit):
        return steps_at(bus, periods, offer.min_mw, offer.max_mw, offer.price_per_mwh)
    if isinstance(offer, Converter):
        low_mw, high_mw, price = -table([offer.max_mw, offer.min_mw, offer.price_per_mwh], periods)
        takes = steps_at(bus, periods, np.minimum(low_mw, 0.0), np.minimum(high_mw, 0.0), price)
        gives = steps_at(bus, periods, np.maximum(low_mw, 0.0), np.maximum(high_mw, 0.0), price)
        return joined([takes.take(takes.low_mw < 0), gives.take(gives.high_mw > 0)])
    if isinstance(offer, Order):
        return order_steps(offer, bus, periods)
    assert isinstance(offer, DemandBid)
    ends_mw = np.maximum.accumulate(table([0.0, *(step.max_mw for step in offer.steps)], periods))
    prices = table([step.price_per_mwh for step in offer.steps], periods)
    return steps_at([bus] * len(prices), periods, ends_mw[:-1] - ends_mw[1:], 0.0, prices)


def order_steps(order: Order, bus: int, periods: int) -> Steps:
    period, mw, price, min_mw = map(np.array, OrderRows.of(order).columns)
    cell = bus * periods + period - 1
    return Steps(cell, min_mw, mw, price) if order.side == "sell" else Steps(cell, -mw, 0.0 - min_mw, price)
