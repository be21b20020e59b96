"""The compiled search for the outages that add most to each line's flow."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.solver.compiling import compiled


@compiled
def run(
    line: Ints,
    outage: Ints,
    lodf: Floats,
    lost_mw: Floats,
    largest_mw: Floats,
    least_mw: Floats,
    shift_mw: Floats,
    worst: Ints,
) -> None:
    """Rank each pair's change of flow in `shift_mw`, largest first, with its outage in `worst`.

    Both are by direction, line, period and rank. `least_mw` is each line's least `shift_mw`, and is kept so.
    """
    last = shift_mw.shape[3] - 1
    for pair in range(len(lodf)):
        own, lost = line[pair], outage[pair]
        if abs(lodf[pair]) * largest_mw[lost] <= least_mw[own]:
            continue
        least = np.inf
        for way in range(2):
            factor, ranked_mw, ranked = (1 - 2 * way) * lodf[pair], shift_mw[way, own], worst[way, own]
            for t in range(lost_mw.shape[1]):
                mw, rank = factor * lost_mw[lost, t], last
                if mw > ranked_mw[t, last]:
                    while rank > 0 and mw > ranked_mw[t, rank - 1]:
                        ranked_mw[t, rank], ranked[t, rank] = ranked_mw[t, rank - 1], ranked[t, rank - 1]
                        rank -= 1
                    ranked_mw[t, rank], ranked[t, rank] = mw, lost
                least = min(least, ranked_mw[t, last])
        least_mw[own] = least
