"""The kernel's entry point, which one thread calls for its share of a fleet."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import COST, LEVEL, MW, OFF, ON
from market_engine.clearing.resources.storage.kernel.pieces import (
    AT_FROM,
    AT_TO,
    FROM,
    TO,
    append,
    lowered,
    thinned,
)
from market_engine.clearing.resources.storage.kernel.reserves import award, survey
from market_engine.clearing.resources.storage.kernel.stage import (
    COST_PER_MWH,
    LEAST,
    MOST,
    MW_PER_MWH,
    best_move,
    moved,
    moved_with_reserve,
)
from market_engine.clearing.resources.storage.layout import (
    CHARGE,
    DISCHARGE,
    DROP_PIECES,
    HIGH,
    KEPT,
    LEAST_COST,
    LOW,
    MAX_MW,
    MIN_MW,
    MOST_PIECES,
    MWH_PER_MW,
    NEAREST_LEVEL,
    PRICE,
    WAS_THINNED,
)
from market_engine.clearing.solver.compiling import compiled


@compiled
def _modes(period: Floats, price: float, status: Ints, modes: Floats) -> int:
    """List a period's allowed modes: discharge, charge, and idle if neither covers it. Gives the count."""
    count, idles = 0, status[CHARGE] != ON and status[DISCHARGE] != ON
    for way in (DISCHARGE, CHARGE):
        if status[way] != OFF and status[1 - way] != ON:
            mode, mwh_per_mw, sign = modes[count], period[MWH_PER_MW + way], 2.0 * way - 1
            one, other = period[MIN_MW + way] * mwh_per_mw, period[MAX_MW + way] * mwh_per_mw
            mode[LEAST], mode[MOST] = min(one, other), max(one, other)
            mode[COST_PER_MWH], mode[MW_PER_MWH] = (
                (period[PRICE + way] - sign * price) / mwh_per_mw,
                sign / mwh_per_mw,
            )
            count, idles = count + 1, idles and one != 0
    if idles:
        for field in range(4):
            modes[count, field] = 0.0
    return count + idles


@compiled
def _step(
    source: Floats,
    size: int,
    period: Floats,
    modes: Floats,
    planes: Floats,
    creases: Floats,
    counts: tuple[int, int, int],
    buffers: Floats,
) -> int:
    """Advance the value function by one period, into `buffers[0]`. Gives its size."""
    result, chain, tail = buffers[0], buffers[2], buffers[3]
    low, high, earns = period[LOW], period[HIGH], counts[0] + counts[1] > 0
    is_convex = len(modes) == 2 and modes[0, MOST] == modes[1, LEAST] == 0
    if is_convex and modes[0, COST_PER_MWH] <= modes[1, COST_PER_MWH] and not earns:
        return moved(source, size, modes, low, high, result, chain, tail)
    count = 0
    for m in range(len(modes)):
        own = buffers[1] if count else result
        if earns:
            found = moved_with_reserve(
                source, size, modes[m], low, high, planes, creases, counts, own, chain, tail
            )
        else:
            found = moved(source, size, modes[m : m + 1], low, high, own, chain, tail)
        count = lowered(result, count, own, found, tail) if count else found
    return count


@compiled
def _after_losses(pieces: Floats, size: int, kept: float, to: Floats) -> tuple[Floats, int]:
    if kept == 1:
        return pieces, size
    count = 0
    for i in range(size):
        piece = pieces[i]
        if kept > 1e-9:
            count = append(to, count, kept * piece[FROM], kept * piece[TO], piece[AT_FROM], piece[AT_TO])
        else:
            least = min(piece[AT_FROM], piece[AT_TO])
            count = append(to, count, 0.0, 0.0, least, least)
    return to, count


@compiled
def _cheapest_level(pieces: Floats, size: int) -> tuple[float, float]:
    level, cost = 0.0, np.inf
    for i in range(size):
        for side in range(2):
            if pieces[i, AT_FROM + side] < cost:
                level, cost = pieces[i, side], pieces[i, AT_FROM + side]
    return level, cost


@compiled
def _nearest_level(pieces: Floats, size: int, low: float, high: float) -> float:
    nearest, least_miss = np.nan, np.inf
    for i in range(size):
        level = min(max(low, pieces[i, FROM]), pieces[i, TO])
        miss = max(low - level, level - high, 0.0)
        if miss < least_miss:
            nearest, least_miss = level, miss
    return nearest


@compiled
def run(
    share: Ints,
    members: Ints,
    status: Ints,
    thinning: Ints,
    levels_mwh: Floats,
    days: Floats,
    reserves: Floats,
    products: Floats,
    commodities: Ints,
    prices: Floats,
    plans: Floats,
    reports: Floats,
    values: Floats,
    sizes: Ints,
    buffers: Floats,
    modes: Floats,
    paying: Floats,
    planes: Floats,
    creases: Floats,
) -> None:
    """Write the best plan of `members[k]` into `plans[k]`, which comes zeroed, for each `k` of `share`.

    `levels_mwh` holds each member's initial level, and the range to which NEAREST_LEVEL is nearest.
    """
    periods = prices.shape[1]
    for k in share:
        m, plan, report = members[k], plans[k], reports[k]
        day, legs, offers = days[m], commodities[m], reserves[m]
        sizes[0] = append(values[0], 0, levels_mwh[m, 0], levels_mwh[m, 0], 0.0, 0.0)
        for t in range(periods):
            source, size = _after_losses(values[t], sizes[t], day[t, KEPT], buffers[4])
            allowed = modes[: _modes(day[t], prices[legs[0], t], status[k, t], modes)]
            counts = survey(t, day[t], offers, products, legs, prices, paying, planes, creases)
            size = _step(source, size, day[t], allowed, planes, creases, counts, buffers)
            if size > MOST_PIECES:
                size, report[WAS_THINNED] = thinned(buffers[0], size, thinning[0]), 1.0
            sizes[t + 1] = size
            for i in range(size):
                for field in range(4):
                    values[t + 1, i, field] = buffers[0, i, field]
        level, report[LEAST_COST] = _cheapest_level(values[periods], sizes[periods])
        report[NEAREST_LEVEL] = _nearest_level(
            values[periods], sizes[periods], levels_mwh[m, 1], levels_mwh[m, 2]
        )
        if sizes[periods] == 0 or thinning[0] != DROP_PIECES:
            plan[COST, 0] = np.inf
            continue
        for t in range(periods - 1, -1, -1):
            period = day[t]
            source, size = _after_losses(values[t], sizes[t], period[KEPT], buffers[4])
            allowed = modes[: _modes(period, prices[legs[0], t], status[k, t], modes)]
            counts = survey(t, period, offers, products, legs, prices, paying, planes, creases)
            mode, move, before = best_move(source, size, allowed, level, planes, creases, counts)
            plan[MW, t], plan[LEVEL, t] = move * modes[mode, MW_PER_MWH], level
            plan[COST, t] = abs(plan[MW, t]) * period[PRICE + (DISCHARGE if move < 0 else CHARGE)]
            award(t, period, offers, products, legs, prices, paying, level, plan)
            level = before / period[KEPT] if period[KEPT] > 1e-9 else _cheapest_level(values[t], sizes[t])[0]
