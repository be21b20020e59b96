"""Piecewise-linear functions of the level: rows of (from, to, value at from, value at to), sorted."""

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.resources.storage.layout import DROP_PIECES, MOST_PIECES
from market_engine.clearing.solver.compiling import compiled

FROM, TO, AT_FROM, AT_TO = range(4)


@compiled
def near(level_mwh: float) -> float:
    """The tolerance within which two levels count as equal."""
    return 1e-10 + 1e-13 * abs(level_mwh)


@compiled
def _alike(value: float) -> float:
    return 1e-10 + 1e-13 * abs(value)


@compiled
def slope(piece: Floats) -> float:
    width = piece[TO] - piece[FROM]
    return (piece[AT_TO] - piece[AT_FROM]) / width if width > 0 else 0.0


@compiled
def value_at(piece: Floats, level: float) -> float:
    if level >= piece[TO]:
        return piece[AT_TO]
    return piece[AT_FROM] if level <= piece[FROM] else piece[AT_FROM] + (level - piece[FROM]) * slope(piece)


@compiled
def append(to: Floats, count: int, start: float, end: float, at_start: float, at_end: float) -> int:
    """Add a piece, unless it only continues the last or is a point that the last covers.

    Gives the new count.
    """
    close = near(end)
    while count and start - to[count - 1, TO] <= close:
        last = to[count - 1]
        apart = at_start - last[AT_TO]
        if end - start <= close:
            if apart >= -_alike(at_start):
                return count
        elif last[TO] - last[FROM] > close and abs(apart) <= _alike(at_start):
            straight = last[AT_FROM] + (start - last[FROM]) / (end - last[FROM]) * (at_end - last[AT_FROM])
            if abs(straight - at_start) <= _alike(at_start):
                last[TO], last[AT_TO] = end, at_end
                return count
        if last[TO] - last[FROM] > close or apart > _alike(at_start):
            break
        count -= 1
    if count == len(to):
        return count
    to[count, FROM], to[count, TO], to[count, AT_FROM], to[count, AT_TO] = start, end, at_start, at_end
    return count + 1


@compiled
def append_within(
    to: Floats, count: int, start: float, end: float, at_start: float, at_end: float, low: float, high: float
) -> int:
    """`append` the part that lies between two levels."""
    if end < low - 10 * near(low) or start > high + 10 * near(high):
        return count
    first, last = min(max(start, low), end), max(min(end, high), start)
    rate = (at_end - at_start) / (end - start) if end > start else 0.0
    return append(
        to,
        count,
        first,
        max(first, last),
        at_start + (first - start) * rate,
        at_end - (end - max(first, last)) * rate,
    )


@compiled
def lowered(envelope: Floats, count: int, other: Floats, other_count: int, tail: Floats) -> int:
    """Make `envelope` the lower envelope of itself and `other`.

    Only the part that they overlap in is redone.
    """
    if other_count == 0:
        return count
    kept = count
    while kept and envelope[kept - 1, TO] >= other[0, FROM] - near(other[0, FROM]):
        kept -= 1
    tail_count = count - kept
    for k in range(tail_count):
        for field in range(4):
            tail[k, field] = envelope[kept + k, field]
    count, i, j, done = kept, 0, 0, -np.inf
    while i < tail_count or j < other_count:
        a_from = max(tail[i, FROM], done) if i < tail_count else np.inf
        b_from = max(other[j, FROM], done) if j < other_count else np.inf
        start = min(a_from, b_from)
        close = near(start)
        uses_a, uses_b = a_from <= start + close, b_from <= start + close
        done = max(min(tail[i, TO] if uses_a else a_from, other[j, TO] if uses_b else b_from), start)
        a_start, a_end = (value_at(tail[i], start), value_at(tail[i], done)) if uses_a else (np.inf, np.inf)
        b_start, b_end = (value_at(other[j], start), value_at(other[j], done)) if uses_b else (np.inf, np.inf)
        alike = _alike(min(a_start, b_start))
        if a_start <= b_start + alike and a_end <= b_end + alike:
            count = append(envelope, count, start, done, a_start, a_end)
        elif b_start <= a_start + alike and b_end <= a_end + alike:
            count = append(envelope, count, start, done, b_start, b_end)
        else:
            share = (a_start - b_start) / ((a_start - b_start) - (a_end - b_end))
            crossing, value = start + share * (done - start), a_start + share * (a_end - a_start)
            count = append(envelope, count, start, crossing, min(a_start, b_start), value)
            count = append(envelope, count, crossing, done, value, min(a_end, b_end))
        i += uses_a and tail[i, TO] <= done + close
        j += uses_b and other[j, TO] <= done + close
    return count


@compiled
def thinned(pieces: Floats, count: int, how: int) -> int:
    """Reduce a function to MOST_PIECES, with one piece for the narrow ones in each interval of levels.

    Dropping the others gives a feasible upper bound on the cost, and merging them a lower bound.
    """
    low, high = pieces[0, FROM], pieces[count - 1, TO]
    stretch = (high - low) / (MOST_PIECES // 3 - 1)
    trend = (pieces[count - 1, AT_TO] - pieces[0, AT_FROM]) / (high - low)
    kept = first = 0
    while first < count:
        last, edge = first, low + (np.floor((pieces[first, FROM] - low) / stretch) + 1) * stretch
        while last + 1 < count and pieces[last + 1, TO] <= edge:
            last += 1
        start, end, at_start, at_end = (
            pieces[first, FROM],
            pieces[last, TO],
            pieces[first, AT_FROM],
            pieces[last, AT_TO],
        )
        best, lowest = first, np.inf
        for k in range(first, last + 1):
            for side in range(2):
                level_value = pieces[k, AT_FROM + side] - trend * (pieces[k, side] - start)
                if level_value < lowest:
                    best, lowest = k, level_value
        if how == DROP_PIECES:
            start, end, at_start, at_end = (
                pieces[best, FROM],
                pieces[best, TO],
                pieces[best, AT_FROM],
                pieces[best, AT_TO],
            )
        else:
            at_start, at_end = lowest, lowest + trend * (end - start)
        pieces[kept, FROM], pieces[kept, TO], pieces[kept, AT_FROM], pieces[kept, AT_TO] = (
            start,
            end,
            at_start,
            at_end,
        )
        kept, first = kept + 1, last + 1
    return kept
