"""Options that name pricing rules, a backtest, or one of its days."""

from typing import Any

import click

from market_engine.cli.options import DayArgument, together
from market_engine.market.backtests import Backtest
from market_engine.market.errors import InputError
from market_engine.market.nearest import require_known
from market_engine.market.variants import Variant
from market_engine.operation.exchange import Exchange
from market_engine.operation.studies.naming import find_backtest
from market_engine.operation.studies.stored_day import replayed_day
from market_engine.reporting.day.stored import DayView, replayed_view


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


backtest_options = together(
    click.option("--backtest", metavar="NAME", help="The day as this backtest cleared it."),
    click.option("--rule", metavar="R", help="With --backtest, which of its rules. By default the first."),
)


def require_one_view(
    backtest: str | None, rule: str | None, version: int | None, is_restricted: bool, ranges: bool
) -> None:
    """Refuse options that mix a backtest's day, a settled one, and what a participant or the public sees."""
    if rule is not None and backtest is None:
        raise click.UsageError("--rule needs --backtest. `compare` prices a settled day under other rules.")
    if backtest is not None and (version is not None or is_restricted):
        raise click.UsageError("--version, --participant and --public are for settled days, not --backtest.")
    if is_restricted and ranges:
        raise click.UsageError("--ranges is for the operator, since a range ends at someone's offer.")


def read_replayed(
    exchange: Exchange, name: str, market_name: str | None, day: DayArgument, rule: str | None
) -> DayView:
    part = backtest_part(exchange, name, market_name)
    date = day.resolve(part.market.settings.timezone)
    return replayed_view(exchange.read(replayed_day, part, date, rule and rule.lower()))


def backtest_part(exchange: Exchange, name: str, market_name: str | None) -> Backtest:
    """The backtest's part for one market, which need not be named if it is the only one."""
    parts = {part.market.name: part for part in find_backtest(exchange.database, name)}
    if market_name is None and len(parts) > 1:
        raise InputError(f"Say which market of the backtest with --market: {', '.join(parts)}.")
    market_name = next(iter(parts)) if market_name is None else market_name
    require_known("market", market_name, parts, f"in the backtest {name}")
    return parts[market_name]
