"""From a curve of total cost against output to a no-load cost and price steps."""

import math
from collections.abc import Sequence
from itertools import pairwise

from market_engine.market.kinds.steps import rounding_of
from market_engine.market.values import figure


def curve_problem(points_mw: Sequence[float], costs: Sequence[float]) -> str | None:
    if not points_mw or len(points_mw) != len(costs):
        return f"needs a cost for each output, but has {len(points_mw)} outputs and {len(costs)} costs"
    if not math.isfinite(sum(points_mw) + sum(costs)):
        return "must hold finite numbers"
    for (from_mw, from_cost), (to_mw, to_cost) in pairwise(zip(points_mw, costs, strict=True)):
        if to_mw < from_mw:
            return f"must rise in output, but goes from {figure(from_mw)} MW to {figure(to_mw)} MW"
        if from_mw == to_mw < points_mw[-1] and abs(to_cost - from_cost) > rounding_of(from_cost):
            return f"jumps in cost at {figure(to_mw)} MW, from {figure(from_cost)} to {figure(to_cost)}"
    return None


def step_prices(points_mw: Sequence[float], costs_per_h: Sequence[float]) -> tuple[float, list[float]]:
    """The no-load cost, and the price of the step that ends at each point after the first.

    The first price holds from 0 MW, so the no-load cost is where that line meets the cost axis.
    A curve of one point has one step, priced at nothing.
    """
    slopes = [
        (to_cost - from_cost) / (to_mw - from_mw) if to_mw > from_mw else None
        for (from_mw, from_cost), (to_mw, to_cost) in pairwise(zip(points_mw, costs_per_h, strict=True))
    ]
    price = next((slope for slope in slopes if slope is not None), 0.0)
    no_load_cost_per_h = costs_per_h[0] - price * points_mw[0]
    prices = []
    for slope in slopes or [None]:
        # A step with no width, or one that falls by rounding, keeps the price before it.
        if slope is not None and not price - rounding_of(price) <= slope < price:
            price = slope
        prices.append(price)
    return no_load_cost_per_h, prices
