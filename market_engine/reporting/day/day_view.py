"""One cleared day, laid out for a terminal."""

import math
from collections.abc import Sequence
from statistics import fmean

from market_engine.market.interfaces import InterfaceResult
from market_engine.market.order_results import forgone_surpluses
from market_engine.market.result import LineResult, Result, UnitResult, by_limit
from market_engine.market.words import counted, decimals_for, fixed, money, number
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.day.reserves_view import product_lines
from market_engine.reporting.format.chart import bars
from market_engine.reporting.format.layout import (
    MOST_PERIODS,
    PAGE_WIDTH,
    cut_note,
    facts,
    mean_note,
    paragraph,
    periods_per_row,
    spaced,
    table,
    table_of_columns,
)
from market_engine.reporting.format.text import width

MOST_ITEMS = 10
LONGEST_BAR = 30
HALF_A_CENT = 0.005


def day_lines(
    result: Result, context: DayContext, uplift_paid: float, *, everything: bool = False, ranges: bool = False
) -> list[str]:
    """Totals, prices and the largest items. `everything` lists each period, unit and line."""
    most = None if everything else MOST_ITEMS
    return spaced(
        paragraph(context.title),
        facts(_totals(result, uplift_paid, context.currency)),
        price_lines(result, context, everything=everything),
        _ranges(result, context, most) if ranges else [],
        carrier_lines(result, context, most),
        budget_lines(result, context),
        product_lines(result, context, everything=everything),
        _imbalances(result, context, most),
        limit_lines(result, context, most),
        _flow_lines(result, context) if everything else [],
        rejected_lines(result, context, most),
        unit_lines(result, context, most),
    )


def price_lines(result: Result, context: DayContext, *, everything: bool = False) -> list[str]:
    """A row and a bar for each period, or for each hour where there are too many."""
    size = periods_per_row(result.periods, result.period_minutes, everything)
    firsts = range(0, result.periods, size)

    def means(series: Sequence[float]) -> list[float]:
        return [fmean(series[t : t + size]) for t in firsts]

    by_period = list(zip(*result.prices.electricity.values(), strict=True))
    highest = means([max(prices) for prices in by_period])
    figures = {"Price": highest}
    if len(result.prices.electricity) > 1:
        figures = {"Lowest bus": means([min(prices) for prices in by_period]), "Highest bus": highest}
    if any(result.prices.reserve):
        figures["Reserve"] = means(result.prices.reserve)
    decimals = decimals_for(highest)
    lines = table_of_columns(
        {
            "Period": [t + 1 for t in firsts],
            "Time": [context.clock_time(t) for t in firsts],
            "Demand\nMW": [fixed(mw, 1) for mw in means(result.demand_mw)],
            **{
                f"{name}\n{context.price_unit}": [fixed(price, decimals) for price in prices]
                for name, prices in figures.items()
            },
        }
    )
    room = min(LONGEST_BAR, PAGE_WIDTH - 2 - max(map(width, lines)))
    if len(firsts) > 1 and room > 0:
        rows = zip(lines[-len(firsts) :], bars(highest, room), strict=True)
        lines[-len(firsts) :] = [f"{row}  {bar}".rstrip() for row, bar in rows]
    return lines + mean_note(size)


def carrier_lines(result: Result, context: DayContext, most: int | None) -> list[str]:
    """The day's prices at each bus that carries something other than electricity."""
    if not (buses := list(result.prices.carriers)[:most]):
        return []
    columns: dict[str, Sequence[object]] = {
        "Bus": buses,
        "Carries": [result.prices.carriers[b] for b in buses],
    }
    for name, pick in (("Lowest", min), ("Mean", fmean), ("Highest", max)):
        columns[f"{name}\n{context.price_unit}"] = [fixed(pick(result.prices.energy[bus])) for bus in buses]
    return table_of_columns(columns) + cut_note(len(buses), len(result.prices.carriers), "such buses")


