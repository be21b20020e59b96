"""A whole result as one flat table, for CSV. The column `record` says what each row is about."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from market_engine.market.order_results import forgone_surpluses
from market_engine.market.result import Result
from market_engine.reporting.day.day_context import DayContext

_FIELDS = {
    "price": "period starts_at bus price_per_mwh reserve_price_per_mwh demand_mw",
    "unit": "name participant kind profit lost_opportunity make_whole",
    "schedule": "on output_mw reserve_mw level_mwh",
    "line": "flow_mw",
    "imbalance": "imbalance_mw cause",
    "day": "rule method status periods period_minutes iterations cost demand_value dual_value price_gap "
    "schedule_gap uplift congestion_rent network_shortfall curve_error_per_mwh uplift_paid",
    "constraint": "outage limit_mw",
    "product_price, award, requirement": "product award_mw",
}
COLUMNS = ("record", *" ".join(_FIELDS.values()).split())
_RANGE = ("lowest_price_per_mwh", "highest_price_per_mwh")


def day_records(
    result: Result,
    context: DayContext,
    uplift_paid: float | None,
    *,
    ranges: bool = False,
    totals: dict[str, Any] | None = None,
) -> tuple[tuple[str, ...], Iterator[list[Any]]]:
    """The header and the rows. With `ranges`, each price has its range in two more columns.

    `totals` take the place of the result's own in the day's row.
    """
    columns, starts = COLUMNS + _RANGE * ranges, dict(enumerate(context.period_starts))
    periods = [{"period": t + 1, "starts_at": starts.get(t)} for t in range(result.periods)]
    day = (totals or result.to_dict()) | {"record": "day", "demand_mw": None, "uplift_paid": uplift_paid}
    records = chain(
        _prices(result, periods, result.ranges_by_bus() if ranges else None),
        *(
            part(result, periods)
            for part in (_units, _paradoxically_rejected, _products, _lines, _constraints, _imbalances)
        ),
        [day],
    )
    return columns, ([record.get(column) for column in columns] for record in records)


def _prices(
    result: Result, periods: list[dict[str, Any]], ranges: dict[str, list[list[float]]] | None
) -> Iterator[dict[str, Any]]:
    for t, when in enumerate(periods):
        system = {"reserve_price_per_mwh": result.prices.reserve[t], "demand_mw": result.demand_mw[t]}
        for bus, prices in result.prices.energy.items():
            ends = dict(zip(_RANGE, ranges[bus][t], strict=True)) if ranges else {}
            yield {"record": "price", "bus": bus, "price_per_mwh": prices[t], **when, **system, **ends}


def _units(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for unit in result.units.values():
        who = {"name": unit.name, "participant": unit.participant, "kind": unit.kind, "bus": unit.bus}
        amounts = {name: getattr(unit, name) for name in ("profit", "lost_opportunity", "make_whole")}
        yield {"record": "unit", **who, **amounts}
        for t, when in enumerate(periods):
            state = {"on": unit.on[t], "output_mw": unit.output_mw[t], "reserve_mw": unit.reserve_mw[t]}
            level_mwh = unit.level_mwh[t] if unit.level_mwh else None
            yield {"record": "schedule", "level_mwh": level_mwh, **who, **when, **state}


def _paradoxically_rejected(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for name, surplus in forgone_surpluses(result).items():
        unit = result.units[name]
        who = {"name": name, "participant": unit.participant, "kind": unit.kind, "bus": unit.bus}
        yield {"record": "paradoxically_rejected", **who, "lost_opportunity": surplus}


def _products(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for t, when in enumerate(periods if result.prices.products else ()):
        for product, by_bus in result.prices.products.items():
            for bus, prices in by_bus.items():
                yield {
                    "record": "product_price",
                    "product": product,
                    "bus": bus,
                    "price_per_mwh": prices[t],
                    **when,
                }
        for name, prices in result.requirement_prices.items():
            yield {"record": "requirement", "name": name, "price_per_mwh": prices[t], **when}
        for unit in result.units.values():
            who = {"name": unit.name, "participant": unit.participant, "kind": unit.kind, "bus": unit.bus}
            for product, award_mw in unit.products_mw.items():
                award = {
                    "award_mw": award_mw[t],
                    "price_per_mwh": result.prices.products[product][unit.bus][t],
                }
                yield {"record": "award", "product": product, **who, **award, **when}


def _lines(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for name, line in result.lines.items():
        for t, when in enumerate(periods):
            state = {
                "price_per_mwh": line.price_per_mwh[t],
                "flow_mw": line.flow_mw[t] if line.flow_mw else None,
            }
            yield {"record": "line", "name": name, **when, **state}


def _constraints(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for one in result.constraints:
        yield {"record": "constraint", "name": one.line, **one._asdict(), **periods[one.period - 1]}


def _imbalances(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for item in result.imbalances:
        is_named = item.kind == "overload" or (item.kind == "reserve_shortfall" and result.prices.products)
        what = {"kind": item.kind, "name" if is_named else "bus": item.place}
        yield {
            "record": "imbalance",
            "imbalance_mw": item.mw,
            "cause": item.cause,
            **what,
            **periods[item.period - 1],
        }
