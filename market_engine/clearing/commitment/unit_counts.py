"""What branch and price branches on: how many units of a set are on in a period.

Where units are alike, fixing one only passes its fraction to the next, so the bound hardly rises. Fixing
their number raises it at once. So the sets are the units of about one size, and the identical ones.
"""

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, distinct, totals
from market_engine.clearing.pricing.dual import Group

# Units are alike within about this factor in size. Identical ones weigh a share of their size.
_ALIKE, _SHARE_OF_A_SIZE = 1.35, 0.3


class UnitCounts:
    """The counts of a group that any plan has changed so far, numbered in order of their first change.

    `base` is whether each member is on, by period, before any change.
    """

    def __init__(self, group: Group, base: Floats) -> None:
        self._group, self._base, self._periods = group, base, base.shape[1]
        size_mw = group.resource.size_mw[group.members].max(axis=1) + 1e-3
        self._size = np.unique(np.round(np.log(size_mw) / np.log(_ALIKE)), return_inverse=True)[1]
        sizes = np.bincount(self._size, size_mw) / np.bincount(self._size)
        self._weight = np.append(_SHARE_OF_A_SIZE * size_mw, sizes).repeat(self._periods)
        cell, units = np.arange(base.size), base * group.count[:, None]
        self._alike_cell = (
            len(base) + self._size[cell // self._periods]
        ) * self._periods + cell % self._periods
        self._base_count = totals(
            np.append(cell, self._alike_cell), np.tile(units.ravel(), 2), len(self._weight)
        )
        self._cells: Ints = np.zeros(0, dtype=int)

    def __len__(self) -> int:
        return len(self._cells)

    @property
    def weight(self) -> Floats:
        """By count: the MW that one more unit stands for."""
        return self._weight[self._cells]

    def rows(self, changes: Entries, one: int) -> Entries:
        """The counts by column, from its `changes` by member and period. The column `one` gives the base."""
        cell = np.append(changes.row, self._alike_cell[changes.row])
        self._cells = np.append(self._cells, np.setdiff1d(distinct(cell), self._cells, assume_unique=True))
        number, own = np.zeros(len(self._weight), dtype=int), np.arange(len(self))
        number[self._cells] = own
        column = np.concatenate([changes.column, changes.column, np.full(len(self), one)])
        value = np.concatenate([changes.value, changes.value, self._base_count[self._cells]])
        return Entries(np.append(number[cell], own), column, value)

    def by_member(self, counts: Ints, duals: Floats) -> Floats:
        """What being on earns from these counts' duals, by member and period."""
        by_cell = totals(self._cells[counts], duals, len(self._weight))
        return (by_cell[: self._base.size] + by_cell[self._alike_cell]).reshape(self._base.shape)

    def commitment(self, counts: Floats) -> Ints:
        """By unit and period, a commitment with these whole counts.

        Identical units start and stop in turn, which keeps their minimum times if any order does.
        """
        running = self._base_count.copy()
        running[self._cells] = counts.round()
        running = running[: self._base.size].reshape(self._base.shape)
        stops = np.cumsum(np.maximum(-np.diff(running, prepend=running[:, :1]), 0), axis=1)
        position = self._group.position
        order = np.argsort(position, kind="stable")
        turn = np.empty(len(position))
        turn[order] = np.arange(len(order)) - np.searchsorted(position[order], position[order])
        since = (turn[:, None] - stops[position]) % self._group.count[position, None]
        return (since < running[position]).astype(np.int8)
