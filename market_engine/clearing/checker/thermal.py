"""The limits and the cost of a thermal unit's plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from market_engine.clearing.checker.steps import cost_along_steps
from market_engine.clearing.checker.tolerance import MW, over, shown
from market_engine.market.case import Case
from market_engine.market.offers import ThermalUnit
from market_engine.market.result import Plan
from market_engine.market.series import by_period, whole_periods


def broken_limits(unit: ThermalUnit, plan: Plan, case: Case) -> list[str]:
    problems = _broken_as_reported(unit, plan, case)
    if problems and _idles_for_free(unit, case):
        # Such a unit is reported off whenever it gives nothing, though it may have stayed on.
        stopped = by_period(unit.must_stop, case.periods)
        owed = 0 if unit.initial.on else _periods_owed(unit, case)
        stays_on = tuple(int(on or (t >= owed and not stopped[t])) for t, on in enumerate(plan.on))
        if not _broken_as_reported(unit, replace(plan, on=stays_on), case):
            return []
    return problems


def cost(unit: ThermalUnit, plan: Plan, case: Case) -> float:
    no_load = sum(
        c for c, on in zip(by_period(unit.no_load_cost_per_h, case.periods), plan.on, strict=True) if on
    )
    running = (no_load + cost_along_steps(unit.steps, plan.output_mw)) * case.period_h
    return running + sum(_start_cost(unit, hours) for hours in _hours_off_before_starts(unit, plan, case))


def _broken_as_reported(unit: ThermalUnit, plan: Plan, case: Case) -> list[str]:
    return [
        f"in period {t + 1} {problem}"
        for find in (_output_range, _ramps, _start_and_stop_limits, _minimum_times, _forced_states)
        for t, problem in find(unit, plan, case)
    ]


def _output_range(unit: ThermalUnit, plan: Plan, case: Case) -> Iterator[tuple[int, str]]:
    lows, highs = by_period(unit.min_mw, case.periods), by_period(unit.steps[-1].max_mw, case.periods)
    for t, (on, mw, reserve_mw) in enumerate(zip(plan.on, plan.output_mw, plan.reserve_mw, strict=True)):
        if not on:
            if abs(mw) > MW or abs(reserve_mw) > MW:
                yield t, f"it is off, yet gives {shown(mw)} MW and {shown(reserve_mw)} MW of reserve"
            continue
        if over(lows[t], mw):
            yield t, f"{shown(mw)} MW is below its minimum of {shown(lows[t])}"
        if over(mw + reserve_mw, highs[t]):
            yield (
                t,
                f"output and reserve of {shown(mw + reserve_mw)} MW pass its maximum of {shown(highs[t])}",
            )
        if reserve_mw < -MW or (reserve_mw > MW and not unit.offers_reserve):
            yield t, f"it cannot hold {shown(reserve_mw)} MW of reserve"


def _ramps(unit: ThermalUnit, plan: Plan, case: Case) -> Iterator[tuple[int, str]]:
    up_mw, down_mw = unit.ramp_up_mw_per_h * case.period_h, unit.ramp_down_mw_per_h * case.period_h
    lows = by_period(unit.min_mw, case.periods)
    before_mw = _opening_mw(unit, case) - lows[0] if unit.initial.on else 0.0
    for t, (on, mw, reserve_mw) in enumerate(zip(plan.on, plan.output_mw, plan.reserve_mw, strict=True)):
        rise_mw = (mw - lows[t] if on else 0.0) - before_mw
        if rise_mw + reserve_mw > up_mw and over(rise_mw + reserve_mw, up_mw):
            yield (
                t,
                f"a rise of {shown(rise_mw + reserve_mw)} MW with reserve passes its ramp of {shown(up_mw)}",
            )
        if -rise_mw > down_mw and over(-rise_mw, down_mw):
            yield t, f"a fall of {shown(-rise_mw)} MW passes its ramp of {shown(down_mw)}"
        before_mw += rise_mw


def _start_and_stop_limits(unit: ThermalUnit, plan: Plan, case: Case) -> Iterator[tuple[int, str]]:
    for on, first, _ in _changes(unit, plan.on):
        t = first if on else first - 1
        mw = plan.output_mw[t] + plan.reserve_mw[t] if t >= 0 else _opening_mw(unit, case)
        if on and over(mw, unit.start_limit_mw):
            yield first, f"it starts at {shown(mw)} MW, past its start limit of {shown(unit.start_limit_mw)}"
        if not on and over(mw, unit.stop_limit_mw):
            yield first, f"it stops from {shown(mw)} MW, past its stop limit of {shown(unit.stop_limit_mw)}"


def _minimum_times(unit: ThermalUnit, plan: Plan, case: Case) -> Iterator[tuple[int, str]]:
    free_from = _periods_owed(unit, case)
    for on, first, _ in _changes(unit, plan.on):
        if first < free_from:
            verb, limit, hours = ("starts", "down", unit.min_down_h) if on else ("stops", "up", unit.min_up_h)
            yield first, f"it {verb} within its minimum {limit} time of {shown(hours)} h"
        free_from = first + whole_periods(unit.min_up_h if on else unit.min_down_h, case.period_minutes)


def _forced_states(unit: ThermalUnit, plan: Plan, case: Case) -> Iterator[tuple[int, str]]:
    owed = _periods_owed(unit, case)
    for flags, state, verb in ((unit.must_run, True, "run"), (unit.must_stop, False, "stop")):
        if flags is not False:
            excused = 0 if unit.initial.on == state else owed
            for t, forced in enumerate(by_period(flags, case.periods)):
                if forced and t >= excused and plan.on[t] != state:
                    yield t, f"it must {verb}, but does not"


def _changes(unit: ThermalUnit, on: Sequence[int]) -> Iterator[tuple[bool, int, int]]:
    """Each start or stop: the new state, its first period, and the first period of the spell before."""
    first = before = 0
    for state, spell in groupby(on):
        if first or state != unit.initial.on:
            yield bool(state), first, before
        before, first = first, first + len(list(spell))


def _hours_off_before_starts(unit: ThermalUnit, plan: Plan, case: Case) -> Iterator[float]:
    for on, first, off_since in _changes(unit, plan.on):
        if on:
            before_day_h = unit.initial.hours if off_since == 0 and not unit.initial.on else 0.0
            yield before_day_h + (first - off_since) * case.period_h


def _start_cost(unit: ThermalUnit, hours_off: float) -> float:
    reached = [tier for tier in unit.start_costs if tier.after_h <= hours_off + 1e-9] or unit.start_costs[:1]
    return reached[-1].cost if reached else 0.0


def _periods_owed(unit: ThermalUnit, case: Case) -> int:
    minimum_h = unit.min_up_h if unit.initial.on else unit.min_down_h
    return whole_periods(max(0.0, minimum_h - unit.initial.hours), case.period_minutes)


def _opening_mw(unit: ThermalUnit, case: Case) -> float:
    low, high = by_period(unit.min_mw, case.periods)[0], by_period(unit.steps[-1].max_mw, case.periods)[0]
    return min(max(unit.initial.output_mw, low), high)


def _idles_for_free(unit: ThermalUnit, case: Case) -> bool:
    fixed = (*by_period(unit.min_mw, case.periods), *by_period(unit.no_load_cost_per_h, case.periods))
    return not any(fixed) and not any(tier.cost for tier in unit.start_costs)
