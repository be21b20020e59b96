"""One interval and its look-ahead: the forecasts, the opening state, and which commitments are open."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.real_time.day_ahead import DayAhead
from market_engine.clearing.real_time.frames import Frame
from market_engine.clearing.resources.plans import FREE, OFF, ON
from market_engine.market.kinds import UnitState
from market_engine.market.real_time import Actuals, DispatchState


class Horizon:
    """Arrays are by unit and interval. The first interval is binding, and the rest only advise it."""

    def __init__(self, ahead: DayAhead, frame: Frame, state: DispatchState, actuals: Actuals) -> None:
        self.ahead, self.frame, self.day, self.state = ahead, frame, frame.day, state
        self.intervals = slice(state.period, state.period + ahead.periods)
        self.periods: Ints = ahead.period_of[self.intervals]
        """The day-ahead period of each interval."""
        self._outages_mw = actuals.outages_mw(ahead.lossy_links)
        self._forecast_demand(actuals)
        self._forecast_availability(actuals.available_mw)
        self._read_state()
        self._set_status()

    def hold(self, units: Ints) -> None:
        """Close these units' open decisions, leaving each as it is."""
        status = self.status[units]
        self.status[units] = np.where(status == FREE, self.was_on[units, None], status)
        self.is_open[units] = False

    def offer(self, number: int) -> Any:
        """A unit's offer for these intervals, cut to its availability."""
        ahead, available_mw = self.ahead, self.available_mw[number]
        offer = ahead.units[number]
        if not ahead.is_steady(number):
            offer = offer.in_periods(self.periods.tolist())
        is_cut = (available_mw < ahead.size_mw[number, self.periods]).any()
        return offer.capped(tuple(available_mw.tolist())) if is_cut else offer

    def reserve_caps_mw(self, units: Ints) -> Floats:
        """The most of each product that these units could hold, by unit, product and interval."""
        return np.minimum(self.frame.reserve_caps_mw[units][:, :, self.periods], self.high_mw[units, None])

    def _forecast_demand(self, actuals: Actuals) -> None:
        ahead, frame, forecast_mw = self.ahead, self.frame, self.ahead.load_mw[:, self.periods]
        now_mw = forecast_mw[:, 0].copy()
        self.load_errors_mw: dict[str, dict[str, float]] = {}
        for (participant, bus), row in ahead.loads.items():
            if (mw := actuals.load_mw.get(participant, {}).get(bus)) is not None:
                self.load_errors_mw.setdefault(participant, {})[bus] = float(mw - now_mw[row])
                now_mw[row] = mw
        least_mw = np.minimum(np.minimum(forecast_mw, now_mw[:, None]), 0.0)
        self.load_mw = np.maximum(forecast_mw + (now_mw - forecast_mw[:, 0])[:, None], least_mw)
        self.load_mw[:, 0] = now_mw

        self.awarded_mw = ahead.awarded_mw[:, :, self.periods]
        caps_mw = actuals.available_mw, self._outages_mw
        for row, (name, _) in enumerate(ahead.awards if any(caps_mw) else ()):
            cap_mw = max(min(each.get(name, np.inf) for each in caps_mw), 0.0)
            if cap_mw < np.inf:
                own_mw = self.awarded_mw[row]
                own_mw[0] = np.clip(own_mw[0], -cap_mw, cap_mw)
                own_mw[1:] = np.minimum(own_mw[1:], cap_mw)
        self.fixed_mw, self.taken_mw = np.zeros((2, *self.day.commodities.shape))
        """What loads and awards supply, and what they take, by commodity."""
        for at, own_mw in ((frame.load_buses, -self.load_mw), (frame.award_legs, self.awarded_mw)):
            np.add.at(self.fixed_mw, at, own_mw)
            np.add.at(self.taken_mw, at, np.maximum(-own_mw, 0.0))

    def _forecast_availability(self, actual_mw: Mapping[str, float]) -> None:
        ahead = self.ahead
        size_mw, forecast_mw = ahead.size_mw[:, self.periods], ahead.forecast_mw[:, self.periods]
        names = [name for name in actual_mw if name in ahead.numbers]
        units = [ahead.numbers[name] for name in names]
        now_mw = forecast_mw[:, 0].copy()
        now_mw[units] = np.clip([actual_mw[name] for name in names], 0.0, size_mw[units, 0])
        error_mw = now_mw - forecast_mw[:, 0]
        self.availability_errors_mw = dict(zip(names, error_mw[units].tolist(), strict=True))
        self.available_mw = available_mw = np.clip(forecast_mw + error_mw[:, None], 0.0, size_mw)
        available_mw[:, 0] = now_mw
        for name, mw in self._outages_mw.items():
            if name in ahead.numbers:
                available_mw[ahead.numbers[name]] = np.minimum(available_mw[ahead.numbers[name]], mw)

        min_mw, is_thermal = ahead.min_mw[:, self.periods], ahead.is_thermal[:, None]
        self.high_mw = np.minimum(ahead.max_mw[:, self.periods], available_mw)
        self.low_mw = np.where(is_thermal, min_mw, np.clip(min_mw, -available_mw, available_mw))
        is_short = (self.high_mw < min_mw * (1 - 1e-9)) | ((available_mw <= 0) & (size_mw > 0))
        self.is_out = is_thermal & (is_short | ahead.must_stop[:, self.periods])
        self.high_mw = np.where(self.is_out, 0.0, np.maximum(self.high_mw, self.low_mw))

    def _read_state(self) -> None:
        """`before_mw` is the output that ramps count from: NaN where none does."""
        ahead, count = self.ahead, len(self.ahead.units)
        self.was_on, self.hours = np.ones(count, dtype=bool), np.full(count, np.inf)
        before_mw = np.full(count, np.nan)
        for name, own in self.state.units.items():
            number = ahead.numbers[name]
            if isinstance(own, UnitState):
                self.was_on[number], self.hours[number] = own.on, own.hours
                before_mw[number] = own.output_mw if own.output_known else np.nan
            elif not ahead.is_store[number]:
                before_mw[number] = own
        last_min_mw = ahead.min_mw[:, ahead.period_of[max(self.state.period - 1, 0)]]
        before_mw += (self.low_mw[:, 0] - last_min_mw) * ahead.ramps_above_min
        self.before_mw = np.clip(before_mw, self.low_mw[:, 0], np.maximum(self.low_mw, self.high_mw)[:, 0])

    def _set_status(self) -> None:
        ahead, now, t = self.ahead, self.state.period, np.arange(self.ahead.periods)
        status = np.where(ahead.is_committed[:, self.intervals], ON, OFF).astype(np.int8)
        minimum_h = np.where(self.was_on, ahead.min_up_h, ahead.min_down_h)
        is_owed = t < np.ceil((minimum_h - self.hours) / ahead.period_h - 1e-9)[:, None]

        may_start = ahead.is_fast.copy()
        for number in np.flatnonzero(may_start & np.isfinite(ahead.max_starts)).tolist():
            later = np.append(self.was_on[number], ahead.is_committed[number, now : ahead.intervals])
            used = self.state.starts.get(ahead.units[number].name, 0)
            may_start[number] = used + (later[1:] & ~later[:-1]).sum() < ahead.max_starts[number]
        is_free = may_start | (ahead.is_fast & self.was_on)
        status[is_free[:, None] & (status == OFF)] = FREE
        running = np.flatnonzero(ahead.is_fast & self.was_on)
        later_on = ahead.is_committed[running, now:]
        # One that could not rest for its minimum down time before its day-ahead start stays on until then.
        until = later_on.argmax(axis=1)
        until[until * ahead.period_h >= ahead.min_down_h[running] - 1e-9] = 0
        status[running] = np.where(is_owed[running] | (t < until[:, None]), ON, status[running])
        status[(is_owed & ~self.was_on[:, None]) | self.is_out] = OFF
        self.status = status
        self.is_open = (status == FREE).any(axis=1)
