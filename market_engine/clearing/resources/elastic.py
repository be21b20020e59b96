"""Elastic demand and supply: in each period, MW that are a smooth function of that period's price."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from market_engine.clearing.arrays import Floats, series
from market_engine.clearing.resources.steps import Steps, steps_at
from market_engine.market.demand import ResponsiveConsumer

PRICE_RESOLUTION = 2.0**-24
"""The finest relative price step in the master's piecewise-linear form of a curve."""

_REACH = PRICE_RESOLUTION * 2.0 ** np.arange(27)
_COARSE_REACH = 1.6 ** np.arange(-14.0, 1.0)


class Curve(ABC):
    bus: int

    @abstractmethod
    def net_mw(self, price: Floats) -> Floats: ...

    @abstractmethod
    def cost(self, net_mw: Floats) -> Floats: ...

    @abstractmethod
    def _nearby(self, price: Floats, reach: Floats) -> Floats:
        """Prices at these relative distances from `price`, by [distance, period]."""

    @abstractmethod
    def _mean_price(self, low: Floats, high: Floats) -> Floats:
        """The average cost per MW of moving from the response at one price to that at another."""

    def moves(self, price: Floats, tried: Sequence[Floats]) -> Steps:
        """The curve as steps around its response to `price`: fine nearby, and split at each price tried."""
        return self._steps(price, self._nearby(price, np.concatenate([_REACH, -_REACH])[:, None]), *tried)

    def _steps(self, price: Floats, *ends: Floats) -> Steps:
        others = np.sort(np.vstack([price, *ends]), axis=0)
        low, high = others[:-1], others[1:]
        move_mw, falls = np.diff(self.net_mw(others), axis=0), high <= price
        return steps_at(
            [self.bus] * len(low), len(price), -move_mw * falls, move_mw * ~falls, self._mean_price(low, high)
        )

    def slope(self, price: Floats) -> Floats:
        """The derivative of net MW with respect to price."""
        higher = self._nearby(price, np.full((1, 1), 1e-6))[0]
        return (self.net_mw(higher) - self.net_mw(price)) / (higher - price)


class Consumer(Curve):
    """A responsive consumer with logarithmic utility, as in the paper."""

    def __init__(self, consumer: ResponsiveConsumer, bus: int, periods: int) -> None:
        self.bus = bus
        self._spend = series(consumer.spend_per_h, periods)
        self._constant = consumer.constant_per_h

    def net_mw(self, price: Floats) -> Floats:
        return -self._spend / price

    def cost(self, net_mw: Floats) -> Floats:
        return -self._spend * np.log(np.where(self._spend > 0, -net_mw, 1.0)) - self._constant

    def _nearby(self, price: Floats, reach: Floats) -> Floats:
        return price * np.exp(reach)

    def _mean_price(self, low: Floats, high: Floats) -> Floats:
        rise = np.maximum(high - low, 1e-300) / low
        return high * np.log1p(rise) / rise


class QuadraticFleet(Curve):
    """The `convex` rule's stand-in for all generators, which costs `convex_cost` × MW²."""

    def __init__(self, convex_cost: float) -> None:
        self.bus = 0
        self._convex_cost = convex_cost

    def net_mw(self, price: Floats) -> Floats:
        return np.maximum(price, 0.0) / (2 * self._convex_cost)

    def cost(self, net_mw: Floats) -> Floats:
        return self._convex_cost * net_mw**2

    def _nearby(self, price: Floats, reach: Floats) -> Floats:
        return np.maximum(np.maximum(price, 0.0) + reach * np.maximum(price, 1.0), 0.0)

    def _mean_price(self, low: Floats, high: Floats) -> Floats:
        return (np.maximum(low, 0.0) + np.maximum(high, 0.0)) / 2


class ProximalTerm(Curve):
    """A made-up supply of a commodity, of `slope_mw` for each unit that its price moves from `centre`.

    It keeps a master's step short, and in proportion to each period's imbalance.
    """

    def __init__(self, commodity: int, centre: Floats, slope_mw: Floats, reach: Floats) -> None:
        self.bus, self._centre, self._slope_mw, self._reach = commodity, centre, slope_mw, reach

    def net_mw(self, price: Floats) -> Floats:
        return self._slope_mw * (price - self._centre)

    def cost(self, net_mw: Floats) -> Floats:
        return net_mw * (self._centre + net_mw / self._slope_mw / 2)

    def moves(self, price: Floats, tried: Sequence[Floats]) -> Steps:
        """Coarse steps will do, since nothing is published from it."""
        return self._steps(
            price, self._nearby(price, np.concatenate([_COARSE_REACH, -_COARSE_REACH])[:, None])
        )

    def _nearby(self, price: Floats, reach: Floats) -> Floats:
        return price + reach * self._reach

    def _mean_price(self, low: Floats, high: Floats) -> Floats:
        return (low + high) / 2
