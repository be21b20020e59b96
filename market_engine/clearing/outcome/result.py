"""Putting prices, and then a schedule, into a `Result`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from market_engine.clearing.arrays import Floats, as_rows, as_series
from market_engine.clearing.constraints.flow import INTACT, FlowLimit
from market_engine.clearing.constraints.interface import InterfaceLimit
from market_engine.clearing.day import Day
from market_engine.clearing.network.grid import SIGNS
from market_engine.clearing.outcome.awards import Awards, net_supply_mw
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.loop import Pricing, rounded
from market_engine.clearing.pricing.ties import Ranges
from market_engine.market.budgets import BudgetResult
from market_engine.market.interfaces import InterfaceResult
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE
from market_engine.market.result import (
    BindingConstraint,
    Certificate,
    LineResult,
    PriceRange,
    PriceRanges,
    Result,
    UnitResult,
    in_order,
)

if TYPE_CHECKING:
    from market_engine.clearing.rounds.asking import Rounds


def priced(
    offered: Lagrangian, rule: str, pricing: Pricing, true: Evaluation, certificate: Certificate
) -> Result:
    """A result with prices only. `true` holds the best responses of the unmodified offers."""
    day, case, commodities = offered.day, offered.day.case, offered.day.commodities
    constraints = tuple(_binding(day, pricing, None, None))
    shortfall_prices = [] if SYSTEM_RESERVE in case.products else as_rows(true.prices[commodities.shortfalls])
    return Result(
        rule=rule,
        method=case.pricing.method,
        status="optimal" if pricing.gap <= case.pricing.tolerance else "feasible",
        periods=case.periods,
        period_minutes=case.period_minutes,
        prices=replace(commodities.posted(true.prices), carriers=case.other_carriers),
        demand_mw=as_series(offered.bought_mw(true)),
        dual_value=round(true.dual_value * case.period_h, 9) + 0.0,
        price_gap=pricing.gap,
        iterations=tuple(pricing.iterations),
        lines=_lines(day, constraints, None),
        interfaces=_interfaces(day, constraints, None),
        constraints=constraints,
        requirement_prices={
            r.name: prices for r, prices in zip(commodities.requirements, shortfall_prices, strict=False)
        },
        certificate=certificate,
        budgets={
            budget.name: BudgetResult(float(price) + 0.0, budget.limit)
            for budget, price in zip(
                commodities.case_budgets, true.prices[commodities.budgets, 0], strict=True
            )
        },
        warnings=(*day.grid.warnings(), *pricing.warnings),
    )


def with_ranges(result: Result, day: Day, ranges: Ranges | None, price_scale: float) -> Result:
    if ranges is None:
        return result
    low, high = ranges.by_bus
    is_open = high - low > 1e-7 * price_scale
    by_bus = (
        PriceRange(day.grid.buses[bus], t + 1, float(low[bus, t]), float(high[bus, t]))
        for bus, t in np.argwhere(is_open).tolist()
    )
    system = tuple(map(tuple, ranges.system.T.tolist()))
    return replace(result, price_ranges=PriceRanges(system, tuple(by_bus)))


def with_schedule(result: Result, pricing: Pricing, awards: Awards, units: dict[str, UnitResult]) -> Result:
    day = pricing.lagrangian.day
    buyers = [unit for unit in units.values() if unit.is_buyer]
    bought_mw = -np.reshape(
        [unit.output_mw for unit in buyers if day.case.is_electric(unit.bus)], (-1, day.periods)
    ).sum(axis=0)
    result = replace(
        result,
        status=result.status if awards.proved else "feasible",
        demand_mw=as_series(
            day.demand_mw[day.commodities.energy][day.commodities.is_electric].sum(axis=0) + bought_mw
        ),
        cost=math.fsum(unit.schedule.cost for unit in units.values() if not unit.is_buyer),
        demand_value=0.0 - math.fsum(unit.schedule.cost for unit in buyers),
        schedule_gap=awards.gap,
        units=units,
        imbalances=awards.imbalances,
    )
    if not (day.case.has_network or result.budgets):
        return result
    net_mw = net_supply_mw(day, awards)
    used = (0.0 - (net_mw[day.commodities.budgets].sum(axis=1) * day.case.period_h).round(9)).tolist()
    budgets = {
        name: own._replace(used=each) for (name, own), each in zip(result.budgets.items(), used, strict=True)
    }
    result = replace(result, budgets=budgets)
    return (
        _with_flows(result, pricing, awards, net_mw[day.commodities.energy])
        if day.case.has_network
        else result
    )


def with_answers(result: Result, rounds: "Rounds", prices: Floats) -> Result:
    """The result with what its private units' plans rest on. The subgradient method proves nothing."""
    if result.method != "exact":
        result = replace(result, status="feasible", certificate=None, schedule_gap=None)
    faults = rounds.faults()
    return replace(
        result,
        rounds=rounds.count,
        answers=rounds.used_answers(result, prices),
        answer_faults=faults,
        warnings=(*result.warnings, *(fault.message for fault in faults)),
    )


