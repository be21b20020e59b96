"""The kernel's entry point: several trials from one basis, which is factorised once."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.solver.compiling import compiled
from market_engine.clearing.solver.simplex_kernel.etas import (
    ENTRIES,
    ETAS,
    ActiveRows,
    EtaFile,
    Sparse,
    has_room,
)
from market_engine.clearing.solver.simplex_kernel.pivoting import (
    AT_LIMIT,
    OPTIMAL,
    UNSTABLE,
    Point,
    Workspace,
    iterate,
    rank_row,
    refresh,
)

# An iteration passes over the rows this many times, besides its entries.
_PASSES = 3
_LONGEST_UPDATE = 50


@compiled
def _copy(source: np.ndarray, to: np.ndarray) -> None:
    for k in range(len(source)):
        to[k] = source[k]


@compiled
def _solve(space: Workspace, point: Point, limits: Floats, work: Floats, may_flip: bool) -> bool:
    """Iterate to the end, and say whether the first factorisation is still in the file."""
    file, is_first, outcome = space.file, True, -1
    etas, entries = file.sizes[ETAS], file.sizes[ENTRIES]
    while outcome != OPTIMAL and outcome != AT_LIMIT:
        is_long = file.sizes[ETAS] >= etas + _LONGEST_UPDATE or not has_room(file)
        if outcome == UNSTABLE or is_long:
            refresh(space, point, may_flip)
            etas, entries, is_first = file.sizes[ETAS], file.sizes[ENTRIES], False
        if outcome < 0 or outcome == UNSTABLE or is_long:
            for row in range(len(space.merit)):
                rank_row(space, point, row)
        work[0] += file.sizes[ENTRIES] + _PASSES * len(space.merit)
        if work[0] > limits[1] or not has_room(file):
            point.objective[0] = np.nan
            break
        outcome = iterate(space, point, limits[0])
    file.sizes[ETAS], file.sizes[ENTRIES] = etas, entries
    return is_first


@compiled
def _fill_inactive_rows(matrix: ActiveRows, x: Floats) -> None:
    columns, first_logical = matrix.columns, len(x) - len(matrix.place)
    for variable in range(first_logical):
        if x[variable] != 0:
            for entry in range(columns.start[variable], columns.start[variable + 1]):
                if matrix.place[columns.other[entry]] < 0:
                    x[first_logical + columns.other[entry]] -= columns.value[entry] * x[variable]


@compiled
def run(
    column_start: Ints,
    column_row: Ints,
    column_value: Floats,
    row_start: Ints,
    row_column: Ints,
    row_value: Floats,
    cost: Floats,
    bounds: Floats,
    is_active: Ints,
    trials: Floats,
    limits: Floats,
    may_flip: Ints,
    x: Floats,
    reduced_cost: Floats,
    side: Ints,
    weight: Floats,
    objective: Floats,
    work: Floats,
    etas: Ints,
    reciprocals: Floats,
    eta_row: Ints,
    eta_value: Floats,
    sizes: Ints,
    whole: Ints,
    real: Floats,
) -> None:
    """From the basis in `side[0]`, solve each trial: a basic variable and its bounds, or -1 at the end.

    Solutions go to the next rows of `x`, `reduced_cost`, `side` and `objective`. `limits` are on the
    objective and on `work`. `real` comes zeroed.
    """
    active, place, size = whole[0], whole[1, : len(is_active)], 0
    for row in range(len(is_active)):
        active[size], place[row], size = row, size if is_active[row] else -1, size + is_active[row]
    by_column, by_row = (
        Sparse(column_start, column_row, column_value),
        Sparse(row_start, row_column, row_value),
    )
    matrix = ActiveRows(by_column, by_row, active, place)
    file, first_basic = EtaFile(etas, reciprocals, eta_row, eta_value, sizes, whole[2, :size]), whole[3]
    vector, inverse_row, merit = real[0, :size], real[1, :size], real[2, :size]
    space = Workspace(
        matrix, file, cost, bounds[0], bounds[1], vector, inverse_row, merit, real[3], real[4:], whole[4:]
    )
    first, is_factorised = Point(x[0], reduced_cost[0], side[0], weight[0], objective[0:1]), False
    for k in range(1, len(trials) + 1):
        variable = int(trials[k - 1, 0])
        if variable < 0:
            break
        if not is_factorised:
            refresh(space, first, may_flip[0] > 0)
            work[0] += 2 * len(column_row)
            _copy(file.basic, first_basic)
        _copy(first_basic[:size], file.basic)
        for figures in (x, reduced_cost, weight):
            _copy(figures[0], figures[k])
        _copy(side[0], side[k])
        usual, objective[k] = (bounds[0, variable], bounds[1, variable]), objective[0]
        bounds[0, variable], bounds[1, variable] = trials[k - 1, 1], trials[k - 1, 2]
        point = Point(x[k], reduced_cost[k], side[k], weight[k], objective[k : k + 1])
        is_factorised = _solve(space, point, limits, work, may_flip[0] > 0)
        bounds[0, variable], bounds[1, variable] = usual
        _fill_inactive_rows(matrix, x[k])
