"""`sql`: a read-only query."""

import sys
from collections.abc import Sequence

import click

from market_engine.cli.opening import open_exchange
from market_engine.cli.options import examples, format_option
from market_engine.cli.output import print_rows, say
from market_engine.reporting.format.layout import table


@click.command(
    context_settings={"ignore_unknown_options": True},  # A query may open with a comment.
    epilog=examples(
        'market-engine sql "SELECT market, day, cost, uplift FROM day_summary"',
        "market-engine sql - --format csv < query.sql",
    ),
)
@click.argument("query")
@format_option
def sql(query: str, output_format: str) -> None:
    """Run one SELECT, or with - read it from stdin. It cannot write, attach or reach files.

    The main views are day_summary, period_prices, unit_schedules, unit_uplift, ledger, charge_lines and
    invoices. Those of backtests begin with backtest_. The manual's SQL page describes them all.
    """
    text = sys.stdin.read().lstrip("\ufeff") if query == "-" else query
    with open_exchange() as exchange, exchange.sql(text) as (columns, rows):
        if output_format == "table":
            say(*table(columns, rows, page_width=None))
        else:
            print_rows(_distinct(columns), rows, output_format)


def _distinct(columns: Sequence[str]) -> list[str]:
    """Number repeated column names, as a join can give, since a JSON object would keep only one."""
    names: list[str] = []
    for column in columns:
        name, count = column, 1
        while name in names:
            count += 1
            name = f"{column}_{count}"
        names.append(name)
    return names
