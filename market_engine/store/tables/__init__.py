"""The tables as they are at the newest migration."""

from market_engine.store.tables import inputs, results
from market_engine.store.tables.columns import metadata

__all__ = ["inputs", "metadata", "results"]
