"""`days`: a market's days at a glance."""

import click

from market_engine.cli.opening import open_market
from market_engine.cli.options import DayArgument, all_option, examples, format_option, market_option
from market_engine.cli.output import print_rows, say
from market_engine.cli.reading import day_range, range_options
from market_engine.market.day_summary import DayOverview
from market_engine.operation.billing.approvals import Review, reviewed_days
from market_engine.reporting.day.days_view import days_lines

NEWEST = 31


@click.command(
    epilog=examples(
        "market-engine days --market gribik",
        "market-engine days --from 2020-07-01 --to 2020-07-31 --format csv",
    )
)
@market_option
@range_options
@all_option
@format_option
def days(
    market_name: str | None,
    first: DayArgument | None,
    last: DayArgument | None,
    everything: bool,
    output_format: str,
) -> None:
    """List days with their state, prices, cost and uplift.

    The table shows the last 31, unless --from or --all asks for more.
    """
    newest = None if everything or first or output_format != "table" else NEWEST
    with open_market(market_name) as (exchange, market):
        reviewed = exchange.read(
            reviewed_days, market, *day_range(market, first, last), newest and newest + 1
        )
    if output_format != "table":
        rows = [(market.name, *day, *_review_cells(review)) for day, review in reviewed]
        print_rows(("market", *DayOverview._fields, "held", "approved"), rows, output_format)
        return
    found, notes = [day for day, _ in reviewed], {day.day: review.remarks for day, review in reviewed}
    if newest and len(found) > newest:
        say(*days_lines(found[1:], market.settings, notes), f"The last {newest} days; --all lists every one.")
    else:
        say(*days_lines(found, market.settings, notes))


def _review_cells(review: Review) -> tuple[str | None, str | None]:
    return " ".join(flag.flag for flag in review.held) or None, "; ".join(review.approved) or None
