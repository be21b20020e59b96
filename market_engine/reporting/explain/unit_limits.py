"""Which of a unit's own limits hold it where a plan has it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from market_engine.market.kinds import StorageUnit, ThermalUnit
from market_engine.market.kinds.thermal_limits import LimitsMet
from market_engine.market.result import Plan
from market_engine.reporting.explain.cleared_day import CRUMB_MW, ExplainedUnit, same_price
from market_engine.reporting.explain.words import mw_text, mwh_text, periods_text
from market_engine.reporting.format.text import number


class Limit(NamedTuple):
    """`effect` completes the sentence "Its ... in period 3"."""

    label: str
    effect: str


def limits_holding(unit: ExplainedUnit, plan: Plan, t: int) -> list[Limit]:
    """The limits that a plan meets in a period, where the price would take the unit past them."""
    if unit.kind == "storage":
        return list(_storage(unit, unit.offer, t))
    if unit.kind == "responsive":
        return []
    limits = list(_commitment(unit, plan, t)) if unit.kind == "thermal" else []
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


def _from_above(unit: ExplainedUnit, plan: Plan, t: int) -> Iterator[Limit]:
    offer, mw = unit.offer, abs(plan.output_mw[t])
    if _reaches(mw, unit.max_mw[t]):
        yield Limit("maximum", f"maximum{_if_constant(unit.max_mw)} holds it down")
        return
    top_mw = mw + plan.reserve_mw[t] + _held_mw(unit, plan, t, "up")
    if _reaches(top_mw, unit.max_mw[t]):
        yield Limit("reserve", "reserve takes up the rest of its capacity")
    for label in _met(unit, plan).from_above(t) if unit.kind == "thermal" else ():
        effect = "makes it fall early" if label == "ramp down" else "holds it down"
        yield Limit(label, f"{_with_figure(offer, label)} {effect}")


def _from_below(unit: ExplainedUnit, plan: Plan, t: int) -> Iterator[Limit]:
    mw = abs(plan.output_mw[t])
    if _reaches(unit.min_mw[t], mw):
        if unit.min_mw[t]:
            yield Limit("minimum", f"minimum{_if_constant(unit.min_mw)} holds it up")
    elif _reaches(unit.min_mw[t] + _held_mw(unit, plan, t, "down"), mw):
        yield Limit("down reserve", "down reserve holds it above its minimum")
    elif unit.kind == "thermal":
        for label in _met(unit, plan).from_below(t):
            effect = "makes it rise early" if label == "ramp up" else "holds it up"
            yield Limit(label, f"{_with_figure(unit.offer, label)} {effect}")


def _commitment(unit: ExplainedUnit, plan: Plan, t: int) -> Iterator[Limit]:
    """What keeps it on in a period that loses money, or off in one that would pay."""
    margin = unit.margin(t, unit.best_period(t)) - unit.margin(t, unit.best_period(t, on=0))
    met = _met(unit, plan)
    if abs(margin) < 1e-6 or (margin > 0) == plan.on[t] or not (label := met.commitment(t)):
        return
    what = _with_figure(unit.offer, label)
    if label.startswith("minimum") and (carried_h := met.spell_before(t)[1]):
        what += f", begun {number(carried_h)} h before the day,"
    yield Limit(label, f"{what} keeps it {'on' if plan.on[t] else 'off'}")


def _with_figure(offer: ThermalUnit, label: str) -> str:
    return {
        "ramp up": f"ramp up of {mw_text(offer.ramp_up_mw_per_h)} an hour",
        "ramp down": f"ramp down of {mw_text(offer.ramp_down_mw_per_h)} an hour",
        "start limit": f"start limit of {mw_text(offer.start_limit_mw)}",
        "stop limit": f"stop limit of {mw_text(offer.stop_limit_mw)}",
        "minimum up time": f"minimum up time of {number(offer.min_up_h)} h",
        "minimum down time": f"minimum down time of {number(offer.min_down_h)} h",
        "must run": "must-run flag",
        "must stop": "must-stop flag",
        "look-ahead": "schedule for the hours after the day",
    }[label]


@lru_cache(maxsize=16)
def _met(unit: ExplainedUnit, plan: Plan) -> LimitsMet:
    shared = [mw for name, mw in plan.products_mw.items() if unit.products[name].product.shares_ramp]
    return LimitsMet(
        unit.offer,
        unit.case.period_minutes,
        plan.on,
        plan.output_mw,
        [mw + _held_mw(unit, plan, t, "up") for t, mw in enumerate(plan.reserve_mw)],
        list(map(sum, zip(plan.reserve_mw, *shared, strict=True))),
    )


def _held_mw(unit: ExplainedUnit, plan: Plan, t: int, direction: str) -> float:
    return sum(
        mw[t] for name, mw in plan.products_mw.items() if unit.products[name].product.direction == direction
    )


def _storage(unit: ExplainedUnit, offer: StorageUnit, t: int) -> Iterator[Limit]:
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
