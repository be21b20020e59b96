"""Where a unit is torn between two plans that earn the same. Each such tie is one equation in the prices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from market_engine.market.result import Plan
from market_engine.reporting.explain.cleared_day import CRUMB_MW, EXACTLY, NEARLY, Earnings, UnitDay
from market_engine.reporting.explain.words import spells

MOST_MIXED_PLANS = 6


@dataclass(frozen=True)
class Tie:
    """Two plans that differ only in `periods`. `extra` is what `second` earns and costs beyond `first`."""

    unit: UnitDay
    periods: tuple[int, ...]
    first: Plan
    second: Plan
    extra: Earnings

    def extra_mw(self, t: int) -> float:
        return self.second.output_mw[t] - self.first.output_mw[t]

    def extra_reserve_mw(self, t: int) -> float:
        return self.second.reserve_mw[t] - self.first.reserve_mw[t]

    def turned(self) -> "Tie":
        return Tie(
            self.unit, self.periods, self.second, self.first, Earnings(*(-part for part in self.extra))
        )


def ties_of(unit: UnitDay, rule: str) -> list[Tie]:
    """Only units whose periods are linked, or that start and stop, have ties worth telling."""
    if unit.kind not in ("thermal", "storage"):
        return []
    found: dict[object, Tie] = {}
    for first, second, tolerance in _rival_plans(unit, rule):
        if rule != "ip" or first.on == second.on or unit.kind == "storage":
            for tie in _ties_between(unit, first, second, tolerance):
                found.setdefault((tie.periods, round(abs(tie.extra.cost), 4)), tie)
    return list(found.values())


def mixed_plans(unit: UnitDay) -> list[Plan]:
    """Heaviest first."""
    return [plan for weight, plan in sorted(unit.result.mix, key=lambda mixed: -mixed.weight) if weight > 0]


def _rival_plans(unit: UnitDay, rule: str) -> Iterator[tuple[Plan, Plan, float]]:
    for first, second in combinations(mixed_plans(unit)[:MOST_MIXED_PLANS], 2):
        yield first, second, NEARLY
    # Where demand ends just as a unit fills up, the mix has one plan, yet the unit sets the price.
    best, periods = unit.result.best, unit.case.periods
    yield best, unit.result.schedule, EXACTLY
    yield best, Plan((0,) * periods, (0.0,) * periods, (0.0,) * periods, 0.0), EXACTLY


def _ties_between(unit: UnitDay, first: Plan, second: Plan, tolerance: float) -> Iterator[Tie]:
    """Each spell in which the plans differ is a tie of its own, unless only several together break even."""
    differing = [t for t in range(unit.case.periods) if _differ(unit, first, second, t)]
    left_over: list[int] = []
    for spell in spells(differing):
        if tie := _tie(unit, first, second, spell, tolerance):
            yield tie
        else:
            left_over += spell
    if len(spells(left_over)) > 1 and (tie := _tie(unit, first, second, left_over, tolerance)):
        yield tie


def _differ(unit: UnitDay, first: Plan, second: Plan, t: int) -> bool:
    return (
        (unit.kind == "thermal" and first.on[t] != second.on[t])
        or abs(first.output_mw[t] - second.output_mw[t]) > CRUMB_MW
        or (unit.reserve_prices[t] > 0 and abs(first.reserve_mw[t] - second.reserve_mw[t]) > CRUMB_MW)
    )


def _tie(unit: UnitDay, first: Plan, second: Plan, periods: Sequence[int], tolerance: float) -> Tie | None:
    first = _without_unpaid_reserve(unit, first)
    spliced = _spliced(first, _without_unpaid_reserve(unit, second), set(periods))
    extra = unit.earnings(spliced).less(unit.earnings(first))
    breaks_even = abs(extra.profit) <= tolerance * sum(map(abs, extra)) / 2 + 1e-7
    return Tie(unit, tuple(periods), first, spliced, extra) if breaks_even and unit.allows(spliced) else None


def _without_unpaid_reserve(unit: UnitDay, plan: Plan) -> Plan:
    paid_mw = (
        mw if price > 0 else 0.0 for mw, price in zip(plan.reserve_mw, unit.reserve_prices, strict=True)
    )
    return Plan(plan.on, plan.output_mw, tuple(paid_mw), plan.cost)


def _spliced(outside: Plan, inside: Plan, periods: set[int]) -> Plan:
    sources = list(enumerate(inside if t in periods else outside for t in range(len(outside.on))))
    return Plan(
        tuple(plan.on[t] for t, plan in sources),
        tuple(plan.output_mw[t] for t, plan in sources),
        tuple(plan.reserve_mw[t] for t, plan in sources),
        0.0,
    )
