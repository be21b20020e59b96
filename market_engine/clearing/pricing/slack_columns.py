"""The master's slack columns, which keep each price within the cap and the floor.

On a network, a bus gets such a column only once its price passes the limit (sifting). A column is known by
its flat position in an array by direction, commodity and period.
"""

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, largest_in_each, totals
from market_engine.clearing.pricing.dual import Lagrangian

SIGN = np.array([-1.0, 1.0])

_FEW_BUSES = 10
_NEW_PER_PERIOD = 6


class Slacks:
    """One master's slack columns, for the prices that are within `reach` of a limit. Some are `listed`."""

    def __init__(
        self, lagrangian: Lagrangian, prices: Floats, reach: Floats, kept: Ints, price_scale: float
    ) -> None:
        self.tolerance = 1e-9 * price_scale
        """By how much a price may pass its limit before it needs a column."""
        commodities = lagrangian.day.commodities
        room = lagrangian.price_limits - prices
        room[0] *= -1
        self._room, self._shape = room.ravel(), prices.shape
        self._usable: Ints = np.flatnonzero((room <= reach) & (reach > 0))
        self.listed = self._usable
        if commodities.grid.lines and len(commodities.grid.buses) > _FEW_BUSES:
            at_bus = commodities.holds(commodities.energy, self._sign_and_cell(self._usable)[1])
            self.listed = self._usable[~at_bus | np.isin(self._usable, kept)]

    def columns(self, which: Ints) -> tuple[Floats, Entries]:
        """The costs of some columns, and their MW by cell."""
        sign, cell = self._sign_and_cell(which)
        return self._room[which], Entries(cell, np.arange(len(which)), sign)

    def missing(self, price_move: Floats) -> Ints:
        """The unlisted columns that would pay most."""
        if len(self.listed) == len(self._usable):
            return self.listed[:0]
        sign, cell = self._sign_and_cell(self._usable)
        gain = sign * price_move.ravel()[cell] - self._room[self._usable]
        pays = np.flatnonzero((gain > self.tolerance) & ~np.isin(self._usable, self.listed))
        group = cell[pays] % self._shape[1] * 2 + (sign[pays] > 0)
        return self._usable[pays[largest_in_each(group, gain[pays], _NEW_PER_PERIOD)]]

    def worth_keeping(self, amounts_mw: Floats, price_move: Floats) -> Ints:
        """The listed columns that are used, or whose price went half of the way."""
        sign, cell = self._sign_and_cell(self.listed)
        return self.listed[(amounts_mw > 0) | (sign * price_move.ravel()[cell] > self._room[self.listed] / 2)]

    def by_cell(self, amounts_mw: Floats) -> Floats:
        sign, cell = self._sign_and_cell(self.listed)
        return totals(cell, sign * amounts_mw, self._shape)

    def _sign_and_cell(self, which: Ints) -> tuple[Floats, Ints]:
        way, cell = np.divmod(which, len(self._room) // 2)
        return SIGN[way], cell
