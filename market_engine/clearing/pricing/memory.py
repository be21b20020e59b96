"""The answers that the master remembers."""

import numpy as np

from market_engine.clearing.model.arrays import Flags, Floats, Ints
from market_engine.clearing.model.plans import MW, Group
from market_engine.clearing.pricing.detours import TINY_MW


class Memory:
    """The answers that one group has given, newest first, and how long each has gone unused."""

    def __init__(self, group: Group, like: Floats) -> None:
        self.group = group
        self.plans = like[:0]
        self.member = np.zeros(0, dtype=int)
        self._idle = np.zeros(0, dtype=int)

    def remember(self, plans: Floats, base: Floats) -> None:
        new = np.flatnonzero((np.abs(plans[:, MW:] - base[:, MW:]) > TINY_MW).any(axis=(1, 2)))
        self.plans = np.concatenate([plans[new], self.plans])
        self.member = np.concatenate([new, self.member])
        self._idle = np.concatenate([np.zeros_like(new), self._idle])

    def forget_idle(self, used: Ints, patience: int) -> None:
        self._idle += 1
        self._idle[used] = 0
        self.keep(self._idle <= patience)

    def keep(self, which: Flags) -> None:
        self.plans, self.member, self._idle = self.plans[which], self.member[which], self._idle[which]
