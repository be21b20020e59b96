"""Price zones and requirements as the rows of `tables/reserves.py`, in the order of their keys, and back."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, TypeAlias

from market_engine.market.reserve_results import PriceZone, RequirementResult
from market_engine.market.series import Series
from market_engine.store.db.bulk import plain_float

Rows: TypeAlias = list[tuple[Any, ...]]
Reserves: TypeAlias = tuple[tuple[PriceZone, ...], tuple[RequirementResult, ...]]


def reserve_rows(
    zones: Sequence[PriceZone], requirements: Sequence[RequirementResult]
) -> tuple[Rows, Rows, Rows]:
    return (
        sorted((zone.product, bus, number) for number, zone in enumerate(zones) for bus in zone.buses),
        [(number, *row) for number, zone in enumerate(zones) for row in _by_period(zone[2:])],
        [
            (position, period, each.name, *figures)
            for position, each in enumerate(requirements)
            for period, *figures in _by_period(each[1:])
        ],
    )


def read_reserves(zone_rows: Rows, price_rows: Rows, requirement_rows: Rows) -> Reserves:
    members: dict[int, tuple[str, list[str]]] = {}
    for product, bus, zone in zone_rows:
        members.setdefault(zone, (product, []))[1].append(bus)
    zones = (
        PriceZone(members[zone][0], tuple(sorted(members[zone][1])), *series)
        for zone, (_, *series) in _columns(price_rows)
    )
    requirements = (
        RequirementResult(names[0], *series) for _, (_, names, *series) in _columns(requirement_rows)
    )
    return tuple(zones), tuple(requirements)


def prices_by_bus(zones: Iterable[PriceZone]) -> dict[str, dict[str, Series]]:
    """The price of each product at each bus, as in `Prices.products`."""
    prices: dict[str, dict[str, Series]] = {}
    for zone in zones:
        prices.setdefault(zone.product, {}).update(dict.fromkeys(zone.buses, zone.price_per_mwh))
    return {product: dict(sorted(by_bus.items())) for product, by_bus in prices.items()}


def _by_period(series: Sequence[Series]) -> Iterator[tuple[Any, ...]]:
    for period, figures in enumerate(zip(*series, strict=True), 1):
        yield period, *map(plain_float, figures)


def _columns(rows: Rows) -> Iterator[tuple[int, list[Any]]]:
    """For each value of the first column, the others as one series each."""
    return ((first, list(zip(*own, strict=True))[1:]) for first, own in groupby(rows, itemgetter(0)))
