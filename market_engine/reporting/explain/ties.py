"""Where a unit is torn between two plans that earn the same. Each such tie is one equation in the prices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

from market_engine.market.kinds import Order
from market_engine.market.result import Plan
from market_engine.market.series import Series
from market_engine.reporting.explain.cleared_day import (
    CRUMB_MW,
    EXACTLY,
    NEARLY,
    ExplainedUnit,
    RevenueAndCost,
    award_mw,
    state_in,
    with_states,
)
from market_engine.reporting.explain.rivals import rivals_at
from market_engine.reporting.explain.words import spells

MOST_MIXED_PLANS = 4


@dataclass(frozen=True)
class Tie:
    """Two plans that differ only in `periods`. `extra` is what `second` earns and costs beyond `first`."""

    unit: ExplainedUnit
    periods: tuple[int, ...]
    first: Plan
    second: Plan
    extra: RevenueAndCost

    def extra_mw(self, t: int) -> float:
        return self.second.output_mw[t] - self.first.output_mw[t]

    def extra_reserve_mw(self, t: int, product: str | None = None) -> float:
        return award_mw(self.second, t, product) - award_mw(self.first, t, product)

    def is_step(self) -> bool:
        """Whether it is only a move along a step, which is told more simply from the offer."""
        t = self.periods[0]
        if (
            self.unit.kind == "storage" and self.unit.products
        ):  # it has no steps, but trades one product for another
            return False
        return len(self.periods) == 1 and self.unit.is_running(self.first, t) == self.unit.is_running(
            self.second, t
        )

    def turned(self) -> "Tie":
        return Tie(
            self.unit, self.periods, self.second, self.first, RevenueAndCost(*(-part for part in self.extra))
        )


def mixed_ties(unit: ExplainedUnit, rule: str, t: int) -> Iterator[Tie]:
    """Ties over period `t` among the plans that the price loop weighed."""
    if isinstance(unit.offer, Order):  # it is accepted as a whole, which `orders` tells
        return
    heaviest: dict[tuple[float, ...], Plan] = {}
    for plan in unit.mixed_plans:
        heaviest.setdefault((plan.output_mw[t], *unit.paid_mw(plan, t).values()), plan)
    for first, second in combinations(list(heaviest.values())[:MOST_MIXED_PLANS], 2):
        # Under the dispatchable rule a plan may be a fraction of a unit, which is told another way.
        if rule != "dispatchable" or unit.allows(first):
            alone = _tie(unit, first, second, [t], EXACTLY)
            yield from [alone] if alone else _ties_between(unit, first, second, NEARLY)


def hidden_ties(unit: ExplainedUnit, rule: str, t: int) -> Iterator[Tie]:
    """Ties over period `t` that the mix does not show."""
    if unit.kind not in ("thermal", "storage"):
        return
    chosen = unit.result.schedule if rule in ("ip", "european") else unit.result.best
    for plan in dict.fromkeys([chosen, *unit.mixed_plans[:1]]):
        if plan.output_mw[t] != chosen.output_mw[t]:
            yield from _ties_between(unit, chosen, plan, EXACTLY)
        for rival in rivals_at(unit, plan, t, may_switch=rule not in ("ip", "european")):
            if tie := _tie(unit, plan, rival, _differing(unit, plan, rival), EXACTLY):
                yield tie
                break


@lru_cache(maxsize=1024)
def _ties_between(unit: ExplainedUnit, first: Plan, second: Plan, tolerance: float) -> list[Tie]:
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
    """Where nothing links its periods, a long tie is several short ones."""
    for count in range(1, len(tie.periods)):
        head = _tie(tie.unit, tie.first, tie.second, tie.periods[:count], EXACTLY)
        if head and (tail := _tie(tie.unit, tie.first, tie.second, tie.periods[count:], NEARLY)):
            yield head
            yield from _smallest_parts(tail)
            return
    yield tie


def _differing(unit: ExplainedUnit, first: Plan, second: Plan) -> list[int]:
    return [
        t
        for t in range(unit.case.periods)
        if unit.is_running(first, t) != unit.is_running(second, t)
        or abs(first.output_mw[t] - second.output_mw[t]) > CRUMB_MW
        or any(abs(mw - award_mw(second, t, name)) > CRUMB_MW for name, mw in unit.paid_mw(first, t).items())
    ]


def _tie(
    unit: ExplainedUnit, first: Plan, second: Plan, periods: Sequence[int], tolerance: float
) -> Tie | None:
    first = _without_unpaid_reserve(unit, first)
    second = _without_unpaid_reserve(unit, second)
    spliced = with_states(first, {t: state_in(second, t) for t in periods})
    extra = unit.earnings(spliced).less(unit.earnings(first))
    breaks_even = abs(extra.profit) <= tolerance * sum(map(abs, extra)) / 2 + 1e-7
    return Tie(unit, tuple(periods), first, spliced, extra) if breaks_even and unit.allows(spliced) else None


def _without_unpaid_reserve(unit: ExplainedUnit, plan: Plan) -> Plan:
    def paid(series: Series, product: str | None) -> Series:
        return tuple(mw if unit.reserve_price(t, product) > 0 else 0.0 for t, mw in enumerate(series))

    products_mw = {product: paid(series, product) for product, series in plan.products_mw.items()}
    return Plan(plan.on, plan.output_mw, paid(plan.reserve_mw, None), plan.cost, products_mw)
