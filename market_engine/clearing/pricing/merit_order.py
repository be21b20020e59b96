"""A first guess at prices: the full-load cost of the unit that just meets demand."""

import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.model.thermal import OFF, ON
from market_engine.clearing.pricing.posting import Responders
from market_engine.clearing.responders.fleet import Fleet
from market_engine.clearing.responders.layout import (
    AT_MIN,
    FIRST_STEP,
    INITIAL_MW,
    INITIALLY_ON,
    MAX_MW,
    MIN_MW,
    RAMP_UP,
    START_LIMIT,
    STEPS,
    Layout,
)

_TYPICAL_RUN_H = 12


def merit_order_duals(responders: Responders) -> Floats:
    """One price for each period, as if there were no network and no minimum times."""
    day, fleet = responders.day, responders.groups[0]
    grid, periods, count = day.grid, day.periods, fleet.count
    layout = fleet.layout if isinstance(fleet, Fleet) else Layout(responders.thermals, periods)
    step_costs = np.concatenate([[0.0], np.cumsum(layout.steps.prod(axis=1))])
    first = layout.days[:, :, FIRST_STEP].astype(int)
    above_min_cost = step_costs[first + layout.days[:, :, STEPS].astype(int)] - step_costs[first]
    run = min(periods, _TYPICAL_RUN_H / day.case.period_h)
    start_share = layout.start_costs[:, 1] * (1 - layout.units[:, [INITIALLY_ON]]) / run
    forced_mw = layout.days[:, :, MIN_MW] * (layout.status == ON)
    free_mw = layout.days[:, :, MAX_MW] * (layout.status != OFF) - forced_mw
    free_cost = above_min_cost + (layout.days[:, :, AT_MIN] + start_share) * (layout.status != ON)
    unit_price = free_cost / np.maximum(free_mw, 1e-9)
    free_mw = np.minimum(free_mw, _reachable_mw(layout) - forced_mw)

    blocks = responders.blocks.take(responders.blocks.cell < grid.reserve_node * periods)
    period = np.concatenate([np.tile(np.arange(periods), len(count)), blocks.cell % periods])
    price = np.concatenate([unit_price.ravel(), blocks.price])
    width_mw = np.concatenate([(free_mw * count[:, None]).ravel(), blocks.high_mw - blocks.low_mw])
    needed_mw = responders.demand_mw[: grid.reserve_node + 1].sum(axis=0) - (forced_mw * count[:, None]).sum(
        axis=0
    )
    needed_mw -= np.bincount(blocks.cell % periods, blocks.low_mw, periods)

    # Bisection on the offered prices, in all periods at once.
    candidates = np.unique(price[width_mw > 0]) if width_mw.any() else np.ones(1)
    candidates = np.clip(candidates, day.case.lowest_price, day.case.price_cap)
    low, high = np.zeros(periods, dtype=int), np.full(periods, len(candidates) - 1)
    while (low < high).any():
        middle = (low + high) // 2
        supply_mw = np.bincount(period, width_mw * (price <= candidates[middle][period]), periods).astype(
            float
        )
        supply_mw += sum(responder.net_mw(candidates[middle]) for responder in responders.smooth)
        enough = supply_mw >= needed_mw
        low, high = np.where(enough, low, np.minimum(middle + 1, high)), np.where(enough, middle, high)
    duals = np.zeros((grid.rows, periods))
    duals[grid.energy_rows] = candidates[low]
    return duals


def _reachable_mw(layout: Layout) -> Floats:
    """How high each unit could have ramped since the day began."""
    units, min_mw = layout.units[:, :, None], layout.days[:, :, MIN_MW]
    climbed_mw = units[:, INITIAL_MW] + np.cumsum(layout.status != OFF, axis=1) * units[:, RAMP_UP]
    first_step_mw = np.clip(units[:, START_LIMIT] - min_mw, 0.0, units[:, RAMP_UP])
    held_at_start_mw = (1 - units[:, INITIALLY_ON]) * (units[:, RAMP_UP] - first_step_mw)
    return min_mw + np.maximum(climbed_mw - held_at_start_mw, 0.0)


def price_scale(duals: Floats) -> float:
    """A typical price, as a power of two so that scaling by it loses nothing. The median ignores spikes."""
    prices = np.sort(np.abs(duals[0][duals[0] != 0]))
    return float(2.0 ** np.round(np.log2(prices[len(prices) // 2]))) if len(prices) else 1.0
