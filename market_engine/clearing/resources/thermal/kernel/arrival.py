"""Arrival curves. Each is [2, points]: the MW of each point, and the cost of arriving there."""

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
def _ramp(
    source: Floats, size: int, to: Floats, up_mw: float, down_mw: float, cap_mw: float, reserve_price: float
) -> tuple[int, float]:
    """Carry a curve into the next period. Returns its size and the best output to have come from.

    Reserve is what is left below both `cap_mw` and the last output plus the ramp, so its revenue
    splits into a part on the last output, added here, and one on the new, added with the period's cost.
    """
    kink_mw = cap_mw - up_mw
    count = 0
    for i in range(size):
        mw = source[0, i]
        if reserve_price > 0 and i > 0 and source[0, i - 1] + TINY_MW < kink_mw < mw - TINY_MW:
            share = (kink_mw - source[0, i - 1]) / (mw - source[0, i - 1])
            to[0, count] = kink_mw
            to[1, count] = (
                source[1, i - 1] + share * (source[1, i] - source[1, i - 1]) - reserve_price * cap_mw
            )
            count += 1
        to[0, count] = mw
        to[1, count] = source[1, i] - reserve_price * min(cap_mw, mw + up_mw)
        count += 1
    best = lowest(to, count)
    best_mw = to[0, best]
    for i in range(count - 1, best - 1, -1):
        to[0, i + 1] = to[0, i] + up_mw
        to[1, i + 1] = to[1, i]
    for i in range(best + 1):
        to[0, i] -= down_mw
    return count + 1, best_mw


@compiled
def lowest(curve: Floats, size: int) -> int:
    best = 0
    for i in range(1, size):
        if curve[1, i] < curve[1, best]:
            best = i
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
    mw = max(source[0, 0], 0.0)
    top_mw = min(top_mw, source[0, size - 1])
    if mw > top_mw + SLACK_MW:
        return 0
    top_mw = max(top_mw, 0.0)
    mw = min(mw, top_mw)
    margin = price - reserve_price
    step, last_step = int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS]) - 1
    step_from_mw, step_from_cost = 0.0, period[AT_MIN] - price * period[MIN_MW]
    i, count = 0, 0
    while True:
        while i < size - 2 and source[0, i + 1] <= mw + TINY_MW:
            i += 1
        while step < last_step and step_from_mw + steps[step, 0] <= mw + TINY_MW:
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
        if i < size - 2 and source[0, i + 1] < top_mw - TINY_MW:
            mw = source[0, i + 1]
        if step < last_step and step_from_mw + steps[step, 0] < min(mw, top_mw - TINY_MW):
            mw = step_from_mw + steps[step, 0]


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
