"""`skip`: give up a day that cannot clear."""

import click

from market_engine.cli.changing import REASON
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, market_option
from market_engine.cli.output import say
from market_engine.operation.day.failed_days import skip_day


@click.command(epilog=examples('market-engine skip 2027-01-04 --reason "no forecast was made"'))
@click.argument("day", type=DAY)
@click.option("--reason", type=REASON, required=True, help="Why, for the event log.")
@market_option
def skip(day: DayArgument, reason: str, market_name: str | None) -> None:
    """Give up a day, so that later days no longer wait for it.

    Units open the next day in the state that their offers give. `clear DAY --amend` can still settle it.
    """
    with open_market(market_name) as (exchange, market):
        chosen = day.resolve(market.settings.timezone, exchange.clock())
        skipped = exchange.write(market, skip_day, chosen, reason)
    say(f"Skipped {chosen}." if skipped else f"{chosen} was already skipped.")
