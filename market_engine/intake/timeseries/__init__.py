"""One reader for time series in any layout, unit or interval: demand, meter readings, prices and forecasts.

`reading` takes a file through `layout` (where the table is), `columns` (what they mean), `scan` (its rows),
`stamps` (what their times say) and `timeline` (each record's span, and the market's periods).
"""

from market_engine.intake.timeseries.forms import (
    DEMAND,
    FORECASTS,
    METERS,
    PRICES,
    ReadOptions,
    Series,
    SeriesFile,
    SeriesForm,
)
from market_engine.intake.timeseries.reading import read_series

__all__ = [
    "DEMAND",
    "FORECASTS",
    "METERS",
    "PRICES",
    "ReadOptions",
    "Series",
    "SeriesFile",
    "SeriesForm",
    "read_series",
]
