"""Measure what the database costs, as ratios. Run it with the Python that has market-engine installed.

python scripts/measure_storage.py [URL of an empty Postgres database]
"""

import statistics
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from market_engine.market.calendar import each_day
from market_engine.market.case import Case
from market_engine.market.result import Result
from market_engine.operation.clearing_day import Clearer, solve_case
from market_engine.operation.demo import set_up_paper_market
from market_engine.operation.exchange import Exchange
from market_engine.operation.paper_markets import PAPER_DAY, PAPER_MARKETS
from market_engine.store.database import open_database

LAST_DAY = PAPER_DAY + timedelta(days=364)
RUNS = 15


def measure_year(address: str) -> None:
    """All that is not solving counts as the database's, settlement included."""
    solving_s = 0.0

    def timed_solve(case: Case) -> Result:
        nonlocal solving_s
        began_s = time.perf_counter()
        result = solve_case(case)
        solving_s += time.perf_counter() - began_s
        return result

    with open_database(address, create=True) as database:
        clearer = Clearer(Exchange(database), timed_solve)
        for paper in PAPER_MARKETS.values():
            solve_case(paper.case())
            solving_s, began_s = 0.0, time.perf_counter()
            market = set_up_paper_market(clearer.exchange, paper, LAST_DAY)
            for day in each_day(PAPER_DAY, LAST_DAY):
                if error := clearer.clear(market.id, day).error:
                    raise error
            total_s = time.perf_counter() - began_s
            print(
                f"a year of {market.name}: {total_s:.1f} s, {1 - solving_s / total_s:.0%} of it not solving"
            )


def measure_start_up(address: str) -> None:
    """The commands take turns, so that a busy moment falls on all alike."""
    engine = [sys.executable, "-m", "market_engine", "--db", address]
    commands = {
        "import sqlalchemy, click": [sys.executable, "-c", "import sqlalchemy, click"],
        "--help": [*engine, "--help"],
        "days": [*engine, "days", "--market", "scarf"],
        "show": [*engine, "show", str(PAPER_DAY), "--market", "scarf"],
    }
    rounds = [[seconds(command) for command in commands.values()] for _ in range(RUNS)]
    medians_s = [statistics.median(times) for times in zip(*rounds, strict=True)]
    for name, median_s in zip(commands, medians_s, strict=True):
        print(f"{name}: {median_s:.3f} s, {median_s / medians_s[0]:.2f} times the imports")


def seconds(command: list[str]) -> float:
    began_s = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began_s


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        target = sys.argv[1] if sys.argv[1:] else str(Path(folder, "market.db"))
        measure_year(target)
        measure_start_up(target)
