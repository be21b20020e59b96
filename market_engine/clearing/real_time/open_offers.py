"""The offers of the thermal units whose commitment is open, as they stand for one horizon."""

from dataclasses import replace

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.real_time.horizon import Horizon
from market_engine.clearing.resources.plans import ON
from market_engine.clearing.resources.thermal.fleet import ThermalFleet
from market_engine.market.kinds import StartCost, ThermalUnit, UnitState
from market_engine.market.series import collapsed


def rest_of_run_cost(horizon: Horizon, units: Ints) -> Floats:
    """For a start in each interval, the cost at minimum output of its minimum run beyond the horizon."""
    ahead, spent, rows = horizon.ahead, horizon.ahead.cost_at_minimum, units[:, None]
    stop, last = horizon.intervals.stop, spent.shape[1] - 1
    ends = np.maximum(np.arange(horizon.intervals.start, stop) + ahead.min_up[rows], stop)
    cost = spent[rows, np.minimum(ends, last)] - spent[rows, stop]
    return np.maximum(cost + np.maximum(ends - last, 0) * (spent[rows, -1] - spent[rows, -2]), 0.0)


def open_fleet(horizon: Horizon, units: Ints) -> ThermalFleet:
    """These units' offers for the horizon, in their present state."""
    costs = rest_of_run_cost(horizon, units)
    offers = [_open_offer(horizon, number, cost) for number, cost in zip(units.tolist(), costs, strict=True)]
    return ThermalFleet(offers, horizon.day.case, horizon.day.commodities)


def _open_offer(horizon: Horizon, number: int, rest_of_run: Floats) -> ThermalUnit:
    offer: ThermalUnit = horizon.offer(number)
    on, before_mw = bool(horizon.was_on[number]), float(horizon.before_mw[number])
    is_known = not np.isnan(before_mw)
    return replace(
        offer,
        start_costs=tuple(
            replace(tier, cost=collapsed(np.add(tier.cost, rest_of_run).tolist()))
            for tier in offer.start_costs or [StartCost(0.0)]
        ),
        must_run=collapsed((horizon.status[number] == ON).tolist()),
        must_stop=collapsed(horizon.is_out[number].tolist()),
        initial=UnitState(on, float(horizon.hours[number]), before_mw if on and is_known else 0.0, is_known),
        strict_limits=False,
        final_on=None,
    )
