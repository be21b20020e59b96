"""Checks of the budgets of a case or a market."""

from collections.abc import Iterator, Mapping, Sequence

from market_engine.market.budgets import Budget
from market_engine.market.case import Case
from market_engine.market.kinds import Order
from market_engine.market.limits import MOST_BUDGETS
from market_engine.market.values import (
    COST,
    MONEY,
    Range,
    name_problems,
    number_problems,
    series_problem,
    shown,
    twin_problems,
)

_WEIGHT = Range(-1e6, 1e6)


def daily_budget_problems(budgets: Sequence[Budget]) -> Iterator[str]:
    """For a stored market. No limit is negative, since an offer's absence could then stop the day."""
    if len(budgets) > MOST_BUDGETS:
        yield f"budget appears {len(budgets):,} times; the limit is {MOST_BUDGETS}"
    yield from twin_problems("budgets", budgets)
    for budget in budgets:
        problems = [*name_problems(budget, "name"), *number_problems(budget, {"limit": COST})]
        problems += () if budget.weights else ["weights must name a unit"]
        for unit, weight in budget.weights.items():
            if problem := series_problem(weight, _WEIGHT, None):
                problems.append(f"the weight of {shown(unit)} {problem}")
        yield from (f"budget {shown(budget.name)}: {problem}" for problem in problems)


def budget_problems(case: Case) -> Iterator[str]:
    offers = {offer.name: offer for offer in case.offers} if case.budgets else {}
    yield from twin_problems("budgets", case.budgets)
    for budget in case.budgets:
        problems = [*name_problems(budget, "name"), *number_problems(budget, {"limit": MONEY})]
        if not isinstance(budget.weights, Mapping):
            problems.append(f"weights must give a number for each unit, not {shown(budget.weights)}")
        for unit, weight in budget.weights.items() if isinstance(budget.weights, Mapping) else ():
            if unit not in offers:
                problems.append(f"names {shown(unit)}, which has no offer")
            elif isinstance(offers[unit], Order):
                problems.append(f"names the order {shown(unit)}, but only units and bids can be weighted")
            elif problem := series_problem(weight, _WEIGHT, case.periods):
                problems.append(f"the weight of {shown(unit)} {problem}")
        yield from (f"budget {shown(budget.name)}: {problem}" for problem in problems)
