"""What the commands that study rules have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click
from sqlalchemy import Connection

from market_engine.cli.options import Command, DayArgument, database_address
from market_engine.market.errors import InputError
from market_engine.market.variants import Variant
from market_engine.operation.studies.stored_day import replayed_day
from market_engine.reporting.format.nearest import require_known
from market_engine.store.db.database import open_database
from market_engine.store.studies.backtest_days import ReplayedDay
from market_engine.store.studies.backtests import Backtest, pick_backtest


class RulesType(click.ParamType):
    name = "rules"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, ...]:
        rules = tuple(dict.fromkeys(value.lower().replace(",", " ").split()))
        for rule in rules or [value]:
            try:
                if Variant.of(rule).is_truthful:
                    self.fail("a backtest adds the truthful runs itself, given --true-costs.", param, ctx)
            except InputError as error:
                self.fail(str(error), param, ctx)
        return rules


RULE_LIST = RulesType()


def backtest_options(command: Command) -> Command:
    """Adds `backtest` and `rule`, for `reading_replayed`."""
    command = click.option(
        "--rule", metavar="R", help="With --backtest, which of its rules. By default the first."
    )(command)
    return click.option("--backtest", metavar="NAME", help="The day as this backtest cleared it.")(command)


def require_backtest_alone(backtest: str | None, rule: str | None, *of_settled_days: bool) -> None:
    if rule is not None and backtest is None:
        raise click.UsageError("--rule needs --backtest. `compare` prices a settled day under other rules.")
    if backtest is not None and any(of_settled_days):
        raise click.UsageError("--version, --participant and --public are for settled days, not --backtest.")


@contextmanager
def reading_replayed(
    name: str, market_name: str | None, day: DayArgument, rule: str | None
) -> Iterator[tuple[Connection, ReplayedDay]]:
    with open_database(database_address()) as database, database.reading() as connection:
        part = backtest_part(connection, name, market_name)
        date = day.resolve(part.market.settings.timezone)
        yield connection, replayed_day(connection, part, date, rule and rule.lower())


def backtest_part(connection: Connection, name: str, market_name: str | None) -> Backtest:
    parts = {part.market.name: part for part in pick_backtest(connection, name)}
    if market_name is None and len(parts) > 1:
        raise InputError(f"Say which market of the backtest with --market: {', '.join(parts)}.")
    market_name = next(iter(parts)) if market_name is None else market_name
    require_known("market", market_name, parts, f"in the backtest {name}")
    return parts[market_name]
