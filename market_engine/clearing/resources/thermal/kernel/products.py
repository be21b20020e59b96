"""Reserve products in the best response.

Those that share the ramp all take the same MW, so only the dearest counts. The others' revenue is a concave
function of one period's output, which is folded into that period's cost curve.
"""

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import COST, IS_ON, LEVEL, MW
from market_engine.clearing.resources.thermal.kernel.arrival import room_mw
from market_engine.clearing.resources.thermal.kernel.plan import headroom_mw
from market_engine.clearing.resources.thermal.layout import (
    AT_MIN,
    CAP_MW,
    FIRST_STEP,
    IS_DOWN,
    IS_OFFLINE,
    OFFLINE_ROOM,
    PERIOD_FIGURES,
    PRICE,
    STEPS,
    TINY_MW,
)
from market_engine.clearing.solver.compiling import compiled

# Rows of `ranking`: a product's margin, the MW of it that pay, and the MW of better products in its
# direction.
_MARGIN, _PAYING_MW, _AHEAD_MW = range(3)


@compiled
def dearest(t: int, offers: Floats, legs: Ints, prices: Floats) -> int:
    """The best paid product that the unit offers, or -1."""
    best = -1
    for p in range(len(offers)):
        if offers[p, CAP_MW, t] > 0 and (best < 0 or prices[legs[1 + p], t] > prices[legs[1 + best], t]):
            best = p
    return best


@compiled
def award_spinning(
    unit: Floats, day: Floats, offers: Floats, legs: Ints, prices: Floats, plan: Floats
) -> None:
    for t in range(plan.shape[1]):
        if plan[IS_ON, t]:
            best = dearest(t, offers, legs, prices)
            if best >= 0:
                plan[MW + 1 + best, t] = headroom_mw(t, unit, day[t, 0], plan, True)


@compiled
def _rank(
    t: int, offers: Floats, products: Floats, legs: Ints, prices: Floats, is_on: bool, ranking: Floats
) -> None:
    for p in range(len(offers)):
        ranking[_MARGIN, p] = prices[legs[1 + p], t] - offers[p, PRICE, t]
        pays = ranking[_MARGIN, p] > 0 and (is_on or products[p, IS_OFFLINE] > 0)
        ranking[_PAYING_MW, p] = offers[p, CAP_MW, t] if pays else 0.0
    for p in range(len(offers)):
        ranking[_AHEAD_MW, p] = 0.0
        for q in range(len(offers)):
            better = ranking[_MARGIN, q] > ranking[_MARGIN, p] or (
                ranking[_MARGIN, q] == ranking[_MARGIN, p] and q < p
            )
            if better and products[q, IS_DOWN] == products[p, IS_DOWN]:
                ranking[_AHEAD_MW, p] += ranking[_PAYING_MW, q]


@compiled
def _award_mw(p: int, free_mw: float, ranking: Floats) -> float:
    return min(max(free_mw - ranking[_AHEAD_MW, p], 0.0), ranking[_PAYING_MW, p])


@compiled
def _up_profit(free_mw: float, products: Floats, ranking: Floats) -> float:
    profit = 0.0
    for p in range(len(products)):
        if not products[p, IS_DOWN]:
            profit += ranking[_MARGIN, p] * _award_mw(p, free_mw, ranking)
    return profit


@compiled
def _folded_steps(
    period: Floats, steps: Floats, top_mw: float, products: Floats, ranking: Floats, to: Floats, count: int
) -> int:
    """Append the curve up to `top_mw`: a MW more gives up the worst up award, and allows a down one."""
    step, last_step = int(period[FIRST_STEP]), int(period[FIRST_STEP] + period[STEPS]) - 1
    mw, step_end_mw = 0.0, steps[step, 0]
    while True:
        while step < last_step and step_end_mw <= mw + TINY_MW:
            step += 1
            step_end_mw += steps[step, 0]
        price, end_mw = steps[step, 1], top_mw if step == last_step else min(top_mw, step_end_mw)
        for p in range(len(products)):
            width_mw = ranking[_PAYING_MW, p]
            from_mw = (
                ranking[_AHEAD_MW, p] if products[p, IS_DOWN] else top_mw - ranking[_AHEAD_MW, p] - width_mw
            )
            if width_mw > 0 and from_mw > mw + TINY_MW:
                end_mw = min(end_mw, from_mw)
            elif width_mw > 0 and from_mw + width_mw > mw + TINY_MW:
                end_mw = min(end_mw, from_mw + width_mw)
                price += -ranking[_MARGIN, p] if products[p, IS_DOWN] else ranking[_MARGIN, p]
        to[count, 0], to[count, 1] = end_mw - mw, price
        count, mw = count + 1, end_mw
        if mw >= top_mw - TINY_MW:
            return count


@compiled
def fold(
    day: Floats,
    steps: Floats,
    offers: Floats,
    products: Floats,
    legs: Ints,
    prices: Floats,
    folded_day: Floats,
    folded_steps: Floats,
    ranking: Floats,
) -> None:
    """Write the four variants of each period, net of reserve profit, and with the offline profit forgone."""
    count = 0
    for t in range(len(day)):
        period = day[t, 0]
        _rank(t, offers, products, legs, prices, False, ranking)
        forgone = _up_profit(period[OFFLINE_ROOM], products, ranking)
        _rank(t, offers, products, legs, prices, True, ranking)
        for variant in range(4):
            folded = folded_day[t, variant]
            top_mw = max(room_mw(period, variant % 2 == 1, variant >= 2), 0.0)
            is_plain = variant > 0 and top_mw == room_mw(period, False, False)
            for figure in range(PERIOD_FIGURES):
                folded[figure] = folded_day[t, 0, figure] if is_plain else period[figure]
            if not is_plain:
                first, count = (
                    count,
                    _folded_steps(period, steps, top_mw, products, ranking, folded_steps, count),
                )
                folded[AT_MIN] += forgone - _up_profit(top_mw, products, ranking)
                folded[FIRST_STEP], folded[STEPS] = first, count - first


@compiled
def award(
    unit: Floats,
    day: Floats,
    offers: Floats,
    products: Floats,
    legs: Ints,
    prices: Floats,
    plan: Floats,
    ranking: Floats,
) -> None:
    for t in range(plan.shape[1]):
        is_on = plan[IS_ON, t] > 0
        _rank(t, offers, products, legs, prices, is_on, ranking)
        up_mw = headroom_mw(t, unit, day[t, 0], plan, False) if is_on else day[t, 0, OFFLINE_ROOM]
        for p in range(len(offers)):
            plan[MW + 1 + p, t] = _award_mw(p, plan[LEVEL, t] if products[p, IS_DOWN] else up_mw, ranking)
            plan[COST, t] += plan[MW + 1 + p, t] * offers[p, PRICE, t]
