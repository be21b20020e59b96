"""The units whose commitment is settled, and those that have none, as columns and rows of the program."""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats, Ints
from market_engine.clearing.real_time.horizon import Horizon
from market_engine.clearing.real_time.program import HorizonProgram
from market_engine.clearing.resources.plans import ON

TIE_COST_PER_MWH = 1e-5
"""Among equally cheap dispatches, this much on deviations picks one that is nearest to the schedule."""

# The first reserve awards in a program would cover each requirement so many times.
_COVER = 1.5


class Reach(NamedTuple):
    """By unit and interval: the outputs in reach, the ramps that lead there, and the most with reserve."""

    low_mw: Floats
    high_mw: Floats
    up_mw: Floats
    down_mw: Floats
    top_mw: Floats
    spinning_top_mw: Floats


class _Columns(NamedTuple):
    """Columns, each with its flat place by unit and interval."""

    place: Ints
    column: Ints

    def take(self, which: Flags) -> "_Columns":
        return _Columns(self.place[which], self.column[which])


def add_held_units(program: HorizonProgram, sifts: bool) -> "HeldReserves | None":
    """Add the units. With `sifts`, some of their reserve awards may be left out, and are then given."""
    horizon, periods = program.horizon, program.periods
    is_held = (~horizon.is_open & ~horizon.ahead.is_store)[:, None]
    on = (horizon.status == ON) & is_held
    reach = _reach(horizon, on)
    low_mw, high_mw = reach[:2]
    program.add_fixed_output(low_mw * horizon.ahead.sign[:, None])
    steps = _add_steps(program, reach)

    is_linked = np.zeros_like(on)
    is_linked[:, 1:] = on[:, 1:] & on[:, :-1]
    earlier = steps.take(steps.place % periods < periods - 1)
    earlier = earlier._replace(place=earlier.place + 1).take(is_linked.ravel()[earlier.place + 1])
    last_low_mw, last_high_mw = (np.roll(mw, 1, axis=1) for mw in (low_mw, high_mw))
    may_bind = (high_mw - last_low_mw > reach.up_mw + 1e-9) | (last_high_mw - low_mw > reach.down_mw + 1e-9)
    least_mw, most_mw = -reach.down_mw - low_mw + last_low_mw, reach.up_mw - low_mw + last_low_mw
    places = np.flatnonzero(is_linked & may_bind)
    _add_rows(program, places, [(steps, 1), (earlier, -1)], most_mw.flat[places], least_mw.flat[places])

    if not (products := program.day.case.products):
        return None
    reserves = HeldReserves(program, reach, steps, on, is_held & ~on & ~horizon.is_out)
    if sifts and not products[0].shares_ramp:
        reserves.add_likely()
        return reserves
    up = reserves.add()
    if products[0].shares_ramp:
        room_mw = np.where(is_linked, most_mw, reach.spinning_top_mw - low_mw)
        places = np.flatnonzero(on & np.isfinite(room_mw))
        _add_rows(program, places, [(steps, 1), (up, 1), (earlier, -1)], room_mw.flat[places])
    return None


def _add_rows(
    program: HorizonProgram,
    places: Ints,
    terms: list[tuple[_Columns, int]],
    most_mw: Floats,
    least_mw: Floats | None = None,
) -> None:
    """A row for each of these flat places by unit and interval, on the signed sum of its columns."""
    row_at = np.full(program.horizon.status.size, -1)
    row_at[places] = program.add_rows(
        np.full(len(places), -np.inf) if least_mw is None else least_mw, most_mw
    )
    for columns, sign in terms:
        own = columns.take(row_at[columns.place] >= 0)
        program.add_entries(row_at[own.place], own.column, sign)


