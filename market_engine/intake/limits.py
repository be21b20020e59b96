"""How large a file may be. Sizes hold for the unpacked contents too."""

MB = 1_000_000

MOST_DEMAND_BYTES = 256 * MB
MOST_DEMAND_ROWS = 5_000_000
MOST_DEMAND_PERIODS = 2_500_000
MOST_FORM_BYTES = 100 * MB
MOST_FORM_ROWS = 500_000
"""Of offers, or of lines."""

MOST_CASE_BYTES = 100 * MB
MOST_SETTINGS_BYTES = 100_000

MOST_COLUMNS = 2_000
MOST_ROW_BYTES = 1 * MB
MOST_NESTING = 32
MOST_PROBLEMS = 1_000
"""Reading stops once a file has shown this many."""
