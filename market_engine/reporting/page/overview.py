"""The page's headlines, summary and notes, and the table of figures behind its plots."""

from collections.abc import Iterator
from datetime import datetime
from functools import reduce
from itertools import groupby

from market_engine.market.words import decimals_for, fixed, listed, number
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.page.parts import Headline, Table
from market_engine.reporting.page.payments import RULE_NAMES
from market_engine.reporting.page.record import ReportData
from market_engine.reporting.studies.comparison import summed
from market_engine.reporting.studies.comparison_view import mean_over_buses, proof_text

MOST_DAYS_LISTED = 62


def headlines(record: ReportData, currency: str) -> list[Headline]:
    totals = record.totals
    return [
        Headline("Mean price", _price(record, totals.mean_price_per_mwh), f"{currency}/MWh"),
        Headline("Demand", _amount(totals.demand_mwh), "MWh"),
        Headline("Cost", _amount(totals.cost), currency),
        Headline("Load pays", _amount(totals.load_pays_cents / 100), currency),
        Headline("Uplift", _amount(totals.uplift), currency),
        Headline("Uplift paid", _amount(totals.uplift_paid_cents / 100), currency),
    ]


def summary(record: ReportData, currency: str) -> str:
    totals, rules = record.totals, listed([f"{RULE_NAMES[rule]} ({rule})" for rule in record.rules])
    low, high = _price(record, totals.min_price_per_mwh), _price(record, totals.max_price_per_mwh)
    text = f"Cleared at {rules}. "
    if low == high:
        text += f"The price stood at {high} {currency}/MWh throughout."
    else:
        text += (
            f"They ran from {low} to {high} {currency}/MWh, and peaked {_when(record, record.peak_price[1])}."
        )
    if totals.load_pays_cents > 0:
        text += (
            f" The uplift paid is {totals.uplift_paid_cents / totals.load_pays_cents:.2%} of what load pays."
        )
    return f"{text} {proof_text([totals])}"


def imbalance_notes(record: ReportData) -> Iterator[str]:
    on_network = len(record.bus_price_hours) > 1
    for starts_at, each in sorted(record.imbalances, key=lambda found: found[0]):
        place = f" at {each.place}" if on_network and each.kind != "reserve_shortfall" else ""
        if each.kind == "reserve_shortfall" and each.place in record.requirements:
            place = f" in requirement {each.place}"
        what = f"{each.kind.replace('_', ' ').capitalize()} of {number(each.mw, 3)} MW{place}"
        yield f"{what} {_when(record, starts_at)}: {each.cause}"
    if record.imbalance_count > len(record.imbalances):
        yield f"Those are the largest {len(record.imbalances)} of {record.imbalance_count:,} imbalances."


def figures_table(record: ReportData, currency: str) -> Table:
    """The table behind the plots: by period for one day, and by day or month for more."""
    if len(record.days) == 1:
        return _by_period(record, currency)
    noun, width = ("day", 10) if len(record.days) <= MOST_DAYS_LISTED else ("month", 7)
    rows = []
    for label, days in groupby(record.days, key=lambda day: day.isoformat()[:width]):
        totals = reduce(summed, (record.days[day] for day in days))
        load_pays, uplift_paid = totals.load_pays_cents / 100, totals.uplift_paid_cents / 100
        amounts = (totals.demand_mwh, totals.cost, load_pays, totals.uplift, uplift_paid)
        rows.append((label, _price(record, totals.mean_price_per_mwh), *(fixed(each, 0) for each in amounts)))
    headers = (noun.capitalize(), "Mean price", "Demand", "Cost", "Load pays", "Uplift", "Uplift paid")
    return Table(f"Figures by {noun}", headers, rows, f"In {currency}/MWh, MWh and {currency}.")


def _by_period(record: ReportData, currency: str) -> Table:
    day = record.slowest
    times = DayContext("", currency, list(map(record.timeline.local, day.calendar.period_starts))).clock_times
    columns = zip(times, day.demand_mw, mean_over_buses(day.prices), day.prices.reserve, strict=True)
    rows = [
        (time, fixed(mw, 1), _price(record, price), fixed(reserve)) for time, mw, price, reserve in columns
    ]
    caption = f"Prices are in {currency}/MWh" + (
        ", the mean of the buses." if len(day.prices.electricity) > 1 else "."
    )
    return Table("Figures by period", ("Time", "Demand, MW", "Energy price", "Reserve price"), rows, caption)


def _when(record: ReportData, instant: datetime) -> str:
    local = record.timeline.local(instant)
    return f"at {local:%H:%M}" + (
        "" if [local.date()] == list(record.days) else f" on {local.day} {local:%B %Y}"
    )


def _price(record: ReportData, price: float) -> str:
    return fixed(price, decimals_for([record.totals.min_price_per_mwh, record.totals.max_price_per_mwh]))


def _amount(amount: float) -> str:
    return fixed(amount, 2 if abs(amount) < 1000 else 0)
