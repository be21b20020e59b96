"""Changes to stores' plans as variables of the master, in place of columns.

Unless a price is far below zero, a store loses by charging and discharging at once, so its rates are linear.
Storage flattens prices, and at flat prices very many plans are equally good. Columns would take many
iterations to find the right mix of them, where variables take one.

The program is kept small. It has only the rates that could soon change, and a level only where the store
could turn round. Whatever it leaves out stays as in the base plan, so each solution is a feasible plan.
"""

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Entries, Flags, Floats, Ints, stacked
from market_engine.clearing.pricing.column_pool import ColumnPool
from market_engine.clearing.pricing.detours import TINY_MW
from market_engine.clearing.pricing.dual import Group
from market_engine.clearing.resources.plans import COST, LEVEL, MW, OFF, ON
from market_engine.clearing.resources.storage import layout as at
from market_engine.clearing.resources.storage.fleet import StorageFleet
from market_engine.clearing.solver.program import Program

_SIGN = np.array([-1.0, 1.0])[:, None, None]
# A rate is a variable if it is this near to breaking even, as a share of a typical price.
_NEAR = 0.01
# The ways in which a level may move. Zero is not at all.
_UP, _DOWN, _EITHER, _FIXED = range(1, 5)


def has_linear_rates(group: Group) -> bool:
    """Whether a group has stores whose only integer decision is their direction."""
    fleet = group.resource
    return isinstance(fleet, StorageFleet) and group.respond == fleet.best_response and any(fleet.is_plain)


