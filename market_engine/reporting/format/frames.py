"""Tables as pandas frames. Only this file needs pandas, and it loads that when first asked."""

from collections.abc import Iterable, Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

from market_engine.market.errors import MarketError

if TYPE_CHECKING:
    from pandas import DataFrame

_DTYPES = {str: "str", int: "int64", float: "float64", object: "object"}


def typed_frame(types: Mapping[str, type], columns: Iterable[Sequence[Any]]) -> "DataFrame":
    """A frame whose columns have these types, even if it has no rows."""
    pd, named = _pandas(), dict(zip(types, columns, strict=False))
    frame: DataFrame = pd.DataFrame(
        {name: pd.Series(named.get(name, ()), dtype=_DTYPES[kind]) for name, kind in types.items()}
    )
    return frame


def query_frame(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> "DataFrame":
    """A query's rows as a frame. Postgres gives some sums as decimals, which become floats as in SQLite."""
    frame: DataFrame = _pandas().DataFrame.from_records(rows, columns=columns, coerce_float=True)
    return frame


def _pandas() -> ModuleType:
    try:
        import pandas
    except ImportError:
        raise MarketError("Frames need pandas: install the extra, market-engine[pandas].") from None
    return pandas
