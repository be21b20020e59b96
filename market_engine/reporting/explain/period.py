"""Why a period's price is what it is."""

from collections.abc import Sequence
from typing import Any

from market_engine.market.kinds.explainers.plans import same_price
from market_engine.market.result import Imbalance
from market_engine.market.series import by_period
from market_engine.market.words import listed, mw_text, price_text, sentences
from market_engine.reporting.explain.causes import PriceCauses
from market_engine.reporting.explain.cleared_day import ClearedDay, Setter
from market_engine.reporting.explain.congestion import congestion_parts, open_ranges
from market_engine.reporting.explain.reserves import explained_prices, product_parts
from market_engine.reporting.explain.section import ExplanationSection, Part

MOST_SETTERS = 3
MOST_IMBALANCES = 12
RULE_NOTES = {
    "ip": (
        "Under the ip rule each unit is held on or off as scheduled, "
        "so no start or no-load cost enters a price."
    ),
    "european": (
        "Under the european rule each block and complex order is held as accepted or rejected, "
        "and no accepted one may lose money."
    ),
    "dispatchable": "Under the dispatchable rule a unit may be partly on, at that part of its fixed costs.",
}


def explain_period(
    day: ClearedDay, t: int, bus: str | None = None, *, everything: bool = False
) -> ExplanationSection:
    causes = PriceCauses(day)
    energy = causes.of_energy(t)
    reserve = causes.of_reserve(t, energy)
    parts: list[Part] = [
        headline(day, t),
        *_setter_texts(day, energy, bus, everything),
        *imbalance_texts(day, [item for item in day.result.imbalances if item.period == t + 1], everything),
        sentences(_reserve_headline(day, t), *(setter.text for setter in reserve if setter not in energy)),
        _range_text(day, t),
        curve_text(day),
    ]
    product_prices = explained_prices(day, causes, t, bus, everything)
    parts += product_parts(day, t, product_prices)
    if day.offered_case.has_network:
        parts += congestion_parts(day, t, bus, everything)
    low, high = _range(day, t, bus)
    facts: dict[str, Any] = {
        "period": t + 1,
        "price_per_mwh": day.result.prices.energy[bus][t] if bus else day.mean_price(t),
        "reserve_price_per_mwh": day.result.prices.reserve[t],
        "product_prices": [
            {"product": each.product, "bus": at, "price_per_mwh": each.price_per_mwh}
            for each in product_prices
            for at in ([bus] if bus else each.buses)
        ],
        "lowest_price_per_mwh": low,
        "highest_price_per_mwh": high,
        "set_by": [
            {"product": product, "unit": name, "how": setter.how}
            for product, setters in (
                ("energy", energy),
                ("reserve", reserve),
                *((each.product, each.setters) for each in product_prices),
            )
            for setter in setters
            for name in setter.units or (None,)
        ],
    }
    return ExplanationSection(f"The price in {day.context.period_name(t)}", parts, facts)


def _setter_texts(day: ClearedDay, setters: list[Setter], bus: str | None, everything: bool) -> list[str]:
    """Each setter's text. On a large grid, only those at the bus and at the highest and lowest price."""
    if everything or len(setters) <= MOST_SETTERS + 1:
        return [setter.text for setter in setters]
    there = [one for one in setters if any(day.units[name].result.bus == bus for name in one.units)]
    told = list(dict.fromkeys([*there, setters[0], setters[-1], *setters]))[:MOST_SETTERS]
    others = [one.units[0] if one.units else one.how for one in setters if one not in told]
    rest = f"At other buses, {listed(others)} set prices too; --all tells each."
    return [*(setter.text for setter in setters if setter in told), rest]


def _range(day: ClearedDay, t: int, bus: str | None) -> tuple[float | None, float | None]:
    """The lowest and highest right price at the bus, or else of the mean."""
    if not (bus and day.case.is_nodal):
        return day.result.price_ranges.system[t] if day.result.price_ranges else (None, None)
    ranges = open_ranges(day, t)
    return (None, None) if ranges is None else ranges.get(bus, (day.result.prices.energy[bus][t],) * 2)