class HeldReserves:
    """The units' reserve awards, within their room above and below their output.

    Most requirements are met for nothing by a few units. So the others' awards join the program only once
    they would pay (sifting). Arrays have just the units that could hold some reserve.
    """

    def __init__(
        self, program: HorizonProgram, reach: Reach, steps: _Columns, on: Flags, is_resting: Flags
    ) -> None:
        self._program, self._steps, horizon = program, steps, program.horizon
        ahead, products = horizon.ahead, program.day.case.products
        self._is_down, is_offline = np.array([(p.direction == "down", p.offline) for p in products]).T
        could_hold = (on | (is_resting & is_offline.any())) & (
            horizon.high_mw > np.minimum(horizon.low_mw, 0)
        )
        self._units = units = np.flatnonzero(could_hold.any(axis=1) & ahead.offers_reserve)
        on, is_resting, self._min_mw = on[units], is_resting[units], horizon.low_mw[units]
        self._low_mw, self._high_mw = reach.low_mw[units], reach.high_mw[units]
        resting_mw = np.minimum(horizon.high_mw[units], ahead.start_limit_mw[units, None])
        self._top_mw = np.where(on, reach.top_mw[units], resting_mw)
        may_hold = on[:, None] | (is_resting[:, None] & (is_offline & ~self._is_down)[:, None])
        caps_mw = np.minimum(horizon.reserve_caps_mw(units), self._room_mw(self._low_mw, self._high_mw))
        self._left_mw = np.where(may_hold & (caps_mw > TOLERANCE_MW), caps_mw, 0.0)
        """The awards that have no column yet, by unit, product and interval."""
        self._price = ahead.reserve_price[units][:, :, horizon.periods]

    def add(self, wanted: Flags | bool = True) -> _Columns:
        """Add these awards, which must be a unit's all or none in a direction. Gives the upward ones."""
        program, low_mw, is_down = self._program, self._low_mw, self._is_down
        caps_mw = self._left_mw * wanted
        self._left_mw = self._left_mw - caps_mw
        k, product, t = np.nonzero(caps_mw)
        columns = program.add_columns(0.0, caps_mw[k, product, t], self._price[k, product, t])
        program.add_unit_supply(self._units[k], product + 1, t, columns, 1.0)
        awards = _Columns(self._units[k] * program.periods + t, columns)
        up, down = awards.take(~is_down[product]), awards.take(is_down[product])
        up_mw, down_mw = caps_mw[:, ~is_down].sum(axis=1), caps_mw[:, is_down].sum(axis=1)
        self._add_room((up_mw > 0) & (self._high_mw + up_mw > self._top_mw), up, 1, self._top_mw - low_mw)
        self._add_room((down_mw > 0) & (low_mw - down_mw < self._min_mw), down, -1, low_mw - self._min_mw)
        return up

    def add_likely(self) -> None:
        """For each requirement, add the units with most room at their last output, until it is well met."""
        horizon, frame = self._program.horizon, self._program.horizon.frame
        last_mw = np.maximum(np.fmin(horizon.before_mw[self._units, None], self._high_mw), self._low_mw)
        rivals = np.where(self._is_down, self._is_down.sum(), (~self._is_down).sum())
        likely_mw = np.minimum(self._left_mw, self._room_mw(last_mw, last_mw) / rivals[:, None])
        counts = frame.counts_toward[:, self._units].astype(float)
        own_mw = np.einsum("rup,upt->rut", counts, likely_mw)
        order = np.arange(len(counts))[:, None], np.argsort(-own_mw.min(axis=2), axis=1, kind="stable")
        before_mw = np.empty_like(own_mw)
        before_mw[order] = own_mw[order].cumsum(axis=1) - own_mw[order]
        is_needed = before_mw < _COVER * frame.required_mw[:, None]
        self.add(self._whole_directions(np.einsum("rup,rut->upt", counts, is_needed.astype(float)) > 0))

    def add_paying(self) -> bool:
        """Add all of a direction if some missing award would pay, and say whether any did."""
        prices = self._program.prices[self._program.horizon.frame.legs[self._units, 1:]]
        pays = (self._left_mw > 0) & (prices > self._price + 1e-9)
        if any_pays := bool(pays.any()):
            self.add(self._whole_directions(pays.sum(axis=(0, 2), keepdims=True) > 0))
        return any_pays

    def add_missing(self) -> bool:
        if is_missing := bool(self._left_mw.any()):
            self.add()
        return is_missing

    def _add_room(self, may_bind: Flags, awards: _Columns, sign: int, room_mw: Floats) -> None:
        """Add the rows that keep output and awards of one direction within a unit's room."""
        k, t = np.nonzero(may_bind)
        places = self._units[k] * self._program.periods + t
        _add_rows(self._program, places, [(self._steps, sign), (awards, 1)], room_mw[k, t])

    def _whole_directions(self, flags: Flags) -> Flags:
        up, down = (flags[:, own].any(axis=1, keepdims=True) for own in (~self._is_down, self._is_down))
        return np.where(self._is_down[:, None], down, up)

    def _room_mw(self, low_mw: Floats, high_mw: Floats) -> Floats:
        """By unit, product and interval: the room above one output, or below the other."""
        below_mw, above_mw = high_mw - self._min_mw, self._top_mw - low_mw
        return np.where(self._is_down[:, None], below_mw[:, None], above_mw[:, None])


