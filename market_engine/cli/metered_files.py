"""What `meters` and `actuals` share: the options for a file of metered series, and importing it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import click

from market_engine.cli.changing import FILE, NAME, REASON, print_receipt
from market_engine.cli.file_options import table_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import market_option, together
from market_engine.cli.output import say, warn
from market_engine.cli.series_options import read_series_file, series_options
from market_engine.intake.problems import InputFile
from market_engine.operation.inputs.changes import CheckedChange, apply


def file_options(why_amend: str) -> Callable[..., Any]:
    """Adds the arguments of `import_file`. `why_amend` is the help of --amend."""
    return together(
        click.argument("path", metavar="FILE", type=FILE),
        table_options(),
        series_options,
        click.option("--confirm", is_flag=True, help="Store figures that are far from the market's own."),
        click.option("--dry-run", is_flag=True, help="Check the file against the market, and store nothing."),
        click.option("--amend", type=REASON, help=why_amend),
        market_option,
    )


meter_options = together(
    click.option("--participant", type=NAME, help="Whose they are, where the file does not say."),
    click.option("--bus", type=NAME, help="Where they were taken, where the file does not say."),
    click.option(
        "--wide", is_flag=True, help="Each column is a meter, headed by a unit or by a load's participant."
    ),
)


def import_file(
    form: Any,
    plan: Callable[..., CheckedChange],
    period_minutes: Callable[..., int],
    path: InputFile,
    dry_run: bool,
    confirm: bool,
    amend: str | None,
    market_name: str | None,
    **options: Any,
) -> None:
    """`period_minutes` is a query that gives the length of the periods to cut the file into."""
    with open_market(market_name) as (exchange, market):
        minutes = exchange.read(period_minutes, market)
        form = replace(form, currency=market.settings.currency)
        read = read_series_file(path, form, replace(market.settings, period_minutes=minutes), options)
        planner = partial(plan, source=str(path), series=read.series, amend=amend, confirm=confirm)
        receipt = apply(exchange, market, planner, dry_run=dry_run)
    if dry_run:
        warn(*receipt.warnings)
        say("The file fits the market. Nothing was stored: this was a dry run.")
    else:
        print_receipt(receipt)
