"""Responders whose answer in each period is a smooth function of that period's price."""

from abc import ABC, abstractmethod

import numpy as np

from market_engine.clearing.model.arrays import Floats, series
from market_engine.clearing.model.blocks import Blocks, blocks_at
from market_engine.market.demand import ResponsiveConsumer

PRICE_RESOLUTION = 2.0**-24
"""The finest step, relative to the price, with which a smooth responder is shown to the master."""

_REACH = PRICE_RESOLUTION * 2.0 ** np.arange(27)


class Smooth(ABC):
    bus: int

    @abstractmethod
    def net_mw(self, price: Floats) -> Floats: ...

    @abstractmethod
    def cost(self, net_mw: Floats) -> Floats: ...

    @abstractmethod
    def _chords(self, price: Floats, direction: int) -> tuple[Floats, Floats]:
        """MW and mean price of ever longer moves away from the answer to `price`, by [move, period]."""

    def moves(self, price: Floats) -> Blocks:
        """Its other answers, as changes to the answer to `price`: fine nearby and coarse far away."""
        (down_mw, down_price), (up_mw, up_price) = self._chords(price, -1), self._chords(price, 1)
        move_mw, prices = np.vstack([down_mw, up_mw]), np.vstack([down_price, up_price])
        nodes = [self.bus] * len(move_mw)
        return blocks_at(nodes, len(price), np.minimum(move_mw, 0), np.maximum(move_mw, 0), prices)


class Consumer(Smooth):
    """The paper's consumer, who values energy by a logarithm."""

    def __init__(self, consumer: ResponsiveConsumer, bus: int, periods: int) -> None:
        self.bus = bus
        self._spend = series(consumer.spend_per_h, periods)
        self._constant = consumer.constant_per_h

    def net_mw(self, price: Floats) -> Floats:
        return -self._spend / price

    def cost(self, net_mw: Floats) -> Floats:
        return -self._spend * np.log(np.where(self._spend > 0, -net_mw, 1.0)) - self._constant

    def _chords(self, price: Floats, direction: int) -> tuple[Floats, Floats]:
        log_ratio = direction * np.diff(_REACH, prepend=0.0)[:, None]
        from_price = price * np.exp(direction * _REACH[:, None] - log_ratio)
        share = -np.expm1(-log_ratio)
        return self._spend / from_price * share, from_price * log_ratio / share


class QuadraticFleet(Smooth):
    """The `convex` rule's stand-in for all generators, which costs `convex_cost` × MW²."""

    def __init__(self, convex_cost: float) -> None:
        self.bus = 0
        self._convex_cost = convex_cost

    def net_mw(self, price: Floats) -> Floats:
        return np.maximum(price, 0.0) / (2 * self._convex_cost)

    def cost(self, net_mw: Floats) -> Floats:
        return self._convex_cost * net_mw**2

    def _chords(self, price: Floats, direction: int) -> tuple[Floats, Floats]:
        reach = direction * np.concatenate([[0.0], _REACH])[:, None]
        ends = np.maximum(np.maximum(price, 0.0) + reach * np.maximum(price, 1.0), 0.0)
        return np.diff(ends, axis=0) / (2 * self._convex_cost), (ends[1:] + ends[:-1]) / 2
