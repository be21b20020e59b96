"""Finding the schedule."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.model.plans import MW, RESERVE_MW
from market_engine.clearing.model.storage_model import storage_modes
from market_engine.clearing.model.thermal import FREE, ON
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.pricing.posting import Responders
from market_engine.clearing.responders.fleet import Fleet
from market_engine.clearing.scheduling.commitment import Commitment, Problem
from market_engine.clearing.scheduling.dispatch import dispatch
from market_engine.clearing.scheduling.dive import dive
from market_engine.clearing.scheduling.milp import Effort
from market_engine.clearing.scheduling.oracle import commit
from market_engine.clearing.scheduling.reserve import available_reserve_mw, awarded_reserve_mw
from market_engine.clearing.scheduling.schedule import Schedule
from market_engine.market.errors import ClearingError
from market_engine.market.result import OnProgress, Progress


class Searched(NamedTuple):
    schedule: Schedule
    gap: float
    proved: bool


def find_schedule(
    responders: Responders, guide: Pricing, deadline: float, on_progress: OnProgress
) -> Searched:
    day = responders.day
    problem = Problem(
        day, responders.demand_mw, day.standing_rows() | (guide.posting.duals != 0), guide.price_scale
    )
    fleet = Fleet(day.thermals, np.ones(len(day.thermals)), day.grid.reserve_node, day.periods)
    status = fleet.status.copy()
    status[[unit.is_convex for unit in day.thermals]] = ON
    wait = lambda: on_progress(Progress("schedule"))
    effort = Effort(0.0, deadline, wait)
    bound = responders.post(guide.posting.duals).dual_value
    if (status == FREE).sum() > 500:
        r2 = replace(responders, thermals=day.thermals, groups=[fleet, *responders.groups[1:]])
        status = dive(r2, fleet, status, guide.posting.duals, guide.price_scale, 2e-5 * abs(bound), wait)[0]
        found = commit(lambda: Commitment(problem, status), effort)
    else:
        found = commit(lambda: Commitment(problem, status), effort, by_name=True)
        bound = found.bound
    if found.schedule is None:
        raise ClearingError("no schedule was found")
    schedule = dispatch(
        problem, found.schedule.on, [storage_modes(p[MW]) for p in found.schedule.storage], wait, True
    )
    available = available_reserve_mw(fleet.layout, schedule.thermal)
    schedule.thermal[:, RESERVE_MW] = awarded_reserve_mw(
        available, responders.demand_mw[day.grid.reserve_node]
    )
    gap = max(0.0, round((schedule.objective - bound) / max(abs(bound), 1.0), 8))
    return Searched(schedule, gap, gap <= 0.0005)
