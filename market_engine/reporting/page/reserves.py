"""Reserve products: their prices, what they are paid, and what each requirement cost."""

import math
from collections.abc import Iterable
from itertools import cycle

from market_engine.market.words import counted, fixed, money
from market_engine.reporting.day.reserves_view import product_rows
from market_engine.reporting.page.parts import BLUE, GREEN, ORANGE, PINK, VERMILION, Section, Table
from market_engine.reporting.page.plotting import PlottedSeries, time_plot
from market_engine.reporting.page.prices import MOST_ROWS
from market_engine.reporting.page.record import ReportData
from market_engine.reporting.page.timeline import Means


def reserves_section(record: ReportData, currency: str) -> Section | None:
    if not record.products:
        return None
    curves = product_curves(record.products, record.product_prices)
    where = " at the dearest bus" if len(record.bus_price_hours) > 1 else ""
    plot = time_plot(
        record.timeline, "Reserve prices", f"Price{where}, {currency}/MWh", curves, cut_spikes=True
    )
    paid = math.fsum(totals.paid for totals in record.products.values())
    text = (
        f"{money(paid, currency)} was paid for {counted(len(record.products), 'product')}."
        " Buyers in each requirement's zone bear its cost."
    )
    tables = [_products_table(record, currency)]
    if record.requirements:
        tables.append(_requirements_table(record, currency))
    return Section("reserves", "Reserves", text, [plot, *tables])


def product_curves(products: Iterable[str], prices: Means) -> list[PlottedSeries]:
    colours, styles = (BLUE, ORANGE, GREEN, PINK, VERMILION), ("solid", "dashed", "dotted", "dash-dot")
    looks = zip(products, cycle(colours), cycle(styles))
    return [PlottedSeries(name, colour, style, prices[name]) for name, colour, style in looks]


def _products_table(record: ReportData, currency: str) -> Table:
    headers = ("Product", "Held, MWh", f"Mean price, {currency}/MWh", f"Paid, {currency}")
    return Table(
        "Products", headers, product_rows(record.products), "A MWh of reserve is a MW held for an hour."
    )


def _requirements_table(record: ReportData, currency: str) -> Table:
    ranked = sorted(record.requirements.items(), key=lambda item: (-item[1].cost, item[0]))
    rows = [(name, fixed(totals.shortfall_mwh, 1), fixed(totals.cost)) for name, totals in ranked[:MOST_ROWS]]
    caption = f"The {MOST_ROWS} dearest of {len(ranked)}." if len(ranked) > MOST_ROWS else ""
    return Table("Requirements", ("Requirement", "Short, MWh", f"Cost, {currency}"), rows, caption)
