"""The column pool: the best responses that the master remembers."""

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, spans
from market_engine.clearing.pricing.detours import TINY_MW, Detours
from market_engine.clearing.resources.plans import COST, MW


class ColumnPool:
    """One group's plans, newest first, each with its `member` and the periods in which it is `in_use`."""

    def __init__(self, like: Floats) -> None:
        self.plans = like[:0]
        self.member: Ints = np.zeros(0, dtype=int)
        self._idle: Ints = np.zeros((0, like.shape[2]), dtype=int)
        self.in_use: Flags = self._idle == 0

    def add(self, plans: Floats, base: Floats) -> None:
        differs = (np.abs(plans[:, MW:] - base[:, MW:]) > TINY_MW).any(axis=(1, 2))
        new = np.flatnonzero(differs & np.isfinite(plans[:, COST, 0]))
        self.extend(plans[new], new)

    def extend(self, plans: Floats, member: Ints) -> None:
        self.plans = np.concatenate([plans, self.plans])
        self.member = np.concatenate([member, self.member])
        self._idle = np.concatenate([np.zeros((len(member), plans.shape[2]), dtype=int), self._idle])
        self.in_use = np.concatenate([self._idle[: len(member)] == 0, self.in_use])

    def forget_idle(self, detours: Detours, used: Flags, patience: int) -> None:
        detour, period = spans(detours.first[used], detours.length[used])
        self._idle = self._idle + 1
        self._idle[detours.plan[used][detour], period] = 0
        self.in_use = self._idle <= patience
        self.keep(self._idle.min(axis=1) <= patience)

    def keep_newest(self) -> None:
        """Keep one plan of each member."""
        self.keep(np.isin(np.arange(len(self.member)), np.unique(self.member, return_index=True)[1]))

    def keep(self, which: Flags) -> None:
        if not which.all():
            self.plans, self.member = self.plans[which], self.member[which]
            self._idle, self.in_use = self._idle[which], self.in_use[which]
