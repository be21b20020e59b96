"""A page's section that sets real-time prices and demand beside the day-ahead ones."""

from collections.abc import Iterable
from dataclasses import replace
from statistics import fmean

from market_engine.market.publication import PublishedDispatch
from market_engine.market.words import cents, counted, fixed
from market_engine.reporting.day.real_time_view import price_pair, so_far
from market_engine.reporting.page.parts import BLUE, GREY, INK, VERMILION, Section, Table
from market_engine.reporting.page.plotting import PlottedSeries, time_plot
from market_engine.reporting.page.timeline import Means, TimeAxis

_HEADERS = ("Day", "Intervals", "Day-ahead mean", "Real-time mean", "Lowest", "Highest")


def real_time_section(days: Iterable[PublishedDispatch], bus: str | None = None) -> Section | None:
    """`None` with no days. Prices are those of `bus`, or else the mean of all."""
    calendars, series, rows, estimated = [], [], [], 0
    for day in days:
        dispatch, (day_ahead, real_time) = day.dispatch, price_pair(day, bus)
        calendars.append(dispatch.calendar)
        bought_mw = so_far(day, day.day_ahead.demand_mw)
        series.append(
            {"day-ahead": day_ahead, "real time": real_time, "bought": bought_mw, "actual": day.demand_mw}
        )
        prices = map(fixed, (fmean(day_ahead), fmean(real_time), min(real_time), max(real_time)))
        uplift_cents = sum(entry.amount_cents for entry in day.entries if entry.kind == "real_time_uplift")
        money = (fixed(dispatch.cost), cents(uplift_cents)) if day.is_whole else ()
        rows.append((str(dispatch.calendar.day), f"{dispatch.periods:,}", *prices, *money))
        estimated += len(dispatch.estimated)
    if not calendars:
        return None
    timeline, currency = TimeAxis(calendars, day.settings.timezone), day.settings.currency
    means = Means(timeline)
    for calendar, own in zip(calendars, series, strict=True):
        means.add(replace(calendar, periods=len(own["actual"])), own)
    curves = [
        PlottedSeries("Day-ahead", BLUE, "dashed", means["day-ahead"]),
        PlottedSeries("Real time", VERMILION, "solid", means["real time"]),
    ]
    demand = [
        PlottedSeries("Day-ahead", GREY, "dashed", means["bought"]),
        PlottedSeries("Actual", INK, "solid", means["actual"]),
    ]
    text = "Deviations from the day-ahead schedule are settled at each interval's real-time price."
    if len(dispatch.prices) > 1:
        text += f" These are the prices at bus {bus}." if bus else " These are the means of all buses."
    if estimated:
        text += (
            f" In {counted(estimated, 'interval')} some actuals were late, so the last errors were repeated."
        )
    headers = (*_HEADERS, *((f"Cost, {currency}", f"Real-time uplift, {currency}") if day.is_whole else ()))
    return Section(
        "real-time",
        "Real time",
        text,
        [
            time_plot(
                timeline, "Real-time and day-ahead price", f"Price, {currency}/MWh", curves, cut_spikes=True
            ),
            time_plot(timeline, "Actual and day-ahead demand", "Demand, MW", demand, low=True),
            Table(f"Prices by day, {currency}/MWh", headers, rows),
        ],
    )
