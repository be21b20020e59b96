"""Which of a unit's own limits hold it where a plan has it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from market_engine.market.offers import StorageUnit
from market_engine.market.result import Plan
from market_engine.market.series import whole_periods
from market_engine.reporting.explain.cleared_day import CRUMB_MW, UnitDay, same_price
from market_engine.reporting.explain.words import mw_text, mwh_text, periods_text
from market_engine.reporting.text import number


class Limit(NamedTuple):
    """`effect` completes the sentence "Its ... in period 3"."""

    label: str
    effect: str


def limits_holding(unit: UnitDay, plan: Plan, t: int) -> list[Limit]:
    """The limits that a plan meets in a period, where the price would take the unit past them."""
    if unit.kind == "storage":
        return list(_storage(unit, unit.offer, t))
    if unit.kind == "responsive":
        return []
    limits = list(_commitment(unit, plan.on, t)) if unit.kind == "thermal" else []
    if not unit.is_running(plan, t):
        return limits
    mw, sign = abs(plan.output_mw[t]), -1 if unit.kind == "demand" else 1
    following, last = unit.next_band(t, mw), unit.last_band(t, mw)
    if (band := following or last) and _beats(sign * unit.prices[t], sign * band.price_per_mwh):
        limits += _from_above(unit, plan, t)
    elif (band := last or following) and _beats(sign * band.price_per_mwh, sign * unit.prices[t]):
        limits += _from_below(unit, plan, t)
    return limits


def limit_clauses(limits: Mapping[int, Sequence[Limit]]) -> list[str]:
    """One for each limit, with the periods in which it holds."""
    periods_by_effect: dict[str, list[int]] = {}
    for t, found in limits.items():
        for limit in found:
            periods_by_effect.setdefault(limit.effect, []).append(t)
    return [f"its {effect} in {periods_text(periods)}" for effect, periods in periods_by_effect.items()]


def _beats(first: float, second: float) -> bool:
    return first > second and not same_price(first, second)


def _reaches(mw: float, limit_mw: float) -> bool:
    return mw >= limit_mw - CRUMB_MW


def _from_above(unit: UnitDay, plan: Plan, t: int) -> Iterator[Limit]:
    offer, mw = unit.offer, abs(plan.output_mw[t])
    if _reaches(mw, unit.max_mw[t]):
        yield Limit("maximum", f"maximum{_if_constant(unit.max_mw)} holds it down")
        return
    top_mw, last = mw + plan.reserve_mw[t] + _held_mw(unit, plan, t, "up"), t + 1 == unit.case.periods
    if _reaches(top_mw, unit.max_mw[t]):
        yield Limit("reserve", "reserve takes up the rest of its capacity")
    if unit.kind != "thermal":
        return
    if _reaches(
        _rise_mw(unit, plan, t) + _spinning_mw(unit, plan, t), offer.ramp_up_mw_per_h * unit.case.period_h
    ):
        yield Limit("ramp up", f"ramp up of {mw_text(offer.ramp_up_mw_per_h)} an hour holds it down")
    if not last and _reaches(-_rise_mw(unit, plan, t + 1), offer.ramp_down_mw_per_h * unit.case.period_h):
        yield Limit(
            "ramp down", f"ramp down of {mw_text(offer.ramp_down_mw_per_h)} an hour makes it fall early"
        )
    if not (plan.on[t - 1] if t else offer.initial.on) and _reaches(top_mw, offer.start_limit_mw):
        yield Limit("start limit", f"start limit of {mw_text(offer.start_limit_mw)} holds it down")
    if not last and not plan.on[t + 1] and _reaches(top_mw, offer.stop_limit_mw):
        yield Limit("stop limit", f"stop limit of {mw_text(offer.stop_limit_mw)} holds it down")


def _from_below(unit: UnitDay, plan: Plan, t: int) -> Iterator[Limit]:
    offer, mw, hours = unit.offer, abs(plan.output_mw[t]), unit.case.period_h
    if _reaches(unit.min_mw[t], mw):
        if unit.min_mw[t]:
            yield Limit("minimum", f"minimum{_if_constant(unit.min_mw)} holds it up")
    elif _reaches(unit.min_mw[t] + _held_mw(unit, plan, t, "down"), mw):
        yield Limit("down reserve", "down reserve holds it above its minimum")
    elif unit.kind == "thermal":
        if _reaches(-_rise_mw(unit, plan, t), offer.ramp_down_mw_per_h * hours):
            yield Limit("ramp down", f"ramp down of {mw_text(offer.ramp_down_mw_per_h)} an hour holds it up")
        later = t + 1 < unit.case.periods
        if later and _reaches(
            _rise_mw(unit, plan, t + 1) + _spinning_mw(unit, plan, t + 1), offer.ramp_up_mw_per_h * hours
        ):
            yield Limit(
                "ramp up", f"ramp up of {mw_text(offer.ramp_up_mw_per_h)} an hour makes it rise early"
            )


def _commitment(unit: UnitDay, on: Sequence[int], t: int) -> Iterator[Limit]:
    """What keeps it on in a period that loses money, or off in one that would pay."""
    offer, margin = (
        unit.offer,
        unit.margin(t, unit.best_period(t)) - unit.margin(t, unit.best_period(t, on=0)),
    )
    if abs(margin) < 1e-6 or (margin > 0) == on[t]:
        return
    if unit.series(offer.must_run if on[t] else offer.must_stop)[t]:
        yield (
            Limit("must run", "must-run flag keeps it on")
            if on[t]
            else Limit("must stop", "must-stop flag keeps it off")
        )
        return
    since = next((s + 1 for s in reversed(range(t)) if on[s] != on[t]), 0)
    carried_h = offer.initial.hours if since == 0 and offer.initial.on == on[t] else 0.0
    name, minimum_h = (
        ("minimum up time", offer.min_up_h) if on[t] else ("minimum down time", offer.min_down_h)
    )
    if (t > since or carried_h) and t - since < whole_periods(
        minimum_h - carried_h, unit.case.period_minutes
    ):
        begun = f", begun {number(carried_h)} h before the day," if carried_h else ""
        yield Limit(name, f"{name} of {number(minimum_h)} h{begun} keeps it {'on' if on[t] else 'off'}")
    elif t == 0 and on[0] and offer.initial.on and not _reaches(offer.stop_limit_mw, offer.initial.output_mw):
        yield Limit("stop limit", f"stop limit of {mw_text(offer.stop_limit_mw)} keeps it on")
    elif t + 1 == unit.case.periods and offer.final_on is not None:
        yield Limit("look-ahead", f"schedule for the hours after the day keeps it {'on' if on[t] else 'off'}")


def _held_mw(unit: UnitDay, plan: Plan, t: int, direction: str) -> float:
    return sum(
        mw[t] for name, mw in plan.products_mw.items() if unit.products[name].product.direction == direction
    )


def _spinning_mw(unit: UnitDay, plan: Plan, t: int) -> float:
    """The reserve that counts against its ramp."""
    shared = (mw[t] for name, mw in plan.products_mw.items() if unit.products[name].product.shares_ramp)
    return plan.reserve_mw[t] + sum(shared)


def _rise_mw(unit: UnitDay, plan: Plan, t: int) -> float:
    """As its ramps count it: in output above the minimum, or else in all output, between periods on."""
    initial = unit.offer.initial
    if unit.offer.ramps_total_output:
        was_on, before_mw = (plan.on[t - 1], plan.output_mw[t - 1]) if t else (initial.on, initial.output_mw)
        if not t:
            before_mw = max(unit.min_mw[0], min(before_mw, unit.max_mw[0]))
        # At a start or a stop no ramp holds, and NaN reaches no limit.
        return plan.output_mw[t] - before_mw if was_on and plan.on[t] else math.nan
    if t:
        before_mw = plan.output_mw[t - 1] - unit.min_mw[t - 1] * plan.on[t - 1]
    else:
        before_mw = max(0.0, min(initial.output_mw, unit.max_mw[0]) - unit.min_mw[0]) * initial.on
    return plan.output_mw[t] - unit.min_mw[t] * plan.on[t] - before_mw


def _storage(unit: UnitDay, offer: StorageUnit, t: int) -> Iterator[Limit]:
    mw, level_mwh = unit.result.output_mw[t], (unit.result.level_mwh or ())[t]
    for rate_mw, verb, most in (
        (-mw, "charge", offer.max_charge_mw),
        (mw, "discharge", offer.max_discharge_mw),
    ):
        if rate_mw > CRUMB_MW and _reaches(rate_mw, unit.series(most)[t]):
            yield Limit(f"{verb} rate", f"{verb} rate{_if_constant(unit.series(most))} is reached")
    for direction, sign, most in (("up", 1, offer.max_discharge_mw), ("down", -1, offer.max_charge_mw)):
        held_mw = _held_mw(unit, unit.result.schedule, t, direction)
        if held_mw > CRUMB_MW and _reaches(sign * mw + held_mw, unit.series(most)[t]):
            yield Limit("reserve", f"{direction} reserve takes up the rest of its rate")
    if _reaches(level_mwh, unit.series(offer.max_level_mwh)[t]):
        yield Limit("full", "store is full")
    elif _reaches(unit.series(offer.min_level_mwh)[t], level_mwh):
        yield Limit("empty", "store is at its lowest level")
    elif t + 1 == unit.case.periods and any(
        abs(level_mwh - end) <= CRUMB_MW for end in offer.final_levels_mwh
    ):
        why = "is kept for the hours after the day" if unit.case.look_ahead else "must be met"
        yield Limit("final level", f"final level of {mwh_text(level_mwh)} {why}")


def _if_constant(limits_mw: tuple[float, ...]) -> str:
    return f" of {mw_text(limits_mw[0])}" if len(set(limits_mw)) == 1 else ""
