"""PyPSA's generators. Its ramps and minimum times count in snapshots, and ours in hours."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from market_engine.intake.cases.dispatchable import UNLIMITED_MW, simplest_offer
from market_engine.intake.cases.pypsa.attributes import RAMPS
from market_engine.intake.cases.pypsa.snapshots import Snapshots, weighting
from market_engine.intake.cases.pypsa.tables import Component, PypsaNetwork, Value
from market_engine.market.demand import Load
from market_engine.market.kinds import Offer, StartCost, Step, ThermalUnit, UnitState
from market_engine.market.kinds.thermal_runs import LONG_AGO_H
from market_engine.market.limits import LARGEST_MW
from market_engine.market.series import by_period


class _Ramp(NamedTuple):
    """PyPSA's ramp constraint in one direction: the most in a snapshot on, and at a start or a stop.

    The constraint also holds at the opposite switch, where the output must be at least `least_mw`.
    """

    running_mw: float = math.inf
    switching_mw: float = math.inf
    least_mw: float = -math.inf


def share_of(capacity_mw: Value, share: Value) -> Value:
    """Nothing of an infinite capacity is nothing."""
    return np.where(share == 0, 0.0, np.clip(capacity_mw * share, -UNLIMITED_MW, UNLIMITED_MW))


def generator(
    row: Component, name: str, snapshots: Snapshots, network: PypsaNetwork
) -> tuple[Offer, tuple[Load, ...]]:
    """Its offer, and any load that goes with that."""
    sign, is_committable = row.number("sign"), bool(row.number("committable"))
    if not sign:
        row.problem("sign must not be 0")
        sign = 1.0
    capacity_mw = row.number("p_nom") * sign
    curve = _curve(row)
    low_mw, high_mw = _output_range(row, capacity_mw, sign, is_committable, curve[0] if curve else None)
    if is_committable and (sign < 0 or np.any(low_mw < 0) or np.any(high_mw < 0)):
        row.unsupported("commitment with an output below 0", "set committable to False")
        is_committable = False
    is_on = not is_committable or row.number("up_time_before") > 0 >= row.number("down_time_before")
    opening_mw = float(row.number("p_init") * sign) if is_on else math.nan
    swing_mw = np.fmax(np.max(high_mw), opening_mw) - np.fmin(min(np.min(low_mw), 0), opening_mw)
    up, down = (_ramp(row, limit, abs(capacity_mw), swing_mw) for limit in RAMPS)
    up, down = (up, down) if sign > 0 else (down, up)
    if snapshots.repeats > 1 and (is_committable or min(up.running_mw, down.running_mw) < math.inf):
        row.unsupported(
            "commitment or ramps over snapshots of several hours", "use snapshots of an hour or less"
        )
    must_run: bool | tuple[bool, ...] = not is_committable
    # The engine would move such an opening to the nearer limit, so the first limits take in its ramps.
    least_mw, most_mw = np.ravel(low_mw)[0], np.ravel(high_mw)[0]
    if opening_mw < least_mw - 1e-6 or opening_mw > most_mw + 1e-6:
        is_first = np.arange(snapshots.number) == 0
        least_mw = max(least_mw, opening_mw - down.running_mw)
        most_mw = min(most_mw, opening_mw + up.running_mw)
        if is_committable and not up.least_mw - 1e-6 <= opening_mw <= down.switching_mw + 1e-6:
            must_run = tuple(snapshots.spread(is_first).tolist())
        if least_mw <= most_mw + 1e-6:
            least_mw = min(least_mw, most_mw)
        elif must_run:
            row.problem("its ramp limits cannot take it from p_init to an output of the first snapshot")
        low_mw, high_mw = np.where(is_first, least_mw, low_mw), np.where(is_first, most_mw, high_mw)
        opening_mw = math.nan
    is_known = not math.isnan(opening_mw)
    unit = ThermalUnit(
        name,
        (Step(snapshots.per_period(high_mw), snapshots.per_period(row.series("marginal_cost") / sign)),),
        participant=row.text("participant"),
        bus=row.text("bus"),
        min_mw=snapshots.per_period(low_mw),
        quadratic_cost=float(row.number("marginal_cost_quadratic") / sign**2),
        ramp_up_mw_per_h=up.running_mw / snapshots.hours,
        ramp_down_mw_per_h=down.running_mw / snapshots.hours,
        must_run=must_run,
        initial=UnitState(True, output_mw=opening_mw if is_known else float(least_mw), output_known=is_known),
        ramps_total_output=True,
        strict_limits=True,
    )
    if curve:
        ends_mw, prices = curve
        steps = (
            Step(snapshots.per_period(np.minimum(mw, high_mw)), float(price))
            for mw, price in zip(ends_mw[1:], prices, strict=True)
        )
        unit = replace(unit, steps=tuple(steps), no_load_cost_per_h=float(0.0 - prices[0] * ends_mw[0]))
    sums = np.array([row.number("e_sum_min"), row.number("e_sum_max")])
    is_limited = sums.tolist() != [-math.inf, math.inf]
    offer, loads = (
        (_committed(unit, row, is_on, up, down, snapshots), ())
        if is_committable
        else simplest_offer(row.reading, unit, may_be_a_bid=not is_limited)
    )
    if is_limited:
        # PyPSA weighs the output by a weighting of its own, and before `sign`.
        limits_mwh = sums * sign * snapshots.hours / weighting(network, "generators", row.reading)
        drawn_mwh = (
            sum(np.sum(snapshots.spread(load.demand_mw)) for load in loads) * snapshots.period_minutes / 60
        )
        offer = _with_energy_limits(offer, row, *(limits_mwh[:: 1 if sign > 0 else -1] + drawn_mwh).tolist())
    return offer, loads


def _with_energy_limits(offer: Any, row: Component, least_mwh: float, most_mwh: float) -> Offer:
    if least_mwh > most_mwh or most_mwh < 0:
        row.problem("no output keeps e_sum_min and e_sum_max")
        return offer
    most = most_mwh if most_mwh <= LARGEST_MW else None
    return replace(offer, min_energy_mwh=max(least_mwh, 0.0), max_energy_mwh=most)


def _output_range(
    row: Component, capacity_mw: Value, sign: Value, is_committable: bool, ends_mw: Value
) -> tuple[Value, Value]:
    low_mw, high_mw = (share_of(capacity_mw, row.series(f"p_{end}_pu")) for end in ("min", "max"))
    low_mw, high_mw = (low_mw, high_mw) if sign > 0 else (high_mw, low_mw)
    if ends_mw is not None:
        low_mw, high_mw = np.maximum(low_mw, ends_mw[0]), np.minimum(high_mw, ends_mw[-1])
    is_set = ~np.isnan(set_mw := row.series("p_set") * sign)
    if is_set.any() and is_committable:
        row.unsupported("p_set with commitment", "set it to NaN")
    elif is_set.any():
        row.notice("p_set fixes a generator's output, as in PyPSA since version 1.0")
        low_mw, high_mw = np.fmax(low_mw, set_mw), np.fmin(high_mw, set_mw)
    if not is_committable and (clash := np.ravel(low_mw > high_mw + 1e-9)).any():
        row.problem(
            f"no output keeps p_min_pu, p_max_pu, p_set and any cost curve in snapshot {clash.argmax() + 1}"
        )
    return low_mw if is_committable else np.minimum(low_mw, high_mw), high_mw


def _curve(row: Component) -> tuple[Value, Value] | None:
    """A piecewise cost: its breakpoints in MW, and the prices between them. Cost counts from the first."""
    if not (curve := row.curve("marginal_cost")):
        return None
    shares, prices = (np.asarray(curve.get(axis, ()), dtype=float) for axis in ("p_pu", "marginal_cost"))
    given = np.isfinite(shares + prices) if shares.shape == prices.shape else []
    ends_mw, prices = shares[given] * row.number("p_nom"), prices[given][1:]
    if not len(prices) or ends_mw[0] < 0 or row.number("sign") != 1 or (np.diff(prices) < 0).any():
        row.problem("a piecewise marginal_cost must have prices that do not fall, for outputs from 0 MW up")
        return None
    return ends_mw, prices


def _ramp(row: Component, attribute: str, capacity_mw: Value, swing_mw: Value) -> _Ramp:
    shares = np.array([row.number(attribute), row.number(RAMPS[attribute])])
    if (is_missing := np.isnan(shares)).all():
        return _Ramp()
    limits_mw = share_of(capacity_mw, np.where(is_missing, 1.0, shares))
    running_mw, switching_mw = np.where(is_missing & (limits_mw >= swing_mw), math.inf, limits_mw).tolist()
    return _Ramp(running_mw, switching_mw, float(limits_mw[1] - limits_mw[0]))


def _committed(
    unit: ThermalUnit, row: Component, is_on: bool, up: _Ramp, down: _Ramp, snapshots: Snapshots
) -> ThermalUnit:
    if row.departs_from_default("p_nom_mod"):
        row.unsupported("p_nom_mod", "set it to 0")
    up_h, down_h, on_for_h, off_for_h = (
        float(row.number(attribute) * snapshots.hours)
        for attribute in ("min_up_time", "min_down_time", "up_time_before", "down_time_before")
    )
    initial = replace(unit.initial, hours=min(on_for_h, LONG_AGO_H))
    if not is_on:
        initial = UnitState(False, min(off_for_h, LONG_AGO_H) or LONG_AGO_H)
    start_cost = snapshots.per_period(row.series("start_up_cost") / snapshots.cost_weight)
    unit = replace(
        unit,
        no_load_cost_per_h=snapshots.per_period(row.series("stand_by_cost") + unit.no_load_cost_per_h),
        start_costs=(StartCost(start_cost),) if start_cost else (),
        stop_cost=float(row.number("shut_down_cost") / snapshots.cost_weight),
        min_up_h=up_h,
        min_down_h=down_h,
        start_limit_mw=up.switching_mw,
        stop_limit_mw=down.switching_mw,
        initial=initial,
    )
    least_mw = min(by_period(unit.min_mw, 1))
    for (running, switching), ramp, move in zip(
        RAMPS.items(), (up, down), ("stopping", "starting"), strict=True
    ):
        if ramp.least_mw > least_mw + 1e-9:
            row.unsupported(
                f"{switching} above p_min_pu + {running}, which keeps it from {move} at a low output",
                f"set {switching} to at most that sum (unless given, it counts as 1)",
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
