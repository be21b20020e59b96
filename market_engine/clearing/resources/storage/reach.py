"""What the stores that the compiled kernel does not take have in common: inflow, and the levels in reach."""

from collections.abc import Sequence

import numpy as np

from market_engine.clearing.arrays import Floats, table
from market_engine.clearing.resources.storage import layout as at
from market_engine.market.case import Case
from market_engine.market.kinds import StorageUnit


def inflows_mwh(offers: Sequence[StorageUnit], case: Case) -> Floats:
    return table([unit.inflow_mw for unit in offers], case.periods) * case.period_h


def reachable_endings(
    offers: Sequence[StorageUnit], days: Floats, case: Case
) -> dict[str, tuple[float, float]]:
    """Widened final levels for the units that cannot reach theirs even at full power all day."""
    if all(unit.chooses_opening_level for unit in offers):
        return {}
    low_mwh = high_mwh = np.array([unit.initial_level_mwh for unit in offers], dtype=float)
    for now, inflow_mwh in zip(days.transpose(1, 2, 0), inflows_mwh(offers, case).T, strict=True):
        up_mwh, down_mwh = now[at.MAX_MW : at.MAX_MW + 2] * now[at.MWH_PER_MW : at.MWH_PER_MW + 2]
        low_mwh = np.maximum(now[at.KEPT] * low_mwh + down_mwh, now[at.MIN_LEVEL])
        high_mwh = np.minimum(now[at.KEPT] * high_mwh + up_mwh + inflow_mwh, now[at.MAX_LEVEL])
    endings = {}
    for unit, lowest, highest in zip(offers, low_mwh.tolist(), high_mwh.tolist(), strict=True):
        low, high = unit.final_levels_mwh
        if not unit.chooses_opening_level and max(low - highest, lowest - high) > 1e-9:
            endings[unit.name] = (max(min(low, highest - 1e-6), 0.0), max(high, lowest + 1e-6))
    return endings
