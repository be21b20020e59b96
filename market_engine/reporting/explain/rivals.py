"""Small changes to a plan that might break even.

The mix names the plans between which a unit is torn. But where demand ends just as a unit fills up, the mix
has only one of them, and the other must be looked for.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np

from market_engine.market.result import Plan
from market_engine.reporting.explain.cleared_day import (
    CRUMB_MW,
    EXACTLY,
    ExplainedUnit,
    State,
    same_price,
    state_in,
    with_states,
)

MOST_RIVALS_OF_A_KIND = 20
_NUDGE_MW = 0.1


def rivals_at(unit: ExplainedUnit, plan: Plan, t: int, *, may_switch: bool) -> Iterator[Plan]:
    """Plans that give more or less in period `t`. They need not keep the unit's limits."""
    if unit.kind == "storage":
        yield from _exchanges(unit, plan, t)
        return
    if min(unit.offer.ramp_up_mw_per_h, unit.offer.ramp_down_mw_per_h) < math.inf:
        yield from _shifts(unit, plan, t)
    if may_switch:
        yield from _switches(unit, plan, t)


def _switches(unit: ExplainedUnit, plan: Plan, t: int) -> Iterator[Plan]:
    """Off for on, or on for off, over periods whose margins add up to nothing or to a start."""
    tiers = {0.0, *(tier.cost for tier in unit.offer.start_costs)}
    margins = _margins(unit, plan, plan.on[t])
    for start in sorted({first - second for first, second in product(tiers, tiers)}):
        for periods in _spans(margins, t, start, 1e-4 + 1e-5 * abs(start)):
            yield with_states(plan, {s: unit.best_period(s, 1 - plan.on[t]) for s in periods})


@lru_cache(maxsize=4096)
def _margins(unit: ExplainedUnit, plan: Plan, on: int) -> np.ndarray:
    """What running makes, or would make, in the periods that the plan has in this state."""

    def gain(t: int) -> float:
        running = state_in(plan, t) if on else unit.best_period(t)
        return unit.margin(t, running) - (unit.margin(t, unit.best_period(t, on=0)) if unit.products else 0.0)

    return np.array([gain(t) if state == on else math.nan for t, state in enumerate(plan.on)])


def _shifts(unit: ExplainedUnit, plan: Plan, t: int) -> Iterator[Plan]:
    """A little more, or less, over several periods whose prices add up to those of their steps."""
    for upward in (False, True):
        gains, rooms_mw = _edges(unit, plan, upward)
        for periods in _spans(gains, t, 0.0, EXACTLY * abs(unit.prices[t]) + 1e-7):
            by_mw = min(1.0, *rooms_mw[periods]) * (1 if upward else -1)
            yield with_states(plan, {s: _moved(unit, plan, s, by_mw) for s in periods})


@lru_cache(maxsize=4096)
def _edges(unit: ExplainedUnit, plan: Plan, upward: bool) -> np.ndarray:
    """By period: how far the price is above the step in that direction, and how much of the step is left."""
    edges = np.full((2, len(plan.on)), math.nan)
    for t, mw in enumerate(plan.output_mw):
        if unit.is_running(plan, t) and (band := unit.next_band(t, mw) if upward else unit.last_band(t, mw)):
            gain, room_mw = (
                unit.prices[t] - band.price_per_mwh,
                band.to_mw - mw if upward else mw - band.from_mw,
            )
            if unit.products:  # the move takes room from them, or gives it
                by_mw = min(room_mw, _NUDGE_MW) * (1 if upward else -1)
                before, after = (unit.margin(t, unit.best_at(t, mw + each)) for each in (0.0, by_mw))
                gain, room_mw = (after - before) / by_mw / unit.case.period_h, abs(by_mw)
            edges[:, t] = gain, room_mw
    return edges


def _moved(unit: ExplainedUnit, plan: Plan, t: int, by_mw: float) -> State:
    mw = plan.output_mw[t] + by_mw
    if unit.products and unit.kind == "thermal":
        return unit.best_at(t, mw)
    return state_in(plan, t)._replace(on=1, output_mw=mw)


def _spans(values: np.ndarray, t: int, total: float, slack: float) -> list[range]:
    """The shortest runs of periods round `t` whose values add up to the total. NaN ends a run."""
    before, from_here = np.cumsum([0.0, *values[:t][::-1]]), np.cumsum(values[t:])
    found = np.argwhere(abs(before[:, None] + from_here - total) <= slack)
    shortest = found[np.argsort(found.sum(axis=1), kind="stable")[:MOST_RIVALS_OF_A_KIND]]
    return [range(t - back, t + ahead + 1) for back, ahead in shortest.tolist()]


def _exchanges(unit: ExplainedUnit, plan: Plan, t: int) -> Iterator[Plan]:
    """A little more, or less, from the store in this period, made good in one where it is worth as much."""
    kept = np.cumprod(np.maximum(1 - np.array(unit.series(unit.offer.loss_per_period)), 0.1)).tolist()
    for by_mw in (-1.0, 1.0, -0.01, 0.01):
        draw, gain = _at_the_store(unit, plan, t, by_mw)
        for other in range(unit.case.periods):
            other_draw, other_gain = _at_the_store(unit, plan, other, -by_mw)
            ratio = draw / other_draw * kept[other] / max(kept[t], 1e-100)
            if other != t and same_price(gain, ratio * other_gain):
                changes_mw = {t: by_mw, other: -by_mw * ratio}
                yield with_states(plan, {s: _moved(unit, plan, s, mw) for s, mw in changes_mw.items()})


def _at_the_store(unit: ExplainedUnit, plan: Plan, t: int, by_mw: float) -> tuple[float, float]:
    """What one more MW of output draws from the store, and what it earns."""
    offer, series = unit.offer, unit.series
    if plan.output_mw[t] + by_mw * CRUMB_MW > 0:
        return 1 / series(offer.discharge_efficiency)[t], unit.prices[t] - series(
            offer.discharge_cost_per_mwh
        )[t]
    return series(offer.charge_efficiency)[t], unit.prices[t] + series(offer.charge_cost_per_mwh)[t]
