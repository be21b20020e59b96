"""Why real time departed from the day-ahead market: in a day, in one interval, or for one unit."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from market_engine.market.publication import PublishedDispatch
from market_engine.market.series import by_period
from market_engine.market.words import cents, counted, fixed, listed, number
from market_engine.reporting.day.real_time_view import (
    context_of,
    price_pair,
    scheduled_mw,
    so_far,
    unit_cents,
)
from market_engine.reporting.explain.section import (
    ExplanationColumn,
    ExplanationSection,
    ExplanationTable,
    period_table,
)

MOST_NAMED = 5
_MW, _HALF_CENT = 1e-3, 0.005


def explain_real_time(
    day: PublishedDispatch, t: int | None, unit: str | None, bus: str | None, *, everything: bool
) -> list[ExplanationSection]:
    """`t` counts intervals from 0."""
    sections = []
    if t is not None:
        sections.append(
            _interval(day, t, bus or (day.dispatch.units[unit].bus if unit else None), everything)
        )
    if unit is not None:
        sections.append(_unit(day, unit, everything))
    return sections or [_day(day, everything)]


def _day(day: PublishedDispatch, everything: bool) -> ExplanationSection:
    context, (day_ahead, real_time) = context_of(day), price_pair(day)
    gaps = {t: abs(a - b) for t, (a, b) in enumerate(zip(day_ahead, real_time, strict=True))}
    apart = sorted((t for t in gaps if gaps[t] >= _HALF_CENT), key=lambda t: -gaps[t])
    paid = unit_cents(day, "real_time_uplift").most_common(None if everything else MOST_NAMED)
    parts = [
        f"The real-time price averaged {fixed(fmean(real_time))} {context.price_unit}, against"
        f" {fixed(fmean(day_ahead))} day-ahead. They differ in {len(apart):,} of"
        f" {counted(len(gaps), 'interval')}.",
        *(
            " ".join(
                [
                    f"In {context.period_name(t)} it was {fixed(real_time[t])}, against"
                    f" {fixed(day_ahead[t])}.",
                    *_causes(day, t),
                ]
            )
            for t in apart[:MOST_NAMED]
        ),
        *(f"{name} is made whole by {cents(amount)} {day.settings.currency}." for name, amount in paid),
        "--period N explains any one interval, and --unit NAME any one unit.",
    ]
    figures = {"mean_price_per_mwh": fmean(real_time), "day_ahead_mean_price_per_mwh": fmean(day_ahead)}
    return ExplanationSection("Real time beside day-ahead", parts, figures)


def _interval(day: PublishedDispatch, t: int, bus: str | None, everything: bool) -> ExplanationSection:
    context, (day_ahead, real_time) = context_of(day), price_pair(day, bus)
    where = (
        "" if len(day.dispatch.prices) == 1 else f" at bus {bus}" if bus else ", in the mean of all buses,"
    )
    planned_mw = {name: scheduled_mw(day, name)[t] for name in day.dispatch.units}
    moves_mw = {name: unit.output_mw[t] - planned_mw[name] for name, unit in day.dispatch.units.items()}
    moved = sorted(
        (name for name, mw in moves_mw.items() if abs(mw) > _MW), key=lambda name: -abs(moves_mw[name])
    )
    columns = (
        ExplanationColumn("unit", "Unit", moved),
        ExplanationColumn("scheduled_mw", "Scheduled\nMW", [planned_mw[name] for name in moved], number),
        ExplanationColumn(
            "output_mw", "Dispatched\nMW", [day.dispatch.units[name].output_mw[t] for name in moved], number
        ),
    )
    shown = None if everything else range(min(len(moved), 2 * MOST_NAMED))
    return ExplanationSection(
        f"Real-time {context.period_name(t)}",
        [
            f"The price{where} was {fixed(real_time[t])} {context.price_unit}, against"
            f" {fixed(day_ahead[t])} day-ahead.",
            " ".join(_causes(day, t)),
            ExplanationTable("units", columns, shown),
        ],
        {"period": t + 1, "bus": bus, "price_per_mwh": real_time[t], "day_ahead_price_per_mwh": day_ahead[t]},
    )


def _causes(day: PublishedDispatch, t: int) -> Iterator[str]:
    """What the viewer may know of an interval that bears on its prices."""
    dispatch = day.dispatch
    if t + 1 in dispatch.estimated:
        yield "Some actuals were missing, so the last errors were repeated."
    if abs(extra_mw := day.demand_mw[t] - so_far(day, day.day_ahead.demand_mw)[t]) > _MW:
        yield (
            f"Demand was {number(abs(extra_mw))} MW {'above' if extra_mw > 0 else 'below'} what"
            " was bought day-ahead."
        )
    lacking_mw = {
        name: max(scheduled_mw(day, name)[t], 0.0) - max(unit.baseline_mw[t], 0.0)
        for name, unit in dispatch.units.items()
    }
    if short := sorted(
        (name for name, mw in lacking_mw.items() if mw > _MW), key=lambda name: -lacking_mw[name]
    ):
        yield (
            f"{number(sum(lacking_mw[name] for name in short))} MW that were sold were not"
            f" available, from {listed(short)}."
        )
    for kind, words in (
        ("shortage", "of load were shed"),
        ("surplus", "were spilled"),
        ("reserve_shortfall", "of reserve were lacking"),
    ):
        by_carrier_mw = defaultdict[str | None, float](float)
        for each in dispatch.imbalances:
            if (each.kind, each.period) == (kind, t + 1):
                by_carrier_mw[day.day_ahead.prices.carriers.get(each.place)] += each.mw
        for carrier, mw in by_carrier_mw.items():
            if mw > _MW:
                yield f"{f'In {carrier}, ' if carrier else ''}{number(mw)} MW {words}."
    if started := [name for name in dispatch.units if _is_started(day, name, t)]:
        yield f"Started in real time: {listed(started)}."
    if marginal := list(_offering_at_the_price(day, t)):
        yield f"Offering energy at just the price of its bus: {listed(marginal)}."
    if binding := [one for one in dispatch.constraints if one.period == t + 1]:
        limits = [f"{one.title} at {fixed(abs(one.price_per_mwh))}" for one in binding]
        yield f"Flow limits with a price: {listed(limits)}."


def _is_started(day: PublishedDispatch, name: str, t: int) -> bool:
    unit, scheduled = day.dispatch.units[name], day.day_ahead.units.get(name)
    is_running = unit.kind == "thermal" and unit.on[t] and unit.output_mw[t] > _MW
    return bool(is_running and scheduled and not so_far(day, scheduled.on)[t])


def _offering_at_the_price(day: PublishedDispatch, t: int) -> Iterator[str]:
    dispatch, periods = day.dispatch, day.day_ahead.periods
    for offer in day.case.offers if day.case else ():
        if (unit := dispatch.units.get(offer.name)) and offer.is_plant and unit.output_mw[t] > _MW:
            prices = (
                by_period(own, periods)[t * periods // dispatch.calendar.periods] for _, own in offer.prices()
            )
            if any(abs(price - dispatch.prices[unit.bus][t]) < _HALF_CENT for price in prices):
                yield offer.name


def _unit(day: PublishedDispatch, name: str, everything: bool) -> ExplanationSection:
    unit, hours, currency = day.dispatch.units[name], day.dispatch.period_h, day.settings.currency
    planned_mw, prices = scheduled_mw(day, name), day.dispatch.prices[unit.bus]
    imbalance, uplift = (unit_cents(day, kind)[name] for kind in ("imbalance", "real_time_uplift"))
    cost = math.fsum(unit.cost) - math.fsum(unit.baseline_cost)
    earned = hours * math.fsum(
        (mw - base) * p for mw, base, p in zip(unit.output_mw, unit.baseline_mw, prices, strict=True)
    )
    columns = (
        ExplanationColumn("scheduled_mw", "Scheduled\nMW", planned_mw, number),
        ExplanationColumn("output_mw", "Dispatched\nMW", unit.output_mw, number),
        ExplanationColumn("baseline_mw", None, unit.baseline_mw),
    )
    arithmetic = (
        "Counted from as much of its schedule as it was able to keep, following the"
        f" dispatch cost it {fixed(cost)}"
        f" as offered, and earned {fixed(earned)} at these prices."
    )
    posted = (
        f"The ledger pays it {cents(imbalance)} {currency} of imbalance, and {cents(uplift)} of"
        " real-time uplift."
    )
    if abs(max(0.0, cost - earned) - uplift / 100) > 0.01 and day.dispatch.is_complete:
        posted += " That also counts any readings, imported prices, budgets and other buses."
    scheduled = day.day_ahead.units.get(name)
    is_virtual = bool(scheduled and scheduled.virtual)
    parts = [
        f"It was scheduled for {fixed(hours * math.fsum(planned_mw), 1)} MWh, and dispatched for"
        f" {fixed(hours * math.fsum(unit.output_mw), 1)}.",
        *period_table(context_of(day), prices, columns, everything),
        "It is virtual, so it delivers nothing, and is closed at the real-time price."
        if is_virtual
        else arithmetic,
        posted if day.dispatch.is_complete else "Its money is posted with the day's last interval.",
    ]
    figures = {
        "unit": name,
        "cost": cost,
        "earned": earned,
        "imbalance_cents": imbalance,
        "real_time_uplift_cents": uplift,
    }
    return ExplanationSection(f"{name} in real time", parts, figures)
