"""A thermal unit's best answer to prices, exactly, by dynamic programming compiled with numba.

For each possible start, the cost of arriving at each output above minimum is carried forward as a
convex piecewise-linear *arrival curve*. That values every run from a start to a stop, and a shortest
path over runs and rests settles minimum times and start costs. Ramps soon wash out where a run began,
so curves that have come to differ only by a constant are carried as one; and a start that is
nowhere cheaper than an earlier one is dropped.

Nothing here may allocate or raise, so that the machine code can be loaded without numba.
"""

from typing import Any

import numpy as np
from numba import carray, cfunc, njit, types

from market_engine.clearing.model.arrays import Floats, Ints
from market_engine.clearing.model.plans import COST, IS_ON, LEVEL, MW, PHASE, RESERVE_MW, UNIT_FIELDS
from market_engine.clearing.responders.layout import (
    AT_MIN,
    COLD_AFTER,
    DAY_FIGURES,
    FIRST_STEP,
    INITIAL_MW,
    INITIALLY_OFF_FOR,
    INITIALLY_ON,
    LINK_ROWS,
    MAX_MW,
    MEMORYLESS,
    MIN_DOWN,
    MIN_MW,
    MIN_UP,
    OFFERS_RESERVE,
    RAMP_DOWN,
    RAMP_UP,
    RAMPS,
    START_LIMIT,
    STEPS,
    STOP_LIMIT,
    STOP_LIMIT_BINDS,
    TABLE_ROWS,
    UNIT_FIGURES,
)

_compiled = njit(_nrt=False, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)

_TINY_MW = 1e-9
_SLACK_MW = 1e-7
_OFF, _ON = 0, 1

# An arrival curve is [2, points]: row 0 the MW of each point, row 1 the cost there.
# A start is numbered by its period + 1; start 0 is a run that began before the day.
_ENTRY, _STOPPED, _OFFSET, _LEAST_OFFSET, _LOWEST, _BEST_MW, _STOP_COST = range(TABLE_ROWS)
_SLOT, _SIZE, _CAME_FROM, _RAN_FROM, _LIVE = range(LINK_ROWS)


@_compiled
def _ramp(
    source: Floats, size: int, to: Floats, unit: Floats, cap_mw: float, reserve_price: float
) -> tuple[int, float]:
    """Carry a curve into the next period. Returns its size and the best output to have come from.

    Reserve is what is left below both `cap_mw` and the last output plus the ramp, so its revenue
    splits into a part on the last output, added here, and one on the new, added with the period's cost.
    """
    up_mw, down_mw = unit[RAMP_UP], unit[RAMP_DOWN]
    kink_mw = cap_mw - up_mw
    count = 0
    for i in range(size):
        mw = source[0, i]
        if reserve_price > 0 and i > 0 and source[0, i - 1] + _TINY_MW < kink_mw < mw - _TINY_MW:
            share = (kink_mw - source[0, i - 1]) / (mw - source[0, i - 1])
            to[0, count] = kink_mw
            to[1, count] = (
                source[1, i - 1] + share * (source[1, i] - source[1, i - 1]) - reserve_price * cap_mw
            )
            count += 1
        to[0, count] = mw
        to[1, count] = source[1, i] - reserve_price * min(cap_mw, mw + up_mw)
        count += 1
    best = _lowest(to, count)
    best_mw = to[0, best]
    for i in range(count - 1, best - 1, -1):
        to[0, i + 1] = to[0, i] + up_mw
        to[1, i + 1] = to[1, i]
    for i in range(best + 1):
        to[0, i] -= down_mw
    return count + 1, best_mw


@_compiled
def _lowest(curve: Floats, size: int) -> int:
    best = 0
    for i in range(1, size):
        if curve[1, i] < curve[1, best]:
            best = i
    return best


@_compiled
def _add_period(
    source: Floats,
    size: int,
    to: Floats,
    top_mw: float,
    period: Floats,
    steps: Floats,
    price: float,
    reserve_price: float,
) -> int:
    """Cut a curve to outputs up to `top_mw` and add the period's net cost.

    Size 0: no output can be reached.
    """
    mw = max(source[0, 0], 0.0)
    if mw > top_mw + _SLACK_MW:
        return 0
    top_mw = min(top_mw, source[0, size - 1])
    mw = min(mw, top_mw)
    margin = price - reserve_price
    step, last_step = int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS]) - 1
    step_from_mw, step_from_cost = 0.0, period[AT_MIN] - price * period[MIN_MW]
    i, count = 0, 0
    while True:
        while i < size - 2 and source[0, i + 1] <= mw + _TINY_MW:
            i += 1
        while step < last_step and step_from_mw + steps[step, 0] <= mw + _TINY_MW:
            step_from_cost += steps[step, 0] * (steps[step, 1] - margin)
            step_from_mw += steps[step, 0]
            step += 1
        cost = source[1, i]
        width_mw = source[0, i + 1] - source[0, i]
        if width_mw > 0:
            cost += (mw - source[0, i]) / width_mw * (source[1, i + 1] - cost)
        to[0, count] = mw
        to[1, count] = cost + step_from_cost + (mw - step_from_mw) * (steps[step, 1] - margin)
        count += 1
        if mw >= top_mw:
            return count
        mw = top_mw
        if i < size - 2 and source[0, i + 1] < top_mw - _TINY_MW:
            mw = source[0, i + 1]
        if step < last_step and step_from_mw + steps[step, 0] < min(mw, top_mw - _TINY_MW):
            mw = step_from_mw + steps[step, 0]


