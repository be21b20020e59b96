"""A first commitment for a large day, from the price loop itself.

The master's mix leaves a few units partly on. Settle some of them, price again, and repeat until none is.
"""

import os

import numpy as np

from market_engine.clearing.model.plans import IS_ON
from market_engine.clearing.model.thermal import FREE
from market_engine.clearing.pricing.exact import CuttingPlanes
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.mixing import on_shares
from market_engine.clearing.responders.layout import MAX_MW

P = lambda k, d: float(os.environ.get(k, d))


def dive(responders, fleet, status, duals, price_scale, tolerance, on_wait, rng=None):
    fleet.status = status = status.copy()
    master = Master(responders, responders.post(duals), price_scale)
    size = fleet.layout.days[:, :, MAX_MW]
    its = steps = 0
    while True:
        loop = CuttingPlanes(master, P("BOX", 0.05), int(P("PAT", 10)))
        for _ in range(100):
            if loop.mix_is_proof and loop.mix.gain <= tolerance:
                break
            loop.advance()
            its += 1
            on_wait()
        share = on_shares(master, loop.mix)
        torn = np.abs(share - 0.5) < 0.5 - 1e-6
        if not torn.any():
            return share.round().astype(np.int8), loop, its, steps
        steps += 1
        up = share >= P("TH", 0.3)
        score = np.where(up, share, (1 - share) * P("DN", 0.5)) * size ** P("SZ", 0.5)
        if rng is not None:
            score = score * rng.uniform(0.5, 1, score.shape[:1])[:, None]
        score = np.where(torn, score, -1)
        period = score.argmax(axis=1)
        best = score.max(axis=1)
        units = np.argsort(-best, kind="stable")[: max(1, int(torn.any(axis=1).sum() * P("FR", 0.2)))]
        busy = np.zeros(share.shape[1], bool)
        for u in units:
            t = period[u]
            if busy[t] and P("BUSY", 1):
                continue
            busy |= torn[u] & (np.abs(share[u] - share[u, t]) < 1e-6)
            status[u, t] = up[u, t]
        memory = master.memories[0]
        master.learn(responders.post(master.centre.duals + loop.mix.move), recentre=True)
        wish = status[memory.member]
        memory.keep(((wish == FREE) | (wish == memory.plans[:, IS_ON])).all(axis=1))
