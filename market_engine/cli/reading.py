"""Options that choose what to look back at: which days, which period, and through whose eyes."""

from datetime import date, datetime

import click

from market_engine.cli.options import DAY, DayArgument, together
from market_engine.market.calendar import DayCalendar, each_day, require_in_order
from market_engine.market.errors import InputError
from market_engine.market.names import OPERATOR
from market_engine.market.settings import Market
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import PUBLIC, Caller
from market_engine.operation.exchange import Exchange

version_option = click.option(
    "--version", type=int, metavar="N", help="An earlier version of an amended day, counted from 1."
)

period_option = click.option("--period", type=int, metavar="N", help="One period, counted from 1.")


viewer_options = together(
    click.option("--participant", metavar="NAME", help="Only what this participant may see."),
    click.option("--public", is_flag=True, help="Only what anyone may see."),
)


def viewer_of(exchange: Exchange, market: Market, participant: str | None, public: bool) -> Caller:
    if public and participant is not None:
        raise click.UsageError("Give --participant or --public, not both.")
    return PUBLIC if public else exchange.read(disclosure.viewer, market, Caller(OPERATOR), participant)


def period_index(period: int | None, calendar: DayCalendar) -> int | None:
    """`--period`, counted from 0."""
    if period is not None and not 1 <= period <= calendar.periods:
        raise InputError(f"{calendar.day} has no period {period}: it has periods 1 to {calendar.periods}.")
    return None if period is None else period - 1


range_options = together(
    click.option("--from", "first", type=DAY, help="The first day."),
    click.option("--to", "last", type=DAY, help="The last day."),
)


def day_range(
    market: Market, first: DayArgument | None, last: DayArgument | None
) -> tuple[date | None, date | None]:
    start, end = (day.resolve(market.settings.timezone) if day else None for day in (first, last))
    require_in_order(start, end)
    return start, end


def days_through(market: Market, day: DayArgument, last: DayArgument | None, now: datetime) -> list[date]:
    """The days that `DAY [--to DAY]` covers."""
    first, end = (given.resolve(market.settings.timezone, now) for given in (day, last or day))
    if end < first:
        raise InputError(f"--to {end} is before {first}.")
    return list(each_day(first, end))
