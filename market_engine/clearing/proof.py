"""Proving a result's lower bound, by solving each resource's own mixed-integer model again.

The compiled best responses have no part in it, so this is a second opinion on the prices.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from market_engine.checker.certificate import HOLDS_DECISIONS, lower_bound_from, money_slack
from market_engine.checker.subject import Subject
from market_engine.checker.tolerance import MONEY, RELATIVE, shown
from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.day import Day
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.modelled import MemberModel
from market_engine.clearing.resources.plans import IS_ON, MW, profits
from market_engine.market.case import Case
from market_engine.market.resolved import resolved
from market_engine.market.result import OnProgress, Plan, Result

_PLAN_SLACK_MW = 1e-6


def prove(case: Case, result: Result, on_progress: OnProgress | None = None) -> list[str]:
    """What a result that has passed the checker claims and the models refute, one sentence each.

    Without a certificate, only each unit's best profit is proved, and so the dual value and the uplift.
    A plug-in has no model, so its profit is taken as stated.
    """
    case, _ = resolved(case, result.endings)
    deadline = Deadline(math.inf, on_progress)
    day, subject = Day(case, deadline), Subject(case, result, deadline.poll)
    prices = _prices(day, subject)
    problems, under_the_rule = list[str](), dict[str, float]()
    for resource in (resource for resource in day.resources if resource.is_scheduled):
        prover = _Prover(resource, prices, deadline)
        status = _status_under_the_rule(resource, result)
        for member in range(len(resource.offers)):
            deadline.report("check", member)
            names = resource.names(member)
            if result.units:
                stated = math.fsum(result.units[name].best_profit for name in names)
                found = prover.profit(member, resource.status[member], relaxed=False)
                if found > stated + MONEY + RELATIVE * abs(found):
                    problems.append(
                        f"{names[0]}: its best profit is {shown(stated)}, "
                        f"but its own model makes {shown(found)}"
                    )
            if result.certificate is not None and names[0] in result.certificate.mix:
                found = prover.profit(member, status[member], relaxed=result.rule == "dispatchable")
                under_the_rule |= dict.fromkeys(names, 0.0) | {names[0]: found}
                problems += _relaxed_plans(prover, member, result) if result.rule == "dispatchable" else ()
    if result.certificate is not None:
        proved = lower_bound_from(subject, under_the_rule)
        if result.certificate.lower_bound > proved + money_slack(subject):
            problems.append(
                f"the certificate's lower bound is {shown(result.certificate.lower_bound)}, "
                f"but the units' own models put the dual value at {shown(proved)}"
            )
    return problems


class _Prover:
    def __init__(self, resource: Resource, prices: Floats, deadline: Deadline) -> None:
        self.resource, self._prices, self._deadline = resource, prices, deadline
        self._first = resource.identical()
        self._solved = cache(self._solve)

    def profit(self, member: int, status: Ints, relaxed: bool) -> float:
        """The most that the model earns. If its solver runs out of nodes, the most that it found."""
        return self._solved(int(self._first[member]), status.astype(np.int8).tobytes(), relaxed)

    def _solve(self, member: int, status: bytes, relaxed: bool) -> float:
        resource, period_h = self.resource, self.resource.case.period_h
        own = np.frombuffer(status, dtype=np.int8).reshape(resource.status.shape[1:])
        plan, _ = MemberModel(resource, member, own, relaxed).solve(self._prices, self._deadline)
        return float(profits(plan[None], resource.commodities[[member]], self._prices)[0]) * period_h


def _prices(day: Day, subject: Subject) -> Floats:
    prices = np.zeros(day.commodities.shape)
    prices[day.commodities.energy] = subject.prices
    for at, by_bus in zip(day.commodities.reserve_at, subject.award_prices, strict=False):
        prices[at] = by_bus
    return prices


def _status_under_the_rule(resource: Resource, result: Result) -> Ints:
    if result.rule not in HOLDS_DECISIONS or result.certificate is None:
        return resource.status
    # With prices only there is no schedule, but a mix's mean has its decisions.
    plans = {name: unit.schedule for name, unit in result.units.items()} or {
        name: Plan(
            mix[0].plan.on, tuple(np.sum([w * np.array(p.output_mw) for w, p in mix], axis=0)), (), 0.0
        )
        for name, mix in result.certificate.mix.items()
    }
    return resource.decisions(resource.from_published(plans), np.arange(len(resource.offers)))


def _relaxed_plans(prover: _Prover, member: int, result: Result) -> Iterator[str]:
    """The checker cannot tell what a fractional plan costs, or whether it keeps its ramps."""
    assert result.certificate is not None
    resource, (name, *others) = prover.resource, prover.resource.names(member)
    model = MemberModel(resource, member, resource.status[member], relaxed=True)
    for _, plan in () if others else result.certificate.mix[name]:
        legs = [
            plan.output_mw,
            *(plan.products_mw.get(p.name, 0.0) for p in resource.case.products),
            plan.reserve_mw,
        ]
        fields = {
            MW + leg: np.array(mw)
            for leg, mw in zip(range(resource.commodities.shape[1]), legs, strict=False)
        }
        least = model.least_cost_of(
            fields | ({IS_ON: np.array(plan.on_share)} if plan.on_share else {}), _PLAN_SLACK_MW
        )
        if not least * resource.case.period_h <= plan.cost + MONEY + 1e-6 * abs(plan.cost):
            yield (
                f"{name}: its relaxed model has no plan like the certificate's at a cost of "
                f"{shown(plan.cost)}"
            )
