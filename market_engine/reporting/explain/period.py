"""Why a period's price is what it is."""

from typing import Any

from market_engine.market.result import Imbalance
from market_engine.market.series import by_period
from market_engine.reporting.explain.causes import PriceCauses
from market_engine.reporting.explain.cleared_day import ClearedDay, same_price
from market_engine.reporting.explain.congestion import congestion_parts
from market_engine.reporting.explain.reserves import explained_prices, product_parts
from market_engine.reporting.explain.section import Section, Table
from market_engine.reporting.explain.words import mw_text, price_text, sentences

RULE_NOTES = {
    "ip": (
        "Under the ip rule each unit is held on or off as scheduled, "
        "so no start or no-load cost enters a price."
    ),
    "dispatchable": "Under the dispatchable rule a unit may be partly on, at that part of its fixed costs.",
}


def explain_period(day: ClearedDay, t: int, bus: str | None = None, *, everything: bool = False) -> Section:
    causes = PriceCauses(day)
    energy = causes.of_energy(t)
    reserve = causes.of_reserve(t, energy)
    parts: list[str | Table] = [
        sentences(_headline(day, t), RULE_NOTES.get(day.result.rule, "")),
        *(setter.text for setter in energy),
        *(imbalance_text(day, item) for item in day.result.imbalances if item.period == t + 1),
        sentences(_reserve_headline(day, t), *(setter.text for setter in reserve if setter not in energy)),
        _range_text(day, t),
        curve_text(day),
    ]
    product_prices = explained_prices(day, causes, t, bus, everything)
    parts += product_parts(day, t, product_prices)
    if day.case.lines:
        parts += congestion_parts(day, t, bus, everything)
    low, high = day.result.price_ranges[t] if day.result.price_ranges else (None, None)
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
    return Section(f"The price in {day.context.period_name(t)}", parts, facts)


def imbalance_text(day: ClearedDay, item: Imbalance) -> str:
    at_bus = f" at bus {item.place}" if day.case.lines else ""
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
    return (
        f"Curved costs are priced through steps, "
        f"each within {price_text(error)} per MWh of the curve's slope."
    )


def _headline(day: ClearedDay, t: int) -> str:
    prices = [prices[t] for prices in day.result.prices.energy.values()]
    unit, demand = day.context.price_unit, mw_text(day.result.demand_mw[t])
    if same_price(min(prices), max(prices)):
        return f"The price is {price_text(prices[0])} {unit}, for demand of {demand}."
    return (
        f"Prices run from {price_text(min(prices))} to {price_text(max(prices))} {unit}, "
        f"for demand of {demand}."
    )


def _reserve_headline(day: ClearedDay, t: int) -> str:
    required_mw, price = by_period(day.case.reserve_mw, day.case.periods)[t], day.result.prices.reserve[t]
    if not required_mw:
        return ""
    if price > 0:
        return f"The {mw_text(required_mw)} of reserve is priced at {price_text(price)}."
    return (
        f"The {mw_text(required_mw)} of reserve is priced at zero: "
        f"units that choose to run have that to spare."
    )


def _range_text(day: ClearedDay, t: int) -> str:
    if not day.result.price_ranges:
        return ""
    (low, high), price = day.result.price_ranges[t], day.mean_price(t)
    if same_price(low, high, 1e-5):
        return f"No other {'mean ' if day.case.lines else ''}price is equally right."
    if same_price(price, low, 1e-5):
        choice = "The lowest is published: the cost of the last MW served."
    elif same_price(low, day.case.lowest_price) and day.nothing_runs(t):
        choice = "That runs down to the floor and nothing runs, so the point nearest zero is published."
    elif same_price(low, day.case.lowest_price):
        choice = "That runs down to the floor, so the point nearest the dearest step dispatched is published."
    else:
        linked = "periods or buses" if day.case.lines else "periods"
        choice = f"Linked {linked} could trade price among them, so it is spread evenly."
    return (
        f"Any price from {price_text(low)} to {price_text(high)} is equally right, "
        f"since it can reach the same dual value. {choice}"
    )
