"""`clear`: clear, settle and store days."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any

import click

from market_engine.cli.changing import REASON, open_market
from market_engine.cli.options import (
    DAY,
    Day,
    clearing_options,
    examples,
    format_option,
    market_option,
    overridden,
)
from market_engine.cli.output import print_rows, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.market.calendar import each_day
from market_engine.market.errors import InputError, MarketError
from market_engine.operation.cautions import cautions_after, cautions_before
from market_engine.operation.clearing_day import Clearer, Outcome, solve_case
from market_engine.reporting.text import fixed, money
from market_engine.store.markets import Market
from market_engine.store.summaries import DaySummary, list_days


@click.command(
    epilog=examples(
        "market-engine clear 2020-07-06 --to 2020-07-12",
        'market-engine clear 2020-07-08 --amend "meter readings"',
    )
)
@click.argument("day", type=DAY)
@click.option("--to", "last", type=DAY, help="Go on, in order, to this day.")
@clearing_options
@click.option(
    "--amend", type=REASON, help="Clear again, as a new version that reverses the last, and say why."
)
@market_option
@format_option
def clear(
    day: Day,
    last: Day | None,
    amend: str | None,
    market_name: str | None,
    output_format: str,
    **overrides: Any,
) -> None:
    """Clear, settle and store days, in order. A day already settled is left alone.

    The run stops at the first day that fails, since the next would open where that one ends.
    """
    with open_market(market_name) as (exchange, market):
        first, end = (
            given.resolve(market.settings.timezone, exchange.clock()) for given in (day, last or day)
        )
        if end < first:
            raise InputError(f"--to {end} is before {first}.")
        days = list(each_day(first, end))
        with exchange.database.reading() as connection:
            settings = overridden(market.settings, **overrides)
            warn(*cautions_before(connection, market, first, settings, amending=bool(amend)))
        with ProgressDisplay(total=len(days)) as progress:
            clearer = Clearer(
                exchange, partial(solve_case, on_progress=progress), partial(overridden, **overrides), amend
            )
            _clear_days(clearer, market, days, progress, quiet=output_format != "table")
        with exchange.database.reading() as connection:
            warn(*cautions_after(connection, market, first, end))
            if output_format != "table":
                print_rows(DaySummary._fields, list_days(connection, market.id, first, end), output_format)


def _clear_days(
    clearer: Clearer, market: Market, days: Sequence[date], progress: ProgressDisplay, quiet: bool
) -> None:
    for day in days:
        progress.begin(str(day))
        outcome = clearer.clear(market.id, day)
        progress.hide()
        raise_if_failed(outcome)
        if not quiet:
            say(_outcome_line(outcome, market.settings.currency))
        warn(*(f"{day}: {warning}" for warning in _warnings(outcome)))


def raise_if_failed(outcome: Outcome) -> None:
    error, lead = outcome.error, f"{outcome.day.day} did not clear"
    if isinstance(error, InputError):
        raise InputError(*(f"{lead}: {problem}" for problem in error.problems)) from error
    if error:
        raise MarketError(f"{lead}: {error}") from error


def _outcome_line(outcome: Outcome, currency: str) -> str:
    day, result = outcome.day, outcome.result
    if result is None:
        return f"{day.day}  already {day.state}, and left alone"
    version = f" as version {day.version}" if day.version != 1 else ""
    figures = f"cost {money(result.cost or 0.0, currency)}, uplift {fixed(result.uplift)}"
    return f"{day.day}  settled{version} ({result.status}): {figures}"


def _warnings(outcome: Outcome) -> list[str]:
    if not (result := outcome.result):
        return []
    kinds = sorted({imbalance.kind.replace("_", " ") for imbalance in result.imbalances})
    return [*result.warnings, *(f"it has {kind}; `explain {outcome.day.day}` says why" for kind in kinds)]
