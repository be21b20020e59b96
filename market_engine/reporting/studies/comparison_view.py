"""Rules side by side, as rows for a terminal or a page."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from statistics import fmean

from market_engine.market.day_summary import DaySummary, Totals
from market_engine.market.reserve_results import ProductTotals, RequirementTotals, highest_prices
from market_engine.market.responder import Prices
from market_engine.market.words import decimals_for, fixed, listed, number
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.day.day_view import MOST_ITEMS
from market_engine.reporting.format.layout import mean_note, paragraph, periods_per_row, table
from market_engine.reporting.studies.comparison import Comparison, NetBenefit

_PRICES = {
    "Lowest price": "min",
    "Mean price": "mean",
    "Load-weighted price": "load_weighted",
    "Highest price": "max",
}
_AMOUNTS = {
    "Load pays": "load_pays",
    "Uplift paid": "uplift_paid",
    "Make-whole": "make_whole",
    "Lost opportunity": "lost_opportunity",
    "Network shortfall": "network_shortfall",
    "Congestion rent": "congestion_rent",
    "Cost": "cost",
    "Demand value": "demand_value",
    "Welfare": "welfare",
}
_ONLY_IF_ANY = ("network_shortfall", "congestion_rent", "demand_value", "shortage_mwh")
_TOO_LARGE_FOR_CENTS = 1e7
_SMALLEST_GAP_SHOWN = 1e-5


def totals_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    """A label, and a figure for each rule. Two backtests also get the change."""
    figures = [comparison.figures(rule) for rule in comparison.rules]
    decimals = _money_decimals(each[name] for each in figures for name in _AMOUNTS.values())
    price_decimals = decimals_for(each["max_price_per_mwh"] for each in figures)
    wanted = [
        *((label, f"{which}_price_per_mwh", price_decimals) for label, which in _PRICES.items()),
        ("Demand, MWh", "demand_mwh", 1),
        ("Shortage, MWh", "shortage_mwh", 1),
        *((label, name, decimals) for label, name in _AMOUNTS.items()),
    ]
    rows = [
        _row(comparison, label, [each[name] for each in figures], places)
        for label, name, places in wanted
        if name not in _ONLY_IF_ANY or any(each[name] for each in figures)
    ]
    return [
        *rows,
        *_european_rows(comparison),
        *_reserve_rows(comparison, decimals),
        *_real_time_rows(comparison, decimals),
    ]


def _real_time_rows(comparison: Comparison, decimals: int) -> Iterator[tuple[str, ...]]:
    figures = [comparison.real_time_figures(rule) for rule in comparison.rules]
    for label, name, places in (
        ("lowest price", "min_price_per_mwh", 2),
        ("mean price", "mean_price_per_mwh", 2),
        ("highest price", "max_price_per_mwh", 2),
        ("shortage, MWh", "shortage_mwh", 1),
        ("load pays", "load_pays", decimals),
        ("uplift paid", "uplift_paid", decimals),
        ("cost", "cost", decimals),
    ):
        if comparison.real_time:
            yield _row(comparison, f"Real time: {label}", [each[name] for each in figures], places)


def _row(comparison: Comparison, label: str, values: Sequence[float | None], places: int) -> tuple[str, ...]:
    cells = (label, *("" if value is None else fixed(value, places) for value in values))
    if comparison.is_of_rules:
        return cells
    before, after = values
    return *cells, "" if before is None or after is None else signed(after - before, places)


def _european_rows(comparison: Comparison) -> Iterator[tuple[str, ...]]:
    """Rows for the european rule. Welfare given up is shown apart, since bids at the cap dwarf it."""
    if "european" in comparison.pricing_rules:
        totals = [comparison.totals[rule] for rule in comparison.rules]
        most = max(each.welfare for each in totals)
        if comparison.is_of_rules:
            yield _row(comparison, "Welfare given up", [most - each.welfare for each in totals], 2)
        counts = [
            each.paradoxically_rejected if rule == "european" else None
            for rule, each in zip(comparison.pricing_rules, totals, strict=True)
        ]
        yield _row(comparison, "Paradoxically rejected", counts, 0)


def _reserve_rows(comparison: Comparison, decimals: int) -> Iterator[tuple[str, ...]]:
    for name in dict.fromkeys(chain(*comparison.products.values())):
        products = [own.get(name, ProductTotals()) for own in comparison.products.values()]
        yield _row(
            comparison, f"{name}: mean price", [each.mean_price_per_mwh or 0.0 for each in products], 2
        )
        yield _row(comparison, f"{name}: paid", [each.paid for each in products], decimals)
    for name in dict.fromkeys(chain(*comparison.requirements.values())):
        short_mwh = [
            own.get(name, RequirementTotals()).shortfall_mwh for own in comparison.requirements.values()
        ]
        if any(short_mwh):
            yield _row(comparison, f"{name}: short, MWh", short_mwh, 1)


def standing_rows(standings: Sequence[NetBenefit]) -> list[tuple[str, ...]]:
    places = _money_decimals(amount for s in standings for amount in (s.net_benefit, *s.gains.values()))
    return [
        (s.participant, fixed(s.net_benefit, places), *(signed(gain, places) for gain in s.gains.values()))
        for s in standings
    ]


def remarks(comparison: Comparison) -> list[str]:
    totals = comparison.totals.values()
    said = [f"Prices are in {comparison.currency}/MWh, and amounts in {comparison.currency}."]
    if not any(each.demand_value for each in totals):
        said.append("Fixed load states no value, so welfare is minus the cost.")
    if any(each.status != "optimal" or each.curve_error_per_mwh or _has_gap(each) for each in totals):
        said.append(proof_text(list(totals)))
    if comparison.real_time:
        said.append("What load pays, the uplift paid and net benefits cover both settlements.")
    if estimated := max((each.estimated_periods for each in comparison.real_time.values()), default=0):
        said.append(
            f"Actuals were missing in {estimated:,} of the intervals, where the last errors were repeated."
        )
    said += _within_gaps_texts(comparison)
    if "european" in comparison.pricing_rules:
        said.append("The european rule has a schedule of its own, and pays no uplift.")
    if "convex" in comparison.pricing_rules:
        said.append("The convex rule ignores the offers: its prices rest on the market's convex_cost.")
    return said


def _within_gaps_texts(comparison: Comparison) -> Iterator[str]:
    first, *others = comparison.rules
    for rule in others:
        if names := comparison.within_gaps(rule):
            what = listed([name.replace("_", " ").replace("load pays", "what load pays") for name in names])
            yield (
                f"Between {first} and {rule}, the difference in {what} is within the schedules' gaps of about"
                f" {fixed(comparison.gap_amount(first, rule), 0)}, so better schedules might change it."
            )


def proof_text(totals: Sequence[Totals]) -> str:
    """How far the figures can be trusted."""
    text = "Prices and schedules are proved optimal."
    if any(each.price_gap == math.inf for each in totals):
        text = "No gap is claimed for the prices or the schedule."
    elif any(each.status != "optimal" or _has_gap(each) for each in totals):
        price_gap, schedule_gap = max(t.price_gap for t in totals), max(t.schedule_gap for t in totals)
        text = f"Prices are within a gap of {price_gap:.1g}" if price_gap else "Prices are proved exact"
        text += f", and each schedule is within {schedule_gap:.3%} of the least cost."
    if error := max(each.curve_error_per_mwh for each in totals):
        text += f" Curved costs are priced in steps, each within {number(error, 4)} per MWh of its curve."
    return text


def _has_gap(totals: Totals) -> bool:
    return totals.schedule_gap >= _SMALLEST_GAP_SHOWN


def comparison_lines(comparison: Comparison, *, everything: bool) -> list[str]:
    columns = comparison.rules if comparison.is_of_rules else (*comparison.rules, "Change")
    lines = [
        *table(["", *columns], totals_rows(comparison)),
        *paragraph(" ".join(remarks(comparison))),
    ]
    first, *others = comparison.rules
    if not others:
        return lines
    standings = comparison.standings()
    shown = standings if everything else standings[:MOST_ITEMS]
    under = "under" if comparison.is_of_rules else "in"
    headers = ["Participant", f"Net benefit\n{under} {first}", *(f"Gain {under}\n{rule}" for rule in others)]
    lines += [
        "",
        f"Who gains or loses against {first}, uplift included",
        *table(headers, standing_rows(shown)),
    ]
    if len(shown) < len(standings):
        lines.append(f"The {len(shown)} most affected of {len(standings):,}; --all lists every one.")
    return lines


def price_lines(summaries: Mapping[str, DaySummary], context: DayContext, *, everything: bool) -> list[str]:
    """A row for each period, or for each hour where there are too many."""
    first = next(iter(summaries.values()))
    periods, buses = first.calendar.periods, len(first.prices.electricity)
    size = periods_per_row(periods, first.calendar.period_minutes, everything)
    lines = [
        f"Energy prices in {context.price_unit}" + (f", the mean of {buses:,} buses" if buses > 1 else "")
    ]
    lines += _price_table(
        {rule: mean_over_buses(each.prices) for rule, each in summaries.items()}, context, size
    )
    if any(any(each.prices.reserve) for each in summaries.values()):
        lines += ["", f"Reserve prices in {context.price_unit}"]
        lines += _price_table({rule: each.prices.reserve for rule, each in summaries.items()}, context, size)
    for product in first.prices.products:
        highest = {rule: highest_prices(each.price_zones, product) for rule, each in summaries.items()}
        if any(map(any, highest.values())):
            zonal = any(
                sum(zone.product == product for zone in each.price_zones) > 1 for each in summaries.values()
            )
            where = ", at the dearest bus" if zonal else ""
            lines += ["", *paragraph(f"Prices of {product} in {context.price_unit}{where}")]
            lines += _price_table(highest, context, size)
    if first.budgets:
        rows = (
            (name, *(fixed(each.budgets[name].price) for each in summaries.values()))
            for name in first.budgets
        )
        lines += ["", *table(["Price of the budget", *summaries], rows)]
    return lines + mean_note(size)


def _price_table(prices: Mapping[str, Sequence[float]], context: DayContext, size: int) -> list[str]:
    starts = range(0, len(context.period_starts), size)
    places = decimals_for(price for series in prices.values() for price in series)
    rows = (
        (
            t + 1,
            context.clock_time(t),
            *(fixed(fmean(each[t : t + size]), places) for each in prices.values()),
        )
        for t in starts
    )
    return table(["Period", "Time", *prices], rows)


def mean_over_buses(prices: Prices) -> list[float]:
    return [fmean(by_bus) for by_bus in zip(*prices.electricity.values(), strict=True)]


def _money_decimals(amounts: Iterable[float]) -> int:
    return 2 if max(map(abs, amounts), default=0) < _TOO_LARGE_FOR_CENTS else 0


def signed(amount: float, places: int) -> str:
    return ("+" if round(amount, places) > 0 else "") + fixed(amount, places)