def budget_lines(result: Result, context: DayContext) -> list[str]:
    if not (budgets := result.budgets.values()):
        return []
    return table_of_columns(
        {
            "Budget": list(result.budgets),
            f"Price\n{context.currency}".strip(): [fixed(own.price) for own in budgets],
            "Limit": [fixed(own.limit, 1) for own in budgets],
            "Used": [None if own.used is None else fixed(own.used, 1) for own in budgets],
            f"Rent\n{context.currency}".strip(): [
                None if own.used is None else fixed(own.rent) for own in budgets
            ],
        }
    )


def _totals(result: Result, uplift_paid: float, currency: str) -> list[tuple[str, str]]:
    iterations = counted(result.iterations[-1].number if result.iterations else 0, "iteration")
    iterations = counted(result.rounds, "round") if result.rounds else iterations
    is_proved = result.price_gap < math.inf
    gap = f"gap {result.price_gap:.1g}" if is_proved else "no gap claimed"
    pairs = [
        ("Status", result.status),
        ("Prices", f"rule {result.rule}, method {result.method}, {iterations}, {gap}"),
        ("Dual value", money(result.dual_value, currency)),
    ]
    if result.curve_error_per_mwh:
        error = number(result.curve_error_per_mwh, 4)
        pairs.append(("Curved costs", f"priced through steps, each within {error} per MWh of its curve"))
    if result.cost is None:
        return pairs
    gap = f"gap {result.schedule_gap or 0:z.3%}" if is_proved else gap
    pairs.append(("Cost", f"{money(result.cost, currency)}, {gap}"))
    if result.demand_value:
        pairs.append(("Demand value", money(result.demand_value, currency)))
    network = f", of which the network's {fixed(result.network_shortfall)}" if _has_network(result) else ""
    pairs.append(("Uplift", money(result.uplift, currency) + network))
    pairs.append(("Make-whole", money(result.make_whole, currency)))
    why = "" if result.pays_uplift else ", as this rule pays none"
    pairs.append(("Uplift paid", money(uplift_paid, currency) + why))
    if _has_network(result):
        pairs.append(("Congestion rent", money(result.congestion_rent, currency)))
    return pairs


def _imbalances(result: Result, context: DayContext, most: int | None) -> list[str]:
    largest = sorted(result.imbalances, key=lambda item: -item.mw)[:most]
    lines = []
    for item in sorted(largest, key=lambda item: item.period):
        where = {"overload": "on line", "shortage": "at bus", "surplus": "at bus"}.get(item.kind)
        place = f" {where} {item.place}" if where and _has_network(result) else ""
        if item.kind == "reserve_shortfall" and result.prices.products:
            place = f" in requirement {item.place}"
        what = f"{item.kind.replace('_', ' ').capitalize()} of {number(item.mw, 3)} MW{place}"
        lines += paragraph(f"{what} in {context.period_name(item.period - 1)}: {item.cause}", "! ")
    return lines + cut_note(len(largest), len(result.imbalances), "imbalances")


def _has_network(result: Result) -> bool:
    return len(result.prices.energy) > 1


def _ranges(result: Result, context: DayContext, most: int | None) -> list[str]:
    """A table of the prices that are not unique, or that lie outside their range."""
    if result.bus_price_ranges is None:
        return []
    found = [
        (bus, period, figures)
        for bus, period, low, high in result.bus_price_ranges
        if max(figures := (result.prices.energy[bus][period - 1], low, high)) - min(figures) >= HALF_A_CENT
    ]
    if not found:
        return ["No price has another that is equally right."]
    most = most if most is None or _has_network(result) else MOST_PERIODS
    widest = sorted(found, key=lambda one: min(one[2]) - max(one[2]))[:most]
    widest.sort(key=lambda one: (one[1], one[0]))
    columns: dict[str, Sequence[object]] = {
        "Period": [period for _, period, _ in widest],
        "Time": [context.clock_time(period - 1) for _, period, _ in widest],
        "Bus": [bus if _has_network(result) else None for bus, _, _ in widest],
    }
    for k, name in enumerate(("Price", "Lowest right", "Highest right")):
        columns[f"{name}\n{context.price_unit}"] = [fixed(figures[k]) for _, _, figures in widest]
    lines = table_of_columns(columns) + cut_note(len(widest), len(found), "ranges")
    if len(found) < len(result.prices.energy) * result.periods:
        lines.append("Each other price is the only right one, to the cent.")
    return lines


