"""A result in each format, the same from `solve` and from `show`."""

from market_engine.cli.output import print_csv, print_json, say, warn
from market_engine.market.result import Result
from market_engine.reporting.day_context import DayContext
from market_engine.reporting.day_records import COLUMNS, day_records
from market_engine.reporting.day_view import day_lines


def print_day(result: Result, context: DayContext, output_format: str, *, everything: bool) -> None:
    warn(*result.warnings)
    if output_format == "json":
        print_json(result.to_dict())
    elif output_format == "csv":
        print_csv(COLUMNS, day_records(result, context))
    else:
        say(*day_lines(result, context, everything=everything))
