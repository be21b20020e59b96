"""Budgets: over all periods together, the use of each stays within its limit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.constraints.pool import Row, Source


class BudgetLimit(NamedTuple):
    number: int


class Budgets(Source):
    def __init__(self, commodities: Commodities) -> None:
        self._commodities = commodities

    def first_rows(self) -> Iterator[Row]:
        for number, budget in enumerate(self._commodities.case_budgets):
            yield Row(BudgetLimit(number), 0, -budget.limit / self._commodities.period_h, spans_periods=True)

    def weights(self, key: BudgetLimit) -> Floats:
        weights = np.zeros(self._commodities.size)
        weights[self._commodities.budgets][key.number] = 1.0
        return weights

    def name(self, key: BudgetLimit) -> str:
        return f"budget_{self._commodities.case_budgets[key.number].name}"
