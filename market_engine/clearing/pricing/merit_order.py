"""A first guess at prices: the full-load cost of the unit that just meets demand."""

import numpy as np

from market_engine.clearing.arrays import Floats, totals
from market_engine.clearing.pricing.dual import Lagrangian


def merit_order_duals(lagrangian: Lagrangian) -> Floats:
    """One price for each period, as if there were no network and no minimum times."""
    day, steps = lagrangian.day, lagrangian.steps
    periods, constraints = day.periods, day.constraints
    steps = steps.take(day.commodities.holds(day.commodities.energy, steps.cell))
    needed_mw = lagrangian.demand_mw[day.commodities.energy].sum(axis=0) - totals(
        steps.cell % periods, steps.low_mw, periods
    )
    if day.commodities.products and day.commodities.products[0].shares_ramp:
        reserves = constraints.first_rows[~constraints.is_equality[constraints.first_rows]]
        needed_mw += totals(constraints.period[reserves], constraints.rhs_mw[reserves], periods)
    offered = [(steps.cell % periods, steps.price, steps.high_mw - steps.low_mw)]
    for group in lagrangian.groups:
        forced_mw, free_mw, prices = group.resource.merit_order()
        needed_mw -= forced_mw.sum(axis=0)
        offered.append((np.tile(np.arange(periods), len(prices)), prices.ravel(), free_mw.ravel()))
    period, price, width_mw = map(np.concatenate, zip(*offered, strict=True))

    # Bisection on the offered prices, in all periods at once.
    candidates = np.unique(price[width_mw > 0]) if (width_mw > 0).any() else np.ones(1)
    candidates = np.clip(candidates, day.case.lowest_price, day.case.price_cap)
    low, high = np.zeros(periods, dtype=int), np.full(periods, len(candidates) - 1)
    while (low < high).any():
        middle = (low + high) // 2
        supply_mw = totals(period, width_mw * (price <= candidates[middle][period]), periods)
        supply_mw += sum(curve.net_mw(candidates[middle]) for curve in lagrangian.curves)
        enough = supply_mw >= needed_mw
        low, high = np.where(enough, low, np.minimum(middle + 1, high)), np.where(enough, middle, high)
    # A price that is next to nothing beside the dearest offer would set a scale that no solver can bear.
    guess = candidates[low] * (np.abs(candidates[low]) > 1e-6 * np.abs(candidates).max())
    return guess[constraints.period] * constraints.is_equality


def price_scale(duals: Floats) -> float:
    """A typical price, as a power of two so that scaling by it loses nothing. The median ignores spikes."""
    prices = np.sort(np.abs(duals[duals != 0]))
    return float(2.0 ** np.round(np.log2(prices[len(prices) // 2]))) if len(prices) else 1.0
