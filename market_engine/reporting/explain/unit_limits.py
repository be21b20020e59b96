"""What held a unit where it was: its own limits, and the schedule."""

from collections.abc import Iterator
from typing import NamedTuple

from market_engine.market.offers import StorageUnit, ThermalUnit
from market_engine.market.series import whole_periods
from market_engine.reporting.explain.cleared_day import CRUMB_MW, UnitDay, same_price
from market_engine.reporting.explain.words import mw_text, mwh_text, periods_text
from market_engine.reporting.text import listed, number


class Limit(NamedTuple):
    """`effect` completes the sentence "Its ... in period 3"."""

    label: str
    effect: str


def limits_holding(unit: UnitDay, t: int) -> list[Limit]:
    """The limits that the schedule meets in a period, where the price would take the unit past them."""
    if unit.kind == "storage":
        return list(_storage(unit, unit.offer, t))
    if unit.kind == "responsive":
        return []
    limits = list(_commitment(unit, unit.offer, t)) if unit.kind == "thermal" else []
    if not unit.is_running(unit.result.schedule, t):
        return limits
    mw, sign = abs(unit.result.output_mw[t]), -1 if unit.kind == "demand" else 1
    following, last = unit.next_band(t, mw), unit.last_band(t, mw)
    if (band := following or last) and _beats(sign * unit.prices[t], sign * band.price_per_mwh):
        limits += _from_above(unit, t, mw)
    elif (band := last or following) and _beats(sign * band.price_per_mwh, sign * unit.prices[t]):
        limits += _from_below(unit, t, mw)
    return limits


def departures(unit: UnitDay) -> str:
    """Where the schedule is not what the unit would choose. Nothing, if it loses nothing by that."""
    if unit.result.lost_opportunity < 0.005:
        return ""
    asked: dict[str, list[int]] = {}
    for t in range(unit.case.periods):
        if departure := _departure(unit, t):
            asked.setdefault(departure, []).append(t)
    clauses = [f"{what} in {periods_text(periods)}" for what, periods in asked.items()]
    return f"Against its own choice, the schedule {listed(clauses)}." if clauses else ""


def _departure(unit: UnitDay, t: int) -> str | None:
    schedule, best = unit.result.schedule, unit.result.best
    if unit.is_running(schedule, t) != unit.is_running(best, t):
        return "keeps it on" if schedule.on[t] else "keeps it off"
    extra_mw = schedule.output_mw[t] - best.output_mw[t]
    if abs(extra_mw) > CRUMB_MW:
        if unit.kind in ("demand", "responsive"):
            return "serves it less" if extra_mw > 0 else "serves it more"
        return "takes more from it" if extra_mw > 0 else "takes less from it"
    unsold_mw = best.reserve_mw[t] - schedule.reserve_mw[t]
    return "awards it less reserve" if unit.reserve_prices[t] > 0 and unsold_mw > CRUMB_MW else None


def _beats(first: float, second: float) -> bool:
    return first > second and not same_price(first, second)


def _reaches(mw: float, limit_mw: float) -> bool:
    return mw >= limit_mw - CRUMB_MW


def _from_above(unit: UnitDay, t: int, mw: float) -> Iterator[Limit]:
    offer, plan = unit.offer, unit.result.schedule
    if _reaches(mw, unit.max_mw[t]):
        yield Limit("maximum", f"maximum{_if_constant(unit.max_mw)} held it down")
        return
    if unit.kind != "thermal":
        return
    top_mw, last = mw + plan.reserve_mw[t], t + 1 == unit.case.periods
    if _reaches(top_mw, unit.max_mw[t]):
        yield Limit("reserve", "reserve took up the rest of its capacity")
    if _reaches(_rise_mw(unit, t) + plan.reserve_mw[t], offer.ramp_up_mw_per_h * unit.case.period_h):
        yield Limit("ramp up", f"ramp up of {mw_text(offer.ramp_up_mw_per_h)} an hour held it down")
    if not last and _reaches(-_rise_mw(unit, t + 1), offer.ramp_down_mw_per_h * unit.case.period_h):
        yield Limit(
            "ramp down", f"ramp down of {mw_text(offer.ramp_down_mw_per_h)} an hour made it fall early"
        )
    if not (plan.on[t - 1] if t else offer.initial.on) and _reaches(top_mw, offer.start_limit_mw):
        yield Limit("start limit", f"start limit of {mw_text(offer.start_limit_mw)} held it down")
    if not last and not plan.on[t + 1] and _reaches(top_mw, offer.stop_limit_mw):
        yield Limit("stop limit", f"stop limit of {mw_text(offer.stop_limit_mw)} held it down")


