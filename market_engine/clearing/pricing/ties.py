"""Which prices to publish when several reach the best dual value, and how far each could range."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats
from market_engine.clearing.pricing.dual import Evaluation
from market_engine.clearing.pricing.dual_face import DualFace, FaceProgram
from market_engine.clearing.pricing.mix import Mix

_MOST_ROUNDS = 500


class Ranges(NamedTuple):
    """The lowest and the highest right price: of each bus by period, and of the system by period."""

    by_bus: Floats
    system: Floats


def chosen_prices(face: DualFace, mix: Mix, must_stop: Callable[[], bool]) -> Evaluation | None:
    """The lowest prices, spread evenly. `None` if that could not be finished. May raise `EmptyFace`."""
    if not face.dimension:
        return face.centre
    for _ in range(_MOST_ROUNDS):
        if must_stop():
            break
        if at := face.evaluate(_by_the_rules(face, mix)):
            return at
    return None


def _by_the_rules(face: DualFace, mix: Mix) -> Floats:
    lagrangian, commodities = face.lagrangian, face.lagrangian.day.commodities
    energy, reserve, flows = np.zeros((3, *commodities.shape), dtype=bool)
    energy[commodities.energy] = reserve[commodities.reserves] = flows[commodities.shortfalls] = True
    floor = lagrangian.price_limits[0].ravel() + 1e-7 * face.price_scale
    on_floor = np.zeros(energy.size, dtype=bool)
    program = FaceProgram(face)
    could_move = program.moving() & energy.ravel()
    while True:
        _lowest_and_even(program, energy)
        fallen = (program.prices <= floor) & could_move & ~on_floor
        if not fallen.any():
            break
        # Prices that would lie on the floor go as near as they can to the dearest step instead.
        on_floor |= fallen
        program, cells = FaceProgram(face), np.flatnonzero(on_floor)
        program.minimise_distance(cells, _dearest_steps(face, mix)[cells % commodities.periods])
    _lowest_and_even(program, reserve)
    _lowest_and_even(program, flows)
    return program.point


def _lowest_and_even(program: FaceProgram, cells: Flags) -> None:
    """Find the lowest sum of these prices. Then press down the highest that can still move, and so on."""
    if (program.moving() & cells.ravel()).any():
        program.minimise(program.face.total_slope(cells.astype(float)))
        program.narrow()
    # Each round closes at least one direction.
    for _ in range(program.face.dimension):
        moving = program.moving() & cells.ravel()
        if not moving.any():
            return
        program.minimise_highest(moving)
        program.narrow()


def _dearest_steps(face: DualFace, mix: Mix) -> Floats:
    """The price of the dearest step dispatched in each period, or zero where nothing is."""
    day, steps = face.lagrangian.day, face.lagrangian.steps
    dearest = np.full(day.periods, -np.inf)
    for group, weighted in zip(face.lagrangian.groups, mix.plans, strict=True):
        np.maximum(
            dearest, group.resource.dearest_steps(weighted.plans, group.members[weighted.member]), out=dearest
        )
    sells = (mix.step_mw > TOLERANCE_MW) & day.commodities.holds(day.commodities.energy, steps.cell)
    np.maximum.at(dearest, steps.cell[sells] % day.periods, steps.price[sells])
    return np.where(np.isfinite(dearest), dearest, 0.0)


def price_ranges(face: DualFace, published: Floats, must_stop: Callable[[int], bool]) -> Ranges | None:
    """`must_stop` is told the work done so far, in solves and evaluations. `None` if it stops it."""
    day = face.lagrangian.day
    energy = day.commodities.energy
    by_bus = np.array([published[energy]] * 2)
    system = (by_bus * day.load_shares).sum(axis=1)
    pending, confirmed, work = list(_slopes_to_follow(face)), set[bytes](), 0
    while pending:
        program, refuted = FaceProgram(face), list[Floats]()
        while pending and len(refuted) < 8:
            if must_stop(work):
                return None
            program.minimise(slope := pending.pop())
            work += 1
            if (key := (program.point.round(9) + 0.0).tobytes()) in confirmed:
                continue
            work += 10
            if not (at := face.evaluate(program.point)):
                refuted.append(slope)
                continue
            confirmed.add(key)
            for ranges, prices in (
                (by_bus, at.prices[energy]),
                (system, (at.prices[energy] * day.load_shares).sum(axis=0)),
            ):
                ranges[:] = np.minimum(ranges[0], prices), np.maximum(ranges[1], prices)
        pending += refuted
    return Ranges(by_bus, system)


def _slopes_to_follow(face: DualFace) -> Iterator[Floats]:
    """Both ways along each distinct direction in which a bus price, or a system price, moves."""
    if not face.dimension:
        return
    day, program = face.lagrangian.day, FaceProgram(face)
    one, other = (program.probe()[: day.commodities.energy.stop * day.periods] for _ in range(2))
    cells = np.flatnonzero(np.abs(one) > 1e-9)
    cells = cells[np.unique((other[cells] / one[cells]).round(7), return_index=True)[1]]
    slopes = list(face.cell_slopes(cells))
    for t in (
        np.flatnonzero((np.abs(one) > 1e-9).reshape(-1, day.periods).any(axis=0)) if day.case.lines else ()
    ):
        weights = np.zeros(day.commodities.shape)
        weights[day.commodities.energy, t] = day.load_shares[:, t]
        slopes.append(face.total_slope(weights))
    for sign in (1.0, -1.0):
        yield from (sign * slope for slope in slopes)
