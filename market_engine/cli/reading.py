"""What the commands that look back have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime

import click
from sqlalchemy import Connection

from market_engine.cli.options import DAY, Command, DayArgument, database_address
from market_engine.cli.output import warn
from market_engine.market.calendar import each_day
from market_engine.market.errors import InputError
from market_engine.market.flags import flag_warnings
from market_engine.market.names import OPERATOR
from market_engine.market.publication import PublishedDay
from market_engine.market.settings import Market
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import PUBLIC, Caller
from market_engine.reporting.day.stored import cautions
from market_engine.store.day.flags import flags_of_version
from market_engine.store.day.versions import StoredDay, load_day
from market_engine.store.db.database import open_database
from market_engine.store.inputs.markets import pick_market
from market_engine.store.studies.backtest_days import ReplayedDay

version_option = click.option(
    "--version", type=int, metavar="N", help="An earlier version of an amended day, counted from 1."
)

period_option = click.option("--period", type=int, metavar="N", help="One period, counted from 1.")


def viewer_options(command: Command) -> Command:
    """Adds `participant` and `public`, for `viewer_of`."""
    command = click.option("--public", is_flag=True, help="Only what anyone may see.")(command)
    return click.option("--participant", metavar="NAME", help="Only what this participant may see.")(command)


def viewer_of(connection: Connection, market: Market, participant: str | None, public: bool) -> Caller:
    if public and participant is not None:
        raise click.UsageError("Give --participant or --public, not both.")
    return PUBLIC if public else disclosure.viewer(connection, market, Caller(OPERATOR), participant)


def read_published(
    market_name: str | None,
    day: DayArgument,
    version: int | None,
    participant: str | None,
    public: bool,
    *,
    with_case: bool = False,
) -> PublishedDay:
    """It warns of nothing, since flags name anyone's units."""
    with reading_market(market_name) as (connection, market):
        viewer = viewer_of(connection, market, participant, public)
        stored = disclosure.settled_day(connection, market, day.resolve(market.settings.timezone), version)
        return disclosure.published_day(connection, market, stored, viewer, with_case=with_case)


def period_index(period: int | None, stored: StoredDay | PublishedDay | ReplayedDay) -> int | None:
    calendar = stored.calendar
    if period is not None and not 1 <= period <= calendar.periods:
        raise InputError(f"{calendar.day} has no period {period}: it has periods 1 to {calendar.periods}.")
    return None if period is None else period - 1


def range_options(command: Command) -> Command:
    """Adds `first` and `last`."""
    command = click.option("--to", "last", type=DAY, help="The last day.")(command)
    return click.option("--from", "first", type=DAY, help="The first day.")(command)


def day_range(
    market: Market, first: DayArgument | None, last: DayArgument | None
) -> tuple[date | None, date | None]:
    start, end = (day.resolve(market.settings.timezone) if day else None for day in (first, last))
    if start and end and end < start:
        raise InputError(f"--to {end} is before --from {start}.")
    return start, end


def days_through(market: Market, day: DayArgument, last: DayArgument | None, now: datetime) -> list[date]:
    """Those of `DAY [--to DAY]`."""
    first, end = (given.resolve(market.settings.timezone, now) for given in (day, last or day))
    if end < first:
        raise InputError(f"--to {end} is before {first}.")
    return list(each_day(first, end))


@contextmanager
def reading_market(market_name: str | None) -> Iterator[tuple[Connection, Market]]:
    with open_database(database_address()) as database, database.reading() as connection:
        yield connection, pick_market(connection, market_name)


@contextmanager
def reading_day(
    market_name: str | None, day: DayArgument, version: int | None
) -> Iterator[tuple[Connection, StoredDay]]:
    with reading_market(market_name) as (connection, market):
        stored = load_day(connection, market, day.resolve(market.settings.timezone), version)
        warn(*cautions(stored), *flag_warnings(stored.day, flags_of_version(connection, stored.id)))
        yield connection, stored
