"""Checks that the day's totals follow from the units' own figures."""

import math
from collections.abc import Iterator

import numpy as np

from market_engine.checker.network import best_rent
from market_engine.checker.plans import table
from market_engine.checker.prices import shortage_steps
from market_engine.checker.subject import Subject
from market_engine.checker.tolerance import MONEY, RELATIVE, mismatch
from market_engine.market.reserve_shorthand import requirement_price
from market_engine.market.result import Result


def costs_add_up(subject: Subject) -> Iterator[str]:
    result, units = subject.result, subject.result.units.values()
    cost = math.fsum(unit.schedule.cost for unit in units if not unit.is_buyer)
    value = -math.fsum(unit.schedule.cost for unit in units if unit.is_buyer)
    yield from mismatch("the cost", result.cost or 0.0, cost, MONEY)
    yield from mismatch("the demand value", result.demand_value, value, MONEY)


def dual_value_follows(subject: Subject) -> Iterator[str]:
    result = subject.result
    best_profits = math.fsum(unit.best_profit for unit in result.units.values())
    yield from mismatch(
        "the dual value", result.dual_value, system_bill(subject) - best_profits, _money_slack(result)
    )


def system_bill(subject: Subject) -> float:
    """The dual value before participants' profits: what load and requirements pay, less the best rent.

    Neither pays more than it would cost to go short.
    """
    case = subject.case
    prices = np.minimum(subject.prices, case.price_cap) if case.sheds_only_load else subject.prices
    bill = (np.where(subject.load_mw > 0, prices, subject.prices) * subject.load_mw).sum()
    for requirement in case.requirements:
        price = np.array(requirement_price(subject.result, requirement))
        bill += np.dot(price, table([requirement.mw], case.periods)[0])
        bill -= sum(
            mw * np.maximum(price - cost, 0.0).sum() for mw, cost in shortage_steps(requirement, case)[:-1]
        )
    allowances = sum(subject.result.budgets[budget.name].price * budget.limit for budget in case.budgets)
    return float(bill) * case.period_h - best_rent(subject) - allowances


def uplift_closes_gap(subject: Subject) -> Iterator[str]:
    """With no imbalance, uplift equals the schedule's net cost less the dual value."""
    case, result = subject.case, subject.result
    if result.imbalances:
        return
    gap = (result.cost or 0.0) - result.demand_value - result.dual_value
    # Reserve beyond a requirement, and going short where that is cheaper, are in the gap but not in uplift.
    paid = sum(
        (mw * prices).sum()
        for mw, prices in zip(subject.schedule.awards_mw, subject.award_prices, strict=True)
    )
    paid += (subject.prices * subject.load_mw).sum()
    gap -= paid * case.period_h - best_rent(subject) - system_bill(subject)
    gap += sum(result.budgets[budget.name].price * budget.limit for budget in case.budgets)
    dearest = np.abs([subject.prices, *subject.award_prices]).max(axis=(0, 1))
    slack = _money_slack(result) + subject.slack_mw * dearest.sum() * case.period_h
    yield from mismatch("uplift", result.uplift, gap, slack)


def _money_slack(result: Result) -> float:
    return MONEY + RELATIVE * sum(
        abs(unit.best_profit) + abs(unit.best.cost) for unit in result.units.values()
    )
