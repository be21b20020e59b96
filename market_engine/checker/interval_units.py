"""The limits and the cost of one unit in one real-time interval."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from market_engine.checker.tolerance import MONEY, MW, mismatch, outside, over, shown
from market_engine.market.case import Case
from market_engine.market.kinds import ThermalUnit, UnitState
from market_engine.market.real_time import UnitDispatch
from market_engine.market.settings import RealTimeSettings


class UnitInterval(NamedTuple):
    """A unit's dispatch, its states before and after, and what bound it.

    `last_min_mw` is its minimum output in the interval before.
    """

    case: Case
    settings: RealTimeSettings
    unit: UnitDispatch
    before: Any
    after: Any
    cap_mw: float
    is_scheduled_on: bool
    reserves_mw: Sequence[float]
    last_min_mw: float

    @property
    def period_h(self) -> float:
        return self.settings.period_minutes / 60

    def held_mw(self, direction: str) -> float:
        pairs = zip(self.case.products, self.reserves_mw, strict=True)
        return sum(mw for product, mw in pairs if product.direction == direction)


def rests(offer: Any, unit: UnitDispatch, before: Any, after: Any) -> bool:
    """Whether a unit stays idle at no cost, as it may unless it is scheduled on or holds reserve."""
    if unit.on or unit.output_mw or unit.cost:
        return False
    if offer.kind == "thermal":
        return not (before.on or after.on or after.output_mw)
    return bool(offer.kind == "profiled" and offer.min_mw == 0)


def unit_problems(offer: Any, step: UnitInterval) -> Iterator[str]:
    """`offer` is cut to the interval's day-ahead period, so that each of its figures is one number."""
    yield from _BY_KIND[offer.kind](offer, step)
    if any(step.reserves_mw):
        offered_mw = {each.product: each.max_mw for each in offer.reserve_offers}
        for product, mw in zip(step.case.products, step.reserves_mw, strict=True):
            ramp_mw_per_h = getattr(offer, f"ramp_{product.direction}_mw_per_h", math.inf)
            in_time_mw = (
                math.inf if not product.response_minutes else ramp_mw_per_h * product.response_minutes / 60
            )
            if mw < -MW or over(mw, min(offered_mw.get(product.name, 0.0), in_time_mw)):
                yield f"it holds {shown(mw)} MW of {product.name or 'reserve'}, which it cannot give"


def _within(step: UnitInterval, mw: float, low_mw: float, high_mw: float) -> Iterator[str]:
    up_mw, down_mw = (step.held_mw("up"), step.held_mw("down")) if any(step.reserves_mw) else (0.0, 0.0)
    if over(mw + up_mw, high_mw) or over(low_mw, mw - down_mw):
        yield f"{shown(mw)} MW, with its reserve, is {outside(low_mw, high_mw)}"


def _cost(step: UnitInterval, per_h: float, once: float = 0.0) -> Iterator[str]:
    return mismatch("its cost", step.unit.cost, per_h * step.period_h + once, MONEY)


def _profiled(offer: Any, step: UnitInterval) -> Iterator[str]:
    mw = step.unit.output_mw
    yield from _within(step, mw, min(offer.min_mw, step.cap_mw), min(offer.max_mw, step.cap_mw))
    yield from _cost(step, mw * offer.price_per_mwh)


def _converter(offer: Any, step: UnitInterval) -> Iterator[str]:
    flow_mw, cap_mw = -step.unit.output_mw, step.cap_mw
    low_mw, high_mw = max(min(offer.min_mw, cap_mw), -cap_mw), min(offer.max_mw, cap_mw)
    yield from _within(step, flow_mw, low_mw, high_mw)
    yield from _cost(step, flow_mw * offer.price_per_mwh)
    if step.before is not None:
        yield from _ramps(offer, step, flow_mw - min(max(step.before, low_mw), high_mw))


def _ramps(offer: Any, step: UnitInterval, rise_mw: float) -> Iterator[str]:
    for way, mw, rate in (
        ("up", rise_mw, offer.ramp_up_mw_per_h),
        ("down", -rise_mw, offer.ramp_down_mw_per_h),
    ):
        if over(mw, rate * step.period_h):
            yield f"it goes {way} by {shown(mw)} MW, past its ramp of {shown(rate * step.period_h)}"


