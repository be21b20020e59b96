"""Energy balances: in each island, supply equals demand."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.constraints.pool import Row, Source


class Island(NamedTuple):
    state: int
    number: int


def by_commodity(commodities: Commodities, by_bus: Floats) -> Floats:
    """Convert weights by bus to weights by commodity. A link's flow leaves one bus for another."""
    weights, (start, end) = np.zeros(commodities.size), commodities.grid.link_ends
    weights[commodities.energy], weights[commodities.links] = by_bus, by_bus[end] - by_bus[start]
    return weights


class Balances(Source):
    def __init__(self, commodities: Commodities) -> None:
        self._commodities, self._grid = commodities, commodities.grid

    def first_rows(self) -> Iterator[Row]:
        for t, state in enumerate(self._grid.state.tolist()):
            for number in range(self._grid.islands(state).max() + 1):
                yield Row(Island(state, number), t, 0.0, is_equality=True)

    def weights(self, key: Island) -> Floats:
        return by_commodity(self._commodities, (self._grid.islands(key.state) == key.number).astype(float))

    def name(self, key: Island) -> str:
        return f"balance_{self._grid.buses[int((self._grid.islands(key.state) == key.number).argmax())]}"
