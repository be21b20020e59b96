"""The rule of Europe's power exchanges: uniform prices, no uplift, and no paradoxically accepted order.

The acceptance of greatest welfare is priced with its decisions held. If at all such prices some accepted
order loses money, a combinatorial Benders cut rules that acceptance out, and the next best is tried.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, stacked
from market_engine.clearing.commitment.schedule import Cut, Schedule
from market_engine.clearing.day import PRICED
from market_engine.clearing.deadline import GRACE_S
from market_engine.clearing.outcome.awards import Awards
from market_engine.clearing.outcome.scheduled import awards_of
from market_engine.clearing.pricing.dual import Lagrangian
from market_engine.clearing.pricing.dual_face import EmptyFace
from market_engine.clearing.pricing.loop import Pricing, optimal_duals, with_ties_broken
from market_engine.clearing.pricing.ties import chosen_prices
from market_engine.clearing.resources.plans import COST, FREE, MW, OFF, ON
from market_engine.clearing.rules.base import Rule
from market_engine.market.errors import InputError
from market_engine.market.settings import DEFAULT_SCHEDULE_GAP

# Each cut takes a mixed-integer solve. Past this many, orders that lose are rejected for good.
MOST_CUTS = 40
_NODES = 5000


class _Loss(NamedTuple):
    amount: float
    resource: int
    member: int


class _ForcedLoss(Exception):
    """A block with no minimum ratio, which no cut can reject, runs at a loss to avoid an imbalance."""


class European(Rule):
    """`european`: the best schedule in which no accepted order loses, and prices that support it."""

    def lagrangian(self) -> Lagrangian:
        return self.pricing.lagrangian

    @cached_property
    def pricing(self) -> Pricing:
        return self.solver.by_method(self._solved[1])

    @cached_property
    def awards(self) -> Awards:
        return self._solved[0]

    @cached_property
    def _solved(self) -> tuple[Awards, Pricing]:
        given, resources = self.solver.given, self.solver.day.resources
        if given is None:
            try:
                return self._searched()
            except _ForcedLoss:
                return self._searched_with_priced_slack()
        plans = [resource.from_published(given.plans) for resource in resources]
        status = [r.decisions(own, np.arange(len(own))) for r, own in zip(resources, plans, strict=True)]
        pricing, losses = self._supporting_prices(status, plans)
        if losses:
            name = resources[max(losses).resource].offers[max(losses).member].name
            raise InputError(f"the given schedule does not suit the rule european: {name} would lose money")
        return given, pricing

    def _searched_with_priced_slack(self) -> tuple[Awards, Pricing]:
        """Search with slack as an ordinary cost, so that no divisible offer runs at a loss to avoid it."""
        kinds = self.solver.day.slack_kind
        usual, kinds[:] = kinds.copy(), PRICED
        try:
            return self._searched()
        finally:
            kinds[:] = usual

    def _searched(self) -> tuple[Awards, Pricing]:
        """Alternate between accepting orders and pricing them, until no accepted order loses.

        After `_MOST_CUTS`, or out of time, the worst losers are rejected for good, which leaves a gap.
        """
        from market_engine.clearing.commitment.dispatch import dispatch
        from market_engine.clearing.commitment.gap import GapTracker
        from market_engine.clearing.commitment.model import DayModel
        from market_engine.clearing.commitment.oracle import commit
        from market_engine.clearing.commitment.search import Searched, commitment_problem

        solver, day, hull = self.solver, self.solver.day, self.solver.exact_hull_prices
        problem = commitment_problem(solver.offered, hull)
        tracker = GapTracker(0.0, day.deadline, 1 / day.case.period_h)
        status = [resource.search_status().copy() for resource in day.resources]
        accepted = [np.where(own == FREE, OFF, own) for own in status]
        bound, is_exact = hull.lower_bound, True
        # Each round makes a cut or rejects a member, so the rounds end.
        for number in count():
            if number == 0 or not day.deadline.passed():
                found = commit(
                    partial(DayModel, problem, status), tracker.effort(_NODES)._replace(grace_s=GRACE_S)
                )
                accepted = found.schedule.status if found.schedule else accepted
                bound = max(bound, found.bound) if is_exact and found.schedule else bound
            schedule = dispatch(problem, accepted)
            day.deadline.report("schedule", number + 1)
            pricing, losses = self._supporting_prices(schedule.status, schedule.plans)
            rejectable = [loss for loss in losses if (status[loss.resource][loss.member] == FREE).any()]
            if losses and not rejectable and (day.slack_kind != PRICED).any():
                raise _ForcedLoss
            if not (losses := rejectable):
                break
            is_exact = number < MOST_CUTS and not day.deadline.passed()
            if is_exact:
                problem.cuts.append(_cut(schedule, status))
                continue
            problem.cuts.clear()
            accepted, worst = list(schedule.status), sorted(losses, reverse=True)
            for _, k, member in worst if day.deadline.passed() else worst[: len(worst) // 2 + 1]:
                status[k][member][status[k][member] == FREE] = OFF
                accepted[k][member] = status[k][member]
        gap = tracker.gap(schedule.objective, bound)
        target = DEFAULT_SCHEDULE_GAP if day.case.schedule.gap is None else day.case.schedule.gap
        awards = awards_of(
            Searched(schedule, gap, is_exact and gap <= target, problem), solver.offered, hull.published
        )
        return awards, pricing

    def _supporting_prices(
        self, status: Sequence[Ints], plans: Sequence[Floats]
    ) -> tuple[Pricing, list[_Loss]]:
        """Prices at which no accepted order loses. Failing that, marginal prices and the losses at them."""
        solver, day = self.solver, self.solver.day
        held = replace(solver.offered, groups=solver.groups(status))
        pricing = optimal_duals(held, solver.exact_hull_prices.published.duals)
        prices, injections, losses = pricing.published.prices, [], list[_Loss]()
        for number, (resource, own) in enumerate(zip(day.resources, plans, strict=True)):
            for member, plan in resource.must_not_lose(own):
                buses = resource.commodities[member]
                cell = (buses[:, None] * day.periods + np.arange(day.periods)).ravel()
                injections.append(Entries(cell, np.full(len(cell), len(losses)), -plan[MW:].ravel()))
                losses.append(
                    _Loss(float(plan[COST].sum() - (plan[MW:] * prices[buses]).sum()), number, member)
                )
        with suppress(EmptyFace):
            if pricing.face:
                pricing.face.add_cuts(stacked(*injections), -np.array([loss.amount for loss in losses]))
                if chosen := chosen_prices(pricing.face, pricing.mix, lambda: False):
                    return with_ties_broken(pricing, chosen), []
        losses = [loss for loss in losses if loss.amount > 0]
        return pricing if losses else with_ties_broken(replace(pricing, face=None)), losses


def _cut(schedule: Schedule, status: Sequence[Ints]) -> Cut:
    """A cut that rules out this acceptance: an accepted single order is rejected, or a family changes.

    Accepting more cannot help: prices that supported the larger acceptance would support this one too, as it
    has no less welfare. That fails where load is shed, so there only this very acceptance is ruled out.
    """
    weights = [
        (own == FREE) * ((taken == ON) | (own.shape[1] > 1) | schedule.total_slack_mw.any()) * 1.0
        for own, taken in zip(status, schedule.status, strict=True)
    ]
    return Cut(weights, schedule.status)
