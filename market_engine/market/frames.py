"""A query as a pandas frame."""

from collections.abc import Sequence
from typing import Any

from market_engine.market.errors import MarketError

try:
    import pandas as pd
except ImportError:
    raise MarketError("Frames need pandas: install the extra, market-engine[pandas].") from None


def query_frame(columns: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    """Postgres gives some sums as decimals, which become floats as in SQLite."""
    return pd.DataFrame.from_records(rows, columns=columns, coerce_float=True)
