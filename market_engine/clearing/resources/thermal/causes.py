"""In words: which of a thermal unit's limits lie behind an imbalance, and which were overridden."""

from collections.abc import Iterator

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.resources.plans import IS_ON, MW, OFF, ON
from market_engine.clearing.resources.thermal.unit import Thermal
from market_engine.market.offers import ThermalUnit
from market_engine.market.series import by_period

_NOTHING_MW = 1e-6


def _above_min_mw(unit: Thermal, plan: Floats, t: int) -> float:
    return unit.initial_above_min_mw if t < 0 else plan[MW, t] - plan[IS_ON, t] * unit.curve(t).min_mw


def _changed_within(unit: Thermal, plan: Floats, t: int, periods: int) -> bool:
    """Whether the unit took up its state in period `t` no more than `periods` ago."""
    history = np.concatenate([[unit.initially_on], plan[IS_ON, : t + 1]])
    return bool((history[max(0, t + 1 - periods) :] != history[-1]).any())


def holds_back(offer: ThermalUnit, unit: Thermal, plan: Floats, t: int) -> str | None:
    """What keeps a unit below its maximum."""
    on, periods, limit = plan[IS_ON] > 0, plan.shape[1], unit.limit(t)
    if not on[t]:
        if by_period(offer.must_stop, periods)[t]:
            return "order to stay off"
        if unit.status[t] == OFF or (unit.min_down > 1 and _changed_within(unit, plan, t, unit.min_down)):
            return "minimum down time"
        return "minimum output and up time" if unit.min_up > 1 else "minimum output"
    tops = {"ramp": _above_min_mw(unit, plan, t - 1) + limit.ramp_up_mw}
    if not (on[t - 1] if t else unit.initially_on):
        tops = {"ramp": limit.start_ramp_mw, "start-up limit": limit.start_room_mw}
    if t + 1 < periods and not on[t + 1]:
        tops |= {"shut-down limit": limit.stop_room_mw, "ramp down to the next period": limit.stop_ramp_mw}
    elif t + 1 < periods:
        tops["ramp down to the next period"] = (
            _above_min_mw(unit, plan, t + 1) + unit.limit(t + 1).ramp_down_mw
        )
    lowest = min(tops, key=tops.__getitem__)
    return lowest if tops[lowest] < unit.curve(t).span_mw - _NOTHING_MW else None


def holds_up(offer: ThermalUnit, unit: Thermal, plan: Floats, t: int) -> str | None:
    """What keeps a unit from giving less."""
    if plan[MW, t] <= _NOTHING_MW:
        return None
    before_mw, now_mw = _above_min_mw(unit, plan, t - 1), _above_min_mw(unit, plan, t)
    if now_mw > _NOTHING_MW:
        falls_fully = before_mw - now_mw >= unit.limit(t).ramp_down_mw - _NOTHING_MW
        return "ramp" if falls_fully else "ramp up to the next period"
    if by_period(offer.must_run, plan.shape[1])[t]:
        return "minimum output as a must-run unit"
    if t and unit.min_up > 1 and _changed_within(unit, plan, t, unit.min_up):
        return "minimum up time"
    if unit.status[t] == ON and offer.initial.hours < offer.min_up_h:
        return "minimum up time"
    if (plan[MW, t - 1] if t else offer.initial.output_mw) > offer.stop_limit_mw + _NOTHING_MW:
        return "shut-down limit"
    return "minimum output and down time" if unit.min_down > 1 else "minimum output"


def overrides(offer: ThermalUnit, unit: Thermal, plan: Floats | None, period_h: float) -> Iterator[str]:
    """A warning for each limit that gave way: to the opening state, or in `plan` to being unavailable."""
    periods, opening_mw, first = len(unit.status), offer.initial.output_mw, unit.curves[0]
    within = -_NOTHING_MW <= opening_mw - first.min_mw <= first.span_mw + _NOTHING_MW
    if unit.initially_on and unit.ramps and not within and unit.status[0] != OFF:
        yield f"{offer.name} opens at {opening_mw:g} MW, past a limit in period 1, and ramps from that limit"
    if offer.must_run is not False:
        wishes = zip(by_period(offer.must_run, periods), unit.status, strict=True)
        if waived := [t for t, (must_run, status) in enumerate(wishes) if must_run and status != ON]:
            if by_period(offer.must_stop, periods)[waived[0]]:
                yield f"{offer.name} must run, but is unavailable from period {waived[0] + 1}"
            else:
                yield f"{offer.name} must run, but stays off until its minimum down time has passed"
    if (
        plan is not None
        and not offer.strict_limits
        and (len(unit.limits) > 1 or offer.must_stop is not False)
    ):
        for t, limits in _passed_limits(offer, unit, plan, period_h):
            what = "is unavailable" if unit.status[t] == OFF else "has a lower maximum"
            yield f"{offer.name} {what} in period {t + 1}, which overrides its {' and '.join(limits)}"


def _passed_limits(
    offer: ThermalUnit, unit: Thermal, plan: Floats, period_h: float
) -> Iterator[tuple[int, list[str]]]:
    on, on_for_h = unit.initially_on, offer.initial.hours
    before_mw, before_min_mw = offer.initial.output_mw, unit.curves[0].min_mw
    for t, (now_on, mw) in enumerate(zip(plan[IS_ON] > 0.5, plan[MW], strict=True)):
        min_mw, stops = unit.curve(t).min_mw * now_on, on and not now_on
        fall_mw = before_mw - mw if offer.ramps_total_output else before_mw - before_min_mw - (mw - min_mw)
        ramps = on and (now_on or not offer.ramps_total_output) and (t > 0 or stops)
        passed = {
            "ramp down": ramps and fall_mw > offer.ramp_down_mw_per_h * period_h + _NOTHING_MW,
            "stop limit": stops and before_mw > offer.stop_limit_mw + _NOTHING_MW,
            "minimum up time": stops and on_for_h < offer.min_up_h - 1e-9,
        }
        if (now_on or unit.status[t] == OFF) and (
            limits := [name for name, is_passed in passed.items() if is_passed]
        ):
            yield t, limits
        on_for_h = (on_for_h if on else 0.0) + period_h
        on, before_mw, before_min_mw = now_on, mw, min_mw
