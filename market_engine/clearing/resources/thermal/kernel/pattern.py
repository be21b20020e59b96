"""The best on/off pattern: a shortest path over runs and rests."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import OFF, ON
from market_engine.clearing.resources.thermal.kernel.arrival import advance, lies_below, lowest, same_shape
from market_engine.clearing.resources.thermal.layout import (
    CAME_FROM,
    CUT_SHORT,
    INITIAL_MW,
    INITIALLY_ON,
    LEAST_OFFSET,
    LIVE,
    LOWEST,
    MAY_START,
    MIN_DOWN,
    MIN_UP,
    OFFSET,
    ON_CHARGE,
    RAMPS,
    RAN_FROM,
    SIZE,
    SLOT,
    START_CHARGE,
    STARTS,
    STOP_COST,
    STOP_LIMIT_BINDS,
    STOPPED,
)
from market_engine.clearing.solver.compiling import compiled


@compiled
def _best_entry(
    t: int, unit: Floats, tiers: Ints, start_costs: Floats, last_forced_on: int, table: Floats, links: Ints
) -> float:
    """The cheapest way to be off before period `t` and start in it. `STOPPED[s]`: off from period `s` on."""
    best, came_from = np.inf, -1
    if not unit[INITIALLY_ON] and last_forced_on < 0:
        best = start_costs[tiers[1, t], t]
    for stop in range(last_forced_on + 1, t - int(unit[MIN_DOWN]) + 1):
        cost = table[STOPPED, stop] + start_costs[tiers[0, t - stop], t]
        if cost < best:
            best, came_from = cost, stop
    links[CAME_FROM, t + 1] = came_from
    return best + table[START_CHARGE, t]


@compiled
def _drop_beaten(curves: Floats, live: int, started: int, table: Floats, links: Ints) -> int:
    """Drop starts that are infeasible, or dominated by the earliest, which can stop whenever they can."""
    oldest, kept = links[LIVE, 0], 0
    for k in range(1, live):
        slot = links[LIVE, k]
        if links[SIZE, slot]:
            shift = table[LEAST_OFFSET, oldest] - table[LEAST_OFFSET, slot]
            if lies_below(curves[oldest], links[SIZE, oldest], curves[slot], links[SIZE, slot], shift):
                links[SIZE, slot] = 0
    for start in links[STARTS, :started]:
        if links[SIZE, links[SLOT, start]]:
            links[STARTS, kept] = start
            kept += 1
    return kept


@compiled
def _merge_alike(curves: Floats, live: int, started: int, table: Floats, links: Ints) -> int:
    """Drop ended curves, and merge neighbours that differ only by a constant."""
    kept = 0
    for k in range(live):
        slot = links[LIVE, k]
        size = links[SIZE, slot]
        if size == 0:
            continue
        older = links[LIVE, kept - 1] if kept else -1
        if kept and links[SIZE, older] == size and same_shape(curves[older], curves[slot], size):
            shift = curves[slot, 1, 0] - curves[older, 1, 0]
            table[LEAST_OFFSET, older] = min(table[LEAST_OFFSET, older], table[LEAST_OFFSET, slot] + shift)
            for start in links[STARTS, :started]:
                if links[SLOT, start] == slot:
                    links[SLOT, start] = older
                    table[OFFSET, start] += shift
        else:
            links[LIVE, kept] = slot
            kept += 1
    return kept


@compiled
def _best_run(started: int, last: int, field: int, table: Floats, links: Ints) -> tuple[float, int]:
    best, best_start = np.inf, -1
    for start in links[STARTS, :started]:
        cost = table[OFFSET, start] + table[field, links[SLOT, start]]
        if start <= last and cost < best:
            best, best_start = cost, start
    return best, best_start


@compiled
def commit(
    unit: Floats,
    day: Floats,
    status: Ints,
    tiers: Ints,
    start_costs: Floats,
    steps: Floats,
    energy: Floats,
    reserve: Floats,
    on: Floats,
    curves: Floats,
    table: Floats,
    links: Ints,
) -> bool:
    """Fill `on` with the best pattern. False if the unit's limits allow none.

    A run pays for being on what has been `charged` by its end, less what had been by its start.
    """
    periods, min_up = len(energy), int(unit[MIN_UP])
    scratch, ending = curves[periods + 1], curves[periods + 2]
    live, started, last_forced_on, charged = 0, 0, -1, 0.0
    table[STOPPED, 0] = np.inf
    if unit[INITIALLY_ON]:
        curves[0, 0, 0], curves[0, 1, 0] = unit[INITIAL_MW], 0.0
        links[SLOT, 0], links[SIZE, 0], links[LIVE, 0], links[RAN_FROM, 0] = 0, 1, 0, -1
        table[OFFSET, 0] = table[LEAST_OFFSET, 0] = table[STOPPED, 0] = 0.0
        live, started, links[STARTS, 0] = 1, 1, 0

    for t in range(periods):
        new = t + 1
        table[STOPPED, new] = np.inf
        if status[t] == OFF:
            live = started = 0
            continue
        entry = np.inf
        if links[MAY_START, t]:
            entry = _best_entry(t, unit, tiers, start_costs, last_forced_on, table, links) - charged
        charged += table[ON_CHARGE, t]
        if status[t] == ON:
            last_forced_on = t
        if entry < np.inf:
            curves[new, 0, 0], curves[new, 1, 0] = 0.0, 0.0
            links[SLOT, new], links[SIZE, new], links[LIVE, live], links[STARTS, started] = new, 1, new, new
            table[OFFSET, new] = table[LEAST_OFFSET, new] = entry
            live, started = live + 1, started + 1
        price, reserve_price = energy[t], reserve[t]
        may_stop = new < periods and status[new] != ON
        last_mature = new if day[t, 0, CUT_SHORT] else max(new - min_up + 1, 0)
        stopping_binds = unit[STOP_LIMIT_BINDS] or unit[RAMPS]
        for k in range(live):
            slot = links[LIVE, k]
            curve, size, starts = curves[slot], links[SIZE, slot], slot == new
            if may_stop and stopping_binds and slot <= last_mature:
                count, _ = advance(
                    curve, size, ending, scratch, day[t], steps, price, reserve_price, starts, True
                )
                table[STOP_COST, slot] = ending[1, lowest(ending, count)] if count else np.inf
            size, _ = advance(curve, size, curve, scratch, day[t], steps, price, reserve_price, starts, False)
            links[SIZE, slot] = size
            table[LOWEST, slot] = curve[1, lowest(curve, size)] if size else np.inf
            if size == 0:
                table[STOP_COST, slot] = np.inf
        if may_stop:
            field = STOP_COST if stopping_binds else LOWEST
            table[STOPPED, new], links[RAN_FROM, new] = _best_run(started, last_mature, field, table, links)
            table[STOPPED, new] += charged
        started = _drop_beaten(curves, live, started, table, links)
        live = _merge_alike(curves, live, started, table, links)

    # Ties go to staying off, then to the earliest stop.
    best, end, start = np.inf, 0, -1
    if not unit[INITIALLY_ON] and last_forced_on < 0:
        best = 0.0
    for stop in range(last_forced_on + 1, periods):
        if table[STOPPED, stop] < best:
            best, end, start = table[STOPPED, stop], stop, links[RAN_FROM, stop]
    cost, last_start = _best_run(started, periods, LOWEST, table, links)
    if cost + charged < best:
        best, end, start = cost + charged, periods, last_start
    while start >= 0:
        for t in range(max(start - 1, 0), end):
            on[t] = 1.0
        end = links[CAME_FROM, start] if start else -1
        start = links[RAN_FROM, end] if end >= 0 else -1
    return best < np.inf
