"""The best response within daily limits on starts and energy, by branch and price.

Each node finds the cheapest mix of plans that keeps the limits, by column generation: the limits' duals
become charges, and the dynamic program answers them. Plans with one on/off pattern mix into a plan, so such a
mix solves its node. Any other is branched on: by its number of starts, then by its number of periods on,
which settles at once all the periods that tie, and last by one period's state.
"""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import COST, FREE, IS_ON, LEVEL, MW, OFF, ON
from market_engine.clearing.resources.thermal.kernel.response import UnitAtPrices, clear_charges, respond
from market_engine.clearing.resources.thermal.kernel.simplex import (
    NET_COST,
    TOTALS,
    TURNOVER,
    Simplex,
    begin_with,
    cost_to_beat,
    excess,
    is_feasible,
    lagrangian_cost,
    pivot,
    update_duals,
)
from market_engine.clearing.resources.thermal.layout import (
    AT_MIN,
    BEGINS,
    CAP_MW,
    DUAL,
    ENDS,
    ENERGY_PRICE,
    FIRST_STEP,
    INITIALLY_ON,
    LEAST_ENERGY,
    LIMITS_ENERGY,
    MIN_MW,
    MOST_ENERGY,
    MOST_PIVOTS,
    MOST_STARTS,
    ON_CHARGE,
    PENALTY,
    PRICE,
    ROOT_BOUND,
    SPAN_MW,
    START_CHARGE,
    STEPS,
)
from market_engine.clearing.solver.compiling import compiled

# Each day has three totals, and so six rows.
_STARTS, _PERIODS_ON, _ENERGY = range(3)
_SOLVED, _PRUNED, _GAVE_UP = range(3)
# Fields of `state`.
_BEST_COST, _PLANS_MADE, _PIVOTS_LEFT = range(3)

_NO_WEIGHT, _WHOLE, _KEPT_MW = 1e-11, 1e-7, 1e-7
_PENALTY_RAISES = 4
# With these irrational weights, unequal totals and outputs never add up to the same state.
_ENERGY_MARK, _START_MARK = 2**0.5 / 16, 3**0.5


class Search(NamedTuple):
    """A unit's `days` of limits, and scratch space.

    `pool` holds its latest plans. The stack of open nodes is `held`, their status, and `bounds`, by row. In
    the place of row 0, a node has a lower bound on its cost.
    """

    days: Floats
    lp: Simplex
    pool: Floats
    held: Ints
    bounds: Floats
    state: Floats


@compiled
def _copy(source: Floats, to: Floats) -> None:
    for field in range(len(to)):
        for t in range(to.shape[1]):
            to[field, t] = source[field, t]


@compiled
def _starts_in(at: UnitAtPrices, plan: Floats, t: int) -> bool:
    return bool(plan[IS_ON, t] > (plan[IS_ON, t - 1] if t else at.unit[INITIALLY_ON]))


@compiled
def _measure(at: UnitAtPrices, search: Search, plan: Floats, figures: Floats) -> float:
    """Fill in a plan's figures. Gives the most by which it passes a limit."""
    for k in range(TOTALS + 3 * len(search.days)):
        figures[k] = 0.0
    for t in range(plan.shape[1]):
        revenue = 0.0
        for leg in range(len(at.legs)):
            revenue += plan[MW + leg, t] * at.prices[at.legs[leg], t]
        figures[NET_COST] += plan[COST, t] - revenue
        figures[TURNOVER] += abs(plan[COST, t]) + abs(revenue)
    for d, day in enumerate(search.days):
        for t in range(int(day[BEGINS]), int(day[ENDS])):
            figures[TOTALS + 3 * d + _STARTS] += _starts_in(at, plan, t)
            figures[TOTALS + 3 * d + _PERIODS_ON] += plan[IS_ON, t]
            figures[TOTALS + 3 * d + _ENERGY] += plan[MW, t]
    worst = 0.0
    for row in range(1, search.lp.rows):
        worst = max(worst, excess(figures, search.lp.vectors[ROOT_BOUND], row))
    return worst


@compiled
def _new_plan(at: UnitAtPrices, search: Search, status: Ints, best: Floats) -> int:
    """Answer the duals, in the oldest place that is not basic. Gives the place, or -1 if there is no plan."""
    lp, state, dual = search.lp, search.state, search.lp.vectors[DUAL]
    place, is_basic = 0, True
    while is_basic:
        place, is_basic = int(state[_PLANS_MADE]) % len(search.pool), False
        state[_PLANS_MADE] += 1
        for i in range(lp.rows):
            is_basic = is_basic or lp.basis[i] == place
    clear_charges(at)
    for d, day in enumerate(search.days):
        row = 1 + 6 * d
        for t in range(int(day[BEGINS]), int(day[ENDS])):
            at.table[START_CHARGE, t] = dual[row + 2 * _STARTS + 1] - dual[row + 2 * _STARTS]
            at.table[ON_CHARGE, t] = dual[row + 2 * _PERIODS_ON + 1] - dual[row + 2 * _PERIODS_ON]
            at.table[ENERGY_PRICE, t] -= dual[row + 2 * _ENERGY + 1] - dual[row + 2 * _ENERGY]
    plan = search.pool[place]
    for field in range(len(plan)):
        for t in range(len(status)):
            plan[field, t] = 0.0
    if not respond(at, status, plan):
        lp.figures[place, NET_COST] = np.inf
        return -1
    if _measure(at, search, plan, lp.figures[place]) == 0 and lp.figures[place, NET_COST] < state[_BEST_COST]:
        state[_BEST_COST] = lp.figures[place, NET_COST]
        _copy(plan, best)
    return place


