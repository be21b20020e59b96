"""Limits and costs of offers that link no periods: profiled units, bids and responsive consumers."""

import numpy as np

from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import outside, over, shown


def profiled_limits(plans: Plans) -> Problems:
    low, high = plans.of_offers("min_mw"), plans.of_offers("max_mw")
    return _out_of_range(
        "gives", plans.output_mw, low + plans.awards_mw("down"), high - plans.awards_mw("up")
    )


def profiled_costs(plans: Plans) -> np.ndarray:
    return (plans.output_mw * plans.of_offers("price_per_mwh")).sum(axis=1) * plans.case.period_h


def profiled_best_mw(plans: Plans, prices: np.ndarray) -> np.ndarray:
    """The best output where no reserve is offered."""
    return np.where(
        prices > plans.of_offers("price_per_mwh"), plans.of_offers("max_mw"), plans.of_offers("min_mw")
    )


def bid_limits(plans: Plans) -> Problems:
    most_mw = plans.by_period(bid.steps[-1].max_mw for bid in plans.offers)
    return _out_of_range("takes", -plans.output_mw, 0 * most_mw, most_mw)


def bid_costs(plans: Plans) -> np.ndarray:
    return -plans.cost_along_steps(-plans.output_mw) * plans.case.period_h


def bid_best_mw(plans: Plans, prices: np.ndarray) -> np.ndarray:
    best_mw = np.zeros(prices.shape)
    for row, bid in enumerate(plans.offers):
        for step in bid.steps:
            best_mw[row] = np.minimum(
                best_mw[row], np.where(prices[row] < step.price_per_mwh, np.negative(step.max_mw), 0.0)
            )
    return best_mw


def consumer_limits(plans: Plans) -> Problems:
    return _out_of_range("takes", -plans.output_mw, np.zeros(plans.on.shape), np.full(plans.on.shape, np.inf))


def consumer_costs(plans: Plans) -> np.ndarray:
    spend = plans.of_offers("spend_per_h")
    with np.errstate(divide="ignore"):
        value = spend * np.log(np.where(spend > 0, np.maximum(-plans.output_mw, 0.0), 1.0))
    return -(value + plans.of_offers("constant_per_h")).sum(axis=1) * plans.case.period_h


def consumer_best_mw(plans: Plans, prices: np.ndarray) -> np.ndarray:
    return -plans.of_offers("spend_per_h") / prices


def _out_of_range(verb: str, mw: np.ndarray, low: np.ndarray, high: np.ndarray) -> Problems:
    for row, t in where(over(mw, high) | over(low, mw)):
        yield row, f"in period {t + 1} it {verb} {shown(mw[row, t])} MW, {outside(low[row, t], high[row, t])}"
