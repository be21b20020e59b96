"""Commitments for a large day, from the price loop itself.

The master's mix leaves a few units partly on. Settle some of them, price again, and repeat until none is.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from market_engine.clearing.model.arrays import Floats, Ints
from market_engine.clearing.responders.layout import MAX_MW
from market_engine.clearing.scheduling.relaxation import Relaxation, Relaxed, is_torn


class Manner(NamedTuple):
    """How a dive chooses.

    A unit that is on by less than `on_from` is switched off, but only `offs_per_period` times in a period:
    the gap that it leaves passes to ever dearer units. Each step settles `pace` of the torn units,
    those first that are nearest to whole and, weighed by `favour`, largest.
    """

    on_from: float
    offs_per_period: int
    pace: float
    favour: Floats


def dive(
    relaxation: Relaxation, manner: Manner, solve: Callable[[Relaxation], Relaxed | None]
) -> Iterator[Relaxed]:
    """Each step's mix. The last is whole, unless `solve` gives up first."""
    offs = np.zeros(relaxation.fleet.status.shape[1], dtype=int)
    size_mw = relaxation.fleet.layout.days[:, :, MAX_MW]
    stuck: Ints = np.zeros(0, dtype=int)
    while (relaxed := solve(relaxation)) is not None:
        yield relaxed
        share, torn = relaxed.on_share, is_torn(relaxed.on_share)
        if not torn.any():
            return
        on = (share >= manner.on_from) | (offs >= manner.offs_per_period)
        urgency = np.where(on, share, 1 - share) * (size_mw + 1e-9) * manner.favour[:, None] * torn
        count = max(1, int(torn.any(axis=1).sum() * manner.pace))
        wished, touched = relaxation.fleet.status.copy(), np.zeros(len(offs), dtype=bool)
        for unit in np.argsort(-urgency.max(axis=1), kind="stable")[:count]:
            t = urgency[unit].argmax()
            # Units torn in the same period stand in for each other, so only one is settled at a time.
            if touched[t]:
                continue
            alike = torn[unit] & (np.abs(share[unit] - share[unit, t]) < 1e-6) & (on[unit] == on[unit, t])
            touched |= alike
            # One period can always be settled, since some plan in the mix does so.
            wished[unit, t if unit in stuck else alike] = on[unit, t]
            offs[t] += not on[unit, t]
        stuck = relaxation.narrow(wished, relaxed.duals)
