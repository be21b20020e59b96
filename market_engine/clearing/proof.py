"""Proving a result's lower bound, by solving each resource's own mixed-integer model again.

The compiled best responses have no part in it, so this is a second opinion on the prices.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from market_engine.checker.certificate import HOLDS_DECISIONS, lower_bound_from, money_slack
from market_engine.checker.subject import Subject
from market_engine.checker.tolerance import MONEY, RELATIVE, shown
from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.day import Day
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.modelled import MemberModel
from market_engine.clearing.resources.plans import FREE, IS_ON, MW, profits
from market_engine.market.case import Case
from market_engine.market.lossy_links import without_lossy_links
from market_engine.market.reserve_shorthand import award_mw
from market_engine.market.resolved import resolved
from market_engine.market.result import OnProgress, Plan, Result

_PLAN_SLACK_MW = 1e-6


def prove(case: Case, result: Result, on_progress: OnProgress | None = None) -> list[str]:
    """List the claims of a checked result that the units' own models refute, one sentence each.

    Without a certificate, only each unit's best profit is proved, and so the dual value and the uplift. A
    private unit has no model, so its profit is taken as stated.
    """
    result = without_lossy_links(case, result)
    case, _ = resolved(case, result.endings)
    deadline = Deadline(math.inf, on_progress)
    day, subject = Day(case, deadline), Subject(case, result, deadline.poll)
    prices = _prices(day, subject)
    problems, under_the_rule = list[str](), dict[str, _Profit]()
    for resource in (resource for resource in day.resources if not resource.is_private):
        prover, status = _Prover(resource, prices, deadline), resource.status
        if result.rule in HOLDS_DECISIONS and result.certificate is not None:
            status, *others = _held_decisions(resource, result)
            problems += _changed_decisions(resource, status, others, result.rule)
        for member in range(len(resource.offers)):
            deadline.report("check", member)
            names = resource.names(member)
            if result.units:
                stated = math.fsum(result.units[name].best_profit for name in names)
                problems += _best_profit_problems(
                    names[0], stated, prover.profit(member, resource.status[member], False)
                )
            if (
                result.certificate is not None
                and names[0] in result.certificate.mix
                and result.rule != "convex"
            ):
                best = prover.profit(member, status[member], relaxed=result.rule == "dispatchable")
                under_the_rule |= dict.fromkeys(names, _Profit(0.0, 0.0)) | {names[0]: best}
                problems += _relaxed_plans(prover, member, result) if result.rule == "dispatchable" else ()
    return [*problems, *_lower_bound_problems(subject, under_the_rule)]


class _Profit(NamedTuple):
    """The profit of the best plan found, and an upper bound. They differ if the solver stopped early."""

    found: float
    most: float


class _Prover:
    def __init__(self, resource: Resource, prices: Floats, deadline: Deadline) -> None:
        self.resource, self._prices, self._deadline = resource, prices, deadline
        self._first = resource.identical()
        self._solved = cache(self._solve)

    def profit(self, member: int, status: Ints, relaxed: bool) -> _Profit:
        return self._solved(int(self._first[member]), status.astype(np.int8).tobytes(), relaxed)

    def _solve(self, member: int, status: bytes, relaxed: bool) -> _Profit:
        resource, period_h = self.resource, self.resource.case.period_h
        own = np.frombuffer(status, dtype=np.int8).reshape(resource.status.shape[1:])
        plan, unproved = MemberModel(resource, member, own, relaxed).solve(self._prices, self._deadline)
        found = float(profits(plan[None], resource.commodities[[member]], self._prices)[0])
        # The checker has seen a plan, so a model that finds none proves nothing.
        return _Profit(found * period_h, (found + unproved) * period_h if found > -math.inf else math.inf)


def _best_profit_problems(name: str, stated: float, best: _Profit) -> Iterator[str]:
    allowed = stated + MONEY + RELATIVE * abs(stated)
    if best.found > allowed:
        yield f"{name}: its best profit is {shown(stated)}, but its own model makes {shown(best.found)}"
    elif best.most > allowed:
        yield f"{name}: its best profit is not proved, as its own model was too hard to solve to the end"


def _lower_bound_problems(subject: Subject, best: Mapping[str, _Profit]) -> Iterator[str]:
    if (certificate := subject.result.certificate) is None:
        return
    claimed = certificate.lower_bound - money_slack(subject)
    at_most = lower_bound_from(subject, {name: own.found for name, own in best.items()})
    unsolved = [name for name, own in best.items() if own.most > own.found]
    if claimed > at_most:
        yield (
            f"the certificate's lower bound is {shown(certificate.lower_bound)}, "
            f"but the units' own models put the dual value at {shown(at_most)}"
        )
    elif unsolved and claimed > lower_bound_from(subject, {name: own.most for name, own in best.items()}):
        yield (
            "the certificate's lower bound is not proved, "
            f"as the model of {', '.join(unsolved[:5])} was too hard to solve to the end"
        )


def _prices(day: Day, subject: Subject) -> Floats:
    prices = np.zeros(day.commodities.shape)
    prices[day.commodities.energy] = subject.prices
    for at, by_bus in zip(day.commodities.reserve_at, subject.award_prices, strict=True):
        prices[at] = by_bus
    for at, budget in enumerate(day.commodities.case_budgets, day.commodities.budgets.start):
        prices[at] = subject.result.budgets[budget.name].price
    return day.commodities.baskets.priced(prices)


def _held_decisions(resource: Resource, result: Result) -> Iterator[Ints]:
    """The decisions of the schedule, if any, and then of the mix's first plans, its second, and so on."""
    assert result.certificate is not None
    members, plans = np.arange(len(resource.offers)), dict[str, list[Plan]]()
    for name in (name for member in members.tolist() for name in resource.names(member)):
        plans[name] = [result.units[name].schedule] if result.units else []
        plans[name] += (plan for _, plan in result.certificate.mix[name])
    for k in range(max(map(len, plans.values()), default=1)):
        yield resource.decisions(
            resource.from_published({n: own[k % len(own)] for n, own in plans.items()}), members
        )


def _changed_decisions(resource: Resource, held: Ints, others: list[Ints], rule: str) -> Iterator[str]:
    changed = np.zeros(len(held), dtype=bool)
    for status in others:
        changed |= ((status != held) & (status != FREE) & (held != FREE)).any(axis=(1, 2))
    for member in np.flatnonzero(changed).tolist():
        yield f"{resource.offers[member].name}: in the certificate, it changes decisions that {rule} holds"


def _relaxed_plans(prover: _Prover, member: int, result: Result) -> Iterator[str]:
    """Check the cost and ramps of fractional plans against the relaxed model, as the checker cannot."""
    assert result.certificate is not None
    resource, (name, *others) = prover.resource, prover.resource.names(member)
    model = MemberModel(resource, member, resource.status[member], relaxed=True)
    for _, plan in () if others else result.certificate.mix[name]:
        legs = [plan.output_mw, *(award_mw(plan, product) for product in resource.case.products)]
        fields = {MW + leg: np.array(mw) for leg, mw in enumerate(legs[: resource.commodities.shape[1]])}
        least = model.least_cost_of(
            fields | ({IS_ON: np.array(plan.on_share)} if plan.on_share else {}), _PLAN_SLACK_MW
        )
        if not least * resource.case.period_h <= plan.cost + MONEY + 1e-6 * abs(plan.cost):
            yield (
                f"{name}: its relaxed model has no plan like the certificate's at a cost of "
                f"{shown(plan.cost)}"
            )
