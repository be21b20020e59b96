"""The prices of carriers other than electricity, and budgets."""

from statistics import fmean

from market_engine.market.words import fixed
from market_engine.reporting.page.parts import Section, Table
from market_engine.reporting.page.record import ReportData


def carriers_section(record: ReportData, currency: str) -> Section | None:
    rows = []
    for carrier in sorted(set(record.carriers.values())):
        totals = (record.bus_price_hours[bus] for bus, own in record.carriers.items() if own == carrier)
        means = [total / hours for total, hours in totals]
        rows.append((carrier, f"{len(means):,}", *map(fixed, (min(means), fmean(means), max(means)))))
    headers = ("Carrier", "Buses", "Cheapest bus", "Mean", "Dearest bus")
    table = Table("Mean price by carrier", headers, rows, f"In {currency}/MWh.")
    text = "Prices, demand and output elsewhere on this page are of electricity alone."
    return Section("carriers", "Other carriers", text, [table]) if rows else None


def budgets_section(record: ReportData, currency: str) -> Section | None:
    rows = []
    for name, days in sorted(record.budgets.items()):
        prices = [day.price for day in days]
        totals = (sum(getattr(day, figure) for day in days) for figure in ("limit", "used", "rent"))
        rows.append((name, *map(fixed, (min(prices), max(prices), *totals))))
    headers = ("Budget", "Lowest price", "Highest price", "Limit", "Used", f"Rent, {currency}")
    text = "Units pay a budget's price for what they use of it, and that rent is the operator's."
    return (
        Section("budgets", "Budgets", text, [Table("Totals by budget", headers, rows, "")]) if rows else None
    )
