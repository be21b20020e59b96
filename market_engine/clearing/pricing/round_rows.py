"""The rows whose duals the opening rounds move."""

import numpy as np

from market_engine.clearing.arrays import Ints, distinct
from market_engine.clearing.day import Day
from market_engine.clearing.pricing.column_generation import NEW_ROWS_PER_PERIOD
from market_engine.clearing.pricing.dual import Evaluation

_WEIGHT_OF_THE_LATEST = 0.25


class RoundRows:
    """At first, those that every model has or `at` prices. Every few rounds, violated ones join.

    One round's flows swing widely, so they are judged by a running mean, with its imbalance spread evenly.
    """

    def __init__(self, day: Day, at: Evaluation, rounds_between: int) -> None:
        self._day, self._rounds_between, self._rounds = day, rounds_between, 0
        self._rows = distinct(day.constraints.first_rows, np.flatnonzero(at.duals))
        self._mean_net_mw = at.net_mw

    def after(self, at: Evaluation) -> Ints:
        """Take in a round, and give the rows for the next."""
        self._mean_net_mw = self._mean_net_mw + _WEIGHT_OF_THE_LATEST * (at.net_mw - self._mean_net_mw)
        if self._rounds % self._rounds_between == 0:
            balanced_mw, energy = self._mean_net_mw.copy(), self._day.commodities.energy
            balanced_mw[energy] -= balanced_mw[energy].mean(axis=0)
            violated = self._day.constraints.violated(balanced_mw, NEW_ROWS_PER_PERIOD)
            self._rows = distinct(self._rows, violated)
        self._rounds += 1
        return self._rows
