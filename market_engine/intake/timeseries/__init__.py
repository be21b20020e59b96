"""One reader for time series in any layout, unit or interval: demand, meter readings, prices and forecasts.

`reading` takes a file through `table` (where its records are, and what its columns mean), `scan` (its rows),
`stamps` (what their times say), `timeline` (each record's span) and `spans` (the market's periods).
"""
