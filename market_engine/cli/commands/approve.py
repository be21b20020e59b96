"""`approve`: let a suspect day be invoiced."""

import click

from market_engine.cli.changing import REASON
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, market_option
from market_engine.cli.output import say
from market_engine.cli.reading import days_through
from market_engine.operation.billing.approvals import approve_day, approve_held_days


@click.command(epilog=examples('market-engine approve 2027-01-04 --reason "the cold spell was real"'))
@click.argument("day", type=DAY)
@click.option("--to", "last", type=DAY, help="Approve every held day up to this one.")
@click.option("--reason", type=REASON, required=True, help="Why, for the event log.")
@market_option
def approve(day: DayArgument, last: DayArgument | None, reason: str, market_name: str | None) -> None:
    """Let a suspect day be invoiced.

    Outsized uplift, shed load, a price spike or missing meter readings keep a day off invoices; `status`
    lists such days. The approval is for the day's current version alone.
    """
    with open_market(market_name) as (exchange, market):
        days = days_through(market, day, last, exchange.clock())
        if last:
            receipts = exchange.write(market, approve_held_days, days[0], days[-1], reason)
        else:
            receipts = [exchange.write(market, approve_day, days[0], reason)]
    for receipt in receipts:
        say(receipt.message, *(f"  {detail}" for detail in receipt.details))
    if not receipts:
        say("Nothing changed: none of those days is held from invoices")
