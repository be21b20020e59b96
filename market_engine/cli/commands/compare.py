"""`compare`: one day under each pricing rule, or two backtests."""

from collections.abc import Sequence
from typing import Any

import click

from market_engine.cli.opening import open_exchange, open_market
from market_engine.cli.options import (
    DAY,
    DayArgument,
    all_option,
    examples,
    format_option,
    market_option,
    overridden,
    solver_options,
)
from market_engine.cli.output import print_csv, print_json, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.studying import RULE_LIST
from market_engine.market.day_summary import DaySummary
from market_engine.market.errors import InputError, MarketError
from market_engine.market.flags import flag_warnings
from market_engine.market.result import prices_to_dict
from market_engine.market.words import listed
from market_engine.operation.studies.compare import Compared, compare_rules, day_to_compare
from market_engine.operation.studies.naming import find_backtest
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.day.stored import cautions, context_of
from market_engine.reporting.format.layout import paragraph
from market_engine.reporting.studies import scenarios
from market_engine.reporting.studies.comparison import FIGURES, Comparison
from market_engine.reporting.studies.comparison_view import comparison_lines, price_lines


@click.command(
    epilog=examples(
        "market-engine compare 2012-08-30 --market gribik",
        "market-engine compare tomorrow --rules ip,chp --format json",
        "market-engine compare --backtest july --backtest dear-gas",
    )
)
@click.argument("day", type=DAY, required=False)
@click.option(
    "--backtest",
    "backtests",
    metavar="NAME",
    multiple=True,
    help="In place of DAY, give two backtests, the baseline first; or one that has two markets.",
)
@market_option
@click.option(
    "--rules",
    type=RULE_LIST,
    metavar="R,R",
    help="Each may have its own uplift policy, as in ip:make_whole. Gains are measured against the first."
    " By default the day's own rule, then all others that apply.",
)
@solver_options
@all_option
@format_option
def compare(
    day: DayArgument | None,
    backtests: tuple[str, ...],
    market_name: str | None,
    rules: tuple[str, ...] | None,
    everything: bool,
    output_format: str,
    **overrides: Any,
) -> None:
    """Price one day under each rule, or set two backtests side by side, and show who gains or loses.

    Nothing is stored. A settled day is taken as it was cleared, and any other as its inputs now stand.
    """
    if backtests:
        if day or any(value is not None for value in overrides.values()):
            raise click.UsageError(
                "--backtest compares what is stored, so it takes no DAY and no solver options."
            )
        return _compare_backtests(backtests, market_name, rules, everything, output_format)
    if day is None:
        raise click.UsageError("Give a DAY, or --backtest twice.")
    with open_market(market_name) as (exchange, market):
        case, stored = exchange.read(day_to_compare, market, day.resolve(market.settings.timezone))
    warn(*(cautions(stored) if stored else ()))
    date = case.calendar.day
    context = (
        context_of(stored) if stored else DayContext.of_day(market.settings, case.calendar, ", not settled")
    )
    with ProgressDisplay() as progress:
        case = case._replace(case=overridden(case.case, rule=None, **overrides))
        compared = compare_rules(case, rules, progress)
    warn(*flag_warnings(date, compared.flags))
    comparison = Comparison(list(compared.summaries), context.currency)
    comparison.add({rule: summary.money for rule, summary in compared.summaries.items()})

    if output_format == "json":
        print_json(
            {"market": market.name, "day": date, "settled": bool(stored)} | _document(compared, comparison)
        )
    elif output_format == "csv":
        rows = [(market.name, date, rule, *comparison.figures(rule).values()) for rule in comparison.rules]
        print_csv(("market", "day", "rule", *FIGURES), rows)
    else:
        say(*paragraph(context.title), "", *comparison_lines(comparison, everything=everything), "")
        say(*price_lines(compared.summaries, context, everything=everything))
        say(*(line for why in compared.left_out.values() for line in paragraph(f"Left out: {why}.")))
    if compared.failed:
        raise MarketError(
            "\n".join(f"{date} failed under {rule}: {why}" for rule, why in compared.failed.items())
        )
    return None


def _compare_backtests(
    names: Sequence[str],
    market_name: str | None,
    rules: Sequence[str] | None,
    everything: bool,
    output_format: str,
) -> None:
    with open_exchange() as exchange:
        parts = [part for name in dict.fromkeys(names) for part in find_backtest(exchange.database, name)]
        chosen = [part for part in parts if market_name in (None, part.market.name)]
        if len(chosen) != 2:
            found = listed([f"{part.name} of market {part.market.name}" for part in parts])
            hint = "Give --backtest twice" if len(parts) < 2 else "Choose two, if need be with --market"
            raise InputError(f"Two backtests are compared, each of one market. {hint}. Found: {found}.")
        if chosen[0].name == chosen[1].name:  # the older market is the baseline, and its copy the scenario
            chosen.sort(key=lambda part: part.market.id)
        found_in_both = exchange.read(scenarios.compare_backtests, chosen[0], chosen[1], rules)
    if output_format == "json":
        print_json(found_in_both.to_dict())
    elif output_format == "csv":
        print_csv(scenarios.COLUMNS, found_in_both.rows())
    else:
        say(*found_in_both.lines(everything=everything))


def _paradoxically_rejected(summary: DaySummary) -> dict[str, list[str]]:
    names = [unit.unit for unit in summary.units if unit.forgone_surplus is not None]
    return {"paradoxically_rejected": names} if summary.rule == "european" else {}


def _document(compared: Compared, comparison: Comparison) -> dict[str, Any]:
    rules = {
        rule: {
            "prices": prices_to_dict(summary.prices),
            "demand_mw": summary.demand_mw,
            **_paradoxically_rejected(summary),
            **comparison.to_dict(rule),
        }
        for rule, summary in compared.summaries.items()
    }
    return {
        "currency": comparison.currency,
        "baseline": comparison.rules[0],
        "rules": rules,
        "left_out": compared.left_out | compared.failed,
    }
