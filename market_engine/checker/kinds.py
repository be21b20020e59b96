"""What each kind of offer may do, and what that costs. A new kind adds its rules here."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from market_engine.checker import converters, flexible, orders, private, runs, storage, thermal
from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import MONEY, MW, RELATIVE, differs, over, shown
from market_engine.market.case import Case
from market_engine.market.reserve_shorthand import with_reserve_as_product
from market_engine.market.result import Plan, UnitResult


def _avoidable_loss(offer: Any, units: Sequence[UnitResult], case: Case, prices: np.ndarray) -> float:
    profit, best_profit = sum(unit.profit for unit in units), sum(unit.best_profit for unit in units)
    return max(0.0, min(-profit, best_profit - profit))


class Rules(NamedTuple):
    """How the checker tests one kind of offer. The defaults suit a kind with no integer decisions."""

    broken_limits: Callable[[Plans], Problems]
    costs: Callable[[Plans], np.ndarray]
    best_mw: Callable[[Plans, np.ndarray], np.ndarray] | None = None
    """The best output at each offer's prices, where that takes no solver."""
    wrong_relaxed_cost: Callable[..., np.ndarray] = differs
    """Takes the stated and computed costs of plans with fractional decisions, and a tolerance."""
    keeps_decisions: Callable[[Any, Plan, Plan, bool], bool] = lambda *_: True
    """Takes an offer, a plan, the plan whose decisions it must keep, and whether that is a schedule."""
    make_whole: Callable[[Any, Sequence[UnitResult], Case, np.ndarray], float] = _avoidable_loss
    """Takes an offer, the results of its unit or family of blocks, the case, and its bus's prices."""
    is_self_committed: Callable[[Any], bool] = lambda _: False
    levels_mwh: Callable[[Any, Plan, Case], list[float]] | None = None
    """A plan's stored energy after each period, for a kind whose result reports that."""
    is_exact: bool = True
    """Whether the engine's best response is always optimal, so that the lower bound is the dual value."""
    is_demand: bool = False
    """Whether it still responds to prices under the convex rule, which replaces all supply."""
    states_reserves: bool = True
    """Whether its offer lists the reserve that it can hold."""


def _unchecked(stated: np.ndarray, *_: np.ndarray) -> np.ndarray:
    return np.zeros(len(stated), dtype=bool)


RULES_BY_KIND = {
    "thermal": Rules(
        thermal.broken_limits,
        thermal.costs,
        wrong_relaxed_cost=lambda stated, without_starts, slack: over(without_starts, stated, slack),
        keeps_decisions=lambda unit, plan, held, _: unit.idles_for_free or plan.on == held.on,
        make_whole=runs.make_whole_owed,
        is_self_committed=lambda unit: bool(unit.initial.run and unit.initial.run.self_committed),
    ),
    "profiled": Rules(flexible.profiled_limits, flexible.profiled_costs, flexible.profiled_best_mw),
    "demand": Rules(flexible.bid_limits, flexible.bid_costs, flexible.bid_best_mw, is_demand=True),
    "responsive": Rules(
        flexible.consumer_limits,
        flexible.consumer_costs,
        flexible.consumer_best_mw,
        keeps_decisions=lambda _offer, plan, held, _: plan.output_mw == held.output_mw,
        make_whole=lambda *_: 0.0,
        is_demand=True,
    ),
    "storage": Rules(
        storage.broken_limits,
        storage.costs,
        wrong_relaxed_cost=_unchecked,
        keeps_decisions=storage.keeps_direction,
        levels_mwh=storage.levels_mwh,
        is_exact=False,
    ),
    "private": Rules(
        private.broken_limits,
        private.stated_costs,
        keeps_decisions=lambda _offer, plan, held, _: plan.on == held.on,
        states_reserves=False,
    ),
    "converter": Rules(converters.broken_limits, converters.costs, converters.best_mw),
    "step": Rules(orders.row_limits, orders.row_costs, orders.step_best_mw),
    "complex": Rules(
        orders.row_limits,
        orders.row_costs,
        wrong_relaxed_cost=_unchecked,
        keeps_decisions=orders.keeps_acceptance,
    ),
    "block": Rules(orders.block_limits, orders.block_costs, keeps_decisions=orders.keeps_acceptance),
}


def rules_of(offer: Any) -> Rules:
    """The rules of an offer's kind. A responder, which has `None` for an offer, has a private offer's."""
    return RULES_BY_KIND["private" if offer is None else kind_of(offer)]


def kind_of(offer: Any) -> str:
    """The key of an offer's rules: an order's type, or else the offer's kind."""
    return getattr(offer, "type", None) or getattr(offer, "kind", "responsive")


def plan_cost(offer: Any, plan: Plan, case: Case) -> float:
    return float(costs(Plans([offer], [plan], case))[0])


def plan_problems(offer: Any, plan: Plan, case: Case) -> list[str]:
    """The limits that one plan breaks."""
    case = with_reserve_as_product(replace(case, offers=(offer,)))
    return [problem for _, problem in _broken_limits(Plans(case.offers, [plan], case))]


def by_kind(
    offers: Sequence[Any], plans: Sequence[Plan], case: Case, relaxed: bool = False
) -> Iterator[tuple[list[int], Plans]]:
    """Group plans by kind of offer, each group with its positions in the input."""
    rows: defaultdict[str, list[int]] = defaultdict(list)
    for row, offer in enumerate(offers):
        rows[kind_of(offer)].append(row)
    for own in rows.values():
        yield own, Plans([offers[row] for row in own], [plans[row] for row in own], case, relaxed)


def costs(plans: Plans) -> np.ndarray:
    cost = rules_of(plans.offers[0]).costs(plans)
    for product, mw in zip(plans.case.products, plans.products_mw, strict=True):
        cost += (mw * plans.offered(product.name, "price_per_mwh")).sum(axis=1) * plans.case.period_h
    return cost


def problems(offers: Sequence[Any], plans: Sequence[Plan], case: Case, relaxed: bool = False) -> Problems:
    """The limits that the plans break, and the costs that they misstate."""
    for rows, own in by_kind(offers, plans, case, relaxed):
        yield from ((rows[row], problem) for row, problem in _broken_limits(own))
        stated, cost = np.array([plan.cost for plan in own.plans]), costs(own)
        is_wrong = rules_of(own.offers[0]).wrong_relaxed_cost if relaxed else differs
        wrong = is_wrong(stated, cost, MONEY + RELATIVE * abs(stated))
        for row in np.flatnonzero(wrong).tolist():
            yield rows[row], f"its cost is {shown(stated[row])}, but works out at {shown(cost[row])}"


def _broken_limits(plans: Plans) -> Problems:
    yield from rules_of(plans.offers[0]).broken_limits(plans)
    for product, mw in zip(plans.case.products, plans.products_mw, strict=True):
        most_mw = (
            plans.offered(product.name, "max_mw") if rules_of(plans.offers[0]).states_reserves else np.inf
        )
        for row, t in where((mw < -MW) | over(mw, most_mw)):
            yield (
                row,
                f"in period {t + 1} it holds {shown(mw[row, t])} MW of {product.name or 'reserve'}, "
                "which it did not offer",
            )
