"""Dispatching a day's intervals, one after another."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from market_engine.checker.intervals import Holdings, IntervalChecker
from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.outcome.imbalances import imbalances
from market_engine.clearing.outcome.result import binding_constraints
from market_engine.clearing.real_time.commitment import commit
from market_engine.clearing.real_time.day_ahead import DayAhead
from market_engine.clearing.real_time.frames import Frames
from market_engine.clearing.real_time.horizon import Horizon
from market_engine.clearing.real_time.market import HorizonMarket
from market_engine.clearing.real_time.prices import HorizonPricing
from market_engine.clearing.real_time.remaining_limits import RemainingLimits
from market_engine.clearing.resources.plans import LEVEL, ON
from market_engine.market.case import Case
from market_engine.market.errors import ClearingError, InputError
from market_engine.market.kinds import UnitState
from market_engine.market.kinds.thermal_runs import LONG_AGO_H
from market_engine.market.lossy_links import interval_limits
from market_engine.market.real_time import Actuals, DispatchState, Interval, UnitDispatch
from market_engine.market.result import BindingConstraint, Imbalance, OnProgress, Result, in_order
from market_engine.market.series import by_period
from market_engine.market.settings import RealTimeSettings

_LEAST_IMBALANCE_MW = 5e-7
_PRICE_DIGITS = 8


class _Dispatched(NamedTuple):
    """The binding interval of a solved horizon. `flows_mw` has the lines, and then the links."""

    on: Flags
    output_mw: Floats
    reserves_mw: Floats
    levels_mwh: dict[int, float]
    flows_mw: Floats
    interface_flows_mw: Floats
    imbalances: tuple[Imbalance, ...]


class Dispatcher:
    """The real-time market of one cleared day. `following` is the next day's case and result, if known.

    `dispatch` depends on its arguments alone, so a new dispatcher goes on from a stored state with the same
    results. It keeps the grid's factors from call to call, and is for one thread.
    """

    def __init__(
        self,
        settings: RealTimeSettings,
        case: Case,
        result: Result,
        following: tuple[Case, Result] | None = None,
        on_progress: OnProgress | None = None,
    ) -> None:
        if result.cost is None:
            raise InputError("real time needs a day-ahead schedule, and this result has prices only")
        if case.period_minutes % settings.period_minutes:
            raise InputError(
                f"real-time periods of {settings.period_minutes} minutes do not divide "
                f"day-ahead ones of {case.period_minutes}"
            )
        self._ahead = ahead = DayAhead(settings, case, result, following)
        self.intervals = ahead.intervals
        self._deadline = Deadline(0.0, on_progress)
        self._frames, self._limits = Frames(ahead, self._deadline), RemainingLimits(ahead, case)
        self._checker = IntervalChecker(settings, case, result)
        self._names = [unit.name for unit in ahead.units]
        self._scheduled_changes = cache(self._cost_of_scheduled_changes)

    def opening_state(self, carried: DispatchState | None = None) -> DispatchState:
        """The state before the first interval: the one that yesterday left, or else the case's own."""
        ahead, units = self._ahead, dict[str, UnitState | float]()
        for number, unit in enumerate(ahead.units):
            own = ahead.opening_level_mwh(unit.name) if ahead.is_store[number] else unit.opening_state
            left = carried.units.get(unit.name) if carried else None
            if left is not None and isinstance(left, UnitState) == ahead.is_thermal[number]:
                own = unit.opening_from(left).opening_state
            if own is not None:
                units[unit.name] = replace(own, run=None) if isinstance(own, UnitState) else own
        if carried is None:
            return DispatchState(units=units)
        return DispatchState(
            units=units,
            load_errors_mw=carried.load_errors_mw,
            availability_errors_mw=carried.availability_errors_mw,
            recovering_mw=carried.recovering_mw,
        )

    def with_last_errors(self, state: DispatchState, actuals: Actuals) -> Actuals:
        """Fill in what the last interval had and this one lacks: its forecast, plus its last error."""
        ahead = self._ahead
        period, load_mw = ahead.period_of[state.period], {k: dict(v) for k, v in actuals.load_mw.items()}
        for (participant, bus), row in ahead.loads.items():
            if (error_mw := state.load_errors_mw.get(participant, {}).get(bus)) is not None:
                forecast_mw = float(ahead.load_mw[row, period])
                mw = max(forecast_mw + error_mw, min(forecast_mw, 0.0))
                load_mw.setdefault(participant, {}).setdefault(bus, mw)
        available_mw = {
            name: max(float(ahead.forecast_mw[ahead.numbers[name], period]) + error_mw, 0.0)
            for name, error_mw in state.availability_errors_mw.items()
            if name in ahead.numbers
        }
        return replace(actuals, load_mw=load_mw, available_mw={**available_mw, **actuals.available_mw})

    def dispatch(self, state: DispatchState, actuals: Actuals) -> tuple[Interval, DispatchState]:
        """Dispatch, price and check the interval after `state`. Raises `ClearingError` if that fails."""
        (interval,), after = self.dispatch_under([self._ahead.result.rule], state, actuals)
        return interval, after

    def dispatch_under(
        self, rules: Sequence[str], state: DispatchState, actuals: Actuals
    ) -> tuple[list[Interval], DispatchState]:
        """One dispatch, as an interval with each rule's prices."""
        ahead = self._ahead
        if not 0 <= state.period < self.intervals:
            raise InputError(f"the day has {self.intervals} intervals, so none follows number {state.period}")
        self._deadline.restart(ahead.case.schedule.time_limit_s)
        periods = ahead.period_of[state.period : state.period + ahead.periods]
        horizon = Horizon(ahead, self._frames.of(periods, actuals.line_outages_mw), state, actuals)
        market = HorizonMarket(horizon, self._limits)
        commit(market, self._limits)
        done, flow_limits = _binding_interval(market), market.program.next_flow_limits()
        assert market.fast_starts is not None
        commitments = market.fast_starts.next_commitments()
        load_mw: dict[str, dict[str, float]] = {}
        for (participant, bus), mw in zip(ahead.loads, horizon.load_mw[:, 0].tolist(), strict=True):
            if (participant, bus) in ahead.todays_loads:
                load_mw.setdefault(participant, {})[bus] = mw
        unpriced = Interval(
            period=state.period + 1,
            minutes=ahead.settings.period_minutes,
            price_per_mwh={},
            units=self._units(horizon, done) | self._awards(horizon),
            load_mw=load_mw,
            imbalances=tuple(replace(each, period=state.period + 1) for each in done.imbalances),
        )
        grid, pricing = horizon.day.grid, HorizonPricing(market, self._limits, done.output_mw)
        intervals = [
            replace(
                unpriced,
                price_per_mwh=dict(zip(grid.buses, prices.tolist(), strict=True)),
                constraints=tuple(each._replace(period=unpriced.period) for each in constraints),
            )
            for prices, constraints in (_prices(horizon, pricing, rule, done) for rule in rules)
        ]
        after = replace(self._state_after(horizon, done), flow_limits=flow_limits, commitments=commitments)
        holdings = Holdings(
            dict(zip(self._names, done.reserves_mw.tolist(), strict=True)),
            {link.name: done.flows_mw[k] for k, link in enumerate(grid.links, len(grid.lines))},
        )
        if problems := self._checker.problems(state, actuals, intervals[0], after, holdings, intervals[1:]):
            raise ClearingError(
                f"interval {unpriced.period} failed its check, so nothing is published:\n"
                + "\n".join(problems[:10])
            )
        return [self._with_lossy_links(each, actuals) for each in intervals], after

    def _with_lossy_links(self, interval: Interval, actuals: Actuals) -> Interval:
        """Their limits' prices follow from what was checked: the bus prices, and their converters' flows."""
        t, links = int(self._ahead.period_of[interval.period - 1]), self._ahead.lossy_links
        limits = (one for link in links for one in interval_limits(link, t, interval, actuals))
        return replace(interval, constraints=in_order((*interval.constraints, *limits)))

    def _units(self, horizon: Horizon, done: _Dispatched) -> dict[str, UnitDispatch]:
        ahead, periods = self._ahead, horizon.periods[:1]
        period, is_out = int(periods[0]), horizon.is_out[:, 0]
        available_mw = np.maximum(horizon.high_mw[:, 0], -horizon.low_mw[:, 0])
        scheduled_mw = np.clip(ahead.scheduled_mw[:, period], -available_mw, available_mw)
        hourly = ahead.running_cost(
            np.column_stack([done.output_mw * ahead.sign, scheduled_mw]), periods.repeat(2)
        )
        is_scheduled = (ahead.is_on[:, period] | ahead.is_at_hand) & ~is_out
        cost, scheduled_cost = hourly.T * [done.on, is_scheduled] * ahead.period_h
        for number in np.flatnonzero((done.on != horizon.was_on) & ~is_out).tolist():
            cost[number] += self._cost_of_change(number, bool(done.on[number]), horizon.hours[number], period)
        if horizon.state.period % ahead.ratio == 0:
            scheduled_cost += self._scheduled_changes(period) * ~is_out
        is_shown_on = np.where(ahead.is_at_hand, np.abs(done.output_mw) > TOLERANCE_MW, done.on)
        columns = (
            is_shown_on,
            done.output_mw,
            cost.round(9) + 0.0,
            scheduled_cost.round(9) + 0.0,
            available_mw,
        )
        rows = zip(*(own.tolist() for own in columns), strict=True)
        return dict(zip(self._names, map(UnitDispatch._make, rows), strict=True))

    def _cost_of_change(self, number: int, is_start: bool, hours_off: float, period: int) -> float:
        unit = self._ahead.units[number]
        if not is_start:
            return float(unit.stop_cost)
        reached = [tier for tier in unit.start_costs if tier.after_h <= hours_off + 1e-9] or unit.start_costs[
            :1
        ]
        return float(by_period(reached[-1].cost, period + 1)[period]) if reached else 0.0

    def _cost_of_scheduled_changes(self, period: int) -> Floats:
        """By unit, the cost of a day-ahead start or stop in that period."""
        ahead, cost = self._ahead, np.zeros(len(self._names))
        for number in np.flatnonzero(~ahead.is_at_hand).tolist():
            initial = ahead.units[number].initial
            before, on = (
                [initial.on, *ahead.is_on[number, :period].tolist()],
                bool(ahead.is_on[number, period]),
            )
            if on != before[-1]:
                rested = (
                    before[::-1].index(True) if any(before) else period + initial.hours / ahead.today.period_h
                )
                cost[number] = self._cost_of_change(number, on, rested * ahead.today.period_h, period)
        return cost

    def _awards(self, horizon: Horizon) -> dict[str, UnitDispatch]:
        """Those who stay at their awards. A day's cost is spread evenly, and so is the same as scheduled."""
        ahead, period = self._ahead, horizon.periods[0]
        output_mw = dict.fromkeys((name for name in ahead.result.units if name not in ahead.numbers), 0.0)
        for (name, _), mw in zip(
            ahead.awards[: ahead.todays_awards], horizon.awarded_mw[:, 0, 0].tolist(), strict=False
        ):
            output_mw[name] += mw
        units = {}
        for name, mw in output_mw.items():
            plan, is_real = ahead.result.units[name].schedule, name not in ahead.virtual[0]
            cost = plan.cost / self.intervals * is_real
            units[name] = UnitDispatch(bool(plan.on[period] and mw), mw, cost, cost, abs(mw))
        return units

    def _state_after(self, horizon: Horizon, done: _Dispatched) -> DispatchState:
        ahead, state = self._ahead, horizon.state
        hours = np.minimum(
            np.where(done.on == horizon.was_on, horizon.hours, 0.0) + ahead.period_h, LONG_AGO_H
        )
        on, mw, hours = done.on.tolist(), done.output_mw.tolist(), hours.tolist()
        units: dict[str, UnitState | float] = {
            self._names[k]: UnitState(on[k], hours[k], mw[k])
            for k in np.flatnonzero(ahead.is_thermal).tolist()
        }
        units |= {self._names[k]: 0.0 - mw[k] for k in np.flatnonzero(ahead.sign < 0).tolist()}
        units |= {self._names[k]: level_mwh for k, level_mwh in done.levels_mwh.items()}
        starts = dict(state.starts)
        for number in np.flatnonzero(done.on & ~horizon.was_on & np.isfinite(ahead.max_starts)).tolist():
            starts[self._names[number]] = starts.get(self._names[number], 0) + 1
        energy_mwh, budgets_used = self._limits.used_after(state, done.output_mw)
        return DispatchState(
            period=state.period + 1,
            units=units,
            load_errors_mw=horizon.load_errors_mw,
            availability_errors_mw=horizon.availability_errors_mw,
            starts=starts,
            energy_mwh=energy_mwh,
            budgets_used=budgets_used,
        )


