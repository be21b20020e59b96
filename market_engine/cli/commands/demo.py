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
from market_engine.demos.paper_markets import GRIBIK, PAPER_DAY, PAPER_MARKETS
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.words import fixed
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


@click.command(
    epilog=examples("market-engine demo", "market-engine --db demo.db demo", "market-engine demo --rounds")
)
@click.option(
    "--rounds",
    is_flag=True,
    help="Run gribik in price rounds, with a process for each participant. It is kept only with --db.",
)
def demo(rounds: bool) -> None:
    """Create the paper's markets, gribik and scarf, and clear, settle and show one day of each."""
    if rounds:
        _run_rounds()
        return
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


def _run_rounds() -> None:
    from market_engine.cli.commands.web import demo_exchange, require_web_extra
    from market_engine.demos.private_market import private_gribik
    from market_engine.reporting.day.iterations_view import iteration_lines

    require_web_extra()
    say(
        "Suppliers A, B and C and the consumer each answer from a process that keeps its costs to itself.", ""
    )
    with demo_exchange() as exchange:
        with private_gribik(exchange) as market, ProgressDisplay(market.name) as progress:
            service = ClearingService(exchange, partial(solve_case, on_progress=progress))
            raise_if_failed(service.clear(market.id, PAPER_DAY))
        view = exchange.read(settled_view, market, PAPER_DAY)
    peak = GRIBIK.recorded_mw.index(max(GRIBIK.recorded_mw))
    say(*iteration_lines(view.result, view.context, peak, everything=True), "")
    exact = solve_case(GRIBIK.case())
    prices = (fixed(each.prices.energy[SYSTEM_BUS][peak]) for each in (view.result, exact))
    say("Supply is net of what the consumer buys.")
    say("The price is {}. With every cost handed to the operator, it would be {}.".format(*prices))
