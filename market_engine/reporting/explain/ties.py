"""Find pairs of a unit's plans that earn the same. Each such tie is one equation in the prices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.base import Reason
from market_engine.market.kinds.explainers.plans import (
    LOOSE_PRICE_TOLERANCE,
    PRICE_TOLERANCE,
    TOLERANCE_MW,
    award_in,
    dispatch_in,
    redispatched,
)
from market_engine.market.reserve_shorthand import awards_mw, plan_holding
from market_engine.market.result import Plan
from market_engine.market.words import spells
from market_engine.reporting.explain.earnings import PlanEarnings, extra_earnings, fixed_costs_in, is_feasible

MOST_MIXED_PLANS = 4


@dataclass(frozen=True)
class Tie:
    """Two plans of a unit that earn the same, and differ only in `periods`."""

    unit: Explainer
    periods: tuple[int, ...]
    first: Plan
    second: Plan

    @cached_property
    def extra(self) -> PlanEarnings:
        return extra_earnings(self.unit, self.first, self.second)

    def extra_mw(self, t: int, product: str | None = None) -> float:
        """Of energy, or else of that reserve product."""
        if product is None:
            return self.second.output_mw[t] - self.first.output_mw[t]
        return award_in(self.second, t, product) - award_in(self.first, t, product)

    def switched(self, on: bool) -> list[int]:
        """The periods in which only the second plan runs, or only it does not."""
        running = self.unit.is_running
        return [t for t in self.periods if running(self.first, t) != running(self.second, t) == on]

    def reason(self, t: int) -> Reason | None:
        """Why it sets the price in period `t`. `None` for a move along a step, which is told more simply."""
        unit = self.unit
        if unit.is_committed and unit.is_running(self.first, t) == unit.is_running(self.second, t):
            return unit.tie_reason(self.first, self.second, self.periods)
        for cost, _ in sorted(fixed_costs_in(unit, self.extra), key=lambda pair: pair[0].is_hourly):
            text = (
                f"its {cost.name} spread over its output"
                if cost.is_hourly
                else f"a {cost.name} spread over a run"
            )
            return Reason(cost.name, text)
        if unit.is_committed:
            return Reason("minimum output", "the cost of running at its minimum or more")
        return unit.tie_reason(self.first, self.second, self.periods)


def mixed_ties(unit: Explainer, t: int) -> Iterator[Tie]:
    """Ties over period `t` among the unit's plans in the certificate."""
    heaviest: dict[tuple[float, ...], Plan] = {}
    for plan in unit.mixed_plans:
        heaviest.setdefault((plan.output_mw[t], *_paid_mw(unit, plan, t).values()), plan)
    for first, second in combinations(list(heaviest.values())[:MOST_MIXED_PLANS], 2):
        # Under the dispatchable rule a plan may be a fraction of a unit, which is told another way.
        if unit.rule != "dispatchable" or is_feasible(unit, first):
            alone = _tie(unit, first, second, [t], PRICE_TOLERANCE)
            yield from [alone] if alone else _ties_between(unit, first, second, LOOSE_PRICE_TOLERANCE)


def hidden_ties(unit: Explainer, t: int) -> Iterator[Tie]:
    """Ties that the certificate shows only one side of, as where demand ends just as a unit fills up."""
    chosen = unit.chosen_plans[0]
    for plan in dict.fromkeys(unit.chosen_plans[:2]):
        if plan.output_mw[t] != chosen.output_mw[t]:
            yield from _ties_between(unit, chosen, plan, PRICE_TOLERANCE)
        for other in unit.nearby_plans(plan, t):
            if tie := _tie(unit, plan, other, _differing(unit, plan, other), PRICE_TOLERANCE):
                yield tie
                break


@lru_cache(maxsize=1024)
def _ties_between(unit: Explainer, first: Plan, second: Plan, tolerance: float) -> list[Tie]:
    """Each spell in which the plans differ is a tie of its own, unless only several together break even."""
    ties: list[Tie] = []
    left_over: list[int] = []
    for spell in spells(_differing(unit, first, second)):
        if tie := _tie(unit, first, second, spell, tolerance):
            ties += _smallest_parts(tie)
        else:
            left_over += spell
    if len(spells(left_over)) > 1 and (tie := _tie(unit, first, second, left_over, tolerance)):
        ties.append(tie)
    return ties


def _smallest_parts(tie: Tie) -> Iterator[Tie]:
    """Split a tie into shorter ones wherever nothing links its periods."""
    for count in range(1, len(tie.periods)):
        head = _tie(tie.unit, tie.first, tie.second, tie.periods[:count], PRICE_TOLERANCE)
        if head and (
            tail := _tie(tie.unit, tie.first, tie.second, tie.periods[count:], LOOSE_PRICE_TOLERANCE)
        ):
            yield head
            yield from _smallest_parts(tail)
            return
    yield tie


def _differing(unit: Explainer, first: Plan, second: Plan) -> list[int]:
    return [
        t
        for t in range(unit.case.periods)
        if unit.is_running(first, t) != unit.is_running(second, t)
        or abs(first.output_mw[t] - second.output_mw[t]) > TOLERANCE_MW
        or any(
            abs(mw - award_in(second, t, name)) > TOLERANCE_MW
            for name, mw in _paid_mw(unit, first, t).items()
        )
    ]


def _tie(unit: Explainer, first: Plan, second: Plan, periods: Sequence[int], tolerance: float) -> Tie | None:
    """The tie between `first` and itself with these periods taken from `second`, if they earn the same."""
    first, second = _without_unpaid_reserve(unit, first), _without_unpaid_reserve(unit, second)
    tie = Tie(unit, tuple(periods), first, redispatched(first, {t: dispatch_in(second, t) for t in periods}))
    slack = tolerance * sum(map(abs, tie.extra.items)) / 2 + 1e-7
    return tie if abs(tie.extra.revenue - tie.extra.cost) <= slack and is_feasible(unit, tie.second) else None


def _paid_mw(unit: Explainer, plan: Plan, t: int) -> dict[str, float]:
    """A plan's reserve awards that have a price, by product."""
    return {name: mw[t] for name, mw in awards_mw(plan).items() if unit.reserves[name].prices[t] > 0}


def _without_unpaid_reserve(unit: Explainer, plan: Plan) -> Plan:
    paid_mw = {
        name: tuple(mw if unit.reserves[name].prices[t] > 0 else 0.0 for t, mw in enumerate(series))
        for name, series in awards_mw(plan).items()
    }
    return plan_holding(plan.on, plan.output_mw, paid_mw, plan.cost)
