"""Plans period by period, and the tolerances within which explanations compare MW and prices."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from market_engine.market.reserve_shorthand import awards_mw, plan_holding
from market_engine.market.result import Plan

TOLERANCE_MW = 1e-5
HALF_CENT = 0.005
PRICE_TOLERANCE = 2e-6
LOOSE_PRICE_TOLERANCE = 2e-3
"""For a unit that the certificate shows to be indifferent: a large day's prices are only so exact."""


class PlanPeriod(NamedTuple):
    """One period of a plan."""

    on: int
    output_mw: float
    awards_mw: Mapping[str, float] = {}


def same_price(first: float, second: float, tolerance: float = PRICE_TOLERANCE) -> bool:
    return math.isclose(first, second, rel_tol=tolerance, abs_tol=tolerance / 10)


def reaches(mw: float, limit_mw: float) -> bool:
    return mw >= limit_mw - TOLERANCE_MW


def dispatch_in(plan: Plan, t: int) -> PlanPeriod:
    return PlanPeriod(plan.on[t], plan.output_mw[t], {name: mw[t] for name, mw in awards_mw(plan).items()})


def award_in(plan: Plan, t: int, product: str) -> float:
    return held_mw[t] if (held_mw := awards_mw(plan).get(product)) else 0.0


def redispatched(plan: Plan, changes: Mapping[int, PlanPeriod]) -> Plan:
    """The plan with these periods changed. Its cost is left at zero."""
    periods = [changes[t] if t in changes else dispatch_in(plan, t) for t in range(len(plan.on))]
    on, output_mw, awards = zip(*periods, strict=True)
    held_mw = {product: tuple(each.get(product, 0.0) for each in awards) for product in awards_mw(plan)}
    return plan_holding(on, output_mw, held_mw, 0.0)
