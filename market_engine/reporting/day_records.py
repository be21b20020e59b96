"""A whole result as one flat table, for CSV. The column `record` says what each row is about."""

from collections.abc import Iterator
from typing import Any

from market_engine.market.result import Result
from market_engine.reporting.day_context import DayContext

_FIELDS = {
    "price": "period starts_at bus price_per_mwh reserve_price_per_mwh demand_mw",
    "unit": "name participant kind profit lost_opportunity make_whole",
    "schedule": "on output_mw reserve_mw level_mwh",
    "line": "flow_mw",
    "imbalance": "imbalance_mw cause",
    "day": "rule method status periods period_minutes iterations cost demand_value dual_value price_gap "
    "schedule_gap uplift congestion_rent network_shortfall curve_error_per_mwh uplift_paid",
}
COLUMNS = ("record", *" ".join(_FIELDS.values()).split())


def day_records(result: Result, context: DayContext, uplift_paid: float | None) -> Iterator[list[Any]]:
    starts = dict(enumerate(context.period_starts))
    periods = [{"period": t + 1, "starts_at": starts.get(t)} for t in range(result.periods)]
    for part in (_prices, _units, _lines, _imbalances):
        for record in part(result, periods):
            yield [record.get(column) for column in COLUMNS]
    day = result.to_dict() | {"record": "day", "demand_mw": None, "uplift_paid": uplift_paid}
    yield [day.get(column) for column in COLUMNS]


def _prices(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for t, when in enumerate(periods):
        system = {"reserve_price_per_mwh": result.prices.reserve[t], "demand_mw": result.demand_mw[t]}
        for bus, prices in result.prices.energy.items():
            yield {"record": "price", "bus": bus, "price_per_mwh": prices[t], **when, **system}


def _units(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for unit in result.units.values():
        who = {"name": unit.name, "participant": unit.participant, "kind": unit.kind, "bus": unit.bus}
        amounts = {name: getattr(unit, name) for name in ("profit", "lost_opportunity", "make_whole")}
        yield {"record": "unit", **who, **amounts}
        for t, when in enumerate(periods):
            state = {"on": unit.on[t], "output_mw": unit.output_mw[t], "reserve_mw": unit.reserve_mw[t]}
            level_mwh = unit.level_mwh[t] if unit.level_mwh else None
            yield {"record": "schedule", "level_mwh": level_mwh, **who, **when, **state}


def _lines(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for name, line in result.lines.items():
        for t, when in enumerate(periods):
            state = {
                "price_per_mwh": line.price_per_mwh[t],
                "flow_mw": line.flow_mw[t] if line.flow_mw else None,
            }
            yield {"record": "line", "name": name, **when, **state}


def _imbalances(result: Result, periods: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for item in result.imbalances:
        what = {"kind": item.kind, "name" if item.kind == "overload" else "bus": item.place}
        yield {
            "record": "imbalance",
            "imbalance_mw": item.mw,
            "cause": item.cause,
            **what,
            **periods[item.period - 1],
        }
