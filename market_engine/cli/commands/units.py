"""`units`: import and list the register of units."""

import click

from market_engine.cli.changing import FILE, print_receipt, storing_option
from market_engine.cli.file_options import table_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import examples, format_option, market_option
from market_engine.cli.output import print_rows, say
from market_engine.intake.problems import InputFile
from market_engine.operation.inputs.changes import apply
from market_engine.operation.inputs.register import register_planner
from market_engine.reporting.inputs.register_view import COLUMNS, register_rows


@click.group(epilog=examples("market-engine units import units.csv", "market-engine units list"))
def units() -> None:
    """Import and list the register of units. Once a market has one, every offer must fit it."""


@units.command(
    "import",
    epilog=examples("market-engine units import units.csv", "market-engine units import all.xlsx --replace"),
)
@click.argument("path", metavar="FILE", type=FILE)
@table_options()
@click.option("--replace", is_flag=True, help="Remove the units that the file does not have.")
@storing_option
@market_option
def import_(path: InputFile, replace: bool, dry_run: bool, market_name: str | None) -> None:
    """Add units to the register, or change their entries, for every day still open.

    The columns are participant, unit, bus and max_mw, and optionally max_start_cost, max_no_load_cost_per_h,
    max_price_per_mwh, max_level_mwh, initial_h, initial_mw and initial_level_mwh.
    """
    with open_market(market_name) as (exchange, market):
        receipt = apply(exchange, market, register_planner(path, market, replace=replace), dry_run=dry_run)
    print_receipt(receipt, dry_run)


@units.command("list", epilog=examples("market-engine units list --format csv > units.csv"))
@market_option
@format_option
def list_(market_name: str | None, output_format: str) -> None:
    """List the register. As CSV, `units import` takes it back."""
    with open_market(market_name) as (exchange, market):
        rows = exchange.read(register_rows, market)
    if output_format != "table":
        print_rows(COLUMNS, rows, output_format)
    elif rows:
        used = [at for at in range(len(COLUMNS)) if any(row[at] is not None for row in rows)]
        print_rows([COLUMNS[at] for at in used], ([row[at] for at in used] for row in rows), output_format)
    else:
        say("The market has no register, so any unit may be offered.")