class StoreMoves:
    """The linear changes to a group's `base` plans, which are its best responses to `prices`.

    Arrays are by direction, member and period, or by the last two. Where wasting energy would pay at
    `lowest_prices`, a rate goes one way only. If known plans go both ways there, the periods around it are
    left to columns, which are cut from `plans`. `supply` is the MW of the `program`'s columns, by cell.
    """

    def __init__(
        self,
        group: Group,
        base: Floats,
        pool: ColumnPool,
        prices: Floats,
        lowest_prices: Floats,
        price_scale: float,
    ) -> None:
        fleet, periods = group.resource, prices.shape[1]
        assert isinstance(fleet, StorageFleet)
        self._base, self._count = base, group.count
        self._cell = cell = group.commodities[:, :1] * periods + np.arange(periods)
        figure = fleet.days[group.members].transpose(2, 0, 1)
        self._most_mw, self._price, self._mwh_per_mw, self._limits_mwh = (
            figure[first : first + 2].copy() for first in (at.MAX_MW, at.PRICE, at.MWH_PER_MW, at.MIN_LEVEL)
        )
        self._limits_mwh[:, :, -1] = figure[at.LOW : at.HIGH + 1, :, -1]

        def in_any_plan(flags: Flags) -> Flags:
            found = np.zeros((*flags.shape[:-2], *cell.shape), dtype=bool)
            *way, plan, t = np.nonzero(flags)
            found[*way, pool.member[plan], t] = True
            return found

        rate_mw, known_mw = _rates_mw(base), _rates_mw(pool.plans)
        is_used = (rate_mw > TINY_MW) | in_any_plan(known_mw > TINY_MW)
        is_changed = in_any_plan(np.abs(known_mw - rate_mw[:, pool.member]) > TINY_MW)
        is_apart = in_any_plan(np.abs(pool.plans[:, LEVEL] - base[pool.member, LEVEL]) > TINY_MW)
        round_trip = self._mwh_per_mw[at.CHARGE] / -self._mwh_per_mw[at.DISCHARGE]
        cycle_cost = self._price[at.CHARGE] + round_trip * self._price[at.DISCHARGE]
        self._could_waste = (round_trip != 1) | (cycle_cost != 0)
        waste_pays = cycle_cost + (1 - round_trip) * lowest_prices.ravel()[cell] <= 1e-6 * price_scale
        waste_pays &= self._could_waste
        self._by_columns = _stretches_with(waste_pays & is_used.all(axis=0), is_apart)
        self._by_columns |= ~fleet.is_plain[group.members, None]
        self.plans = np.where(self._by_columns[pool.member, None], pool.plans, base[pool.member])

        status = group.status.swapaxes(0, 1)
        is_allowed = (status != OFF) & (status[::-1] != ON) & ~self._by_columns
        is_allowed &= ~waste_pays | np.array([~is_used[at.DISCHARGE], is_used[at.DISCHARGE]])
        room_mw = np.array([rate_mw, np.maximum(self._most_mw - rate_mw, 0.0)]) * is_allowed
        room_mwh = np.maximum(_SIGN * (self._limits_mwh - base[:, LEVEL]), 0.0) * ~self._by_columns
        room_mwh[:, :, :-1] *= ~self._by_columns[:, 1:]
        cost = self._price - _SIGN * prices.ravel()[cell]
        value = _water_values(cost / self._mwh_per_mw, room_mw > TINY_MW, room_mwh > TINY_MW)
        is_near = np.abs(cost - value * self._mwh_per_mw) <= _NEAR * price_scale
        self._is_open = (is_near | is_changed) & (room_mw.sum(axis=0) > TINY_MW)
        self._formulate(cost, value, room_mw, room_mwh)

    def _formulate(self, cost: Floats, value: Floats, room_mw: Floats, room_mwh: Floats) -> None:
        """Columns are the changes in the open rates, then in the levels. The rooms are down and up."""
        is_open, is_used = self._is_open, room_mw[0] > TINY_MW
        may_move = is_open | (_rates_mw(self._base) > TINY_MW)
        self._has_level = has_level = _turning_points(may_move, self._limits_mwh, self._by_columns)
        has_level &= is_open.any(axis=(0, 2))[:, None]
        (way, member, t), (owner, end) = np.nonzero(is_open), np.nonzero(has_level)
        row: Ints = (np.cumsum(has_level).reshape(has_level.shape) - has_level)[member, t]
        rates, rows = np.arange(len(t)), np.arange(len(end))
        goes_on = np.flatnonzero(end < has_level.shape[1] - 1)
        matrix = stacked(
            Entries(row, rates, self._mwh_per_mw[is_open]),
            Entries(rows, len(t) + rows, -np.ones(len(end))),
            Entries(goes_on + 1, len(t) + goes_on, np.ones(len(goes_on))),
        )
        cost = np.append(cost[is_open], np.zeros(len(end)))
        # Costs net of the water values have the same optimum, and the simplex method starts nearer to it.
        row_value, used = value[has_level], is_used[is_open]
        row_value[row[used]] = value[member, t][used]
        cost -= matrix.transposed().times(row_value, len(cost))
        down, up = (
            np.append(mw[is_open] * self._count[member], mwh[has_level] * self._count[owner])
            for mw, mwh in zip(room_mw, room_mwh, strict=True)
        )
        self.program = Program(cost, -down, up, matrix, np.zeros(len(end)), np.zeros(len(end)))
        self.supply = Entries(self._cell[member, t], rates, _SIGN.ravel()[way])

    def change(self, x: Floats) -> Floats:
        """What a solution adds to each member's plans."""
        moved_mw, change = self._moved_mw(x), np.zeros(self._base.shape)
        change[:, MW], change[:, COST] = (_SIGN * moved_mw).sum(axis=0), (self._price * moved_mw).sum(axis=0)
        change[:, LEVEL] = (self._mwh_per_mw * moved_mw).sum(axis=0).cumsum(axis=1)
        return change

    def carried_over(self, last: "StoreMoves", x: Floats) -> Floats:
        """The last master's solution in this program's columns, as far as they can hold it."""
        rate_mw = _rates_mw(last._base) + last._moved_mw(x)
        moved_mw = (rate_mw - _rates_mw(self._base)) * self._is_open * self._count[:, None]
        moved_mwh = (self._mwh_per_mw * moved_mw).sum(axis=0).cumsum(axis=1)
        return np.append(moved_mw[self._is_open], moved_mwh[self._has_level])

    def wasted_at(self, x: Floats) -> Ints:
        """The cells in which a solution charges and discharges a store at once, to some effect."""
        both_mw = (_rates_mw(self._base) + self._moved_mw(x)).min(axis=0)
        return self._cell[(both_mw > TINY_MW) & self._could_waste & self._is_open.all(axis=0)]

    def ties(self, x: Floats) -> Entries:
        """Shifts of MW by cell that a solution could make both ways. At optimal prices they earn nothing."""
        plans, by_columns = self._base + self.change(x), self._by_columns
        rate_mw = _rates_mw(plans)
        is_partial = (rate_mw > TOLERANCE_MW) & (rate_mw < self._most_mw - TOLERANCE_MW) & ~by_columns
        is_held = (_SIGN * (self._limits_mwh - plans[:, LEVEL]) <= TOLERANCE_MW).any(axis=0) | by_columns
        member, t, way = np.nonzero(is_partial.transpose(1, 2, 0))
        held_later = np.cumsum(is_held[:, ::-1], axis=1)[:, ::-1][member, t]
        cell, mw = self._cell[member, t], 1 / np.abs(self._mwh_per_mw[way, member, t])
        # Energy shifts to the next partial rate, or into the final level, unless a limit lies between.
        pairs = np.flatnonzero((np.diff(member) == 0) & (np.diff(held_later) == 0))
        first = np.append(pairs, np.setdiff1d(np.flatnonzero(held_later == 0), pairs))
        return stacked(
            Entries(cell[first], np.arange(len(first)), mw[first]),
            Entries(cell[pairs + 1], np.arange(len(pairs)), -mw[pairs + 1]),
        )

    def _moved_mw(self, x: Floats) -> Floats:
        moved_mw = np.zeros(self._is_open.shape)
        moved_mw[self._is_open] = x[: len(self.supply.row)]
        return moved_mw / self._count[:, None]


