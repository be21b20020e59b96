"""Screening: the starts that could pay if a unit had no ramps. Only these need an arrival curve."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import OFF, ON
from market_engine.clearing.resources.thermal.layout import (
    AT_MIN,
    BEST_RUN,
    CUT_SHORT,
    FIRST_STEP,
    MAY_START,
    MIN_MW,
    MIN_UP,
    ON_CHARGE,
    PROFIT_TO_GO,
    RAMP_UP,
    SPAN_MW,
    START_CHARGE,
    START_RAMP,
    START_ROOM,
    STEPS,
)
from market_engine.clearing.solver.compiling import compiled


@compiled
def _most_profit(
    period: Floats, steps: Floats, price: float, reserve_price: float, next_ramp_price: float
) -> tuple[float, float]:
    """An upper bound on one period's profit, and the multiplier that it puts on the upward ramp.

    A slow unit's reserve is held by its ramp, so that limit is priced (Lagrangian relaxation), not dropped.
    """
    up_mw = max(period[RAMP_UP], min(period[START_RAMP], period[START_ROOM]))
    profit, ramp_price = price * period[MIN_MW] - period[AT_MIN], 0.0
    if up_mw < period[SPAN_MW] / 2:
        profit, ramp_price = profit + reserve_price * up_mw, reserve_price
    for step in range(int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS])):
        profit += steps[step, 0] * (max(price - steps[step, 1] + next_ramp_price, reserve_price) - ramp_price)
    return profit, ramp_price


@compiled
def screen_starts(
    unit: Floats,
    day: Floats,
    status: Ints,
    tiers: Ints,
    start_costs: Floats,
    steps: Floats,
    energy: Floats,
    reserve: Floats,
    table: Floats,
    links: Ints,
) -> bool:
    """Fill `MAY_START`, and say whether any period may.

    Leaving out a run saves its start. If another follows, that one may then be colder, and cost more.
    """
    periods, min_up = len(energy), max(int(unit[MIN_UP]), 1)
    for t in range(periods):
        min_up = 1 if day[t, 0, CUT_SHORT] else min_up
    table[PROFIT_TO_GO, periods] = table[BEST_RUN, periods] = 0.0
    is_forced, any_start, ramp_price, colder = False, False, 0.0, 0.0
    for t in range(periods - 1, -1, -1):
        profit, ramp_price = _most_profit(day[t, 0], steps, energy[t], max(reserve[t], 0.0), ramp_price)
        profit -= table[ON_CHARGE, t]
        table[PROFIT_TO_GO, t] = table[PROFIT_TO_GO, t + 1] + profit
        table[BEST_RUN, t] = 0.0 if status[t] == OFF else max(table[BEST_RUN, t + 1] + profit, 0.0)
        mature = min(t + min_up, periods)
        most = table[PROFIT_TO_GO, t] - table[PROFIT_TO_GO, mature] + table[BEST_RUN, mature]
        is_forced = status[t] == ON or (is_forced and status[t] != OFF)
        cheapest, dearest = np.inf, -np.inf
        for tier in range(tiers[0, 0], max(tiers[0, -1], tiers[1, -1]) + 1):
            cheapest, dearest = min(cheapest, start_costs[tier, t]), max(dearest, start_costs[tier, t])
        pays = most > cheapest + table[START_CHARGE, t] - colder
        links[MAY_START, t] = may_start = status[t] != OFF and (is_forced or pays)
        any_start = any_start or may_start
        colder = max(colder, dearest - cheapest) if may_start else colder
    return any_start
