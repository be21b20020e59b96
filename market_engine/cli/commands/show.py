"""`show`: one stored day."""

import click

from market_engine.cli.day_output import print_day, ranges_option
from market_engine.cli.options import DAY, DayArgument, all_option, examples, format_option, market_option
from market_engine.cli.output import print_csv, print_json, say
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.reading import read_published, reading_day, version_option, viewer_options
from market_engine.cli.studying import backtest_options, reading_replayed, require_backtest_alone
from market_engine.market.publication import PublishedDay
from market_engine.operation.day.price_ranges import with_ranges
from market_engine.reporting.day.day_csv import day_csv
from market_engine.reporting.day.published import (
    awards_document,
    prices_document,
    published_context,
    published_lines,
)
from market_engine.reporting.day.stored import context_of, replayed_context
from market_engine.store.billing.ledger import uplift_paid
from market_engine.store.day.flows import with_every_flow
from market_engine.store.day.versions import load_case, load_result


@click.command(
    epilog=examples(
        "market-engine show 2012-08-30 --market gribik",
        "market-engine show tomorrow --format json",
        "market-engine show 2020-07-06 --backtest july --rule ip",
        "market-engine show tomorrow --participant Alder",
    )
)
@click.argument("day", type=DAY)
@market_option
@version_option
@backtest_options
@ranges_option
@viewer_options
@all_option
@format_option
def show(
    day: DayArgument,
    market_name: str | None,
    version: int | None,
    backtest: str | None,
    rule: str | None,
    ranges: bool,
    participant: str | None,
    public: bool,
    everything: bool,
    output_format: str,
) -> None:
    """Show a settled day: its totals, its prices, and the units with most uplift."""
    require_backtest_alone(backtest, rule, version is not None, participant is not None, public)
    if public or participant is not None:
        if ranges:
            raise click.UsageError("--ranges is for the operator, since a range ends at someone's offer.")
        return _print_published(
            read_published(market_name, day, version, participant, public), everything, output_format
        )
    if backtest is not None:
        with reading_replayed(backtest, market_name, day, rule) as (_, replayed):
            case, result = replayed.case, replayed.result
            context, paid = replayed_context(replayed), replayed.uplift_paid
    else:
        with reading_day(market_name, day, version) as (connection, stored):
            result, paid = load_result(connection, stored, light=True), uplift_paid(connection, stored.id)
            context = context_of(stored)
            lists_lines = stored.network_id is not None and (everything or output_format != "table")
            if (ranges and result.bus_price_ranges is None) or lists_lines:
                case = load_case(connection, stored)
                result = with_every_flow(case, result)
    if ranges and result.bus_price_ranges is None:
        with ProgressDisplay() as progress:
            result = with_ranges(case, result, progress)
    return print_day(result, context, output_format, everything=everything, ranges=ranges, uplift_paid=paid)


def _print_published(day: PublishedDay, everything: bool, output_format: str) -> None:
    document = prices_document(day)
    if output_format == "json":
        print_json(document | (awards_document(day) if day.result.units or day.participant else {}))
    elif output_format == "csv":
        print_csv(*day_csv(day.result, published_context(day), document))
    else:
        say(*published_lines(day, everything=everything))
