"""Arrival curves. Their first two rows are the MW of each point, and the cost of arriving there."""

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.resources.thermal.layout import (
    AT_MIN,
    FIRST_STEP,
    MIN_MW,
    RAMP_DOWN,
    RAMP_UP,
    SLACK_MW,
    SPAN_MW,
    START_RAMP,
    START_ROOM,
    STEPS,
    STOP_RAMP,
    STOP_ROOM,
    TINY_MW,
)
from market_engine.clearing.solver.compiling import compiled


@compiled
def _at(position: int) -> np.uint64:
    """A position as an unsigned index, which numba need not test for counting from the end."""
    return np.uint64(position)


@compiled
def _ramp(
    source: Floats, size: int, to: Floats, up_mw: float, down_mw: float, cap_mw: float, reserve_price: float
) -> tuple[int, float]:
    """Carry a curve into the next period. Returns its size and the best output to have come from.

    Reserve is what is left below both `cap_mw` and the last output plus the ramp, so its revenue
    splits into a part on the last output, added here, and one on the new, added with the period's cost.
    """
    from_mw, from_cost, to_mw, to_cost = source[0], source[1], to[0], to[1]
    kink_mw = cap_mw - up_mw if reserve_price > 0 else np.inf
    count, i, best, best_mw, least = 0, 0, 0, from_mw[0], np.inf
    while i < size:
        mw, cost = from_mw[_at(i)], from_cost[_at(i)]
        if kink_mw < mw - TINY_MW and i > 0 and from_mw[i - 1] + TINY_MW < kink_mw:
            cost += (kink_mw - mw) / (from_mw[i - 1] - mw) * (from_cost[i - 1] - cost)
            mw, kink_mw = kink_mw, np.inf
        else:
            i += 1
        cost -= reserve_price * min(cap_mw, mw + up_mw)
        if cost < least:
            best, best_mw, least = count, mw, cost
        to_mw[_at(count)], to_cost[_at(count)] = mw, cost
        count += 1
    for i in range(count, best, -1):
        to_mw[_at(i)], to_cost[_at(i)] = to_mw[_at(i - 1)] + up_mw, to_cost[_at(i - 1)]
    for i in range(best + 1):
        to_mw[i] -= down_mw
    return count + 1, best_mw


@compiled
def lowest(curve: Floats, size: int) -> int:
    best, least = 0, curve[1, 0]
    for i in range(1, size):
        if curve[1, i] < least:
            best, least = i, curve[1, i]
    return best


@compiled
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
    from_mw, from_cost, to_mw, to_cost = source[0], source[1], to[0], to[1]
    mw = max(from_mw[0], 0.0)
    top_mw = min(top_mw, from_mw[size - 1])
    if mw > top_mw + SLACK_MW:
        return 0
    top_mw = max(top_mw, 0.0)
    mw = min(mw, top_mw)
    margin = price - reserve_price
    step, last_step = int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS]) - 1
    step_from_mw, step_from_cost = 0.0, period[AT_MIN] - price * period[MIN_MW]
    i, count = 0, 0
    while True:
        while i < size - 2 and from_mw[i + 1] <= mw + TINY_MW:
            i += 1
        while step < last_step and step_from_mw + steps[step, 0] <= mw + TINY_MW:
            step_from_cost += steps[step, 0] * (steps[step, 1] - margin)
            step_from_mw += steps[step, 0]
            step += 1
        cost, slope = from_cost[i], steps[step, 1] - margin
        width_mw = from_mw[i + 1] - from_mw[i]
        if width_mw > 0:
            cost += (mw - from_mw[i]) / width_mw * (from_cost[i + 1] - cost)
        to_mw[count], to_cost[count] = mw, cost + step_from_cost + (mw - step_from_mw) * slope
        count += 1
        if mw >= top_mw:
            return count
        end_mw = step_from_mw + steps[step, 0]
        end_mw = end_mw if step < last_step and end_mw < top_mw - TINY_MW else top_mw
        # The curve's own points within the step need no interpolation.
        while i < size - 2 and from_mw[_at(i + 1)] < end_mw - TINY_MW:
            i += 1
            if from_mw[_at(i)] > mw + TINY_MW:
                to_mw[_at(count)] = mw = from_mw[_at(i)]
                to_cost[_at(count)] = from_cost[_at(i)] + step_from_cost + (mw - step_from_mw) * slope
                count += 1
        mw = end_mw


@compiled
def _best_point(
    to: Floats, cost: float, top_mw: float, period: Floats, steps: Floats, price: float, reserve_price: float
) -> None:
    """Add the period's least net cost to `cost`. With no ramps, the rest of the curve never matters."""
    mw, margin = 0.0, price - reserve_price
    cost += period[AT_MIN] - price * period[MIN_MW] - reserve_price * top_mw
    for step in range(int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS])):
        if steps[step, 1] >= margin:
            break
        width_mw = min(steps[step, 0], top_mw - mw)
        mw, cost = mw + width_mw, cost + width_mw * (steps[step, 1] - margin)
    to[0, 0], to[1, 0] = mw, cost


@compiled
def room_mw(period: Floats, starts: bool, stops: bool) -> float:
    """The most that output above minimum and reserve may sum to."""
    cap_mw = period[SPAN_MW]
    if starts:
        cap_mw = min(cap_mw, period[START_ROOM])
    if stops:
        cap_mw = min(cap_mw, period[STOP_ROOM])
    return cap_mw


@compiled
def advance(
    source: Floats,
    size: int,
    to: Floats,
    scratch: Floats,
    variants: Floats,
    steps: Floats,
    price: float,
    reserve_price: float,
    starts: bool,
    stops: bool,
    ramps: bool,
) -> tuple[int, float]:
    """Advance an arrival curve by a period that may start a run, end it, or both. `to` may be `source`."""
    period = variants[starts + 2 * stops if len(variants) > 1 else 0]
    cap_mw = room_mw(period, starts, stops)
    if cap_mw < -SLACK_MW:
        return 0, 0.0
    cap_mw = max(cap_mw, 0.0)
    if not ramps:
        from_mw = source[0, 0]
        _best_point(to, source[1, 0], cap_mw, period, steps, price, reserve_price)
        return 1, from_mw
    up_mw, down_mw = (period[START_RAMP], 0.0) if starts else (period[RAMP_UP], period[RAMP_DOWN])
    top_mw = min(cap_mw, period[STOP_RAMP]) if stops else cap_mw
    # Outputs too high to ramp down from do not matter, and before a stop most are.
    while size > 1 and source[0, size - 2] > top_mw + down_mw + SLACK_MW:
        size -= 1
    size, from_mw = _ramp(source, size, scratch, up_mw, down_mw, cap_mw, reserve_price)
    return _add_period(scratch, size, to, top_mw, period, steps, price, reserve_price), from_mw


@compiled
def same_shape(one: Floats, other: Floats, size: int) -> bool:
    for i in range(size):
        if abs(one[0, i] - other[0, i]) > TINY_MW:
            return False
        apart = (one[1, i] - one[1, 0]) - (other[1, i] - other[1, 0])
        if abs(apart) > 1e-13 * (abs(one[1, i]) + abs(other[1, i]) + abs(one[1, 0])):
            return False
    return True


@compiled
def lies_below(low: Floats, low_size: int, high: Floats, high_size: int, shift: float) -> bool:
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
