"""Finding the schedule: exactly on a small day, by a search on a large one."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from market_engine.clearing.arrays import Ints
from market_engine.clearing.commitment.branch_and_price import branch_and_price
from market_engine.clearing.commitment.dispatch import dispatch
from market_engine.clearing.commitment.diving import Diver
from market_engine.clearing.commitment.gap import GapTracker
from market_engine.clearing.commitment.incumbent import Incumbent
from market_engine.clearing.commitment.milp import Effort
from market_engine.clearing.commitment.model import DayModel
from market_engine.clearing.commitment.oracle import commit
from market_engine.clearing.commitment.schedule import (
    CommitmentProblem,
    Schedule,
    Searched,
    commitment_problem,
    decided,
)
from market_engine.clearing.commitment.storage_rounding import rounded_schedule
from market_engine.clearing.pricing.dual import Lagrangian
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.resources.plans import FREE
from market_engine.market.errors import ClearingError, NoSchedule
from market_engine.market.settings import DEFAULT_SCHEDULE_GAP

SMALL_DAY = 500
"""A day with up to this many open on/off decisions is solved exactly."""

_SMALL_PERIOD = 40
_NODES_ON_A_SMALL_DAY = 5000
# Storage's many equally good plans keep the oracle from closing the last of a gap, however long it tries.
_NODES_WITHIN_THE_TARGET = 200
_MOST_ROUNDED, _ROUNDING_GAP = 5000, 1e-3


def find_schedule(lagrangian: Lagrangian, hull: Pricing) -> Searched:
    """Find the least-cost schedule. `lagrangian` has elastic demand fixed; `hull` has convex hull prices."""
    day = lagrangian.day
    settings = day.case.schedule
    problem = commitment_problem(lagrangian, hull)
    target = DEFAULT_SCHEDULE_GAP if settings.gap is None else settings.gap
    tracker = GapTracker(target, day.deadline, 1 / day.case.period_h)
    status = [resource.search_status() for resource in problem.resources]
    is_small = is_small_day(problem, status)
    effort = (
        tracker.effort(None)
        if problem.gap_is_stated
        else tracker.effort(_NODES_ON_A_SMALL_DAY, share_of_target=0.0)
    )

    if not (is_small or problem.gap_is_stated) and (rounded := _by_rounding(problem, status, tracker)):
        return rounded

    is_easy = is_small and all(resource.is_exact for resource in problem.resources)
    if day.case.pricing.oracle != "pulp" and not is_easy:
        # A dive may accept an order that only slack at a bus with no load could serve. The oracle does not.
        with suppress(NoSchedule):
            diver = Diver(problem, hull, tracker)
            diver.search()
            if diver.best is None:
                raise ClearingError("no schedule was found within the time limit, so nothing is published")
            bound = diver.bound
            if not is_small:
                diver.search_again(bound := branch_and_price(diver))
            incumbent = Incumbent(problem, diver, diver.best, bound, tracker)
            if is_small:
                _finish_small_day(incumbent, problem, status, effort, target)
            else:
                incumbent.finish_large_day()
            return Searched(incumbent.best, incumbent.gap, incumbent.gap <= target, problem)

    problem.slack_at |= day.case.penalties_are_costs
    schedule, bound, cut_short = _solve_exactly(problem, status, effort if is_small else tracker.effort(None))
    if not schedule.total_slack_mw.any():
        at_prices = lagrangian.evaluate(hull.published.duals)
        bound = max(bound, at_prices.dual_value - lagrangian.unproved(at_prices))
    gap = tracker.gap(schedule.objective, bound)
    return Searched(schedule, gap, gap <= (0.0 if cut_short else target), problem)


def _by_rounding(problem: CommitmentProblem, status: Sequence[Ints], tracker: GapTracker) -> Searched | None:
    """The schedule of a day that is large only for its stores, where dives are slow, if it is good enough."""
    open_count = [int((own == FREE).any(axis=1).sum()) for own in status]
    of_stores = sum(
        n for n, resource in zip(open_count, problem.resources, strict=True) if not resource.is_exact
    )
    if (
        sum(open_count) - of_stores > SMALL_DAY
        or of_stores > _MOST_ROUNDED
        or problem.day.case.pricing.oracle == "pulp"
    ):
        return None
    effort = tracker.effort(_NODES_WITHIN_THE_TARGET, share_of_target=0.2)
    if (
        not (found := rounded_schedule(problem, status, effort, tracker.target, SMALL_DAY))
        or found[0].total_slack_mw.any()
    ):
        return None
    gap = tracker.gap(found[0].objective, found[1])
    return Searched(found[0], gap, gap <= tracker.target, problem) if gap <= _ROUNDING_GAP else None


def is_small_day(problem: CommitmentProblem, status: Sequence[Ints]) -> bool:
    """Whether the day has few enough open decisions to solve exactly. Those of orders are not counted."""
    counted = [
        own for r, own in zip(problem.resources, status, strict=True) if r.is_committed or not r.is_exact
    ]
    decisions = sum((own == FREE).any(axis=1).sum(axis=0) for own in counted) + np.zeros(1)
    apart = all(resource.is_memoryless for resource in problem.resources)
    return bool(decisions.sum() <= SMALL_DAY or (apart and decisions.max() <= _SMALL_PERIOD))


def _solve_exactly(
    problem: CommitmentProblem, status: Sequence[Ints], effort: Effort
) -> tuple[Schedule, float, bool]:
    found = commit(partial(DayModel, problem, status), effort, by_name=True)
    if found.schedule is None and found.timed_out:
        raise ClearingError("no schedule was found within the time limit, so nothing is published")
    if found.schedule is None:
        whose = "every unit's and line's" if problem.day.case.has_network else "every unit's"
        whose += " and budget's" if problem.day.case.budgets else ""
        forced = ", ".join(map(repr, problem.day.commodities.interface_flows.forcing[:5]))
        hint = f"; the flow that interface {forced} forces may be more than can be had" if forced else ""
        raise NoSchedule(f"no schedule was found that keeps {whose} limits, so nothing is published{hint}")
    return dispatch(problem, found.schedule.status), found.bound, found.timed_out


def _finish_small_day(
    incumbent: Incumbent,
    problem: CommitmentProblem,
    status: Sequence[Ints],
    effort: Effort,
    target: float,
) -> None:
    """Close the gap of the dive's schedule with the oracle, or if there is none, break ties by name."""
    incumbent.remove_slack()
    if problem.day.deadline.passed():
        return
    if incumbent.gap == 0:
        fixed = zip(problem.resources, status, decided(incumbent.best.status), strict=True)
        status = [own if resource.is_committed else best for resource, own, best in fixed]
    if any((own == FREE).any() for own in status):
        within = incumbent.gap <= target and effort.nodes is not None
        incumbent.prove(
            status,
            effort._replace(nodes=_NODES_WITHIN_THE_TARGET) if within else effort,
            True,
            incumbent.gap > 0,
        )
