"""Small changes to a plan that might break even.

The mix names the plans between which a unit is torn. But where demand ends just as a unit fills up, the mix
has only one of them, and the other must be looked for.
"""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import product

import numpy as np

from market_engine.market.result import Plan
from market_engine.reporting.explain.cleared_day import CRUMB_MW, EXACTLY, UnitDay, same_price

MOST_RIVALS_OF_A_KIND = 20


def rivals_at(unit: UnitDay, plan: Plan, t: int, *, may_switch: bool) -> Iterator[Plan]:
    """Plans that give more or less in period `t`. They need not keep the unit's limits."""
    if unit.kind == "storage":
        yield from _exchanges(unit, plan, t)
        return
    if min(unit.offer.ramp_up_mw_per_h, unit.offer.ramp_down_mw_per_h) < math.inf:
        yield from _shifts(unit, plan, t)
    if may_switch:
        yield from _switches(unit, plan, t)


def _switches(unit: UnitDay, plan: Plan, t: int) -> Iterator[Plan]:
    """Off for on, or on for off, over periods whose margins add up to nothing or to a start."""
    tiers = {0.0, *(tier.cost for tier in unit.offer.start_costs)}
    margins = _margins(unit, plan, plan.on[t])
    for start in sorted({first - second for first, second in product(tiers, tiers)}):
        for periods in _spans(margins, t, start, 1e-4 + 1e-5 * abs(start)):
            yield _changed(
                plan, {s: (0, 0.0, 0.0) if plan.on[t] else (1, *unit.best_period(s)) for s in periods}
            )


@lru_cache(maxsize=4096)
def _margins(unit: UnitDay, plan: Plan, on: int) -> np.ndarray:
    """What running makes, or would make, in the periods that the plan has in this state."""
    runs = (
        zip(plan.output_mw, plan.reserve_mw, strict=True)
        if on
        else map(unit.best_period, range(len(plan.on)))
    )
    return np.array([unit.margin(t, *run) if plan.on[t] == on else math.nan for t, run in enumerate(runs)])


def _shifts(unit: UnitDay, plan: Plan, t: int) -> Iterator[Plan]:
    """A little more, or less, over several periods whose prices add up to those of their steps."""
    for upward in (False, True):
        gains, rooms_mw = _edges(unit, plan, upward)
        for periods in _spans(gains, t, 0.0, EXACTLY * abs(unit.prices[t]) + 1e-7):
            by_mw = min(1.0, *rooms_mw[periods]) * (1 if upward else -1)
            yield _changed(plan, {s: (1, plan.output_mw[s] + by_mw, plan.reserve_mw[s]) for s in periods})


@lru_cache(maxsize=4096)
def _edges(unit: UnitDay, plan: Plan, upward: bool) -> np.ndarray:
    """By period: how far the price is above the step in that direction, and how much of the step is left."""
    edges = np.full((2, len(plan.on)), math.nan)
    for t, mw in enumerate(plan.output_mw):
        if unit.is_running(plan, t) and (band := unit.next_band(t, mw) if upward else unit.last_band(t, mw)):
            edges[:, t] = (
                unit.prices[t] - band.price_per_mwh,
                band.to_mw - mw if upward else mw - band.from_mw,
            )
    return edges


def _spans(values: np.ndarray, t: int, total: float, slack: float) -> list[range]:
    """The shortest runs of periods round `t` whose values add up to the total. NaN ends a run."""
    before, from_here = np.cumsum([0.0, *values[:t][::-1]]), np.cumsum(values[t:])
    found = np.argwhere(abs(before[:, None] + from_here - total) <= slack)
    shortest = found[np.argsort(found.sum(axis=1), kind="stable")[:MOST_RIVALS_OF_A_KIND]]
    return [range(t - back, t + ahead + 1) for back, ahead in shortest.tolist()]


def _exchanges(unit: UnitDay, plan: Plan, t: int) -> Iterator[Plan]:
    """A little more, or less, from the store in this period, made good in one where it is worth as much."""
    kept = np.cumprod(np.maximum(1 - np.array(unit.series(unit.offer.loss_per_period)), 0.1)).tolist()
    for by_mw in (-1.0, 1.0, -0.01, 0.01):
        draw, gain = _at_the_store(unit, plan, t, by_mw)
        for other in range(unit.case.periods):
            other_draw, other_gain = _at_the_store(unit, plan, other, -by_mw)
            ratio = draw / other_draw * kept[other] / max(kept[t], 1e-100)
            if other != t and same_price(gain, ratio * other_gain):
                changes_mw = {t: by_mw, other: -by_mw * ratio}
                yield _changed(plan, {s: (1, plan.output_mw[s] + mw, 0.0) for s, mw in changes_mw.items()})


def _at_the_store(unit: UnitDay, plan: Plan, t: int, by_mw: float) -> tuple[float, float]:
    """What one more MW of output draws from the store, and what it earns."""
    offer, series = unit.offer, unit.series
    if plan.output_mw[t] + by_mw * CRUMB_MW > 0:
        return 1 / series(offer.discharge_efficiency)[t], unit.prices[t] - series(
            offer.discharge_cost_per_mwh
        )[t]
    return series(offer.charge_efficiency)[t], unit.prices[t] + series(offer.charge_cost_per_mwh)[t]


def _changed(plan: Plan, states: Mapping[int, tuple[int, float, float]]) -> Plan:
    periods = enumerate(zip(plan.on, plan.output_mw, plan.reserve_mw, strict=True))
    on, output_mw, reserve_mw = zip(*(states.get(t, state) for t, state in periods), strict=True)
    return Plan(on, output_mw, reserve_mw, 0.0)
