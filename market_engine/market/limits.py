"""How large a market may be. Each limit lies well above real use."""

MOST_UNITS = 20_000
MOST_LINES = 50_000
MOST_INTERFACES = 5_000
MOST_STEPS = 1_000
MOST_START_TIERS = 100
MOST_ORDERS = 100_000
MOST_ORDER_ROWS = 200_000
MOST_IN_A_FAMILY = 200
LEAST_BLOCK_MW = 0.001
"""Below this, the ratio by which a block is accepted is lost in the rounding of its MW."""
MOST_CONVERTER_BUSES = 20
MOST_BUDGETS = 100
MOST_PRODUCTS = 16
MOST_REQUIREMENTS = 200
MOST_PERIODS = 2_016
"""A week of five-minute periods."""
MOST_LINEAR_PERIODS = 8_784
"""The hours of a leap year, for a case with no integer decision."""
MOST_LOOK_AHEAD_H = 120.0
"""With the day itself, that stays within `MOST_PERIODS`."""

FIRST_YEAR, LAST_YEAR = 1900, 2200
MOST_NAME_CHARACTERS = 200
LARGEST_MW = 1e9
MOST_STORED_MW = 1e6
"""The largest offer or load that a stored market takes."""
LARGEST_AMOUNT = 1e12
"""Beyond this a price or cost no longer holds its cents in floating point."""

LONGEST_REASON = 1000
"""In characters: why a day is amended, skipped, adjusted or approved."""
