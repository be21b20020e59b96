"""The column pool: the best responses that the master remembers."""

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints
from market_engine.clearing.pricing.detours import TINY_MW
from market_engine.clearing.resources.plans import COST, MW


class ColumnPool:
    """One group's plans, newest first, whose member each is, and how long each has gone unused."""

    def __init__(self, like: Floats) -> None:
        self.plans = like[:0]
        self.member: Ints = np.zeros(0, dtype=int)
        self._idle: Ints = np.zeros(0, dtype=int)

    def add(self, plans: Floats, base: Floats) -> None:
        differs = (np.abs(plans[:, MW:] - base[:, MW:]) > TINY_MW).any(axis=(1, 2))
        new = np.flatnonzero(differs & np.isfinite(plans[:, COST, 0]))
        self.plans = np.concatenate([plans[new], self.plans])
        self.member = np.concatenate([new, self.member])
        self._idle = np.concatenate([np.zeros_like(new), self._idle])

    def forget_idle(self, used: Ints, patience: int) -> None:
        self._idle = self._idle + 1
        self._idle[used] = 0
        self.keep(self._idle <= patience)

    def keep(self, which: Flags) -> None:
        if not which.all():
            self.plans, self.member, self._idle = self.plans[which], self.member[which], self._idle[which]
