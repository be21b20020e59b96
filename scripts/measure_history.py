"""Time the commands that look back, with one year of 73 units stored and with ten.

    python scripts/measure_history.py

One day is solved, and its result is stored again for every other day through the engine's own publishing.
It takes a few minutes and about 500 MB under TMPDIR. Times are the best of several whole processes.
"""

import random
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

from market_engine import Case, Result, ScheduleSettings, StartCost, Step, ThermalUnit, clear
from market_engine.market.calendar import calendar_of, each_day
from market_engine.market.settings import MarketSettings
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs.bidding import BidTerms, submit
from market_engine.operation.inputs.demand_import import import_demand
from market_engine.operation.inputs.markets import creating_market
from market_engine.operation.inputs.periods import day_records
from market_engine.store.db.database import open_database

UNITS = 73
RUNS = 9
SETTINGS = MarketSettings(name="history", schedule=ScheduleSettings(gap=0.01))
DEMAND_MW = [4000.0 + 200 * min(hour, 24 - hour) for hour in range(24)]
COMMANDS = {
    "--help": ["--help"],
    "days": ["days"],
    "show": ["show", "2020-07-06"],
    "statement": ["statement", "owner 1", "--from", "2020-07-01", "--to", "2020-07-31"],
}


def fleet() -> list[ThermalUnit]:
    draw = random.Random(0)
    return [
        ThermalUnit(
            f"unit {number}",
            (Step(draw.randint(50, 200), draw.uniform(10, 80)),),
            participant=f"owner {number % 9}",
            min_mw=30,
            start_costs=(StartCost(draw.randint(0, 3000)),),
        )
        for number in range(UNITS)
    ]


def store_years(path: Path, first: int, last: int) -> None:
    solved: list[Result] = []

    def solve_once(case: Case) -> Result:
        if not solved:
            solved.append(clear(case))
        return solved[0]

    is_new, days = not path.exists(), list(each_day(date(first, 1, 1), date(last, 12, 31)))
    with open_database(str(path), create=True) as database:
        exchange = Exchange(database)
        if is_new:
            with creating_market(exchange, SETTINGS) as change:
                submit(change, fleet(), BidTerms())
        market = exchange.market()
        with exchange.changing(market.id) as change:
            import_demand(
                change, [r for day in days for r in day_records(calendar_of(SETTINGS, day), DEMAND_MW)]
            )
        for day in days:
            if error := ClearingService(exchange, solve_once).clear(market.id, day).error:
                raise error


def best_times_s(commands: list[list[str]]) -> list[float]:
    """The commands take turns, so that a busy moment slows each alike."""
    times_s: list[list[float]] = [[] for _ in commands]
    for _ in range(RUNS):
        for command, own in zip(commands, times_s, strict=True):
            started = time.perf_counter()
            subprocess.run([sys.executable, *command], check=True, stdout=subprocess.DEVNULL)
            own.append(time.perf_counter() - started)
    return [min(own) for own in times_s]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        one, ten = Path(folder, "one.db"), Path(folder, "ten.db")
        store_years(one, 2020, 2020)
        shutil.copy(one, ten)
        store_years(ten, 2021, 2029)
        print(
            f"One year takes {one.stat().st_size / 1e6:.0f} MB, "
            f"and ten take {ten.stat().st_size / 1e6:.0f} MB.\n"
        )
        print("| command | one year | ten years | ten / one | ten / importing SQLAlchemy and click |")
        print("|---|---|---|---|---|")
        for name, arguments in COMMANDS.items():
            runs = [["-m", "market_engine", "--db", str(path), *arguments] for path in (one, ten)]
            one_s, ten_s, import_s = best_times_s([*runs, ["-c", "import sqlalchemy, click"]])
            print(
                f"| `{name}` | {one_s:.2f} s | {ten_s:.2f} s | {ten_s / one_s:.2f} | {ten_s / import_s:.2f} |"
            )


if __name__ == "__main__":
    main()
