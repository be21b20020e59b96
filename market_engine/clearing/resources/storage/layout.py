"""Storage units, laid out in arrays by member, period and figure."""

from collections.abc import Sequence

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.market.kinds import StorageUnit

PERIOD_FIGURES = 14

# The figures of a mode follow each other, charging first: `MIN_MW + DISCHARGE` is the least discharge.
CHARGE, DISCHARGE = range(2)
MIN_MW, MAX_MW, PRICE, MWH_PER_MW = range(0, 8, 2)
# LOW and HIGH also keep the final level in reach. HOURS is the period's length.
KEPT, MIN_LEVEL, MAX_LEVEL, LOW, HIGH, HOURS = range(8, PERIOD_FIGURES)

# Fields of `products[product]`, and of `reserves[member, product]`.
IS_DOWN, SUSTAIN_H = range(2)
CAP_MW, RESERVE_PRICE = range(2)

# What the kernel does with a value function that has too many pieces, and what it then reports.
DROP_PIECES, MERGE_PIECES = range(2)
LEAST_COST, WAS_THINNED, NEAREST_LEVEL = range(3)

MOST_PIECES = 400
"""Ordinary batteries need under 100, under any prices. Fixed rates need exponentially many."""

BUFFERS, BUFFER_PIECES = 5, 16 * MOST_PIECES


def laid_out(offers: Sequence[StorageUnit], periods: int, period_h: float) -> Floats:
    days = np.zeros((len(offers), periods, PERIOD_FIGURES))
    for day, unit in zip(days, offers, strict=True):
        day[:, MIN_MW + CHARGE], day[:, MIN_MW + DISCHARGE] = unit.min_charge_mw, unit.min_discharge_mw
        day[:, MAX_MW + CHARGE], day[:, MAX_MW + DISCHARGE] = unit.max_charge_mw, unit.max_discharge_mw
        day[:, PRICE + CHARGE], day[:, PRICE + DISCHARGE] = (
            unit.charge_cost_per_mwh,
            unit.discharge_cost_per_mwh,
        )
        day[:, MWH_PER_MW + CHARGE] = period_h * np.asarray(unit.charge_efficiency)
        day[:, MWH_PER_MW + DISCHARGE] = -period_h / np.asarray(unit.discharge_efficiency)
        day[:, KEPT], day[:, HOURS] = 1 - np.asarray(unit.loss_per_period), period_h
        day[:, MIN_LEVEL] = day[:, LOW] = unit.min_level_mwh
        day[:, MAX_LEVEL] = day[:, HIGH] = unit.max_level_mwh
    return days


def ending_within(days: Floats, final_mwh: Floats) -> Floats:
    """A copy of `days` with LOW and HIGH narrowed to the levels from which the final ones are reachable."""
    days = days.copy()
    days[:, -1, LOW : HIGH + 1] = np.clip(final_mwh, days[:, -1, [MIN_LEVEL]], days[:, -1, [MAX_LEVEL]])
    for t in range(days.shape[1] - 1, 0, -1):
        now, before = days[:, t], days[:, t - 1]
        moves_mwh = now[:, MAX_MW : MAX_MW + 2] * now[:, MWH_PER_MW : MWH_PER_MW + 2]
        low_mwh, high_mwh = (now[:, LOW : HIGH + 1] - moves_mwh).T / np.maximum(now[:, KEPT], 1e-9)
        # A margin keeps rounding from cutting off the one way there.
        before[:, LOW] = np.maximum(before[:, LOW], np.where(now[:, KEPT] > 1e-9, low_mwh - 1e-6, -np.inf))
        before[:, HIGH] = np.minimum(before[:, HIGH], np.where(now[:, KEPT] > 1e-9, high_mwh + 1e-6, np.inf))
    return days
