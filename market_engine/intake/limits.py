"""How large a file may be. Sizes hold for the unpacked contents too."""

from itertools import accumulate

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

_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_DEPTH_CHANGE = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}


def nests_too_deep(text: str) -> bool:
    """Whether brackets nest past the limit. Asked before a recursive parser meets them."""
    brackets = text.encode(errors="replace").translate(None, _NOT_BRACKETS)
    return MOST_NESTING + 1 in accumulate(map(_DEPTH_CHANGE.__getitem__, brackets))
