"""What each kind of offer may do, and what that costs. A new kind adds its rules here."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from market_engine.checker import flexible, orders, storage, thermal
from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import MONEY, MW, RELATIVE, differs, over, shown
from market_engine.market.case import Case
from market_engine.market.result import Plan


class Rules(NamedTuple):
    """`best_mw` gives the best output at each offer's own prices, where that is plain arithmetic."""

    broken_limits: Callable[[Plans], Problems]
    costs: Callable[[Plans], np.ndarray]
    best_mw: Callable[[Plans, np.ndarray], np.ndarray] | None = None


RULES_BY_KIND = {
    "thermal": Rules(thermal.broken_limits, thermal.costs),
    "profiled": Rules(flexible.profiled_limits, flexible.profiled_costs, flexible.profiled_best_mw),
    "demand": Rules(flexible.bid_limits, flexible.bid_costs, flexible.bid_best_mw),
    "responsive": Rules(flexible.consumer_limits, flexible.consumer_costs, flexible.consumer_best_mw),
    "storage": Rules(storage.broken_limits, storage.costs),
    "step": Rules(orders.row_limits, orders.row_costs, orders.step_best_mw),
    "complex": Rules(orders.row_limits, orders.row_costs),
    "block": Rules(orders.block_limits, orders.block_costs),
}


def kind_of(offer: Any) -> str:
    """An order's rules go by its type."""
    return getattr(offer, "type", None) or getattr(offer, "kind", "responsive")


def plan_cost(offer: Any, plan: Plan, case: Case) -> float:
    return float(costs(Plans([offer], [plan], case))[0])


def plan_problems(offer: Any, plan: Plan, case: Case) -> list[str]:
    """The limits that one plan breaks."""
    return [problem for _, problem in _broken_limits(Plans([offer], [plan], case))]


def by_kind(
    offers: Sequence[Any], plans: Sequence[Plan], case: Case, relaxed: bool = False
) -> Iterator[tuple[list[int], Plans]]:
    rows: defaultdict[str, list[int]] = defaultdict(list)
    for row, offer in enumerate(offers):
        rows[kind_of(offer)].append(row)
    for own in rows.values():
        yield own, Plans([offers[row] for row in own], [plans[row] for row in own], case, relaxed)


def costs(plans: Plans) -> np.ndarray:
    cost = RULES_BY_KIND[kind_of(plans.offers[0])].costs(plans)
    for product, mw in zip(plans.case.products, plans.products_mw, strict=True):
        cost += (mw * plans.offered(product.name, "price_per_mwh")).sum(axis=1) * plans.case.period_h
    return cost


def problems(offers: Sequence[Any], plans: Sequence[Plan], case: Case, relaxed: bool = False) -> Problems:
    """The limits that the plans break, and the costs that they misstate."""
    for rows, own in by_kind(offers, plans, case, relaxed):
        yield from ((rows[row], problem) for row, problem in _broken_limits(own))
        stated, cost, kind = np.array([plan.cost for plan in own.plans]), costs(own), kind_of(own.offers[0])
        slack = MONEY + RELATIVE * abs(stated)
        wrong = differs(stated, cost, slack)
        if relaxed and kind in ("thermal", "storage", "complex"):
            wrong = over(cost, stated, slack) & (kind == "thermal")
        for row in np.flatnonzero(wrong).tolist():
            yield rows[row], f"its cost is {shown(stated[row])}, but works out at {shown(cost[row])}"


def _broken_limits(plans: Plans) -> Problems:
    kind = kind_of(plans.offers[0])
    yield from RULES_BY_KIND[kind].broken_limits(plans)
    if kind != "thermal":
        for row in np.flatnonzero((abs(plans.reserve_mw) > MW).any(axis=1)).tolist():
            yield row, "it holds reserve, which only thermal units offer"
    for product, mw in zip(plans.case.products, plans.products_mw, strict=True):
        for row, t in where((mw < -MW) | over(mw, plans.offered(product.name, "max_mw"))):
            yield (
                row,
                f"in period {t + 1} it holds {shown(mw[row, t])} MW of {product.name}, "
                "which it did not offer",
            )
