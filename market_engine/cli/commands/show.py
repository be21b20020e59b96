"""`show`: one stored day."""

import click

from market_engine.cli.day_output import print_day, ranges_option
from market_engine.cli.opening import open_exchange
from market_engine.cli.options import DAY, DayArgument, all_option, examples, format_option, market_option
from market_engine.cli.output import print_csv, print_json, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.reading import version_option, viewer_of, viewer_options
from market_engine.cli.real_time_options import read_real_time, real_time_option
from market_engine.cli.studying import (
    backtest_options,
    read_replayed,
    require_one_view,
)
from market_engine.market.publication import PublishedDay, PublishedDispatch
from market_engine.operation.access.disclosure import read_published
from market_engine.operation.day.price_ranges import with_ranges
from market_engine.reporting.day.day_csv import day_csv
from market_engine.reporting.day.published import (
    awards_document,
    prices_document,
    published_context,
    published_lines,
)
from market_engine.reporting.day.stored import day_to_show


@click.command(
    epilog=examples(
        "market-engine show 2012-08-30 --market gribik",
        "market-engine show tomorrow --format json",
        "market-engine show 2020-07-06 --backtest july --rule ip",
        "market-engine show today --real-time",
        "market-engine show tomorrow --participant Alder",
    )
)
@click.argument("day", type=DAY)
@market_option
@version_option
@backtest_options
@ranges_option
@real_time_option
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
    real_time: bool,
    participant: str | None,
    public: bool,
    everything: bool,
    output_format: str,
) -> None:
    """Show a settled day: its totals, its prices, and the units with most uplift."""
    is_restricted = public or participant is not None
    require_one_view(backtest, rule, version, is_restricted, ranges)
    if real_time:
        found = read_real_time(day, market_name, version, backtest, rule, participant, public, ranges)
        return _print_real_time(found, everything, output_format)
    with open_exchange() as exchange:
        if backtest is not None:
            view = read_replayed(exchange, backtest, market_name, day, rule)
        else:
            market = exchange.market(market_name)
            date = day.resolve(market.settings.timezone)
            if is_restricted:
                viewer = viewer_of(exchange, market, participant, public)
                published = exchange.read(read_published, market, viewer, date, version)
                return _print_published(published, everything, output_format)
            every_line = everything or output_format != "table"
            view = exchange.read(day_to_show, market, date, version, ranges=ranges, every_line=every_line)
    warn(*view.warnings)
    result = view.result
    if ranges and view.case:
        with ProgressDisplay() as progress:
            result = with_ranges(view.case, result, progress)
    return print_day(
        result,
        view.context,
        output_format,
        everything=everything,
        ranges=ranges,
        uplift_paid=view.uplift_paid,
    )


def _print_published(day: PublishedDay, everything: bool, output_format: str) -> None:
    document = prices_document(day)
    if output_format == "json":
        print_json(document | (awards_document(day) if day.result.units or day.participant else {}))
    elif output_format == "csv":
        print_csv(*day_csv(day.result, published_context(day), document))
    else:
        say(*published_lines(day, everything=everything))


def _print_real_time(day: PublishedDispatch, everything: bool, output_format: str) -> None:
    from market_engine.reporting.day import real_time_view as view

    if output_format == "json":
        print_json(view.dispatch_document(day))
    elif output_format == "csv":
        print_csv(view.PRICE_COLUMNS, view.price_rows(day))
    else:
        say(*view.real_time_lines(day, everything=everything))
