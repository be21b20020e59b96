"""Prices stay between the market's floor and cap."""

from collections.abc import Iterator

from market_engine.clearing.checker.tolerance import over, shown
from market_engine.market.case import Case
from market_engine.market.result import Result
from market_engine.market.series import by_period


def energy_within_bounds(case: Case, result: Result) -> Iterator[str]:
    for bus, prices in result.prices.energy.items():
        for period, price in enumerate(prices, 1):
            if over(price, case.price_cap) or over(case.lowest_price, price):
                yield (
                    f"period {period}: the price {shown(price)} at {bus} is not between the floor "
                    f"{shown(case.lowest_price)} and the cap {shown(case.price_cap)}"
                )


def reserve_within_bounds(case: Case, result: Result) -> Iterator[str]:
    penalty = case.price_cap if case.reserve_penalty_per_mwh is None else case.reserve_penalty_per_mwh
    caps = by_period(penalty, case.periods)
    for period, (price, cap) in enumerate(zip(result.prices.reserve, caps, strict=True), 1):
        if over(price, max(cap, 0.0)) or over(0.0, price):
            yield f"period {period}: the reserve price {shown(price)} is not between 0 and {shown(cap)}"
