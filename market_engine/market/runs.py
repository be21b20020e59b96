"""A thermal unit's run across midnight in a stored market: how long it binds, and on what terms."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import add, sub

from market_engine.market.case import Case
from market_engine.market.look_ahead import in_periods
from market_engine.market.offers import Offer, Order, Run, ThermalUnit, UnitState
from market_engine.market.orders import offered_mw
from market_engine.market.result import Result, UnitResult
from market_engine.market.series import PerPeriod, by_period, whole_periods

MOST_PAID_H = 48.0
"""For so long after a start, a loss that its minimum up time forces is made whole."""

_NOTHING_MW = 1e-7


def terms_in(unit: ThermalUnit, t: int) -> ThermalUnit:
    """The running costs and output limits that a resolved offer has in one period, counted from 0."""
    unit = in_periods(unit, [t])
    kept = ["min_mw", "no_load_cost_per_h", "stop_limit_mw", "ramps_total_output"]
    kept += ["ramp_up_mw_per_h", "ramp_down_mw_per_h"]
    return ThermalUnit("", unit.steps, **{name: getattr(unit, name) for name in kept})


def cost_per_h(terms: ThermalUnit, mw: float) -> float:
    """Of an hour on at that output, for one period's terms."""
    cost, from_mw = by_period(terms.no_load_cost_per_h, 1)[0], 0.0
    for step in terms.steps:
        to_mw = max(from_mw, min(mw, by_period(step.max_mw, 1)[0]))
        cost, from_mw = cost + (to_mw - from_mw) * by_period(step.price_per_mwh, 1)[0], to_mw
    return cost


def within_limits(terms: ThermalUnit, mw: float) -> float:
    """The nearest output that the first period allows."""
    return max(by_period(terms.min_mw, 1)[0], min(mw, by_period(terms.steps[-1].max_mw, 1)[0]))


def quickest_stop_mw(unit: ThermalUnit, periods: int, period_minutes: int) -> list[float]:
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


def in_a_market(offer: Offer, state: object) -> Offer:
    """The offer with the run that `state` carries. One that is only stated to be on has an unpaid run."""
    if not isinstance(offer, ThermalUnit):
        return offer
    run = state.run if isinstance(state, UnitState) else None
    return _with_run(offer, (run or Run()) if offer.initial.on else None)


def with_runs_bound(case: Case) -> Case:
    """The case, in which no offer lengthens a run that the market could do without.

    A needed unit that offers to run all day is taken at its word, and at its own risk. Were it free to
    stop, its offer would set the price.
    """
    offers = [_not_lengthened(offer, case) for offer in case.offers]
    runs = {o.name: o.initial.run for o in offers if isinstance(o, ThermalUnit) and o.initial.run}
    runs = {name: replace(run, is_needed=True) for name, run in runs.items() if run.self_committed}
    if runs and _falls_short([offer for offer in offers if offer.name not in runs], case):
        offers = [
            _with_run(o, runs[o.name]) if isinstance(o, ThermalUnit) and o.name in runs else o for o in offers
        ]
    return replace(case, offers=tuple(offers))


def _falls_short(offers: Iterable[Offer], case: Case) -> bool:
    """Whether in some period these offers together give less than the fixed load and its reserve."""
    spare_mw = [-mw for mw in by_period(case.reserve_mw, case.periods)]
    for load in case.loads:
        spare_mw = list(map(sub, spare_mw, by_period(load.demand_mw, case.periods)))
    for offer in offers:
        most_mw: PerPeriod = getattr(offer, "max_mw", getattr(offer, "max_discharge_mw", 0.0))
        if isinstance(offer, ThermalUnit):
            most_mw = offer.steps[-1].max_mw
        elif isinstance(offer, Order) and offer.side == "sell":
            most_mw = offered_mw(offer, case.periods)
        limits_mw = (
            by_period(mw, case.periods) for mw in (most_mw, case.available_mw.get(offer.name, math.inf))
        )
        spare_mw = list(map(add, spare_mw, map(min, *limits_mw)))
    return min(spare_mw) < -_NOTHING_MW