def _reach(horizon: Horizon, on: Flags) -> Reach:
    """Follow the lowest and highest output from the opening state. Limits win over ramps, and ramps over
    the descent to a day-ahead stop, so there is always a path.
    """
    ahead, low_mw, high_mw = horizon.ahead, horizon.low_mw, horizon.high_mw
    up_mw, down_mw = (ahead.ramp_mw_per_h[way][:, None] * ahead.period_h for way in ("up", "down"))
    above_min, was_on = ahead.ramps_above_min[:, None], np.column_stack([horizon.was_on, on[:, :-1]])
    shift_mw = np.diff(low_mw, prepend=low_mw[:, :1]) * above_min
    ramp_mw = np.where(above_min, low_mw + up_mw, np.inf)
    first_mw = np.minimum(ramp_mw, ahead.start_limit_mw[:, None])
    up_mw, down_mw = up_mw + shift_mw, down_mw - shift_mw
    drop_mw = -np.diff(high_mw, prepend=high_mw[:, :1])
    down_mw = np.where(drop_mw > 0, np.maximum(down_mw, drop_mw), down_mw)
    descent_mw = ahead.top_mw[:, horizon.intervals]
    least_mw, most_mw = low_mw.copy(), high_mw.copy()
    is_known = ~np.isnan(horizon.before_mw)
    lowest = np.where(is_known, horizon.before_mw, -np.inf)
    highest = np.where(is_known, horizon.before_mw, np.inf)
    ramp_mw[:, 0] = np.where(was_on[:, 0], highest + up_mw[:, 0], ramp_mw[:, 0])
    for t, goes_on in enumerate(was_on.T):
        floor_mw = np.where(goes_on, lowest - down_mw[:, t], -np.inf)
        ceiling_mw = np.where(goes_on, highest + up_mw[:, t], first_mw[:, t])
        least = np.minimum(np.maximum(floor_mw, low_mw[:, t]), high_mw[:, t])
        most = np.maximum(np.minimum(np.minimum(ceiling_mw, descent_mw[:, t]), high_mw[:, t]), least)
        down_mw[:, t] = np.maximum(down_mw[:, t], lowest - least)
        up_mw[:, t] = np.maximum(up_mw[:, t], least - highest)
        least_mw[:, t], most_mw[:, t] = lowest, highest = least, most
    top_mw = np.where(was_on, high_mw, np.minimum(high_mw, ahead.start_limit_mw[:, None]))
    stops_next = ahead.stops_next[:, horizon.intervals] & np.isfinite(descent_mw)
    top_mw = np.where(stops_next, np.minimum(top_mw, ahead.stop_limit_mw[:, None]), top_mw)
    tops_mw = (np.maximum(mw, most_mw) for mw in (top_mw, ramp_mw))
    return Reach(least_mw * on, most_mw * on, up_mw, down_mw, *tops_mw)


def _add_steps(program: HorizonProgram, reach: Reach) -> _Columns:
    """A column for each step in reach. In the binding interval, steps are split at the scheduled output."""
    horizon, ahead = program.horizon, program.horizon.ahead
    unit, t = np.nonzero(reach.high_mw > reach.low_mw)
    period, low_mw, high_mw = horizon.periods[t], reach.low_mw[unit, t, None], reach.high_mw[unit, t, None]
    ends_mw = np.hstack([low_mw, np.clip(ahead.ends_mw[unit, :, period], low_mw, high_mw)])
    split_mw = np.where(t[:, None] == 0, ahead.scheduled_mw[unit, period, None], high_mw)
    widths_mw = np.diff([np.minimum(ends_mw, split_mw), np.maximum(ends_mw, split_mw)])
    is_above, k, step = places = np.nonzero(widths_mw > 0)
    unit, t, price = unit[k], t[k], ahead.price[unit[k], step, period[k]]
    nearest_first = price + TIE_COST_PER_MWH * (2 * is_above - 1) * (t == 0)
    columns = program.add_columns(0.0, widths_mw[places], price, nearest_first)
    program.add_unit_supply(unit, np.zeros_like(unit), t, columns, ahead.sign[unit])
    return _Columns(unit * program.periods + t, columns)
