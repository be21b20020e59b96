"""The day's totals follow from the units' own figures."""

import math
from collections.abc import Iterator

import numpy as np

from market_engine.clearing.checker.balance import fixed_load_mw, slack_mw
from market_engine.clearing.checker.network import best_rent
from market_engine.clearing.checker.tolerance import MONEY, RELATIVE, mismatch
from market_engine.market.case import Case
from market_engine.market.result import BUYER_KINDS, Result
from market_engine.market.series import by_period


def costs_add_up(case: Case, result: Result) -> Iterator[str]:
    units = result.units.values()
    cost = math.fsum(unit.schedule.cost for unit in units if unit.kind not in BUYER_KINDS)
    value = -math.fsum(unit.schedule.cost for unit in units if unit.kind in BUYER_KINDS)
    yield from mismatch("the cost", result.cost or 0.0, cost, MONEY)
    yield from mismatch("the demand value", result.demand_value, value, MONEY)


def dual_value_follows(case: Case, result: Result) -> Iterator[str]:
    prices = np.array([result.prices.energy[bus] for bus in case.buses])
    reserve_bill = np.dot(by_period(case.reserve_mw, case.periods), result.prices.reserve)
    bill = ((prices * fixed_load_mw(case)).sum() + reserve_bill) * case.period_h
    best_profits = math.fsum(unit.best_profit for unit in result.units.values()) + best_rent(case, result)
    yield from mismatch("the dual value", result.dual_value, bill - best_profits, _money_slack(result))


def uplift_closes_gap(case: Case, result: Result) -> Iterator[str]:
    """With everything in balance, uplift is exactly the distance from the dual value to the schedule."""
    if result.imbalances or any(
        unit.kind == "responder" and any(unit.reserve_mw) for unit in result.units.values()
    ):
        return
    gap = (result.cost or 0.0) - result.demand_value - result.dual_value
    dearest = np.abs([*result.prices.energy.values(), result.prices.reserve]).max(axis=0)
    slack = _money_slack(result) + slack_mw(result) * dearest.sum() * case.period_h
    yield from mismatch("uplift", result.uplift, gap, slack)


def _money_slack(result: Result) -> float:
    return MONEY + RELATIVE * sum(
        abs(unit.best_profit) + abs(unit.best.cost) for unit in result.units.values()
    )
