"""Checking the proof of prices: that of a result, or a certificate file against nothing but its case."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from market_engine.checker import check
from market_engine.market.budgets import BudgetResult
from market_engine.market.case import Case
from market_engine.market.interfaces import InterfaceResult
from market_engine.market.kinds import StorageUnit
from market_engine.market.lossy_links import with_lossy_links
from market_engine.market.remedies import Option
from market_engine.market.result import (
    BindingConstraint,
    Certificate,
    LineResult,
    OnProgress,
    Progress,
    Result,
)
from market_engine.market.series import by_period
from market_engine.market.validation.case import rule_problems

if TYPE_CHECKING:
    from market_engine.intake.certificates import CertificateFile

_ON_CURVES = ("convex",)
"""Rules that price a curved cost, whose gap closes only to within the tolerance."""


def result_problems(
    case: Case, result: Result, prove: bool, on_progress: OnProgress | None = None
) -> list[str]:
    """The checker's findings. If there are none, `prove` also solves each unit's own model."""
    problems = check(case, result, lambda: on_progress(Progress("check")) if on_progress else None)
    if problems or not prove:
        return problems
    from market_engine.clearing import proof

    return proof.prove(case, result, on_progress)


def certificate_problems(
    case: Case, claimed: "CertificateFile", prove: bool, on_progress: OnProgress | None = None
) -> list[str]:
    """Why the file does not show that its prices are exact for the case, under the rule that it names."""
    if problems := [*rule_problems(case, claimed.rule), *_other_terms(case, claimed)]:
        return problems
    case = replace(case, pricing=replace(case.pricing, rule=claimed.rule))
    return result_problems(case, _as_result(case, claimed), prove, on_progress)


def _other_terms(case: Case, claimed: "CertificateFile") -> Iterator[str]:
    for bus in sorted({bus for line in case.lines if line.is_lossy for bus in (line.from_bus, line.to_bus)}):
        if len(claimed.prices.energy.get(bus, ())) != case.periods:
            yield f"it lacks a price for each period at bus {bus}"
    if case.contingencies and not claimed.with_contingencies:
        yield f"it leaves out the case's contingencies; {Option('no_contingencies')} checks it as such"
    stores = {offer.name for offer in case.offers if isinstance(offer, StorageUnit)}
    for name, ending in claimed.endings.items():
        if case.look_ahead is None and (name not in stores or isinstance(ending, bool)):
            yield f"it fixes how {name} ends the day, which the case does not"


def _as_result(case: Case, claimed: "CertificateFile") -> Result:
    """The certificate as a result with prices only, which claims that the gap is closed."""
    lines = case.limited_by_name
    prices, constraints = {name: [0.0] * case.periods for name in lines}, []
    for one in claimed.constraints:
        limit_mw = math.nan  # of a line or period that the checker will refuse
        if one.line in lines and 1 <= one.period <= case.periods:
            prices[one.line][one.period - 1] += one.price_per_mwh
            limit_mw = lines[one.line].limit_in(one.period - 1, one.price_per_mwh < 0, one.outage is not None)
        constraints.append(BindingConstraint(one.line, one.outage, one.period, one.price_per_mwh, limit_mw))
    loads_mw = [by_period(load.demand_mw, case.periods) for load in case.electric_loads]
    limits = {budget.name: budget.limit for budget in case.budgets}
    result = Result(
        rule=claimed.rule,
        method="exact",
        status="optimal",
        periods=len(claimed.prices.reserve),
        period_minutes=claimed.period_minutes,
        prices=claimed.prices,
        demand_mw=tuple(math.fsum(mw[t] for mw in loads_mw) for t in range(case.periods)),
        dual_value=claimed.lower_bound,
        price_gap=case.pricing.tolerance if claimed.rule in _ON_CURVES else 0.0,
        iterations=(),
        lines={line.name: LineResult((), tuple(prices[line.name])) for line in case.lines},
        interfaces={each.name: InterfaceResult(tuple(prices[each.name])) for each in case.interfaces},
        constraints=tuple(constraints),
        requirement_prices=claimed.requirement_prices,
        budgets={
            name: BudgetResult(price, limits.get(name, math.nan))
            for name, price in claimed.budget_prices.items()
        },
        endings=claimed.endings,
        certificate=Certificate(
            lower_bound=claimed.lower_bound,
            upper_bound=claimed.upper_bound,
            mix=claimed.weighted_plans(),
            link_flows_mw=claimed.link_flows_mw,
            imbalances=claimed.imbalances,
        ),
    )
    return with_lossy_links(case, result)
