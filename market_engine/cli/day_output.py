"""A result in each format, the same from `solve` and from `show`."""

from market_engine.cli.output import print_csv, print_json, say, warn
from market_engine.market.result import Result
from market_engine.reporting.day_context import DayContext
from market_engine.reporting.day_records import COLUMNS, day_records
from market_engine.reporting.day_view import day_lines


def print_day(
    result: Result,
    context: DayContext,
    output_format: str,
    *,
    everything: bool,
    uplift_paid: float | None = None,
) -> None:
    """`uplift_paid` is the ledger's figure. A day that has no ledger is paid under the default policy."""
    warn(*result.warnings)
    document = result.to_dict() | ({} if uplift_paid is None else {"uplift_paid": uplift_paid})
    if output_format == "json":
        print_json(document)
    elif output_format == "csv":
        print_csv(COLUMNS, day_records(result, context, document.get("uplift_paid")))
    else:
        say(*day_lines(result, context, document.get("uplift_paid", 0.0), everything=everything))