def limit_lines(result: Result, context: DayContext, most: int | None) -> list[str]:
    """The flow limits that have a price, each with the outage after which it holds."""
    if not (groups := by_limit(result.constraints)):
        return ["No line's limit affects a price."] if _has_network(result) else []
    keys = sorted(groups, key=lambda key: (-sum(abs(one.price_per_mwh) for one in groups[key]), key))[:most]
    dearest = [max(groups[key], key=lambda one: abs(one.price_per_mwh)) for key in keys]
    columns: dict[str, Sequence[object]] = {
        "Line, link or\ninterface" if result.interfaces else "Line or link": [one.line for one in dearest],
        "After the\nloss of": [one.outage for one in dearest],
        "Periods\npriced": [len({one.period for one in groups[key]}) for key in keys],
        f"Highest price\n{context.price_unit}": [fixed(abs(one.price_per_mwh)) for one in dearest],
        "In\nperiod": [one.period for one in dearest],
        "Limit\nMW": [fixed(one.limit_mw, 1) for one in dearest],
        "Flow\nMW": [None if one.flow_mw is None else fixed(one.flow_mw, 1) for one in dearest],
    }
    return table_of_columns(columns) + cut_note(len(keys), len(groups), "binding limits")


def _flow_lines(result: Result, context: DayContext) -> list[str]:
    flows: list[tuple[str, LineResult | InterfaceResult]] = [
        *result.lines.items(),
        *result.interfaces.items(),
    ]
    lines = sorted(flows, key=lambda item: (-sum(map(abs, item[1].price_per_mwh)), item[0]))
    return table_of_columns(
        {
            "Line or interface" if result.interfaces else "Line": [name for name, _ in lines],
            "Periods\npriced": [sum(map(bool, line.price_per_mwh)) for _, line in lines],
            f"Highest price\n{context.price_unit}": [
                fixed(max(map(abs, ln.price_per_mwh))) for _, ln in lines
            ],
            "Peak flow\nMW": [fixed(max(map(abs, ln.flow_mw)), 1) if ln.flow_mw else None for _, ln in lines],
        }
    )


def rejected_lines(result: Result, context: DayContext, most: int | None) -> list[str]:
    if not (forgone := forgone_surpluses(result)):
        return ["No order is paradoxically rejected."] if result.rule == "european" and result.units else []
    units = [result.units[name] for name in forgone][:most]
    columns: dict[str, Sequence[object]] = {
        "Paradoxically\nrejected order": [unit.name for unit in units],
        "Participant": [unit.participant for unit in units],
        "Side": ["buy" if unit.is_buyer else "sell" for unit in units],
        "Bus": [unit.bus if _has_network(result) else None for unit in units],
        "Energy\nMWh": [fixed(abs(sum(u.best.output_mw)) * result.period_minutes / 60, 1) for u in units],
        f"Would have\ngained {context.currency}".strip(): [fixed(forgone[unit.name]) for unit in units],
    }
    return table_of_columns(columns) + cut_note(len(units), len(forgone), "such orders")


def unit_lines(result: Result, context: DayContext, most: int | None) -> list[str]:
    def size(unit: UnitResult) -> tuple[float, float, str]:
        uplift = round(unit.uplift_owed, 2)
        return -uplift, -round(sum(map(abs, unit.output_mw)), 6), unit.name

    if not result.units:
        return []
    units = sorted(result.units.values(), key=size)[:most]
    amounts = [
        f"{title}\n{context.currency}".strip() for title in ("Profit", "Lost\nopportunity", "Make-\nwhole")
    ]
    rows = [
        (
            unit.name,
            sum(unit.on) if unit.kind == "thermal" else None,
            fixed(sum(unit.output_mw) * result.period_minutes / 60, 1),
            *map(fixed, (unit.profit, unit.lost_opportunity, unit.make_whole)),
        )
        for unit in units
    ]
    lines = table(["Unit", "Periods\non", "Energy\nMWh", *amounts], rows)
    return lines + cut_note(len(units), len(result.units), "units, by uplift and then energy")
