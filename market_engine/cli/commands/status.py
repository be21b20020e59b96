"""`status`: what is due, late or failed."""

from datetime import timedelta

import click

from market_engine.cli.changing import every_market_option
from market_engine.cli.opening import open_exchange
from market_engine.cli.options import FiniteRange, examples, format_option
from market_engine.cli.output import print_rows, say
from market_engine.cli.remedies import with_flags
from market_engine.operation.day.due import ALARMS, Standing, standings
from market_engine.reporting.format.layout import facts


@click.command(epilog=examples("market-engine status", "market-engine status --late-after 10 --format json"))
@click.option(
    "--late-after",
    "late_after_minutes",
    type=FiniteRange(0, 1e6),
    default=45,
    metavar="MINUTES",
    help="How long after its gate an unsettled day is late; 45 by default.",
)
@every_market_option
@format_option
def status(late_after_minutes: float, market_name: str | None, output_format: str) -> None:
    """Say what is due, late, failed, held or flagged. Exits with 1 if a day is late or has failed."""
    late_after = timedelta(minutes=late_after_minutes)
    with open_exchange() as exchange:
        markets, now = exchange.markets(market_name), exchange.clock()
        found = [row for market in markets for row in exchange.read(standings, market, now, late_after)]
    if output_format == "table":
        say(
            *facts([(f"{row.market}: {row.state}", with_flags(row.text)) for row in found]) or ["No markets."]
        )
    else:
        print_rows(Standing._fields, found, output_format)
    if any(row.state in ALARMS for row in found):
        click.get_current_context().exit(1)
