"""The schedule of a large day: dives for a commitment, then the oracle on the decisions that are still
in doubt.
"""

import time
from functools import cached_property, partial

import numpy as np

from market_engine.clearing.model.arrays import Flags, Floats, Ints
from market_engine.clearing.model.plans import MW
from market_engine.clearing.model.storage_model import storage_modes
from market_engine.clearing.scheduling.commitment import Commitment, Problem
from market_engine.clearing.scheduling.dispatch import dispatch
from market_engine.clearing.scheduling.diver import Diver
from market_engine.clearing.scheduling.gauge import Gauge
from market_engine.clearing.scheduling.milp import Effort
from market_engine.clearing.scheduling.oracle import Found, commit
from market_engine.clearing.scheduling.reserve import with_available_reserve
from market_engine.clearing.scheduling.schedule import NOTHING_MW, Schedule
from market_engine.market.errors import ClearingError

_DOUBTFUL_DECISIONS = 250
_NODES = 50
_HOURS_ROUND_AN_IMBALANCE = 4


class LargeSearch:
    def __init__(self, problem: Problem, diver: Diver, gauge: Gauge) -> None:
        self._problem, self._diver, self._gauge = problem, diver, gauge
        self._status = diver.root.fleet.status
        self.best = self._dispatched(diver.search().on)
        problem.watched |= diver.watched
        self._proved = -np.inf
        self._report()

    def run(self, gap_is_stated: bool) -> tuple[Schedule, float]:
        """The schedule, and a cost that no schedule with as few last resorts can beat."""
        self._shed_last_resorts()
        if self._may_go_on():
            self._solve(self._doubtful(_DOUBTFUL_DECISIONS), _NODES, hold_idle=True)
        if gap_is_stated and self._may_go_on():
            self._solve(self._doubtful(4 * _DOUBTFUL_DECISIONS), 4 * _NODES, hold_idle=True)
        if self._may_go_on() and (gap_is_stated or self._not_proved_fixed().sum() <= 2 * _DOUBTFUL_DECISIONS):
            found = self._solve(
                self._not_proved_fixed(), None if gap_is_stated else 10 * _NODES, hold_idle=False
            )
            self._proved = min(found.bound, self.best.objective)
        return self.best, self._bound

    @property
    def _bound(self) -> float:
        return max(self._diver.bound - self._penalty(self.best), self._proved)

    def _penalty(self, schedule: Schedule) -> float:
        """What the dives would charge for the schedule's last resorts."""
        grid, highest = self._problem.day.grid, self._diver.responders.price_limits[1]
        return float(
            schedule.resorts_mw[0] * highest[0, 0] + schedule.resorts_mw[1] * highest[grid.reserve_node, 0]
        )

    def _report(self) -> None:
        self._gauge.show(self._gauge.gap(self.best.objective, self._bound))

    def _may_go_on(self) -> bool:
        return (
            self._gauge.gap(self.best.objective, self._bound) > self._gauge.target
            and time.monotonic() < self._gauge.deadline
        )

    def _dispatched(self, on: Ints) -> Schedule:
        """The dives let storage mix its plans, so its modes are still to be chosen."""
        problem, modes = self._problem, []
        if problem.day.storage:
            effort = Effort(self._gauge.target / 10, np.inf, self._gauge.wait, _NODES)
            schedule = commit(lambda: Commitment(problem, on), effort).schedule
            if schedule is None:
                raise ClearingError("no schedule was found for the storage units")
            modes = [storage_modes(plan[MW]) for plan in schedule.storage]
        return dispatch(problem, on, modes, self._gauge.wait)

    def _shed_last_resorts(self) -> None:
        """Where the mix could do with fewer, look for a commitment that can: near them first, then
        anywhere.
        """
        day = self._problem.day
        reach = round(_HOURS_ROUND_AN_IMBALANCE / day.case.period_h)
        for periods_either_side in (reach, day.periods):
            least = (
                self._diver.relaxed.penalty + 10 * NOTHING_MW * self._diver.responders.price_limits[1][0, 0]
            )
            if self._penalty(self.best) <= least or time.monotonic() > self._gauge.deadline:
                return
            out = np.flatnonzero(
                (np.abs(self.best.short_mw[: day.grid.reserve_node + 1]) > NOTHING_MW).any(axis=0)
            )
            near = np.abs(np.arange(day.periods)[:, None] - out).min(axis=1) <= periods_either_side
            status = np.where(near, self._status, self.best.on)
            effort = Effort(self._gauge.target, self._gauge.deadline, self._gauge.wait, _NODES)
            found = commit(partial(Commitment, self._problem, status), effort, start_on=self.best.on)
            self._consider(found)
            if near.all():
                self._proved = min(found.bound, self.best.objective) if found.schedule else -np.inf
                return

    @cached_property
    def _regrets(self) -> tuple[Ints, Floats]:
        return self._diver.root.regrets(self._gauge.wait)

    def _doubtful(self, count: int) -> Flags:
        """Where the schedule goes against a unit's best answer, and the `count` decisions that are
        closest calls.
        """
        best_on, regret = self._regrets
        free = best_on != self.best.on
        closest = np.argsort(np.where(free, np.inf, regret), axis=None, kind="stable")[:count]
        free.flat[closest] = True
        return free & self._not_proved_fixed()

    def _not_proved_fixed(self) -> Flags:
        """A schedule costs the dual value plus every lost opportunity, so none that is cheaper can bear
        a larger one.
        """
        best_on, regret = self._regrets
        room = self.best.objective + self._penalty(self.best) - self._diver.relaxed.bound
        return (regret <= room + 1e-7 * self._diver.size) | (best_on != self.best.on)

    def _solve(self, free: Flags, nodes: int | None, hold_idle: bool) -> Found:
        """With `hold_idle`, units that have no open decision and never leave their limits are constants."""
        best, layout = self.best, self._diver.root.fleet.layout
        status = np.where(free, self._status, best.on)
        held = None
        if hold_idle:
            held = (
                ~free.any(axis=1) & self._diver.root.is_inflexible(best.thermal),
                with_available_reserve(layout, best.thermal),
            )
        effort = Effort(
            self._gauge.target if not hold_idle else self._gauge.target / 5,
            self._gauge.deadline,
            self._gauge.wait,
            nodes,
        )
        allowed_mw = best.resorts_mw + NOTHING_MW / 10 * (best.resorts_mw > 0)
        found = commit(
            lambda: Commitment(self._problem, status, held=held),
            effort,
            start_on=best.on,
            allowed_mw=allowed_mw,
            once=hold_idle,
        )
        self._consider(found)
        return found

    def _consider(self, found: Found) -> None:
        if found.schedule is not None and found.schedule.beats(self.best):
            modes = [storage_modes(plan[MW]) for plan in found.schedule.storage]
            dispatched = dispatch(self._problem, found.schedule.on, modes, self._gauge.wait)
            if dispatched.beats(self.best):
                self.best = dispatched
                self._report()
