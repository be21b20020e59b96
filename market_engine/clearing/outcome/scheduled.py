"""The awards of a schedule: one that the search found, or one that is given."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from market_engine.checker.kinds import plan_cost
from market_engine.clearing.arrays import Floats, series, table
from market_engine.clearing.day import Day
from market_engine.clearing.outcome.awards import Awards, consumers_at, divisible_plans
from market_engine.clearing.outcome.imbalances import causes, imbalances
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.thermal.fleet import ThermalFleet
from market_engine.market.errors import InputError
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE
from market_engine.market.result import Plan, Result

if TYPE_CHECKING:
    from market_engine.clearing.commitment.schedule import Searched

_LEAST_IMBALANCE_MW = 5e-7


def awards_of(searched: "Searched", offered: Lagrangian, demand_at: Evaluation) -> Awards:
    """The awards of a searched schedule, with elastic demand as in `demand_at`."""
    day, schedule = offered.day, searched.schedule
    resources = list(searched.problem.resources)
    plans = [own.copy() for own in schedule.plans]
    net_mw = schedule.net_mw.copy()
    named = divisible_plans(day, schedule.step_mw) | consumers_at(offered, demand_at)
    warnings: list[str] = []
    if SYSTEM_RESERVE in day.case.products:
        _share_spinning_reserve(day, resources, plans, net_mw)
    for resource, own in zip(resources, plans, strict=True):
        for one in resource.published(own, np.arange(len(own))):
            named |= one
        warnings += resource.warnings(own)
    cause = causes(day, resources, plans, net_mw, demand_at)
    found = imbalances(day, schedule.step_mw, schedule.slack_mw, net_mw, _LEAST_IMBALANCE_MW, cause)
    return Awards(named, found, net_mw[day.commodities.links], searched.gap, searched.proved, tuple(warnings))


def _share_spinning_reserve(
    day: Day, resources: Sequence[Resource], plans: Sequence[Floats], net_mw: Floats
) -> None:
    """Award `reserve_mw` up to its requirement, in proportion to each unit's headroom, or to its answer.

    Under the subgradient method a private unit keeps all that it answered.
    """
    reserve, kept_mw, offered = day.commodities.reserves.start, np.zeros(day.periods), []
    for resource, own in zip(resources, plans, strict=True):
        if isinstance(resource, ThermalFleet):
            own[:, -1] = resource.spinning_reserve_mw(own)
        if resource.is_private and day.case.pricing.method != "exact":
            kept_mw += own[:, -1].sum(axis=0)
        elif resource.is_private or isinstance(resource, ThermalFleet):
            offered.append(own[:, -1])
    available_mw = sum((mw.sum(axis=0) for mw in offered), np.zeros(day.periods))
    wanted_mw = series(day.case.requirements[0].mw, day.periods) - kept_mw
    share = np.clip(wanted_mw / np.maximum(available_mw, 1e-12), 0.0, 1.0)
    for mw in offered:
        mw *= share
    net_mw[reserve] = kept_mw + share * available_mw


def given_awards(day: Day, given: Result) -> Awards:
    """The first periods of another result's schedule, at the costs of this day's offers."""
    case, periods = day.case, day.periods
    offers = case.offers_and_consumers
    if problems := list(_mismatches(day, given, offers)):
        raise InputError(*problems)
    plans = {
        name: _first_periods(unit.schedule, periods)
        for name, unit in given.units.items()
        if name in offers or unit.kind == "responder"
    }
    nothing = Plan((0,) * periods, (0.0,) * periods, (0.0,) * periods, 0.0)
    for name, offer in offers.items():
        plan = plans.get(name, nothing)
        # The given schedule's offers may have been of other products.
        offered = (each.product for each in getattr(offer, "reserves", ()))
        products_mw = {name: nothing.output_mw for name in offered if name != SYSTEM_RESERVE.name}
        products_mw |= {product: mw for product, mw in plan.products_mw.items() if any(mw)}
        plan = replace(plan, products_mw=products_mw)
        plans[name] = replace(plan, cost=round(plan_cost(offer, plan, case), 9) + 0.0)
    flows = [
        given.lines[link.name].flow_mw[:periods] if link.name in given.lines else 0.0
        for link in day.grid.links
    ]
    found = tuple(item for item in given.imbalances if item.period <= periods)
    warnings = [
        warning for resource in day.resources for warning in resource.warnings(resource.from_published(plans))
    ]
    return Awards(
        plans,
        found,
        table(flows, periods),
        given.schedule_gap or 0.0,
        given.status == "optimal",
        tuple(warnings),
    )


def _mismatches(day: Day, given: Result, offers: Mapping[str, object]) -> Iterator[str]:
    if given.cost is None:
        yield "the given result has prices only, and no schedule"
    if given.periods < day.periods or given.period_minutes != day.case.period_minutes:
        yield (
            f"the given schedule has {given.periods} periods of {given.period_minutes} minutes, "
            "which do not cover the day"
        )
    for name, unit in given.units.items():
        if name not in offers and unit.kind != "responder" and any(unit.output_mw[: day.periods]):
            yield f"{name} runs in the given schedule, but has no offer"


def _first_periods(plan: Plan, periods: int) -> Plan:
    def cut(by_name: Mapping[str, tuple[float, ...]]) -> dict[str, tuple[float, ...]]:
        return {name: mw[:periods] for name, mw in by_name.items()}

    net_mw = plan.net_mw and cut(plan.net_mw)
    return Plan(
        plan.on[:periods],
        plan.output_mw[:periods],
        plan.reserve_mw[:periods],
        plan.cost,
        cut(plan.products_mw),
        None,
        net_mw,
        plan.level_mwh and plan.level_mwh[:periods],
        plan.charge_mw and plan.charge_mw[:periods],
    )
