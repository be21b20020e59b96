"""Checks of a thermal unit."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from market_engine.market.limits import MOST_START_TIERS
from market_engine.market.offers import StartCost, ThermalUnit, UnitState
from market_engine.market.series import by_period
from market_engine.market.validation.steps import step_order_problems, step_value_problems
from market_engine.market.values import (
    COST,
    HOURS,
    LIMIT,
    MONEY,
    SIZE,
    figure,
    flag_problems,
    number_problems,
    order_problems,
    series_problems,
    shown,
    side_by_side,
)

_SERIES = {"min_mw": SIZE, "no_load_cost_per_h": MONEY}
_NUMBERS = {
    "quadratic_cost": COST,
    "min_up_h": HOURS,
    "min_down_h": HOURS,
    "ramp_up_mw_per_h": LIMIT,
    "ramp_down_mw_per_h": LIMIT,
    "start_limit_mw": LIMIT,
    "stop_limit_mw": LIMIT,
}
_TIER = {"cost": COST, "after_h": HOURS}
_STATE = {"hours": HOURS, "output_mw": SIZE}


def thermal_value_problems(unit: ThermalUnit, periods: int | None) -> Iterator[str]:
    yield from step_value_problems(unit.steps, periods)
    yield from series_problems(unit, _SERIES, periods)
    yield from number_problems(unit, _NUMBERS)
    yield from _tier_problems(unit.start_costs)
    for field in ("must_run", "must_stop"):
        yield from flag_problems(unit, field, periods)
    if isinstance(unit.initial, UnitState):
        yield from (f"initial {problem}" for problem in number_problems(unit.initial, _STATE))
    else:
        yield f"initial must be a UnitState, not {shown(unit.initial)}"


def _tier_problems(tiers: Sequence[StartCost]) -> Iterator[str]:
    if not isinstance(tiers, Sequence) or not all(isinstance(tier, StartCost) for tier in tiers):
        yield f"start_costs must be a list of StartCost, not {shown(tiers)}"
    elif len(tiers) > MOST_START_TIERS:
        yield f"has {len(tiers):,} start costs; the limit is {MOST_START_TIERS}"
    else:
        for number, tier in enumerate(tiers, 1):
            yield from (f"start tier {number}: {problem}" for problem in number_problems(tier, _TIER))


def thermal_conflicts(unit: ThermalUnit, in_a_case: bool) -> Iterator[str]:
    """Values that are each sound, but not together. In a case, a unit that can never stop is legal."""
    yield from step_order_problems(unit.steps, buying=False)
    # A maximum that falls below the minimum in some periods means off.
    if not any(low <= high for _, (low, high) in side_by_side(unit.min_mw, unit.steps[-1].max_mw)):
        yield from order_problems("min_mw", unit.min_mw, "max_mw", unit.steps[-1].max_mw)
    limits_mw = {"start": unit.start_limit_mw} | ({} if in_a_case else {"stop": unit.stop_limit_mw})
    for move, limit_mw in limits_mw.items():
        if in_a_case and min(by_period(unit.min_mw, 1)) <= limit_mw:
            continue
        for problem in order_problems("min_mw", unit.min_mw, f"{move}_limit_mw", limit_mw):
            yield f"{problem}, so the unit could never {move}"
    for earlier, later in pairwise(unit.start_costs):
        if later.after_h <= earlier.after_h:
            yield (
                f"the start cost after {figure(later.after_h)} h follows the one after "
                f"{figure(earlier.after_h)} h; hours off must rise from tier to tier"
            )
    if unit.must_stop is not False:
        clashes = (when for when, flags in side_by_side(unit.must_run, unit.must_stop) if all(flags))
        if (when := next(clashes, None)) is not None:
            yield f"must_run and must_stop both hold{when}"
    if not unit.initial.on and unit.initial.output_mw > 1e-6:
        yield f"is off before the day, but its initial output is {figure(unit.initial.output_mw)} MW"
