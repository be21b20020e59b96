"""Putting prices, and then a schedule, into a `Result`."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from market_engine.clearing.model.arrays import Floats, as_series
from market_engine.clearing.model.day import Day
from market_engine.clearing.model.thermal import OFF
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.pricing.posting import Posting
from market_engine.clearing.responders.plug_in import posted
from market_engine.market.result import BUYER_KINDS, Imbalance, LineResult, Result, UnitResult
from market_engine.market.series import by_period


def priced(day: Day, rule: str, pricing: Pricing, true: Posting, curve_error_per_mwh: float) -> Result:
    """`true` holds the answers of the offers as they are, whatever the rule made of them."""
    case, grid = day.case, day.grid
    line_prices = true.prices[grid.line_nodes].tolist()
    return Result(
        rule=rule,
        method=case.pricing.method,
        status="optimal" if pricing.gap <= case.pricing.tolerance else "feasible",
        periods=case.periods,
        period_minutes=case.period_minutes,
        prices=posted(true.prices, grid),
        demand_mw=as_series(true.bought_mw),
        dual_value=round(true.dual_value * case.period_h, 9) + 0.0,
        price_gap=pricing.gap,
        iterations=tuple(pricing.iterations),
        price_ranges=None
        if pricing.ranges is None
        else tuple((low, high) for low, high in pricing.ranges.tolist()),
        curve_error_per_mwh=curve_error_per_mwh,
        lines={
            line.name: LineResult((), tuple(prices))
            for line, prices in zip(grid.lines, line_prices, strict=True)
        },
        warnings=tuple(_warnings(day)),
    )


def with_schedule(
    result: Result,
    day: Day,
    units: dict[str, UnitResult],
    imbalances: tuple[Imbalance, ...],
    gap: float,
    proved: bool,
) -> Result:
    buyers = [unit for unit in units.values() if unit.kind in BUYER_KINDS]
    demand_mw = day.demand_mw[day.grid.bus_nodes].sum(axis=0) - sum(
        np.array(unit.output_mw) for unit in buyers
    )
    return replace(
        result,
        status=result.status if proved else "feasible",
        demand_mw=as_series(demand_mw),
        cost=math.fsum(unit.schedule.cost for unit in units.values() if unit.kind not in BUYER_KINDS),
        demand_value=0.0 - math.fsum(unit.schedule.cost for unit in buyers),
        schedule_gap=gap,
        units=units,
        imbalances=imbalances,
    )


def with_flows(result: Result, day: Day, net_mw: Floats) -> Result:
    grid, period_h = day.grid, day.case.period_h
    if not grid.lines:
        return result
    flows_mw = grid.flows_mw(net_mw)
    prices = np.array([result.lines[line.name].price_per_mwh for line in grid.lines])
    rent = float((flows_mw * prices).sum()) * period_h
    best_rent = float((grid.limit_mw * np.abs(prices)).sum()) * period_h
    lines = {
        line.name: replace(result.lines[line.name], flow_mw=as_series(flow_mw))
        for line, flow_mw in zip(grid.lines, flows_mw, strict=True)
    }
    return replace(
        result,
        lines=lines,
        congestion_rent=round(rent, 6) + 0.0,
        network_shortfall=round(best_rent - rent, 6) + 0.0,
    )


def _warnings(day: Day) -> Iterator[str]:
    for offer, unit in zip(day.thermal_offers, day.thermals, strict=True):
        opening_mw, curve = offer.initial.output_mw, unit.curves[0]
        if unit.initially_on and unit.ramps and not curve.min_mw - 1e-6 <= opening_mw <= curve.max_mw + 1e-6:
            yield f"{offer.name} opens at {opening_mw:g} MW, past a limit, and ramps from that limit"
        if unit.status[0] == OFF and by_period(offer.must_run, day.periods)[0]:
            yield f"{offer.name} must run, but stays off until its minimum down time has passed"
    linked = {bus for line in day.case.lines for bus in (line.from_bus, line.to_bus)}
    for bus in day.grid.buses if linked else ():
        if bus not in linked:
            yield f"bus {bus} is connected to nothing, so it is balanced and priced by itself"