@compiled
def _cheapest_known(search: Search, status: Ints, bounds: Floats, below: float) -> int:
    """The pool's plan that fits the status and has the least Lagrangian cost, if that is `below`; else -1."""
    found = -1
    for place in range(min(int(search.state[_PLANS_MADE]), len(search.pool))):
        cost, error = lagrangian_cost(search.lp, bounds, place)
        if cost + error < below:
            fits = True
            for t in range(len(status)):
                fits = fits and (status[t] == FREE or status[t] == search.pool[place, IS_ON, t])
            if fits:
                found, below = place, cost
    return found


@compiled
def _solve_node(at: UnitAtPrices, search: Search, node: np.int64, most_cost: float, best: Floats) -> int:
    """Leave the node's cheapest mix in the basis, unless it cannot beat the best plan."""
    lp, state, status, bounds = search.lp, search.state, search.held[node], search.bounds[node]
    for i in range(lp.rows):
        lp.basis[i], lp.vectors[DUAL, i] = -1, 0.0
        is_energy = (i - 1) // 2 % 3 == _ENERGY
        lp.vectors[PENALTY, i] = most_cost * (100 / (1 + bounds[i - 1 + i % 2]) if is_energy else 4.0)
    raises, has_basis = 0, False
    while state[_PIVOTS_LEFT] > 0:
        state[_PIVOTS_LEFT] -= 1
        variable = update_duals(lp) if has_basis else 0
        if variable == 0:
            mix_cost = cost_to_beat(lp, bounds) if has_basis else np.inf
            variable = _cheapest_known(search, status, bounds, mix_cost)
            if variable < 0:
                variable = _new_plan(at, search, status, best)
                if variable < 0:
                    return _PRUNED
                cost, error = lagrangian_cost(lp, bounds, variable)
                bounds[0] = max(bounds[0], cost + error)
                if bounds[0] >= state[_BEST_COST]:
                    return _PRUNED
                if cost + error >= mix_cost:
                    if is_feasible(lp):
                        return _SOLVED
                    if raises == _PENALTY_RAISES:
                        break
                    raises += 1
                    for i in range(lp.rows):
                        lp.vectors[PENALTY, i] *= 100
                    continue
        if not has_basis:
            begin_with(lp, bounds, variable)
            has_basis = True
        elif not pivot(lp, bounds, variable, np.int64(-1)):
            break
    return _GAVE_UP


@compiled
def _weight(lp: Simplex, i: int) -> float:
    return lp.inverse[i, 0] if lp.basis[i] >= 0 and lp.inverse[i, 0] > _NO_WEIGHT else 0.0


@compiled
def _branch(search: Search, node: np.int64) -> bool:
    """Split a solved node in two, with the nearer half on top. False if its mix has only one pattern."""
    lp, held, bounds = search.lp, search.held, search.bounds
    for row in range(lp.rows):
        bounds[node + 1, row] = bounds[node, row]
    for t in range(held.shape[1]):
        held[node + 1, t] = held[node, t]
    for kind in range(_ENERGY):
        for d in range(len(search.days)):
            total, row = 0.0, 1 + 6 * d + 2 * kind
            for i in range(lp.rows):
                total += _weight(lp, i) * lp.figures[max(lp.basis[i], 0), TOTALS + 3 * d + kind]
            below = int(total + _WHOLE)
            if total - below > _WHOLE:
                is_up = int(total - below > 0.5)
                bounds[node + 1 - is_up, row], bounds[node + is_up, row + 1] = below, below + 1
                return True
    period, doubt, is_up = -1, 0.0, 0
    for t in range(held.shape[1]):
        on = off = 0.0
        for i in range(lp.rows):
            if search.pool[max(lp.basis[i], 0), IS_ON, t] > 0:
                on += _weight(lp, i)
            else:
                off += _weight(lp, i)
        if min(on, off) > doubt:
            period, doubt, is_up = t, min(on, off), int(on > off)
    if period >= 0:
        held[node + 1 - is_up, period], held[node + is_up, period] = OFF, ON
    return period >= 0


