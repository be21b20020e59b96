"""A result as tidy tables. Frames, CSV and JSON are all read from these.

A table or a column that is added here appears in each. The public sees in it only what `publication.py`
lets through, since a published day's tables are made from the result that is left after that.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeAlias

from market_engine.market.result import Result

Row: TypeAlias = dict[str, Any]
Items: TypeAlias = Iterable[tuple[Any, ...]]


@dataclass(frozen=True)
class ResultTable:
    """`items` gives a tuple for each unit, line or the like: a value for each of `fields`, and then a series,
    or `None` if it is not known, for each of `series`. With series, an item has a row for each period.

    `record` is what CSV calls a row. A column's type is `object` for text that may be missing.
    """

    record: str
    items: Callable[[Result], Items]
    fields: Mapping[str, type]
    series: Mapping[str, type]

    @property
    def types(self) -> dict[str, type]:
        """Every column, in order."""
        return {**({"period": int} if self.series else {}), **self.fields, **self.series}

    def objects(self, result: Result) -> list[Row]:
        """One for each item, with its series as lists. A series that is not known is left out."""
        size = len(self.fields)
        return [
            dict(zip(self.fields, item[:size], strict=True))
            | {name: list(own) for name, own in zip(self.series, item[size:], strict=True) if own}
            for item in self.items(result)
        ]

    def columns(self, result: Result) -> dict[str, list[Any]]:
        items, periods = list(self.items(result)), range(1, result.periods + 1 if self.series else 2)
        columns: dict[str, list[Any]] = {"period": [*periods] * len(items)} if self.series else {}
        for k, name in enumerate(self.fields):
            columns[name] = [item[k] for item in items for _ in periods]
        for k, name in enumerate(self.series, len(self.fields)):
            columns[name] = list(chain.from_iterable(item[k] or [None] * len(periods) for item in items))
        return columns

    def rows(self, result: Result) -> Iterator[Row]:
        columns = self.columns(result)
        return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


TABLES: dict[str, ResultTable] = {}
"""By name. Every result has them all, though some have no rows."""


def _table(
    name: str, record: str, fields: Mapping[str, type], **series: type
) -> Callable[[Callable[[Result], Items]], ResultTable]:
    return lambda items: TABLES.setdefault(name, ResultTable(record, items, fields, series))


_UNIT = dict.fromkeys(("unit", "participant", "kind", "bus"), str)
_UNIT_TOTALS = ("energy_mwh", "cost", "profit", "best_profit", "lost_opportunity", "make_whole")
_SLACKS = ("shortage_mw", "surplus_mw", "reserve_shortfall_mw")


@_table("prices", "price", {"bus": str}, price_per_mwh=float, low_per_mwh=float, high_per_mwh=float)
def _prices(result: Result) -> Items:
    ranges = result.ranges_by_bus()
    for bus, prices in result.prices.energy.items():
        yield bus, prices, *(zip(*ranges[bus], strict=True) if ranges else (None, None))


@_table("periods", "price", {}, demand_mw=float, reserve_price_per_mwh=float, **dict.fromkeys(_SLACKS, float))
def _periods(result: Result) -> Items:
    slacks = (None if result.cost is None else getattr(result, name) for name in _SLACKS)
    yield result.demand_mw, result.prices.reserve, *slacks


@_table("units", "unit", _UNIT | dict.fromkeys(_UNIT_TOTALS, float))
def _units(result: Result) -> Items:
    for u in result.units.values():
        money = u.schedule.cost, u.profit, u.best_profit, u.lost_opportunity, u.make_whole
        yield u.name, u.participant, u.kind, u.bus, sum(u.output_mw) * result.period_minutes / 60, *money


@_table("schedules", "schedule", _UNIT, is_on=int, output_mw=float, reserve_mw=float, level_mwh=float)
def _schedules(result: Result) -> Items:
    for u in result.units.values():
        yield u.name, u.participant, u.kind, u.bus, u.on, u.output_mw, u.reserve_mw, u.level_mwh


@_table("flows", "line", {"line": str}, flow_mw=float, price_per_mwh=float)
def _flows(result: Result) -> Items:
    return ((name, line.flow_mw, line.price_per_mwh) for name, line in result.lines.items())


@_table(
    "constraints",
    "constraint",
    {
        "period": int,
        "line": str,
        "outage": object,
        "price_per_mwh": float,
        "limit_mw": float,
        "flow_mw": float,
    },
)
def _constraints(result: Result) -> Items:
    return ((c.period, c.line, c.outage, c.price_per_mwh, c.limit_mw, c.flow_mw) for c in result.constraints)


@_table("interfaces", "interface", {"interface": str}, flow_mw=float, price_per_mwh=float)
def _interfaces(result: Result) -> Items:
    return ((name, own.flow_mw, own.price_per_mwh) for name, own in result.interfaces.items())


@_table("interface_rents", "interface_rent", {"interface": str, "congestion_rent": float})
def _interface_rents(result: Result) -> Items:
    return ((name, own.rent) for name, own in result.interfaces.items() if own.rent is not None)


@_table("product_prices", "product_price", {"product": str, "bus": str}, price_per_mwh=float)
def _product_prices(result: Result) -> Items:
    return ((product, *item) for product, by_bus in result.prices.products.items() for item in by_bus.items())


@_table(
    "product_awards", "award", {"unit": str, "participant": str, "bus": str, "product": str}, award_mw=float
)
def _product_awards(result: Result) -> Items:
    return (
        (u.name, u.participant, u.bus, *item) for u in result.units.values() for item in u.products_mw.items()
    )


@_table("requirement_prices", "requirement", {"requirement": str}, price_per_mwh=float)
def _requirement_prices(result: Result) -> Items:
    return result.requirement_prices.items()


@_table("conversions", "conversion", {"unit": str, "participant": str, "bus": str}, output_mw=float)
def _conversions(result: Result) -> Items:
    units = result.units.values()
    return ((u.name, u.participant, *item) for u in units for item in u.other_buses_mw.items())


@_table("budgets", "budget", {"budget": str, **dict.fromkeys(("price", "limit", "used", "rent"), float)})
def _budgets(result: Result) -> Items:
    return ((name, *own, None if own.used is None else own.rent) for name, own in result.budgets.items())


@_table("carriers", "carrier", {"bus": str, "carrier": str})
def _carriers(result: Result) -> Items:
    return result.prices.carriers.items()


@_table("imbalances", "imbalance", {"period": int, "kind": str, "place": str, "mw": float, "cause": str})
def _imbalances(result: Result) -> Items:
    return ((item.period, item.kind, item.place, item.mw, item.cause) for item in result.imbalances)