def _rates_mw(plans: Floats) -> Floats:
    return np.maximum(_SIGN * plans[:, MW], 0.0)


def _stretches_with(marked: Flags, apart: Flags) -> Flags:
    """The stretches that have a marked period. One ends with each period that is not `apart`."""
    begins = np.ones(marked.shape, dtype=bool)
    begins[:, 1:] = ~apart[:, :-1]
    stretch = np.cumsum(begins).reshape(marked.shape)
    return (np.bincount(stretch.ravel(), marked.ravel()) > 0)[stretch]


def _water_values(break_even: Floats, rate_can_move: Flags, level_can_move: Flags) -> Floats:
    """The value of a stored MWh in each period, at which no move pays. Moves are given down and up."""
    adds, takes = rate_can_move[[1, 0], [0, 1]], rate_can_move[[0, 1], [0, 1]]
    low = np.where(takes, break_even, -np.inf).max(axis=0).T.copy()
    high = np.where(adds, break_even, np.inf).min(axis=0).T.copy()
    can_fall, can_rise = level_can_move.swapaxes(1, 2)
    for t in range(1, len(low)):
        np.maximum(low[t], low[t - 1], out=low[t], where=can_fall[t - 1])
        np.minimum(high[t], high[t - 1], out=high[t], where=can_rise[t - 1])
    value = np.zeros((len(low) + 1, low.shape[1]))
    for t in range(len(low) - 1, -1, -1):
        value[t] = np.minimum(np.maximum(value[t + 1], low[t]), high[t])
    return value[:-1].T


def _turning_points(may_move: Flags, limits_mwh: Floats, by_columns: Flags) -> Flags:
    """The periods whose levels, if within their limits, keep all the others within theirs."""
    way = _UP * may_move[at.CHARGE] + _DOWN * may_move[at.DISCHARGE]
    limits_change = (np.diff(limits_mwh) != 0).any(axis=0)
    way[:, 1:][limits_change] = way[:, :-1][limits_change] = _EITHER
    way[by_columns] = _FIXED
    way[:, -1] = _EITHER
    moving = np.flatnonzero(way)
    own = way.ravel()[moving]
    turns = np.zeros(way.shape, dtype=bool)
    turns.ravel()[moving[(own == _EITHER) | (own != np.roll(own, -1))]] = True
    return turns
