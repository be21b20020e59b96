"""The compiled part of `find_detours`. A *step* is one period of a detour, and a *move* what happens in it.

States and moves are compared by their hashes. The state 0 is the base's.
"""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.pricing.detours import ON_BASE, TINY_MW
from market_engine.clearing.resources.plans import COST, LEVEL, MW, PHASE
from market_engine.clearing.solver.compiling import compiled

# Rows of `steps`, of `slots` (a hash table of moves and states), of `marks` and of `detours`.
_PLAN, _PERIOD, _STATE, _MOVE, _IS_NEW = range(5)
_KEY, _ARRIVALS, _DEPARTURES, _JUNCTION = range(4)
_BEGUN, _ENDED, _LEFT_BASE, _JOINED_BASE = range(4)
_SOURCE, _FIRST, _LENGTH, _LEAVES, _JOINS = range(5)

# Adding this rounds a float to a whole number, and so drops the sign of a zero.
_ROUNDING = 1.5 * 2.0**52


@compiled
def _hashed(seed: int, figure: int) -> int:
    mixed = np.uint64(seed ^ figure) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9) + np.uint64(1)
    return int(np.int64(mixed ^ mixed >> np.uint64(29)))


@compiled
def _bits(figure: float) -> int:
    """A float rounded to 1e-8, as an integer for hashing."""
    return int(np.float64(figure * 1e8 + _ROUNDING).view(np.int64))


@compiled
def _change_mw(plan: Floats, base: Floats, leg: int, t: int) -> float:
    change_mw = plan[MW + leg, t] - base[MW + leg, t]
    return change_mw if abs(change_mw) > TINY_MW else 0.0


@compiled
def _loss(plan: Floats, base: Floats, legs: Ints, prices: Floats, t: int) -> float:
    loss = plan[COST, t] - base[COST, t]
    for leg in range(len(legs)):
        loss -= _change_mw(plan, base, leg, t) * prices[legs[leg], t]
    return loss


@compiled
def _add_steps(
    number: int, m: int, first: int, last: int, plan: Floats, base: Floats, steps: Ints, count: int
) -> None:
    state = 0
    for t in range(first, last + 1):
        place = _hashed(0, m * plan.shape[1] + t)
        move = _hashed(_hashed(place, state), _bits(plan[COST, t] - base[COST, t]))
        for leg in range(len(plan) - MW):
            move = _hashed(move, _bits(_change_mw(plan, base, leg, t)))
        state = _hashed(_hashed(place, _bits(plan[PHASE, t])), _bits(plan[LEVEL, t]))
        if np.isnan(plan[PHASE, t] + plan[LEVEL, t]):
            # A state that is unknown equals no other.
            state = _hashed(place, number)
        state *= t < last
        step = steps[count + t - first]
        step[_PLAN], step[_PERIOD], step[_STATE], step[_MOVE] = number, t, state, _hashed(move, state)


@compiled
def _keep_apart(steps: Ints) -> None:
    """Mix the whole detour's hash into its steps, so that they form no junctions."""
    detour = 0
    for step in steps:
        detour = _hashed(detour, step[_MOVE])
    for step in steps:
        step[_MOVE] = _hashed(step[_MOVE], detour)
        step[_STATE] = _hashed(step[_STATE], detour) if step[_STATE] else 0


@compiled
def _steps_worth_keeping(
    plans: Floats,
    member: Ints,
    is_apart: Ints,
    in_use: Ints,
    bases: Floats,
    commodities: Ints,
    prices: Floats,
    reach: Floats,
    steps: Ints,
) -> int:
    periods, count = prices.shape[1], 0
    for number, m in enumerate(member):
        plan, base, legs = plans[number], bases[m], commodities[m]
        first, loss, most_gain, is_used = 0, 0.0, 0.0, False
        for t in range(periods):
            loss += _loss(plan, base, legs, prices, t)
            for leg in range(len(legs)):
                most_gain += abs(_change_mw(plan, base, leg, t)) * reach[legs[leg], t]
            is_used = is_used or in_use[number, t] > 0
            meets = plan[PHASE, t] == base[PHASE, t] and abs(plan[LEVEL, t] - base[LEVEL, t]) <= TINY_MW
            if not meets and t < periods - 1:
                continue
            if is_used and most_gain > 0 and loss <= most_gain:
                _add_steps(number, m, first, t, plan, base, steps, count)
                if is_apart[number]:
                    _keep_apart(steps[count : count + t + 1 - first])
                count += t + 1 - first
            first, loss, most_gain, is_used = t + 1, 0.0, 0.0, False
    return count


@compiled
def _slot(slots: Ints, key: int) -> int:
    """Find or insert a key by open addressing. The table is never full, and its size is a power of two."""
    k = key & (len(slots) - 1)
    while slots[k, _KEY] != key and slots[k, _KEY] != 0:
        k = (k + 1) & (len(slots) - 1)
    slots[k, _KEY] = key
    return k