def _with_flows(result: Result, pricing: Pricing, awards: Awards, net_mw: Floats) -> Result:
    day, at = pricing.lagrangian.day, pricing.published
    flows_mw = np.vstack([day.grid.flows_mw(net_mw, awards.link_flows_mw), awards.link_flows_mw])
    across_mw = day.commodities.interface_flows.flows_mw(net_mw, awards.link_flows_mw)
    constraints = tuple(_binding(day, pricing, flows_mw, across_mw))
    rent = -float((net_mw * at.prices[day.commodities.energy]).sum()) * day.case.period_h
    rows = slice(len(day.constraints.first_rows), len(at.duals))
    best_rent = -float((at.duals[rows] * day.constraints.rhs_mw[rows]).sum())
    links = {link.name for link in day.grid.links}
    best_rent += sum(abs(one.price_per_mwh) * one.limit_mw for one in constraints if one.line in links)
    # With no limit priced, what is left of the rent is only the balances' tolerance.
    rent = rent if constraints else 0.0
    return replace(
        result,
        lines=_lines(day, constraints, flows_mw),
        interfaces=_interfaces(day, constraints, across_mw),
        constraints=constraints,
        congestion_rent=_money(rent, best_rent),
        network_shortfall=_money(best_rent * day.case.period_h - rent, best_rent),
    )


def _money(amount: float, size: float) -> float:
    return round(amount, 6) + 0.0 if abs(amount) > 1e-9 * abs(size) else 0.0


def _binding(
    day: Day, pricing: Pricing, flows_mw: Floats | None, across_mw: Floats | None
) -> Iterator[BindingConstraint]:
    duals = rounded(pricing.published.duals, pricing.price_scale)
    return binding_constraints(day, duals, pricing.published.prices, flows_mw, across_mw)


def binding_constraints(
    day: Day, duals: Floats, prices: Floats, flows_mw: Floats | None, across_mw: Floats | None
) -> Iterator[BindingConstraint]:
    """The limits with a shadow price, by period, name and outage.

    `flows_mw` has lines, then links, and `across_mw` has the interfaces.
    """
    grid, interface_flows, found = day.grid, day.commodities.interface_flows, []
    for number in np.flatnonzero(duals).tolist():
        key, t = day.constraints.rows[number][:2]
        if isinstance(key, FlowLimit):
            flow_mw = (
                None
                if flows_mw is None
                else round(day.flow_limits.flow_mw(key, flows_mw[: len(grid.lines), t]), 9) + 0.0
            )
            outage = None if key.outage == INTACT else grid.lines[key.outage].name
            price, limit_mw = float(SIGNS[key.way] * duals[number]), day.flow_limits.limit_mw(key, t)
            found.append(
                BindingConstraint(grid.lines[key.line].name, outage, t + 1, price, limit_mw, flow_mw)
            )
        elif isinstance(key, InterfaceLimit):
            name, price = interface_flows.interfaces[key.number].name, float(SIGNS[key.way] * duals[number])
            flow_mw = None if across_mw is None else round(float(across_mw[key.number, t]), 9) + 0.0
            limit_mw = float(interface_flows.limit_mw[key.way, key.number, t])
            found.append(BindingConstraint(name, None, t + 1, price, limit_mw, flow_mw))
    prices = prices[day.commodities.links]
    for link, t in np.argwhere(prices != 0).tolist():
        limit_mw = float(grid.link_limit_mw[int(prices[link, t] < 0), link, t])
        flow_mw = None if flows_mw is None else round(float(flows_mw[len(grid.lines) + link, t]), 9) + 0.0
        found.append(
            BindingConstraint(grid.links[link].name, None, t + 1, float(prices[link, t]), limit_mw, flow_mw)
        )
    return iter(in_order(found))


def _summed_prices(day: Day, constraints: tuple[BindingConstraint, ...]) -> dict[str, list[float]]:
    prices: dict[str, list[float]] = {}
    for name, _, period, price, *_ in constraints:
        prices.setdefault(name, [0.0] * day.periods)[period - 1] += price
    return prices


def _interfaces(
    day: Day, constraints: tuple[BindingConstraint, ...], across_mw: Floats | None
) -> dict[str, InterfaceResult]:
    prices, found = _summed_prices(day, constraints), {}
    for number, interface in enumerate(day.commodities.interface_flows.interfaces):
        own = InterfaceResult(tuple(prices.get(interface.name, [0.0] * day.periods)))
        if across_mw is not None:
            own = own.with_rent(own.price_per_mwh, as_series(across_mw[number]), day.case.period_h)
        found[interface.name] = own
    return found


def _lines(
    day: Day, constraints: tuple[BindingConstraint, ...], flows_mw: Floats | None
) -> dict[str, LineResult]:
    prices = _summed_prices(day, constraints)
    names, nothing = [line.name for line in (*day.grid.lines, *day.grid.links)], (0.0,) * day.periods
    flows = dict(zip(names, [()] * len(names) if flows_mw is None else as_rows(flows_mw), strict=True))
    return {name: LineResult(flows[name], tuple(prices.get(name, nothing))) for name in sorted(names)}