def _from_below(unit: UnitDay, t: int, mw: float) -> Iterator[Limit]:
    offer, hours = unit.offer, unit.case.period_h
    if _reaches(unit.min_mw[t], mw):
        if unit.min_mw[t]:
            yield Limit("minimum", f"minimum{_if_constant(unit.min_mw)} held it up")
    elif unit.kind == "thermal":
        if _reaches(-_rise_mw(unit, t), offer.ramp_down_mw_per_h * hours):
            yield Limit("ramp down", f"ramp down of {mw_text(offer.ramp_down_mw_per_h)} an hour held it up")
        later = t + 1 < unit.case.periods
        if later and _reaches(
            _rise_mw(unit, t + 1) + unit.result.reserve_mw[t + 1], offer.ramp_up_mw_per_h * hours
        ):
            yield Limit("ramp up", f"ramp up of {mw_text(offer.ramp_up_mw_per_h)} an hour made it rise early")


def _commitment(unit: UnitDay, offer: ThermalUnit, t: int) -> Iterator[Limit]:
    """What kept it on in a period that loses money, or off in one that would pay."""
    on = unit.result.on
    if _pays_to_run(unit, t) == bool(on[t]):
        return
    if unit.series(offer.must_run if on[t] else offer.must_stop)[t]:
        yield (
            Limit("must run", "must-run flag kept it on")
            if on[t]
            else Limit("must stop", "must-stop flag kept it off")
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
        yield Limit(name, f"{name} of {number(minimum_h)} h{begun} kept it {'on' if on[t] else 'off'}")
    elif t == 0 and on[0] and offer.initial.on and not _reaches(offer.stop_limit_mw, offer.initial.output_mw):
        yield Limit("stop limit", f"stop limit of {mw_text(offer.stop_limit_mw)} kept it on")


def _pays_to_run(unit: UnitDay, t: int) -> bool:
    """Whether the period by itself would pay, at the unit's best output."""
    price, from_mw = unit.prices[t], 0.0
    margin = -unit.series(unit.offer.no_load_cost_per_h)[t]
    for step in unit.offer.steps:
        to_mw, gain = unit.series(step.max_mw)[t], price - unit.series(step.price_per_mwh)[t]
        forced_mw = min(max(unit.min_mw[t], from_mw), to_mw) - from_mw
        margin += gain * forced_mw + max(0.0, gain) * (to_mw - from_mw - forced_mw)
        from_mw = to_mw
    return margin > 1e-6 or (margin > -1e-6 and bool(unit.result.on[t]))


def _rise_mw(unit: UnitDay, t: int) -> float:
    """Ramps count output above the minimum."""
    plan, initial = unit.result.schedule, unit.offer.initial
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
            yield Limit(f"{verb} rate", f"{verb} rate{_if_constant(unit.series(most))} was reached")
    if _reaches(level_mwh, unit.series(offer.max_level_mwh)[t]):
        yield Limit("full", "store was full")
    elif _reaches(unit.series(offer.min_level_mwh)[t], level_mwh):
        yield Limit("empty", "store was at its lowest level")
    elif t + 1 == unit.case.periods and any(
        abs(level_mwh - end) <= CRUMB_MW for end in offer.final_levels_mwh
    ):
        yield Limit("final level", f"final level of {mwh_text(level_mwh)} had to be met")


def _if_constant(limits_mw: tuple[float, ...]) -> str:
    return f" of {mw_text(limits_mw[0])}" if len(set(limits_mw)) == 1 else ""
