"""`outages`: add, list and cancel outages of units and lines."""

import click

from market_engine.cli.changing import NAME, amend_option, print_receipt
from market_engine.cli.opening import open_market
from market_engine.cli.options import DayArgument, FiniteRange, examples, format_option, market_option
from market_engine.cli.output import print_record, print_rows, say, warn
from market_engine.cli.reading import day_range, range_options
from market_engine.intake.instants import read_instant
from market_engine.market.calendar import ONE_DAY, midnight
from market_engine.operation.inputs.changes import apply
from market_engine.operation.inputs.outages import (
    KINDS,
    add_outage,
    cancellation_text,
    outages_of,
    plan_cancellation,
)
from market_engine.reporting.inputs.outages_view import OUTAGE_COLUMNS, outage_row


@click.group(
    epilog=examples(
        "market-engine outages add coal --from 2027-01-04T06:00 --to 2027-01-09", "market-engine outages list"
    )
)
def outages() -> None:
    """Add, list and cancel outages of units and lines. No offer undoes one."""


@outages.command(
    epilog=examples(
        "market-engine outages add coal --from 2027-01-04T06:00 --to 2027-01-09",
        "market-engine outages add north-south --from tomorrow --to 2027-02-01 --max-mw 120",
        'market-engine outages add coal --from 2027-01-01 --to 2027-01-02 --amend "boiler leak"',
    )
)
@click.argument("name", type=NAME)
@click.option(
    "--from",
    "starts",
    required=True,
    metavar="TIME",
    help="ISO 8601, local to the market unless it has an offset; or now, today or tomorrow.",
)
@click.option("--to", "ends", required=True, metavar="TIME", help="When it is available again.")
@click.option(
    "--max-mw",
    type=FiniteRange(0),
    default=0.0,
    metavar="X",
    help="What it can still do; by default nothing.",
)
@click.option("--kind", type=click.Choice(KINDS), help="Which is meant, if a unit and a line share the name.")
@amend_option
@market_option
@format_option
def add(
    name: str,
    starts: str,
    ends: str,
    max_mw: float,
    kind: str | None,
    amend: str | None,
    market_name: str | None,
    output_format: str,
) -> None:
    """Take a unit or a line out, or cap it, in every period that the time touches."""
    with open_market(market_name) as (exchange, market):
        zone, now = market.settings.timezone, exchange.clock()
        starts_at, ends_at = (read_instant(text, zone, now) for text in (starts, ends))
        outage, receipt = exchange.write(
            market, add_outage, name, starts_at, ends_at, max_mw, kind=kind, amend=amend
        )
    if output_format == "table":
        return print_receipt(receipt)
    warn(*receipt.warnings)
    return print_record(OUTAGE_COLUMNS, outage_row(outage, zone), output_format)


@outages.command("list", epilog=examples("market-engine outages list --from today"))
@range_options
@click.option("--all", "everything", is_flag=True, help="Cancelled ones too.")
@market_option
@format_option
def list_(
    first: DayArgument | None,
    last: DayArgument | None,
    everything: bool,
    market_name: str | None,
    output_format: str,
) -> None:
    """List outages. --from and --to keep those that touch a range of days."""
    with open_market(market_name) as (exchange, market):
        zone, (start, end) = market.settings.timezone, day_range(market, first, last)
        found = [
            outage
            for outage in exchange.read(outages_of, market.id)
            if (everything or not outage.is_cancelled)
            and (start is None or outage.ends_at > midnight(start, zone))
            and (end is None or outage.starts_at < midnight(end + ONE_DAY, zone))
        ]
        cancellations = [
            f"Outage {outage.id} is {exchange.read(cancellation_text, market, outage, exchange.clock())}."
            for outage in found
            if outage.is_cancelled and output_format == "table"
        ]
    rows = [outage_row(outage, zone) for outage in found]
    if output_format != "table":
        print_rows(OUTAGE_COLUMNS, rows, output_format)
    elif rows:
        shown = len(OUTAGE_COLUMNS) - (not everything)
        print_rows(OUTAGE_COLUMNS[:shown], (row[:shown] for row in rows), output_format)
        say(*cancellations)
    else:
        say("There are no such outages.")


@outages.command(epilog=examples("market-engine outages cancel 3"))
@click.argument("outage_id", metavar="ID", type=int)
@amend_option
@market_option
def cancel(outage_id: int, amend: str | None, market_name: str | None) -> None:
    """Cancel an outage, for every day still open."""
    with open_market(market_name) as (exchange, market):
        receipt = apply(exchange, market, lambda view: plan_cancellation(view, outage_id, amend))
    print_receipt(receipt)
