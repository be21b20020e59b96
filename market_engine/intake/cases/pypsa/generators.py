"""PyPSA's generators. Its ramps and minimum times count in snapshots, and ours in hours."""

import math
from dataclasses import replace

import numpy as np

from market_engine.intake.cases.dispatchable import UNLIMITED_MW, simplest_offer
from market_engine.intake.cases.pypsa.snapshots import Snapshots
from market_engine.intake.cases.pypsa.tables import Component, Value
from market_engine.market.demand import Load
from market_engine.market.offers import LONG_AGO_H, Offer, StartCost, Step, ThermalUnit, UnitState
from market_engine.market.series import by_period


def share_of(capacity_mw: Value, share: Value) -> Value:
    """Nothing of an infinite capacity is nothing."""
    return np.where(share == 0, 0.0, np.clip(capacity_mw * share, -UNLIMITED_MW, UNLIMITED_MW))


def generator(row: Component, name: str, snapshots: Snapshots) -> tuple[Offer, tuple[Load, ...]]:
    """Its offer, and any load that goes with that."""
    sign, is_committable = row.number("sign"), bool(row.number("committable"))
    if not sign:
        row.problem("sign must not be 0")
        sign = 1.0
    capacity_mw = row.number("p_nom") * sign
    low_mw, high_mw = _output_range(row, capacity_mw, sign, is_committable)
    if is_committable and (np.any(low_mw < 0) or np.any(high_mw < 0)):
        row.unsupported("commitment with an output below 0")
        is_committable = False
    unit = ThermalUnit(
        name,
        (Step(snapshots.per_period(high_mw), snapshots.per_period(row.series("marginal_cost") / sign)),),
        participant=row.text("participant"),
        bus=row.text("bus"),
        min_mw=snapshots.per_period(low_mw),
        quadratic_cost=float(row.number("marginal_cost_quadratic") / sign**2),
        ramps_total_output=True,
        strict_limits=True,
    )
    if curve := row.curve("marginal_cost"):
        unit = _on_curve(unit, row, curve, low_mw, high_mw, snapshots)
    up, down = (_limit_mw(row, f"ramp_limit_{way}", capacity_mw) / snapshots.hours for way in ("up", "down"))
    up, down = (up, down) if sign > 0 else (down, up)
    unit = replace(unit, ramp_up_mw_per_h=up, ramp_down_mw_per_h=down)
    if snapshots.repeats > 1 and (is_committable or min(up, down) < math.inf):
        row.unsupported("commitment or ramps over snapshots of several hours")
    opening_mw = float(row.number("p_init") * sign)
    initial = UnitState(True, output_mw=opening_mw)
    if math.isnan(opening_mw):
        initial = UnitState(True, output_mw=by_period(unit.min_mw, 1)[0], output_known=False)
    if is_committable:
        return _committed(replace(unit, initial=initial), row, capacity_mw, snapshots), ()
    return simplest_offer(row.reading, replace(unit, must_run=True, initial=initial))


def _output_range(
    row: Component, capacity_mw: Value, sign: Value, is_committable: bool
) -> tuple[Value, Value]:
    low_mw, high_mw = (share_of(capacity_mw, row.series(f"p_{end}_pu")) for end in ("min", "max"))
    low_mw, high_mw = (low_mw, high_mw) if sign > 0 else (high_mw, low_mw)
    is_set = ~np.isnan(set_mw := row.series("p_set") * sign)
    if is_set.any() and is_committable:
        row.unsupported("p_set with commitment")
    elif is_set.any():
        row.notice("p_set fixes a generator's output, as in PyPSA since version 1.0")
        low_mw, high_mw = np.fmax(low_mw, set_mw), np.fmin(high_mw, set_mw)
    if not is_committable and (clash := np.ravel(low_mw > high_mw + 1e-9)).any():
        row.problem(f"no output keeps p_min_pu, p_max_pu and p_set in snapshot {clash.argmax() + 1}")
    return low_mw if is_committable else np.minimum(low_mw, high_mw), high_mw


