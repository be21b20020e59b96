"""What `network` and `interfaces` share: the days that an import covers, and printing what is stored."""

from collections.abc import Sequence
from typing import Any

import click

from market_engine.cli.options import DAY, DayArgument, together
from market_engine.cli.output import headers, note, print_rows
from market_engine.market.calendar import Span
from market_engine.market.settings import Market
from market_engine.operation.exchange import Exchange

_MOST_ROWS = 40


span_options = together(
    click.option("--day", type=DAY, help="For this day only."),
    click.option(
        "--from", "first", type=DAY, help="From this day on. By default, every day not yet settled."
    ),
)


def span_of(day: DayArgument | None, first: DayArgument | None, exchange: Exchange, market: Market) -> Span:
    if day and first:
        raise click.UsageError("Give --day or --from, not both.")
    given = day or first
    start = given.resolve(market.settings.timezone, exchange.clock()) if given else None
    return Span(start, start if day else None)


def print_imports(columns: Sequence[str], rows: list[list[Any]], output_format: str, if_none: str) -> None:
    """Each row begins with the time of its import."""
    if output_format == "table":
        rows = [[f"{imported_at:%Y-%m-%d %H:%M}", *rest] for imported_at, *rest in rows]
    print_stored_rows(columns, rows, output_format, True, if_none)


def print_stored_rows(
    columns: Sequence[str], rows: list[Any], output_format: str, everything: bool, if_none: str
) -> None:
    if output_format == "table" and not rows:
        note(if_none)
        return
    shown = rows if everything or output_format != "table" else rows[:_MOST_ROWS]
    print_rows(headers(columns, output_format), shown, output_format)
    if len(shown) < len(rows):
        note(f"And {len(rows) - len(shown):,} more rows; --all shows them.")
