"""The best on/off pattern: a shortest path over runs and rests."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import IS_ON, OFF, ON
from market_engine.clearing.resources.thermal.kernel.arrival import advance, lies_below, lowest, same_shape
from market_engine.clearing.resources.thermal.kernel.plan import trace_back
from market_engine.clearing.resources.thermal.layout import (
    BEFORE_STOP_MW,
    BEST_MW,
    CAME_FROM,
    CAME_FROM_MW,
    COLD_AFTER,
    CUT_SHORT,
    ENTRY,
    INITIAL_MW,
    INITIALLY_ON,
    LEAST_OFFSET,
    LEAST_START,
    LIVE,
    LOWEST,
    MATURE_OFFSET,
    MATURE_START,
    MAY_START,
    MAY_STOP,
    MERGED_AT,
    MIN_DOWN,
    MIN_UP,
    MOST_GAIN,
    ON_CHARGE,
    RAMPS,
    RAN_FROM,
    SHIFT,
    SIZE,
    SLOT,
    SLOT_BEFORE_STOP_MW,
    SLOT_STOP_MW,
    START_CHARGE,
    STOP_COST,
    STOP_LIMIT_BINDS,
    STOP_MW,
    STOPPED,
    TINY_MONEY,
)
from market_engine.clearing.solver.compiling import compiled


@compiled
def _best_entry(
    t: int,
    unit: Floats,
    tiers: Ints,
    start_costs: Floats,
    last_forced_on: int,
    coldest: int,
    table: Floats,
    links: Ints,
) -> float:
    """The cheapest way to be off before period `t` and start in it. `STOPPED[s]`: off from period `s` on.

    `coldest` is the best of the stops after which a start would be cold, or -1.
    """
    best, came_from = np.inf, -1
    if not unit[INITIALLY_ON] and last_forced_on < 0:
        best = start_costs[tiers[1, t], t]
    if coldest >= 0:
        cost = table[STOPPED, coldest] + start_costs[tiers[0, t - coldest], t]
        if cost < best:
            best, came_from = cost, coldest
    for stop in range(max(last_forced_on, t - int(unit[COLD_AFTER])) + 1, t - int(unit[MIN_DOWN]) + 1):
        cost = table[STOPPED, stop] + start_costs[tiers[0, t - stop], t]
        if cost < best:
            best, came_from = cost, stop
    links[CAME_FROM, t + 1] = came_from
    return best + table[START_CHARGE, t]


@compiled
def _open_slot(start: int, entry: float, mw: float, curves: Floats, table: Floats, links: Ints) -> None:
    curves[start, 0, 0], curves[start, 1, 0] = mw, 0.0
    links[SIZE, start], links[LEAST_START, start], links[MATURE_START, start] = 1, start, -1
    table[ENTRY, start] = table[LEAST_OFFSET, start] = entry
    table[MATURE_OFFSET, start] = np.inf


@compiled
def _mature(start: int, table: Floats, links: Ints) -> None:
    """Let the run from a start stop from now on."""
    slot, offset = start, table[ENTRY, start]
    while links[SLOT, slot] != slot:
        slot, offset = links[SLOT, slot], offset + table[SHIFT, slot]
    if offset < table[MATURE_OFFSET, slot]:
        table[MATURE_OFFSET, slot], links[MATURE_START, slot] = offset, start


@compiled
def _drop_beaten(curves: Floats, live: int, most_cost: float, table: Floats, links: Ints) -> None:
    """End the curves above `most_cost`, or above the cheapest earlier one, which can stop when they can."""
    best, least = links[LIVE, 0], np.inf
    for slot in links[LIVE, :live]:
        cost = table[LEAST_OFFSET, slot] + table[LOWEST, slot]
        if cost > most_cost + TINY_MONEY:
            links[SIZE, slot] = 0
        elif cost < least:
            best, least = slot, cost
        elif links[SIZE, slot]:
            shift = table[LEAST_OFFSET, best] - table[LEAST_OFFSET, slot]
            if lies_below(curves[best], links[SIZE, best], curves[slot], links[SIZE, slot], shift):
                links[SIZE, slot] = 0


@compiled
def _merge_alike(t: int, curves: Floats, live: int, table: Floats, links: Ints) -> int:
    """Drop ended curves, and merge neighbours that differ only by a constant."""
    kept = 0
    for k in range(live):
        slot = links[LIVE, k]
        size = links[SIZE, slot]
        if size == 0:
            continue
        older = links[LIVE, kept - 1] if kept else -1
        if kept and links[SIZE, older] == size and same_shape(curves[older], curves[slot], size):
            links[SLOT, slot], table[SHIFT, slot] = older, curves[slot, 1, 0] - curves[older, 1, 0]
            links[MERGED_AT, slot] = t
            for offset, start in ((LEAST_OFFSET, LEAST_START), (MATURE_OFFSET, MATURE_START)):
                shifted = table[offset, slot] + table[SHIFT, slot]
                if shifted < table[offset, older]:
                    table[offset, older], links[start, older] = shifted, links[start, slot]
        else:
            links[LIVE, kept] = slot
            kept += 1
    return kept


@compiled
def _best_run(
    live: int, must_be_mature: bool, field: int, table: Floats, links: Ints
) -> tuple[float, int, int]:
    """The least cost of a live run, its start, and the slot that carries it."""
    offset, start = (MATURE_OFFSET, MATURE_START) if must_be_mature else (LEAST_OFFSET, LEAST_START)
    best, best_start, best_slot = np.inf, -1, 0
    for slot in links[LIVE, :live]:
        cost = table[offset, slot] + table[field, slot] if table[offset, slot] < np.inf else np.inf
        if cost < best:
            best, best_start, best_slot = cost, links[start, slot], slot
    return best, best_start, best_slot


@compiled
def _recall_outputs(
    start: int,
    end: int,
    last_mw: float,
    day: Floats,
    plan: Floats,
    curves: Floats,
    table: Floats,
    links: Ints,
) -> None:
    """Fill a run's LEVEL from what its slots remember, which spares carrying its curve forward again."""
    slot, begin = start, max(start - 1, 0)
    for t in range(begin, end):
        table[BEST_MW, t] = curves[slot, CAME_FROM_MW, t]
        while links[SLOT, slot] != slot and links[MERGED_AT, slot] <= t:
            slot = links[SLOT, slot]
    if end < len(day):
        last_mw, table[BEST_MW, end - 1] = table[STOP_MW, end], table[BEFORE_STOP_MW, end]
    trace_back(begin, end, last_mw, day, plan, table)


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
    plan: Floats,
    curves: Floats,
    table: Floats,
    links: Ints,
) -> bool:
    """Fill IS_ON with the best pattern, and LEVEL if ramps bind. False if the unit's limits allow none.

    A run pays for being on what has been `charged` by its end, less what had been by its start.
    """
    periods, min_up = len(energy), max(int(unit[MIN_UP]), 1)
    scratch, ending = curves[periods + 1], curves[periods + 2]
    live, last_forced_on, coldest, charged = 0, -1, -1, 0.0
    ramps = unit[RAMPS] > 0
    stopping_binds = unit[STOP_LIMIT_BINDS] > 0 or ramps
    table[STOPPED, 0], links[SLOT, 0], links[LIVE, 0] = np.inf, 0, 0
    if unit[INITIALLY_ON]:
        _open_slot(0, 0.0, unit[INITIAL_MW], curves, table, links)
        _mature(0, table, links)
        live, table[STOPPED, 0], links[RAN_FROM, 0] = 1, 0.0 if links[MAY_STOP, 0] else np.inf, -1
    # The least cost of being off by now.
    least_off = table[STOPPED, 0] if unit[INITIALLY_ON] else 0.0

    for t in range(periods):
        new, cold = t + 1, t - int(unit[COLD_AFTER])
        table[STOPPED, new], table[ENTRY, new], links[SLOT, new] = np.inf, np.inf, new
        if cold > last_forced_on and (coldest < 0 or table[STOPPED, cold] < table[STOPPED, coldest]):
            coldest = cold
        if status[t] == OFF:
            live = 0
            continue
        entry = np.inf
        if links[MAY_START, t] and least_off < np.inf:
            entry = _best_entry(t, unit, tiers, start_costs, last_forced_on, coldest, table, links) - charged
        charged += table[ON_CHARGE, t]
        if status[t] == ON:
            last_forced_on, coldest, least_off = t, -1, np.inf
        if entry < np.inf:
            _open_slot(new, entry, 0.0, curves, table, links)
            links[LIVE, live], live = new, live + 1
        if new >= min_up:
            _mature(new - min_up + 1, table, links)
        price, reserve_price = energy[t], reserve[t]
        may_stop = new < periods and links[MAY_STOP, new] > 0
        must_be_mature = not day[t, 0, CUT_SHORT]
        for k in range(live):
            slot = links[LIVE, k]
            curve, size, starts = curves[slot], links[SIZE, slot], slot == new
            if may_stop and stopping_binds and not (must_be_mature and links[MATURE_START, slot] < 0):
                count, table[SLOT_BEFORE_STOP_MW, slot] = advance(
                    curve, size, ending, scratch, day[t], steps, price, reserve_price, starts, True, ramps
                )
                best_point = lowest(ending, count)
                table[STOP_COST, slot] = ending[1, best_point] if count else np.inf
                table[SLOT_STOP_MW, slot] = ending[0, best_point]
            size, from_mw = advance(
                curve, size, curve, scratch, day[t], steps, price, reserve_price, starts, False, ramps
            )
            links[SIZE, slot] = size
            if ramps:
                curve[CAME_FROM_MW, t] = from_mw
            table[LOWEST, slot] = curve[1, lowest(curve, size)] if size else np.inf
            if size == 0:
                table[STOP_COST, slot] = np.inf
        if may_stop:
            field = STOP_COST if stopping_binds else LOWEST
            cost, links[RAN_FROM, new], slot = _best_run(live, must_be_mature, field, table, links)
            table[STOPPED, new], table[STOP_MW, new] = cost + charged, table[SLOT_STOP_MW, slot]
            table[BEFORE_STOP_MW, new] = table[SLOT_BEFORE_STOP_MW, slot]
            least_off = min(least_off, table[STOPPED, new])
        _drop_beaten(curves, live, least_off - charged + table[MOST_GAIN, new], table, links)
        live = _merge_alike(t, curves, live, table, links)

    # Ties go to staying off, then to the earliest stop.
    best, end, start = np.inf, 0, -1
    if not unit[INITIALLY_ON] and last_forced_on < 0:
        best = 0.0
    for stop in range(last_forced_on + 1, periods):
        if table[STOPPED, stop] < best:
            best, end, start = table[STOPPED, stop], stop, links[RAN_FROM, stop]
    cost, last_start, slot = _best_run(live, False, LOWEST, table, links)
    last_mw = curves[slot, 0, lowest(curves[slot], links[SIZE, slot])] if cost < np.inf else 0.0
    if cost + charged < best:
        best, end, start = cost + charged, periods, last_start
    while start >= 0:
        for t in range(max(start - 1, 0), end):
            plan[IS_ON, t] = 1.0
        if ramps:
            _recall_outputs(start, end, last_mw, day, plan, curves, table, links)
        end = links[CAME_FROM, start] if start else -1
        start = links[RAN_FROM, end] if end >= 0 else -1
    return best < np.inf
