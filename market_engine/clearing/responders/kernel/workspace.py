"""How the kernel is compiled, and the rows of its scratch arrays."""

from numba import njit

from market_engine.clearing.responders.layout import LINK_ROWS, TABLE_ROWS

compiled = njit(_nrt=False, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)

TINY_MW = 1e-9
SLACK_MW = 1e-7

# A start is numbered by its period + 1; start 0 is a run that began before the day.
# Starts whose curves have one shape share a slot, each with an offset of its own.
ENTRY, STOPPED, OFFSET, LEAST_OFFSET, LOWEST, BEST_MW, STOP_COST = range(TABLE_ROWS)
SLOT, SIZE, CAME_FROM, RAN_FROM, LIVE = range(LINK_ROWS)
