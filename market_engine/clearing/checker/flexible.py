"""The limits and costs of plans whose periods stand alone: profiled units, bids and responsive consumers."""

import math
from collections.abc import Sequence

from market_engine.clearing.checker.steps import cost_along_steps
from market_engine.clearing.checker.tolerance import outside, over, shown
from market_engine.market.case import Case
from market_engine.market.demand import ResponsiveConsumer
from market_engine.market.offers import DemandBid, ProfiledUnit
from market_engine.market.result import Plan
from market_engine.market.series import PerPeriod, by_period


def profiled_limits(unit: ProfiledUnit, plan: Plan, case: Case) -> list[str]:
    return _out_of_range("gives", plan.output_mw, unit.min_mw, unit.max_mw)


def profiled_cost(unit: ProfiledUnit, plan: Plan, case: Case) -> float:
    prices = by_period(unit.price_per_mwh, case.periods)
    return sum(mw * price for mw, price in zip(plan.output_mw, prices, strict=True)) * case.period_h


def bid_limits(bid: DemandBid, plan: Plan, case: Case) -> list[str]:
    return _out_of_range("takes", [-mw for mw in plan.output_mw], 0.0, bid.steps[-1].max_mw)


def bid_cost(bid: DemandBid, plan: Plan, case: Case) -> float:
    return -cost_along_steps(bid.steps, [-mw for mw in plan.output_mw]) * case.period_h


def consumer_limits(consumer: ResponsiveConsumer, plan: Plan, case: Case) -> list[str]:
    return _out_of_range("takes", [-mw for mw in plan.output_mw], 0.0, math.inf)


def consumer_cost(consumer: ResponsiveConsumer, plan: Plan, case: Case) -> float:
    spends = by_period(consumer.spend_per_h, case.periods)
    value = sum(
        spend * math.log(-mw) if mw < 0 else -math.inf
        for spend, mw in zip(spends, plan.output_mw, strict=True)
        if spend
    )
    return -(value + consumer.constant_per_h * case.periods) * case.period_h


def _out_of_range(verb: str, quantities_mw: Sequence[float], low: PerPeriod, high: PerPeriod) -> list[str]:
    lows, highs = by_period(low, len(quantities_mw)), by_period(high, len(quantities_mw))
    return [
        f"in period {t + 1} it {verb} {shown(mw)} MW, {outside(lows[t], highs[t])}"
        for t, mw in enumerate(quantities_mw)
        if over(mw, highs[t]) or over(lows[t], mw)
    ]
