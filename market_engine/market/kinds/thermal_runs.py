"""A thermal unit's state at midnight, and its run across it: how long it binds, and what is paid."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, takewhile
from typing import TYPE_CHECKING

from market_engine.market.series import by_period, whole_periods

if TYPE_CHECKING:
    from market_engine.market.case import Case
    from market_engine.market.kinds.thermal import ThermalUnit
    from market_engine.market.result import Plan, Result, UnitResult

LONG_AGO_H = 1e6
"""Longer than any minimum time or start tier."""

MOST_PAID_H = 48.0
"""For so long after a start, a loss that its minimum up time forces is made whole."""

_NOTHING_MW = 1e-7


@dataclass(frozen=True, kw_only=True)
class Run:
    """What a stored market holds a thermal unit to as a day opens. Hours count from that moment.

    Whatever the day's offer says, the minimum up time ends after `min_up_left_h`, and the unit can stop
    after `stop_after_h`; the two `least_` limits see to that. A loss that the run forces is made whole for
    `paid_h`, at `terms` less `discount_per_h`: the offer for the last period of the day of its start.

    The offer of a `self_committed` unit would keep it on all day, past that stop; that offer stands if
    the unit `is_needed`. `must_run_later` says that it must run in the look-ahead.
    """

    min_up_left_h: float = math.inf
    stop_after_h: float = math.inf
    paid_h: float = 0.0
    terms: "ThermalUnit | None" = None
    discount_per_h: float = 0.0
    least_ramp_down_mw_per_h: float = 0.0
    least_stop_limit_mw: float = 0.0
    self_committed: bool = False
    is_needed: bool = False
    must_run_later: bool = False


@dataclass(frozen=True)
class UnitState:
    """How a thermal unit enters the day: on or off, for how long, and at what output.

    Unless `output_known`, no ramp or stop limit ties the first period to that output.
    Only a stored market gives it a `run`.
    """

    on: bool = False
    hours: float = LONG_AGO_H
    output_mw: float = 0.0
    output_known: bool = True
    run: Run | None = None


def terms_in(unit: "ThermalUnit", t: int) -> "ThermalUnit":
    """The running costs and output limits that a resolved offer has in one period, counted from 0."""
    unit = unit.in_periods([t])
    kept = ["min_mw", "no_load_cost_per_h", "stop_limit_mw", "ramps_total_output"]
    kept += ["ramp_up_mw_per_h", "ramp_down_mw_per_h"]
    return type(unit)("", unit.steps, **{name: getattr(unit, name) for name in kept})


def cost_per_h(terms: "ThermalUnit", mw: float) -> float:
    """The cost of an hour on at that output, for one period's terms."""
    cost, from_mw = by_period(terms.no_load_cost_per_h, 1)[0], 0.0
    for step in terms.steps:
        to_mw = max(from_mw, min(mw, by_period(step.max_mw, 1)[0]))
        cost, from_mw = cost + (to_mw - from_mw) * by_period(step.price_per_mwh, 1)[0], to_mw
    return cost


def within_limits(terms: "ThermalUnit", mw: float) -> float:
    """The nearest output that the first period allows."""
    return max(by_period(terms.min_mw, 1)[0], min(mw, by_period(terms.steps[-1].max_mw, 1)[0]))


def quickest_stop_mw(unit: "ThermalUnit", periods: int, period_minutes: int) -> list[float]:
    """Its output in each period before the earliest stop that its opening state allows."""
    state, ramp_mw = unit.initial, unit.ramp_down_mw_per_h * period_minutes / 60
    owed = whole_periods(unit.min_up_h - state.hours, period_minutes)
    limits = (by_period(each, periods) for each in (unit.min_mw, unit.steps[-1].max_mw, unit.must_stop))
    mw, was_min_mw = within_limits(unit, state.output_mw), by_period(unit.min_mw, 1)[0]
    outputs_mw: list[float] = []
    for t, (min_mw, max_mw, must_stop) in enumerate(zip(*limits, strict=False)):
        is_tied = bool(t) or state.output_known
        top_mw = min(unit.stop_limit_mw, math.inf if unit.ramps_total_output else was_min_mw + ramp_mw)
        if not state.on or must_stop or (t >= owed and not (is_tied and mw > top_mw + _NOTHING_MW)):
            break
        shift_mw = 0.0 if unit.ramps_total_output else min_mw - was_min_mw
        mw, was_min_mw = max(min_mw, min(mw + shift_mw - ramp_mw, max_mw)) if is_tied else min_mw, min_mw
        outputs_mw.append(mw)
    return outputs_mw


