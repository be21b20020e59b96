"""Many seeded markets that mix every kind of offer, odd sizes and outages."""

from collections import Counter
from pathlib import Path

from market_engine.operation.exchange import Exchange
from market_engine.store.db.database import open_database
from tests.support.clock import MovedClock
from tests.support.random_markets import try_market
from tests.trials import bench


def markets(kind: str, folder: Path, seeds: int) -> str:
    tally, failures = Counter[str](), []
    with bench.fresh_address(kind, folder) as address, open_database(address, create=True) as database:
        for seed in range(seeds):
            try:
                tally += try_market(Exchange(database, MovedClock("2026-01-01T12:00Z")), seed)
            except AssertionError as failure:
                failures.append(f"seed {seed}: {failure}")
    bench.require(not failures, "\n".join([f"{len(failures)} of {seeds} markets failed", *failures]))
    return ", ".join(f"{what}: {count:,}" for what, count in tally.items())
