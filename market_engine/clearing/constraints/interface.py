"""Interface limits: flowgates and flow-based domains. Rows join when violated."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, largest_in_each
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.constraints.pool import Row, Source
from market_engine.clearing.network.grid import SIGNS


class InterfaceLimit(NamedTuple):
    """The key of an interface's rows. `way` is 1 in reverse, and it has the weights of period `like`."""

    number: int
    way: int
    like: int


class InterfaceLimits(Source):
    def __init__(self, commodities: Commodities) -> None:
        self._commodities, self._flows = commodities, commodities.interface_flows
        self._like_periods = cache(self._flows.like_periods)

    def weights(self, key: InterfaceLimit) -> Floats:
        commodities, weights = self._commodities, np.zeros(self._commodities.size)
        weights[commodities.energy], weights[commodities.links] = self._flows.shift_factors(
            key.number, key.like
        )
        return np.where(np.abs(weights) < 1e-12, 0.0, -SIGNS[key.way] * weights)

    def name(self, key: InterfaceLimit) -> str:
        return f"{('interface', 'reverse_interface')[key.way]}_{self._flows.interfaces[key.number].name}"

    def violated(self, net_mw: Floats, beyond_mw: float, most_per_period: int | None) -> Iterable[Row]:
        if not self._flows.interfaces:
            return ()
        flows_mw = self._flows.flows_mw(net_mw[self._commodities.energy], net_mw[self._commodities.links])
        excess_mw = SIGNS[:, None, None] * flows_mw - self._flows.limit_mw
        found = np.argwhere(excess_mw > beyond_mw)
        if most_per_period is not None:
            found = found[largest_in_each(found[:, 2], excess_mw[*found.T], most_per_period)]
        return self._rows(found)

    def every_row(self) -> Iterator[Row]:
        return self._rows(np.argwhere(np.isfinite(self._flows.limit_mw)))

    def _rows(self, found: np.ndarray) -> Iterator[Row]:
        for way, number, t in found.tolist():
            key = InterfaceLimit(number, way, int(self._like_periods(number)[t]))
            yield Row(key, t, 0.0 - float(self._flows.room_mw[way, number, t]))