def fullest_output_mw(unit: "ThermalUnit", case: "Case") -> list[float]:
    """Its output if it runs as high as it can, and spends each day's starts on its largest runs."""
    state, ramp_mw = unit.initial, unit.ramp_up_mw_per_h * case.period_h
    on, mw = state.on, within_limits(unit, state.output_mw) if state.output_known else math.inf
    may_start_at = whole_periods(unit.min_down_h - state.hours, case.period_minutes)
    limits = (by_period(each, case.periods) for each in (unit.min_mw, unit.size_mw, unit.must_stop))
    outputs_mw, is_on, was_min_mw = [], [], by_period(unit.min_mw, 1)[0]
    for t, (min_mw, max_mw, must_stop) in enumerate(zip(*limits, strict=True)):
        if on and must_stop:
            may_start_at = t + whole_periods(unit.min_down_h, case.period_minutes)
        if on:
            mw += ramp_mw + (0.0 if unit.ramps_total_output else min_mw - was_min_mw)
        else:
            mw = min(unit.start_limit_mw, math.inf if unit.ramps_total_output else min_mw + ramp_mw)
        on = not must_stop and (on or (t >= may_start_at and min_mw <= mw))
        mw, was_min_mw = min(mw, max_mw) if on else 0.0, min_mw
        outputs_mw.append(mw)
        is_on.append(on)
    for day, own in unit.days(case.periods):
        runs = [list(run) for on, run in groupby(range(case.periods)[day], is_on.__getitem__) if on]
        started = [run for run in runs if not (is_on[run[0] - 1] if run[0] else state.on)]
        started.sort(key=lambda run: -sum(outputs_mw[t] for t in run))
        for t in (
            t for run in started[int(own.max_starts or 0) :] for t in run if own.max_starts is not None
        ):
            outputs_mw[t], is_on[t] = 0.0, False
    return outputs_mw


def as_bound(unit: "ThermalUnit") -> "ThermalUnit":
    """The offer as it is cleared: where its run's limits are looser, they hold."""
    if not (run := unit.initial.run) or run.is_needed:
        return unit
    # Counting its hours on as more shortens this run alone, and leaves later starts their minimum up time.
    hours = max(unit.initial.hours, unit.min_up_h - run.min_up_left_h)
    return replace(
        unit,
        initial=replace(unit.initial, hours=hours),
        ramp_down_mw_per_h=max(unit.ramp_down_mw_per_h, run.least_ramp_down_mw_per_h),
        stop_limit_mw=max(unit.stop_limit_mw, run.least_stop_limit_mw),
    )


def must_run(unit: "ThermalUnit") -> bool:
    """Whether it must run in any period."""
    return any(by_period(unit.must_run, 1))


def run_after(unit: "ThermalUnit", state: UnitState, case: "Case", result: "Result") -> Run:
    """The run that goes on from the day's end. `unit` is the resolved offer, and `state` how it ends."""
    was, scheduled, day_h = unit.initial.run or Run(), result.units[unit.name], case.periods * case.period_h
    terms, left_h = terms_in(unit, case.periods - 1), max(0.0, unit.min_up_h - state.hours)
    run, is_own = Run(), must_run(unit) or was.must_run_later or was.self_committed
    is_own = is_own or unit.min_energy_mwh > 0
    if unit.initial.on and all(scheduled.on):
        left_h = max(0.0, min(left_h, was.min_up_left_h - day_h))
        if (paid_h := min(left_h, was.paid_h - day_h)) > 0:
            run = Run(paid_h=paid_h, terms=was.terms, discount_per_h=was.discount_per_h)
    elif not is_own and (paid_h := min(left_h, MOST_PAID_H - state.hours)) > 0:
        periods = range(case.periods - round(state.hours / case.period_h), case.periods)
        discount_per_h = _discount_per_h(unit, terms, periods, case, result)
        run = Run(paid_h=paid_h, terms=terms, discount_per_h=discount_per_h)
    onward = replace(run.terms or terms, initial=state, min_up_h=state.hours + left_h)
    periods_on = quickest_stop_mw(
        onward, whole_periods(MOST_PAID_H, case.period_minutes), case.period_minutes
    )
    stop_after_h = len(periods_on) * case.period_h
    if was.self_committed and all(scheduled.on):
        stop_after_h = min(stop_after_h, was.stop_after_h)
    return replace(run, min_up_left_h=left_h, stop_after_h=stop_after_h)


