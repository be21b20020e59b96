"""The units whose commitment is settled, and those that have none, as columns and rows of the program."""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats, Ints
from market_engine.clearing.real_time.horizon import Horizon
from market_engine.clearing.real_time.program import HorizonProgram
from market_engine.clearing.resources.plans import ON

TIE_COST_PER_MWH = 1e-5
"""Among equally cheap dispatches, this much on deviations picks one that is nearest to the schedule."""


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


def add_held_units(program: HorizonProgram) -> None:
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
    _add_rows(program, is_linked & may_bind, [(steps, 1), (earlier, -1)], most_mw, least_mw)

    if products := program.day.case.products:
        up = _add_reserves(program, reach, steps, on, is_held & ~on & ~horizon.is_out)
        if products[0].shares_ramp:
            room_mw = np.where(is_linked, most_mw, reach.spinning_top_mw - low_mw)
            _add_rows(program, on & np.isfinite(room_mw), [(steps, 1), (up, 1), (earlier, -1)], room_mw)


def _add_rows(
    program: HorizonProgram,
    wanted: Flags,
    terms: list[tuple[_Columns, int]],
    most_mw: Floats,
    least_mw: Floats | None = None,
) -> None:
    """A row for each unit and interval that is `wanted`, on the signed sum of its columns."""
    places, row_at = np.flatnonzero(wanted), np.full(wanted.size, -1)
    lower = np.full(len(places), -np.inf) if least_mw is None else least_mw.ravel()[places]
    row_at[places] = program.add_rows(lower, most_mw.ravel()[places])
    for columns, sign in terms:
        own = columns.take(row_at[columns.place] >= 0)
        program.add_entries(row_at[own.place], own.column, sign)


def _add_reserves(
    program: HorizonProgram, reach: Reach, steps: _Columns, on: Flags, is_resting: Flags
) -> _Columns:
    """Add the awards, within each unit's room above and below its output. Gives the upward ones."""
    horizon, (low_mw, high_mw) = program.horizon, reach[:2]
    is_down, is_offline = np.array([(p.direction == "down", p.offline) for p in program.day.case.products]).T
    top_mw = np.where(on, reach.top_mw, np.minimum(horizon.high_mw, horizon.ahead.start_limit_mw[:, None]))
    headroom_mw, footroom_mw = top_mw - low_mw, (high_mw - horizon.low_mw) * on
    room_mw = np.where(is_down[:, None], footroom_mw[:, None], headroom_mw[:, None])
    may_hold = on[:, None] | (is_resting[:, None] & is_offline[:, None])
    caps_mw = np.minimum(horizon.reserve_caps_mw, room_mw) * may_hold
    unit, product, t = np.nonzero(caps_mw > TOLERANCE_MW)
    price = horizon.ahead.reserve_price[unit, product, horizon.periods[t]]
    columns = program.add_columns(0.0, caps_mw[unit, product, t], price)
    program.add_unit_supply(unit, product + 1, t, columns, 1.0)
    awards = _Columns(unit * program.periods + t, columns)
    up, down = awards.take(~is_down[product]), awards.take(is_down[product])
    up_mw, down_mw = caps_mw[:, ~is_down].sum(axis=1), caps_mw[:, is_down].sum(axis=1)
    wanted = (up_mw > TOLERANCE_MW) & (high_mw + up_mw > top_mw)
    _add_rows(program, wanted, [(steps, 1), (up, 1)], headroom_mw)
    wanted = (down_mw > TOLERANCE_MW) & (low_mw - down_mw < horizon.low_mw)
    _add_rows(program, wanted, [(steps, -1), (down, 1)], low_mw - horizon.low_mw)
    return up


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
    low_mw, high_mw = reach.low_mw[:, None], reach.high_mw[:, None]
    ends_mw = np.concatenate([low_mw, np.clip(ahead.ends_mw[:, :, horizon.periods], low_mw, high_mw)], axis=1)
    split_mw = high_mw.copy()
    split_mw[:, 0, 0] = ahead.scheduled_mw[:, horizon.periods[0]]
    widths_mw = np.array([np.diff(side(ends_mw, split_mw), axis=1) for side in (np.minimum, np.maximum)])
    places = np.flatnonzero(widths_mw > 0)
    is_above, unit, step, t = np.unravel_index(places, widths_mw.shape)
    price = ahead.price[unit, step, horizon.periods[t]]
    nearest_first = price + TIE_COST_PER_MWH * (2 * is_above - 1) * (t == 0)
    columns = program.add_columns(0.0, widths_mw.ravel()[places], price, nearest_first)
    program.add_unit_supply(unit, np.zeros_like(unit), t, columns, ahead.sign[unit])
    return _Columns(unit * program.periods + t, columns)