def _binding_interval(market: HorizonMarket) -> _Dispatched:
    horizon, program, day = market.horizon, market.program, market.day
    assert market.fast_starts is not None
    on = np.where(horizon.is_open, market.fast_starts.on_shares()[:, 0] > 0.5, horizon.status[:, 0] == ON)
    levels_mwh = {
        unit: max(round(level_mwh, 9), 0.0)
        for own in market.stores
        for unit, level_mwh in zip(own.units.tolist(), own.plans()[:, LEVEL, 0].tolist(), strict=True)
    }
    links_mw = program.net_mw[day.commodities.links]
    flows_mw = np.vstack([day.grid.flows_mw(program.net_mw[day.commodities.energy], links_mw), links_mw])
    step_mw, slack_mw = market.step_mw(), market.slack_mw()
    found: tuple[Imbalance, ...] = ()
    if (
        slack_mw[:, 0].any()
        or step_mw[day.commodities.holds(day.commodities.shortfalls, day.steps.cell)].any()
    ):
        found = imbalances(day, step_mw, slack_mw, program.net_mw, _LEAST_IMBALANCE_MW)
    return _Dispatched(
        on,
        (program.output_mw()[:, 0] * on).round(9) + 0.0,
        program.first_reserves_mw(),
        levels_mwh,
        flows_mw[:, 0],
        day.commodities.interface_flows.flows_mw(program.net_mw[day.commodities.energy], links_mw)[:, 0],
        tuple(replace(each, mw=round(each.mw, 9)) for each in found if each.period == 1),
    )


def _prices(
    horizon: Horizon, pricing: HorizonPricing, rule: str, done: _Dispatched
) -> tuple[Floats, list[BindingConstraint]]:
    day = horizon.day
    case, energy = day.case, day.commodities.energy
    if rule == "convex":
        is_supply = horizon.ahead.sign > 0
        price = 2 * case.pricing.convex_cost * max(float(done.output_mw[is_supply].sum()), 0.0)
        return np.full(energy.stop, min(max(price, case.lowest_price), case.highest_price)), []
    program = pricing.under(rule)
    duals, prices = (own.round(_PRICE_DIGITS) + 0.0 for own in (program.duals, program.prices))
    duals[day.constraints.period[: len(duals)] > 0] = prices[:, 1:] = 0.0
    constraints = binding_constraints(
        day, duals, prices, done.flows_mw[:, None], done.interface_flows_mw[:, None]
    )
    return np.clip(prices[energy, 0], case.lowest_price, case.highest_price), list(constraints)
