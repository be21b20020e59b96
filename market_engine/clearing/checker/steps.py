"""The area under a staircase of prices."""

from collections.abc import Sequence

from market_engine.market.offers import Step
from market_engine.market.series import by_period


def cost_along_steps(steps: Sequence[Step], quantities_mw: Sequence[float]) -> float:
    """The cost of an hour at each quantity, summed."""
    periods = len(quantities_mw)
    total, starts_mw = 0.0, by_period(0.0, periods)
    for step in steps:
        ends_mw, prices = by_period(step.max_mw, periods), by_period(step.price_per_mwh, periods)
        parts = [
            price * ((mw if mw < end_mw else end_mw) - start_mw)
            for mw, start_mw, end_mw, price in zip(quantities_mw, starts_mw, ends_mw, prices, strict=True)
            if mw > start_mw
        ]
        if not parts:
            break
        total, starts_mw = total + sum(parts), ends_mw
    return total
