"""Prices and demand, and what a network does to them."""

from collections import Counter

import numpy as np

from market_engine.market.words import counted, decimals_for, fixed, money, number
from market_engine.reporting.page.parts import BLUE, INK, ORANGE, SKY, VERMILION, Plot, Section, Table
from market_engine.reporting.page.plotting import PlottedSeries, time_plot
from market_engine.reporting.page.record import ReportData
from market_engine.reporting.page.timeline import Means, TimeAxis

MOST_ROWS = 12


def prices_section(record: ReportData, currency: str) -> Section:
    prices = price_plot(record.timeline, record.system, currency, len(record.bus_price_hours) > 1)
    plots = [prices, demand_plot(record.timeline, record.system)]
    return Section("prices", "Prices and demand", _ranges_text(record), plots)


def price_plot(
    timeline: TimeAxis, system: Means, currency: str, has_buses: bool, bus: str | None = None
) -> Plot:
    """Energy and reserve prices, from the means of `system_series`."""
    label = f"Energy at bus {bus}" if bus else "Energy, mean of buses" if has_buses else "Energy"
    curves = [PlottedSeries(label, BLUE, "solid", system["price"])]
    if has_buses:
        curves.insert(
            0, PlottedSeries("Lowest to highest bus", SKY, "band", system["highest"], system["lowest"])
        )
    if np.nanmax(system["reserve"]) > 0:
        curves.append(PlottedSeries("Reserve", ORANGE, "dashed", system["reserve"]))
    return time_plot(timeline, "Price", f"Price, {currency}/MWh", curves, cut_spikes=True)


def demand_plot(timeline: TimeAxis, system: Means) -> Plot:
    demand = PlottedSeries("Demand", INK, "solid", system["demand"])
    return time_plot(timeline, "Demand", "Demand, MW", [demand], low=True)


def _ranges_text(record: ReportData) -> str:
    if not record.ranged_prices:
        return ""
    known = f"Of the {counted(record.ranged_prices, 'price')} whose range is known,"
    if record.widest_range is None:
        return f"{known} each is the only right one, to the cent."
    _, day, (bus, period, low, high) = record.widest_range
    where = f"at bus {bus} " if len(record.bus_price_hours) > 1 else ""
    return (
        f"{known} {record.open_prices:,} could be otherwise and equally right. The widest range, "
        f"{where}in period {period} of {day}, is from {fixed(low)} to {fixed(high)}."
    )


def network_section(record: ReportData, currency: str) -> Section | None:
    if len(record.bus_price_hours) < 2:
        return None
    totals, buses = record.totals, f"{len(record.bus_price_hours):,} buses"
    spread = record.system["highest"] - record.system["lowest"]
    parts: list[Plot | Table] = []
    if np.nanmax(spread) > 0:
        curve = PlottedSeries("Highest bus less lowest", VERMILION, "solid", spread)
        title = "Spread between buses"
        plot = time_plot(
            record.timeline, title, f"{title}, {currency}/MWh", [curve], low=True, cut_spikes=True
        )
        parts = [plot, _bus_table(record, currency)]
    if not record.lines:
        return Section("network", "Network", f"The network has {buses}, and no line binds.", parts)
    kinds = Counter({line.line: line.kind for line in record.lines.values()}.values())
    binding = " and ".join(counted(kinds[kind], kind) for kind in sorted(kinds))
    text = (
        f"The network has {buses}, and {binding} reached a limit that has a price."
        f" Congestion rent came to {money(totals.congestion_rent, currency)}."
    )
    if round(totals.network_shortfall, 2):
        text += f" At these prices the lines could have earned {fixed(totals.network_shortfall)} more,"
        text += " which is the network's part of the uplift."
    return Section("network", "Network", text, [*parts[:1], _line_table(record, currency), *parts[1:]])


def _line_table(record: ReportData, currency: str) -> Table:
    lines = sorted(
        record.lines.values(), key=lambda line: (-abs(line.congestion_rent), line.line, line.outage or "")
    )
    has_outages = any(line.outage for line in lines)
    rows = [
        (
            line.line if line.kind == "line" else f"{line.line} ({line.kind})",
            f"{line.from_bus} – {line.to_bus}" if line.from_bus else "",
            *([line.outage or "intact grid"] if has_outages else []),
            number(line.hours),
            fixed(line.max_price_per_mwh),
            fixed(line.congestion_rent),
        )
        for line in lines[:MOST_ROWS]
    ]
    caption = "A line's price is what one more MW of its limit would save."
    if len(lines) > MOST_ROWS:
        caption += f" These are the {MOST_ROWS} of {len(lines):,} limits with most rent."
    names = ("Line", "Buses", "After the loss of") if has_outages else ("Line", "Buses")
    headers = (*names, "Hours", f"Top price, {currency}/MWh", f"Rent, {currency}")
    return Table("Lines that bind", headers, rows, caption, text_columns=len(names))


def _bus_table(record: ReportData, currency: str) -> Table:
    means = {bus: total / hours for bus, (total, hours) in record.bus_price_hours.items()}
    means = {bus: mean for bus, mean in means.items() if bus not in record.carriers} or means
    buses = sorted(means, key=lambda bus: (-means[bus], bus))
    caption = ""
    if len(buses) > MOST_ROWS:
        half = MOST_ROWS // 2
        caption = f"The {half} dearest and the {half} cheapest of {len(buses):,}."
        buses = buses[:half] + buses[-half:]
    places, top = decimals_for(means.values()), max(max(means.values()), 1e-9)
    return Table(
        "Mean price by bus",
        ("Bus", f"{currency}/MWh"),
        [(bus, fixed(means[bus], places)) for bus in buses],
        caption,
        bars=[max(0.0, means[bus]) / top for bus in buses],
    )
