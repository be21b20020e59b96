"""`settle`: post each day's imbalance."""

from typing import Any

import click

from market_engine.cli.ledger_output import dry_run_option, print_effects
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, format_option, market_option
from market_engine.cli.output import print_rows, say, warn
from market_engine.cli.reading import days_through
from market_engine.market.words import cents, fixed
from market_engine.operation.billing.effects import Effect
from market_engine.operation.billing.imbalance import DayImbalance, remarks, settle_day, work_out

COLUMNS = ("day", "outcome", "posting", "imbalance_mwh", "imbalance_cents", "unmetered", "forfeited")

_NOTHING_TO_POST = {
    "already settled": "already settled on these readings, and left alone",
    "no readings": "has no meter readings, so all of it is taken as delivered",
    "skipped": "was skipped, and has no schedule",
}


@click.command(
    epilog=examples(
        "market-engine settle 2020-07-01 --to 2020-07-31", "market-engine settle 2020-07-08 --dry-run"
    )
)
@click.argument("day", type=DAY)
@click.option("--to", "last", type=DAY, help="Go on, in order, to this day.")
@dry_run_option
@market_option
@format_option
def settle(
    day: DayArgument, last: DayArgument | None, dry_run: bool, market_name: str | None, output_format: str
) -> None:
    """Post imbalance: what the meters read less what was scheduled, at the imbalance price.

    The schedule stays as it is. New readings or prices make a new settlement, which reverses the last.
    The run stops at a day that is not cleared, or whose readings have gaps.
    """
    rows: list[tuple[Any, ...]] = []
    effects: list[Effect] = []
    with open_market(market_name) as (exchange, market):
        currency = market.settings.currency
        for each in days_through(market, day, last, exchange.clock()):
            if dry_run:
                settlement = exchange.read(work_out, market, each)
                effects += settlement.effects
            else:
                settlement = exchange.write(market, settle_day, each)
            rows.append(_row(settlement, output_format))
            if output_format == "table":
                say(f"{each}  {_outcome(settlement, currency)}")
            warn(*(f"{each}: {remark}" for remark in remarks(settlement.imbalance)))
    if dry_run:
        print_effects(effects, currency, output_format)
    elif output_format != "table":
        print_rows(COLUMNS, rows, output_format)


def _outcome(settlement: DayImbalance, currency: str) -> str:
    if settlement.outcome in _NOTHING_TO_POST:
        return _NOTHING_TO_POST[settlement.outcome]
    verb = "settled" if settlement.outcome == "posted" else "would settle"
    net = f"{cents(settlement.imbalance_cents)} {currency}"
    return f"{verb} {fixed(settlement.imbalance_mwh, 3)} MWh of imbalance, net {net}"


def _row(settlement: DayImbalance, output_format: str) -> tuple[Any, ...]:
    """Figures are given only for what this run posted."""
    head, imbalance = (settlement.day, settlement.outcome, settlement.posting), settlement.imbalance
    if settlement.outcome != "posted":
        return *head, None, None, None, None
    names = [list(map(str, imbalance.unmetered)), list(imbalance.forfeited)]
    cells = names if output_format == "json" else ["; ".join(each) for each in names]
    return *head, settlement.imbalance_mwh, settlement.imbalance_cents, *cells
