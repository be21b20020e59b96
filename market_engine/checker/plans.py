"""Many offers' plans side by side, as arrays by plan and period."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from market_engine.market.case import Case
from market_engine.market.reserve_shorthand import award_mw
from market_engine.market.result import Plan
from market_engine.market.series import PerPeriod

Problems = Iterator[tuple[int, str]]
"""Pairs of a plan's position and what is wrong with it."""


def table(values: Sequence[PerPeriod], periods: int) -> np.ndarray:
    if {*map(type, values)} <= {int, float, bool}:
        return np.repeat(np.array(values, dtype=float).reshape(-1, 1), periods, axis=1)
    rows = np.empty((len(values), periods))
    for number, value in enumerate(values):
        rows[number] = value
    return rows


class Plans:
    """The plans of offers of one kind. `relaxed` ones, of the dispatchable rule, may be partly on."""

    def __init__(
        self, offers: Sequence[Any], plans: Sequence[Plan], case: Case, relaxed: bool = False
    ) -> None:
        self.offers, self.plans, self.case, self.relaxed = offers, plans, case, relaxed
        self.on = self._rows((relaxed and plan.on_share) or plan.on for plan in plans)
        self.output_mw = self._rows(plan.output_mw for plan in plans)
        self.products_mw = [self.by_period(award_mw(plan, each) for plan in plans) for each in case.products]

    def by_period(self, values: Iterable[PerPeriod]) -> np.ndarray:
        return table(list(values), self.case.periods)

    def of_offers(self, field: str) -> np.ndarray:
        return self.by_period(getattr(offer, field) for offer in self.offers)

    def awards_mw(self, direction: str) -> np.ndarray:
        awards = (
            mw
            for product, mw in zip(self.case.products, self.products_mw, strict=True)
            if product.direction == direction
        )
        return sum(awards, np.zeros(self.output_mw.shape))

    def offered(self, product: str, field: str) -> np.ndarray:
        """A field of each offer's `ReserveOffer` of a product, or zero."""
        return self.by_period(
            next(
                (getattr(one, field) for one in getattr(offer, "reserves", ()) if one.product == product), 0.0
            )
            for offer in self.offers
        )

    def cost_along_steps(self, mw: np.ndarray) -> np.ndarray:
        """The area under each offer's staircase of prices, up to these MW, summed over the periods."""
        total, from_mw = np.zeros(len(self.offers)), np.zeros(mw.shape)
        left = np.flatnonzero(mw.any(axis=1)).tolist()
        for k in range(max((len(self.offers[row].steps) for row in left), default=0)):
            left = [row for row in left if k < len(self.offers[row].steps)]
            steps = [self.offers[row].steps[k] for row in left]
            to_mw = np.maximum(self.by_period(step.max_mw for step in steps), from_mw[left])
            taken_mw = np.clip(mw[left], from_mw[left], to_mw) - from_mw[left]
            total[left] += (taken_mw * self.by_period(step.price_per_mwh for step in steps)).sum(axis=1)
            from_mw[left] = to_mw
        return total

    def _rows(self, rows: Iterable[Sequence[float]]) -> np.ndarray:
        return np.array(list(rows), dtype=float).reshape(-1, self.case.periods)


def where(wrong: np.ndarray) -> list[list[int]]:
    """Each plan and period at which something is wrong."""
    return np.argwhere(wrong).tolist() if wrong.any() else []