@compiled
def _take_mix(at: UnitAtPrices, search: Search, bound: float, best: Floats) -> bool:
    """Write the mix as changes to its heaviest plan, so that what all its plans share stays exact.

    Says whether it keeps the limits and meets the node's bound, so that no answer rests on the pivots.
    """
    lp, heaviest, turnover = search.lp, 0, 0.0
    for i in range(lp.rows):
        heaviest = i if _weight(lp, i) > _weight(lp, heaviest) else heaviest
        # The bound has the rounding error of every basic plan, even of one with no weight.
        turnover = max(turnover, lp.figures[lp.basis[i], TURNOVER] if lp.basis[i] >= 0 else 0.0)
    base = search.pool[max(lp.basis[heaviest], 0)]
    _copy(base, best)
    for i in range(lp.rows):
        for field in range(len(best) if _weight(lp, i) else 0):
            for t in range(best.shape[1]):
                best[field, t] += _weight(lp, i) * (search.pool[lp.basis[i], field, t] - base[field, t])
    # The mix is a plan like any other, and takes the pool's first place.
    figures = lp.figures[0]
    _copy(best, search.pool[0])
    is_kept = _measure(at, search, best, figures) <= _KEPT_MW
    search.state[_BEST_COST] = figures[NET_COST]
    return is_kept and figures[NET_COST] <= bound + 1e-11 * turnover + 1e-7


@compiled
def _most_cost(at: UnitAtPrices) -> float:
    """More than any plan can earn or lose."""
    most = 1.0
    for t in range(len(at.day)):
        period = at.day[t, 0]
        most += abs(period[AT_MIN]) + abs(at.prices[at.legs[0], t]) * (period[MIN_MW] + period[SPAN_MW])
        for step in range(int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS])):
            most += at.steps[step, 0] * abs(at.steps[step, 1])
        for p, offer in enumerate(at.reserves):
            most += offer[CAP_MW, t] * (abs(at.prices[at.legs[1 + p], t]) + offer[PRICE, t])
        for tier in range(at.tiers[0, 0], max(at.tiers[0, -1], at.tiers[1, -1]) + 1):
            most += at.start_costs[tier, t]
    return most


@compiled
def _search(at: UnitAtPrices, search: Search, status: Ints, plan: Floats) -> None:
    """Search depth first, from the free best response in `plan`."""
    # A literal 0 would have numba compile all that takes `node` twice.
    most_cost, state, node = _most_cost(at), search.state, np.int64(0)
    _copy(plan, search.pool[0])
    state[_BEST_COST], state[_PLANS_MADE], state[_PIVOTS_LEFT] = most_cost, 1, at.unit[MOST_PIVOTS]
    plan[COST, 0] = np.inf
    for t in range(len(status)):
        search.held[0, t] = status[t]
    for row in range(search.lp.rows):
        search.bounds[0, row] = search.lp.vectors[ROOT_BOUND, row] if row else -np.inf
    while 0 <= node < len(search.held) - 1:
        outcome = _PRUNED
        if search.bounds[node, 0] < state[_BEST_COST]:
            outcome = _solve_node(at, search, node, most_cost, plan)
        if outcome == _SOLVED and _branch(search, node):
            node += 1
        elif outcome == _PRUNED or (
            outcome == _SOLVED and _take_mix(at, search, search.bounds[node, 0], plan)
        ):
            node -= 1
        else:
            break
    if node >= 0:
        plan[COST, 0] = np.nan


@compiled
def keep_daily_limits(at: UnitAtPrices, search: Search, status: Ints, plan: Floats) -> None:
    """Turn the free best response in `plan` into the best that keeps the limits.

    Its first cost becomes infinite if there is none, and NaN if the search gave up. What it has used of its
    limits joins LEVEL, since two plans can swap their remainders only where they have used the same.
    """
    root = search.lp.vectors[ROOT_BOUND]
    for d, day in enumerate(search.days):
        row, periods = 1 + 6 * d, day[ENDS] - day[BEGINS]
        root[row + 2 * _STARTS], root[row + 2 * _STARTS + 1] = min(day[MOST_STARTS], periods), 0.0
        root[row + 2 * _PERIODS_ON], root[row + 2 * _PERIODS_ON + 1] = periods, 0.0
        root[row + 2 * _ENERGY], root[row + 2 * _ENERGY + 1] = day[MOST_ENERGY], day[LEAST_ENERGY]
    if _measure(at, search, plan, search.lp.figures[0]) > 0:
        _search(at, search, status, plan)
    for day in search.days:
        used = 0.0
        for t in range(int(day[BEGINS]), int(day[ENDS]) - 1):
            used += _ENERGY_MARK * plan[MW, t] * day[LIMITS_ENERGY]
            used += _START_MARK * _starts_in(at, plan, t) * (day[MOST_STARTS] < np.inf)
            plan[LEVEL, t] += used
