"""A result's reserve products, gathered by price zone and by requirement."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from market_engine.market.case import Case
from market_engine.market.reserves import ReserveRequirement
from market_engine.market.result import Result
from market_engine.market.series import Series, by_period


class PriceZone(NamedTuple):
    """The buses at which a product has the same prices all day, and what is awarded there."""

    product: str
    buses: tuple[str, ...]
    price_per_mwh: Series
    award_mw: Series


class RequirementResult(NamedTuple):
    """`held_mw` is the awards that count toward it, and `price_per_mwh` its shadow price."""

    name: str
    required_mw: Series
    held_mw: Series
    shortfall_mw: Series
    price_per_mwh: Series

    def cost(self, period_h: float) -> float:
        """Its part of what awards are paid."""
        return value_of(self.held_mw, self.price_per_mwh) * period_h


class ProductTotals(NamedTuple):
    """`award_mwh` is MW held, times hours."""

    award_mwh: float = 0.0
    paid: float = 0.0

    @property
    def mean_price_per_mwh(self) -> float | None:
        return self.paid / self.award_mwh if self.award_mwh else None


class RequirementTotals(NamedTuple):
    shortfall_mwh: float = 0.0
    cost: float = 0.0


def price_zones(result: Result) -> tuple[PriceZone, ...]:
    """In the order of the products."""
    zones = []
    for product, by_bus in result.prices.products.items():
        buses: defaultdict[Series, list[str]] = defaultdict(list)
        awards: defaultdict[Series, list[Series]] = defaultdict(list)
        for bus in sorted(by_bus):
            buses[by_bus[bus]].append(bus)
        for unit in result.units.values():
            if product in unit.products_mw:
                awards[by_bus[unit.bus]].append(unit.products_mw[product])
        zones += [
            PriceZone(product, tuple(own), prices, _total(awards[prices], result.periods))
            for prices, own in buses.items()
        ]
    return tuple(zones)


def requirement_results(case: Case, result: Result) -> tuple[RequirementResult, ...]:
    """In the order of the case's requirements."""
    shortfalls_mw = {requirement.name: [0.0] * case.periods for requirement in case.requirements}
    for item in result.imbalances if shortfalls_mw else ():
        if item.kind == "reserve_shortfall":
            shortfalls_mw[item.place][item.period - 1] += item.mw
    return tuple(
        RequirementResult(
            requirement.name,
            by_period(requirement.in_mw(case.electric_loads, case.periods).mw, case.periods),
            _total(_counted_mw(requirement, result), case.periods),
            tuple(shortfalls_mw[requirement.name]),
            result.requirement_prices[requirement.name],
        )
        for requirement in case.requirements
    )


def highest_prices(zones: Iterable[PriceZone], product: str) -> Series:
    """At the dearest bus of each period."""
    own = (zone.price_per_mwh for zone in zones if zone.product == product)
    return tuple(map(max, zip(*own, strict=True)))


def product_totals(zones: Sequence[PriceZone], period_h: float) -> Mapping[str, ProductTotals]:
    totals: dict[str, ProductTotals] = {}
    for product, _, prices, award_mw in zones:
        award_mwh, paid = totals.get(product, ProductTotals())
        totals[product] = ProductTotals(
            award_mwh + math.fsum(award_mw) * period_h, paid + value_of(award_mw, prices) * period_h
        )
    return totals


def requirement_totals(
    requirements: Sequence[RequirementResult], period_h: float
) -> Mapping[str, RequirementTotals]:
    return {
        each.name: RequirementTotals(math.fsum(each.shortfall_mw) * period_h, each.cost(period_h))
        for each in requirements
    }


def value_of(quantities_mw: Iterable[float], prices: Iterable[float]) -> float:
    """For periods of an hour."""
    return math.fsum(mw * price for mw, price in zip(quantities_mw, prices, strict=True))


def _counted_mw(requirement: ReserveRequirement, result: Result) -> list[Series]:
    return [
        award_mw
        for unit in result.units.values()
        if unit.products_mw and requirement.covers(unit.bus)
        for product, award_mw in unit.products_mw.items()
        if product in requirement.products
    ]


def _total(series: Sequence[Series], periods: int) -> Series:
    return tuple(map(math.fsum, zip(*series, strict=True))) or (0.0,) * periods
