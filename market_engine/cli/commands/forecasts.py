"""`forecasts`: import and list the MW that units will have available."""

from typing import Any

import click

from market_engine.cli.changing import FILE, amend_option, print_receipt, storing_option
from market_engine.cli.file_options import table_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, format_option, market_option
from market_engine.cli.series_options import list_series, read_series_file, series_options
from market_engine.intake.problems import InputFile
from market_engine.operation.inputs.changes import apply
from market_engine.operation.inputs.forecasts import (
    forecasts_in,
    plan_forecasts,
)


@click.group(epilog=examples("market-engine forecasts import wind.csv"))
def forecasts() -> None:
    """Import and list forecasts of the MW that units will have available."""


@forecasts.command(
    "import",
    epilog=examples(
        "market-engine forecasts import wind.csv",
        "market-engine forecasts import solar.xlsx --unit kW --dry-run",
    ),
)
@click.argument("path", metavar="FILE", type=FILE)
@table_options()
@series_options
@storing_option
@amend_option
@market_option
def import_(
    path: InputFile, dry_run: bool, amend: str | None, market_name: str | None, **options: Any
) -> None:
    """Import `time` and a column of available MW for each unit, or `time, unit, mw`.

    A forecast caps the unit's offers. Where there is none, the offer alone holds.
    """
    from market_engine.intake.timeseries.forms import FORECASTS

    with open_market(market_name) as (exchange, market):
        read = read_series_file(path, FORECASTS, market.settings, options)
        receipt = apply(
            exchange,
            market,
            lambda view: plan_forecasts(view, forecasts_in(str(path), read.series), amend),
            dry_run=dry_run,
        )
    print_receipt(receipt, dry_run)


@forecasts.command("list", epilog=examples("market-engine forecasts list --day tomorrow --format csv"))
@click.option("--day", type=DAY, default="tomorrow", help="The day; by default tomorrow.")
@market_option
@format_option
def list_(day: DayArgument, market_name: str | None, output_format: str) -> None:
    """List the forecasts that count for a day. As CSV, `forecasts import` takes them back."""
    list_series("unit", day, market_name, output_format, "There are no forecasts")
