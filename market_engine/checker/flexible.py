"""Limits and costs of divisible offers: profiled units, bids and responsive consumers."""

import numpy as np

from market_engine.checker.daily_limits import broken_daily_limits
from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import outside, over, shown


def profiled_limits(plans: Plans) -> Problems:
    low, high = plans.of_offers("min_mw"), plans.of_offers("max_mw")
    yield from _out_of_range(
        "gives", plans.output_mw, low + plans.awards_mw("down"), high - plans.awards_mw("up")
    )
    yield from broken_daily_limits(plans)


def profiled_costs(plans: Plans) -> np.ndarray:
    return (plans.output_mw * plans.of_offers("price_per_mwh")).sum(axis=1) * plans.case.period_h


def profiled_best_mw(plans: Plans, prices: np.ndarray) -> np.ndarray:
    """The best output where no reserve is offered. Energy limits go to the periods that pay best."""
    low = plans.of_offers("min_mw")
    high = plans.of_offers("max_mw")
    margin = prices - plans.of_offers("price_per_mwh")
    best_mw, hours = np.where(margin > 0, high, low), plans.case.period_h
    for row, unit in enumerate(plans.offers):
        for day, limits in unit.days(plans.case.periods) if unit.has_daily_limits else ():
            most_mwh = np.inf if limits.max_energy_mwh is None else limits.max_energy_mwh
            total_mw = np.clip(best_mw[row, day].sum(), limits.min_energy_mwh / hours, most_mwh / hours)
            order = day.start + np.argsort(-margin[row, day])
            room_mw = high[row, order] - low[row, order]
            left_mw = total_mw - low[row, day].sum() - (room_mw.cumsum() - room_mw)
            best_mw[row, order] = low[row, order] + np.clip(left_mw, 0.0, room_mw)
    return best_mw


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
