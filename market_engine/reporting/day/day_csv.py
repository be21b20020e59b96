"""A result's tables stacked into one, for CSV. The column `record` says which table a row is from."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from market_engine.market.order_results import forgone_surpluses
from market_engine.market.result import Result
from market_engine.market.result_tables import TABLES, Row
from market_engine.reporting.day.day_context import DayContext

# The documented columns. Any other column of a table comes after them.
_COLUMNS = """
    record period starts_at bus price_per_mwh reserve_price_per_mwh demand_mw name participant kind profit
    lost_opportunity make_whole on output_mw reserve_mw level_mwh flow_mw imbalance_mw cause rule method
    status periods period_minutes iterations cost demand_value dual_value price_gap schedule_gap uplift
    congestion_rent network_shortfall curve_error_per_mwh uplift_paid outage limit_mw product award_mw
"""
_RANGE = {"low_per_mwh": "lowest_price_per_mwh", "high_per_mwh": "highest_price_per_mwh"}
_RENAMED = {
    "unit": "name",
    "line": "name",
    "interface": "name",
    "requirement": "name",
    "budget": "name",
    "is_on": "on",
    "mw": "imbalance_mw",
} | _RANGE
_LEFT_OUT = {"shortage_mw", "surplus_mw", "reserve_shortfall_mw", "energy_mwh", "best_profit", "place"}


def day_csv(
    result: Result, context: DayContext, document: Mapping[str, Any], *, ranges: bool = False
) -> tuple[tuple[str, ...], Iterator[list[Any]]]:
    """The header and the rows. The last row has the single figures of `document`, the day's JSON."""
    names = (name for table in TABLES.values() for name in table.types if name not in _LEFT_OUT)
    further = (_RENAMED.get(name, name) for name in names if ranges or name not in _RANGE)
    header = tuple(dict.fromkeys((*_COLUMNS.split(), *further)))
    starts = dict(enumerate(context.period_starts, 1))
    day = {key: value for key, value in document.items() if not isinstance(value, list | tuple | dict)}
    records = (row | {"starts_at": starts.get(row.get("period", 0))} for row in _records(result))
    return header, (list(map(row.get, header)) for row in chain(records, [day | {"record": "day"}]))


def _records(result: Result) -> Iterator[Row]:
    """Tables that are joined or interleaved come first, and then every other as it is."""
    unread = dict(TABLES)

    def rows(name: str) -> Iterator[Row]:
        table = unread.pop(name)
        columns = {_RENAMED.get(key, key): column for key, column in table.columns(result).items()}
        header = ("record", *columns)
        return (
            dict(zip(header, (table.record, *row), strict=True))
            for row in zip(*columns.values(), strict=True)
        )

    periods = list(rows("periods"))
    yield from (periods[row["period"] - 1] | row for row in sorted(rows("prices"), key=itemgetter("period")))

    # Only the day's row has a cost.
    units, schedules = {row["name"]: row | {"cost": None} for row in rows("units")}, rows("schedules")
    for unit in units.values():
        yield unit
        yield from islice(schedules, result.periods)
    for name, surplus in forgone_surpluses(result).items():
        who = {key: units[name][key] for key in ("name", "participant", "kind", "bus")}
        yield who | {"record": "paradoxically_rejected", "lost_opportunity": surplus}

    prices = result.prices.products
    awards = (
        row
        | {
            "kind": units[row["name"]]["kind"],
            "price_per_mwh": prices[row["product"]][row["bus"]][row["period"] - 1],
        }
        for row in rows("product_awards")
    )
    yield from sorted(
        chain(rows("product_prices"), rows("requirement_prices"), awards), key=itemgetter("period")
    )

    for row in chain.from_iterable(map(rows, list(unread))):
        if row["record"] == "imbalance":
            is_named = row["kind"] == "overload" or (row["kind"] == "reserve_shortfall" and prices)
            row["name" if is_named else "bus"] = row["place"]
        yield row
