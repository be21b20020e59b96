"""`statement`: what a participant earned and paid."""

from pathlib import Path

import click

from market_engine.cli.ledger_output import lines_for_workbook, lines_option, write_file
from market_engine.cli.opening import open_market
from market_engine.cli.options import DayArgument, all_option, examples, format_option, market_option
from market_engine.cli.output import print_csv, print_json, print_rows, say
from market_engine.cli.reading import day_range, range_options
from market_engine.market.errors import InputError
from market_engine.reporting.billing.statement import (
    COLUMNS,
    LINE_COLUMNS,
    statement_with_lines,
)
from market_engine.reporting.billing.statement_view import breakdown_lines, statement_lines


@click.command(
    epilog=examples(
        "market-engine statement load --market gribik",
        "market-engine statement Alder --from 2020-07-08 --to 2020-07-08 --lines",
        "market-engine statement Alder --from 2020-07-01 --to 2020-07-31 --out july.xlsx",
    )
)
@click.argument("participant")
@market_option
@range_options
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE.xlsx",
    help="Write a workbook instead.",
)
@lines_option
@all_option
@format_option
def statement(
    participant: str,
    market_name: str | None,
    first: DayArgument | None,
    last: DayArgument | None,
    out: Path | None,
    with_lines: bool,
    everything: bool,
    output_format: str,
) -> None:
    """Show a participant's energy, reserve, uplift, imbalance and charges by day, with any corrections.

    Amounts are positive when paid to the participant. JSON and CSV give them in cents, but for
    those of --lines, which are unrounded.
    """
    if out and out.suffix.lower() != ".xlsx":
        raise InputError(f"--out writes a workbook, so {out} must end in .xlsx. For CSV use --format csv.")
    with (
        open_market(market_name) as (exchange, market),
        exchange.stream(statement_with_lines, market, participant, *day_range(market, first, last)) as found,
    ):
        account, lines = found
        if out:
            from market_engine.reporting.billing.statement_workbook import statement_workbook

            write_file(out, statement_workbook(account, lines_for_workbook(lines, with_lines)))
        elif with_lines and output_format == "table":
            say(*breakdown_lines(account, lines, everything=everything))
        elif with_lines:
            print_rows(LINE_COLUMNS, ((market.name, *line) for line in lines), output_format)
        elif output_format == "json":
            print_json(account.to_dict())
        elif output_format == "csv":
            print_csv(COLUMNS, account.rows())
        else:
            say(*statement_lines(account, everything=everything))
