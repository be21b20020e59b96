"""The thermal units whose commitment is open. They enter the program as plans from their best responses."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, totals
from market_engine.clearing.real_time.horizon import Horizon
from market_engine.clearing.real_time.program import HorizonProgram
from market_engine.clearing.resources.plans import COST, FREE, IS_ON, MW, ON, is_missing
from market_engine.clearing.resources.thermal.fleet import ThermalFleet
from market_engine.market.kinds import StartCost, ThermalUnit, UnitState
from market_engine.market.series import collapsed, whole_periods

_JOINING_AT_ONCE = 12
_LEAST_GAIN = 1e-6
"""The profit by which a plan must beat its unit's mix: more than the solver's tolerance."""


class _Joined(NamedTuple):
    """Units that joined the program together, and the rows in which their plans' weights sum to one."""

    units: Ints
    fleet: ThermalFleet
    rows: Ints


class FastStarts:
    """Column generation over the open units, which makes their part of the program its convex hull.

    Most are off and far from paying for a start. Such a unit is left out until a bound on its profit is
    positive. `status` holds the open units' decisions, by unit and interval.
    """

    def __init__(self, program: HorizonProgram) -> None:
        self._program, self._horizon = program, program.horizon
        horizon, periods = program.horizon, program.periods
        self._joined: list[_Joined] = []
        self._unit, self._column = np.zeros((2, 0), dtype=int)
        self._on: Flags = np.zeros((0, periods), dtype=bool)
        self._seen: set[tuple[int, bytes]] = set()
        is_offline = np.array([product.offline for product in program.day.case.products], dtype=bool)
        rests_for_pay = horizon.ahead.reserve_mw[:, is_offline].any(axis=(1, 2))
        is_busy = horizon.was_on | (horizon.status == ON).any(axis=1) | rests_for_pay
        self._is_waiting = horizon.is_open & ~is_busy
        self.status: Ints = horizon.status
        units: Ints
        while len(units := np.flatnonzero(horizon.is_open & is_busy)):
            fleet = _responding_fleet(horizon, units)
            plans = self._best_plans(units, fleet, np.zeros((*fleet.commodities.shape, periods)))
            if not is_missing(plans).any():
                self._join(units, fleet, plans)
                break
            horizon.hold(units[is_missing(plans)])

    def add_better_plans(self) -> bool:
        """Add each unit's best response to the program's prices if that beats its mix, and say if any did."""
        program, is_added = self._program, False
        for units, fleet, rows in self._joined:
            prices = program.unit_prices(units)
            plans = self._best_plans(units, fleet, prices)
            revenue, cost = np.einsum("ult,ult->u", plans[:, MW:], prices), plans[:, COST].sum(axis=1)
            gains = revenue - cost + program.row_duals[rows] > _LEAST_GAIN + 1e-12 * np.abs(revenue)
            is_added |= self._add_plans(units[gains], rows[gains], plans[gains])
        if len(units := self._might_start()):
            self._is_waiting[units] = False
            fleet, prices = _responding_fleet(self._horizon, units), program.unit_prices(units)
            plans = self._best_plans(units, fleet, prices)
            rows = self._join(units, fleet, np.zeros_like(plans))
            self._add_plans(units, rows, plans)
            return True
        return is_added

    def on_shares(self) -> Floats:
        """The weight of the plans in which each open unit is on, by unit and interval."""
        shares = np.zeros(self.status.shape)
        np.add.at(shares, self._unit, self._on * self._program.x[self._column, None])
        return shares

    def longest_runs(self) -> Ints:
        """A status with nothing open: each unit's decisions in the plan of its mix that is on the longest."""
        status = np.where(self.status == FREE, 0, self.status).astype(np.int8)
        used = np.flatnonzero(self._program.x[self._column] > 1e-9)
        used = used[np.argsort(self._on[used].sum(axis=1), kind="stable")]
        status[self._unit[used]] = self._on[used]
        return status

    def hold(self, status: Ints) -> None:
        """Allow only the plans that keep to `status`. Each unit must have some such plan."""
        if (status == self.status).all():
            return
        program, self.status = self._program, status
        horizon = self._horizon
        units: Ints
        if len(units := np.flatnonzero(self._is_waiting & (status == ON).any(axis=1))):
            self._is_waiting[units] = False
            fleet = _responding_fleet(horizon, units)
            self._join(units, fleet, np.zeros((len(units), *fleet.plan_shape)))
        has_plan = totals(self._unit, self._are_allowed().astype(float), len(status)) > 0
        for units, fleet, rows in self._joined:
            if (lacks := ~has_plan[units]).any():
                plans = self._best_plans(units, fleet, program.unit_prices(units))
                self._add_plans(units[lacks], rows[lacks], plans[lacks])
        program.set_bounds(self._column, 0.0, np.where(self._are_allowed(), np.inf, 0.0))

    def _are_allowed(self) -> Flags:
        # Where the offer fixes a decision, all plans keep to the offer.
        is_fixed = (self.status != FREE) & (self._horizon.status == FREE)
        return ~(is_fixed[self._unit] & (self._on != self.status[self._unit])).any(axis=1)

    def _best_plans(self, units: Ints, fleet: ThermalFleet, prices: Floats) -> Floats:
        status = np.where(self._horizon.status[units] == FREE, self.status[units], FREE)[:, None]
        status = np.where(fleet.status == FREE, status, fleet.status)
        return fleet.best_response(prices.reshape(-1, prices.shape[2]), np.arange(len(units)), status)

    def _join(self, units: Ints, fleet: ThermalFleet, plans: Floats) -> Ints:
        rows = self._program.add_rows(np.ones(len(units)), np.ones(len(units)))
        self._joined.append(_Joined(units, fleet, rows))
        self._add_plans(units, rows, plans)
        return rows

    def _add_plans(self, units: Ints, rows: Ints, plans: Floats) -> bool:
        keys = [
            (unit, (plan[[COST, IS_ON, *range(MW, len(plan))]].round(9) + 0.0).tobytes())
            for unit, plan in zip(units.tolist(), plans, strict=True)
        ]
        is_new = np.array([key not in self._seen for key in keys], dtype=bool) & ~is_missing(plans)
        if not is_new.any():
            return False
        self._seen.update(keys)
        program, units, plans = self._program, units[is_new], plans[is_new]
        columns = program.add_columns(0.0, np.inf, plans[:, COST].sum(axis=1))
        program.add_entries(rows[is_new], columns, 1.0)
        k, leg, t = np.nonzero(plans[:, MW:])
        program.add_unit_supply(units[k], leg, t, columns[k], plans[k, MW + leg, t])
        self._unit, self._column = np.append(self._unit, units), np.append(self._column, columns)
        self._on = np.vstack([self._on, plans[:, IS_ON] > 0.5])
        return True

    def _might_start(self) -> Ints:
        """The waiting units with the best bounds on their profit, where those are positive."""
        if not self._is_waiting.any():
            return np.zeros(0, dtype=int)
        units = self._bound.units
        profit_per_mw = self._bound.per_mw(self._program.unit_prices(units), self.status[units] == FREE)
        order = np.argsort(-profit_per_mw, kind="stable")
        order = order[(profit_per_mw[order] > 0) & self._is_waiting[units[order]]]
        return np.sort(units[order[:_JOINING_AT_ONCE]])

    @cached_property
    def _bound(self) -> "_ProfitBound":
        return _ProfitBound(self._horizon, np.flatnonzero(self._is_waiting))