def _on_curve(
    unit: ThermalUnit, row: Component, curve: dict[str, Value], low_mw: Value, high_mw: Value, at: Snapshots
) -> ThermalUnit:
    """A breakpoint gives the price of the segment that ends at it. Cost counts from the first."""
    shares, prices = (np.asarray(curve.get(axis, ()), dtype=float) for axis in ("p_pu", "marginal_cost"))
    given = np.isfinite(shares + prices) if shares.shape == prices.shape else []
    ends_mw, prices = shares[given] * row.number("p_nom"), prices[given][1:]
    if not len(prices) or ends_mw[0] < 0 or row.number("sign") != 1 or (np.diff(prices) < 0).any():
        row.problem("a piecewise marginal_cost must have prices that do not fall, for outputs from 0 MW up")
        return unit
    steps = (
        Step(at.per_period(np.minimum(mw, high_mw)), float(price))
        for mw, price in zip(ends_mw[1:], prices, strict=True)
    )
    return replace(
        unit,
        steps=tuple(steps),
        min_mw=at.per_period(np.maximum(low_mw, ends_mw[0])),
        no_load_cost_per_h=float(0.0 - prices[0] * ends_mw[0]),
    )


def _limit_mw(row: Component, attribute: str, capacity_mw: Value) -> float:
    share = row.number(attribute)
    return math.inf if math.isnan(share) else float(share_of(abs(capacity_mw), share))


def _committed(unit: ThermalUnit, row: Component, capacity_mw: Value, snapshots: Snapshots) -> ThermalUnit:
    for attribute in ("shut_down_cost", "p_nom_mod"):
        if row.departs_from_default(attribute):
            row.unsupported(attribute)
    up_h, down_h, on_for_h, off_for_h = (
        float(row.number(attribute) * snapshots.hours)
        for attribute in ("min_up_time", "min_down_time", "up_time_before", "down_time_before")
    )
    initial = replace(unit.initial, hours=min(on_for_h, LONG_AGO_H))
    if off_for_h > 0 or on_for_h <= 0:
        initial = UnitState(False, min(off_for_h, LONG_AGO_H) or LONG_AGO_H)
    start_cost = float(row.number("start_up_cost"))
    unit = replace(
        unit,
        no_load_cost_per_h=snapshots.per_period(row.series("stand_by_cost") + unit.no_load_cost_per_h),
        start_costs=(StartCost(start_cost),) if start_cost else (),
        min_up_h=up_h,
        min_down_h=down_h,
        start_limit_mw=_limit_mw(row, "ramp_limit_start_up", capacity_mw),
        stop_limit_mw=_limit_mw(row, "ramp_limit_shut_down", capacity_mw),
        initial=initial,
    )
    least_mw = min(by_period(unit.min_mw, 1))
    moves = (unit.start_limit_mw, unit.ramp_up_mw_per_h), (unit.stop_limit_mw, unit.ramp_down_mw_per_h)
    if any(min(mw, capacity_mw) - ramp * snapshots.hours > least_mw + 1e-9 for mw, ramp in moves):
        row.notice(
            "PyPSA's cost may be higher, since it starts a unit at no less than ramp_limit_shut_down − "
            "ramp_limit_down, and stops it from no less than ramp_limit_start_up − ramp_limit_up"
        )
    return _if_it_cannot_start(unit, row, least_mw)


def _if_it_cannot_start(unit: ThermalUnit, row: Component, least_mw: float) -> ThermalUnit:
    """That is an error in an offer, but a model may mean it."""
    if least_mw > max(by_period(unit.steps[-1].max_mw, 1)):
        return replace(unit, min_mw=0.0, must_stop=True)
    if least_mw <= unit.start_limit_mw + 1e-9:
        return replace(unit, start_limit_mw=max(unit.start_limit_mw, least_mw))
    row.notice("a generator whose ramp_limit_start_up is below its p_min_pu never starts")
    unit = replace(unit, start_limit_mw=math.inf)
    return replace(unit, min_down_h=LONG_AGO_H) if unit.initial.on else replace(unit, must_stop=True)
