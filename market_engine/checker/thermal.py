"""The limits and the cost of thermal units' plans."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from market_engine.checker.daily_limits import broken_daily_limits
from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import MW, over, shown
from market_engine.market.case import Case
from market_engine.market.kinds import ThermalUnit
from market_engine.market.series import by_period, whole_periods


def broken_limits(plans: Plans) -> Problems:
    found = list(_ThermalLimits(plans).problems())
    # A unit that idles for free is reported off whenever it gives nothing, though it may have stayed on.
    idle = sorted({row for row, _ in found if plans.offers[row].idles_for_free})
    if idle:
        units = [plans.offers[row] for row in idle]
        staying = [replace(plans.plans[row], on=_staying_on(plans, row)) for row in idle]
        excused = set(idle) - {
            idle[row] for row, _ in _ThermalLimits(Plans(units, staying, plans.case)).problems()
        }
        found = [(row, problem) for row, problem in found if row not in excused]
    return iter([*found, *broken_daily_limits(plans)])


def costs(plans: Plans) -> np.ndarray:
    """For relaxed plans, without the starts, which their fractions do not fix."""
    cost = (plans.of_offers("no_load_cost_per_h") * plans.on).sum(axis=1) + plans.cost_along_steps(
        plans.output_mw
    )
    cost *= plans.case.period_h
    for row, t, on, since in () if plans.relaxed else _changes(plans):
        if on:
            unit = plans.offers[row]
            hours = (t - max(since, 0)) * plans.case.period_h + (unit.initial.hours if since < 0 else 0.0)
            reached = [tier for tier in unit.start_costs if tier.after_h <= hours + 1e-9] or unit.start_costs[
                :1
            ]
            cost[row] += by_period(reached[-1].cost, t + 1)[t] if reached else 0.0
        else:
            cost[row] += plans.offers[row].stop_cost
    return cost


def _changes(plans: Plans) -> Iterator[tuple[int, int, bool, int]]:
    """Each start or stop: the plan, the period, the new state, and the period of the last change, or -1."""
    was_on = np.column_stack([[unit.initial.on for unit in plans.offers], plans.on[:, :-1]])
    last = (-1, -1)
    for row, t in where(plans.on != was_on):
        yield row, t, bool(plans.on[row, t]), last[1] if last[0] == row else -1
        last = (row, t)


def _periods_held(unit: ThermalUnit, case: Case) -> int:
    """The periods for which a minimum up or down time holds a unit in its opening state."""
    minimum_h = unit.min_up_h if unit.initial.on else unit.min_down_h
    return whole_periods(max(0.0, minimum_h - unit.initial.hours), case.period_minutes)


def _staying_on(plans: Plans, row: int) -> tuple[int, ...]:
    unit, case = plans.offers[row], plans.case
    stopped = by_period(unit.must_stop, case.periods)
    owed = 0 if unit.initial.on else _periods_held(unit, case)
    return tuple(int(on or (t >= owed and not stopped[t])) for t, on in enumerate(plans.plans[row].on))


class _ThermalLimits:
    def __init__(self, plans: Plans) -> None:
        self.plans, self.units, self.case = plans, plans.offers, plans.case
        self.on, self.mw = plans.on, plans.output_mw
        self.low = plans.of_offers("min_mw")
        self.high = plans.by_period(unit.steps[-1].max_mw for unit in self.units)
        self.stopped = plans.of_offers("must_stop") > 0
        self.outage_wins = ~self._column("strict_limits").astype(bool)
        self.up_mw = plans.awards_mw("up")
        shares_ramp = any(product.shares_ramp for product in self.case.products)
        self.spinning_mw = self.up_mw if shares_ramp else np.zeros(self.mw.shape)
        opening_mw = np.array([unit.initial.output_mw for unit in self.units])
        was_on = np.array([unit.initial.on for unit in self.units], dtype=bool)
        opening_mw = np.clip(opening_mw, self.low[:, 0], np.maximum(self.low, self.high)[:, 0]) * was_on
        self.was_on = np.column_stack([was_on, self.on[:, :-1] > 0])
        self.before_mw = np.column_stack([opening_mw, self.mw[:, :-1]])

    def problems(self) -> Problems:
        checks = [self._output_range, self._awards]
        checks += () if self.plans.relaxed else (self._ramps, self._changes, self._forced_states)
        return ((row, f"in period {t + 1} {problem}") for check in checks for row, t, problem in check())

    def _column(self, field: str) -> np.ndarray:
        return np.array([getattr(unit, field) for unit in self.units], dtype=float).reshape(-1, 1)

    def _output_range(self) -> Iterator[tuple[int, int, str]]:
        mw, is_on = self.mw, self.on > 0
        for row, t in where(~is_on & (np.maximum(abs(mw), abs(self.spinning_mw)) > MW)):
            yield (
                row,
                t,
                f"it is off, yet gives {shown(mw[row, t])} MW and {shown(self.spinning_mw[row, t])} MW of "
                "reserve",
            )
        for row, t in where(is_on & over(self.low * self.on, mw)):
            yield row, t, f"{shown(mw[row, t])} MW is below its minimum of {shown(self.low[row, t])}"
        top_mw = mw + (self.spinning_mw if self.plans.relaxed else self.up_mw)
        for row, t in where(is_on & over(top_mw, self.high * self.on)):
            yield (
                row,
                t,
                f"output and reserve of {shown(top_mw[row, t])} MW pass its maximum of "
                f"{shown(self.high[row, t])}",
            )

    def _awards(self) -> Iterator[tuple[int, int, str]]:
        """The limits on reserve that does not share the ramp. That which does counts with output."""
        if all(product.shares_ramp for product in self.case.products):
            return
        is_off, down_mw = self.on == 0, self.plans.awards_mw("down")
        for product, mw in zip(self.case.products, self.plans.products_mw, strict=True):
            ramp_mw = (
                self._column(f"ramp_{product.direction}_mw_per_h") * (product.response_minutes or 60) / 60
            )
            for row, t in where(over(mw, ramp_mw) & (product.response_minutes is not None)):
                yield row, t, f"its ramp cannot give {shown(mw[row, t])} MW of {product.name} in time"
            for row, t in where(is_off & (mw > MW) & (not product.offline)):
                yield row, t, f"it is off, yet holds {product.name}"
        room_mw = np.minimum(self.high, self._column("start_limit_mw")) * ~self.stopped
        for row, t in where(is_off & over(self.up_mw, room_mw)):
            yield row, t, f"its offline reserve passes the {shown(room_mw[row, t])} MW that it could start to"
        for row, t in where(over(down_mw, self.mw - self.low * self.on) & (down_mw > MW)):
            yield row, t, f"{shown(down_mw[row, t])} MW of down reserve would take it below its minimum"

    def _ramps(self) -> Iterator[tuple[int, int, str]]:
        """The ramp limits. An outage overrides the ramp down, so that a unit can reach its new maximum."""
        is_on, on_total = self.on > 0, self._column("ramps_total_output") > 0
        low_before, high_before = (
            np.column_stack([mw[:, 0], mw[:, :-1]]) for mw in (self.low, np.maximum(self.low, self.high))
        )
        rise_mw = self.mw - self.before_mw - ~on_total * (self.low * is_on - low_before * self.was_on)
        holds = ~on_total | (is_on & self.was_on)
        holds[:, 0] &= [unit.initial.output_known or not unit.initial.on for unit in self.units]
        up_mw, down_mw = (self._column(f"ramp_{way}_mw_per_h") * self.case.period_h for way in ("up", "down"))
        for row, t in where(holds & over(rise_mw + self.spinning_mw, up_mw)):
            yield (
                row,
                t,
                f"a rise of {shown(rise_mw[row, t] + self.spinning_mw[row, t])} MW with reserve passes its "
                f"ramp of {shown(up_mw[row, 0])}",
            )
        drop_mw = high_before - self.high
        forced_mw = (drop_mw - ~on_total * (low_before - self.low)) * (
            (drop_mw > 0) & is_on & self.outage_wins
        )
        for row, t in where(
            holds & ~(self.stopped & self.outage_wins) & over(-rise_mw, np.maximum(down_mw, forced_mw))
        ):
            yield (
                row,
                t,
                f"a fall of {shown(-rise_mw[row, t])} MW passes its ramp of {shown(down_mw[row, 0])}",
            )

    def _changes(self) -> Iterator[tuple[int, int, str]]:
        for row, t, on, since in _changes(self.plans):
            unit = self.units[row]
            if not on and self.stopped[row, t] and self.outage_wins[row, 0]:
                continue
            at = t if on else t - 1
            mw = self.mw[row, at] + self.up_mw[row, at] if at >= 0 else self.before_mw[row, 0]
            if on and over(mw, unit.start_limit_mw):
                yield (
                    row,
                    t,
                    f"it starts at {shown(mw)} MW, past its start limit of {shown(unit.start_limit_mw)}",
                )
            if not on and (t or unit.initial.output_known) and over(mw, unit.stop_limit_mw):
                yield (
                    row,
                    t,
                    f"it stops from {shown(mw)} MW, past its stop limit of {shown(unit.stop_limit_mw)}",
                )
            verb, limit, hours = ("starts", "down", unit.min_down_h) if on else ("stops", "up", unit.min_up_h)
            if t < (
                _periods_held(unit, self.case)
                if since < 0
                else since + whole_periods(hours, self.case.period_minutes)
            ):
                yield row, t, f"it {verb} within its minimum {limit} time of {shown(hours)} h"

    def _forced_states(self) -> Iterator[tuple[int, int, str]]:
        for row, t in where(self.stopped & (self.on > 0)):
            yield row, t, "it must stop, but does not"
        for row, t in where((self.plans.of_offers("must_run") > 0) & (self.on == 0) & ~self.stopped):
            unit = self.units[row]
            rest = max(whole_periods(unit.min_down_h, self.case.period_minutes), 1) * self.outage_wins[row, 0]
            if not self.stopped[row, max(t - rest + 1, 0) : t].any() and (
                unit.initial.on or t >= _periods_held(unit, self.case)
            ):
                yield row, t, "it must run, but does not"
        for row, unit in enumerate(self.units):
            if unit.final_on is not None and unit.final_on != self.on[row, -1]:
                yield row, self.case.periods - 1, f"it must end the day {'on' if unit.final_on else 'off'}"
