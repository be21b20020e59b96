"""Real-time prices and dispatch beside the day-ahead ones: as a document, as rows, and for a terminal."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from market_engine.market.dispatched_day import by_interval
from market_engine.market.publication import PublishedDispatch
from market_engine.market.series import Series
from market_engine.market.words import cents, counted, fixed
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.day.day_view import MOST_ITEMS
from market_engine.reporting.format.layout import (
    cut_note,
    facts,
    mean_note,
    paragraph,
    periods_per_row,
    spaced,
    table,
    table_of_columns,
)

PRICE_COLUMNS = (
    "market",
    "day",
    "period",
    "starts_at",
    "minutes",
    "bus",
    "price_per_mwh",
    "day_ahead_price_per_mwh",
)


def context_of(day: PublishedDispatch) -> DayContext:
    backtest = (
        f", backtest {day.identity['backtest']} under {day.identity['rule']}"
        if "rule" in day.identity
        else ""
    )
    return DayContext.of_day(day.settings, day.dispatch.calendar, f"{backtest}, real time")


def so_far(day: PublishedDispatch, day_ahead: Sequence[Any]) -> tuple[Any, ...]:
    """A day-ahead series for each interval that is dispatched."""
    return by_interval(day_ahead, day.dispatch.calendar.periods)[: day.dispatch.periods]


def price_pair(day: PublishedDispatch, bus: str | None = None) -> tuple[Series, Series]:
    """The day-ahead and real-time prices by interval: at a bus, or else the mean of the electric buses."""
    electric = day.day_ahead.prices.electricity
    day_ahead, real_time = (
        prices.get(bus or "")
        or tuple(
            map(fmean, zip(*([prices[b] for b in electric if b in prices] or prices.values()), strict=True))
        )
        for prices in (day.day_ahead.prices.energy, day.dispatch.prices)
    )
    return so_far(day, day_ahead), real_time


def scheduled_mw(day: PublishedDispatch, unit: str) -> Series:
    found = day.day_ahead.units.get(unit)
    return so_far(day, found.output_mw if found else (0.0,))


def unit_cents(day: PublishedDispatch, kind: str) -> Counter[str]:
    return Counter({e.unit: e.amount_cents for e in day.entries if e.unit and e.kind == kind})


def prices_document(day: PublishedDispatch) -> dict[str, Any]:
    """What anyone may see. Every series has a value for each interval that is dispatched."""
    dispatch = day.dispatch
    return {
        **day.identity,
        "currency": day.settings.currency,
        "periods": dispatch.periods,
        "periods_in_day": dispatch.calendar.periods,
        "period_minutes": dispatch.calendar.period_minutes,
        "starts_at": dispatch.calendar.period_starts[: dispatch.periods],
        "rule": day.identity.get("rule", day.day_ahead.rule),
        "prices": {"energy": dispatch.prices},
        "day_ahead_prices": {
            "energy": {bus: so_far(day, own) for bus, own in day.day_ahead.prices.energy.items()}
        },
        "demand_mw": day.demand_mw,
        "constraints": [dict(zip(one._fields[:4], one, strict=False)) for one in dispatch.constraints],
        "estimated_periods": dispatch.estimated,
    }


def dispatch_document(day: PublishedDispatch) -> dict[str, Any]:
    """The prices, with the viewer's own units, loads and money."""
    dispatch = day.dispatch
    units = {
        name: {key: getattr(unit, key) for key in ("participant", "kind", "bus", "on", "output_mw")}
        | {"scheduled_mw": scheduled_mw(day, name)}
        for name, unit in dispatch.units.items()
    }
    own = {
        "units": units,
        "loads": [load._asdict() for load in dispatch.loads],
        "entries": [e._asdict() for e in day.entries],
    }
    whole = {
        "cost": dispatch.cost,
        "shortage_mwh": dispatch.shortage_mwh(day.day_ahead.prices.carriers),
        "imbalances": list(map(vars, dispatch.imbalances)),
    }
    return prices_document(day) | own | (whole if day.is_whole else {})


def price_rows(day: PublishedDispatch) -> Iterator[tuple[Any, ...]]:
    """Under `PRICE_COLUMNS`."""
    calendar = day.dispatch.calendar
    pairs = {bus: price_pair(day, bus) for bus in day.dispatch.prices}
    for t, starts_at in enumerate(calendar.period_starts[: day.dispatch.periods]):
        for bus, (day_ahead, real_time) in pairs.items():
            yield (
                day.settings.name,
                calendar.day,
                t + 1,
                starts_at,
                calendar.period_minutes,
                bus,
                real_time[t],
                day_ahead[t],
            )


