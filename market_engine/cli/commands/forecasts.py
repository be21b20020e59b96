"""`forecasts`: import and list the MW that units will have available."""

from typing import Any

import click

from market_engine.cli.changing import FILE, amend_option, print_receipt, storing_option
from market_engine.cli.file_options import table_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, format_option, market_option
from market_engine.cli.output import print_rows, say
from market_engine.cli.series_options import read_series_file, series_options
from market_engine.intake.problems import InputFile
from market_engine.market.calendar import time_zone
from market_engine.operation.inputs.availability import day_forecasts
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
    from market_engine.intake.timeseries import FORECASTS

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
    with open_market(market_name) as (exchange, market):
        chosen = day.resolve(market.settings.timezone)
        calendar, found = exchange.read(day_forecasts, market, chosen)
    known = {unit: [(t, mw) for t, mw in enumerate(found[unit]) if mw is not None] for unit in sorted(found)}
    if output_format != "table":
        zone = time_zone(market.settings.timezone)
        times = [at.astimezone(zone).isoformat(timespec="minutes") for at in calendar.period_starts]
        rows = ((times[t], unit, mw) for unit, periods in known.items() for t, mw in periods)
        print_rows(("time", "unit", "mw"), rows, output_format)
    elif known:
        by_unit = ((unit, [mw for _, mw in periods]) for unit, periods in known.items())
        summary = [(unit, len(mw), min(mw), round(sum(mw) / len(mw), 3), max(mw)) for unit, mw in by_unit]
        print_rows(("unit", "periods", "lowest_mw", "mean_mw", "highest_mw"), summary, output_format)
    else:
        say(f"There are no forecasts for {chosen}.")
