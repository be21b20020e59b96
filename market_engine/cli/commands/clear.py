"""`clear`: clear, settle and store days."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any

import click

from market_engine.cli.changing import REASON
from market_engine.cli.ledger_output import dry_run_option, print_effects
from market_engine.cli.opening import open_market
from market_engine.cli.options import (
    DAY,
    DayArgument,
    clearing_options,
    examples,
    format_option,
    market_option,
    overridden,
)
from market_engine.cli.output import print_rows, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.reading import days_through
from market_engine.market.day_summary import DayOverview
from market_engine.market.errors import led_by
from market_engine.market.flags import Flag, by_kind, flag_warnings
from market_engine.market.result import Result
from market_engine.market.settings import Market
from market_engine.market.words import fixed, money
from market_engine.operation.billing.effects import Effect
from market_engine.operation.day.cautions import cautions_after, cautions_before, overview_and_flags
from market_engine.operation.day.clearing_day import ClearingService, Outcome, solve_case


@click.command(
    epilog=examples(
        "market-engine clear 2020-07-06 --to 2020-07-12",
        'market-engine clear 2020-07-08 --amend "a mistyped offer" --keep-schedule --dry-run',
    )
)
@click.argument("day", type=DAY)
@click.option("--to", "last", type=DAY, help="Go on, in order, to this day.")
@clearing_options
@click.option(
    "--amend", type=REASON, help="Clear again, as a new version that reverses the last, and say why."
)
@click.option(
    "--keep-schedule", is_flag=True, help="With --amend: price the corrected offers, but keep the schedule."
)
@dry_run_option
@market_option
@format_option
def clear(
    day: DayArgument,
    last: DayArgument | None,
    amend: str | None,
    keep_schedule: bool,
    dry_run: bool,
    market_name: str | None,
    output_format: str,
    **overrides: Any,
) -> None:
    """Clear, settle and store days, in order. A day already settled is left alone.

    The run stops at the first day that fails, since the next would open where that one ends.
    """
    with open_market(market_name) as (exchange, market):
        days, quiet = days_through(market, day, last, exchange.clock()), output_format != "table"
        settings = overridden(market.settings, **overrides)
        warn(*exchange.read(cautions_before, market, days[0], settings, amending=bool(amend)))
        with ProgressDisplay(total=len(days)) as progress:
            solve = partial(solve_case, on_progress=progress)
            service = ClearingService(exchange, solve, partial(overridden, **overrides), amend, keep_schedule)
            if dry_run:
                print_effects(
                    _preview_days(service, market, days, progress, quiet), settings.currency, output_format
                )
                return
            _clear_days(service, market, days, progress, quiet)
        warn(*exchange.read(cautions_after, market, days[0], days[-1]))
        if quiet:
            cleared = [exchange.read(overview_and_flags, market, each)[0] for each in days]
            print_rows(DayOverview._fields, cleared, output_format)


def _clear_days(
    service: ClearingService, market: Market, days: Sequence[date], progress: ProgressDisplay, quiet: bool
) -> None:
    for day in days:
        progress.begin(day)
        outcome = service.clear(market.id, day)
        progress.hide()
        raise_if_failed(outcome)
        summary, flags = service.exchange.read(overview_and_flags, market, day)
        if not quiet:
            say(_outcome_line(outcome, summary, market.settings.currency))
        warn(*_warnings(day, outcome.result, flags))


def _preview_days(
    service: ClearingService, market: Market, days: Sequence[date], progress: ProgressDisplay, quiet: bool
) -> list[Effect]:
    effects: list[Effect] = []
    previews = service.preview(market.id, days)
    for day in days:
        progress.begin(day)
        preview = next(previews)
        progress.hide()
        if preview.error:
            raise led_by(f"{day} would not clear", preview.error) from preview.error
        if not quiet and (result := preview.result):
            figures = _figures(result, preview.uplift_paid, market.settings.currency)
            say(f"{day}  would settle ({result.status}): {figures}")
        elif not quiet:
            say(f"{day}  would be left alone, without --amend")
        warn(*_warnings(day, preview.result, preview.flags))
        effects += preview.effects
    return effects


def raise_if_failed(outcome: Outcome) -> None:
    if outcome.error:
        raise led_by(f"{outcome.day.day} did not clear", outcome.error) from outcome.error


def _outcome_line(outcome: Outcome, summary: DayOverview, currency: str) -> str:
    day, result = outcome.day, outcome.result
    if result is None:
        return f"{day.day}  already {day.state}, and left alone"
    version = f" as version {day.version}" if day.version != 1 else ""
    figures = _figures(result, summary.uplift_paid or 0.0, currency)
    return f"{day.day}  settled{version} ({result.status}): {figures}"


def _figures(result: Result, uplift_paid: float, currency: str) -> str:
    cost = money(result.cost or 0.0, currency)
    return f"cost {cost}, uplift {fixed(result.uplift)}, paid {fixed(uplift_paid)}"


def _warnings(day: date, result: Result | None, flags: Sequence[Flag]) -> list[str]:
    if not result:
        return []
    kinds = sorted({imbalance.kind.replace("_", " ") for imbalance in result.imbalances})
    found = [*result.warnings, *(f"it has {kind}; `explain {day}` says why" for kind in kinds)]
    told = {first.message for first, *_ in by_kind(flags).values()}
    return [*(f"{day}: {warning}" for warning in found if warning not in told), *flag_warnings(day, flags)]
