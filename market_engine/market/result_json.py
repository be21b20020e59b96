"""A result as the object that `solve` and `show` print as JSON."""

import math
from typing import Any

from market_engine.market.result import BUYER_KINDS, Result, as_lists, constraints_to_dicts, prices_to_dict
from market_engine.market.result_tables import TABLES, Row

# These have a documented shape of their own. Any other table is a list of objects under its name.
_NESTED = (
    *("prices", "periods", "units", "schedules", "flows", "constraints"),
    *("product_prices", "product_awards", "requirement_prices", "imbalances", "carriers"),
)


def result_to_dict(result: Result) -> dict[str, Any]:
    document: dict[str, Any] = {
        **_attributes(result, "rule", "method", "status", "periods", "period_minutes"),
        "prices": prices_to_dict(result.prices),
        "constraints": constraints_to_dicts(result.constraints),
        "demand_mw": list(result.demand_mw),
        "dual_value": result.dual_value,
        "price_gap": result.price_gap if result.price_gap < math.inf else None,
        "curve_error_per_mwh": result.curve_error_per_mwh,
        "iterations": result.iterations[-1].number if result.iterations else 0,
        "warnings": list(result.warnings),
        **listed_tables(result),
    }
    if result.rounds:
        document["rounds"] = result.rounds
    if result.lines:
        document["lines"] = {line.pop("line"): line for line in TABLES["flows"].objects(result)}
    if result.requirement_prices:
        document["requirement_prices"] = as_lists(result.requirement_prices)
    if result.cost is None:
        return document
    if result.rule == "european":
        document["paradoxically_rejected"] = list(result.paradoxically_rejected)
    (periods,) = TABLES["periods"].objects(result)
    del periods["reserve_price_per_mwh"]
    return document | {
        **periods,
        "imbalances": [{"kind": item["kind"]} | item for item in TABLES["imbalances"].objects(result)],
        **_attributes(result, "cost", "demand_value", "schedule_gap", "uplift"),
        "uplift_paid": result.uplift_owed,
        **_attributes(result, "make_whole", "congestion_rent", "network_shortfall"),
        **units_and_bids(result),
    }


def listed_tables(result: Result) -> dict[str, list[Row]]:
    """The tables that have rows, and no shape of their own."""
    tables = {name: table.objects(result) for name, table in TABLES.items() if name not in _NESTED}
    return {name: objects for name, objects in tables.items() if objects}


def units_and_bids(result: Result) -> dict[str, dict[str, Row]]:
    """Each one's schedule and totals: sellers and storage under "units", and buyers under "bids"."""
    found: dict[str, dict[str, Row]] = {"units": {}, "bids": {}}
    for schedule, totals in zip(
        TABLES["schedules"].objects(result), TABLES["units"].objects(result), strict=True
    ):
        name, is_buyer = schedule["unit"], schedule["kind"] in BUYER_KINDS
        entry = {"on" if key == "is_on" else key: value for key, value in schedule.items()}
        left_out = {"unit", "energy_mwh", "cost", "best_profit"}
        if is_buyer:
            entry["served_mw"] = [0.0 - mw for mw in entry["output_mw"]]
            left_out |= {"on", "output_mw", "reserve_mw"}
        if products_mw := result.units[name].products_mw:
            entry["products_mw"] = as_lists(products_mw)
        entry = {key: value for key, value in (entry | totals).items() if key not in left_out}
        found["bids" if is_buyer else "units"][name] = entry
    return found


def _attributes(result: Result, *names: str) -> Row:
    return {name: getattr(result, name) for name in names}