def _not_lengthened(offer: Offer, case: Case) -> Offer:
    """The offer, with whatever its run needs to end as early as the earlier offer allowed."""
    if not isinstance(offer, ThermalUnit) or not (run := offer.initial.run) or run.stop_after_h == math.inf:
        return offer
    allowed = whole_periods(run.stop_after_h, case.period_minutes)
    held = len(quickest_stop_mw(offer, case.periods, case.period_minutes))
    if held <= allowed:
        return offer
    run = replace(run, self_committed=held == case.periods)
    if len(quickest_stop_mw(replace(offer, min_up_h=0.0), case.periods, case.period_minutes)) > allowed:
        opening_mw = within_limits(offer, offer.initial.output_mw)
        min_mw = by_period(offer.min_mw, case.periods)
        if not offer.ramps_total_output:
            opening_mw += min_mw[max(allowed - 1, 0)] - min_mw[0]
        stop_mw = max(offer.stop_limit_mw, min_mw[allowed - 1] if allowed else opening_mw)
        ramp_mw = (opening_mw - stop_mw) / allowed if allowed else 0.0
        if not offer.ramps_total_output:
            ramp_mw = max(ramp_mw, (opening_mw - min_mw[max(allowed - 1, 0)]) / (allowed + 1))
        run = replace(run, least_stop_limit_mw=stop_mw, least_ramp_down_mw_per_h=ramp_mw / case.period_h)
    return _with_run(offer, run)


def as_bound(unit: ThermalUnit) -> ThermalUnit:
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


def with_later_must_runs(case: Case) -> Case:
    """The case, with each unit marked whose own must-run status in the look-ahead can keep it on."""
    later = case.look_ahead.offers if case.look_ahead else ()
    names = {offer.name for offer in later if isinstance(offer, ThermalUnit) and must_run(offer)}
    offers = (
        _with_run(offer, replace(offer.initial.run or Run(), must_run_later=True))
        if isinstance(offer, ThermalUnit) and offer.name in names
        else offer
        for offer in case.offers
    )
    return replace(case, offers=tuple(offers))


def is_another_run(was: object, now: object) -> bool:
    """Whether two opening states of a unit have runs that bind it, or are paid, differently."""
    runs = [state.run for state in (was, now) if isinstance(state, UnitState) and state.run]
    figures = [
        (run.min_up_left_h, run.stop_after_h, run.paid_h, run.terms, run.discount_per_h) for run in runs
    ]
    return len(figures) == 2 and figures[0] != figures[1]


def must_run(unit: ThermalUnit) -> bool:
    """Whether it must run in any period."""
    return any(by_period(unit.must_run, 1))


def run_after(unit: ThermalUnit, state: UnitState, case: Case, result: Result) -> Run:
    """The run that goes on from the day's end. `unit` is the resolved offer, and `state` how it ends."""
    was, scheduled, day_h = unit.initial.run or Run(), result.units[unit.name], case.periods * case.period_h
    terms, left_h = terms_in(unit, case.periods - 1), max(0.0, unit.min_up_h - state.hours)
    run, is_own = Run(), must_run(unit) or was.must_run_later or was.self_committed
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
    unit: ThermalUnit, terms: ThermalUnit, periods: Sequence[int], case: Case, result: Result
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


def _costs_per_mwh(units: Iterable[UnitResult], period_h: float) -> list[float]:
    """The mean offered cost of each one that sold energy."""
    sold = ((unit.schedule.cost, sum(unit.output_mw) * period_h) for unit in units)
    return [cost / mwh for cost, mwh in sold if mwh > 1e-3]


def _with_run(unit: ThermalUnit, run: Run | None) -> ThermalUnit:
    return unit if run == unit.initial.run else replace(unit, initial=replace(unit.initial, run=run))
