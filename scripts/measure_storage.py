"""What storing days costs, beside solving them. Run `python scripts/measure_storage.py --help`."""

import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import click

from market_engine.demos.paper_database import set_up_paper_market
from market_engine.demos.paper_markets import PAPER_DAY, PAPER_MARKETS
from market_engine.market.calendar import each_day
from market_engine.market.case import Case
from market_engine.market.result import Result
from market_engine.operation.day.clearing_day import ClearingService, solve_case
from market_engine.operation.exchange import Exchange
from market_engine.store.db.database import open_database

RUNS = 5


@click.group()
@click.option("--db", help="An empty database; by default a temporary SQLite file.")
@click.pass_context
def main(context: click.Context, db: str | None) -> None:
    """What storing days costs, beside solving them."""
    context.obj = db or str(Path(context.with_resource(tempfile.TemporaryDirectory()), "market.db"))


@main.command()
@click.argument("name", type=click.Choice(list(PAPER_MARKETS)))
@click.option("--days", default=365, type=click.IntRange(1))
@click.pass_obj
def year(address: str, name: str, days: int) -> None:
    """Clear and store a year of a paper market. All that is not solving counts as the database's."""
    paper, last_day, solving_s = PAPER_MARKETS[name], PAPER_DAY + timedelta(days=days - 1), []

    def timed_solve(case: Case) -> Result:
        began_s = time.perf_counter()
        result = solve_case(case)
        solving_s.append(time.perf_counter() - began_s)
        return result

    solve_case(paper.case())
    with open_database(address, create=True) as database:
        service, began_s = ClearingService(Exchange(database), timed_solve), time.perf_counter()
        market = set_up_paper_market(service.exchange, paper, last_day)
        for day in each_day(PAPER_DAY, last_day):
            if error := service.clear(market.id, day).error:
                raise error
        total_s = time.perf_counter() - began_s
    click.echo(
        f"{days} days of {name}: {total_s:.1f} s, {1 - sum(solving_s) / total_s:.0%} of it not solving"
    )


@main.command()
@click.argument("path")
@click.pass_obj
def case(address: str, path: str) -> None:
    """Time `solve` on a case file, and `clear` on the same case imported, as whole processes."""
    solves_s, clears_s = [], []
    for name in (f"run-{number}" for number in range(RUNS)):
        _seconds(address, "market", "import", path, "--name", name, "--day", "2020-01-01")
        solves_s.append(_seconds(address, "solve", path))
        clears_s.append(_seconds(address, "clear", "2020-01-01", "--market", name))
    solve_s, clear_s = min(solves_s), min(clears_s)
    click.echo(f"best of {RUNS}: solve {solve_s:.1f} s, clear {clear_s:.1f} s, ratio {clear_s / solve_s:.2f}")


def _seconds(address: str, *arguments: str) -> float:
    began_s = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "market_engine", "--db", address, *arguments], capture_output=True, check=True
    )
    return time.perf_counter() - began_s


if __name__ == "__main__":
    main()
