"""Finding the schedule: exactly on a small day, by a search on a large one."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.model.arrays import Ints
from market_engine.clearing.model.thermal import FREE, ON
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.pricing.posting import Responders
from market_engine.clearing.responders.fleet import Fleet
from market_engine.clearing.scheduling.commitment import Commitment, Problem
from market_engine.clearing.scheduling.dispatch import dispatch
from market_engine.clearing.scheduling.diver import Diver
from market_engine.clearing.scheduling.gauge import Gauge
from market_engine.clearing.scheduling.large import LargeSearch
from market_engine.clearing.scheduling.oracle import commit
from market_engine.clearing.scheduling.reserve import with_available_reserve, with_awarded_reserve
from market_engine.clearing.scheduling.schedule import Schedule
from market_engine.market.errors import ClearingError
from market_engine.market.result import OnProgress
from market_engine.market.settings import DEFAULT_SCHEDULE_GAP

SMALL_DAY = 500
"""A day with up to this many open on/off decisions is solved exactly."""

_SMALL_PERIOD = 40
_NODES_ON_A_SMALL_DAY = 5000


class Searched(NamedTuple):
    schedule: Schedule
    gap: float
    proved: bool


def find_schedule(responders: Responders, guide: Pricing, on_progress: OnProgress) -> Searched:
    """`responders` have their demand settled, and `guide` holds convex hull prices."""
    day, settings = responders.day, responders.day.case.schedule
    target = DEFAULT_SCHEDULE_GAP if settings.gap is None else settings.gap
    gauge = Gauge(target, time.monotonic() + settings.time_limit_s, 1 / day.case.period_h, on_progress)
    gauge.wait()
    problem = Problem(
        day, responders.demand_mw, day.standing_rows() | (guide.posting.duals != 0), guide.price_scale
    )
    fleet = Fleet(day.thermals, np.ones(len(day.thermals)), day.grid.reserve_node, day.periods)
    fleet.status[np.array([unit.is_convex for unit in day.thermals], dtype=bool)] = ON

    cut_short = False
    if _is_small(problem, fleet.status):
        schedule, bound, cut_short = _exactly(problem, fleet.status, gauge, settings.gap)
        if not schedule.resorts_mw.any():
            bound = max(bound, responders.post(guide.posting.duals).dual_value)
    else:
        search = LargeSearch(problem, Diver(responders, fleet, guide, gauge), gauge)
        schedule, bound = search.run(gap_is_stated=settings.gap is not None)
    gap = gauge.gap(schedule.objective, bound)
    thermal = with_available_reserve(fleet.layout, schedule.thermal)
    thermal = with_awarded_reserve(thermal, responders.demand_mw[day.grid.reserve_node])
    return Searched(replace(schedule, thermal=thermal), gap, gap <= (0.0 if cut_short else target))


def _is_small(problem: Problem, status: Ints) -> bool:
    decisions = (status == FREE).sum(axis=0)
    return bool(
        decisions.sum() <= SMALL_DAY or (problem.periods_are_apart and decisions.max() <= _SMALL_PERIOD)
    )


def _exactly(
    problem: Problem, status: Ints, gauge: Gauge, stated_gap: float | None
) -> tuple[Schedule, float, bool]:
    effort = (
        gauge.effort(_NODES_ON_A_SMALL_DAY, share_of_target=0.0) if stated_gap is None else gauge.effort(None)
    )
    found = commit(lambda: Commitment(problem, status), effort, by_name=True)
    if found.schedule is None:
        cause = "within the time limit" if found.timed_out else "that keeps every unit's limits"
        raise ClearingError(f"no schedule was found {cause}, so nothing is published")
    return (
        dispatch(problem, found.schedule.on, found.schedule.modes, gauge.wait),
        found.bound,
        found.timed_out,
    )
