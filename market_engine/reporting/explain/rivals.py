"""Small changes to a plan that might break even.

The mix names the plans between which a unit is torn. But where demand ends just as a unit fills up, the mix
has only one of them, and the other must be looked for.
"""

from collections.abc import Iterator, Mapping
from itertools import product

from market_engine.market.result import Plan
from market_engine.reporting.explain.cleared_day import CRUMB_MW, UnitDay, same_price
from market_engine.reporting.explain.words import spells

LONGEST_SHIFT = 24


def rivals_at(unit: UnitDay, plan: Plan, t: int, *, may_switch: bool) -> Iterator[Plan]:
    """Plans that give more or less in period `t`. They need not keep the unit's limits."""
    if unit.kind == "storage":
        yield from _exchanges(unit, plan, t)
    if unit.kind == "thermal" and unit.is_running(plan, t):
        yield from _shifts(unit, plan, t)
    if unit.kind == "thermal" and may_switch:
        yield from _switches(unit, plan, t)


def _switches(unit: UnitDay, plan: Plan, t: int) -> Iterator[Plan]:
    """Off for on, or on for off, over periods whose margins add up to nothing or to a start."""
    spell = next(s for s in spells(s for s, on in enumerate(plan.on) if on == plan.on[t]) if t in s)
    tiers = {0.0, *(tier.cost for tier in unit.offer.start_costs)}
    starts = {first - second for first, second in product(tiers, tiers)}
    choices = {s: unit.best_period(s) for s in spell}
    margins = [
        unit.margin(s, *((plan.output_mw[s], plan.reserve_mw[s]) if plan.on[t] else choices[s]))
        for s in spell
    ]
    for first in range(spell.start, t + 1):
        margin = sum(margins[first - spell.start : t - spell.start])
        for last in range(t, spell.stop):
            margin += margins[last - spell.start]
            if any(abs(margin - start) <= 1e-4 + 1e-5 * abs(start) for start in starts):
                states = {
                    s: (0, 0.0, 0.0) if plan.on[t] else (1, *choices[s]) for s in range(first, last + 1)
                }
                yield _changed(plan, states)


def _shifts(unit: UnitDay, plan: Plan, t: int) -> Iterator[Plan]:
    """A little more, or less, over several periods whose prices add up to those of their steps."""
    for sign, band_at in ((-1, unit.last_band), (1, unit.next_band)):
        near = range(max(0, t - LONGEST_SHIFT), min(unit.case.periods, t + LONGEST_SHIFT))
        bands = {
            s: band for s in near if unit.is_running(plan, s) and (band := band_at(s, plan.output_mw[s]))
        }
        spell = next((s for s in spells(bands) if t in s), range(t, t))
        for first in range(spell.start, t + 1):
            for last in range(max(t, first + 1), spell.stop):
                periods = range(first, last + 1)
                if same_price(
                    sum(unit.prices[first : last + 1]), sum(bands[s].price_per_mwh for s in periods)
                ):
                    ends_mw = {s: bands[s].to_mw if sign > 0 else bands[s].from_mw for s in periods}
                    by_mw = sign * min(1.0, *(abs(ends_mw[s] - plan.output_mw[s]) for s in periods))
                    yield _changed(
                        plan, {s: (1, plan.output_mw[s] + by_mw, plan.reserve_mw[s]) for s in periods}
                    )


def _exchanges(unit: UnitDay, plan: Plan, t: int) -> Iterator[Plan]:
    """A little more, or less, from the store in this period, made good in one other."""
    for other, by_mw in product(range(unit.case.periods), (-1.0, 1.0, -0.01, 0.01)):
        drawn_mw = by_mw * _draw_per_mw(unit, plan, t, by_mw)
        for s in range(min(t, other) + 1, max(t, other) + 1):
            kept = 1 - unit.series(unit.offer.loss_per_period)[s]
            drawn_mw = drawn_mw * kept if other > t else drawn_mw / max(kept, 1e-9)
        changes_mw = {t: by_mw, other: -drawn_mw / _draw_per_mw(unit, plan, other, -by_mw)}
        if other != t:
            yield _changed(plan, {s: (1, plan.output_mw[s] + mw, 0.0) for s, mw in changes_mw.items()})


def _draw_per_mw(unit: UnitDay, plan: Plan, t: int, by_mw: float) -> float:
    if plan.output_mw[t] + by_mw * CRUMB_MW > 0:
        return 1 / unit.series(unit.offer.discharge_efficiency)[t]
    return unit.series(unit.offer.charge_efficiency)[t]


def _changed(plan: Plan, states: Mapping[int, tuple[int, float, float]]) -> Plan:
    periods = enumerate(zip(plan.on, plan.output_mw, plan.reserve_mw, strict=True))
    on, output_mw, reserve_mw = zip(*(states.get(t, state) for t, state in periods), strict=True)
    return Plan(on, output_mw, reserve_mw, 0.0)