class _ProfitBound:
    """What units that are off could gain by a start, if they had no ramps and reserve took no room."""

    def __init__(self, horizon: Horizon, units: Ints) -> None:
        ahead, periods, self.units = horizon.ahead, horizon.periods, units
        self._low_mw = low_mw = horizon.low_mw[units]
        high_mw = np.maximum(low_mw, horizon.high_mw[units])
        ends_mw = np.clip(ahead.ends_mw[units][:, :, periods], low_mw[:, None], high_mw[:, None])
        self._widths_mw = np.diff(ends_mw, axis=1, prepend=low_mw[:, None])
        self._reserves_mw = np.minimum(horizon.reserve_caps_mw[units], (high_mw - low_mw)[:, None])
        self._price, self._reserve_price = (
            p[units][:, :, periods] for p in (ahead.price, ahead.reserve_price)
        )
        self._cost_at_min, self._size_mw = ahead.running_cost(low_mw, periods, units), high_mw.max(axis=1)
        start_cost = ahead.least_start_cost[units][:, periods] + rest_of_run_cost(horizon, units)
        self._start_cost = start_cost / ahead.period_h

    def per_mw(self, prices: Floats, may_run: Flags) -> Floats:
        gain = prices[:, 0] * self._low_mw - self._cost_at_min
        gain += (self._widths_mw * np.maximum(prices[:, :1] - self._price, 0.0)).sum(axis=1)
        gain += (self._reserves_mw * np.maximum(prices[:, 1:] - self._reserve_price, 0.0)).sum(axis=1)
        from_then_on = (np.maximum(gain, 0.0) * may_run)[:, ::-1].cumsum(axis=1)[:, ::-1]
        profit = ((from_then_on - self._start_cost) * may_run).max(axis=1) - _LEAST_GAIN
        return np.asarray(profit / np.maximum(self._size_mw, 1e-9))


