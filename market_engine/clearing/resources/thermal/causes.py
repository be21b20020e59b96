"""Descriptions of the thermal limits behind an imbalance, and of those that were overridden."""

from collections.abc import Iterator

from market_engine.clearing.arrays import Floats
from market_engine.clearing.resources.plans import IS_ON, MW, OFF, ON
from market_engine.clearing.resources.thermal.unit import Thermal
from market_engine.market.kinds import ThermalUnit
from market_engine.market.kinds.thermal_limits import LimitsMet
from market_engine.market.series import by_period

_NOTHING_MW = 1e-6
_FROM_ABOVE = {
    "start limit": "start-up limit",
    "stop limit": "shut-down limit",
    "ramp up": "ramp",
    "ramp down": "ramp down to the next period",
}
_KEEPS_ON = {
    "must run": "minimum output as a must-run unit",
    "minimum up time": "minimum up time",
    "stop limit": "shut-down limit",
}
_KEEPS_OFF = {"must stop": "unavailability", "minimum down time": "minimum down time"}


def limit_on_raising(met: LimitsMet, unit: Thermal, t: int) -> str | None:
    """What keeps a unit below its maximum."""
    if met.output_mw[t] < unit.curve(t).min_mw + unit.curve(t).span_mw - _NOTHING_MW and (
        daily := met.daily_limit(t, upward=True)
    ):
        return daily
    if not met.on[t]:
        lump = "minimum output and up time" if unit.min_up > 1 else "minimum output"
        return _KEEPS_OFF.get(met.commitment(t) or "", lump)
    if met.output_mw[t] + met.held_mw[t] >= unit.curve(t).min_mw + unit.curve(t).span_mw - _NOTHING_MW:
        return None
    return next(map(_FROM_ABOVE.get, met.from_above(t)), None)


def limit_on_lowering(met: LimitsMet, unit: Thermal, t: int) -> str | None:
    """What keeps a unit from giving less."""
    if met.output_mw[t] <= _NOTHING_MW:
        return None
    if daily := met.daily_limit(t, upward=False):
        return daily
    if met.output_mw[t] > unit.curve(t).min_mw + _NOTHING_MW:
        words = {"ramp down": "ramp", "ramp up": "ramp up to the next period"}
        return next(map(words.get, met.from_below(t)), "reserve")
    if t and met.output_mw[t - 1] > met.offer.stop_limit_mw + _NOTHING_MW:
        return _KEEPS_ON.get(met.commitment(t) or "", "shut-down limit")
    lump = "minimum output and down time" if unit.min_down > 1 else "minimum output"
    return _KEEPS_ON.get(met.commitment(t) or "", lump)


def overrides(offer: ThermalUnit, unit: Thermal, plan: Floats | None, period_h: float) -> Iterator[str]:
    """A warning for each limit that the opening state overrides, or in `plan` an outage."""
    periods, opening_mw, first = len(unit.status), offer.initial.output_mw, unit.curves[0]
    within = -_NOTHING_MW <= opening_mw - first.min_mw <= first.span_mw + _NOTHING_MW
    if unit.initially_on and unit.ramps and not within and unit.status[0] != OFF:
        yield f"{offer.name} opens at {opening_mw:g} MW, past a limit in period 1, and ramps from that limit"
    if offer.must_run is not False and unit.status.count(ON) < periods:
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
