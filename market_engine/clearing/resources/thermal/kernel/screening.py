"""Screening: the starts and stops that simple bounds on profit cannot rule out. Only these need curves."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import OFF, ON
from market_engine.clearing.resources.thermal.layout import (
    AT_MIN,
    BEST_RUN,
    FIRST_STEP,
    INITIAL_MW,
    MAY_START,
    MAY_STOP,
    MIN_MW,
    MOST_GAIN,
    ON_CHARGE,
    PROFIT_TO_GO,
    RAMP_DOWN,
    RAMP_UP,
    SHORTEST_RUN,
    SPAN_MW,
    START_CHARGE,
    START_RAMP,
    START_ROOM,
    STEPS,
    STOP_RAMP,
    STOP_ROOM,
    TINY_MONEY,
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
def _own_tiers(tiers: Ints) -> range:
    return range(tiers[0, 0], max(tiers[0, -1], tiers[1, -1]) + 1)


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
    """Fill `MAY_START` and `MOST_GAIN`, and say whether any period may start.

    Leaving out a run saves its start. If another follows, that one may then be colder, and cost more.
    `MOST_GAIN` bounds what a run gains by going on into a period, against having stopped.
    """
    periods, min_up, own_tiers = len(energy), int(unit[SHORTEST_RUN]), _own_tiers(tiers)
    table[PROFIT_TO_GO, periods] = table[BEST_RUN, periods] = table[MOST_GAIN, periods] = 0.0
    is_forced, ever_forced, any_start, ramp_price, colder = False, False, False, 0.0, 0.0
    for t in range(periods - 1, -1, -1):
        profit, ramp_price = _most_profit(day[t, 0], steps, energy[t], max(reserve[t], 0.0), ramp_price)
        profit -= table[ON_CHARGE, t]
        table[PROFIT_TO_GO, t] = table[PROFIT_TO_GO, t + 1] + profit
        table[BEST_RUN, t] = 0.0 if status[t] == OFF else max(table[BEST_RUN, t + 1] + profit, 0.0)
        mature = min(t + min_up, periods)
        most = table[PROFIT_TO_GO, t] - table[PROFIT_TO_GO, mature] + table[BEST_RUN, mature]
        is_forced = status[t] == ON or (is_forced and status[t] != OFF)
        cheapest, dearest = np.inf, -np.inf
        for tier in own_tiers:
            cheapest, dearest = min(cheapest, start_costs[tier, t]), max(dearest, start_costs[tier, t])
        pays = most > cheapest + table[START_CHARGE, t] - colder
        links[MAY_START, t] = may_start = status[t] != OFF and (is_forced or pays)
        any_start = any_start or may_start
        colder = max(colder, dearest - cheapest) if may_start else colder
        ever_forced = ever_forced or is_forced
        from_level = ramp_price * day[max(t - 1, 0), 0, SPAN_MW]
        table[MOST_GAIN, t] = np.inf if ever_forced else table[BEST_RUN, t] + from_level + colder
    return any_start


@compiled
def _sure_profit(period: Floats, steps: Floats, price: float, reserve_price: float, room_mw: float) -> float:
    """One period's best profit, with output above minimum and reserve together within `room_mw`."""
    profit = price * period[MIN_MW] - period[AT_MIN]
    for step in range(int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS])):
        width_mw = min(steps[step, 0], room_mw)
        profit += width_mw * max(price - steps[step, 1], reserve_price)
        room_mw -= width_mw
    return profit


@compiled
def screen_stops(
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
    """Fill `MAY_STOP`, by the first period off, and say whether any period may. It follows `screen_starts`.

    A unit could run through a rest within one ramp of its minimum, and save the start that ends the rest.
    If that pays wherever the rest ends, the unit does not stop.
    """
    periods, own_tiers = len(energy), _own_tiers(tiers)
    least_gain, any_stop, next_down_mw = 0.0, False, np.inf
    for t in range(periods - 1, -1, -1):
        period, before = day[t, 0], day[max(t - 1, 0), 0]
        room_mw = min(period[RAMP_UP], next_down_mw)
        next_down_mw = period[RAMP_DOWN]
        if status[t] == ON:
            least_gain = np.inf
        elif status[t] == OFF or room_mw < 0 or next_down_mw < 0:
            least_gain = -np.inf
        else:
            least_gain += _sure_profit(period, steps, energy[t], reserve[t], room_mw) - table[ON_CHARGE, t]
        from_mw = min(before[STOP_ROOM], before[STOP_RAMP]) if t else unit[INITIAL_MW]
        stays_on = status[t] == ON or (least_gain > TINY_MONEY and from_mw <= period[RAMP_DOWN])
        links[MAY_STOP, t] = not stays_on
        any_stop = any_stop or not stays_on
        if links[MAY_START, t]:
            for tier in own_tiers:
                least_gain = min(least_gain, start_costs[tier, t] + table[START_CHARGE, t])
            if min(period[START_ROOM], period[START_RAMP]) > period[RAMP_UP]:
                least_gain = -np.inf
    return any_stop
