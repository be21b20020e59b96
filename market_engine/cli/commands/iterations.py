"""`iterations`: how a day's prices were found."""

import click

from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, all_option, examples, format_option, market_option
from market_engine.cli.output import print_csv, print_json, say, warn
from market_engine.cli.reading import period_index, period_option, version_option
from market_engine.reporting.day.iterations_view import (
    COLUMNS,
    iteration_lines,
    iteration_objects,
    iteration_rows,
)
from market_engine.reporting.day.stored import settled_view


@click.command(
    epilog=examples(
        "market-engine iterations 2012-08-30 --market gribik",
        "market-engine iterations 2012-08-30 --market gribik --period 18 --all",
    )
)
@click.argument("day", type=DAY)
@market_option
@period_option
@version_option
@all_option
@format_option
def iterations(
    day: DayArgument,
    market_name: str | None,
    period: int | None,
    version: int | None,
    everything: bool,
    output_format: str,
) -> None:
    """Show each posting of prices: its dual value, the bound, and how far supply was from demand."""
    with open_market(market_name) as (exchange, market):
        view = exchange.read(settled_view, market, day.resolve(market.settings.timezone), version)
    warn(*view.warnings)
    result, t = view.result, period_index(period, view.calendar)
    if output_format == "json":
        print_json(iteration_objects(result, t))
    elif output_format == "csv":
        print_csv(COLUMNS, iteration_rows(result, t))
    else:
        say(*iteration_lines(result, view.context, t, everything=everything))
