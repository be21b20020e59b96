"""`invoices`: issue, list and show invoices."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import click

from market_engine.cli.changing import NAME
from market_engine.cli.ledger_output import lines_for_workbook, lines_option, write_file
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, all_option, examples, format_option, market_option
from market_engine.cli.output import note, print_csv, print_json, print_rows, say, warn
from market_engine.market.errors import InputError
from market_engine.market.ledger import Invoice
from market_engine.market.settings import Market
from market_engine.market.words import counted
from market_engine.operation.billing.invoicing import draft_invoices, find_invoice, issue_invoices
from market_engine.reporting.billing import invoice as view
from market_engine.reporting.billing.statement import LINE_COLUMNS, charge_lines_of
from market_engine.reporting.billing.statement_view import line_tables


@click.group(epilog=examples("market-engine invoices issue --through 2020-07-31"))
def invoices() -> None:
    """Issue, list and show invoices."""


@invoices.command(epilog=examples("market-engine invoices issue --through 2020-07-31"))
@click.option("--through", type=DAY, required=True, help="The last market day to include.")
@click.option("--dry-run", is_flag=True, help="List the invoices, and issue none.")
@market_option
@format_option
def issue(through: DayArgument, dry_run: bool, market_name: str | None, output_format: str) -> None:
    """Invoice each participant for every entry, up to a day, that no invoice holds yet.

    An invoice never changes. A later correction goes on the next. So does a suspect day, once you
    `approve` it.
    """
    with open_market(market_name) as (exchange, market):
        day = through.resolve(market.settings.timezone, exchange.clock())
        if dry_run:
            run = exchange.read(draft_invoices, market, day, exchange.clock())
        else:
            run = exchange.write(market, issue_invoices, day)
    but = f", but for {counted(len(run.held_days), 'held day')}" if run.held_days else ""
    _print_list(market, run.invoices, output_format, f"Nothing is left to invoice through {day}{but}.")
    warn(*run.warnings)
    if dry_run:
        note("Nothing was issued: this was a dry run.")


@invoices.command("list", epilog=examples("market-engine invoices list --participant Alder"))
@click.option("--participant", type=NAME, help="Only this participant's.")
@market_option
@format_option
def list_(participant: str | None, market_name: str | None, output_format: str) -> None:
    """List the invoices that have been issued."""
    with open_market(market_name) as (exchange, market):
        found = exchange.read(view.issued_invoices, market, participant)
    _print_list(market, found, output_format, "No invoice has been issued.")


@invoices.command(
    epilog=examples("market-engine invoices show 12", "market-engine invoices show 12 --out invoice-12.html")
)
@click.argument("number", type=int)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Write a printable page (.html) or a workbook (.xlsx) instead.",
)
@lines_option
@all_option
@market_option
@format_option
def show(
    number: int,
    out: Path | None,
    with_lines: bool,
    everything: bool,
    market_name: str | None,
    output_format: str,
) -> None:
    """Show an invoice. JSON and CSV give every entry, in cents."""
    if out and out.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(f"--out {out} must end in .html for a page, or .xlsx for a workbook.")
    with open_market(market_name) as (exchange, market), ExitStack() as stack:
        document = exchange.read(view.load_invoice, market, exchange.read(find_invoice, market, number))
        lines = stack.enter_context(exchange.stream(charge_lines_of, document.statement))
        if out and out.suffix.lower() == ".xlsx":
            write_file(out, view.invoice_workbook(document, lines_for_workbook(lines, with_lines)))
        elif out:
            write_file(out, view.invoice_page(document).encode())
        elif output_format == "table":
            say(*view.invoice_lines(document, everything=everything))
            say(*line_tables(lines if with_lines else (), everything))
        elif with_lines:
            print_rows(LINE_COLUMNS, ((market.name, *line) for line in lines), output_format)
        elif output_format == "json":
            print_json(document.to_dict())
        else:
            head = (market.name, number, document.invoice.participant)
            rows = ((*head, *row) for row in document.entry_rows())
            print_csv(("market", "number", "participant", *view.ENTRY_COLUMNS), rows)


def _print_list(market: Market, found: Sequence[Invoice], output_format: str, if_none: str) -> None:
    if output_format == "table":
        say(*view.list_lines(found) if found else [if_none])
    else:
        print_rows(view.LIST_COLUMNS, [view.list_row(market.name, each) for each in found], output_format)
