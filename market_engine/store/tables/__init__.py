"""The tables as they are at the newest migration."""

from market_engine.store.tables import backtests, inputs, ledger, meters, results, units
from market_engine.store.tables.columns import metadata

__all__ = ["backtests", "inputs", "ledger", "metadata", "meters", "results", "units"]
