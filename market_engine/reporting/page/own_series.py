"""A participant's demand or forecasts for one day, as a chart and a table."""

import math
from collections.abc import Mapping, Sequence

from market_engine.market.calendar import DayCalendar, time_zone
from market_engine.market.words import fixed
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.page import parts
from market_engine.reporting.page.parts import Section, Table
from market_engine.reporting.page.plotting import PlottedSeries, time_plot
from market_engine.reporting.page.timeline import Means, TimeAxis

_COLOURS = (parts.BLUE, parts.ORANGE, parts.GREEN, parts.PINK, parts.VERMILION, parts.SKY)


def series_section(
    title: str, calendar: DayCalendar, timezone: str, series_mw: Mapping[str, Sequence[float | None]]
) -> Section | None:
    """The largest series each have a curve and a column. `None` is a period with no value."""
    if not series_mw:
        return None
    known_mw = {name: [mw or 0.0 for mw in own] for name, own in series_mw.items()}
    names = sorted(known_mw, key=lambda name: (-math.fsum(map(abs, known_mw[name])), name))[: len(_COLOURS)]
    timeline = TimeAxis([calendar], timezone)
    (means := Means(timeline)).add(calendar, {name: known_mw[name] for name in names})
    curves = [PlottedSeries(name, _COLOURS[k], "solid", means[name]) for k, name in enumerate(names)]
    columns = {f"{name}, MW": series_mw[name] for name in names}
    if len(series_mw) > 1:
        columns["All together, MW"] = list(map(math.fsum, zip(*known_mw.values(), strict=True)))
    times = DayContext(
        "", "", [at.astimezone(time_zone(timezone)) for at in calendar.period_starts]
    ).clock_times
    places = 1 if all(round(mw, 1) == mw for own in known_mw.values() for mw in own) else 3
    rows = [
        (time, *("none" if own[t] is None else fixed(own[t] or 0.0, places) for own in columns.values()))
        for t, time in enumerate(times)
    ]
    total_mwh = math.fsum(map(math.fsum, known_mw.values())) * calendar.period_minutes / 60
    text = f"{fixed(total_mwh, 1)} MWh in all."
    if len(series_mw) > len(names):
        text += f" The largest {len(names)} of {len(series_mw):,} are shown."
    plot = time_plot(timeline, title, f"{title}, MW", curves, low=True)
    return Section(title.lower(), title, text, [plot, Table(f"{title} by period", ("Time", *columns), rows)])
