"""Checks of a case's budgets."""

from collections import Counter
from collections.abc import Iterator, Mapping

from market_engine.market.case import Case
from market_engine.market.kinds import Order
from market_engine.market.values import MONEY, Range, name_problems, number_problems, series_problem, shown

_WEIGHT = Range(-1e6, 1e6)


def budget_problems(case: Case) -> Iterator[str]:
    offers = {offer.name: offer for offer in case.offers} if case.budgets else {}
    for name, count in Counter(budget.name for budget in case.budgets).items():
        if count > 1:
            yield f"{count} budgets have the name {shown(name)}"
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
