"""The compiled iterations of `pdhg`: reflected, drawn toward an anchor (Halpern), and restarted."""

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.solver.compiling import compiled

# Fields of `columns` and of `rows`. The anchor is where the last restart left each.
_COST, _LOWER, _UPPER, _STEP, _ANCHOR, _X = range(6)
_ROW_LOWER, _ROW_UPPER, _LEAST_DUAL, _MOST_DUAL, _ROW_STEP, _ROW_ANCHOR, _ACTIVITY = range(7)

_RESTARTS, _ITERATIONS = 8, 40
# Most columns rest at zero, so only one iteration in so many looks at them.
_BETWEEN_FULL_PASSES = 5


@compiled
def _step_rows(rows: Floats, y: Floats, share: float, is_last: bool) -> None:
    for i in range(len(y)):
        own, dual = rows[i], y[i]
        short, over = own[_ROW_LOWER] - own[_ACTIVITY], own[_ROW_UPPER] - own[_ACTIVITY]
        stepped = max(dual + own[_ROW_STEP] * short, 0.0) + min(dual + own[_ROW_STEP] * over, 0.0)
        stepped = min(max(stepped, own[_LEAST_DUAL]), own[_MOST_DUAL])
        if is_last:
            y[i] = own[_ROW_ANCHOR] = stepped
        else:
            y[i] = share * (2 * stepped - dual) + (1 - share) * own[_ROW_ANCHOR]
        own[_ACTIVITY] = 0.0


@compiled
def run(
    start: Ints,
    row: Ints,
    value: Floats,
    columns: Floats,
    rows: Floats,
    x: Floats,
    y: Floats,
    active: Ints,
) -> None:
    """Move `x` and the duals `y`, which come equal to their anchors. Activities come zeroed."""
    count = 0
    for iteration in range(_RESTARTS * _ITERATIONS):
        age = iteration % _ITERATIONS + 1
        share, is_last = age / (age + 1), age == _ITERATIONS
        if iteration % _BETWEEN_FULL_PASSES == 0:
            count = len(active)
            for j in range(count):
                active[j] = j
        kept = 0
        for j in active[:count]:
            own = columns[j]
            reduced_cost = own[_COST]
            for entry in range(start[j], start[j + 1]):
                reduced_cost -= value[entry] * y[row[entry]]
            x[j] = stepped = min(max(own[_X] - own[_STEP] * reduced_cost, own[_LOWER]), own[_UPPER])
            reflected = 2 * stepped - own[_X]
            if reflected != 0:
                for entry in range(start[j], start[j + 1]):
                    rows[row[entry], _ACTIVITY] += value[entry] * reflected
            if is_last:
                own[_X] = own[_ANCHOR] = stepped
            else:
                own[_X] = share * reflected + (1 - share) * own[_ANCHOR]
            active[kept] = j
            kept += own[_X] != 0 or own[_ANCHOR] != 0
        count = kept
        _step_rows(rows, y, share, is_last)
