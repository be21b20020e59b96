"""`demand`: import and withdraw demand records."""

from pathlib import Path
from typing import Any

import click

from market_engine.cli.changing import FILE, NAME, amend_option, open_market, print_receipt
from market_engine.cli.options import Command, Day, FiniteRange, examples, market_option
from market_engine.cli.output import say, warn
from market_engine.cli.reading import day_range, range_options
from market_engine.market.offers import SYSTEM_BUS
from market_engine.operation.demand_import import import_demand, withdraw_demand
from market_engine.reporting.layout import facts


def _load_options(command: Command) -> Command:
    for option in (
        market_option,
        amend_option,
        click.option("--bus", type=NAME, default=SYSTEM_BUS, help="Where it is, in a market with a network."),
        click.option("--participant", type=NAME, default="load", help="Who buys it; `load` by default."),
    ):
        command = option(command)
    return command


@click.group(epilog=examples("market-engine demand import demand.csv"))
def demand() -> None:
    """Import and withdraw demand records."""


@demand.command(
    "import",
    epilog=examples(
        "market-engine demand import demand.csv",
        "market-engine demand import load.xlsx --column Coast --stamps end --dry-run",
        'market-engine demand import metered.csv --amend "meter readings"',
    ),
)
@click.argument("path", metavar="FILE", type=FILE)
@click.option("--column", metavar="NAME", help="The column that holds the demand.")
@click.option(
    "--where", metavar="NAME=VALUE", multiple=True, help="Only rows with this value. May be repeated."
)
@click.option(
    "--unit",
    type=click.Choice(["MW", "kW", "GW", "MWh", "kWh", "GWh"], case_sensitive=False),
    metavar="MW|kW|GW|MWh|kWh|GWh",
    help="The unit, in place of the header's.",
)
@click.option(
    "--scale",
    type=FiniteRange(0, min_open=True),
    default=1.0,
    metavar="X",
    help="Multiply the demand by this.",
)
@click.option("--timezone", metavar="ZONE", help="The zone of times with no offset; by default the market's.")
@click.option(
    "--stamps",
    type=click.Choice(["start", "end"], case_sensitive=False),
    help="Whether a time marks the start or the end of its record.",
)
@click.option(
    "--dates",
    type=click.Choice(["day-first", "month-first"], case_sensitive=False),
    help="How to read a date such as 03/04/2027.",
)
@click.option(
    "--decimal",
    type=click.Choice(["point", "comma"], case_sensitive=False),
    help="The decimal mark, where the file leaves 1,234 open.",
)
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option("--dry-run", is_flag=True, help="Say what was understood, and store nothing.")
@_load_options
def import_(
    path: Path,
    dry_run: bool,
    participant: str,
    bus: str,
    amend: str | None,
    market_name: str | None,
    **options: Any,
) -> None:
    """Import demand from a table, such as a grid operator's download. A gap is never filled."""
    from market_engine.intake.demand import DemandOptions, read_demand

    with open_market(market_name) as (exchange, market):
        settings = market.settings
        read = read_demand(
            path, DemandOptions(**options), timezone=settings.timezone, period_minutes=settings.period_minutes
        )
        say(*facts(list(read.understood.items())))
        warn(*read.warnings)
        if dry_run:
            say("Nothing was stored: this was a dry run.")
            return
        with exchange.changing(market.id) as change:
            receipt = import_demand(change, read.records, participant, bus, amend)
    print_receipt(receipt)


@demand.command(epilog=examples("market-engine demand withdraw --participant laod"))
@range_options
@_load_options
def withdraw(
    first: Day | None,
    last: Day | None,
    participant: str,
    bus: str,
    amend: str | None,
    market_name: str | None,
) -> None:
    """Take back demand that was imported by mistake: by default, for every day still open."""
    with open_market(market_name) as (exchange, market), exchange.changing(market.id) as change:
        receipt = withdraw_demand(change, participant, bus, *day_range(market, first, last), amend)
    print_receipt(receipt)
