"""The master's slack columns, which keep each price within the cap, the floor and the trust region.

On a network, a bus gets such a column only once its price passes the limit (sifting). A column is known by
its flat position in an array by direction, commodity and period.
"""

import numpy as np

from market_engine.clearing.arrays import (
    TOLERANCE_MW,
    Entries,
    Flags,
    Floats,
    Ints,
    distinct,
    largest_in_each,
    totals,
)
from market_engine.clearing.constraints.pool import ConstraintPool

SIGN = np.array([-1.0, 1.0])
LEEWAY = 1.5
"""A bus price may pass the radius by this factor before it gets a column. An exact limit takes many more."""

_FEW_BUSES = 10
_NEW_PER_PERIOD = 6


def is_sifted(constraints: ConstraintPool) -> bool:
    grid = constraints.commodities.grid
    return bool(grid.lines) and len(grid.buses) > _FEW_BUSES


def permanent_slacks(constraints: ConstraintPool) -> Flags:
    """The columns that every master has: all, or with sifting those of one bus in each island."""
    commodities = constraints.commodities
    is_permanent = np.ones((2, *commodities.shape), dtype=bool)
    if is_sifted(constraints):
        is_permanent[:, commodities.energy] = False
        for row in constraints.first_rows:
            is_permanent[:, constraints.weights(row).argmax(), constraints.period[row]] = True
    return is_permanent


class Slacks:
    """One master's slack columns. A price has `room` to its limits, by direction, and a `radius`."""

    def __init__(self, room: Floats, radius: Floats, is_permanent: Flags, kept: Ints, reached: Flags) -> None:
        self._room, self._cost = room.ravel(), np.minimum(room, radius).ravel()
        self._allowed, self._shape = np.minimum(room, LEEWAY * radius), radius.shape
        is_usable = np.isfinite(self._cost).reshape(room.shape) & reached
        self.listed: Ints = distinct(np.flatnonzero(is_permanent & is_usable), kept[is_usable.ravel()[kept]])

    def columns(self, which: Ints) -> tuple[Floats, Entries]:
        """The costs of some columns, and their MW by cell."""
        sign, cell = self._sign_and_cell(which)
        return self._cost[which], Entries(cell, np.arange(len(which)), sign)

    def sifted(self, price_move: Floats, least_gain: float) -> tuple[Ints, Floats]:
        """The unlisted columns that would pay most, and by period the share of the move that is allowed."""
        periods = self._shape[1]
        passed = np.flatnonzero([-price_move > self._allowed[0], price_move > self._allowed[1]])
        sign, cell = self._sign_and_cell(passed)
        went, most = sign * price_move.ravel()[cell], self._allowed.ravel()[passed]
        pays, share = (
            np.flatnonzero((went - most > least_gain) & ~np.isin(passed, self.listed)),
            np.ones(periods),
        )
        if len(pays):
            is_past = went > np.maximum(most, 0.0) + 1e-9
            np.minimum.at(share, cell[is_past] % periods, np.maximum(most, 0.0)[is_past] / went[is_past])
        group = cell % periods * 2 + (sign > 0)
        return passed[pays[largest_in_each(group[pays], (went - most)[pays], _NEW_PER_PERIOD)]], share

    def worth_keeping(self, amounts_mw: Floats, price_move: Floats) -> Ints:
        """The listed columns that are used, or whose price went half of the way."""
        sign, cell = self._sign_and_cell(self.listed)
        return self.listed[(amounts_mw > 0) | (sign * price_move.ravel()[cell] > self._cost[self.listed] / 2)]

    def by_cell(self, amounts_mw: Floats) -> tuple[Floats, Flags]:
        """The slack at the cap or the floor, and where the trust region's is used."""
        sign, cell = self._sign_and_cell(self.listed)
        is_edge = self._cost[self.listed] < self._room[self.listed]
        slack_mw = totals(cell, sign * amounts_mw * ~is_edge, self._shape)
        return slack_mw, totals(cell, amounts_mw * is_edge, self._shape) > TOLERANCE_MW

    def _sign_and_cell(self, which: Ints) -> tuple[Floats, Ints]:
        way, cell = np.divmod(which, self._allowed[0].size)
        return SIGN[way], cell
