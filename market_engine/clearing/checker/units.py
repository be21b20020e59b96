"""Each unit's schedule and best plan keep its limits, and cost and earn what the result says."""

from collections.abc import Callable, Iterator, Mapping
from operator import mul
from typing import Any, NamedTuple

from market_engine.clearing.checker import flexible, storage, thermal
from market_engine.clearing.checker.tolerance import MONEY, MW, RELATIVE, mismatch, over, shown
from market_engine.market.case import Case
from market_engine.market.offers import StorageUnit, ThermalUnit
from market_engine.market.result import Plan, Result, UnitResult
from market_engine.market.series import Series, by_period


class Rules(NamedTuple):
    broken_limits: Callable[[Any, Plan, Case], list[str]]
    cost: Callable[[Any, Plan, Case], float]


RULES_BY_KIND = {
    "thermal": Rules(thermal.broken_limits, thermal.cost),
    "profiled": Rules(flexible.profiled_limits, flexible.profiled_cost),
    "demand": Rules(flexible.bid_limits, flexible.bid_cost),
    "responsive": Rules(flexible.consumer_limits, flexible.consumer_cost),
    "storage": Rules(storage.broken_limits, storage.cost),
}


def plans_and_profits(case: Case, result: Result) -> Iterator[str]:
    offers: dict[str, Any] = {offer.name: offer for offer in case.offers}
    offers |= {consumer.name: consumer for consumer in case.consumers}
    for name, unit in result.units.items():
        offer = offers.get(name)
        for problem in (*_plans(unit, offer, case), *_money(unit, offer, case, result)):
            yield f"{name}: {problem}"


def net_mw_by_bus(unit: UnitResult) -> Mapping[str, Series]:
    return unit.net_mw if unit.kind == "responder" and unit.net_mw is not None else {unit.bus: unit.output_mw}


def _plans(unit: UnitResult, offer: Any, case: Case) -> Iterator[str]:
    """A plug-in has made no offer, so its plans are its own affair."""
    if offer is None:
        return
    yield from _plan(offer, unit.kind, unit.schedule, case)
    if unit.best != unit.schedule:
        yield from (f"in its best plan, {problem}" for problem in _plan(offer, unit.kind, unit.best, case))
    if isinstance(offer, StorageUnit):
        yield from storage.wrong_levels(offer, unit.schedule, unit.level_mwh or (), case)


def _plan(offer: Any, kind: str, plan: Plan, case: Case) -> Iterator[str]:
    rules = RULES_BY_KIND[kind]
    yield from rules.broken_limits(offer, plan, case)
    if kind != "thermal" and max(map(abs, plan.reserve_mw)) > MW:
        yield "it holds reserve, which only thermal units offer"
    yield from mismatch(
        "its cost", plan.cost, rules.cost(offer, plan, case), MONEY + RELATIVE * abs(plan.cost)
    )


def _money(unit: UnitResult, offer: Any, case: Case, result: Result) -> Iterator[str]:
    slack = MONEY + RELATIVE * (abs(unit.schedule.cost) + abs(unit.best.cost))
    profit = _revenue(net_mw_by_bus(unit), unit.schedule, case, result) - unit.schedule.cost
    yield from mismatch("its profit", unit.profit, profit, slack)
    if offer is not None:
        best_profit = _revenue({unit.bus: unit.best.output_mw}, unit.best, case, result) - unit.best.cost
        yield from mismatch("its best profit", unit.best_profit, best_profit, slack)
    if not unit.profit <= unit.best_profit + slack:
        # The schedule may pass a limit by the solver's tolerance, and be paid for it.
        prices = (*result.prices.energy[case.priced_at(unit.bus)], *result.prices.reserve) if offer else ()
        if over(unit.profit, unit.best_profit, slack + MW * sum(map(abs, prices)) * case.period_h):
            yield f"its profit of {shown(unit.profit)} beats its best profit of {shown(unit.best_profit)}"
    owed = max(0.0, -unit.profit) if _is_made_whole(unit, offer, case) else 0.0
    if unit.kind != "thermal":
        owed = min(owed, unit.lost_opportunity)
    yield from mismatch("its make-whole", unit.make_whole, owed, MONEY)


def _revenue(net_mw: Mapping[str, Series], plan: Plan, case: Case, result: Result) -> float:
    energy = sum(sum(map(mul, mw, result.prices.energy[case.priced_at(bus)])) for bus, mw in net_mw.items())
    return (energy + sum(map(mul, plan.reserve_mw, result.prices.reserve))) * case.period_h


def _is_made_whole(unit: UnitResult, offer: Any, case: Case) -> bool:
    if isinstance(offer, ThermalUnit):
        return not any(by_period(offer.must_run, case.periods))
    return unit.kind not in ("responsive", "responder")