@_compiled
def _cap_mw(unit: Floats, period: Floats, starts: bool, stops: bool) -> float:
    """The most that output above minimum and reserve may sum to."""
    cap_mw = period[MAX_MW]
    if starts:
        cap_mw = min(cap_mw, unit[START_LIMIT])
    if stops:
        cap_mw = min(cap_mw, unit[STOP_LIMIT])
    return cap_mw - period[MIN_MW]


@_compiled
def _advance(
    source: Floats,
    size: int,
    to: Floats,
    scratch: Floats,
    unit: Floats,
    period: Floats,
    steps: Floats,
    price: float,
    reserve_price: float,
    starts: bool,
    stops: bool,
) -> tuple[int, float]:
    """One period on, which may be a run's first, its last or both. `to` may be `source`."""
    cap_mw = _cap_mw(unit, period, starts, stops)
    if cap_mw < -_SLACK_MW:
        return 0, 0.0
    cap_mw = max(cap_mw, 0.0)
    size, from_mw = _ramp(source, size, scratch, unit, cap_mw, reserve_price)
    top_mw = min(cap_mw, unit[RAMP_DOWN]) if stops else cap_mw
    return _add_period(scratch, size, to, top_mw, period, steps, price, reserve_price), from_mw


@_compiled
def _same_shape(one: Floats, other: Floats, size: int) -> bool:
    for i in range(size):
        if abs(one[0, i] - other[0, i]) > _TINY_MW:
            return False
        apart = (one[1, i] - one[1, 0]) - (other[1, i] - other[1, 0])
        if abs(apart) > 1e-13 * (abs(one[1, i]) + abs(other[1, i]) + abs(one[1, 0])):
            return False
    return True


@_compiled
def _never_pays(
    unit: Floats, day: Floats, status: Ints, steps: Floats, energy: Floats, reserve: Floats, start_cost: float
) -> bool:
    """Whether a unit that is off could not earn a start even if it had no ramps and no minimum times."""
    if unit[INITIALLY_ON]:
        return False
    run_profit = 0.0
    for t in range(len(energy)):
        if status[t] == _ON:
            return False
        period = day[t]
        reserve_price = reserve[t] * unit[OFFERS_RESERVE]
        profit = energy[t] * period[MIN_MW] - period[AT_MIN]
        for step in range(int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS])):
            profit += steps[step, 0] * max(energy[t] - steps[step, 1], reserve_price)
        run_profit = max(run_profit + profit, 0.0)
        if run_profit > start_cost:
            return False
    return True


@_compiled
def _best_entry(
    t: int, unit: Floats, start_costs: Floats, last_forced_on: int, table: Floats, links: Ints
) -> None:
    """The cheapest way to be off before period `t` and start in it. `_STOPPED[s]`: off from period `s` on."""
    best, came_from = np.inf, -1
    if not unit[INITIALLY_ON] and last_forced_on < 0:
        best = start_costs[1, t]
    for stop in range(last_forced_on + 1, t - int(unit[MIN_DOWN]) + 1):
        cost = table[_STOPPED, stop] + start_costs[0, t - stop]
        if cost < best:
            best, came_from = cost, stop
    table[_ENTRY, t + 1] = best
    links[_CAME_FROM, t + 1] = came_from


@_compiled
def _lies_below(low: Floats, low_size: int, high: Floats, high_size: int, shift: float) -> bool:
    """Whether `low` plus `shift` reaches every output of `high` at no more cost. Both are convex."""
    if low_size == 0 or high[0, 0] < low[0, 0] or high[0, high_size - 1] > low[0, low_size - 1]:
        return False
    i = 0
    for k in range(high_size):
        while i < low_size - 2 and low[0, i + 1] < high[0, k]:
            i += 1
        cost = low[1, i]
        if high[0, k] > low[0, i]:
            cost += (high[0, k] - low[0, i]) / (low[0, i + 1] - low[0, i]) * (low[1, i + 1] - cost)
        if cost + shift > high[1, k]:
            return False
    return True


