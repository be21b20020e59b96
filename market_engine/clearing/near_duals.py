"""Starting a day's price loop at the duals of a like day: its own, together with its look-ahead."""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.constraints.flow import FlowLimit
from market_engine.clearing.constraints.pool import ConstraintPool
from market_engine.clearing.pricing.column_generation import ColumnGeneration
from market_engine.clearing.pricing.dual import Lagrangian
from market_engine.clearing.pricing.loop import Pricing, exact_prices, pricing_from, with_ties_broken
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.merit_order import merit_order_duals, price_scale
from market_engine.clearing.pricing.opening import UNIT_PERIODS_WORTH_ROUNDS
from market_engine.clearing.pricing.subgradient import within_limits

_SHARE_OF_RADIUS, _PATIENCE = 0.3, 2


class NearDuals(NamedTuple):
    """Duals by their row's name and period. `flow_limits` are the line, outage, way and period of those."""

    by_name: dict[tuple[str, int], float]
    flow_limits: list[tuple[int, int, int, int]]


def duals_of(pricing: Pricing) -> NearDuals:
    constraints, duals = pricing.lagrangian.day.constraints, pricing.published.duals
    priced = np.flatnonzero(duals).tolist()
    places = (constraints.rows[row][:2] for row in priced)
    return NearDuals(
        {_name(constraints, row): float(duals[row]) for row in priced},
        [(key.line, key.outage, key.way, t) for key, t in places if isinstance(key, FlowLimit)],
    )


def prices_from(near: NearDuals, lagrangian: Lagrangian) -> Pricing:
    """The same as `exact_prices`, but with no opening rounds, where a day is large enough to have any."""
    day, constraints = lagrangian.day, lagrangian.day.constraints
    if lagrangian.is_linear or lagrangian.member_count * day.periods < UNIT_PERIODS_WORTH_ROUNDS:
        return exact_prices(lagrangian)
    scale = price_scale(merit_order_duals(lagrangian))
    constraints.added([(day.flow_limits, day.flow_limits.rows_at(near.flow_limits))])
    duals = np.array([near.by_name.get(_name(constraints, row), 0.0) for row in range(len(constraints))])
    start = lagrangian.evaluate(within_limits(lagrangian, duals))
    master = Master(lagrangian, start, scale, linear_rates=True)
    master.monitor(np.flatnonzero(duals))
    loop = ColumnGeneration(master, _PATIENCE, _SHARE_OF_RADIUS)
    return with_ties_broken(pricing_from(loop, [lagrangian.record(0, start, np.inf)]))


def _name(constraints: ConstraintPool, row: int) -> tuple[str, int]:
    key, period = constraints.rows[row][:2]
    return constraints.source_of[row].name(key), period
