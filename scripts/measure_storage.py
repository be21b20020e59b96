"""Clear and store a year of each of the paper's markets, and say what share of the time was not solving.

python scripts/measure_storage.py [URL of an empty Postgres database]
"""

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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        target = sys.argv[1] if sys.argv[1:] else str(Path(folder, "market.db"))
        measure_year(target)