def imbalance_texts(day: ClearedDay, every: Sequence[Imbalance], everything: bool) -> list[str]:
    largest = sorted(every, key=lambda item: -item.mw)[: None if everything else MOST_IMBALANCES]
    texts = [_imbalance_text(day, item) for item in sorted(largest, key=lambda item: item.period)]
    rest = f"Those are the largest of {len(every):,}; --all lists every one."
    return [*texts, rest] if len(largest) < len(every) else texts


def _imbalance_text(day: ClearedDay, item: Imbalance) -> str:
    at_bus = f" at bus {item.place}" if day.case.is_nodal else ""
    of_requirement = f" in requirement {item.place}" if day.case.products else ""
    what = {
        "shortage": f"a shortage of {mw_text(item.mw)}{at_bus}",
        "surplus": f"a surplus of {mw_text(item.mw)}{at_bus}",
        "reserve_shortfall": f"a reserve shortfall of {mw_text(item.mw)}{of_requirement}",
        "overload": f"an overload of {mw_text(item.mw)} on line {item.place}",
    }[item.kind]
    return f"In {day.context.period_name(item.period - 1)} there is {what}. Cause: {item.cause.rstrip('.')}."


def curve_text(day: ClearedDay) -> str:
    if not (error := day.result.curve_error_per_mwh):
        return ""
    within = f"each within {price_text(error)} per MWh of the curve's slope"
    return f"Curved costs are priced through steps, {within}."


def headline(day: ClearedDay, t: int) -> str:
    low, high = float(day.prices[day.is_electric, t].min()), float(day.prices[day.is_electric, t].max())
    text = f"Prices run from {price_text(low)} to {price_text(high)}"
    if same_price(low, high):
        text = f"The price is {price_text(low)}"
    text += f" {day.context.price_unit}, for demand of {mw_text(day.result.demand_mw[t])}."
    return sentences(text, RULE_NOTES.get(day.result.rule, ""), budgets_text(day))


def budgets_text(day: ClearedDay) -> str:
    priced = [f"{name} at {price_text(own.price)}" for name, own in day.result.budgets.items() if own.price]
    return f"Units pay for what they use of a budget: {listed(priced)}." if priced else ""


def _reserve_headline(day: ClearedDay, t: int) -> str:
    required_mw, price = by_period(day.case.reserve_mw, day.case.periods)[t], day.result.prices.reserve[t]
    at = price_text(price) if price > 0 else "zero: units that choose to run have that to spare"
    return f"The {mw_text(required_mw)} of reserve is priced at {at}." if required_mw else ""


def _range_text(day: ClearedDay, t: int) -> str:
    if not day.result.price_ranges:
        return "This day was stored without the prices' ranges; --ranges works them out."
    (low, high), price = day.result.price_ranges.system[t], day.mean_price(t)
    if not (low <= price <= high or same_price(price, low, 1e-5) or same_price(price, high, 1e-5)):
        right = (
            price_text(low)
            if same_price(low, high, 1e-5)
            else f"from {price_text(low)} to {price_text(high)}"
        )
        price_noun = "mean price" if day.case.is_nodal else "price"
        return f"It was not published exact: the right {price_noun} is {right}."
    if same_price(low, high, 1e-5):
        return f"No other {'mean ' if day.case.is_nodal else ''}price is equally right."
    if same_price(price, low, 1e-5):
        choice = "The lowest is published: the cost of the last MW served."
    elif same_price(low, day.case.lowest_price) and day.nothing_runs(t):
        choice = "That runs down to the floor and nothing runs, so the point nearest zero is published."
    elif same_price(low, day.case.lowest_price):
        choice = "That runs down to the floor, so the point nearest the dearest step dispatched is published."
    else:
        linked = "periods or buses" if day.case.is_nodal else "periods"
        choice = f"Linked {linked} could trade price among them, so it is spread evenly."
    return (
        f"Any price from {price_text(low)} to {price_text(high)} is equally right, "
        f"since it can reach the same dual value. {choice}"
    )
