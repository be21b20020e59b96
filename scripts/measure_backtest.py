"""Measure a backtest's speed on two workers against one, and its memory over ten times the days.

python scripts/measure_backtest.py [days]

It wants two idle cores, and the Python that has market-engine installed.
"""

import os
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from market_engine.demos.paper_database import set_up_paper_market
from market_engine.demos.paper_markets import GRIBIK, PAPER_DAY
from market_engine.operation.exchange import Exchange
from market_engine.store.db.database import open_database

ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def backtest(address: str, days: int, workers: int) -> tuple[float, float, bytes]:
    """The seconds that a whole process takes, the peak MB of it or of any worker, and its summary."""
    command = [sys.executable, "-m", "market_engine", "--db", address, "backtest", "--format", "csv"]
    command += ["--from", str(PAPER_DAY), "--to", str(PAPER_DAY + timedelta(days - 1))]
    command += ["--workers", str(workers), "--name", "measured", "--replace"]
    began_s = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=os.environ | ONE_THREAD, **pipes) as process:
        summary = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"this failed: {' '.join(command)}")
    return (
        time.perf_counter() - began_s,
        usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        summary,
    )


def main(days: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        address = str(Path(folder, "market.db"))
        with open_database(address, create=True) as database:
            # Noise makes every day different.
            paper = GRIBIK.with_demand_response(noise=0.01)
            set_up_paper_market(Exchange(database), paper, PAPER_DAY + timedelta(days - 1))
        few = {workers: backtest(address, days // 10, workers) for workers in (1, 2)}
        many = {workers: backtest(address, days, workers) for workers in (1, 2)}
    (one_s, _, serial), (two_s, _, parallel) = many.values()
    print(
        f"{days} days: {one_s:.1f} s on one worker, {two_s:.1f} s on two, {one_s / two_s:.2f} times as fast"
    )
    print(f"their summaries {'are equal' if serial == parallel else 'DIFFER'}")
    for workers in (1, 2):
        small_mb, large_mb = few[workers][1], many[workers][1]
        print(
            f"peak memory on {workers}: {small_mb:.0f} MB for {days // 10} days, {large_mb:.0f} MB for {days}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 365)
