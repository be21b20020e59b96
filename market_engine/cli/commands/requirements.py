"""`requirements`: import and list reserve requirements that vary by period."""

from typing import Any

import click

from market_engine.cli.changing import FILE, amend_option, print_receipt, storing_option
from market_engine.cli.file_options import table_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, format_option, market_option
from market_engine.cli.series_options import list_series, read_series_file, series_options
from market_engine.intake.problems import InputFile
from market_engine.operation.inputs.changes import apply
from market_engine.operation.inputs.requirements import plan_requirements


@click.group(epilog=examples("market-engine requirements import reserve.csv"))
def requirements() -> None:
    """Import and list reserve requirements that vary by period."""


@requirements.command("import", epilog=examples("market-engine requirements import reserve.csv"))
@click.argument("path", metavar="FILE", type=FILE)
@table_options()
@series_options
@storing_option
@amend_option
@market_option
def import_(
    path: InputFile, dry_run: bool, amend: str | None, market_name: str | None, **options: Any
) -> None:
    """Import `time` and a column of MW for each requirement, or `time, requirement, mw`.

    A value takes the place of the requirement's `mw` in the market's settings. Its `share` is still added.
    """
    from market_engine.intake.timeseries.forms import REQUIREMENTS

    with open_market(market_name) as (exchange, market):
        read = read_series_file(path, REQUIREMENTS, market.settings, options)
        series = {one.key["requirement"]: list(one.records()) for one in read.series}
        places = {one.key["requirement"]: f"{path}, {one.place}: " for one in read.series}
        receipt = apply(
            exchange, market, lambda view: plan_requirements(view, series, amend, places), dry_run=dry_run
        )
    print_receipt(receipt, dry_run)


@requirements.command("list", epilog=examples("market-engine requirements list --day tomorrow --format csv"))
@click.option("--day", type=DAY, default="tomorrow", help="The day; by default tomorrow.")
@market_option
@format_option
def list_(day: DayArgument, market_name: str | None, output_format: str) -> None:
    """List the imported MW that count for a day. As CSV, `requirements import` takes them back."""
    list_series("requirement", day, market_name, output_format, "No requirements are imported")
