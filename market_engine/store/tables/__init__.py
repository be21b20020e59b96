"""The tables as they are at the newest migration."""

from market_engine.store.tables import access, backtests, inputs, ledger, meters, results, rounds, units
from market_engine.store.tables.columns import metadata

__all__ = ["access", "backtests", "inputs", "ledger", "metadata", "meters", "results", "rounds", "units"]
