"""One reader for time series in any layout, unit or interval: demand, meter readings, prices and forecasts.

`reading` takes a file through `table` (where its records are, and what its columns mean), `scan` (its rows),
`stamps` (what their times say), `timeline` (each record's span) and `spans` (the market's periods).
"""

from market_engine.intake.timeseries.forms import (
    ACTUALS,
    DEMAND,
    FORECASTS,
    METERS,
    PRICES,
    REQUIREMENTS,
    ReadOptions,
    Series,
    SeriesFile,
    SeriesForm,
    meter_form,
)
from market_engine.intake.timeseries.reading import read_series

__all__ = [
    "ACTUALS",
    "DEMAND",
    "FORECASTS",
    "METERS",
    "PRICES",
    "REQUIREMENTS",
    "ReadOptions",
    "Series",
    "SeriesFile",
    "SeriesForm",
    "meter_form",
    "read_series",
]
