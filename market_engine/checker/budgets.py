"""Checks that the schedule and the certificate keep each budget, and that its price is no lower than zero."""

from collections.abc import Iterator

from market_engine.checker.subject import Subject
from market_engine.checker.tolerance import PRICE, mismatch, over, shown


def budgets_hold(subject: Subject) -> Iterator[str]:
    case, result = subject.case, subject.result
    dispatches = [subject.schedule] if result.cost is not None else []
    dispatches += [subject.mix] if result.certificate is not None else []
    for budget, weights in zip(case.budgets, subject.budget_weights, strict=True):
        stated, name = result.budgets[budget.name], f"budget {budget.name}"
        size = max((abs(weight).max() for weight in weights.values()), default=0.0)
        slack = subject.slack_mw * size * case.periods * case.period_h
        yield from mismatch(f"the limit of {name}", stated.limit, budget.limit, 0.0)
        if not stated.price >= -PRICE:
            yield f"the price of {name} is {shown(stated.price)}, but cannot be negative"
        for dispatch in dispatches:
            if over(used := dispatch.budgets_used[budget.name], budget.limit, slack):
                yield f"{dispatch.label}{name} comes to {shown(used)}, past its {shown(budget.limit)}"
        if result.cost is not None:
            used = subject.schedule.budgets_used[budget.name]
            yield from mismatch(f"the use of {name}", stated.used or 0.0, used, slack)
