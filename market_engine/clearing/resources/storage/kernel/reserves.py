"""What reserve earns a storage unit in one period, given its output and its closing level.

In each direction, awards share the spare power and the spare energy: a linear program with two rows. Its
value is the least of the *planes* of its dual's vertices, and it bends along *creases*, the dual's edges.
"""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import COST, MW
from market_engine.clearing.resources.storage.layout import (
    CAP_MW,
    CHARGE,
    DISCHARGE,
    HOURS,
    IS_DOWN,
    MAX_LEVEL,
    MAX_MW,
    MIN_LEVEL,
    MWH_PER_MW,
    RESERVE_PRICE,
    SUSTAIN_H,
)
from market_engine.clearing.solver.compiling import compiled

# A plane or a crease is `per_mw × output + per_mwh × level + constant`. Each vertex is where two lines meet.
PER_MW, PER_MWH, CONSTANT, _POWER_PRICE, _ENERGY_PRICE, _ONE_LINE, _OTHER_LINE = range(7)
# Rows of `paying`.
_MARGIN, _CAP, _SUSTAIN, _RICH_MW, _LEAN_MW = range(5)
_NO_POWER_PRICE, _NO_ENERGY_PRICE = -2, -1
_BISECTIONS = 60


@compiled
def _paying(
    t: int, down: int, offers: Floats, products: Floats, legs: Ints, prices: Floats, paying: Floats
) -> bool:
    found = False
    for p in range(len(products)):
        paying[_MARGIN, p] = prices[legs[1 + p], t] - offers[p, RESERVE_PRICE, t]
        pays = paying[_MARGIN, p] > 0 and products[p, IS_DOWN] == down
        paying[_CAP, p], paying[_SUSTAIN, p] = offers[p, CAP_MW, t] * pays, products[p, SUSTAIN_H]
        found = found or paying[_CAP, p] > 0
    return found


@compiled
def _spare(period: Floats, down: int) -> tuple[float, float, float, float]:
    """The coefficients of spare power, a × output + b, and spare energy at the grid, c × level + d."""
    if down:
        per_mwh = period[HOURS] / period[MWH_PER_MW + CHARGE]
        return 1.0, period[MAX_MW + CHARGE], -per_mwh, per_mwh * period[MAX_LEVEL]
    per_mwh = -period[HOURS] / period[MWH_PER_MW + DISCHARGE]
    return -1.0, period[MAX_MW + DISCHARGE], per_mwh, -per_mwh * period[MIN_LEVEL]


@compiled
def _add_vertices(period: Floats, down: int, paying: Floats, planes: Floats) -> int:
    a, b, c, d = _spare(period, down)
    count = 0
    for one in range(_NO_POWER_PRICE, paying.shape[1]):
        for other in range(one + 1, paying.shape[1]):
            if (one >= 0 and paying[_CAP, one] == 0) or (other >= 0 and paying[_CAP, other] == 0):
                continue
            # Each line is `u × power price + v × energy price = w`.
            u, v, w = (
                (1.0, paying[_SUSTAIN, one], paying[_MARGIN, one])
                if one >= 0
                else (-1.0 - one, 2.0 + one, 0.0)
            )
            x, y, z = (
                (1.0, paying[_SUSTAIN, other], paying[_MARGIN, other]) if other >= 0 else (0.0, 1.0, 0.0)
            )
            if u * y == v * x:
                continue
            power_price, energy_price = (w * y - v * z) / (u * y - v * x), (u * z - w * x) / (u * y - v * x)
            if power_price < 0 or energy_price < 0:
                continue
            plane = planes[count]
            plane[PER_MW], plane[PER_MWH], plane[CONSTANT] = (
                power_price * a,
                energy_price * c,
                power_price * b + energy_price * d,
            )
            for p in range(paying.shape[1]):
                gain = paying[_MARGIN, p] - power_price - energy_price * paying[_SUSTAIN, p]
                plane[CONSTANT] += paying[_CAP, p] * max(gain, 0.0)
            plane[_POWER_PRICE], plane[_ENERGY_PRICE], plane[_ONE_LINE], plane[_OTHER_LINE] = (
                power_price,
                energy_price,
                one,
                other,
            )
            count += 1
    return count


