"""`demo`: the paper's two markets, cleared and shown."""

import shlex
from functools import partial

import click

from market_engine.cli.commands.clear import raise_if_failed
from market_engine.cli.opening import open_exchange
from market_engine.cli.options import examples, is_database_given
from market_engine.cli.output import say
from market_engine.cli.progress import ProgressDisplay
from market_engine.demos.paper_database import set_up_paper_market
from market_engine.demos.paper_markets import PAPER_DAY, PAPER_MARKETS
from market_engine.operation.day.clearing_day import ClearingService, solve_case
from market_engine.reporting.day.day_view import day_lines
from market_engine.reporting.day.stored import settled_view

NEXT_STEPS = (
    f"explain {PAPER_DAY} --market gribik --period 15",
    f"explain {PAPER_DAY} --market gribik --unit B",
    f"compare {PAPER_DAY} --market gribik",
    f"report {PAPER_DAY} --market gribik --out report.html",
    "sql 'SELECT market, day, cost, uplift FROM day_summary'",
)


@click.command(epilog=examples("market-engine demo", "market-engine --db demo.db demo"))
def demo() -> None:
    """Create the paper's markets, gribik and scarf, and clear, settle and show one day of each."""
    with open_exchange(create=True) as exchange:
        for paper in PAPER_MARKETS.values():
            market = set_up_paper_market(exchange, paper)
            with ProgressDisplay(market.name) as progress:
                service = ClearingService(exchange, partial(solve_case, on_progress=progress))
                raise_if_failed(service.clear(market.id, PAPER_DAY))
            view = exchange.read(settled_view, market, PAPER_DAY, light=True)
            say(*day_lines(view.result, view.context, view.uplift_paid), "")
    db_option = f" --db {shlex.quote(exchange.address)}" if is_database_given() else ""
    say(f"Both days are settled in {exchange.address}. Try next:")
    say(*(f"  market-engine{db_option} {step}" for step in NEXT_STEPS))
