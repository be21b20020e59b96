"""One period of the dynamic programme. A *move* is the change in level that a mode makes, after losses."""

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.resources.storage.kernel.pieces import (
    AT_FROM,
    AT_TO,
    FROM,
    TO,
    append_within,
    lowered,
    near,
    slope,
    value_at,
)
from market_engine.clearing.resources.storage.kernel.reserves import CONSTANT, PER_MW, PER_MWH, profit
from market_engine.clearing.solver.compiling import compiled

# A mode allows the moves from LEAST to MOST, at a cost and an output for each MWh of move.
LEAST, MOST, COST_PER_MWH, MW_PER_MWH = range(4)


@compiled
def _convex_until(source: Floats, size: int, first: int) -> int:
    """The last piece of the convex, continuous stretch that begins at `first`."""
    last = first
    while last + 1 < size:
        piece, following = source[last], source[last + 1]
        joins = following[FROM] - piece[TO] <= near(piece[TO])
        joins = joins and abs(following[AT_FROM] - piece[AT_TO]) <= 1e-10 + 1e-13 * abs(piece[AT_TO])
        if not joins or slope(following) < slope(piece):
            break
        last += 1
    return last


@compiled
def moved(
    source: Floats, size: int, modes: Floats, low: float, high: float, to: Floats, chain: Floats, tail: Floats
) -> int:
    """The value function after a move whose cost is convex: `modes` join end to end at rising cost.

    This is an infimal convolution: the modes' slopes are merged into each convex stretch of the source.
    """
    count = first = 0
    while first < size:
        last = _convex_until(source, size, first)
        level = source[first, FROM] + modes[0, LEAST]
        value = source[first, AT_FROM] + modes[0, LEAST] * modes[0, COST_PER_MWH]
        length, mode, own = 0, 0, chain if count else to
        while first <= last or mode < len(modes):
            if mode == len(modes) or (first <= last and slope(source[first]) < modes[mode, COST_PER_MWH]):
                width, rise = (
                    source[first, TO] - source[first, FROM],
                    source[first, AT_TO] - source[first, AT_FROM],
                )
                first += 1
            else:
                width = modes[mode, MOST] - modes[mode, LEAST]
                rise = width * modes[mode, COST_PER_MWH]
                mode += 1
            length = append_within(own, length, level, level + width, value, value + rise, low, high)
            level, value = level + width, value + rise
        count = lowered(to, count, chain, length, tail) if count else length
    return count


@compiled
def _cost(
    piece: Floats, mode: Floats, planes: Floats, counts: tuple[int, int, int], move: float, level: float
) -> float:
    earned = profit(planes, counts, move * mode[MW_PER_MWH], level)
    return value_at(piece, level - move) + move * mode[COST_PER_MWH] - earned


@compiled
def _narrowed(
    low: float, high: float, offset: float, rate: float, least: float, most: float
) -> tuple[float, float]:
    """The part of a range of levels in which `offset + rate × level` lies between two bounds."""
    if abs(rate) < 1e-12:
        return (low, high) if least - near(least) <= offset <= most + near(most) else (np.inf, -np.inf)
    one, other = (least - offset) / rate, (most - offset) / rate
    return max(low, min(one, other)), min(high, max(one, other))


@compiled
def _along(
    piece: Floats,
    mode: Floats,
    offset: float,
    rate: float,
    low: float,
    high: float,
    planes: Floats,
    creases: Floats,
    counts: tuple[int, int, int],
    chain: Floats,
) -> int:
    """The cost of each closing level, when the move is `offset + rate × level` and comes from `piece`."""
    low, high = _narrowed(low, high, offset, rate, mode[LEAST], mode[MOST])
    low, high = _narrowed(low, high, -offset, 1 - rate, piece[FROM], piece[TO])
    if low > high + 10 * near(high) or low == np.inf:
        return 0
    length, level, value = 0, low, _cost(piece, mode, planes, counts, offset + rate * low, low)
    while True:
        end = max(high, low)
        for k in range(counts[2]):
            per_move = creases[k, PER_MW] * mode[MW_PER_MWH]
            change = per_move * rate + creases[k, PER_MWH]
            if (
                change != 0
                and level + near(level) < -(per_move * offset + creases[k, CONSTANT]) / change < end
            ):
                end = -(per_move * offset + creases[k, CONSTANT]) / change
        at_end = _cost(piece, mode, planes, counts, offset + rate * end, end)
        length = append_within(chain, length, level, end, value, at_end, -np.inf, np.inf)
        if end >= high:
            return length
        level, value = end, at_end


@compiled
def _line(k: int, mode: Floats, creases: Floats) -> tuple[float, float]:
    """The move as `offset + rate × level`: at the mode's least for -2, at its most for -1, or on a crease."""
    if k < 0:
        return mode[MOST if k == -1 else LEAST], 0.0
    per_move = creases[k, PER_MW] * mode[MW_PER_MWH]
    if abs(per_move) <= 1e-12 * abs(creases[k, PER_MWH]):
        return np.inf, 0.0
    return -creases[k, CONSTANT] / per_move, -creases[k, PER_MWH] / per_move


@compiled
def moved_with_reserve(
    source: Floats,
    size: int,
    mode: Floats,
    low: float,
    high: float,
    planes: Floats,
    creases: Floats,
    counts: tuple[int, int, int],
    to: Floats,
    chain: Floats,
    tail: Floats,
) -> int:
    """The value after a move in one mode, where reserve makes its cost depend on the level too.

    For each closing level, the best move comes from the end of a piece, or lies on a bound or a crease.
    """
    count = 0
    for i in range(size):
        piece = source[i]
        for k in range(-4, counts[2]):
            if k == -4 and i and piece[FROM] == source[i - 1, TO] and piece[AT_FROM] >= source[i - 1, AT_TO]:
                continue
            offset, rate = (-piece[FROM if k == -4 else TO], 1.0) if k < -2 else _line(k, mode, creases)
            count = lowered(
                to,
                count,
                chain,
                _along(piece, mode, offset, rate, low, high, planes, creases, counts, chain),
                tail,
            )
    return count


@compiled
def best_move(
    source: Floats,
    size: int,
    modes: Floats,
    level: float,
    planes: Floats,
    creases: Floats,
    counts: tuple[int, int, int],
) -> tuple[int, float, float]:
    """The mode, the move and the level before it that reach `level` most cheaply.

    Ties go to the smallest move.
    """
    best, best_mode, best_move, before = np.inf, 0, 0.0, level
    for m in range(len(modes)):
        mode = modes[m]
        for i in range(size):
            piece = source[i]
            least, most = max(mode[LEAST], level - piece[TO]), min(mode[MOST], level - piece[FROM])
            if least > most + 100 * near(level):
                continue
            for k in range(-2, counts[2]):
                offset, rate = _line(k, mode, creases)
                move = min(max(min(max(offset + rate * level, least), most), mode[LEAST]), mode[MOST])
                cost = _cost(piece, mode, planes, counts, move, level)
                margin = 1e-10 + 1e-13 * abs(cost)
                if cost < best - margin or (cost <= best + margin and abs(move) < abs(best_move)):
                    best, best_mode, best_move = min(cost, best), m, move
                    before = min(max(level - move, piece[FROM]), piece[TO])
    return best_mode, best_move, before
