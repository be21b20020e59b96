"""A result in each format, the same from `solve` and from `show`."""

import click

from market_engine.cli.output import print_csv, print_json, say, warn
from market_engine.market.result import Result
from market_engine.reporting.day.day_context import DayContext

ranges_option = click.option(
    "--ranges", is_flag=True, help="Add each price's range: its lowest and highest equally right value."
)


def print_day(
    result: Result,
    context: DayContext,
    output_format: str,
    *,
    everything: bool,
    ranges: bool = False,
    uplift_paid: float | None = None,
) -> None:
    """`uplift_paid` is the ledger's figure. A day that has no ledger is paid under the default policy."""
    warn(*result.warnings)
    if uplift_paid is None and result.cost is not None:
        uplift_paid = result.uplift_owed
    if output_format == "table":
        from market_engine.reporting.day.day_view import day_lines

        return say(*day_lines(result, context, uplift_paid or 0.0, everything=everything, ranges=ranges))
    document = result.to_dict() | ({} if uplift_paid is None else {"uplift_paid": uplift_paid})
    if output_format == "csv":
        from market_engine.reporting.day.day_csv import day_csv

        return print_csv(*day_csv(result, context, document, ranges=ranges))
    return print_json(document | ({"price_ranges": result.ranges_by_bus()} if ranges else {}))
