"""Each reserve product's price: the requirements that it serves, and who is at the margin."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from market_engine.checker.prices import shortage_steps
from market_engine.market.kinds.explainers.plans import same_price
from market_engine.market.reserve_results import price_zones, product_totals
from market_engine.market.reserves import ReserveRequirement
from market_engine.market.words import fixed, listed, mw_text, price_text, sentences
from market_engine.reporting.explain.causes import PriceCauses
from market_engine.reporting.explain.cleared_day import ClearedDay, Setter
from market_engine.reporting.explain.section import (
    ExplanationColumn,
    ExplanationSection,
    ExplanationTable,
    Part,
)

MOST_PRICES = 12


class ProductPrice(NamedTuple):
    """A product's price in one period, at the buses where it serves the same priced `requirements`."""

    product: str
    buses: Sequence[str]
    price_per_mwh: float
    requirements: Sequence[ReserveRequirement]
    setters: Sequence[Setter] = ()


def explained_prices(
    day: ClearedDay, causes: PriceCauses, t: int, bus: str | None, everything: bool
) -> list[ProductPrice]:
    """A period's product prices, at `bus` if given. Unless `everything`, only the dearest get setters."""
    every = list(_product_prices(day, t))
    prices = [each for each in every if bus is None or bus in each.buses]
    told = sorted(prices, key=lambda each: -each.price_per_mwh)[: None if everything else MOST_PRICES]
    return [_with_setters(day, causes, t, each, every) if each in told else each for each in prices]


def product_parts(day: ClearedDay, t: int, prices: Sequence[ProductPrice]) -> list[Part]:
    if not prices:
        return []
    told = [each for each in prices if each.setters]
    parts: list[Part] = [sentences(_headline(day, t, each), *(s.text for s in each.setters)) for each in told]
    if len(told) < len(prices):
        parts.append(f"Those are the dearest of {len(prices):,} reserve prices; --all explains every one.")
    return [*parts, _requirements_table(day, t)]


def reserve_sections(day: ClearedDay) -> list[ExplanationSection]:
    """For a whole day: what each product cost, and what set its highest price."""
    zones, causes = price_zones(day.result), PriceCauses(day)
    parts = []
    for product, totals in product_totals(zones, day.case.period_h).items():
        price, t, bus = max(
            (
                (price, t, zone.buses[0])
                for zone in zones
                if zone.product == product
                for t, price in enumerate(zone.price_per_mwh)
            ),
            key=lambda found: found[0],
        )
        paid = f"{product} is paid {fixed(totals.paid)} for {fixed(totals.award_mwh, 1)} MWh."
        if not price:
            parts.append(f"{paid} Its price is zero all day.")
            continue
        prices = list(_product_prices(day, t))
        dearest = next(each for each in prices if each.product == product and bus in each.buses)
        dearest = _with_setters(day, causes, t, dearest, prices)
        when = f"It is dearest in {day.context.period_name(t)}."
        parts.append(sentences(paid, when, _headline(day, t, dearest), *(s.text for s in dearest.setters)))
    return [ExplanationSection("What set the reserve prices", parts)] if parts else []


def _product_prices(day: ClearedDay, t: int) -> Iterator[ProductPrice]:
    priced = [each for each in day.case.requirements if day.result.requirement_prices[each.name][t] > 0]
    for product, by_bus in day.result.prices.products.items():
        served = [requirement for requirement in priced if product in requirement.products]
        zones: defaultdict[tuple[bool, ...], list[str]] = defaultdict(list)
        for bus in by_bus:
            zones[tuple(requirement.covers(bus) for requirement in served)].append(bus)
        for buses in zones.values():
            own = [requirement for requirement in served if requirement.covers(buses[0])]
            yield ProductPrice(product, buses, by_bus[buses[0]][t], own)


def _with_setters(
    day: ClearedDay, causes: PriceCauses, t: int, price: ProductPrice, others: Sequence[ProductPrice]
) -> ProductPrice:
    if not price.requirements:
        return price._replace(
            setters=[Setter((), "no requirement binds", "No requirement that it serves binds.")]
        )
    setters = [setter for each in price.requirements if (setter := _shortage(day, t, each))]
    if len(setters) < len(price.requirements):
        setters += causes.of_product(t, price.product, price.buses) or [_unmatched(day, t, price, others)]
    return price._replace(setters=setters)


def _shortage(day: ClearedDay, t: int, requirement: ReserveRequirement) -> Setter | None:
    price = day.result.requirement_prices[requirement.name][t]
    steps, from_mw = shortage_steps(requirement, day.case), 0.0
    for number, (width_mw, prices) in enumerate(steps):
        if same_price(price, prices[t]):
            if number == len(requirement.shortage):
                step = "the last resort for going without"
            elif math.isinf(width_mw):
                step = "its shortage price" + (f" beyond {mw_text(from_mw)} short" if from_mw else "")
            else:
                step = f"its shortage price for up to {mw_text(from_mw + width_mw)} short"
            text = (
                f"Scarcity sets the price of requirement {requirement.name}: {price_text(price)} is {step}."
            )
            return Setter((), "scarcity", text)
        from_mw += width_mw
    return None


def _unmatched(day: ClearedDay, t: int, price: ProductPrice, others: Sequence[ProductPrice]) -> Setter:
    """The reason for a price at which none of the product's own offers is at the margin."""
    if day.result.method == "subgradient":
        return Setter(
            (), "subgradient", "No offer sets it exactly: it is where the subgradient method stood."
        )
    if len(price.requirements) > 1 or any(
        each is not price and price.requirements[0] in each.requirements for each in others
    ):
        text = (
            "None of its offers here is at the margin: it is worth the other reserve that it stands in for."
        )
        return Setter((), "other reserve", text)
    text = (
        "No offer has this price, and no one tie was found that gives it. It is the price at which"
        " the requirement is just met, given the prices that are linked to it."
    )
    return Setter((), "no single offer", text)


def _headline(day: ClearedDay, t: int, price: ProductPrice) -> str:
    everywhere = len(price.buses) == len(day.result.prices.energy)
    where = "" if everywhere else f" at bus {listed(price.buses, most=4)}"
    parts = [
        f"{price_text(day.result.requirement_prices[each.name][t])} for requirement {each.name}"
        for each in price.requirements
    ]
    made_of = f": {listed(parts, len(parts))}" if parts[1:] else ""
    if len(parts) == 1:
        made_of = f", for requirement {price.requirements[0].name}"
    return f"The price of {price.product}{where} is {price_text(price.price_per_mwh)}{made_of}."


def _requirements_table(day: ClearedDay, t: int) -> ExplanationTable:
    def column(field: str, header: str) -> ExplanationColumn:
        return ExplanationColumn(field, header, [getattr(each, field)[t] for each in day.requirements], fixed)

    return ExplanationTable(
        "requirements",
        (
            ExplanationColumn("requirement", "Requirement", [each.name for each in day.requirements]),
            column("required_mw", "Required\nMW"),
            column("held_mw", "Held\nMW"),
            column("shortfall_mw", "Short\nMW"),
            column("price_per_mwh", f"Price\n{day.context.price_unit}"),
        ),
    )