@_compiled
def _drop_beaten(curves: Floats, live: int, first: int, last: int, table: Floats, links: Ints) -> None:
    """End starts that reach no output, and those beaten by the earliest, which is as free to stop."""
    oldest = links[_LIVE, 0]
    for k in range(live):
        slot = links[_LIVE, k]
        if k and links[_SIZE, slot]:
            shift = table[_LEAST_OFFSET, oldest] - table[_LEAST_OFFSET, slot]
            if _lies_below(curves[oldest], links[_SIZE, oldest], curves[slot], links[_SIZE, slot], shift):
                links[_SIZE, slot] = 0
        if links[_SIZE, slot] == 0:
            for start in range(max(first, slot), last + 1):
                if links[_SLOT, start] == slot:
                    links[_SLOT, start] = -1


@_compiled
def _merge_alike(curves: Floats, live: int, first: int, last: int, table: Floats, links: Ints) -> int:
    """Drop curves that have ended, and carry neighbours of one shape as one."""
    kept = 0
    for k in range(live):
        slot = links[_LIVE, k]
        size = links[_SIZE, slot]
        if size == 0:
            continue
        older = links[_LIVE, kept - 1] if kept else -1
        if kept and links[_SIZE, older] == size and _same_shape(curves[older], curves[slot], size):
            shift = curves[slot, 1, 0] - curves[older, 1, 0]
            table[_LEAST_OFFSET, older] = min(table[_LEAST_OFFSET, older], table[_LEAST_OFFSET, slot] + shift)
            for start in range(max(first, slot), last + 1):
                if links[_SLOT, start] == slot:
                    links[_SLOT, start] = older
                    table[_OFFSET, start] += shift
        else:
            links[_LIVE, kept] = slot
            kept += 1
    return kept


@_compiled
def _best_run(first: int, last: int, field: int, table: Floats, links: Ints) -> tuple[float, int]:
    best, best_start = np.inf, -1
    for start in range(first, last + 1):
        if links[_SLOT, start] >= 0:
            cost = table[_OFFSET, start] + table[field, links[_SLOT, start]]
            if cost < best:
                best, best_start = cost, start
    return best, best_start


@_compiled
def _commit(
    unit: Floats,
    day: Floats,
    status: Ints,
    start_costs: Floats,
    steps: Floats,
    energy: Floats,
    reserve: Floats,
    on: Floats,
    curves: Floats,
    table: Floats,
    links: Ints,
) -> bool:
    """Fill `on` with the best pattern. False if the unit's limits allow none."""
    periods, min_up = len(energy), int(unit[MIN_UP])
    scratch, ending = curves[periods + 1], curves[periods + 2]
    live, first, last_forced_on = 0, 0, -1
    links[_SLOT, 0], table[_STOPPED, 0] = -1, np.inf
    if unit[INITIALLY_ON]:
        curves[0, 0, 0], curves[0, 1, 0] = unit[INITIAL_MW], 0.0
        links[_SLOT, 0], links[_SIZE, 0], links[_LIVE, 0], links[_RAN_FROM, 0] = 0, 1, 0, -1
        table[_OFFSET, 0] = table[_LEAST_OFFSET, 0] = table[_STOPPED, 0] = 0.0
        live = 1

    for t in range(periods):
        new = t + 1
        links[_SLOT, new], table[_STOPPED, new] = -1, np.inf
        if status[t] == _OFF:
            live, first = 0, new
            continue
        _best_entry(t, unit, start_costs, last_forced_on, table, links)
        if status[t] == _ON:
            last_forced_on = t
        if table[_ENTRY, new] < np.inf:
            curves[new, 0, 0], curves[new, 1, 0] = 0.0, 0.0
            links[_SLOT, new], links[_SIZE, new], links[_LIVE, live] = new, 1, new
            table[_OFFSET, new] = table[_LEAST_OFFSET, new] = table[_ENTRY, new]
            live += 1
        price, reserve_price = energy[t], reserve[t] * unit[OFFERS_RESERVE]
        may_stop = new < periods and status[new] != _ON
        last_mature = max(new - min_up + 1, 0)
        stopping_binds = unit[STOP_LIMIT_BINDS] or unit[RAMPS]
        for k in range(live):
            slot = links[_LIVE, k]
            curve, size, starts = curves[slot], links[_SIZE, slot], slot == new
            if may_stop and stopping_binds and slot <= last_mature:
                count, _ = _advance(
                    curve, size, ending, scratch, unit, day[t], steps, price, reserve_price, starts, True
                )
                table[_STOP_COST, slot] = ending[1, _lowest(ending, count)] if count else np.inf
            size, _ = _advance(
                curve, size, curve, scratch, unit, day[t], steps, price, reserve_price, starts, False
            )
            links[_SIZE, slot] = size
            table[_LOWEST, slot] = curve[1, _lowest(curve, size)] if size else np.inf
            if size == 0:
                table[_STOP_COST, slot] = np.inf
        if may_stop:
            field = _STOP_COST if stopping_binds else _LOWEST
            table[_STOPPED, new], links[_RAN_FROM, new] = _best_run(first, last_mature, field, table, links)
        _drop_beaten(curves, live, first, new, table, links)
        live = _merge_alike(curves, live, first, new, table, links)

    # Ties go to staying off, then to the earliest stop.
    best, end, start = np.inf, 0, -1
    if not unit[INITIALLY_ON] and last_forced_on < 0:
        best = 0.0
    for stop in range(last_forced_on + 1, periods):
        if table[_STOPPED, stop] < best:
            best, end, start = table[_STOPPED, stop], stop, links[_RAN_FROM, stop]
    cost, last_start = _best_run(first, periods, _LOWEST, table, links)
    if cost < best:
        best, end, start = cost, periods, last_start
    while start >= 0:
        for t in range(max(start - 1, 0), end):
            on[t] = 1.0
        end = links[_CAME_FROM, start] if start else -1
        start = links[_RAN_FROM, end] if end >= 0 else -1
    return best < np.inf


