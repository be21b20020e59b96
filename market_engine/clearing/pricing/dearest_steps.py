"""The dearest step that any optimal mix dispatches, which is the same whichever mix the master found.

By strict complementarity, a plan is in some optimal mix just if it is a best response at all optimal prices.
So the best responses at one such point are taken, and the point moves into the dual face until no other point
makes any of them worse.
"""

from collections.abc import Callable

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Floats, Ints, totals
from market_engine.clearing.pricing.dual import Group
from market_engine.clearing.pricing.dual_face import DualFace
from market_engine.clearing.pricing.face_program import FaceProgram
from market_engine.clearing.pricing.mix import Mix
from market_engine.clearing.resources.plans import MW, supply_mw

_MOST_ROUNDS = 500
_LEAST_WEIGHT = 1e-9
# As shares of the price scale: a rise that only decides ties, and a move that shows who may have one.
_NUDGE, _SHAKE = 1e-6, 1e-3


def dearest_steps(
    face: DualFace, mix: Mix, prices: Floats, periods: Ints, must_stop: Callable[[], bool]
) -> Floats | None:
    """Its price in each of `periods`, or zero where none is. `prices` are optimal. `None` if unfinished."""
    in_mix, program, points = _dearest_in(face, mix), FaceProgram(face), [prices]
    dearest, more_mw = _dearest_responses(face, mix, in_mix, prices, periods)
    for _ in range(_MOST_ROUNDS):
        if must_stop():
            break
        loss = 0.0
        if (dearest > in_mix).any():
            program.minimise(program.total_slope(more_mw))
            loss = float((more_mw.ravel() * (prices.ravel() - program.prices)).sum())
        if loss <= _NUDGE * face.price_scale * np.abs(more_mw).sum():
            return np.where(np.isfinite(dearest), dearest, 0.0)[periods]
        if at := face.evaluate(program.point):
            points.append(at.prices)
            prices = np.mean(points, axis=0)
            dearest, more_mw = _dearest_responses(face, mix, in_mix, prices, periods)
        program.take_new_sides()
    return None


def _dearest_in(face: DualFace, mix: Mix) -> Floats:
    """By period, the price of the dearest step that this mix dispatches."""
    day, steps = face.lagrangian.day, face.lagrangian.steps
    dearest = np.full(day.periods, -np.inf)
    for group, (member, weight, plans) in zip(face.lagrangian.groups, mix.plans, strict=True):
        used = weight > _LEAST_WEIGHT
        dearest = np.maximum(dearest, group.resource.dearest_steps(plans[used], group.members[member[used]]))
    sells = (mix.step_mw > TOLERANCE_MW) & day.commodities.is_power(steps.cell)
    np.maximum.at(dearest, steps.cell[sells] % day.periods, steps.price[sells])
    return dearest


def _dearest_responses(
    face: DualFace, mix: Mix, in_mix: Floats, prices: Floats, periods: Ints
) -> tuple[Floats, Floats]:
    """`in_mix` raised by the best responses in `periods`, and the MW by which those depart from the mix."""
    day, steps, nudge = face.lagrangian.day, face.lagrangian.steps, _NUDGE * face.price_scale
    dearest, period = in_mix.copy(), steps.cell % day.periods
    sells = (steps.best_response(prices + nudge) > TOLERANCE_MW) & day.commodities.is_power(steps.cell)
    sells &= np.isin(period, periods) & (steps.price > in_mix[period])
    np.maximum.at(dearest, period[sells], steps.price[sells])
    more_mw = totals(steps.cell, sells.astype(float), prices.shape)
    for group, weighted in zip(face.lagrangian.groups, mix.plans, strict=True):
        usual, dearest_of = weighted.heaviest, group.resource.dearest_steps
        if not (dearest_of(np.full(usual.shape, np.inf), group.members) > in_mix)[periods].any():
            continue
        tied = _may_be_tied(group, prices, periods, _SHAKE * face.price_scale)
        for t in periods.tolist() if len(tied) else ():
            raised = prices.copy()
            raised[group.commodities[:, 0], t] += nudge
            plans = group.respond(raised, group.members[tied], group.status[tied])
            in_period = plans * (np.arange(day.periods) == t)
            if (price := dearest_of(in_period, group.members[tied])[t]) > dearest[t]:
                dearest[t] = price
                more_mw += supply_mw(
                    plans - usual[tied], group.commodities[tied], group.count[tied], prices.shape
                )
    return dearest, more_mw


def _may_be_tied(group: Group, prices: Floats, periods: Ints, shake: float) -> Ints:
    """The members that answer a small move of the prices in `periods` otherwise than the opposite move."""
    move = np.zeros(prices.shape)
    move[np.ix_(group.commodities[:, 0], periods)] = shake * np.random.default_rng(0).uniform(
        1, 2, len(periods)
    )
    up_mw, down_mw = (group.best_response(prices + way * move)[:, MW, periods] for way in (1, -1))
    return np.flatnonzero((np.abs(up_mw - down_mw) > TOLERANCE_MW).any(axis=1))