def real_time_lines(day: PublishedDispatch, *, everything: bool) -> list[str]:
    context = context_of(day)
    return spaced(
        paragraph(context.title),
        facts(list(_totals(day, context))),
        _price_lines(day, context, everything),
        _unit_lines(day, everything),
    )


def _totals(day: PublishedDispatch, context: DayContext) -> Iterator[tuple[str, str]]:
    dispatch, currency, (day_ahead, real_time) = day.dispatch, day.settings.currency, price_pair(day)
    calendar = dispatch.calendar
    yield (
        "Dispatched",
        f"{dispatch.periods:,} of {counted(calendar.periods, 'interval')} of"
        f" {calendar.period_minutes} minutes",
    )
    if dispatch.estimated:
        yield (
            "Late actuals",
            f"the last errors were repeated in {counted(len(dispatch.estimated), 'interval')}",
        )
    yield (
        "Mean price",
        f"{fixed(fmean(real_time))} {context.price_unit}, against {fixed(fmean(day_ahead))} day-ahead",
    )
    if day.is_whole:
        yield "Cost", f"{fixed(dispatch.cost)} {currency}"
    carriers = day.day_ahead.prices.carriers
    if shortage_mwh := dispatch.shortage_mwh(carriers):
        yield "Shortage", f"{fixed(shortage_mwh, 3)} MWh"
    for bus in carriers:
        if mw := sum(each.mw for each in dispatch.imbalances if (each.kind, each.place) == ("shortage", bus)):
            yield f"Shortage of {carriers[bus]}", f"{fixed(mw * dispatch.period_h, 3)} MWh at bus {bus}"
    for label, kind in (("Imbalance", "imbalance"), ("Real-time uplift", "real_time_uplift")):
        if amounts := [entry.amount_cents for entry in day.entries if entry.kind == kind]:
            yield label, f"{cents(sum(amounts))} {currency} paid, net"


def _price_lines(day: PublishedDispatch, context: DayContext, everything: bool) -> list[str]:
    dispatch, (day_ahead, real_time) = day.dispatch, price_pair(day)
    size = periods_per_row(dispatch.periods, dispatch.calendar.period_minutes, everything)
    starts = range(0, dispatch.periods, size)

    def column(series: Series, of: Any = fmean, places: int = 2) -> list[str]:
        return [fixed(of(series[t : t + size]), places) for t in starts]

    spread = {"Lowest": column(real_time, min), "Highest": column(real_time, max)} if size > 1 else {}
    electric = len(day.day_ahead.prices.electricity)
    buses = f", the mean of {electric:,} buses" if electric > 1 else ""
    columns: dict[str, Sequence[object]] = {
        "Interval": [t + 1 for t in starts],
        "Time": list(map(context.clock_time, starts)),
        "Day-ahead\nprice": column(day_ahead),
        "Real-time\nprice": column(real_time),
        **spread,
        "Day-ahead\ndemand, MW": column(so_far(day, day.day_ahead.demand_mw), places=1),
        "Actual\ndemand, MW": column(day.demand_mw, places=1),
    }
    return [
        f"Prices in {context.price_unit}{buses}",
        *table_of_columns(columns),
        *mean_note(size, "intervals"),
    ]


def _unit_lines(day: PublishedDispatch, everything: bool) -> list[str]:
    """The units that left their schedule, those that went furthest first."""
    hours, rows = day.dispatch.period_h, []
    imbalance, uplift = unit_cents(day, "imbalance"), unit_cents(day, "real_time_uplift")
    for name, unit in day.dispatch.units.items():
        planned_mw = scheduled_mw(day, name)
        moved_mwh = hours * math.fsum(abs(a - b) for a, b in zip(unit.output_mw, planned_mw, strict=True))
        if moved_mwh > 1e-3 or imbalance[name] or uplift[name]:
            money = (cents(own[name]) if day.entries else "" for own in (imbalance, uplift))
            energy = (fixed(hours * math.fsum(mw), 1) for mw in (planned_mw, unit.output_mw))
            rows.append((-moved_mwh, name, unit.participant, *energy, *money))
    shown = [row[1:] for row in sorted(rows)[: None if everything else MOST_ITEMS]]
    headers = ("Unit", "Participant", "Scheduled\nMWh", "Dispatched\nMWh", "Imbalance", "Real-time\nuplift")
    return [*table(headers, shown), *cut_note(len(shown), len(rows), "that deviated")] if rows else []
