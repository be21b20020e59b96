"""`interfaces`: import, list, show and clear a market's flowgates and flow-based domains."""

import click

from market_engine.cli.changing import FILE, amend_option, print_receipt, storing_option
from market_engine.cli.dated_imports import (
    list_imports,
    show_stored,
    span_of,
    span_options,
)
from market_engine.cli.file_options import table_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, all_option, examples, format_option, market_option
from market_engine.intake.problems import InputFile
from market_engine.operation.inputs.changes import apply
from market_engine.operation.inputs.interfaces import import_interfaces_file, plan_interfaces
from market_engine.reporting.inputs.network_view import (
    INTERFACE_IMPORT_COLUMNS,
    interface_import_rows,
    interface_table,
)


@click.group(
    epilog=examples("market-engine interfaces import flowgates.csv", "market-engine interfaces show")
)
def interfaces() -> None:
    """Import, list, show and clear flowgates and flow-based domains."""


@interfaces.command(
    "import",
    epilog=examples(
        "market-engine interfaces import flowgates.csv",
        "market-engine interfaces import domain.csv --day tomorrow",
    ),
)
@click.argument("path", metavar="FILE", type=FILE)
@table_options()
@span_options
@storing_option
@amend_option
@market_option
def import_(
    path: InputFile,
    day: DayArgument | None,
    first: DayArgument | None,
    dry_run: bool,
    amend: str | None,
    market_name: str | None,
) -> None:
    """Replace all of the market's interfaces, on the days that the import covers.

    The columns are interface, line or bus, weight and limit_mw; and optionally reverse_limit_mw and period.
    A file with a period column needs --day.
    A settled day keeps its own interfaces, unless --day or --from reaches it.
    """
    with open_market(market_name) as (exchange, market):
        span = span_of(day, first, exchange, market)
        print_receipt(import_interfaces_file(exchange, market, path, span, amend, dry_run), dry_run)


@interfaces.command(epilog=examples("market-engine interfaces clear --from 2027-03-01"))
@span_options
@amend_option
@market_option
def clear(
    day: DayArgument | None, first: DayArgument | None, amend: str | None, market_name: str | None
) -> None:
    """Leave these days with no interfaces."""
    with open_market(market_name) as (exchange, market):
        span = span_of(day, first, exchange, market)
        print_receipt(apply(exchange, market, lambda view: plan_interfaces(view, (), span, amend)))


@interfaces.command("list", epilog=examples("market-engine interfaces list"))
@market_option
@format_option
def list_(market_name: str | None, output_format: str) -> None:
    """List the imports, oldest first. The last that covers a day holds for it."""
    list_imports(interface_import_rows, INTERFACE_IMPORT_COLUMNS, "no interfaces", market_name, output_format)


@interfaces.command(epilog=examples("market-engine interfaces show --day tomorrow --format csv"))
@click.option("--day", type=DAY, help="The interfaces of this day. By default, those that stand.")
@market_option
@all_option
@format_option
def show(day: DayArgument | None, market_name: str | None, everything: bool, output_format: str) -> None:
    """Show the weights and limits. As CSV, `interfaces import` takes them back."""
    show_stored(interface_table, "interfaces", day, market_name, everything, output_format)
