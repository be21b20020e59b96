"""`--real-time`, for the commands that look back at a day."""

import click

from market_engine.cli.opening import open_exchange
from market_engine.cli.options import DayArgument
from market_engine.cli.reading import viewer_of
from market_engine.cli.studying import backtest_part
from market_engine.market.publication import PublishedDispatch

real_time_option = click.option(
    "--real-time", is_flag=True, help="The real-time market, beside the day-ahead one."
)


def read_real_time(
    day: DayArgument,
    market_name: str | None,
    version: int | None,
    backtest: str | None,
    rule: str | None,
    participant: str | None,
    public: bool,
    ranges: bool,
    with_case: bool = False,
) -> PublishedDispatch:
    from market_engine.operation.access.real_time_disclosure import read_dispatch, replayed_dispatch

    if ranges:
        raise click.UsageError("--ranges is for day-ahead prices, not --real-time.")
    with open_exchange() as exchange:
        if backtest is not None:
            part = backtest_part(exchange, backtest, market_name)
            date = day.resolve(part.market.settings.timezone)
            return exchange.read(replayed_dispatch, part, date, rule and rule.lower())
        market = exchange.market(market_name)
        viewer, date = viewer_of(exchange, market, participant, public), day.resolve(market.settings.timezone)
        return exchange.read(read_dispatch, market, viewer, date, version, with_case=with_case)
