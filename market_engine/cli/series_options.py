"""The options that say how to read a file of time series, and listing a day of them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from market_engine.cli.opening import open_market
from market_engine.cli.options import DayArgument, FiniteRange, together
from market_engine.cli.output import print_rows, say, warn
from market_engine.intake.problems import InputFile
from market_engine.market.calendar import time_zone
from market_engine.market.settings import MarketSettings
from market_engine.operation.inputs.availability import day_forecasts
from market_engine.reporting.format.layout import facts

if TYPE_CHECKING:
    from market_engine.intake.timeseries.forms import SeriesFile, SeriesForm

series_options = together(
    click.option("--column", metavar="NAME", help="The column that holds the values."),
    click.option(
        "--where",
        metavar="NAME=VALUE",
        multiple=True,
        help="Only rows with this value. May be repeated: several values of one column are added up.",
    ),
    click.option(
        "--unit",
        type=click.Choice(["MW", "kW", "W", "GW", "MWh", "kWh", "Wh", "GWh"], case_sensitive=False),
        metavar="MW|kW|W|GW|MWh|kWh|Wh|GWh",
        help="The unit, in place of the header's.",
    ),
    click.option(
        "--scale",
        type=FiniteRange(0, min_open=True),
        default=1.0,
        metavar="X",
        help="Multiply the values by this.",
    ),
    click.option(
        "--values",
        type=click.Choice(["interval", "cumulative"], case_sensitive=False),
        help="Whether each value is its record's own, or a running total whose differences are taken.",
    ),
    click.option(
        "--table", type=click.IntRange(1), metavar="N", help="Which table, of several one below another."
    ),
    click.option(
        "--timezone", metavar="ZONE", help="The zone of times with no offset; by default the market's."
    ),
    click.option(
        "--stamps",
        type=click.Choice(["start", "end"], case_sensitive=False),
        help="Whether a time marks the start or the end of its record.",
    ),
    click.option(
        "--dates",
        type=click.Choice(["day-first", "month-first"], case_sensitive=False),
        help="How to read a date such as 03/04/2027.",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"], case_sensitive=False),
        help="The decimal mark, where the file leaves 1,234 open.",
    ),
)


def read_series_file(
    path: InputFile, form: "SeriesForm", settings: MarketSettings, options: Mapping[str, Any]
) -> "SeriesFile":
    """Read the file, and print how it was understood."""
    from market_engine.intake.timeseries.forms import ReadOptions
    from market_engine.intake.timeseries.reading import read_series

    read = read_series(
        path, form, ReadOptions(**options), timezone=settings.timezone, period_minutes=settings.period_minutes
    )
    say(*facts(list(read.understood.items())))
    warn(*read.warnings)
    return read


def list_series(
    key: str, day: DayArgument, market_name: str | None, output_format: str, if_none: str
) -> None:
    """List a day's MW by `key`: unit or requirement.

    A table sums each series up. Other formats have the rows `time, KEY, mw`, which can be imported.
    """
    with open_market(market_name) as (exchange, market):
        timezone = market.settings.timezone
        calendar, series_mw = exchange.read(day_forecasts, market, day.resolve(timezone), key)
    if not series_mw and output_format == "table":
        say(f"{if_none} for {calendar.day}.")
        return
    known = {
        name: [(t, mw) for t, mw in enumerate(series_mw[name]) if mw is not None]
        for name in sorted(series_mw)
    }
    if output_format != "table":
        zone = time_zone(timezone)
        times = [at.astimezone(zone).isoformat(timespec="minutes") for at in calendar.period_starts]
        rows = ((times[t], name, mw) for name, periods in known.items() for t, mw in periods)
        print_rows(("time", key, "mw"), rows, output_format)
        return
    by_name = ((name, [mw for _, mw in periods]) for name, periods in known.items())
    summary = [(name, len(mw), min(mw), round(sum(mw) / len(mw), 3), max(mw)) for name, mw in by_name]
    print_rows((key, "periods", "lowest_mw", "mean_mw", "highest_mw"), summary, output_format)
