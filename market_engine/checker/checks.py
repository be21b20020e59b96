"""The list of checks."""

from collections.abc import Callable, Iterator

from market_engine.checker import (
    balance,
    budgets,
    certificate,
    families,
    interfaces,
    network,
    prices,
    private,
    shape,
    totals,
    units,
)
from market_engine.checker.subject import Subject
from market_engine.market.case import Case
from market_engine.market.lossy_links import with_lossy_links, without_lossy_links
from market_engine.market.resolved import resolved
from market_engine.market.result import BindingConstraint, LineResult, Result

PRICE_CHECKS = (
    prices.energy_within_bounds,
    prices.reserve_follows_requirements,
    network.prices_follow_constraints,
    interfaces.prices_are_of_binding_limits,
    interfaces.interfaces_hold,
    budgets.budgets_hold,
    private.plans_are_answers,
)
SCHEDULE_CHECKS = (
    units.plans_and_profits,
    units.plain_choices_are_best,
    families.schedule_keeps_families,
    families.no_accepted_order_loses,
    balance.schedule_balances,
    balance.system_reserve_is_not_exceeded,
    balance.shortage_is_of_load,
    balance.demand_adds_up,
    network.flows_are_as_reported,
    network.rent_adds_up,
    totals.costs_add_up,
    totals.dual_value_follows,
    totals.uplift_closes_gap,
)
CERTIFICATE_CHECKS = (
    certificate.mix_is_convex_and_feasible,
    families.mix_keeps_families,
    certificate.mix_balances,
    certificate.mix_costs_the_upper_bound,
    certificate.bounds_are_as_close_as_stated,
    certificate.lower_bound_is_possible,
)


def problems(case: Case, result: Result, poll: Callable[[], None]) -> list[str]:
    try:
        if found := list(_lossy_link_problems(case, result)):
            return found
        result = without_lossy_links(case, result)
        case, _ = resolved(case, result.endings)
        if found := list(shape.problems(case, result)):
            return found
        subject, checks = Subject(case, result, poll), [*PRICE_CHECKS, network.flows_within_limits]
        checks += SCHEDULE_CHECKS if result.cost is not None else ()
        checks += CERTIFICATE_CHECKS if result.certificate is not None else ()
        for one_check in checks:
            poll()
            found += one_check(subject)
        return found
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        return [f"the result is too damaged to check: {type(error).__name__}: {error}"]


def _lossy_link_problems(case: Case, result: Result) -> Iterator[str]:
    def figures(own: Result, name: str) -> tuple[LineResult | None, list[BindingConstraint]]:
        return own.lines.get(name), [one for one in own.constraints if one.line == name]

    expected = with_lossy_links(case, result)
    for link in case.lines:
        if link.is_lossy and figures(result, link.name) != figures(expected, link.name):
            yield f"the flows or prices of link {link.name} are not those of its converters"
