"""A thermal unit's offer, converted from hours to periods."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from market_engine.market.offers import StartCost, ThermalUnit
from market_engine.market.series import by_period, whole_periods

FREE, OFF, ON = -1, 0, 1
"""A unit's status in a period: its own to choose, or settled."""


class CostCurve(NamedTuple):
    """What a period on costs. `steps` are (width, price) above the minimum, `low_steps` those below it."""

    min_mw: float
    max_mw: float
    no_load_cost: float
    cost_at_min: float
    steps: tuple[tuple[float, float], ...]
    low_steps: tuple[tuple[float, float], ...]

    @property
    def span_mw(self) -> float:
        return self.max_mw - self.min_mw


class Thermal(NamedTuple):
    """Equal for units whose offers and states are equal, so that twins can share one answer.

    `restart_costs[k]` holds after `k` periods off; `first_start_costs[t]` for a start in period `t`
    of a unit that has been off since before the day. `status` includes the minimum time still owed.
    Off for `cold_after` periods, a unit no longer remembers when it stopped.
    """

    bus: int
    curves: tuple[CostCurve, ...]
    status: tuple[int, ...]
    min_up: int
    min_down: int
    ramp_up_mw: float
    ramp_down_mw: float
    start_limit_mw: float
    stop_limit_mw: float
    restart_costs: tuple[float, ...]
    first_start_costs: tuple[float, ...]
    cold_after: int
    initially_on: bool
    initially_off_for: int
    initial_above_min_mw: float
    offers_reserve: bool
    ramps: bool
    stop_limit_binds: bool
    memoryless: bool

    @property
    def is_convex(self) -> bool:
        """Being on costs nothing and obliges nothing, so there is no commitment to decide."""
        free_of_cost = not any(self.restart_costs) and not any(self.first_start_costs)
        curves_from_zero = all(curve.min_mw == 0 and curve.cost_at_min == 0 for curve in self.curves)
        return free_of_cost and curves_from_zero and OFF not in self.status


def in_periods(unit: ThermalUnit, bus: int, periods: int, period_minutes: int, with_reserve: bool) -> Thermal:
    period_h = period_minutes / 60
    curves = _cost_curves(unit, periods)
    distinct = curves[:1] if curves.count(curves[0]) == periods else curves
    span_mw, max_mw = max(curve.span_mw for curve in distinct), max(curve.max_mw for curve in distinct)
    ramp_up_mw = min(unit.ramp_up_mw_per_h * period_h, span_mw)
    ramp_down_mw = min(unit.ramp_down_mw_per_h * period_h, span_mw)
    ramps = min(ramp_up_mw, ramp_down_mw) < span_mw
    min_up = max(1, whole_periods(unit.min_up_h, period_minutes))
    min_down = max(1, whole_periods(unit.min_down_h, period_minutes))

    tiers = tuple(unit.start_costs)
    coldest_h = tiers[-1].after_h if len(tiers) > 1 else 0.0
    cold_after = max(min_down, whole_periods(coldest_h, period_minutes))
    initial = unit.initial
    off_h = min(initial.hours, cold_after * period_h)
    initial_mw = min(max(initial.output_mw, curves[0].min_mw), curves[0].max_mw)
    above_min_mw = initial_mw - curves[0].min_mw if initial.on else 0.0
    may_stop_at_once = initial_mw <= unit.stop_limit_mw + 1e-7 and above_min_mw <= ramp_down_mw + 1e-7
    limits_bind = min(unit.start_limit_mw, unit.stop_limit_mw) < max_mw
    return Thermal(
        bus=bus,
        curves=curves,
        status=_status(unit, periods, period_minutes, may_stop_at_once),
        min_up=min_up,
        min_down=min_down,
        ramp_up_mw=ramp_up_mw,
        ramp_down_mw=ramp_down_mw,
        start_limit_mw=min(unit.start_limit_mw, max_mw),
        stop_limit_mw=min(unit.stop_limit_mw, max_mw),
        restart_costs=_start_costs(tiers, 0.0, periods, period_h),
        first_start_costs=_start_costs(tiers, 0.0 if initial.on else off_h, periods, period_h),
        cold_after=cold_after,
        initially_on=bool(initial.on),
        initially_off_for=0 if initial.on else math.floor(off_h / period_h + 1e-9),
        initial_above_min_mw=above_min_mw if ramps else 0.0,
        offers_reserve=bool(unit.offers_reserve) and with_reserve,
        ramps=ramps,
        stop_limit_binds=unit.stop_limit_mw < max_mw,
        memoryless=not (
            ramps or limits_bind or min_up > 1 or min_down > 1 or any(tier.cost for tier in tiers)
        ),
    )


def _status(unit: ThermalUnit, periods: int, period_minutes: int, may_stop_at_once: bool) -> tuple[int, ...]:
    wishes = zip(by_period(unit.must_run, periods), by_period(unit.must_stop, periods), strict=True)
    status = [ON if run else OFF if stop else FREE for run, stop in wishes]
    minimum_h = unit.min_up_h if unit.initial.on else unit.min_down_h
    owed = min(periods, whole_periods(max(0.0, minimum_h - unit.initial.hours), period_minutes))
    status[:owed] = [ON if unit.initial.on else OFF] * owed
    if unit.initial.on and not may_stop_at_once:
        status[0] = ON
    return tuple(status)


@lru_cache(maxsize=256)
def _start_costs(
    tiers: Sequence[StartCost], off_h: float, periods: int, period_h: float
) -> tuple[float, ...]:
    """The cost of a start after `off_h` hours and 0, 1, 2, ... further periods off."""
    costs = [tiers[0].cost / period_h if tiers else 0.0] * periods
    for tier in tiers[1:]:
        reached = min(periods, max(0, math.ceil((tier.after_h - off_h - 1e-9) / period_h)))
        costs[reached:] = [tier.cost / period_h] * (periods - reached)
    return tuple(costs)


def _cost_curves(unit: ThermalUnit, periods: int) -> tuple[CostCurve, ...]:
    figures = [unit.min_mw, unit.no_load_cost_per_h]
    figures += [figure for step in unit.steps for figure in (step.max_mw, step.price_per_mwh)]
    constants = [float(figure) for figure in figures if isinstance(figure, int | float)]
    if len(constants) == len(figures):
        return (_cost_curve(*constants),) * periods
    columns = zip(*(by_period(figure, periods) for figure in figures), strict=True)
    return tuple(_cost_curve(*map(float, column)) for column in columns)


def _cost_curve(min_mw: float, no_load_cost: float, *ends_and_prices: float) -> CostCurve:
    steps: list[tuple[float, float]] = []
    low_steps = []
    from_mw, dearest = 0.0, -math.inf
    for to_mw, price in zip(ends_and_prices[::2], ends_and_prices[1::2], strict=True):
        if to_mw <= from_mw:
            continue
        if from_mw < min_mw:
            low_steps.append((min(to_mw, min_mw) - from_mw, price))
        if to_mw > min_mw:
            width_mw = to_mw - max(from_mw, min_mw)
            # A price may fall by rounding; the solvers need a curve that is convex to the last bit.
            if price <= dearest:
                width_mw += steps.pop()[0]
            dearest = max(dearest, price)
            steps.append((width_mw, dearest))
        from_mw = to_mw
    cost_at_min = no_load_cost + sum(width_mw * price for width_mw, price in low_steps)
    return CostCurve(min_mw, max(from_mw, min_mw), no_load_cost, cost_at_min, tuple(steps), tuple(low_steps))
