"""A thermal unit's offer, converted from hours to periods and to output above its minimum."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from market_engine.clearing.resources.plans import FREE, OFF, ON
from market_engine.market.kinds import StartCost, ThermalUnit
from market_engine.market.series import PerPeriod, by_period, collapsed, varies, whole_periods


@dataclass(frozen=True, kw_only=True)
class CommittedUnit(ThermalUnit):
    """A unit whose commitment is given. Unlike `must_stop`, that overrides none of its limits."""

    commitment: tuple[int, ...]


class CostCurve(NamedTuple):
    """The cost of one period on. `steps` are (width, price) above the minimum, `low_steps` below it."""

    min_mw: float
    span_mw: float
    no_load_cost: float
    cost_at_min: float
    steps: tuple[tuple[float, float], ...]
    low_steps: tuple[tuple[float, float], ...]


class PeriodLimits(NamedTuple):
    """A period's limits, in MW above the minimum. The ramps lead into it from a period on before it.

    A *room* holds output and reserve together, in a run's first or last period. The start ramp also holds
    reserve that shares the ramp, and the stop ramp only output. `cut_short` lets a run of any length end.
    """

    ramp_up_mw: float
    ramp_down_mw: float
    start_room_mw: float
    start_ramp_mw: float
    stop_room_mw: float
    stop_ramp_mw: float
    cut_short: bool
    offline_room_mw: float


class LimitedDay(NamedTuple):
    """The limits on the periods from `begins` up to `ends`. Energy is in MW × periods, and always finite."""

    begins: int
    ends: int
    most_starts: float
    least_energy: float
    most_energy: float
    limits_energy: bool


class Thermal(NamedTuple):
    """A thermal unit's offer and state in periods. Identical units compare equal.

    `curves` and `limits` hold one item if constant. `start_costs` is by tier and period. The tier
    `restart_tiers[k]` applies after `k` periods off, and `first_start_tiers[t]` to a start in period `t` of a
    unit that was off before the day. Minimum times hold it in its opening state for `owed` periods, which
    `status` includes. After `cold_after` periods off, its tier no longer changes. A `convex` unit loses
    nothing by being on, so has no commitment to decide. `limited_days` has only limits that can bind.
    """

    curves: tuple[CostCurve, ...]
    limits: tuple[PeriodLimits, ...]
    status: tuple[int, ...]
    owed: int
    min_up: int
    min_down: int
    start_costs: tuple[tuple[float, ...], ...]
    restart_tiers: tuple[int, ...]
    first_start_tiers: tuple[int, ...]
    cold_after: int
    initially_on: bool
    initially_off_for: int
    initial_above_min_mw: float
    ramps: bool
    stop_limit_binds: bool
    memoryless: bool
    convex: bool
    fixed_cost: float
    limited_days: tuple[LimitedDay, ...]

    def curve(self, t: int) -> CostCurve:
        return self.curves[t % len(self.curves)]

    def limit(self, t: int) -> PeriodLimits:
        return self.limits[t % len(self.limits)]

    def restart_cost(self, t: int, rest: int) -> float:
        return self.start_costs[self.restart_tiers[rest]][t]

    def first_start_cost(self, t: int) -> float:
        return self.start_costs[self.first_start_tiers[t]][t]


def in_periods(unit: ThermalUnit, periods: int, period_minutes: int) -> Thermal:
    period_h = period_minutes / 60
    unit, fixed_cost = _without_stop_cost(unit, periods, period_h)
    curves = _cost_curves(unit, periods)
    stops = (False,) if unit.must_stop is False else by_period(unit.must_stop, periods)
    widest_mw = max(curve.span_mw for curve in curves)
    limits = tuple(
        _limits(unit, curves, stops, t, period_h, widest_mw) for t in range(max(len(curves), len(stops)))
    )
    ramps = any(min(*limit[:2], limit.start_ramp_mw, limit.stop_ramp_mw) < widest_mw for limit in limits)
    max_mw = max(curve.min_mw + curve.span_mw for curve in curves)
    min_up = max(1, whole_periods(unit.min_up_h, period_minutes))
    min_down = max(1, whole_periods(unit.min_down_h, period_minutes))

    tiers = unit.start_costs or [StartCost(0.0)]
    later_h = tuple(tier.after_h for tier in tiers[1:])
    limited_days = tuple(_limited_days(unit, periods, period_h)) if unit.has_daily_limits else ()
    cold_after = max(min_down, whole_periods(tiers[-1].after_h if len(tiers) > 1 else 0.0, period_minutes))
    initial = unit.initial
    off_h = min(initial.hours, cold_after * period_h)
    above_min_mw = min(max(initial.output_mw - curves[0].min_mw, 0.0), curves[0].span_mw) * initial.on
    stop_top_mw = unit.stop_limit_mw - curves[0].min_mw
    if not unit.ramps_total_output:
        stop_top_mw = min(stop_top_mw, limits[0].ramp_down_mw)
    if initial.on and not initial.output_known:
        above_min_mw, stop_top_mw = 0.0, math.inf
        first = limits[0]._replace(ramp_up_mw=widest_mw, ramp_down_mw=widest_mw)
        limits = (first, *(limits * periods)[1:periods]) if ramps else limits
    owed = whole_periods(
        max(0.0, (unit.min_up_h if initial.on else unit.min_down_h) - initial.hours), period_minutes
    )
    owed = min(periods, max(owed, int(initial.on and above_min_mw > stop_top_mw + 1e-7)))
    status = _status(unit, periods, owed, min_down)
    starts_count = unit.dearest_start_cost > 0 or unit.limits_its_starts
    limits_bind = min(unit.start_limit_mw, unit.stop_limit_mw) < max_mw
    idles_for_free = not starts_count and not any(curve.min_mw or curve.cost_at_min for curve in curves)
    stops_for_free = unit.final_on is not False and not (any(stops) and (unit.strict_limits or min_down > 1))
    if isinstance(unit, CommittedUnit):
        status = tuple(on if own == FREE else own for own, on in zip(status, unit.commitment, strict=True))
        stops_for_free = False
    return Thermal(
        curves=curves,
        limits=limits,
        status=status,
        owed=owed,
        min_up=min_up,
        min_down=min_down,
        start_costs=tuple(_per_period(tier.cost, periods, period_h) for tier in tiers),
        restart_tiers=_tiers(later_h, 0.0, periods, period_h),
        first_start_tiers=_tiers(later_h, 0.0 if initial.on else off_h, periods, period_h),
        cold_after=cold_after,
        initially_on=bool(initial.on),
        initially_off_for=0 if initial.on else math.floor(off_h / period_h + 1e-9),
        initial_above_min_mw=above_min_mw if ramps else 0.0,
        ramps=ramps,
        stop_limit_binds=unit.stop_limit_mw < max_mw,
        memoryless=not (ramps or limits_bind or min_up > 1 or min_down > 1 or starts_count or limited_days),
        limited_days=limited_days,
        fixed_cost=fixed_cost,
        convex=idles_for_free and stops_for_free and not (ramps and unit.ramps_total_output),
    )


def _without_stop_cost(unit: ThermalUnit, periods: int, period_h: float) -> tuple[ThermalUnit, float]:
    """An equivalent unit with no stop cost, and a cost that all its plans then have besides.

    A day's stops are its starts, plus one if it begins on, less one if it ends on.
    """
    if not (cost := unit.stop_cost):
        return unit, 0.0
    tiers = tuple(
        replace(tier, cost=collapsed([own + cost for own in by_period(tier.cost, 1)]))
        for tier in unit.start_costs or [StartCost(0.0)]
    )
    *earlier, last = by_period(unit.no_load_cost_per_h, periods)
    unit = replace(unit, start_costs=tiers, no_load_cost_per_h=(*earlier, last - cost / period_h))
    return unit, cost / period_h if unit.initial.on else 0.0


def _limits(
    unit: ThermalUnit,
    curves: Sequence[CostCurve],
    stops: Sequence[bool],
    t: int,
    period_h: float,
    widest_mw: float,
) -> PeriodLimits:
    curve, before = curves[t % len(curves)], curves[max(t - 1, 0) % len(curves)]
    up_mw, down_mw = unit.ramp_up_mw_per_h * period_h, unit.ramp_down_mw_per_h * period_h
    start_ramp_mw, stop_ramp_mw = min(up_mw, widest_mw), min(down_mw, widest_mw)
    if unit.ramps_total_output:
        up_mw, down_mw = up_mw - (curve.min_mw - before.min_mw), down_mw + (curve.min_mw - before.min_mw)
        start_ramp_mw = stop_ramp_mw = widest_mw
    if not unit.strict_limits and curve.min_mw + curve.span_mw < before.min_mw + before.span_mw - 1e-9:
        down_mw = max(down_mw, before.span_mw - curve.span_mw)
    cut_short = not unit.strict_limits and t + 1 < len(stops) and stops[t + 1]
    return PeriodLimits(
        ramp_up_mw=min(up_mw, max(widest_mw, -down_mw)),
        ramp_down_mw=min(down_mw, max(widest_mw, -up_mw)),
        start_room_mw=min(unit.start_limit_mw - curve.min_mw, curve.span_mw),
        start_ramp_mw=start_ramp_mw,
        stop_room_mw=curve.span_mw if cut_short else min(unit.stop_limit_mw - curve.min_mw, curve.span_mw),
        stop_ramp_mw=widest_mw if cut_short else stop_ramp_mw,
        cut_short=bool(cut_short),
        offline_room_mw=0.0
        if stops[t % len(stops)]
        else min(unit.start_limit_mw, curve.min_mw + curve.span_mw),
    )


def _status(unit: ThermalUnit, periods: int, owed: int, min_down: int) -> tuple[int, ...]:
    status = (
        [FREE] * periods
        if unit.must_run is False
        else [ON if r else FREE for r in by_period(unit.must_run, periods)]
    )
    stops = (
        []
        if unit.must_stop is False
        else [t for t, stop in enumerate(by_period(unit.must_stop, periods)) if stop]
    )
    if unit.initial.on and stops:
        owed = min(owed, stops[0])
    status[:owed] = [ON if unit.initial.on else OFF] * owed
    rest = 0 if unit.strict_limits else min_down
    for t in stops:
        # Must-run gives way to the minimum down time that a forced stop may begin.
        begins_rest = t - 1 not in stops and (t > 0 or unit.initial.on)
        for later in range(t, min(t + rest * begins_rest, periods)):
            status[later] = FREE if status[later] == ON else status[later]
        status[t] = OFF
    if unit.final_on is not None and status[-1] == FREE:
        status[-1] = ON if unit.final_on else OFF
    return tuple(status)


def _limited_days(unit: ThermalUnit, periods: int, period_h: float) -> Iterator[LimitedDay]:
    low_mw, high_mw = by_period(unit.min_mw, periods), by_period(unit.size_mw, periods)
    for day, (_, least_mwh, most_mwh, starts) in unit.days(periods):
        full = math.fsum(map(max, low_mw[day], high_mw[day]))
        least, most = least_mwh / period_h, full if most_mwh is None else min(full, most_mwh / period_h)
        most_starts = math.inf if starts is None or 2 * starts >= day.stop - day.start else starts
        if (limits_energy := least > 0 or most < full) or most_starts < math.inf:
            yield LimitedDay(day.start, day.stop, most_starts, least, most, limits_energy)


def _per_period(cost: PerPeriod, periods: int, period_h: float) -> tuple[float, ...]:
    """A sum of money by period, as an hourly cost over one period."""
    return tuple(own / period_h for own in by_period(cost, 1)) * (1 if varies(cost) else periods)


@lru_cache(maxsize=256)
def _tiers(later_h: Sequence[float], off_h: float, periods: int, period_h: float) -> tuple[int, ...]:
    """The tier of a start after `off_h` hours and 0, 1, 2, ... further periods off.

    `later_h` has the hours of each tier but the first.
    """
    tiers = [0] * periods
    for tier, after_h in enumerate(later_h, 1):
        reached = min(periods, max(0, math.ceil((after_h - off_h - 1e-9) / period_h)))
        tiers[reached:] = [tier] * (periods - reached)
    return tuple(tiers)


def _cost_curves(unit: ThermalUnit, periods: int) -> tuple[CostCurve, ...]:
    figures = [unit.min_mw, unit.no_load_cost_per_h]
    figures += [figure for step in unit.steps for figure in (step.max_mw, step.price_per_mwh)]
    constants = [float(figure) for figure in figures if isinstance(figure, int | float)]
    if len(constants) == len(figures):
        return (_cost_curve(*constants),)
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
    return CostCurve(
        min_mw, max(from_mw - min_mw, 0.0), no_load_cost, cost_at_min, tuple(steps), tuple(low_steps)
    )
