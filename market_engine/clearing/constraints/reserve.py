"""Reserve requirements: the awards that count toward each, and its shortfall, reach its MW."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, series
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.constraints.pool import Row, Source


class Requirement(NamedTuple):
    number: int


class Requirements(Source):
    def __init__(self, commodities: Commodities) -> None:
        self._commodities = commodities

    def first_rows(self) -> Iterator[Row]:
        for number, requirement in enumerate(self._commodities.requirements):
            for t, mw in enumerate(series(requirement.mw, self._commodities.periods).tolist()):
                if mw > 0:
                    yield Row(Requirement(number), t, mw)

    def weights(self, key: Requirement) -> Floats:
        commodities = self._commodities
        weights = np.zeros(commodities.size)
        weights[commodities.reserves] = commodities.counts_toward[:, key.number]
        weights[commodities.shortfalls][key.number] = 1.0
        return weights

    def name(self, key: Requirement) -> str:
        return f"reserve_{self._commodities.requirements[key.number].name}"
