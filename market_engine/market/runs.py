"""Holding a stored market's thermal offers to the runs that earlier days began."""

import math
from collections.abc import Iterable
from dataclasses import replace
from operator import add, sub

from market_engine.market.case import Case
from market_engine.market.kinds import Offer, Order, ThermalUnit, UnitState
from market_engine.market.kinds.order import offered_mw
from market_engine.market.kinds.thermal_runs import Run, must_run, quickest_stop_mw, within_limits
from market_engine.market.series import by_period, whole_periods

_NOTHING_MW = 1e-7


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
    for load in case.electric_loads:
        spare_mw = list(map(sub, spare_mw, by_period(load.demand_mw, case.periods)))
    for offer in (
        offer for offer in offers if case.is_electric(offer.bus) and not (offer.is_buyer or offer.other_buses)
    ):
        most_mw = offered_mw(offer, case.periods) if isinstance(offer, Order) else offer.size_mw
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


def with_later_must_runs(case: Case) -> Case:
    """The case, with each unit marked that its own offer for the look-ahead can keep on."""
    later = case.look_ahead.offers if case.look_ahead else ()
    names = {
        offer.name
        for offer in later
        if isinstance(offer, ThermalUnit)
        and (must_run(offer) or any(day.min_energy_mwh for day in offer.later_limits))
    }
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


def _with_run(unit: ThermalUnit, run: Run | None) -> ThermalUnit:
    return unit if run == unit.initial.run else replace(unit, initial=replace(unit.initial, run=run))
