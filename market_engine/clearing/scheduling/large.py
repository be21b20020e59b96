"""A large day's schedule: dives for a commitment, then the oracle on the decisions still in doubt."""

import time
from functools import cached_property, partial

import numpy as np

from market_engine.clearing.model.arrays import Flags, Floats, Ints
from market_engine.clearing.scheduling.commitment import Commitment, Problem
from market_engine.clearing.scheduling.dispatch import dispatch
from market_engine.clearing.scheduling.diver import Diver
from market_engine.clearing.scheduling.gauge import Gauge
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
        for effort in (1, 4) if gap_is_stated else (1,):
            if self._may_go_on():
                self._improve(self._doubtful(effort * _DOUBTFUL_DECISIONS), effort * _NODES)
        if self._may_go_on() and (gap_is_stated or self._not_proved_fixed().sum() <= 2 * _DOUBTFUL_DECISIONS):
            self._prove(None if gap_is_stated else 10 * _NODES)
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
            effort = self._gauge.effort(_NODES, share_of_target=0.1)._replace(deadline=np.inf)
            schedule = commit(lambda: Commitment(problem, on), effort).schedule
            if schedule is None:
                raise ClearingError("no schedule was found for the storage units")
            modes = schedule.modes
        return dispatch(problem, on, modes, self._gauge.wait)

    def _shed_last_resorts(self) -> None:
        """Where the mix has fewer, look for a commitment that has too: near them, then anywhere."""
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
            build, effort = partial(Commitment, self._problem, status), self._gauge.effort(_NODES)
            self._consider(commit(build, effort, start_on=self.best.on), is_bound=bool(near.all()))
            if near.all():
                return

    @cached_property
    def _regrets(self) -> tuple[Ints, Floats]:
        return self._diver.root.regrets(self._gauge.wait)

    def _doubtful(self, count: int) -> Flags:
        """The decisions that go against a unit's best answer, and the `count` closest calls."""
        best_on, regret = self._regrets
        free = best_on != self.best.on
        closest = np.argsort(np.where(free, np.inf, regret), axis=None, kind="stable")[:count]
        free.flat[closest] = True
        return free & self._not_proved_fixed()

    def _not_proved_fixed(self) -> Flags:
        """Cost is the dual value plus all lost opportunities, so a better one loses less than the gap."""
        best_on, regret = self._regrets
        room = self.best.objective + self._penalty(self.best) - self._diver.relaxed.bound
        return (regret <= room + 1e-7 * self._diver.size) | (best_on != self.best.on)

    def _improve(self, free: Flags, nodes: int) -> None:
        """Units with no open decision, that nearby prices would not move, are left out as constants."""
        best, root = self.best, self._diver.root
        idle = ~free.any(axis=1) & root.is_inflexible(best.thermal)
        held = idle, with_available_reserve(root.fleet.layout, best.thermal)
        build = partial(Commitment, self._problem, np.where(free, self._status, best.on), held=held)
        effort = self._gauge.effort(nodes, share_of_target=0.2)
        self._consider(commit(build, effort, start_on=best.on, allowed_mw=self._allowed_mw, once=True))

    def _prove(self, nodes: int | None) -> None:
        status = np.where(self._not_proved_fixed(), self._status, self.best.on)
        build, effort = partial(Commitment, self._problem, status), self._gauge.effort(nodes)
        self._consider(
            commit(build, effort, start_on=self.best.on, allowed_mw=self._allowed_mw), is_bound=True
        )

    @property
    def _allowed_mw(self) -> Floats:
        return self.best.resorts_mw + NOTHING_MW / 10 * (self.best.resorts_mw > 0)

    def _consider(self, found: Found, is_bound: bool = False) -> None:
        """With `is_bound`, the program left out no schedule that is better than the best so far."""
        if found.schedule is None:
            return
        if found.schedule.beats(self.best):
            dispatched = dispatch(self._problem, found.schedule.on, found.schedule.modes, self._gauge.wait)
            if dispatched.beats(self.best):
                self.best = dispatched
        if is_bound:
            self._proved = max(self._proved, min(found.bound, self.best.objective))
        self._report()
