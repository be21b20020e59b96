"""How large a file may be. Sizes hold for the unpacked contents too."""

MB = 1_000_000

MOST_SERIES_BYTES = 256 * MB
MOST_SERIES_ROWS = 5_000_000
MOST_SERIES = 100_000
MOST_SERIES_PERIODS = 2_500_000
MOST_SERIES_VALUES = 10_000_000
"""In a file of time series, and again in the market periods that they cover."""

MOST_FORM_BYTES = 100 * MB
MOST_FORM_ROWS = 1_000_000
"""Of offers, orders or lines."""

MOST_CASE_BYTES = 100 * MB
MOST_SETTINGS_BYTES = 100_000

MOST_TITLE_ROWS = 50
MOST_COLUMNS = 2_000
MOST_ROW_BYTES = 1 * MB
MOST_NESTING = 32
MOST_PROBLEMS = 1_000
"""Reading stops once a file has shown this many."""
