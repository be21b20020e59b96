"""A first guess at prices: the full-load cost of the unit that just meets demand."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from market_engine.clearing.arrays import Floats, distinct, totals
from market_engine.clearing.deadline import GRACE_S
from market_engine.clearing.pricing.column_generation import ColumnGeneration
from market_engine.clearing.pricing.dual import Lagrangian
from market_engine.clearing.pricing.linear_program import linear_optimum
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.resources.steps import joined, steps_at
from market_engine.market.errors import ClearingError

_MOST_ITERATIONS = 60
_CLOSE_ENOUGH = 5e-3


def merit_order_duals(lagrangian: Lagrangian) -> Floats:
    """Guess one price for each period, ignoring the network and minimum times."""
    day, steps = lagrangian.day, lagrangian.steps
    periods, constraints = day.periods, day.constraints
    steps = steps.take(day.commodities.is_power(steps.cell))
    needed_mw = lagrangian.demand_mw[day.commodities.energy][day.commodities.is_electric].sum(
        axis=0
    ) - totals(steps.cell % periods, steps.low_mw, periods)
    if day.commodities.products and day.commodities.products[0].shares_ramp:
        reserves = constraints.first_rows[
            ~(constraints.is_equality | constraints.spans_periods)[constraints.first_rows]
        ]
        needed_mw += totals(constraints.period[reserves], constraints.rhs_mw[reserves], periods)
    offered = [(steps.cell % periods, steps.price, steps.high_mw - steps.low_mw)]
    for group in lagrangian.groups:
        forced_mw, free_mw, prices = group.resource.merit_order()
        needed_mw -= forced_mw.sum(axis=0)
        offered.append((np.tile(np.arange(periods), len(prices)), prices.ravel(), free_mw.ravel()))
    period, price, width_mw = map(np.concatenate, zip(*offered, strict=True))

    # Bisection on the offered prices, in all periods at once.
    candidates = distinct(price[width_mw > 0]) if (width_mw > 0).any() else np.ones(1)
    candidates = np.clip(candidates, day.case.lowest_price, day.case.price_cap)
    low, high = np.zeros(periods, dtype=int), np.full(periods, len(candidates) - 1)
    while (low < high).any():
        middle = (low + high) // 2
        supply_mw = totals(period, width_mw * (price <= candidates[middle][period]), periods)
        supply_mw += sum(curve.net_mw(candidates[middle]) for curve in lagrangian.curves)
        enough = supply_mw >= needed_mw
        low, high = np.where(enough, low, np.minimum(middle + 1, high)), np.where(enough, middle, high)
    # A price that is tiny beside the dearest offer would make the price scale ill-conditioned.
    guess = candidates[low] * (np.abs(candidates[low]) > 1e-6 * np.abs(candidates).max())
    return guess[constraints.period] * constraints.is_equality


def locational_duals(lagrangian: Lagrangian, duals: Floats, scale: float) -> Floats:
    """Guess duals from the merit order on the network. This finds most of the limits that will bind."""
    day, steps, demand_mw = lagrangian.day, [lagrangian.steps], lagrangian.demand_mw.copy()
    for group in lagrangian.groups:
        forced_mw, free_mw, prices = group.resource.merit_order()
        buses = group.resource.commodities[: len(prices), 0]
        offered = steps_at(buses, day.periods, 0.0, free_mw, prices)
        steps.append(offered.take(offered.high_mw > 0))
        np.subtract.at(demand_mw, buses, forced_mw)
    # Nobody offers reserve here, so going without is free.
    limits = lagrangian.price_limits.copy()
    limits[1, day.commodities.shortfalls] = 0.0
    simple = replace(lagrangian, groups=[], steps=joined(steps), demand_mw=demand_mw, price_limits=limits)
    if lagrangian.has_linear_parts:
        groups = [lagrangian.groups[number] for number, _ in lagrangian.linear]
        with suppress(ClearingError):
            return linear_optimum(replace(simple, groups=groups, curves=[]), scale).at.duals
        return duals
    master = Master(simple, simple.evaluate(duals), scale)
    loop = ColumnGeneration(master, patience=3)
    for number in range(_MOST_ITERATIONS):
        day.deadline.poll()
        is_close = loop.solution.gain <= _CLOSE_ENOUGH * simple.size_of(master.centre)
        if loop.is_closed or (is_close and number > 2) or day.deadline.passed(GRACE_S):
            break
        loop.advance()
    return master.centre.duals


def price_scale(duals: Floats) -> float:
    """A typical price, as a power of two so that scaling by it loses nothing. The median ignores spikes."""
    prices = np.sort(np.abs(duals[duals != 0]))
    return float(2.0 ** np.round(np.log2(prices[len(prices) // 2]))) if len(prices) else 1.0
