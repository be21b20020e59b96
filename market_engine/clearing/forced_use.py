"""Finding the offers whose own limits break a budget, so that a stored market can clear without them."""

import numpy as np

from market_engine.clearing.arrays import Floats, totals
from market_engine.clearing.day import Day
from market_engine.clearing.resources.plans import MW

# At this price for a budget, a unit's own costs have no say in its best response.
_PRICE = 1e9


def over_budget(day: Day) -> dict[str, str]:
    """By unit, why it must go. Those that are forced to use most go first, until the rest fit."""
    commodities = day.commodities
    for at, budget in enumerate(commodities.case_budgets, commodities.budgets.start):
        prices = np.zeros(commodities.shape)
        prices[at] = 1.0
        least = _least_use(day, commodities.baskets.priced(prices))
        forced, causes = sum(least.values()), {}
        excess = forced - budget.limit - 1e-6 * max(1.0, abs(budget.limit))
        for name in sorted((name for name in least if least[name] > 0), key=lambda name: -least[name]):
            if excess > 0:
                excess -= least[name]
                causes[name] = (
                    f"its own limits make it use {least[name]:,.6g} of the budget {budget.name}, and all"
                    f" units' together {forced:,.6g}, but the limit is {budget.limit:,.6g}"
                )
        if causes and excess <= 0:
            return causes
    return {}


def _least_use(day: Day, prices: Floats) -> dict[str, float]:
    """By unit, the least that it can use of the one budget that has a price of 1."""
    steps, period_h = day.offered, day.case.period_h
    paid = -steps.best_response(_PRICE * prices) * prices.ravel()[steps.cell] * period_h
    names = (offer.name for offer in day.divisible)
    least = dict(zip(names, totals(day.owner, paid, len(day.divisible)).tolist(), strict=True))
    for resource in (resource for resource in day.resources if not resource.is_private):
        own = prices[resource.commodities[:, 0]]
        if (members := np.flatnonzero(own.any(axis=1))).size:
            plans = resource.best_response(_PRICE * prices, members, resource.status[members])
            used = -(plans[:, MW] * own[members]).sum(axis=1) * period_h
            least |= zip(
                (resource.offers[member].name for member in members.tolist()), used.tolist(), strict=True
            )
    return least
