"""Offers that need no commitment and link no periods: so many MW at one place, time and price."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from market_engine.clearing.model.arrays import Flags, Floats, Ints, series
from market_engine.market.offers import DemandBid, ProfiledUnit


class Blocks(NamedTuple):
    """`cell` is node × periods + period. A buyer's MW are negative.

    A block with no end is a last resort: it bounds its cell's price, and within that bound gives nothing.
    """

    cell: Ints
    low_mw: Floats
    high_mw: Floats
    price: Floats

    def answer(self, prices: Floats) -> Floats:
        """Each block's best MW at these node prices. One that is indifferent stays nearest to zero."""
        margin = prices.ravel()[self.cell] - self.price
        best_mw = np.where(margin > 0, self.high_mw, self.low_mw)
        idle = (margin == 0) | np.isinf(best_mw)
        return np.where(idle, np.clip(0.0, self.low_mw, self.high_mw), best_mw)

    def take(self, which: Flags | Ints) -> "Blocks":
        return Blocks(self.cell[which], self.low_mw[which], self.high_mw[which], self.price[which])

    def merged(self) -> "Blocks":
        """One block for all that share a cell and a price."""
        keys, group = np.unique(self.cell + 1j * self.price, return_inverse=True)
        low_mw, high_mw = (
            np.bincount(group, mw, len(keys)).astype(float) for mw in (self.low_mw, self.high_mw)
        )
        return Blocks(keys.real.astype(int), low_mw, high_mw, keys.imag.copy())


def blocks_at(
    nodes: ArrayLike, periods: int, low_mw: ArrayLike, high_mw: ArrayLike, price: ArrayLike
) -> Blocks:
    """A block in every period of each node."""
    cell = np.reshape(nodes, (-1, 1)).astype(int) * periods + np.arange(periods)
    low, high, prices = (
        np.full(cell.shape, figure, dtype=float).ravel() for figure in (low_mw, high_mw, price)
    )
    return Blocks(cell.ravel(), low, high, prices)


def joined(parts: Iterable[Blocks]) -> Blocks:
    nothing = Blocks(np.zeros(0, dtype=int), np.zeros(0), np.zeros(0), np.zeros(0))
    return Blocks(*map(np.concatenate, zip(nothing, *parts, strict=True)))


def offered_blocks(offer: ProfiledUnit | DemandBid, bus: int, periods: int) -> Blocks:
    if isinstance(offer, ProfiledUnit):
        return blocks_at(bus, periods, offer.min_mw, offer.max_mw, offer.price_per_mwh)
    ends_mw = np.array([series(step.max_mw, periods) for step in offer.steps])
    widths_mw = np.diff(np.maximum.accumulate(ends_mw), axis=0, prepend=0.0)
    prices = [series(step.price_per_mwh, periods) for step in offer.steps]
    return blocks_at([bus] * len(prices), periods, -widths_mw, 0.0, prices)


def last_resorts(lowest: Floats, highest: Floats) -> Blocks:
    """Take any surplus at each node's lowest price, and make up any shortage at its highest."""
    nodes, periods = np.arange(len(lowest)), lowest.shape[1]
    both = joined(
        [blocks_at(nodes, periods, -np.inf, 0.0, lowest), blocks_at(nodes, periods, 0.0, np.inf, highest)]
    )
    return both.take(np.isfinite(both.price))