def _thermal(offer: Any, step: UnitInterval) -> Iterator[str]:
    before, on, mw = step.before, step.after.on, step.unit.output_mw
    low_mw, high_mw = offer.min_mw, min(offer.size_mw, step.cap_mw)
    is_out = offer.must_stop or high_mw < low_mw * (1 - 1e-9) or (step.cap_mw <= 0 < offer.size_mw)
    if abs(step.after.output_mw - mw) > MW or (on != step.unit.on and not offer.idles_for_free):
        yield "its state does not follow from its dispatch"
    if not on:
        is_offline = [product.offline for product in step.case.products]
        if abs(mw) > MW or any(
            held > MW and not may for held, may in zip(step.reserves_mw, is_offline, strict=True)
        ):
            yield "it is off, yet gives power or reserve"
    elif is_out:
        yield "it runs, but is not available"
    else:
        yield from _within(step, mw, low_mw, max(low_mw, high_mw))
    if on or before.on or step.is_scheduled_on:
        yield from _commitment(offer, step, is_out)
    above_min = not offer.ramps_total_output
    if on and before.on and before.output_known:
        before_mw = before.output_mw + (low_mw - step.last_min_mw) * above_min
        yield from _ramps(offer, step, mw - min(max(before_mw, low_mw), max(low_mw, high_mw)))
    elif on and not before.on:
        yield from _ramps(offer, step, (mw - low_mw) * above_min)
        if over(mw, max(offer.start_limit_mw, low_mw)):
            yield f"it starts at {shown(mw)} MW, past its start limit"
    per_h, from_mw, once = offer.no_load_cost_per_h * on, 0.0, 0.0
    for each in offer.steps if on else ():
        to_mw = max(from_mw, min(mw, each.max_mw))
        per_h, from_mw = per_h + (to_mw - from_mw) * each.price_per_mwh, to_mw
    if on and not before.on:
        reached = [tier for tier in offer.start_costs if tier.after_h <= before.hours + 1e-9]
        once = sum(tier.cost for tier in reached[-1:] or offer.start_costs[:1])
    elif before.on and not (on or is_out):
        once = offer.stop_cost
    yield from _cost(step, per_h, once)


def _commitment(offer: ThermalUnit, step: UnitInterval, is_out: bool) -> Iterator[str]:
    before: UnitState = step.before
    on, notice = step.after.on, offer.notice_minutes
    is_fast = notice is not None and notice <= step.settings.look_ahead_minutes
    must_rest = not before.on and before.hours < offer.min_down_h - 1e-7
    if on and must_rest:
        yield "it starts within its minimum down time"
    if step.is_scheduled_on and not (on or is_out or must_rest):
        yield "it is off, against its day-ahead commitment"
    if on and not (step.is_scheduled_on or is_fast or offer.idles_for_free):
        yield "it runs with no day-ahead commitment, and its notice does not fit the look-ahead"
    if is_fast and before.on and not (on or is_out) and before.hours < offer.min_up_h - 1e-7:
        yield "it stops within its minimum up time"


def _storage(offer: Any, step: UnitInterval) -> Iterator[str]:
    mw, hours = step.unit.output_mw, step.period_h
    charge_mw, discharge_mw = max(-mw, 0.0), max(mw, 0.0)
    limits_mw = -min(offer.max_charge_mw, step.cap_mw), min(offer.max_discharge_mw, step.cap_mw)
    yield from _within(step, mw, *limits_mw)
    if abs(mw) > MW and over(offer.min_discharge_mw if mw > 0 else offer.min_charge_mw, abs(mw)):
        yield f"{shown(mw)} MW is below its least rate"
    yield from _cost(
        step, charge_mw * offer.charge_cost_per_mwh + discharge_mw * offer.discharge_cost_per_mwh
    )
    resting_mwh = step.before * (1 - offer.loss_per_period) ** (hours / step.case.period_h)
    drawn_mwh = (discharge_mw / offer.discharge_efficiency - charge_mw * offer.charge_efficiency) * hours
    gained_mwh, slack = step.after - resting_mwh + drawn_mwh, 10 * MW + 1e-12 * step.after
    if over(gained_mwh, offer.inflow_mw * hours, slack) or (gained_mwh < -slack and not offer.simultaneous):
        yield "its level does not follow from its output and its inflow"
    low_mwh, high_mwh = min(offer.min_level_mwh, resting_mwh), max(offer.max_level_mwh, resting_mwh)
    pairs = list(zip(step.case.products, step.reserves_mw, strict=True))
    up_mwh, down_mwh = (
        sum(held * product.sustain_minutes / 60 for product, held in pairs if product.direction == way)
        for way in ("up", "down")
    )
    lowest_mwh = step.after - up_mwh / offer.discharge_efficiency
    if over(low_mwh, lowest_mwh, slack) or over(
        step.after + down_mwh * offer.charge_efficiency, high_mwh, slack
    ):
        yield f"its level of {shown(step.after)} MWh, with its reserve, is {outside(low_mwh, high_mwh)}"


_BY_KIND = {"thermal": _thermal, "profiled": _profiled, "converter": _converter, "storage": _storage}
