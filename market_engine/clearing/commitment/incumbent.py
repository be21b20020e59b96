"""The search's schedule in the oracle's hands: its dispatch, removing its slack, and closing its gap."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints
from market_engine.clearing.commitment.dispatch import dispatch
from market_engine.clearing.commitment.diving import Diver
from market_engine.clearing.commitment.gap import GapTracker
from market_engine.clearing.commitment.milp import Effort
from market_engine.clearing.commitment.model import DayModel, Held
from market_engine.clearing.commitment.oracle import Found, commit
from market_engine.clearing.commitment.relaxation import Relaxed
from market_engine.clearing.commitment.schedule import (
    NOTHING_MW,
    SPARE_MW,
    CommitmentProblem,
    Schedule,
    decided,
)
from market_engine.clearing.day import ENERGY_SLACK, RESERVE_SLACK
from market_engine.clearing.resources.plans import FREE, MW
from market_engine.market.errors import NoSchedule

_FEW_DECISIONS, _NODES_FOR_A_PROOF, _NODES_TO_REMOVE_SLACK = 500, 500, 50
# On the standard grids, a model with more takes longer than the search, and gains under 0.1%.
_MANY_PTDFS = 50_000
_HOURS_ROUND_AN_IMBALANCE = 4
# A member whose response survives this relative move in prices is in no tie.
_TIE_MOVE = 1e-3


class Incumbent:
    """The `best` schedule, from the search's `first` and its `bound` on, while the oracle works on both."""

    def __init__(
        self, problem: CommitmentProblem, diver: Diver, first: Relaxed, bound: float, tracker: GapTracker
    ) -> None:
        self._problem, self._diver, self._tracker = problem, diver, tracker
        self._deadline = problem.day.deadline
        problem.allow_slack_near(diver.relaxed.prices, diver.relaxed.mix.slack_mw)
        try:
            self.best = self._dispatched(first)
        except NoSchedule:
            # A dive may accept an order that only slack can serve, so the oracle decides the orders afresh.
            both = zip(problem.resources, decided(first.status), diver.status, strict=True)
            status = [dived if resource.is_committed else own for resource, dived, own in both]
            found = commit(partial(DayModel, problem, status), tracker.effort(_NODES_FOR_A_PROOF))
            if found.schedule is None:
                raise
            self.best = dispatch(problem, found.schedule.status)
        self._searched, self._proved = bound, -np.inf
        self._report()

    @property
    def bound(self) -> float:
        """A lower bound on the cost of any schedule with no more slack than `best`."""
        return max(self._searched - self._penalty(self.best), self._proved)

    @property
    def gap(self) -> float:
        return self._tracker.gap(self.best.objective, self.bound)

    def finish_large_day(self) -> None:
        """Remove slack, and give the oracle what reduced-cost fixing leaves, if that is little or a must."""
        self.remove_slack()
        gap_is_stated = self._problem.gap_is_stated
        members = sum(len(resource.offers) for resource in self._problem.resources)
        is_affordable = gap_is_stated or len(self._problem.flow_rows) * members <= _MANY_PTDFS
        if is_affordable and self.gap > self._tracker.target and not self._deadline.passed():
            status = self._fixed_by_reduced_cost()
            if gap_is_stated or sum((own == FREE).sum() for own in status) <= _FEW_DECISIONS:
                self.prove(status, self._tracker.effort(None if gap_is_stated else _NODES_FOR_A_PROOF))

    def prove(
        self, status: Sequence[Ints], effort: Effort, by_name: bool = False, is_bound: bool = True
    ) -> None:
        problem = self._problem
        is_bound &= bool(problem.slack_at.all()) or not (
            problem.day.case.penalties_are_costs or self.best.total_slack_mw[0]
        )
        build = partial(DayModel, problem, status)
        found = commit(build, effort, start=self.best.status, allowed_mw=self._allowed_mw, by_name=by_name)
        self._consider(found, is_bound, by_name)

    def _penalty(self, schedule: Schedule) -> float:
        """What the dives would charge for the schedule's slack."""
        kinds, highest = self._problem.day.slack_kind, self._diver.lagrangian.price_limits[1]
        prices = [highest[kinds == kind].max(initial=0.0) for kind in (ENERGY_SLACK, RESERVE_SLACK)]
        return float((schedule.total_slack_mw * prices).sum())

    def _report(self) -> None:
        self._tracker.show(self.gap)

    def _dispatched(self, whole: Relaxed) -> Schedule:
        """Dispatch an integral relaxation. Only members that tie or set a price are modelled."""
        problem = self._problem
        problem.prices = whole.prices
        problem.allow_slack_near(whole.prices, whole.mix.slack_mw)
        problem.monitor(problem.day.constraints.tight(whole.mix.net_mw))
        status = decided(whole.status)
        held = self._held(status, [weighted.mean(weighted.plans) for weighted in whole.mix.plans])
        for number, (resource, own) in enumerate(zip(problem.resources, held, strict=True)):
            ordered = resource.in_order_of_name(status[number])
            own.members[(ordered != status[number]).any(axis=(1, 2))] = False
            status[number] = ordered
        return dispatch(problem, status, held, seems_balanced=not whole.mix.slack_mw.any())

    def _held(self, status: Sequence[Ints], plans: Sequence[Floats]) -> list[Held]:
        """The members whose best response is their plan, when prices move a little either way."""
        problem, held = self._problem, []
        size = np.maximum(np.abs(problem.prices), problem.price_scale / 10)
        # Moving all prices alike would hide a tie between two periods.
        move = _TIE_MOVE * size * np.random.default_rng(0).uniform(0.5, 1.0, size.shape)
        moved = [problem.prices + move, problem.prices - move]
        for prices in moved:
            np.maximum(
                prices[problem.day.commodities.reserves], 0.0, out=prices[problem.day.commodities.reserves]
            )
        for group, own, plan in zip(problem.lagrangian.groups, status, plans, strict=True):
            responses = [group.respond(prices, np.arange(len(own)), own) for prices in moved]
            same = [
                np.abs(one[:, MW:] - responses[0][:, MW:]).max(axis=(1, 2)) < 1e-7 for one in responses[1:]
            ]
            same.append(np.abs(plan[:, MW] - responses[0][:, MW]).max(axis=1) < 1e-7)
            same.append((plan[:, MW:] <= responses[0][:, MW:] + 1e-7).all(axis=(1, 2)))
            held.append(Held(np.all(same, axis=0) & np.isfinite(responses[0][:, 0, 0]), responses[0]))
        return held

    def remove_slack(self) -> None:
        """Look for a commitment with as little slack as the mix: near the imbalances, then anywhere."""
        problem, day = self._problem, self._problem.day
        for reach in (round(_HOURS_ROUND_AN_IMBALANCE / day.case.period_h), day.periods):
            least = (
                self._diver.relaxed.penalty + 10 * NOTHING_MW * self._diver.lagrangian.price_limits[1, 0, 0]
            )
            if self._penalty(self.best) <= least or self._deadline.passed():
                return
            out = np.flatnonzero(
                (np.abs(self.best.slack_mw[day.slack_kind <= RESERVE_SLACK]) > NOTHING_MW).any(axis=0)
            )
            near = np.abs(np.arange(day.periods)[:, None] - out).min(axis=1) <= reach
            status = [
                np.where(near, *pair)
                for pair in zip(self._diver.status, decided(self.best.status), strict=True)
            ]
            found = commit(
                partial(DayModel, problem, status),
                self._tracker.effort(_NODES_TO_REMOVE_SLACK),
                start=self.best.status,
            )
            self._consider(found, is_bound=bool(near.all() and problem.slack_at.all()))
            if near.all():
                return

    def _fixed_by_reduced_cost(self) -> list[Ints]:
        """Reduced-cost fixing: fix each decision whose reversal would lose more profit than the gap."""
        diver, status = self._diver, list(self._diver.status)
        if (number := diver.committed) is not None:
            (best_on, loss), on = diver.root.reduced_costs(number), self.best.status[number]
            room = self.best.objective + self._penalty(self.best) - diver.bound + 1e-6 * diver.size
            free: Flags = (loss <= room) | (best_on != on)
            status[number] = np.where(free, status[number], on)
        return status

    @property
    def _allowed_mw(self) -> Floats:
        return self.best.total_slack_mw + SPARE_MW * (self.best.total_slack_mw > 0)

    def _consider(self, found: Found, is_bound: bool = False, wins_ties: bool = False) -> None:
        """Keep a schedule if it is better. `is_bound` says that its model excluded no better schedule."""
        if found.schedule is None:
            return
        if found.schedule.beats(self.best) or wins_ties:
            # A commitment that only the oracle's tolerance allows must not cost the schedule at hand.
            with suppress(NoSchedule):
                dispatched = dispatch(self._problem, found.schedule.status)
                if dispatched.beats(self.best) or (wins_ties and not self.best.beats(dispatched)):
                    self.best = dispatched
        if is_bound:
            self._proved = max(self._proved, min(found.bound, self.best.objective))
        self._report()
