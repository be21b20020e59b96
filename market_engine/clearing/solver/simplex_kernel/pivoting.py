"""The iterations of the dual simplex method, with steepest edge and a bound-flipping Harris ratio test."""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.solver.compiling import compiled
from market_engine.clearing.solver.simplex_kernel.etas import (
    ENTRIES,
    TINY,
    ActiveRows,
    EtaFile,
    add_column,
    add_entry,
    add_eta,
    btran,
    factorise,
    ftran,
)

_PRIMAL_TOLERANCE, _DUAL_TOLERANCE, _LEAST_PIVOT = 1e-7, 1e-8, 1e-7
# A reduced cost that is wrong by less counts as zero, since a flip could go a long way.
_WRONG = 1e-5
_LEAST_WEIGHT = 1e-2
_MANY_CANDIDATES, _MOST_BISECTIONS = 1000, 30
OPTIMAL, AT_LIMIT, PIVOTED, UNSTABLE = range(4)


class Point(NamedTuple):
    """A basic solution by variable, with steepest edge's `weight`. Its `objective` is one figure."""

    x: Floats
    reduced_cost: Floats
    side: Ints
    weight: Floats
    objective: Floats


class Workspace(NamedTuple):
    """The program, and scratch space.

    By row, `vector` is zero between uses, and `merit` ranks the rows that could leave. By variable,
    `pivot_row` is zero between uses.
    """

    matrix: ActiveRows
    file: EtaFile
    cost: Floats
    lower: Floats
    upper: Floats
    vector: Floats
    inverse_row: Floats
    merit: Floats
    pivot_row: Floats
    ratios: Floats
    scratch: Ints


@compiled
def rank_row(space: Workspace, point: Point, row: int) -> None:
    variable = space.file.basic[row]
    beyond = max(space.lower[variable] - point.x[variable], point.x[variable] - space.upper[variable])
    space.merit[row] = beyond * beyond / point.weight[variable] if beyond > _PRIMAL_TOLERANCE else 0.0


@compiled
def _price(space: Workspace) -> int:
    """Turn `vector` into `inverse_row` and `pivot_row`. Gives how many variables `scratch[0]` lists."""
    rows, listed, count = space.matrix.rows, space.scratch[0], 0
    btran(space.file, space.vector)
    for place, factor in enumerate(space.vector):
        if abs(factor) > TINY:
            row = space.matrix.active[place]
            for entry in range(rows.start[row], rows.start[row + 1]):
                variable = rows.other[entry]
                before = space.pivot_row[variable]
                listed[count], count = variable, count + (before == 0)
                # The least of offsets keeps a sum that cancels from being listed twice.
                space.pivot_row[variable] = before + factor * rows.value[entry] + 1e-100
        space.vector[place], space.inverse_row[place] = 0.0, factor
    return count


@compiled
def _move_basics(space: Workspace, point: Point) -> None:
    """Let the basic variables make up for the activities in `vector`."""
    ftran(space.file, space.vector, 0)
    for row, change in enumerate(space.vector):
        if change != 0:
            point.x[space.file.basic[row]] -= change
            space.vector[row] = 0.0
            rank_row(space, point, row)


@compiled
def refresh(space: Workspace, point: Point, may_flip: bool) -> None:
    """Factorise the basis, and work out its solution afresh.

    A variable whose reduced cost is wrong goes to its other bound if it `may_flip`, and is else left out.
    """
    x, reduced_cost, side = point.x, point.reduced_cost, point.side
    factorise(space.matrix, space.file, side, space.scratch, space.vector)
    for row in range(len(space.vector)):
        space.vector[row] = space.cost[space.file.basic[row]]
    _price(space)
    for variable in range(len(x)):
        own = (space.cost[variable] - space.pivot_row[variable]) * abs(side[variable])
        space.pivot_row[variable] = x[variable] = 0.0
        is_wrong = own * side[variable] < -_WRONG
        if (is_wrong and may_flip) or space.lower[variable] == space.upper[variable]:
            side[variable] = abs(side[variable]) if own >= 0 else -abs(side[variable])
        reduced_cost[variable] = own if is_wrong or own * side[variable] > 0 else 0.0
        if side[variable]:
            x[variable] = space.lower[variable] if side[variable] > 0 else space.upper[variable]
            if x[variable] != 0:
                add_column(space.matrix, variable, x[variable], space.vector)
    _move_basics(space, point)
    point.objective[0] = 0.0
    for variable in range(len(x)):
        point.objective[0] += space.cost[variable] * x[variable]


@compiled
def _flips_in_bulk(
    space: Workspace, found: int, slope: float, most_gain: float
) -> tuple[int, float, float, float]:
    """Among very many candidates, pass most of those that flip, by bisection on the step.

    Gives how many, which it puts first, and the step, the objective's gain and its slope after them.
    """
    chosen, size, room = space.scratch[1], space.ratios[0], space.ratios[1]
    flips, step, gain, too_far = 0, 0.0, 0.0, 0.0
    for k in range(found):
        too_far = max(too_far, room[k] / size[k])
    for _ in range(_MOST_BISECTIONS):
        if found - flips <= _MANY_CANDIDATES // 10:
            break
        middle, passed, fall = (step + too_far) / 2, flips, 0.0
        further = slope * (middle - step)
        for k in range(flips, found):
            if room[k] <= middle * size[k]:
                width = space.upper[chosen[k]] - space.lower[chosen[k]]
                fall, further = fall + size[k] * width, further - (middle * size[k] - room[k]) * width
                _swap(space, k, passed)
                passed += 1
        if fall < slope - _PRIMAL_TOLERANCE and gain + further < most_gain:
            flips, step, gain, slope = passed, middle, gain + further, slope - fall
        else:
            found, too_far = passed, middle
    return flips, step, gain, slope


