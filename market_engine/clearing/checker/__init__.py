"""Tests a result against its case. It shares no code with the solvers, so it does not share their faults."""

from market_engine.clearing.checker import balance, network, prices, shape, totals, units
from market_engine.market.case import Case
from market_engine.market.curves import with_stepped_curves
from market_engine.market.result import Result

PRICE_CHECKS = (prices.energy_within_bounds, prices.reserve_within_bounds, network.prices_follow_lines)
SCHEDULE_CHECKS = (
    units.plans_and_profits,
    balance.energy_balances,
    balance.reserve_meets_requirement,
    balance.shortage_is_of_load,
    balance.demand_adds_up,
    network.flows_follow_injections,
    network.flows_within_limits,
    network.rent_adds_up,
    totals.costs_add_up,
    totals.dual_value_follows,
    totals.uplift_closes_gap,
)


def check(case: Case, result: Result) -> list[str]:
    """Everything that is wrong with the result, one sentence each. The case must be a valid one."""
    case, _ = with_stepped_curves(case)
    try:
        if problems := list(shape.problems(case, result)):
            return problems
        checks = PRICE_CHECKS if result.cost is None else PRICE_CHECKS + SCHEDULE_CHECKS
        return [problem for one_check in checks for problem in one_check(case, result)]
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        return [f"the result is too damaged to check: {type(error).__name__}: {error}"]