def rest_of_run_cost(horizon: Horizon, units: Ints) -> Floats:
    """For a start in each interval, the cost at minimum output of its minimum run beyond the horizon."""
    ahead, spent = horizon.ahead, horizon.ahead.cost_at_minimum[units]
    minimum = [
        whole_periods(hours, ahead.settings.period_minutes) for hours in ahead.min_up_h[units].tolist()
    ]
    stop, last = horizon.intervals.stop, spent.shape[1] - 1
    ends = np.maximum(np.arange(horizon.intervals.start, stop) + np.array(minimum)[:, None], stop)
    cost = np.take_along_axis(spent, np.minimum(ends, last), axis=1) - spent[:, [stop]]
    return np.maximum(cost + np.maximum(ends - last, 0) * np.diff(spent[:, -2:]), 0.0)


def open_fleet(horizon: Horizon, units: Ints) -> ThermalFleet:
    """These units' offers for the horizon, in their present state."""
    costs = rest_of_run_cost(horizon, units)
    offers = [_open_offer(horizon, number, cost) for number, cost in zip(units.tolist(), costs, strict=True)]
    return ThermalFleet(offers, horizon.day.case, horizon.day.commodities)


def _responding_fleet(horizon: Horizon, units: Ints) -> ThermalFleet:
    fleet = open_fleet(horizon, units)
    # Each unit has prices of its own, which count its energy limits and budgets.
    fleet.commodities = np.arange(fleet.commodities.size).reshape(fleet.commodities.shape)
    fleet.prepare(lambda: None)
    return fleet


def _open_offer(horizon: Horizon, number: int, rest_of_run: Floats) -> ThermalUnit:
    ahead = horizon.ahead
    offer: ThermalUnit = ahead.units[number].in_periods(horizon.periods.tolist())
    if (horizon.available_mw[number] < ahead.size_mw[number, horizon.periods]).any():
        offer = offer.capped(tuple(horizon.available_mw[number].tolist()))
    on, before_mw = bool(horizon.was_on[number]), float(horizon.before_mw[number])
    is_known = not np.isnan(before_mw)
    return replace(
        offer,
        start_costs=tuple(
            replace(tier, cost=collapsed(np.add(tier.cost, rest_of_run).tolist()))
            for tier in offer.start_costs or [StartCost(0.0)]
        ),
        must_run=collapsed((horizon.status[number] == ON).tolist()),
        must_stop=collapsed(horizon.is_out[number].tolist()),
        initial=UnitState(on, float(horizon.hours[number]), before_mw if on and is_known else 0.0, is_known),
        strict_limits=False,
        final_on=None,
    )
