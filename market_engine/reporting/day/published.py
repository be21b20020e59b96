"""A day as the public or one participant may see it: as data, and for a terminal."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from market_engine.market.ledger import KINDS
from market_engine.market.publication import PublishedDay
from market_engine.market.result import constraints_to_dicts, prices_to_dict
from market_engine.market.result_json import listed_tables, units_and_bids
from market_engine.market.result_tables import TABLES
from market_engine.market.series import Series, by_period
from market_engine.market.words import cents, fixed, money
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.day.day_view import (
    MOST_ITEMS,
    budget_lines,
    carrier_lines,
    limit_lines,
    price_lines,
    rejected_lines,
    unit_lines,
)
from market_engine.reporting.day.reserves_view import product_lines
from market_engine.reporting.format.layout import facts, paragraph, spaced, table


class OwnLoad(NamedTuple):
    """One of the viewer's loads. What was shed is demanded but not served."""

    participant: str
    bus: str
    demand_mw: Series
    served_mw: Series
    unserved_mw: Series


Rows = tuple[tuple[str, ...], Iterator[tuple[Any, ...]]]
"""A header, and the rows under it."""


def published_context(day: PublishedDay) -> DayContext:
    version = f", version {day.version} of {day.current_version}" if day.current_version > 1 else ""
    viewer = f", for {day.participant}" if day.participant else ""
    return DayContext.of_day(day.settings, day.calendar, version + viewer)


def prices_document(day: PublishedDay) -> dict[str, Any]:
    """The public figures. Its keys mean what they do in the operator's `show`."""
    result = day.result
    return _head(day) | {
        "rule": result.rule,
        "prices": prices_to_dict(result.prices),
        "requirement_prices": dict(result.requirement_prices),
        "constraints": constraints_to_dicts(result.constraints),
        "demand_mw": result.demand_mw,
        "uplift": day.uplift,
        "uplift_paid": day.uplift_paid,
        **listed_tables(result),
    }


def awards_document(day: PublishedDay) -> dict[str, Any]:
    """The viewer's own schedules, loads and money."""
    return _head(day) | {
        "participant": day.participant,
        **units_and_bids(day.result),
        "paradoxically_rejected": day.result.paradoxically_rejected,
        "loads": [load._asdict() for load in loads_of(day)],
        "amounts_cents": dict(day.amounts_cents),
        "notices": [notice.text for notice in day.notices],
    }


def price_rows(day: PublishedDay) -> Rows:
    """The public prices for CSV, with a row for each period and bus."""
    prices, demand_mw, products = day.result.prices, day.result.demand_mw, day.result.prices.products
    header = (
        "day",
        "period",
        "starts_at",
        "bus",
        "price_per_mwh",
        "total_demand_mw",
        "reserve_price_per_mwh",
    )

    def rows() -> Iterator[tuple[Any, ...]]:
        for t, at in enumerate(_times(day)):
            for bus, energy in prices.energy.items():
                reserves = prices.reserve[t], *(by_bus[bus][t] for by_bus in products.values())
                yield day.calendar.day, t + 1, at, bus, energy[t], demand_mw[t], *reserves

    return (*header, *(f"{product}_price_per_mwh" for product in products)), rows()


