"""`statement`: what a participant earned and paid."""

from pathlib import Path

import click

from market_engine.cli.options import Day, all_option, examples, format_option, market_option
from market_engine.cli.output import note, print_csv, print_json, say
from market_engine.cli.reading import day_range, range_options, reading_market
from market_engine.market.errors import InputError
from market_engine.reporting.nearest import require_known
from market_engine.reporting.statement import COLUMNS, Statement
from market_engine.reporting.statement_view import statement_lines
from market_engine.store.ledger import read_ledger
from market_engine.store.participants import list_participants


@click.command(
    epilog=examples(
        "market-engine statement load --market gribik",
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
@all_option
@format_option
def statement(
    participant: str,
    market_name: str | None,
    first: Day | None,
    last: Day | None,
    out: Path | None,
    everything: bool,
    output_format: str,
) -> None:
    """Show a participant's energy, reserve, uplift and charges by day, with any corrections.

    Amounts are positive when paid to the participant. JSON and CSV give them in cents.
    """
    if out and out.suffix.lower() != ".xlsx":
        raise InputError(f"--out writes a workbook, so {out} must end in .xlsx. For CSV use --format csv.")
    with reading_market(market_name) as (connection, market):
        entries = read_ledger(connection, market.id, *day_range(market, first, last), participant=participant)
        if not entries:
            known = list_participants(connection, market.id)
            require_known("participant", participant, known, f"in market {market.name}")
    account = Statement(market.name, participant, market.settings.currency, entries)
    if out:
        from market_engine.reporting.statement_workbook import write_workbook

        write_workbook(account, out)
        note(f"Wrote {out}")
    elif output_format == "json":
        print_json(account.to_dict())
    elif output_format == "csv":
        print_csv(COLUMNS, account.rows())
    else:
        say(*statement_lines(account, everything=everything))
