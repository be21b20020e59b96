"""`verify`: check stored days against their inputs."""

from datetime import date

import click
from sqlalchemy import Connection

from market_engine.cli.changing import chosen_markets, every_market_option, open_exchange
from market_engine.cli.options import DAY, Day, examples, format_option
from market_engine.cli.output import print_rows, say
from market_engine.cli.progress import ProgressDisplay
from market_engine.market.errors import MarketError
from market_engine.operation.verification import verify_day
from market_engine.operation.wording import count_of
from market_engine.store.integrity import require_undamaged
from market_engine.store.markets import Market
from market_engine.store.summaries import version_counts
from market_engine.store.versions import load_day

MOST_PROBLEMS_A_DAY = 12


@click.command(epilog=examples("market-engine verify", "market-engine verify 2012-08-30 --market gribik"))
@click.argument("day", type=DAY, required=False)
@every_market_option
@format_option
def verify(day: Day | None, market_name: str | None, output_format: str) -> None:
    """Check every version of every settled day, or of one, against its stored inputs.

    It tests each limit, recomputes each cost and ledger entry, and finds any stored figure that has
    changed since it was published. It also looks for damage in the database itself.
    Exits with 1 if anything is wrong.
    """
    findings = []
    with open_exchange() as exchange:
        require_undamaged(exchange.database, thoroughly=day is None)
        with exchange.database.reading() as connection:
            days = _stored_days(connection, chosen_markets(connection, market_name), day)
        with ProgressDisplay(total=len(days)) as progress:
            for market, stored_day in days:
                progress.begin(f"{market.name} {stored_day}")
                with exchange.database.reading() as connection:
                    findings.append((market.name, stored_day, verify_day(connection, market, stored_day)))
    _print(findings, output_format)
    if wrong := sum(1 for *_, problems in findings if problems):
        raise MarketError(f"{wrong:,} of {count_of(len(findings), 'day')} did not pass.")


def _stored_days(connection: Connection, markets: list[Market], day: Day | None) -> list[tuple[Market, date]]:
    wanted = [(market, day.resolve(market.settings.timezone) if day else None) for market in markets]
    days = [
        (market, found) for market, only in wanted for found in version_counts(connection, market.id, only)
    ]
    for market, only in wanted:
        if only and not days:
            load_day(connection, market, only)  # refuses it, and names the nearest
    return days


def _print(findings: list[tuple[str, date, list[str]]], output_format: str) -> None:
    if output_format != "table":
        rows = [
            (market, day, not problems, p) for market, day, problems in findings for p in problems or [""]
        ]
        print_rows(("market", "day", "passed", "problem"), rows, output_format)
        return
    for market, day, problems in findings:
        say(*(f"{market} {day}: {problem}" for problem in problems[:MOST_PROBLEMS_A_DAY]))
        if len(problems) > MOST_PROBLEMS_A_DAY:
            say(f"{market} {day}: and {len(problems) - MOST_PROBLEMS_A_DAY:,} more; --format csv lists all")
    if not any(problems for *_, problems in findings):
        say(f"Verified {count_of(len(findings), 'day')}: nothing is wrong.")