@_compiled
def _dispatch(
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
        size, table[_BEST_MW, t] = _advance(
            curve, size, curve, scratch, unit, day[t], steps, energy[t], reserve_price, starts, stops
        )
    mw = curve[0, _lowest(curve, size)]
    for t in range(end - 1, begin - 1, -1):
        period = day[t]
        before_mw = table[_BEST_MW, t]
        if t > begin:
            before_mw = min(max(before_mw, mw - unit[RAMP_UP]), mw + unit[RAMP_DOWN])
        cap_mw = _cap_mw(unit, period, t == begin and not carried_on, t == end - 1 and end < periods)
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


@_compiled
def _add_starts_and_phases(unit: Floats, start_costs: Floats, plan: Floats) -> None:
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


@_compiled
def _best_responses(
    members: Ints,
    units: Floats,
    days: Floats,
    status: Ints,
    start_costs: Floats,
    steps: Floats,
    nodes: Ints,
    prices: Floats,
    plans: Floats,
    curves: Floats,
    table: Floats,
    links: Ints,
) -> None:
    """Write the best plan of each of `members` into `plans`, which comes zeroed. No plan costs infinity."""
    periods = prices.shape[1]
    for m in members:
        unit, day, plan = units[m], days[m], plans[m]
        energy, reserve = prices[nodes[m, 0]], prices[nodes[m, 1]]
        cheapest_start = np.inf
        for t in range(periods):
            cheapest_start = min(cheapest_start, start_costs[m, 0, t], start_costs[m, 1, t])
        if not _never_pays(unit, day, status[m], steps, energy, reserve, cheapest_start) and not _commit(
            unit, day, status[m], start_costs[m], steps, energy, reserve, plan[IS_ON], curves, table, links
        ):
            plan[COST, 0] = np.inf
            continue
        begin = 0
        for t in range(periods + 1):
            if t == periods or plan[IS_ON, t] == 0:
                if begin < t:
                    _dispatch(begin, t, unit, day, steps, energy, reserve, plan, curves, table)
                begin = t + 1
        _add_starts_and_phases(unit, start_costs[m], plan)


def _entry(
    sizes: Any,
    members: Any,
    units: Any,
    days: Any,
    status: Any,
    start_costs: Any,
    steps: Any,
    nodes: Any,
    prices: Any,
    plans: Any,
    curves: Any,
    table: Any,
    links: Any,
) -> None:
    asked, fleet, periods, step_count, node_count, points = (
        sizes[0],
        sizes[1],
        sizes[2],
        sizes[3],
        sizes[4],
        sizes[5],
    )
    _best_responses(
        carray(members, (asked,)),
        carray(units, (fleet, UNIT_FIGURES)),
        carray(days, (fleet, periods, DAY_FIGURES)),
        carray(status, (fleet, periods)),
        carray(start_costs, (fleet, 2, periods)),
        carray(steps, (step_count, 2)),
        carray(nodes, (fleet, 2)),
        carray(prices, (node_count, periods)),
        carray(plans, (fleet, UNIT_FIELDS, periods)),
        carray(curves, (periods + 3, 2, points)),
        carray(table, (TABLE_ROWS, periods + 1)),
        carray(links, (LINK_ROWS, periods + 1)),
    )


def compile_entry() -> Any:
    """`_best_responses` as a C function that takes its arrays' sizes, and then a pointer to each."""
    whole, real, small = (types.CPointer(kind) for kind in (types.int64, types.float64, types.int8))
    signature = types.void(whole, whole, real, real, small, real, real, whole, real, real, real, real, whole)
    return cfunc(signature, error_model="numpy")(_entry)