def _discount_per_h(
    unit: "ThermalUnit", terms: "ThermalUnit", periods: Sequence[int], case: "Case", result: "Result"
) -> float:
    """How much dearer the last period's terms are than the run that the market chose.

    Otherwise a cheap day could win a start whose dear last period is then paid for two days. An owner that
    also buys could call for its own unit at any price, so its run counts as no dearer than others' energy.
    """
    outputs_mw = [result.units[unit.name].output_mw[t] for t in periods]
    offered = sum(cost_per_h(terms_in(unit, t), mw) for t, mw in zip(periods, outputs_mw, strict=True))
    at_terms_mw = [within_limits(terms, mw) for mw in outputs_mw]
    if sum(outputs_mw) > _NOTHING_MW:
        offered *= sum(at_terms_mw) / sum(outputs_mw)
    owner, units = unit.participant, result.units.values()
    bought_mw = [by_period(load.demand_mw, case.periods) for load in case.loads if load.participant == owner]
    bought_mw += (tuple(-mw for mw in own.output_mw) for own in units if own.participant == owner)
    if any(mw[t] > _NOTHING_MW for mw in bought_mw for t in periods):
        others = _costs_per_mwh((other for other in units if other.participant != owner), case.period_h)
        offered = min(offered, max(others) * sum(at_terms_mw)) if others else offered
    return max(0.0, round((sum(cost_per_h(terms, mw) for mw in at_terms_mw) - offered) / len(periods), 6))


def _costs_per_mwh(units: Iterable["UnitResult"], period_h: float) -> list[float]:
    """The mean offered cost of each one that sold energy."""
    sold = ((unit.schedule.cost, sum(unit.output_mw) * period_h) for unit in units)
    return [cost / mwh for cost, mwh in sold if mwh > 1e-3]


def loss_to_pay(
    unit: "ThermalUnit", loss: float, unavoidable: float, best: "Plan", prices: Sequence[float], case: "Case"
) -> float:
    """The part of a unit's `loss` that is made whole. Its own offer forces `unavoidable`."""
    if must_run(unit):
        return 0.0
    if not (loss and (run := unit.initial.run)):
        return max(0.0, loss - unavoidable) if unit.min_energy_mwh else loss
    covered = min(unavoidable, _loss_of_run(unit, run, best, prices, case))
    return min(loss, covered if run.self_committed else max(0.0, loss - unavoidable + covered))


def _loss_of_run(unit: "ThermalUnit", run: Run, best: "Plan", prices: Sequence[float], case: "Case") -> float:
    """What the paid hours of its minimum run lose on the terms of its start."""
    paid = len(list(takewhile(bool, best.on[: whole_periods(run.paid_h, case.period_minutes)])))
    if not (paid and (terms := run.terms)):
        return 0.0

    def profit(t: int, mw: float) -> float:
        return (prices[t] * mw - cost_per_h(terms, mw) + run.discount_per_h) * case.period_h

    if all(terms_in(unit, t) == terms for t in range(case.periods)):
        return max(0.0, -sum(map(profit, range(paid), best.output_mw)))
    # The offer has changed, so count the most that the old one could have made, by running on if that pays.
    opening_mw, profits = within_limits(terms, unit.initial.output_mw), []
    ends_mw = [0.0, *(by_period(step.max_mw, 1)[0] for step in terms.steps)]
    for t in range(case.periods):
        hours = (t + 1) * case.period_h
        low_mw = within_limits(terms, opening_mw - terms.ramp_down_mw_per_h * hours)
        high_mw = within_limits(terms, opening_mw + terms.ramp_up_mw_per_h * hours)
        outputs_mw = {min(max(mw, low_mw), high_mw) for mw in ends_mw}
        if t < paid:  # no loss is paid on output that its new offer spares it
            outputs_mw.add(min(best.output_mw[t], low_mw))
        profits.append(max(profit(t, mw) for mw in outputs_mw))
    return max(0.0, -max(list(accumulate(profits))[paid - 1 :]))