@compiled
def _add_creases(planes: Floats, plane_count: int, creases: Floats, count: int) -> int:
    """Add a crease between each vertex and the next along each of its two lines."""
    for v in range(plane_count):
        for field in (_ONE_LINE, _OTHER_LINE):
            line = planes[v, field]
            along = _POWER_PRICE if line == _NO_ENERGY_PRICE else _ENERGY_PRICE
            best = -1
            for w in range(plane_count):
                is_on_line = planes[w, _ONE_LINE] == line or planes[w, _OTHER_LINE] == line
                if is_on_line and planes[w, along] > planes[v, along] * (1 + 1e-12):
                    best = w if best < 0 or planes[w, along] < planes[best, along] else best
            if best >= 0:
                for part in range(3):
                    creases[count, part] = planes[best, part] - planes[v, part]
                count += 1
    return count


@compiled
def survey(
    t: int,
    period: Floats,
    offers: Floats,
    products: Floats,
    legs: Ints,
    prices: Floats,
    paying: Floats,
    planes: Floats,
    creases: Floats,
) -> tuple[int, int, int]:
    """Fill `planes` for up and for down, and `creases`. Gives how many there are of each."""
    up = (
        _add_vertices(period, 0, paying, planes[0])
        if _paying(t, 0, offers, products, legs, prices, paying)
        else 0
    )
    down = (
        _add_vertices(period, 1, paying, planes[1])
        if _paying(t, 1, offers, products, legs, prices, paying)
        else 0
    )
    return up, down, _add_creases(planes[1], down, creases, _add_creases(planes[0], up, creases, 0))


@compiled
def profit(planes: Floats, counts: tuple[int, int, int], output_mw: float, level_mwh: float) -> float:
    total = 0.0
    for down in range(2):
        least = np.inf if counts[down] else 0.0
        for v in range(counts[down]):
            plane = planes[down, v]
            least = min(least, plane[PER_MW] * output_mw + plane[PER_MWH] * level_mwh + plane[CONSTANT])
        total += least
    return total


@compiled
def _fill(paying: Floats, energy_price: float, spare_mw: float, row: int) -> float:
    """Give the spare power to the products that pay best at a price of energy. Gives the energy they need."""
    needed_mwh = 0.0
    for p in range(paying.shape[1]):
        gain, left_mw = paying[_MARGIN, p] - energy_price * paying[_SUSTAIN, p], spare_mw
        for q in range(paying.shape[1]):
            other = paying[_MARGIN, q] - energy_price * paying[_SUSTAIN, q]
            if other > gain or (other == gain and q < p):
                left_mw -= paying[_CAP, q]
        paying[row, p] = min(max(left_mw, 0.0), paying[_CAP, p]) if gain > 0 else 0.0
        needed_mwh += paying[row, p] * paying[_SUSTAIN, p]
    return needed_mwh


@compiled
def award(
    t: int,
    period: Floats,
    offers: Floats,
    products: Floats,
    legs: Ints,
    prices: Floats,
    paying: Floats,
    level_mwh: float,
    plan: Floats,
) -> None:
    """Add the best reserve awards to a plan, by bisection on the shadow price of stored energy."""
    for down in range(2):
        if not _paying(t, down, offers, products, legs, prices, paying):
            continue
        a, b, c, d = _spare(period, down)
        spare_mw, spare_mwh = max(a * plan[MW, t] + b, 0.0), max(c * level_mwh + d, 0.0)
        cheap, dear, share = 0.0, 0.0, 1.0
        if _fill(paying, cheap, spare_mw, _RICH_MW) > spare_mwh:
            for p in range(len(products)):
                if paying[_SUSTAIN, p] > 0:
                    dear = max(dear, 2 * paying[_MARGIN, p] / paying[_SUSTAIN, p])
            for _ in range(_BISECTIONS):
                middle = (cheap + dear) / 2
                cheap, dear = (
                    (middle, dear)
                    if _fill(paying, middle, spare_mw, _RICH_MW) > spare_mwh
                    else (cheap, middle)
                )
        rich_mwh, lean_mwh = _fill(paying, cheap, spare_mw, _RICH_MW), _fill(paying, dear, spare_mw, _LEAN_MW)
        if rich_mwh > lean_mwh:
            share = (spare_mwh - lean_mwh) / (rich_mwh - lean_mwh)
        for p in range(len(products)):
            award_mw = share * paying[_RICH_MW, p] + (1 - share) * paying[_LEAN_MW, p]
            plan[MW + 1 + p, t] += award_mw
            plan[COST, t] += award_mw * offers[p, RESERVE_PRICE, t]