@compiled
def _swap(space: Workspace, one: int, other: int) -> None:
    chosen, size, room = space.scratch[1], space.ratios[0], space.ratios[1]
    chosen[one], chosen[other] = chosen[other], chosen[one]
    size[one], size[other] = size[other], size[one]
    room[one], room[other] = room[other], room[one]


@compiled
def _ratio_test(
    space: Workspace, point: Point, count: int, slope: float, limit: float
) -> tuple[int, int, float]:
    """The entering variable, how many flip before it, and the dual step. `scratch[1]` lists the flips.

    None enters, which is -1, if the objective reaches `limit` first.
    """
    chosen, size, room, found = space.scratch[1], space.ratios[0], space.ratios[1], 0
    for variable in space.scratch[0, :count]:
        chosen[found], size[found] = variable, space.pivot_row[variable] * point.side[variable]
        room[found] = max(point.reduced_cost[variable] * point.side[variable], 0.0)
        is_left_out = point.reduced_cost[variable] * point.side[variable] < -_WRONG
        found += size[found] > _LEAST_PIVOT and not is_left_out
    flips, step = 0, 0.0
    if found > _MANY_CANDIDATES:
        flips, step, gain, slope = _flips_in_bulk(space, found, slope, limit - point.objective[0])
        point.objective[0] += gain
    while flips < found:
        longest, passed, best, fall = np.inf, flips, flips, 0.0
        for k in range(flips, found):
            if room[k] + _DUAL_TOLERANCE < longest * size[k]:
                longest = (room[k] + _DUAL_TOLERANCE) / size[k]
        for k in range(flips, found):
            if room[k] <= longest * size[k]:
                _swap(space, k, passed)
                fall += size[passed] * (space.upper[chosen[passed]] - space.lower[chosen[passed]])
                best, passed = passed if size[passed] > size[best] else best, passed + 1
        further = max(room[best] / size[best] - step, 0.0)
        if passed == flips or point.objective[0] + slope * further >= limit:
            break
        point.objective[0], step = point.objective[0] + slope * further, step + further
        if fall >= slope - _PRIMAL_TOLERANCE / 2:
            return chosen[best], flips, step
        flips, slope = passed, slope - fall
    step, point.objective[0] = step + max(limit - point.objective[0], 0.0) / slope, limit
    return -1, flips, step


@compiled
def _flip(space: Workspace, point: Point, variables: Ints) -> None:
    for variable in variables:
        point.side[variable] = -point.side[variable]
        bound = space.lower[variable] if point.side[variable] > 0 else space.upper[variable]
        add_column(space.matrix, variable, bound - point.x[variable], space.vector)
        point.x[variable] = bound
    if len(variables):
        _move_basics(space, point)


@compiled
def _exchange(space: Workspace, point: Point, row: int, entering: int, side: int) -> float:
    """Let a row's variable leave at a side, and add the eta. Gives the pivot."""
    file, vector, leaving = space.file, space.vector, space.file.basic[row]
    add_column(space.matrix, entering, 1.0, vector)
    ftran(file, vector, 0)
    bound = space.lower[leaving] if side > 0 else space.upper[leaving]
    pivot, begin, vector[row] = vector[row], file.sizes[ENTRIES], 0.0
    step, weight, products = (point.x[leaving] - bound) / pivot, 0.0, space.inverse_row
    for value in products:
        weight += value * value
    ftran(file, products, 0)
    weight, twice = weight / pivot**2, 2 * side / pivot
    for other, value in enumerate(vector):
        if value != 0:
            vector[other] = 0.0
            if abs(value) > TINY:
                add_entry(file, other, value)
                variable = file.basic[other]
                point.x[variable] -= step * value
                updated = point.weight[variable] + value * (value * weight + twice * products[other])
                point.weight[variable] = max(updated, _LEAST_WEIGHT)
                rank_row(space, point, other)
    add_eta(file, row, pivot, begin, False)
    point.x[entering], point.x[leaving] = point.x[entering] + step, bound
    point.side[entering], point.side[leaving], point.reduced_cost[entering] = 0, side, 0.0
    file.basic[row], point.weight[entering] = entering, max(weight, _LEAST_WEIGHT)
    rank_row(space, point, row)
    return pivot


@compiled
def iterate(space: Workspace, point: Point, limit: float) -> int:
    """Make one iteration, and say how it ended. `AT_LIMIT` leaves only the reduced costs of any use."""
    row, most = -1, 0.0
    for other, merit in enumerate(space.merit):
        if merit > most:
            row, most = other, merit
    if row < 0:
        return OPTIMAL
    leaving = space.file.basic[row]
    below, above = space.lower[leaving] - point.x[leaving], point.x[leaving] - space.upper[leaving]
    side = 1 if below > 0 else -1
    space.vector[row] = -side
    count = _price(space)
    entering, flips, step = _ratio_test(space, point, count, max(below, above), limit)
    expected = -side * space.pivot_row[entering]
    for variable in space.scratch[0, :count]:
        point.reduced_cost[variable] -= step * space.pivot_row[variable] * abs(point.side[variable])
        space.pivot_row[variable] = 0.0
    point.reduced_cost[leaving] = side * step
    if entering < 0:
        return AT_LIMIT
    _flip(space, point, space.scratch[1, :flips])
    pivot = _exchange(space, point, row, entering, side)
    return PIVOTED if abs(pivot - expected) <= 1e-6 * abs(expected) else UNSTABLE
