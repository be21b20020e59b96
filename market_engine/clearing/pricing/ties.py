"""Which prices to publish when several reach the best dual value, and how far each could range."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, distinct, totals
from market_engine.clearing.constraints.interface import InterfaceLimit
from market_engine.clearing.pricing.dearest_steps import dearest_steps
from market_engine.clearing.pricing.dual import Evaluation
from market_engine.clearing.pricing.dual_face import DualFace
from market_engine.clearing.pricing.face_program import FaceProgram
from market_engine.clearing.pricing.mix import Mix

_MOST_ROUNDS = 500


class Ranges(NamedTuple):
    """The lowest and highest optimal price: by bus and period, and of the system by period."""

    by_bus: Floats
    system: Floats


def chosen_prices(face: DualFace, mix: Mix, must_stop: Callable[[], bool]) -> Evaluation | None:
    """Apply the tie rules: lowest prices, spread evenly. `None` if unfinished. May raise `EmptyFace`."""
    if not face.dimension:
        return face.centre
    commodities = face.lagrangian.day.commodities
    energy, reserve, flows, carriers, budgets = np.zeros((5, *commodities.shape), dtype=bool)
    energy[commodities.energy] = commodities.is_electric[:, None]
    carriers[commodities.energy] = ~energy[commodities.energy]
    reserve[commodities.reserves] = flows[commodities.shortfalls] = budgets[commodities.budgets, 0] = True
    floor = face.lagrangian.price_limits[0].ravel() + 1e-7 * face.price_scale
    on_floor, dearest = np.zeros(0, dtype=int), np.full(commodities.periods, np.nan)
    for _ in range(_MOST_ROUNDS):
        if must_stop():
            break
        program = FaceProgram(face)
        could_fall = program.moving() & energy.ravel()
        # Prices that would lie on the floor go as near as they can to the dearest step instead.
        if len(on_floor):
            program.narrow_to_nearest(on_floor, dearest[on_floor % commodities.periods])
        for cells in (energy, reserve, flows, budgets):
            _lowest_and_even(program, cells)
        # Another carrier's price is often open all the way, at a bus that nothing uses.
        if len(open_cells := np.flatnonzero(program.moving() & carriers.ravel())):
            program.narrow_to_nearest(open_cells, np.zeros(len(open_cells)))
            _lowest_and_even(program, carriers)
        # Limits that oppose each other leave their shadow prices open all the way, at the same bus prices.
        if commodities.interface_flows.interfaces:
            program.minimise_duals(face.unknowns_of(InterfaceLimit))
        if at := face.evaluate(program.point):
            fallen = np.flatnonzero((program.prices <= floor) & could_fall)
            fallen = np.setdiff1d(fallen, on_floor, assume_unique=True)
            if not len(fallen):
                return at
            on_floor = distinct(on_floor, fallen)
            periods = np.intersect1d(fallen % commodities.periods, np.flatnonzero(np.isnan(dearest)))
            if len(periods):
                if (found := dearest_steps(face, mix, at.prices, periods, must_stop)) is None:
                    break
                dearest[periods] = found
    return None


def _lowest_and_even(program: FaceProgram, cells: Flags) -> None:
    """Minimise the sum of these prices, and then lexicographically the highest of them."""
    if (program.moving() & cells.ravel()).any():
        program.minimise(program.total_slope(cells.astype(float)))
        program.narrow()
    # Each round closes at least one direction.
    for _ in range(program.dimension):
        moving = program.moving() & cells.ravel()
        if not moving.any():
            return
        program.minimise_highest(np.flatnonzero(moving))
        program.narrow()


def price_ranges(face: DualFace, published: Floats, must_stop: Callable[[int], bool]) -> Ranges | None:
    """The range of each price over the face, or `None` if `must_stop`, given the work so far, says so."""
    day = face.lagrangian.day
    energy = day.commodities.energy
    by_bus = np.array([published[energy]] * 2)
    system = (by_bus * day.load_shares).sum(axis=1)
    if not face.dimension:
        return Ranges(by_bus, system)

    def include(at: Evaluation) -> None:
        prices = at.prices[energy]
        for ranges, own in ((by_bus, prices), (system, (prices * day.load_shares).sum(axis=0))):
            ranges[:] = np.minimum(ranges[0], own), np.maximum(ranges[1], own)

    include(face.centre)
    program, work = FaceProgram(face), 0
    slopes = _slopes_to_follow(program)
    # The least that each slope has reached at a point that is known to be on the face. The centre is one.
    reached = np.zeros(len(slopes))

    def gains(followed: Ints) -> bool:
        program.minimise(slopes[followed].sum(axis=0))
        return bool((slopes[followed] * program.step).sum() < reached[followed].sum() - 1e-9)

    # Slopes that share no coordinate mostly reach their ends at one point, so they are first tried together.
    for followed in (*_without_overlaps(slopes), *np.arange(len(slopes))[:, None]):
        while not must_stop(work := work + 1) and gains(followed):
            work += 10
            if at := face.evaluate(program.point):
                reached = np.minimum(reached, np.einsum("sd,d->s", slopes, program.step))
                include(at)
                break
            program.take_new_sides()
        if must_stop(work):
            return None
    return Ranges(by_bus, system)


def _without_overlaps(slopes: Floats) -> list[Ints]:
    """Group the slopes into sets that share no coordinate."""
    sets: list[tuple[list[int], Flags]] = []
    for number, own in enumerate(slopes != 0):
        fitting = next((one for one in sets if not (one[1] & own).any()), None)
        if fitting is None:
            sets.append(([number], own.copy()))
        else:
            fitting[0].append(number)
            fitting[1][own] = True
    return [np.array(numbers) for numbers, _ in sets if len(numbers) > 1]


def _slopes_to_follow(program: FaceProgram) -> Floats:
    """The distinct gradients of the bus and system prices, each with both signs."""
    face, day = program.face, program.face.lagrangian.day
    one, other = (program.probe()[: day.commodities.energy.stop * day.periods] for _ in range(2))
    cells = np.flatnonzero(np.abs(one) > 1e-9)
    cells = cells[np.unique((other[cells] / one[cells]).round(7), return_index=True)[1]]
    row, column, value = program.slopes(cells)
    slopes = list(totals(row * face.dimension + column, value, (len(cells), face.dimension)))
    for t in (
        np.flatnonzero((np.abs(one) > 1e-9).reshape(-1, day.periods).any(axis=0)) if day.case.is_nodal else ()
    ):
        weights = np.zeros(day.commodities.shape)
        weights[day.commodities.energy, t] = day.load_shares[:, t]
        slopes.append(program.total_slope(weights))
    one_way = np.reshape(slopes, (-1, face.dimension))
    one_way = one_way / np.maximum(np.abs(one_way).max(axis=1, keepdims=True), 1e-9)
    return np.vstack([one_way, -one_way])