@compiled
def _count_moves(steps: Ints, slots: Ints) -> None:
    """Mark the first step that makes each move, and count the distinct moves to and from each state."""
    before = 0
    for step in steps:
        move = slots[_slot(slots, step[_MOVE])]
        step[_IS_NEW], move[_ARRIVALS] = move[_ARRIVALS] == 0, 1
        if step[_IS_NEW] and before:
            slots[_slot(slots, before), _DEPARTURES] += 1
        if step[_IS_NEW] and step[_STATE]:
            slots[_slot(slots, step[_STATE]), _ARRIVALS] += 1
        before = step[_STATE]


@compiled
def _cut(steps: Ints, slots: Ints, detours: Ints) -> tuple[int, int]:
    """Cut at the states that more than one move leaves or reaches. Gives how many detours, and junctions."""
    count, junctions, begin, leaves = 0, 0, 0, ON_BASE
    for k, step in enumerate(steps):
        joins = ON_BASE
        if step[_STATE]:
            state = slots[_slot(slots, step[_STATE])]
            if max(state[_ARRIVALS], state[_DEPARTURES]) < 2:
                continue
            if not state[_JUNCTION]:
                state[_JUNCTION] = junctions = junctions + 1
            joins = state[_JUNCTION] - 1
        if steps[begin, _IS_NEW]:
            detours[_SOURCE, count], detours[_FIRST, count] = step[_PLAN], steps[begin, _PERIOD]
            detours[_LENGTH, count] = k + 1 - begin
            detours[_LEAVES, count], detours[_JOINS, count] = leaves, joins
            count += 1
        begin, leaves = k + 1, joins
    return count, junctions


@compiled
def _reduce_by_potentials(detours: Ints, loss: Floats, least: Floats, tree: Ints) -> None:
    """Reduce the losses by node potentials from Bellman-Ford. The base's potential is last in `least`."""
    for junction in range(len(least)):
        least[junction] = np.inf
    least[ON_BASE] = 0.0
    for _ in range(len(least)):
        is_settled = True
        for k in range(len(loss)):
            joins, arriving = detours[_JOINS, k], least[detours[_LEAVES, k]] + loss[k]
            if joins != ON_BASE and arriving < least[joins]:
                least[joins], tree[joins], is_settled = arriving, k, False
        if is_settled:
            break
    for k in range(len(loss)):
        loss[k] += least[detours[_LEAVES, k]] - least[detours[_JOINS, k]]


@compiled
def _crowded(marks: Ints, crowded: Ints) -> int:
    """List one period of each maximal set of overlapping detours, and give how many there are."""
    count, sharing, has_left = 0, 0, False
    for place, mark in enumerate(marks):
        sharing, has_left = sharing + mark[_BEGUN], has_left or mark[_LEFT_BASE] > 0
        if mark[_JOINED_BASE]:
            if has_left and sharing > 1:
                crowded[count] = place
                count += 1
            has_left = False
        sharing -= mark[_ENDED]
    return count


@compiled
def run(
    plans: Floats,
    member: Ints,
    is_apart: Ints,
    in_use: Ints,
    bases: Floats,
    commodities: Ints,
    prices: Floats,
    reach: Floats,
    steps: Ints,
    slots: Ints,
    marks: Ints,
    least: Floats,
    detours: Ints,
    loss: Floats,
    entries: Ints,
    entries_mw: Floats,
    crowded: Ints,
    tree: Ints,
    counts: Ints,
) -> None:
    """Find the detours. `counts` gets the sizes of `detours`, `entries`, `crowded` and `tree`.

    `marks` must be zeroed.
    """
    periods, size, filled = prices.shape[1], 1, 0
    steps = steps[
        : _steps_worth_keeping(plans, member, is_apart, in_use, bases, commodities, prices, reach, steps)
    ]
    while size < 3 * len(steps):
        size *= 2
    for slot in slots[:size]:
        slot[_KEY] = slot[_ARRIVALS] = slot[_DEPARTURES] = slot[_JUNCTION] = 0
    _count_moves(steps, slots[:size])
    count, junctions = _cut(steps, slots[:size], detours)
    for k in range(count):
        m, first = member[detours[_SOURCE, k]], detours[_FIRST, k]
        plan, last, loss[k] = plans[detours[_SOURCE, k]], first + detours[_LENGTH, k] - 1, 0.0
        for t in range(first, last + 1):
            loss[k] += _loss(plan, bases[m], commodities[m], prices, t)
            for leg, commodity in enumerate(commodities[m]):
                change_mw = _change_mw(plan, bases[m], leg, t)
                if change_mw != 0:
                    entries[0, filled], entries[1, filled] = commodity * periods + t, k
                    entries_mw[filled] = change_mw
                    filled += 1
        marks[m * periods + first, _BEGUN] += 1
        marks[m * periods + last, _ENDED] += 1
        marks[m * periods + first, _LEFT_BASE] |= detours[_LEAVES, k] == ON_BASE
        marks[m * periods + last, _JOINED_BASE] |= detours[_JOINS, k] == ON_BASE
    _reduce_by_potentials(detours, loss[:count], least[: junctions + 1], tree)
    counts[0], counts[1], counts[2], counts[3] = count, filled, _crowded(marks, crowded), junctions
