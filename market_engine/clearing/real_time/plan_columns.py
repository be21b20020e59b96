"""The open units' plans as columns of the program: one for each commitment, and moves that vary it."""

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints
from market_engine.clearing.real_time.program import HorizonProgram
from market_engine.clearing.resources.plans import COST, IS_ON, MW, is_missing
from market_engine.clearing.resources.thermal import layout as at
from market_engine.clearing.resources.thermal.fleet import ThermalFleet

# A commitment's rows in each interval: the weight of its moves, and its ramps into that interval.
_WEIGHT, _UP, _DOWN = range(3)
_NO_ROW = -1
# No weight passes one, so this never binds. But the dual simplex takes fewer steps within close bounds.
_MOST_WEIGHT = 1.001


class PlanColumns:
    """A unit is a mix of *commitments*, its on/off patterns. Each has the column of its first plan.

    A later plan with the same commitment is cut into *moves*: its difference from the first in each interval.
    An interval's moves weigh at most as much as their commitment, and rows keep the ramps between intervals.
    So a few plans span all of a commitment's dispatches, where mixing whole plans would take dozens.
    """

    def __init__(self, program: HorizonProgram) -> None:
        self._program, periods = program, program.periods
        units, legs = program.horizon.frame.legs.shape
        self.unit, self.column = np.zeros((2, 0), dtype=int)
        self.on: Flags = np.zeros((0, periods), dtype=bool)
        """By commitment, as are `unit` and `column`."""
        self.mix_row = np.full(units, _NO_ROW)
        """By unit, the row in which the weights of its commitments sum to one."""
        self._first_plans = np.zeros((0, MW + legs, periods))
        self._rows = np.zeros((0, 3, periods), dtype=int)
        self._ramps_mw = np.full((units, 2, periods), np.inf)
        self._numbers: dict[tuple[int, bytes], int] = {}
        self._moves: set[bytes] = set()
        self._takes_ramp = np.array([True, *(each.shares_ramp for each in program.day.case.products)])

    def join(self, units: Ints, fleet: ThermalFleet) -> None:
        """Make room for the units of this fleet. Each needs some plan before the next solve."""
        self.mix_row[units] = self._program.add_rows(np.ones(len(units)), np.ones(len(units)))
        days = fleet.layout.days
        span_mw, shift_mw = days[:, :, at.SPAN_MW], np.diff(days[:, :, at.MIN_MW])
        up_mw, down_mw = days[:, 1:, at.RAMP_UP], days[:, 1:, at.RAMP_DOWN]
        self._ramps_mw[units, 0, 1:] = np.where(up_mw < span_mw[:, 1:], up_mw + shift_mw, np.inf)
        self._ramps_mw[units, 1, 1:] = np.where(down_mw < span_mw[:, :-1], down_mw - shift_mw, np.inf)

    def add(self, units: Ints, plans: Floats) -> bool:
        """Add these plans, and say whether any brought a new column."""
        exists, known = ~is_missing(plans), len(self.unit)
        units, plans, numbers = units[exists], plans[exists], self._numbers
        keys = zip(units.tolist(), _as_bytes(plans[:, IS_ON] > 0.5), strict=True)
        commitments = np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=int)
        if has_new := len(numbers) > known:
            first = np.unique(commitments, return_index=True)[1][known - len(numbers) :]
            self._add_commitments(units[first], plans[first])
        return self._add_moves(commitments, plans - self._first_plans[commitments]) or has_new

    def allow(self, is_allowed: Flags) -> None:
        """Let the mix use these commitments, and no others."""
        self._program.set_bounds(self.column, 0.0, _MOST_WEIGHT * is_allowed)

    def weights(self) -> Floats:
        return self._program.x[self.column]

    def _add_commitments(self, units: Ints, plans: Floats) -> None:
        program = self._program
        columns = program.add_columns(0.0, _MOST_WEIGHT, plans[:, COST].sum(axis=1))
        program.add_entries(self.mix_row[units], columns, 1.0)
        k, leg, t = np.nonzero(plans[:, MW:])
        program.add_unit_supply(units[k], leg, t, columns[k], plans[k, MW + leg, t])
        self.unit, self.column = np.concatenate([self.unit, units]), np.concatenate([self.column, columns])
        self.on = np.concatenate([self.on, plans[:, IS_ON] > 0.5])
        self._first_plans = np.concatenate([self._first_plans, plans])
        self._rows = np.concatenate([self._rows, np.full((len(units), 3, program.periods), _NO_ROW)])

    def _add_moves(self, commitments: Ints, differences: Floats) -> bool:
        program, rounded_mw = self._program, differences[:, MW:].round(9) + 0.0
        k, t = np.nonzero(rounded_mw.any(axis=1))
        found = {
            key: position
            for position, key in enumerate(
                _as_bytes(np.column_stack([commitments[k], t, rounded_mw[k, :, t]]))
            )
            if key not in self._moves
        }
        if not found:
            return False
        self._moves.update(found)
        k, t = k[new := list(found.values())], t[new]
        commitment, moves_mw = commitments[k], differences[k, MW:, t] * (rounded_mw[k, :, t] != 0)
        columns = program.add_columns(0.0, _MOST_WEIGHT, differences[k, COST, t])
        move, leg = np.nonzero(moves_mw)
        program.add_unit_supply(self.unit[commitment[move]], leg, t[move], columns[move], moves_mw[move, leg])

        self._add_rows_for(commitment, t)
        output_mw, rise_mw = moves_mw[:, 0], (moves_mw * self._takes_ramp).sum(axis=1)
        # No ramp row leads into the first interval, so the last one's successor has none.
        now, later = self._rows[commitment, :, t], self._rows[commitment, _UP:, (t + 1) % program.periods]
        rows = np.column_stack([now, later])
        values = np.column_stack([np.ones(len(t)), rise_mw, -output_mw, -output_mw, output_mw])
        move, kind = np.nonzero((rows != _NO_ROW) & (values != 0))
        program.add_entries(rows[move, kind], columns[move], values[move, kind])
        return True

    def _add_rows_for(self, commitment: Ints, t: Ints) -> None:
        """Add the missing rows that moves here take part in. Each scales with its commitment's weight."""
        plans, on = self._first_plans, self.on
        is_wanted = np.zeros(self._rows.shape, dtype=bool)
        is_wanted[commitment, _WEIGHT, t] = True
        is_moved = is_wanted[:, _WEIGHT]
        is_wanted[:, _UP:, 1:] = ((is_moved[:, 1:] | is_moved[:, :-1]) & on[:, 1:] & on[:, :-1])[:, None]
        room = np.ones(is_wanted.shape)
        room[:, _UP:] = self._ramps_mw[self.unit]
        room[:, _UP, 1:] -= plans[:, MW:, 1:][:, self._takes_ramp].sum(axis=1) - plans[:, MW, :-1]
        room[:, _DOWN, 1:] -= plans[:, MW, :-1] - plans[:, MW, 1:]
        places = np.nonzero(is_wanted & (self._rows == _NO_ROW) & (room < np.inf))
        if count := len(places[0]):
            self._rows[places] = rows = self._program.add_rows(np.full(count, -np.inf), np.zeros(count))
            has_room = room[places] > 1e-9
            self._program.add_entries(
                rows[has_room], self.column[places[0]][has_room], -room[places][has_room]
            )


def _as_bytes(rows: np.ndarray) -> list[bytes]:
    """A key for each row."""
    rows = np.ascontiguousarray(rows)
    keys: list[bytes] = rows.view(f"V{rows.shape[1] * rows.itemsize}")[:, 0].tolist()
    return keys
