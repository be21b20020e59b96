"""Quadratic costs, offered as steps fine enough for a stated error in price."""

import math
from typing import TYPE_CHECKING

from market_engine.market.kinds.steps import Step
from market_engine.market.series import by_period

if TYPE_CHECKING:
    from market_engine.market.case import Case
    from market_engine.market.kinds.thermal import ThermalUnit

MOST_CURVE_STEPS = 500


def step_width_mw(unit: "ThermalUnit", case: "Case") -> float:
    """The widest of 1, 2 or 5 times a power of ten that keeps the error, so that steps end on round MW."""
    max_mw = max(by_period(unit.steps[-1].max_mw, case.periods))
    widest_mw = min(case.pricing.curve_error_per_mwh / unit.quadratic_cost, max(max_mw, 1e-3)) * (1 + 1e-9)
    power = 10.0 ** math.floor(math.log10(widest_mw))
    width_mw = max(factor * power for factor in (0.5, 1, 2, 5) if factor * power <= widest_mw)
    return max(width_mw, max_mw / MOST_CURVE_STEPS)


def chords(unit: "ThermalUnit", width_mw: float, periods: int) -> tuple[Step, ...]:
    """Steps along the curve's chords. They meet it at the minimum, and wherever a step ends."""
    min_mw = by_period(unit.min_mw, periods)
    offered = [(by_period(s.max_mw, periods), by_period(s.price_per_mwh, periods)) for s in unit.steps]
    days = []
    for t in range(periods):
        max_mw = offered[-1][0][t]
        grid = (k * width_mw for k in range(1, math.ceil(max_mw / width_mw)))
        ends = {
            min(min_mw[t], max_mw),
            *(ends[t] for ends, _ in offered),
            *(mw for mw in grid if min_mw[t] < mw < max_mw),
        }
        steps, from_mw = [], 0.0
        for to_mw in sorted(ends - {0.0}) or [0.0]:
            price = next(prices[t] for ends, prices in offered if ends[t] >= to_mw)
            steps.append((to_mw, price + unit.quadratic_cost * (from_mw + to_mw)))
            from_mw = to_mw
        days.append(steps)
    if all(steps == days[0] for steps in days):
        return tuple(Step(*step) for step in days[0])
    padded = [steps + steps[-1:] * (max(map(len, days)) - len(steps)) for steps in days]
    return tuple(Step(*zip(*step, strict=True)) for step in zip(*padded, strict=True))
