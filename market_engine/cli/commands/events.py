"""`events`: what has happened in a market."""

import json

import click

from market_engine.cli.opening import open_market
from market_engine.cli.options import DayArgument, all_option, examples, format_option, market_option
from market_engine.cli.output import note, print_csv, print_json, say
from market_engine.cli.reading import day_range, range_options
from market_engine.cli.remedies import with_flags, with_flags_throughout
from market_engine.market.calendar import time_zone
from market_engine.market.events import Event
from market_engine.market.names import OPERATOR
from market_engine.market.words import listed
from market_engine.operation.access.oversight import find_events
from market_engine.reporting.format.layout import paragraph

NEWEST = 30
COLUMNS = ("id", "time", "market", "day", "kind", "message", "details", "actor", "via")


@click.command(
    epilog=examples(
        "market-engine events --market gribik",
        "market-engine events --kind clearing_failed --from 2020-07-01 --format json",
    )
)
@market_option
@range_options
@click.option("--kind", "kinds", multiple=True, metavar="KIND", help="Only this kind. May be repeated.")
@all_option
@format_option
def events(
    market_name: str | None,
    first: DayArgument | None,
    last: DayArgument | None,
    kinds: tuple[str, ...],
    everything: bool,
    output_format: str,
) -> None:
    """List a market's events, oldest first. --from and --to keep those about a range of market days.

    The table shows the last 30, unless --from or --all asks for more. It names who caused an event,
    unless that was the operator.
    """
    newest = None if everything or first or output_format != "table" else NEWEST
    with open_market(market_name) as (exchange, market):
        start, end = day_range(market, first, last)
        found, other_kinds = exchange.read(find_events, market, start, end, kinds, newest and newest + 1)
    if other_kinds:
        note(f"The kinds of event in this market are {listed(other_kinds, most=20)}.")
    records = [with_flags_throughout(event.to_dict()) for event in found]
    if output_format == "json":
        print_json(records)
    elif output_format == "csv":
        flat = (
            record | {"details": json.dumps(record["details"], separators=(",", ":"))} for record in records
        )
        print_csv(COLUMNS, ([record[column] for column in COLUMNS] for record in flat))
    elif newest and len(found) > newest:
        say(*_lines(found[1:], market.settings.timezone), f"The last {newest} events; --all lists every one.")
    else:
        say(*_lines(found, market.settings.timezone))


def _lines(found: list[Event], timezone: str) -> list[str]:
    lines = [f"Times are in {timezone}." if found else "There are no such events."]
    for event in found:
        about = f" {event.day}" if event.day and str(event.day) not in event.message else ""
        time = f"{event.occurred_at.astimezone(time_zone(timezone)):%Y-%m-%d %H:%M:%S}  "
        by = "" if event.actor.name == OPERATOR else f" by {event.actor.name}"
        lines += paragraph(f"{event.kind}{about}{by}: {with_flags(event.message)}", time)
    return lines
