"""Diving: a heuristic that commits a large day by repeatedly solving the convex hull relaxation.

The relaxation leaves a few units fractional. Fix some of them, solve it again, and repeat until none is. Then
dive again in neighbourhoods of the best commitment, while that brings a gain.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints
from market_engine.clearing.commitment.gap import GapTracker
from market_engine.clearing.commitment.relaxation import (
    Relaxation,
    Relaxed,
    is_fractional,
    with_penalty_prices,
    with_reserve_held,
)
from market_engine.clearing.commitment.schedule import CommitmentProblem
from market_engine.clearing.deadline import LAST_GRACE_S, OutOfTime
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.resources.plans import FREE
from market_engine.market.errors import ClearingError
from market_engine.market.settings import DEFAULT_SCHEDULE_GAP

SEED = 0
_STEPS_BETWEEN_ROUNDINGS = 10
_DIVES_TO_REMOVE_SLACK = 8
_MOST_ROUNDINGS = 30
# With these two, dives after the first take a few seconds on 73 units.
_FRUITLESS_DIVES = 16
_WORK_FOR_MORE_DIVES = 8_000_000
# Of the standard grids only that of 9,241 buses needs more. Rounding then finishes the dive.
_WORK_FOR_ALL_DIVES = 80_000_000
# Shares of the cost, set against the default gap of 5e-4.
_LEAST_GAIN, _DIVE_TOLERANCE, _ACCEPTABLE_RISE, _TOLERANCE = 5e-5, 1e-4, 5e-4, 1e-6
_COARSEST = 5.0
# Flow limits make a unit's share drift from period to period. Fixing each apart takes far more steps.
_ALIKE_SHARES = 0.15


class DivingParameters(NamedTuple):
    """The rules by which a dive fixes units.

    A unit that is on by less than `on_from` is switched off, but at most `offs_per_period` times in a period,
    since its output passes to ever dearer units. Each step fixes up to `share_per_step` of the fractional
    units: large, nearly integral ones first, weighted by `priority`. With `strong_branching` the most
    fractional go first, and a costly fixing is tried both ways.
    """

    on_from: float
    offs_per_period: int
    share_per_step: float
    priority: Floats
    strong_branching: bool = False


class Fixing(NamedTuple):
    """A unit fixed on or off in a `period`, and if feasible in the periods with a similar share, `alike`."""

    unit: int
    period: int
    alike: Flags
    on: bool


class Node(NamedTuple):
    relaxation: Relaxation
    relaxed: Relaxed


class _StopDiving(Exception):
    """The target gap is met, or time is up."""


class Diver:
    """Runs the dives. `best` is the cheapest integral solution so far. Random choices are seeded."""

    def __init__(self, problem: CommitmentProblem, hull: Pricing, tracker: GapTracker) -> None:
        self._problem, self._tracker, self._deadline = problem, tracker, problem.day.deadline
        self.lagrangian = with_penalty_prices(problem.lagrangian, problem.prices, problem.price_scale)
        self.status = [resource.search_status() for resource in problem.resources]
        self.committed = next(
            (k for k, resource in enumerate(problem.resources) if resource.is_committed), None
        )
        self._coarseness = float(np.clip(np.sqrt(tracker.target / DEFAULT_SCHEDULE_GAP), 1.0, _COARSEST))
        """The factor by which a wide target gap loosens a dive's tolerances and lengthens its steps."""
        self._random = np.random.default_rng(SEED)
        self._dives = self.work = 0
        self._most_work: float = np.inf
        self._on_shares, self._nodes = np.zeros(self._size_mw.shape), 0
        self.best: Relaxed | None = None
        holding = with_reserve_held(self.lagrangian, problem.price_scale)
        self.root = Relaxation(holding, self.status, hull.published.duals, problem.price_scale)
        # Without flow limits the root is quick to solve, and the plans that it tries serve the dives.
        if len(problem.flow_rows):
            self.root.start_from(hull)
        self.root.master.monitor(problem.rows)
        at_prices = self.root.master.centre.dual_value
        self.size = self.lagrangian.size_of(self.root.master.centre)
        self.relaxed = self._solved_root()
        if self.relaxed.penalty:
            self.size = max(abs(self.relaxed.value - self.relaxed.penalty), 1 / problem.day.case.period_h)
            self.relaxed = self._solved_root()
        self.bound = max(self.relaxed.bound, at_prices) - self.root.lagrangian.unproved(
            self.root.master.centre
        )

    def search(self, is_large: bool, gap_is_stated: bool) -> Relaxed:
        self._most_work = np.inf if gap_is_stated else _WORK_FOR_ALL_DIVES
        with suppress(_StopDiving, OutOfTime):
            first = DivingParameters(0.3, 2, 1.0, np.ones(len(self._size_mw)), strong_branching=True)
            self._dive(self.status, first, rounding=True)
            if is_large and self.committed is not None:
                more_work = np.inf if gap_is_stated else _WORK_FOR_MORE_DIVES
                self._dive_again(min(self.work + more_work, self._most_work))
        if self.best is None:
            raise ClearingError("no schedule was found within the time limit, so nothing is published")
        return self.best

    @property
    def mean_on_share(self) -> Floats:
        """The mean commitment over all dives, by unit and period.

        Identical units are sorted, highest first.
        """
        return self._on_shares / max(self._nodes, 1)

    def _dive_again(self, most_work: float) -> None:
        fruitless = 0
        while fruitless < _FRUITLESS_DIVES and (self.work < most_work or self._should_remove_slack):
            before = self._cutoff
            by_unit = self._dives % 2 and not self._has_extra_slack
            status = self._unit_neighbourhood() if by_unit else self._period_neighbourhood()
            self._dive(status, self._random_parameters(), rounding=False)
            fruitless = 0 if self._cutoff < before - _LEAST_GAIN * self.size else fruitless + 1

    @property
    def _cutoff(self) -> float:
        return np.inf if self.best is None else self.best.value

    @property
    def _size_mw(self) -> Floats:
        return np.zeros((0, 0)) if self.committed is None else self._problem.resources[self.committed].size_mw

    def _solved_root(self) -> Relaxed:
        relaxed = self.root.solve(_TOLERANCE * self.size, np.inf)
        assert relaxed is not None
        return relaxed

    def _dive(self, status: Sequence[Ints], parameters: DivingParameters, rounding: bool) -> None:
        """Fix units until none is fractional. With `rounding`, also try rounding up every few steps."""
        relaxation = self.root.narrowed(status, self.relaxed.duals)
        node, step = self._solved(relaxation, self._cutoff), 0
        offs, most = np.zeros(self._size_mw.shape[1], dtype=int), len(self._size_mw)
        while node is not None:
            fixings = self._fixings(node.relaxed, parameters, offs) if self.work < self._most_work else []
            if not fixings or (rounding and step % _STEPS_BETWEEN_ROUNDINGS == 0):
                self._round(node)
            self._stop_if_enough()
            if not fixings:
                break
            if parameters.strong_branching:
                node, fixings = self._strong_step(node, fixings[: 2 * most])
                most = len(fixings)
            else:
                node = self._solved(self._child(node, fixings), self._cutoff)
            step += 1
            for fixing in fixings:
                offs[fixing.period] += not fixing.on
        self._dives += 1
        self._stop_if_enough()

    def _solved(self, relaxation: Relaxation, cutoff: float) -> Node | None:
        relaxed = relaxation.solve(self._coarseness * _DIVE_TOLERANCE * self.size, cutoff, self._coarseness)
        self.work += relaxation.master.work
        if relaxed is None:
            return None
        if self.committed is not None:
            share = np.nan_to_num(relaxed.on_share[self.committed][:, 0])
            first = self._problem.resources[self.committed].identical()
            in_order = np.take_along_axis(share, np.argsort(2 * first[:, None] - share, axis=0), axis=0)
            self._on_shares[np.argsort(first, kind="stable")] += in_order
            self._nodes += 1
        return Node(relaxation, relaxed)

    def _fixings(self, relaxed: Relaxed, parameters: DivingParameters, offs: Ints) -> list[Fixing]:
        """The fixings for the next step, most urgent first. Empty if every unit is integral."""
        if self.committed is None:
            return []
        share = relaxed.on_share[self.committed][:, 0]
        fractional = is_fractional(share)
        on = (share >= parameters.on_from) | (offs >= parameters.offs_per_period)
        weight = (self._size_mw + 1e-9) * parameters.priority[:, None] * fractional
        apart = (
            np.minimum(share, 1 - share) if parameters.strong_branching else np.where(on, share, 1 - share)
        )
        urgency = np.nan_to_num(apart * weight)
        order = -urgency.sum(axis=1) if parameters.strong_branching else -urgency.max(axis=1)
        count = int(np.ceil(fractional.any(axis=1).sum() * parameters.share_per_step))
        fixings, touched = [], np.zeros(len(offs), dtype=bool)
        for unit in np.argsort(order, kind="stable")[:count]:
            t = urgency[unit].argmax()
            # Units that are fractional in the same period stand in for each other, so one is fixed at a time.
            if not touched[t]:
                alike = (np.abs(share[unit] - share[unit, t]) < _ALIKE_SHARES) & (on[unit] == on[unit, t])
                touched |= (alike := alike & fractional[unit])
                fixings.append(Fixing(unit, t, alike, on[unit, t]))
        return fixings

    def _strong_step(self, node: Node, fixings: list[Fixing]) -> tuple[Node | None, list[Fixing]]:
        """Apply the fixings, halving them while the cost rises too much. A single one is tried both ways."""
        value = node.relaxed.value
        rise = max(self._coarseness * _ACCEPTABLE_RISE * self.size, (value - self.bound) / 4)
        fair = min(value + rise, self._cutoff)
        while len(fixings) > 1:
            if child := self._solved(self._child(node, fixings), fair):
                return child, fixings
            fixings = fixings[: len(fixings) // 2]
        child = self._solved(self._child(node, fixings), self._cutoff)
        if child and child.relaxed.value <= fair:
            return child, fixings
        opposite = [fixings[0]._replace(on=not fixings[0].on)]
        other = self._solved(self._child(node, opposite), child.relaxed.value if child else self._cutoff)
        return (other, opposite) if other else (child, fixings)

    def _child(self, node: Node, fixings: list[Fixing]) -> Relaxation:
        assert self.committed is not None
        relaxation, relaxed = node
        wished = [own.copy() for own in relaxation.status]
        for fixing in fixings:
            wished[self.committed][fixing.unit, 0, fixing.alike] = fixing.on
        status = relaxation.allowed(wished, relaxed)
        # One period can always be fixed, since some plan in the mix does so.
        for fixing in fixings:
            status[self.committed][fixing.unit, 0, fixing.period] = fixing.on
        return relaxation.narrowed(status, relaxed.duals)

    def _round(self, node: Node) -> None:
        """Round the units' commitments, then any other fractional decision, and keep the result if best."""
        status = node.relaxation.status
        if (number := self.committed) is not None:
            status[number] = self._rounded_units(number, status[number], node.relaxed)
        relaxation = node.relaxation.narrowed(status, node.relaxed.duals)
        for attempt in range(_MOST_ROUNDINGS + 1):
            found = relaxation.solve(_TOLERANCE * self.size, self._cutoff, self._coarseness)
            if found is None or found.is_integral:
                break
            wished = []
            for group, share, weighted in zip(
                relaxation.groups, found.on_share, found.mix.plans, strict=True
            ):
                rounded = group.resource.rounded(group.members, share, weighted.mean(weighted.plans))
                fixed = is_fractional(share).any(axis=1, keepdims=True)
                # The last attempt fixes everything, so it must come out integral.
                if attempt == _MOST_ROUNDINGS - 1 or self._deadline.passed():
                    rounded = np.maximum(group.resource.decisions(weighted.heaviest, group.members), 0)
                    fixed = np.ones_like(fixed)
                wished.append(np.where(fixed & (group.status == FREE), rounded, group.status).astype(np.int8))
            relaxation = relaxation.narrowed(relaxation.allowed(wished, found, or_heaviest=True), found.duals)
        if found is not None and found.is_integral and found.value < self._cutoff:
            self.best = found
            self._problem.monitor(np.flatnonzero(found.duals))

    def _rounded_units(self, number: int, status: Ints, relaxed: Relaxed) -> Ints:
        group, share, weighted = self.root.groups[number], relaxed.on_share[number], relaxed.mix.plans[number]
        whole, fractional = relaxed.status[number], np.flatnonzero(is_fractional(share).any(axis=(1, 2)))
        wished = group.resource.rounded(fractional, share[fractional], weighted.heaviest[fractional])
        plans = group.respond(
            relaxed.prices, fractional, np.where(wished == FREE, status[fractional], wished)
        )
        plans = np.where(np.isinf(plans[:, :1, :1]), weighted.heaviest[fractional], plans)
        whole[fractional] = group.resource.decisions(plans, fractional)
        return whole

    @property
    def _has_extra_slack(self) -> bool:
        return self.best is not None and self.best.penalty > self.relaxed.penalty + _TOLERANCE * self.size

    @property
    def _should_remove_slack(self) -> bool:
        return self._has_extra_slack and self._dives <= _DIVES_TO_REMOVE_SLACK

    def _stop_if_enough(self) -> None:
        if self._deadline.passed(LAST_GRACE_S):
            raise _StopDiving
        if self.best is None:
            return
        gap = (self.best.value - self.bound) / self.size
        self._tracker.show(gap)
        # Go on past the time limit while an early commitment has more slack than the mix.
        fit = not self._should_remove_slack
        if gap <= max(self._tracker.target - 2 * _TOLERANCE, _TOLERANCE) or (fit and self._deadline.passed()):
            raise _StopDiving

    def _random_parameters(self) -> DivingParameters:
        random = self._random
        priority = random.uniform(0.3, 1.0, len(self._size_mw))
        offs_per_period = int(random.integers(0, 2) if self._has_extra_slack else random.integers(2, 8))
        return DivingParameters(random.uniform(0.2, 0.7), offs_per_period, 0.5, priority)

    def _unit_neighbourhood(self) -> list[Ints]:
        """A neighbourhood that frees the units near the mix, and a few distant ones at similar prices."""
        assert self.best is not None and self.committed is not None
        random, number = self._random, self.committed
        on = self.best.status[number]
        apart = (np.abs(on - self.relaxed.on_share[number])[:, 0] * self._size_mw).sum(axis=1) + 1e-9
        unit = random.choice(len(apart), p=apart / apart.sum())
        prices = np.hstack([self.best.prices, self.relaxed.prices])[
            self.root.groups[number].commodities[:, 0]
        ]
        far = np.flatnonzero(apart > apart[unit] / 10)
        distance = np.abs(prices[far] - prices[unit]).sum(axis=1) + 1e-9 * (far != unit)
        held = far[np.argsort(distance * random.uniform(0.3, 1.0, len(far)))[random.integers(3, 10) :]]
        status = [own.copy() for own in self.status]
        status[number][held] = on[held]
        return status

    def _period_neighbourhood(self) -> list[Ints]:
        """A neighbourhood that frees a window of periods, likeliest where `best` is far from the mix."""
        assert self.best is not None and self.committed is not None
        random, number, periods = self._random, self.committed, self._problem.day.periods
        on = self.best.status[number]
        apart = (np.abs(on - self.relaxed.on_share[number])[:, 0] * self._size_mw).sum(axis=0) + 1e-9
        if self._has_extra_slack:
            apart = np.abs(self.best.prices - self.relaxed.prices).max(axis=0) ** 2 + 1e-9
        centre = random.choice(periods, p=apart / apart.sum())
        reach = max(2, int(periods * random.uniform(0.08, 0.35)))
        status = list(self.status)
        status[number] = np.where(np.abs(np.arange(periods) - centre) <= reach, status[number], on)
        return status
