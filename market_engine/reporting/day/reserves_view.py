"""A day's reserve products and requirements, laid out for a terminal."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from market_engine.market.reserve_results import (
    PriceZone,
    ProductTotals,
    highest_prices,
    price_zones,
    product_totals,
)
from market_engine.market.result import Result
from market_engine.market.words import fixed, listed
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.format.layout import (
    cut_note,
    paragraph,
    periods_per_row,
    spaced,
    table,
    table_of_columns,
)

MOST_REQUIREMENTS = 10
PRODUCTS_PER_TABLE = 5


def product_lines(
    result: Result, context: DayContext, *, everything: bool = False, with_totals: bool = True
) -> list[str]:
    """Each product's price by period, what it is paid, and the requirements behind it."""
    if not (zones := price_zones(result)):
        return []
    return spaced(
        _prices(result, zones, context, everything),
        _totals(result, zones, context) if with_totals else [],
        _requirements(result, context, everything),
    )


def product_rows(totals: Mapping[str, ProductTotals]) -> list[tuple[str, ...]]:
    """Each product with its MWh held, its mean price and what it was paid."""
    return [
        (product, fixed(own.award_mwh, 1), fixed(own.mean_price_per_mwh or 0.0), fixed(own.paid))
        for product, own in totals.items()
    ]


def _prices(result: Result, zones: Sequence[PriceZone], context: DayContext, everything: bool) -> list[str]:
    """Prices by period, at the dearest bus. With `everything`, a product has a column for each zone."""
    counts = Counter(zone.product for zone in zones)
    columns = {product: highest_prices(zones, product) for product in counts}
    zonal = [product for product, count in counts.items() if count > 1]
    remarks = (
        [f"Each price of {listed(zonal)} is the dearest bus's; --all gives every zone."] if zonal else []
    )
    if everything:
        columns, remarks, seen = {}, [], Counter[str]()
        for zone in zones:
            seen[zone.product] += 1
            name = f"{zone.product}\nzone {seen[zone.product]}" if zone.product in zonal else zone.product
            columns[name] = zone.price_per_mwh
            if zone.product in zonal:
                remarks.append(f"Zone {seen[zone.product]} of {zone.product}: {', '.join(zone.buses)}.")
    size = periods_per_row(result.periods, result.period_minutes, everything)
    firsts, names = range(0, result.periods, size), list(columns)
    tables = []
    for at in range(0, len(names), PRODUCTS_PER_TABLE):
        cells: dict[str, Sequence[object]] = {
            "Period": [t + 1 for t in firsts],
            "Time": [context.clock_time(t) for t in firsts],
        }
        for name in names[at : at + PRODUCTS_PER_TABLE]:
            cells[f"\n{name}" if name in cells else name] = [
                fixed(fmean(columns[name][t : t + size])) for t in firsts
            ]
        tables.append(table_of_columns(cells))
    title = f"Reserve prices {'in ' if context.currency else ''}{context.price_unit}"
    return [title, *spaced(*tables), *(line for remark in remarks for line in paragraph(remark))]


def _totals(result: Result, zones: Sequence[PriceZone], context: DayContext) -> list[str]:
    if result.cost is None:
        return []
    headers = "Product", "Held\nMWh", f"Mean price\n{context.price_unit}", f"Paid\n{context.currency}".strip()
    return table(headers, product_rows(product_totals(zones, result.period_minutes / 60)))


def _requirements(result: Result, context: DayContext, everything: bool) -> list[str]:
    prices, short_mw = result.requirement_prices, defaultdict[str, float](float)
    for item in result.imbalances:
        if item.kind == "reserve_shortfall":
            short_mw[item.place] += item.mw
    names = sorted(prices, key=lambda name: (-math.fsum(prices[name]), name))
    shown = names if everything else names[:MOST_REQUIREMENTS]
    lines = table_of_columns(
        {
            "Requirement": shown,
            "Periods\npriced": [sum(map(bool, prices[name])) for name in shown],
            f"Highest price\n{context.price_unit}": [fixed(max(prices[name])) for name in shown],
            "Short\nMWh": [
                fixed(short_mw[name] * result.period_minutes / 60, 1) if short_mw else None for name in shown
            ],
        }
    )
    return lines + cut_note(len(shown), len(names), which="dearest")
