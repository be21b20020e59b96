"""`demand`: import and withdraw demand records."""

from functools import partial
from typing import Any

import click

from market_engine.cli.changing import FILE, NAME, amend_option, print_receipt
from market_engine.cli.file_options import table_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import DayArgument, examples, market_option, together
from market_engine.cli.output import say
from market_engine.cli.reading import day_range, range_options
from market_engine.cli.series_options import read_series_file, series_options
from market_engine.intake.problems import InputFile
from market_engine.market.names import SYSTEM_BUS
from market_engine.operation.inputs.changes import apply
from market_engine.operation.inputs.demand_import import loads_in, plan_demand_withdrawal, plan_loads

_load_options = together(
    click.option("--participant", type=NAME, help="Who buys it; `load` by default."),
    click.option("--bus", type=NAME, help="Where it is, in a market with a network."),
    amend_option,
    market_option,
)


@click.group(epilog=examples("market-engine demand import demand.csv"))
def demand() -> None:
    """Import and withdraw demand records."""


@demand.command(
    "import",
    epilog=examples(
        "market-engine demand import demand.csv",
        "market-engine demand import nodal.csv.gz",
        "market-engine demand import load.xlsx --column Coast --stamps end --dry-run",
        'market-engine demand import corrected.csv --amend "a mistyped forecast"',
    ),
)
@click.argument("path", metavar="FILE", type=FILE)
@table_options()
@series_options
@click.option("--dry-run", is_flag=True, help="Say what was understood, and store nothing.")
@_load_options
def import_(
    path: InputFile,
    dry_run: bool,
    participant: str | None,
    bus: str | None,
    amend: str | None,
    market_name: str | None,
    **options: Any,
) -> None:
    """Import demand from a table, such as a grid operator's download. A gap is never filled.

    A file with a `participant` or `bus` column may hold many loads, which are stored all or none.
    """
    from market_engine.intake.timeseries.forms import DEMAND

    with open_market(market_name) as (exchange, market):
        read = read_series_file(path, DEMAND, market.settings, options)
        loads = partial(loads_in, str(path), read.series, participant, bus)
        if dry_run:
            loads()
            say("Nothing was stored: this was a dry run.")
            return
        receipt = apply(exchange, market, lambda view: plan_loads(view, loads(), amend))
    print_receipt(receipt)


@demand.command(epilog=examples("market-engine demand withdraw --participant laod"))
@range_options
@_load_options
def withdraw(
    first: DayArgument | None,
    last: DayArgument | None,
    participant: str | None,
    bus: str | None,
    amend: str | None,
    market_name: str | None,
) -> None:
    """Take back demand that was imported by mistake: by default, for every day still open."""
    with open_market(market_name) as (exchange, market):
        load, days = (participant or "load", bus or SYSTEM_BUS), day_range(market, first, last)
        receipt = apply(exchange, market, lambda view: plan_demand_withdrawal(view, *load, *days, amend))
    print_receipt(receipt)
