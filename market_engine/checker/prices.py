"""Prices stay between the market's floor and cap, and reserve prices are sums of shadow prices."""

from collections.abc import Iterator

import numpy as np

from market_engine.checker.plans import table, where
from market_engine.checker.subject import Subject
from market_engine.checker.tolerance import PRICE, differs, over, shown
from market_engine.market.case import Case
from market_engine.market.reserve_shorthand import requirement_price
from market_engine.market.reserves import ReserveRequirement


def energy_within_bounds(subject: Subject) -> Iterator[str]:
    case, prices = subject.case, subject.prices
    for row, t in where(over(prices, case.highest_price) | over(case.lowest_price, prices)):
        yield (
            f"period {t + 1}: the price {shown(prices[row, t])} at {subject.buses[row]} is not between the "
            "floor "
            f"{shown(case.lowest_price)} and the cap {shown(case.highest_price)}"
        )


def reserve_follows_requirements(subject: Subject) -> Iterator[str]:
    case = subject.case
    expected = {product.name: np.zeros(subject.prices.shape) for product in case.products}
    for requirement in case.requirements:
        prices = np.array(requirement_price(subject.result, requirement))
        caps, whose = shortage_steps(requirement, case)[-1][1], f"price of requirement {requirement.name}"
        for t in np.flatnonzero(over(prices, caps) | over(0.0, prices)).tolist():
            yield f"period {t + 1}: the {whose} {shown(prices[t])} is not between 0 and {shown(caps[t])}"
        for name in set(requirement.products):
            expected[name][subject.zone(requirement)] += prices
    for product, prices in zip(case.products, subject.award_prices, strict=True):
        for row, t in where(differs(prices, expected[product.name], PRICE))[:1]:
            yield (
                f"period {t + 1}: the price of {product.name} at {subject.buses[row]} is not the sum of its "
                "requirements' prices"
            )


def shortage_steps(requirement: ReserveRequirement, case: Case) -> list[tuple[float, np.ndarray]]:
    """The width and the price by period of each step of a requirement's shortfall. The last has no end."""
    penalty = (
        max(case.price_cap, 0.0) if case.reserve_penalty_per_mwh is None else case.reserve_penalty_per_mwh
    )
    prices = table([*(price for _, price in requirement.shortage), penalty], case.periods)
    ends_mw = [0.0, *(mw for mw, _ in requirement.shortage)]
    if ends_mw[-1] < np.inf:
        ends_mw.append(np.inf)
    return list(zip(np.diff(ends_mw).tolist(), np.maximum.accumulate(prices), strict=False))
