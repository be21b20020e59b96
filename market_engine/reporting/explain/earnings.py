"""What a plan earns and costs at the published prices, item by item. The checker does the costing."""

import math
from functools import lru_cache
from operator import mul, sub
from typing import NamedTuple

from market_engine.checker.kinds import plan_cost, plan_problems
from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.base import FixedCost
from market_engine.market.kinds.explainers.plans import HALF_CENT
from market_engine.market.reserve_shorthand import awards_mw
from market_engine.market.result import Plan
from market_engine.market.series import Series


class PlanEarnings(NamedTuple):
    """`fixed_costs` are in the order of the unit's own."""

    energy_revenue: float
    reserve_revenue: float
    energy_cost: float
    reserve_cost: float
    fixed_costs: tuple[float, ...]

    @property
    def items(self) -> tuple[float, ...]:
        return (*self[:4], *self.fixed_costs)

    @property
    def revenue(self) -> float:
        return self.energy_revenue + self.reserve_revenue

    @property
    def cost(self) -> float:
        return self.energy_cost + self.reserve_cost + sum(self.fixed_costs)


@lru_cache(maxsize=256)
def earnings(unit: Explainer, plan: Plan) -> PlanEarnings:
    """Each fixed cost is what the plan would save if the offer did not state it."""

    def worth(prices: Series, mw: Series) -> float:
        return math.fsum(map(mul, prices, mw)) * unit.case.period_h

    cost = plan_cost(unit.offer, plan, unit.case)
    fixed_costs = tuple(cost - plan_cost(each.without, plan, unit.case) for each in unit.fixed_costs)
    awards = [(unit.reserves[name], mw) for name, mw in awards_mw(plan).items()]
    reserve = sum(worth(one.prices, mw) for one, mw in awards)
    reserve_cost = math.fsum(worth(one.offer_prices, mw) for one, mw in awards)
    energy_cost = cost - reserve_cost - sum(fixed_costs)
    return PlanEarnings(worth(unit.prices, plan.output_mw), reserve, energy_cost, reserve_cost, fixed_costs)


def extra_earnings(unit: Explainer, first: Plan, second: Plan) -> PlanEarnings:
    """What `second` earns and costs beyond `first`."""
    extra = list(map(sub, earnings(unit, second).items, earnings(unit, first).items))
    return PlanEarnings(extra[0], extra[1], extra[2], extra[3], tuple(extra[4:]))


def fixed_costs_in(unit: Explainer, own: PlanEarnings) -> list[tuple[FixedCost, float]]:
    """The fixed costs that are not zero, each with its amount."""
    amounts = zip(unit.fixed_costs, own.fixed_costs, strict=True)
    return [(cost, amount) for cost, amount in amounts if abs(amount) > HALF_CENT]


def is_feasible(unit: Explainer, plan: Plan) -> bool:
    return not plan_problems(unit.offer, plan, unit.case)