def award_rows(day: PublishedDay) -> Rows:
    """The viewer's awards for CSV: by unit, bid or load, bus and period. Purchases are negative."""
    result, times, zeros = day.result, _times(day), (0.0,) * day.result.periods
    loads = (
        load._asdict()
        | {"unit": "", "kind": "load", "reserve_mw": zeros}
        | {"is_on": (1,) * result.periods, "output_mw": [0.0 - mw for mw in load.served_mw]}
        for load in loads_of(day)
    )
    conversions = (
        own | {"kind": "converter", "is_on": result.units[own["unit"]].on, "reserve_mw": zeros}
        for own in TABLES["conversions"].objects(result)
    )
    held_mw = {(unit, product): mw for unit, _, _, product, mw in TABLES["product_awards"].items(result)}
    who = ("participant", "unit", "kind", "bus")

    def rows() -> Iterator[tuple[Any, ...]]:
        for own in (*TABLES["schedules"].objects(result), *conversions, *loads):
            # With no network, every bus has the one price.
            prices = result.prices.energy.get(own["bus"]) or next(iter(result.prices.energy.values()))
            products = (held_mw.get((own["unit"], product), zeros) for product in result.prices.products)
            others = own["reserve_mw"], *products, own.get("unserved_mw", zeros)
            series = zip(own["is_on"], own["output_mw"], prices, *others, strict=True)
            for t, figures in enumerate(series):
                yield day.calendar.day, t + 1, times[t], *(own[name] for name in who), *figures

    header = ("day", "period", "starts_at", *who, "on", "output_mw", "price_per_mwh", "reserve_mw")
    return (*header, *(f"{product}_mw" for product in result.prices.products), "unserved_mw"), rows()


def loads_of(day: PublishedDay) -> list[OwnLoad]:
    periods, found = day.result.periods, []
    for load in day.case.loads if day.case else ():
        demand_mw, unserved_mw = (
            by_period(mw, periods) for mw in (load.demand_mw, day.unserved_mw.get(load.bus, 0.0))
        )
        served_mw = tuple(mw - shed for mw, shed in zip(demand_mw, unserved_mw, strict=True))
        found.append(OwnLoad(load.participant, load.bus, demand_mw, served_mw, unserved_mw))
    return found


def amounts_of(day: PublishedDay) -> list[tuple[str, int]]:
    """The participant's money by kind, and its total."""
    kinds = [kind for kind in KINDS if kind in day.amounts_cents]
    titled = [(kind.replace("_", " ").capitalize(), day.amounts_cents[kind]) for kind in kinds]
    return [*titled, ("Total", sum(day.amounts_cents.values()))] if kinds else []


def published_lines(day: PublishedDay, *, everything: bool = False) -> list[str]:
    result, context, most = day.result, published_context(day), None if everything else MOST_ITEMS
    hours = result.period_minutes / 60
    totals = [
        ("Prices", f"rule {result.rule}"),
        ("Demand", f"{fixed(math.fsum(result.demand_mw) * hours, 1)} MWh"),
        ("Uplift", money(day.uplift, context.currency)),
        ("Uplift paid", money(day.uplift_paid, context.currency)),
    ]
    loads = [
        (load.bus, *(fixed(math.fsum(mw) * hours, 1) for mw in load[2:]), fixed(max(load.demand_mw), 1))
        for load in loads_of(day)
    ]
    amounts = [(title, cents(amount_cents)) for title, amount_cents in amounts_of(day)]
    return spaced(
        paragraph(context.title),
        facts(totals),
        price_lines(result, context, everything=everything),
        carrier_lines(result, context, most),
        budget_lines(result, context),
        product_lines(result, context, everything=everything, with_totals=False),
        limit_lines(result, context, most),
        rejected_lines(result, context, most) if result.paradoxically_rejected else [],
        unit_lines(result, context, most),
        table(("Load at", "Demand\nMWh", "Served\nMWh", "Unserved\nMWh", "Peak\nMW"), loads) if loads else [],
        table((f"Paid to {day.participant}", context.currency), amounts) if amounts else [],
        [line for notice in day.notices for line in paragraph(notice.text, "! ")],
    )


def _head(day: PublishedDay) -> dict[str, Any]:
    return {
        "market": day.settings.name,
        "day": day.calendar.day,
        "version": day.version,
        "currency": day.settings.currency,
        "periods": day.result.periods,
        "period_minutes": day.result.period_minutes,
        "starts_at": _times(day),
    }


def _times(day: PublishedDay) -> list[str]:
    return [at.isoformat() for at in published_context(day).period_starts]
