"""The output, reserve, cost and state that go with a pattern."""

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.model.plans import COST, IS_ON, LEVEL, MW, PHASE, RESERVE_MW
from market_engine.clearing.responders.kernel.arrival import advance, headroom_mw, lowest
from market_engine.clearing.responders.kernel.workspace import BEST_MW, compiled
from market_engine.clearing.responders.layout import (
    AT_MIN,
    COLD_AFTER,
    FIRST_STEP,
    INITIAL_MW,
    INITIALLY_OFF_FOR,
    INITIALLY_ON,
    MEMORYLESS,
    MIN_MW,
    MIN_UP,
    OFFERS_RESERVE,
    RAMP_DOWN,
    RAMP_UP,
    RAMPS,
    STEPS,
    STOP_LIMIT_BINDS,
)


@compiled
def dispatch(
    begin: int,
    end: int,
    unit: Floats,
    day: Floats,
    steps: Floats,
    energy: Floats,
    reserve: Floats,
    plan: Floats,
    curves: Floats,
    table: Floats,
) -> None:
    """Fill in the best output and reserve, and their cost, for the run from `begin` up to `end`."""
    periods = len(energy)
    curve, scratch = curves[0], curves[periods + 1]
    carried_on = begin == 0 and unit[INITIALLY_ON] > 0
    curve[0, 0], curve[1, 0] = unit[INITIAL_MW] if carried_on else 0.0, 0.0
    size = 1
    for t in range(begin, end):
        starts, stops = t == begin and not carried_on, t == end - 1 and end < periods
        reserve_price = reserve[t] * unit[OFFERS_RESERVE]
        size, table[BEST_MW, t] = advance(
            curve, size, curve, scratch, unit, day[t], steps, energy[t], reserve_price, starts, stops
        )
    mw = curve[0, lowest(curve, size)]
    for t in range(end - 1, begin - 1, -1):
        period = day[t]
        before_mw = table[BEST_MW, t]
        if t > begin:
            before_mw = min(max(before_mw, mw - unit[RAMP_UP]), mw + unit[RAMP_DOWN])
        cap_mw = headroom_mw(unit, period, t == begin and not carried_on, t == end - 1 and end < periods)
        plan[MW, t] = period[MIN_MW] + mw
        plan[RESERVE_MW, t] = max(min(cap_mw, before_mw + unit[RAMP_UP]) - mw, 0.0) * unit[OFFERS_RESERVE]
        plan[LEVEL, t] = mw * unit[RAMPS]
        cost, left_mw = period[AT_MIN], mw
        for step in range(int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS])):
            taken_mw = min(left_mw, steps[step, 0])
            cost += taken_mw * steps[step, 1]
            left_mw -= taken_mw
        plan[COST, t] = cost
        mw = before_mw


@compiled
def add_starts_and_phases(unit: Floats, start_costs: Floats, plan: Floats) -> None:
    """A phase is the time on (positive) or off (negative), as far as it still matters."""
    periods = plan.shape[1]
    was_on, untouched = unit[INITIALLY_ON] > 0, True
    age = int(unit[MIN_UP] if was_on else unit[INITIALLY_OFF_FOR])
    for t in range(periods):
        is_on = plan[IS_ON, t] > 0
        if is_on != was_on:
            if is_on:
                plan[COST, t] += start_costs[1, t] if untouched else start_costs[0, age]
            was_on, untouched, age = is_on, False, 0
        age += 1
        if unit[MEMORYLESS] or t == periods - 1:
            continue
        if is_on:
            held_for_stop = unit[STOP_LIMIT_BINDS] > 0 and plan[IS_ON, t + 1] == 0
            plan[PHASE, t] = min(age, unit[MIN_UP]) + 0.5 * held_for_stop
        else:
            # Hours before the day need not be whole periods, so such a rest is a phase of its own.
            plan[PHASE, t] = -min(age + 0.5 * untouched, unit[COLD_AFTER])
