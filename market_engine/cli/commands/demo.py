"""`demo`: the paper's two markets, cleared and shown."""

import shlex
from functools import partial

import click

from market_engine.cli.changing import open_exchange
from market_engine.cli.commands.clear import raise_if_failed
from market_engine.cli.options import examples
from market_engine.cli.output import say
from market_engine.cli.progress import ProgressDisplay
from market_engine.demos.paper_database import set_up_paper_market
from market_engine.demos.paper_markets import PAPER_DAY, PAPER_MARKETS
from market_engine.operation.day.clearing_day import ClearingService, solve_case
from market_engine.reporting.day.day_view import day_lines
from market_engine.reporting.day.stored import context_of
from market_engine.store.billing.ledger import uplift_paid
from market_engine.store.day.versions import load_day, load_result
from market_engine.store.db.address import Address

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
            with exchange.database.reading() as connection:
                stored = load_day(connection, market, PAPER_DAY)
                result = load_result(connection, stored, light=True)
                say(*day_lines(result, context_of(stored), uplift_paid(connection, stored.id)), "")
        address = exchange.database.address
    say(f"Both days are settled in {address.shown}. Try next:")
    say(*(f"  market-engine{_db_option(address)} {step}" for step in NEXT_STEPS))


def _db_option(address: Address) -> str:
    source = click.get_current_context().find_root().get_parameter_source("db")
    return f" --db {shlex.quote(address.shown)}" if source is click.core.ParameterSource.COMMANDLINE else ""
