"""The thermal units whose commitment is open. They enter the program as plans from their best responses."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, totals
from market_engine.clearing.real_time.horizon import Horizon
from market_engine.clearing.real_time.open_offers import open_fleet, rest_of_run_cost
from market_engine.clearing.real_time.plan_columns import PlanColumns
from market_engine.clearing.real_time.program import HorizonProgram
from market_engine.clearing.resources.plans import COST, FREE, MW, ON, is_missing
from market_engine.clearing.resources.thermal.fleet import ThermalFleet

_JOINING_AT_ONCE = 12
_LEAST_GAIN = 1e-6
"""The profit by which a plan must beat its unit's mix: more than the solver's tolerance."""
_IN_USE = 1e-9
# A price this far from a step's settles whether the step is taken.
_NUDGE_PER_MWH = 1e-4


class _Joined(NamedTuple):
    """Units that joined the program together."""

    units: Ints
    fleet: ThermalFleet


class FastStarts:
    """Column generation over the open units, which makes their part of the program its convex hull.

    It begins with the commitments that the last interval used. Most units are off and far from paying for a
    start. Such a unit is left out until a bound on its profit is positive. `status` holds the open units'
    decisions, by unit and interval.
    """

    def __init__(self, program: HorizonProgram) -> None:
        self._program, self._horizon = program, program.horizon
        self._plans, horizon = PlanColumns(program), program.horizon
        self._joined: list[_Joined] = []
        self.status: Ints = horizon.status
        is_offline = np.array([product.offline for product in program.day.case.products], dtype=bool)
        rests_for_pay = horizon.ahead.reserve_mw[:, is_offline].any(axis=(1, 2))
        likely_units, likely_on = _likely_commitments(horizon)
        is_busy = horizon.was_on | (horizon.status == ON).any(axis=1) | rests_for_pay
        is_busy[likely_units] = True
        self._is_waiting = horizon.is_open & ~is_busy
        units: Ints
        while len(units := np.flatnonzero(horizon.is_open & is_busy)):
            joined = _Joined(units, _responding_fleet(horizon, units))
            plans = self._best_plans(joined, np.zeros((*joined.fleet.commodities.shape, program.periods)))
            if not is_missing(plans).any():
                self._join(joined)
                is_open = horizon.is_open[likely_units]
                more_units, more = self._spanning_plans(joined, likely_units[is_open], likely_on[is_open])
                self._plans.add(np.concatenate([more_units, units]), np.concatenate([more, plans]))
                break
            horizon.hold(units[is_missing(plans)])

    def add_better_plans(self) -> bool:
        """Add each unit's best response to the program's prices if that beats its mix, and say if any did."""
        program, found = self._program, []
        for joined in self._joined:
            prices = program.unit_prices(joined.units)
            plans = self._best_plans(joined, prices)
            revenue, cost = np.einsum("ult,ult->u", plans[:, MW:], prices), plans[:, COST].sum(axis=1)
            gain = revenue - cost + program.row_duals[self._plans.mix_row[joined.units]]
            if (gains := gain > _LEAST_GAIN + 1e-12 * np.abs(revenue)).any():
                found.append((joined.units[gains], plans[gains]))
        if len(units := self._might_start()):
            joined = _Joined(units, _responding_fleet(self._horizon, units))
            plans = self._best_plans(joined, program.unit_prices(units))
            self._join(joined)
            found += [(units, np.zeros_like(plans)), (units, plans)]
        return bool(found) and self._plans.add(*map(np.concatenate, zip(*found, strict=True)))

    def on_shares(self) -> Floats:
        """The weight of the plans in which each open unit is on, by unit and interval."""
        shares = np.zeros(self.status.shape)
        np.add.at(shares, self._plans.unit, self._plans.on * self._plans.weights()[:, None])
        return shares

    def longest_runs(self) -> Ints:
        """A status with nothing open: each unit's decisions in the plan of its mix that is on the longest."""
        status, plans = np.where(self.status == FREE, 0, self.status).astype(np.int8), self._plans
        used = np.flatnonzero(plans.weights() > _IN_USE)
        used = used[np.argsort(plans.on[used].sum(axis=1), kind="stable")]
        status[plans.unit[used]] = plans.on[used]
        return status

    def next_commitments(self) -> tuple[tuple[str, str], ...]:
        """The commitments in use: one interval on, and unshifted, since a start or stop is often put off."""
        plans, units = self._plans, self._horizon.ahead.units
        used = np.flatnonzero(plans.weights() > _IN_USE)
        found = {
            (units[unit].name, each)
            for unit, on in zip(plans.unit[used].tolist(), plans.on[used].tolist(), strict=True)
            for digits in ["".join("01"[is_on] for is_on in on)]
            for each in (digits, digits[1:] + digits[-1])
            if "1" in each
        }
        return tuple(sorted(found))

    def keeps(self, status: Ints) -> bool:
        """Whether the solution uses only plans that keep to `status`, which starts no waiting unit."""
        starts_one = (status[self._is_waiting] == ON).any()
        return not (starts_one or (self._plans.weights()[~self._keep_to(status)] > _IN_USE).any())

    def hold(self, status: Ints) -> None:
        """Allow only the plans that keep to `status`. Each unit must have some such plan."""
        if (status == self.status).all():
            return
        program, plans, self.status = self._program, self._plans, status
        units: Ints
        if len(units := np.flatnonzero(self._is_waiting & (status == ON).any(axis=1))):
            self._join(joined := _Joined(units, _responding_fleet(self._horizon, units)))
            plans.add(units, np.zeros((len(units), *joined.fleet.plan_shape)))
        has_plan = totals(plans.unit, self._keep_to(status).astype(float), len(status)) > 0
        for joined in self._joined:
            if (lacks := ~has_plan[joined.units]).any():
                found = self._best_plans(joined, program.unit_prices(joined.units))
                plans.add(joined.units[lacks], found[lacks])
        plans.allow(self._keep_to(status))

    def _keep_to(self, status: Ints) -> Flags:
        """Whether each commitment does. Where the offer fixes a decision, all plans keep to the offer."""
        own = status[self._plans.unit]
        is_fixed = (own != FREE) & (self._horizon.status[self._plans.unit] == FREE)
        return np.asarray(~(is_fixed & (self._plans.on != own)).any(axis=1))

    def _best_plans(self, joined: _Joined, prices: Floats) -> Floats:
        return self._respond(joined, prices, np.arange(len(joined.units)), self.status[joined.units])

    def _respond(self, joined: _Joined, prices: Floats, members: Ints, status: Ints) -> Floats:
        """`prices` are by member of the fleet, and `status` is for each of `members`."""
        units, fleet = joined
        is_open = (self._horizon.status[units] == FREE) & (fleet.status[:, 0] == FREE)
        status = np.where(is_open[members], status, fleet.status[members, 0])
        return fleet.best_response(prices.reshape(-1, prices.shape[2]), members, status[:, None])

    def _spanning_plans(self, joined: _Joined, units: Ints, on: Flags) -> tuple[Ints, Floats]:
        """For each of these commitments, its lowest plan and those that take one step more after another."""
        members, periods = np.searchsorted(joined.units, units), self._horizon.periods
        steps = self._horizon.ahead.price[joined.units][:, :, periods].transpose(1, 0, 2)
        prices, found = np.full((*joined.fleet.commodities.shape, len(periods)), _NUDGE_PER_MWH**2), []
        for prices[:, 0] in (steps.min(axis=0) - _NUDGE_PER_MWH, *(steps + _NUDGE_PER_MWH)):
            found.append(self._respond(joined, prices, members, on.astype(np.int8)))
        return np.tile(units, len(found)), np.concatenate(found)

    def _join(self, joined: _Joined) -> None:
        self._is_waiting[joined.units] = False
        self._joined.append(joined)
        self._plans.join(*joined)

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
        self._widths_mw = np.diff(np.concatenate([low_mw[:, None], ends_mw], axis=1), axis=1)
        self._reserves_mw = np.minimum(horizon.reserve_caps_mw(units), (high_mw - low_mw)[:, None])
        self._price, self._reserve_price = (
            p[units][:, :, periods] for p in (ahead.price, ahead.reserve_price)
        )
        self._cost_at_min, self._size_mw = ahead.hourly_cost_at_min[units][:, periods], high_mw.max(axis=1)
        start_cost = ahead.least_start_cost[units][:, periods] + rest_of_run_cost(horizon, units)
        self._start_cost = start_cost / ahead.period_h

    def per_mw(self, prices: Floats, may_run: Flags) -> Floats:
        gain = prices[:, 0] * self._low_mw - self._cost_at_min
        gain += (self._widths_mw * np.maximum(prices[:, :1] - self._price, 0.0)).sum(axis=1)
        gain += (self._reserves_mw * np.maximum(prices[:, 1:] - self._reserve_price, 0.0)).sum(axis=1)
        from_then_on = (np.maximum(gain, 0.0) * may_run)[:, ::-1].cumsum(axis=1)[:, ::-1]
        profit = ((from_then_on - self._start_cost) * may_run).max(axis=1) - _LEAST_GAIN
        return np.asarray(profit / np.maximum(self._size_mw, 1e-9))


def _likely_commitments(horizon: Horizon) -> tuple[Ints, Flags]:
    """Units, each with a commitment: those that the last interval left, or else to stay on once it is on."""
    numbers, periods = horizon.ahead.numbers, len(horizon.periods)
    left = [(name, on) for name, on in horizon.state.commitments if name in numbers and len(on) == periods]
    units = np.array([numbers[name] for name, _ in left], dtype=int)
    on = np.array([[digit == "1" for digit in own] for _, own in left], dtype=bool).reshape(-1, periods)
    stays_on = np.logical_or.accumulate(horizon.status == ON, axis=1) | horizon.was_on[:, None]
    is_new = horizon.is_open & stays_on[:, -1]
    is_new[units] = False
    return np.concatenate([units, np.flatnonzero(is_new)]), np.concatenate([on, stays_on[is_new]])


def _responding_fleet(horizon: Horizon, units: Ints) -> ThermalFleet:
    fleet = open_fleet(horizon, units)
    # Each unit has prices of its own, which count its energy limits and budgets.
    fleet.commodities = np.arange(fleet.commodities.size).reshape(fleet.commodities.shape)
    fleet.prepare(lambda: None)
    return fleet
