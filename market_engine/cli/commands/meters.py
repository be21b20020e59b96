"""`meters`: import meter readings and imbalance prices."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import click

from market_engine.cli.changing import FILE, NAME, REASON, print_receipt
from market_engine.cli.file_options import table_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, market_option
from market_engine.cli.output import say, warn
from market_engine.cli.reading import days_through
from market_engine.cli.series_options import read_series_file, series_options
from market_engine.intake.problems import InputFile
from market_engine.operation.inputs.changes import CheckedChange, apply

_amend_option = click.option("--amend", type=REASON, help="Why a day whose imbalance is settled must change.")


def _file_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in (
        market_option,
        _amend_option,
        click.option("--dry-run", is_flag=True, help="Check the file against the market, and store nothing."),
        click.option("--confirm", is_flag=True, help="Store figures that are far from the market's own."),
        series_options,
        table_options(),
        click.argument("path", metavar="FILE", type=FILE),
    ):
        command = option(command)
    return command


@click.group(epilog=examples("market-engine meters import readings.csv"))
def meters() -> None:
    """Import meter readings and imbalance prices. `settle` then posts them."""


@meters.command(
    "import",
    epilog=examples(
        "market-engine meters import readings.csv",
        'market-engine meters import final.xlsx --unit kWh --stamps end --amend "validated readings"',
    ),
)
@click.option("--participant", type=NAME, help="Whose readings they are, where the file does not say.")
@click.option("--bus", type=NAME, help="Where they were taken, where the file does not say.")
@click.option(
    "--wide", is_flag=True, help="Each column is a meter, headed by a unit or by a load's participant."
)
@_file_options
def import_(participant: str | None, bus: str | None, wide: bool, **arguments: Any) -> None:
    """Import readings: a table of time, participant, unit, bus and mw, at any interval.

    A unit's reading is what it gave. With the unit left empty, it is what the participant's load took.
    """
    from market_engine.intake.timeseries import METERS
    from market_engine.operation.billing.metering import plan_readings

    form = replace(METERS, required=())
    if wide:
        form = replace(form, keys=("unit", "participant", "bus"), required=("unit",), may_run_across=True)
    _import(form, partial(plan_readings, participant=participant, bus=bus), **arguments)


@meters.command(epilog=examples("market-engine meters prices imbalance-prices.csv"))
@_file_options
def prices(**arguments: Any) -> None:
    """Import imbalance prices: a table of time and price_per_mwh, and optionally bus.

    Where there is none, imbalance is settled at the day-ahead price of its bus.
    """
    from market_engine.intake.timeseries import PRICES
    from market_engine.operation.billing.metering import plan_prices

    _import(PRICES, plan_prices, **arguments)


@meters.command(epilog=examples("market-engine meters withdraw 2020-07-08 --unit coal"))
@click.argument("day", type=DAY)
@click.option("--to", "last", type=DAY, help="Go on to this day.")
@click.option("--participant", type=NAME, help="Only this participant's.")
@click.option("--unit", type=NAME, help="Only this unit's.")
@click.option("--bus", type=NAME, help="Only those at this bus.")
@click.option("--prices", is_flag=True, help="The imbalance prices, in place of the readings.")
@_amend_option
@market_option
def withdraw(day: DayArgument, last: DayArgument | None, market_name: str | None, **options: Any) -> None:
    """Take back a day's readings or imbalance prices that were imported by mistake."""
    from market_engine.operation.billing.metering import plan_readings_withdrawal

    with open_market(market_name) as (exchange, market):
        days = days_through(market, day, last, exchange.clock())
        receipt = apply(
            exchange, market, lambda view: plan_readings_withdrawal(view, days[0], days[-1], **options)
        )
    print_receipt(receipt)


def _import(
    form: Any,
    plan: Callable[..., CheckedChange],
    path: InputFile,
    dry_run: bool,
    confirm: bool,
    amend: str | None,
    market_name: str | None,
    **options: Any,
) -> None:
    from market_engine.operation.billing.metering import finest_period_minutes

    with open_market(market_name) as (exchange, market):
        minutes = exchange.read(finest_period_minutes, market)
        form = replace(form, currency=market.settings.currency)
        read = read_series_file(path, form, replace(market.settings, period_minutes=minutes), options)
        planner = partial(plan, source=str(path), series=read.series, amend=amend, confirm=confirm)
        receipt = apply(exchange, market, planner, dry_run=dry_run)
    if dry_run:
        warn(*receipt.warnings)
        say("The file fits the market. Nothing was stored: this was a dry run.")
    else:
        print_receipt(receipt)
