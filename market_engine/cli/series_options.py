"""The options that say how to read a file of time series."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from market_engine.cli.options import Command, FiniteRange
from market_engine.cli.output import say, warn
from market_engine.intake.problems import InputFile
from market_engine.market.settings import MarketSettings
from market_engine.reporting.format.layout import facts

if TYPE_CHECKING:
    from market_engine.intake.timeseries import SeriesFile, SeriesForm

_OPTIONS = (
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


def series_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def read_series_file(
    path: InputFile, form: "SeriesForm", settings: MarketSettings, options: Mapping[str, Any]
) -> "SeriesFile":
    """Read the file, and print how it was understood."""
    from market_engine.intake.timeseries import ReadOptions, read_series

    read = read_series(
        path, form, ReadOptions(**options), timezone=settings.timezone, period_minutes=settings.period_minutes
    )
    say(*facts(list(read.understood.items())))
    warn(*read.warnings)
    return read
