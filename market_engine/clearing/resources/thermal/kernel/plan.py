"""The output, reserve, cost and state that go with an on/off pattern."""

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import COST, IS_ON, LEVEL, MW, PHASE
from market_engine.clearing.resources.thermal.kernel.arrival import advance, lowest, room_mw
from market_engine.clearing.resources.thermal.layout import (
    AT_MIN,
    BEST_MW,
    COLD_AFTER,
    FIRST_STEP,
    INITIAL_MW,
    INITIALLY_OFF_FOR,
    INITIALLY_ON,
    MEMORYLESS,
    MIN_MW,
    MIN_UP,
    RAMP_DOWN,
    RAMP_UP,
    RAMPS,
    START_RAMP,
    STEPS,
    STOP_LIMIT_BINDS,
)
from market_engine.clearing.solver.compiling import compiled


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
) -> bool:
    """Put in LEVEL the best output above minimum for the run from `begin` up to `end`, if there is any."""
    periods = len(energy)
    curve, scratch = curves[0], curves[periods + 1]
    carried_on = begin == 0 and unit[INITIALLY_ON] > 0
    curve[0, 0], curve[1, 0] = unit[INITIAL_MW] if carried_on else 0.0, 0.0
    size = 1
    for t in range(begin, end):
        starts, stops = t == begin and not carried_on, t == end - 1 and end < periods
        size, table[BEST_MW, t] = advance(
            curve, size, curve, scratch, day[t], steps, energy[t], reserve[t], starts, stops, unit[RAMPS] > 0
        )
        if size == 0:
            return False
    trace_back(begin, end, curve[0, lowest(curve, size)], day, plan, table)
    return True


@compiled
def trace_back(begin: int, end: int, mw: float, day: Floats, plan: Floats, table: Floats) -> None:
    """Fill a run's LEVEL from its last, `mw`, keeping as near to each BEST_MW as the ramps allow."""
    for t in range(end - 1, begin - 1, -1):
        plan[LEVEL, t] = mw
        mw = min(max(table[BEST_MW, t], mw - day[t, 0, RAMP_UP]), mw + day[t, 0, RAMP_DOWN])


@compiled
def headroom_mw(t: int, unit: Floats, period: Floats, plan: Floats, within_ramp: bool) -> float:
    """What a unit that is on could add to its output."""
    starts = (plan[IS_ON, t - 1] if t else unit[INITIALLY_ON]) == 0
    top_mw = room_mw(period, starts, t + 1 < plan.shape[1] and plan[IS_ON, t + 1] == 0)
    if within_ramp:
        before_mw = plan[LEVEL, t - 1] if t else unit[INITIAL_MW]
        top_mw = min(top_mw, period[START_RAMP] if starts else before_mw + period[RAMP_UP])
    return max(top_mw - plan[LEVEL, t], 0.0)


@compiled
def add_output(unit: Floats, day: Floats, steps: Floats, plan: Floats) -> None:
    """Turn LEVEL into output and its cost. It stays a state only where ramps remember it."""
    for t in range(plan.shape[1]):
        if plan[IS_ON, t] == 0:
            continue
        period, left_mw = day[t, 0], plan[LEVEL, t]
        plan[MW, t] = period[MIN_MW] + left_mw
        plan[LEVEL, t] *= unit[RAMPS]
        plan[COST, t] += period[AT_MIN]
        for step in range(int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS])):
            taken_mw = min(left_mw, steps[step, 0])
            plan[COST, t] += taken_mw * steps[step, 1]
            left_mw -= taken_mw


@compiled
def add_starts_and_phases(unit: Floats, tiers: Ints, start_costs: Floats, plan: Floats) -> None:
    """Add start costs, and set PHASE: the periods on (positive) or off (negative), as far as they matter."""
    periods = plan.shape[1]
    was_on, untouched = unit[INITIALLY_ON] > 0, True
    age = int(unit[MIN_UP] if was_on else unit[INITIALLY_OFF_FOR])
    for t in range(periods):
        is_on = plan[IS_ON, t] > 0
        if is_on != was_on:
            if is_on:
                plan[COST, t] += start_costs[tiers[1, t] if untouched else tiers[0, age], t]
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
