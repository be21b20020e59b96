"""`network`: import, list and show a market's grids."""

import click

from market_engine.cli.changing import FILE, amend_option, print_receipt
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
from market_engine.operation.inputs.network import import_network_file
from market_engine.reporting.inputs.network_view import IMPORT_COLUMNS, import_rows, network_table


@click.group(epilog=examples("market-engine network import lines.csv", "market-engine network list"))
def network() -> None:
    """Import, list and show transmission lines."""


@network.command(
    "import",
    epilog=examples(
        "market-engine network import lines.csv",
        "market-engine network import lines.csv --from 2027-03-01",
        "market-engine network import borders.csv --day tomorrow",
    ),
)
@click.argument("path", metavar="FILE", type=FILE)
@table_options()
@span_options
@amend_option
@market_option
def import_(
    path: InputFile,
    day: DayArgument | None,
    first: DayArgument | None,
    amend: str | None,
    market_name: str | None,
) -> None:
    """Replace all of the market's lines and links, on the days that the import covers.

    The columns are line, from_bus, to_bus, reactance and limit_mw; and optionally kind,
    reverse_limit_mw, emergency_limit_mw, penalty_per_mwh, in_service, phase_shift_mw, period, and a link's
    efficiency and cost_per_mwh. A row with only from_bus declares a bus, and may give its carrier.
    A file with a period column needs --day.
    A settled day keeps its own lines, unless --day or --from reaches it.
    """
    with open_market(market_name) as (exchange, market):
        print_receipt(
            import_network_file(exchange, market, path, span_of(day, first, exchange, market), amend)
        )


@network.command("list", epilog=examples("market-engine network list"))
@market_option
@format_option
def list_(market_name: str | None, output_format: str) -> None:
    """List the imports, oldest first. The last that covers a day holds for it."""
    list_imports(import_rows, IMPORT_COLUMNS, "no network: all its buses are one", market_name, output_format)


@network.command(
    epilog=examples("market-engine network show --day tomorrow", "market-engine network show --format csv")
)
@click.option("--day", type=DAY, help="The lines of this day. By default, those that stand.")
@market_option
@all_option
@format_option
def show(day: DayArgument | None, market_name: str | None, everything: bool, output_format: str) -> None:
    """Show the lines and links. As CSV, `network import` takes them back."""
    show_stored(network_table, "lines", day, market_name, everything, output_format)
