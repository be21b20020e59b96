"""The tables as they are at the newest migration."""

from market_engine.store.tables import (
    access,
    backtests,
    inputs,
    ledger,
    meters,
    real_time,
    results,
    rounds,
    units,
)
from market_engine.store.tables.columns import metadata

__all__ = [
    "access",
    "backtests",
    "inputs",
    "ledger",
    "metadata",
    "meters",
    "real_time",
    "results",
    "rounds",
    "units",
]
