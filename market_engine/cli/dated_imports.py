"""The days that an import or a bid covers, and printing the grids or interfaces that are stored."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from market_engine.cli.opening import open_market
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


def list_imports(
    query: Callable[..., list[list[Any]]],
    columns: Sequence[str],
    lacking: str,
    market_name: str | None,
    output_format: str,
) -> None:
    """Each row of the `query` begins with the time of its import. With none, the market has `lacking`."""
    with open_market(market_name) as (exchange, market):
        rows = exchange.read(query, market)
    if output_format == "table":
        rows = [[f"{imported_at:%Y-%m-%d %H:%M}", *rest] for imported_at, *rest in rows]
    _print(columns, rows, output_format, True, f"Market {market.name} has {lacking}.")


def show_stored(
    query: Callable[..., tuple[Sequence[str], list[Any]]],
    noun: str,
    day: DayArgument | None,
    market_name: str | None,
    everything: bool,
    output_format: str,
) -> None:
    """Print the table that the `query` gives: that of a day, or else the one that stands."""
    with open_market(market_name) as (exchange, market):
        chosen = day.resolve(market.settings.timezone) if day else None
        columns, rows = exchange.read(query, market, chosen)
    if_none = f"Market {market.name} has no {noun} {f'on {chosen}' if chosen else 'that stand'}."
    _print(columns, rows, output_format, everything, if_none)


def _print(
    columns: Sequence[str], rows: list[Any], output_format: str, everything: bool, if_none: str
) -> None:
    if output_format == "table" and not rows:
        note(if_none)
        return
    shown = rows if everything or output_format != "table" else rows[:_MOST_ROWS]
    print_rows(headers(columns, output_format), shown, output_format)
    if len(shown) < len(rows):
        note(f"And {len(rows) - len(shown):,} more rows; --all shows them.")
