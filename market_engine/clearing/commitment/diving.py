"""Diving: a heuristic that commits a large day by repeatedly solving the convex hull relaxation.

The relaxation leaves a few units fractional. Fix some of them, solve it again, and repeat until none is.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, distinct
from market_engine.clearing.commitment.gap import GapTracker
from market_engine.clearing.commitment.output_limits import with_implied_limits
from market_engine.clearing.commitment.relaxation import (
    Relaxation,
    Relaxed,
    is_fractional,
    with_penalty_prices,
    with_reserve_held,
)
from market_engine.clearing.commitment.schedule import CommitmentProblem
from market_engine.clearing.deadline import LAST_GRACE_S, OutOfTime
from market_engine.clearing.pricing.column_pool import ColumnPool
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.pricing.subgradient import within_limits
from market_engine.clearing.resources.plans import FREE, MW
from market_engine.market.settings import DEFAULT_SCHEDULE_GAP

_STEPS_BETWEEN_ROUNDINGS = 10
_MOST_ROUNDINGS = 30
# About a minute on the standard grid of 9,241 buses, which alone comes near it.
_MOST_WORK = 80_000_000
# Branch and price finds a schedule sooner than a long dive, but not where many flow limits bind.
_FEW_NODES, _MANY_FLOW_LIMITS = 8, 100
# The tree leaves more than this only where its master is too large for it, as with five-minute periods.
_WIDE_GAP = 0.01
# A unit that is on by less is switched off, but only so often in a period: its output passes to dearer ones.
_ON_FROM, _OFFS_PER_PERIOD = 0.3, 2
# Shares of the cost, set against the default gap of 5e-4.
_DIVE_TOLERANCE, _ACCEPTABLE_RISE, _TOLERANCE = 1e-4, 5e-4, 1e-6
_COARSEST = 5.0
# With more fractional decisions, a step moves the prices of the whole day.
_MANY_FRACTIONS = 500
# Units that are fractional in one period stand in for each other, unless flow limits keep them apart.
_FIXINGS_PER_PERIOD, _FIXINGS_PER_CONGESTED_PERIOD = 1, 3
# Flow limits make a unit's share drift from period to period. Fixing each apart takes far more steps.
_ALIKE_SHARES = 0.15


class Fixing(NamedTuple):
    """A unit fixed on or off in a `period`, and if feasible in the periods with a similar share, `alike`."""

    unit: int
    period: int
    alike: Flags
    on: bool


class Node(NamedTuple):
    relaxation: Relaxation
    relaxed: Relaxed

    @property
    def is_far(self) -> bool:
        """Whether a step from it takes the optimum far from its prices."""
        return sum(int(is_fractional(share).sum()) for share in self.relaxed.on_share) > _MANY_FRACTIONS


class Diver:
    """Solves the root, and dives from it. `best` is the cheapest integral solution so far."""

    def __init__(self, problem: CommitmentProblem, hull: Pricing, tracker: GapTracker) -> None:
        self.problem, self._tracker, self._deadline = problem, tracker, problem.day.deadline
        self.lagrangian = with_penalty_prices(problem.lagrangian, problem.prices, problem.price_scale)
        self.status = [resource.search_status() for resource in problem.resources]
        self.committed = next(
            (k for k, resource in enumerate(problem.resources) if resource.is_committed), None
        )
        implied: Ints = problem.rows[:0]
        if self.committed is not None:
            self.lagrangian, implied = with_implied_limits(problem, self.lagrangian, self.committed)
        self._coarseness = float(np.clip(np.sqrt(tracker.target / DEFAULT_SCHEDULE_GAP), 1.0, _COARSEST))
        """The factor by which a wide target gap loosens a dive's tolerances and lengthens its steps."""
        self._nodes = self._work = 0
        self._most_work = np.inf if problem.gap_is_stated else _MOST_WORK
        self.flow_limits = len(problem.flow_rows) - len(implied)
        """How many flow limits bind, but for those that the units' own limits now imply."""
        self._is_congested = self.flow_limits > _MANY_FLOW_LIMITS
        self.priced_rows: Ints = np.setdiff1d(problem.rows, implied, assume_unique=True)
        """The rows that have had a dual in any solution."""
        self.best: Relaxed | None = None
        self._paused_at: Node | None = None
        self.root = self._root(hull, implied)
        self._unseen = [ColumnPool(plans) for plans in self.root.master.centre.plans]
        self._seen: set[int] = set()
        at_prices = (
            self.lagrangian.evaluate(hull.published.duals) if len(implied) else self.root.master.centre
        ).dual_value
        self.size = self.lagrangian.size_of(self.root.master.centre)
        self.relaxed = self._solved_root(self._coarseness * _DIVE_TOLERANCE)
        if self.relaxed.penalty:
            self.size = max(abs(self.relaxed.value - self.relaxed.penalty), 1 / problem.day.case.period_h)
            self.relaxed = self._solved_root(_TOLERANCE)
        self.bound = max(self.relaxed.bound, at_prices) - self.root.lagrangian.unproved(
            self.root.master.centre
        )

    def search(self) -> None:
        """Dive a short way. On a congested grid, go on to the end."""
        with suppress(OutOfTime):
            self._dive(Node(self.root, self.relaxed), np.inf if self._is_congested else _FEW_NODES)

    def search_again(self, bound: float) -> None:
        """Finish the dive after all, if a tree with this bound has left a wide gap."""
        if self.cutoff - bound > _WIDE_GAP * self.size and not (self._is_congested or self.is_done(bound)):
            with suppress(OutOfTime):
                self._dive(self._paused_at, np.inf)

    def try_commitment(self, on: Ints, rows: Ints) -> None:
        """Dispatch a commitment, by unit and period, with these rows monitored. Keep it if it is the best."""
        assert self.committed is not None
        status = list(self.status)
        status[self.committed] = np.where(status[self.committed] == FREE, on[:, None], status[self.committed])
        duals = (self.best or self.relaxed).duals
        relaxation = self.root.narrowed(self.root.allowed(status, self.relaxed), duals)
        relaxation.master.monitor(rows)
        if node := self._solved(relaxation, self.cutoff):
            self._round(node)

    def new_plans(self) -> list[ColumnPool]:
        """By group, the plans that mixes have used since the last call."""
        new, self._unseen = self._unseen, [ColumnPool(pool.plans) for pool in self._unseen]
        return new

    @property
    def cutoff(self) -> float:
        return np.inf if self.best is None else self.best.value

    @property
    def allowance(self) -> float:
        """The target gap, as a cost."""
        return max(self._tracker.target - 2 * _TOLERANCE, _TOLERANCE) * self.size

    @property
    def is_out_of_time(self) -> bool:
        """The search goes on past the time limit while it has no schedule with as little slack as the mix."""
        is_fit = self.best is not None and self.best.penalty <= self.relaxed.penalty + _TOLERANCE * self.size
        return self._deadline.passed(0.0 if is_fit else LAST_GRACE_S)

    def is_done(self, bound: float) -> bool:
        """Report the gap to a bound, and say whether it meets the target or time is up."""
        if self.best is not None:
            self._tracker.show((self.cutoff - bound) / self.size)
        return self.cutoff - bound <= self.allowance or self.is_out_of_time

    @property
    def _size_mw(self) -> Floats:
        return np.zeros((0, 0)) if self.committed is None else self.problem.resources[self.committed].size_mw

    def _root(self, hull: Pricing, implied: Ints) -> Relaxation:
        """The relaxation with nothing fixed, at the convex hull prices, but without the `implied` rows."""
        problem, duals = self.problem, hull.published.duals
        if len(implied):
            duals = within_limits(
                self.lagrangian, np.where(np.isin(np.arange(len(duals)), implied), 0.0, duals)
            )
        holding = with_reserve_held(self.lagrangian, problem.price_scale)
        root = Relaxation(holding, self.status, duals, problem.price_scale)
        # A small root without flow limits is quick to solve, and the plans that it tries serve the dives.
        if len(problem.flow_rows) or root.master.is_large or holding.has_many_periods:
            root.start_from(hull)
        root.master.rows = np.setdiff1d(distinct(root.master.rows, problem.rows), implied, assume_unique=True)
        return root

    def _solved_root(self, tolerance: float) -> Relaxed:
        is_far = any(group.resource.surcharged for group in self.root.groups)
        relaxed = self.root.solve(tolerance * self.size, np.inf, is_far=is_far)
        assert relaxed is not None
        self._remember(relaxed)
        return relaxed

    def _dive(self, node: Node | None, most_nodes: float) -> None:
        """Fix units until none is fractional, and try rounding up every few steps."""
        offs, most, step = np.zeros(self._size_mw.shape[1], dtype=int), len(self._size_mw), 0
        while node is not None:
            may_go_on = self._nodes < most_nodes and self._work < self._most_work
            fixings = self._fixings(node.relaxed, offs) if may_go_on else []
            if not fixings or step % _STEPS_BETWEEN_ROUNDINGS == 0:
                self._round(node)
            if self.is_done(self.bound):
                return
            if not fixings:
                self._paused_at = None if may_go_on else node
                break
            node, fixings = self._strong_step(node, fixings[: 2 * most])
            most, step = len(fixings), step + 1
            for fixing in fixings:
                offs[fixing.period] += not fixing.on

    def _solved(self, relaxation: Relaxation, cutoff: float, is_far: bool = False) -> Node | None:
        relaxed = relaxation.solve(
            self._coarseness * _DIVE_TOLERANCE * self.size, cutoff, self._coarseness, is_far
        )
        self._nodes, self._work = self._nodes + 1, self._work + relaxation.master.work
        if relaxed is None:
            return None
        self._remember(relaxed)
        return Node(relaxation, relaxed)

    def _remember(self, relaxed: Relaxed) -> None:
        self.priced_rows = distinct(self.priced_rows, np.flatnonzero(relaxed.duals))
        groups = zip(self._unseen, relaxed.mix.plans, self.root.master.centre.plans, strict=True)
        for number, (pool, (member, _, plans), base) in enumerate(groups):
            new = []
            for k in np.flatnonzero((plans != base[member]).any(axis=(1, 2))).tolist():
                if (key := hash((number, int(member[k]), *plans[k, MW:].ravel().tolist()))) not in self._seen:
                    self._seen.add(key)
                    new.append(k)
            pool.extend(plans[new], member[new])

    def _fixings(self, relaxed: Relaxed, offs: Ints) -> list[Fixing]:
        """The fixings for the next step, large and fractional units first. Empty if all are integral."""
        if self.committed is None:
            return []
        share = relaxed.on_share[self.committed][:, 0]
        fractional = is_fractional(share)
        on = (share >= _ON_FROM) | (offs >= _OFFS_PER_PERIOD)
        urgency = np.nan_to_num(np.minimum(share, 1 - share) * (self._size_mw + 1e-9) * fractional)
        most = _FIXINGS_PER_CONGESTED_PERIOD if self._is_congested else _FIXINGS_PER_PERIOD
        fixings, touched = [], np.zeros(len(offs), dtype=int)
        for unit in np.argsort(-urgency.sum(axis=1), kind="stable")[: fractional.any(axis=1).sum()]:
            t = urgency[unit].argmax()
            if touched[t] < most:
                alike = (np.abs(share[unit] - share[unit, t]) < _ALIKE_SHARES) & (on[unit] == on[unit, t])
                touched += (alike := alike & fractional[unit])
                fixings.append(Fixing(unit, t, alike, on[unit, t]))
        return fixings

    def _strong_step(self, node: Node, fixings: list[Fixing]) -> tuple[Node | None, list[Fixing]]:
        """Apply the fixings, halving them while the cost rises too much. A single one is tried both ways."""
        value = node.relaxed.value
        rise = max(self._coarseness * _ACCEPTABLE_RISE * self.size, (value - self.bound) / 4)
        fair, is_far = min(value + rise, self.cutoff), node.is_far
        while len(fixings) > 1:
            if child := self._solved(self._child(node, fixings), fair, is_far):
                return child, fixings
            fixings = fixings[: len(fixings) // 2]
        child = self._solved(self._child(node, fixings), self.cutoff, is_far)
        if child and child.relaxed.value <= fair:
            return child, fixings
        opposite = [fixings[0]._replace(on=not fixings[0].on)]
        other = self._solved(
            self._child(node, opposite), child.relaxed.value if child else self.cutoff, is_far
        )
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
            found = relaxation.solve(_TOLERANCE * self.size, self.cutoff, self._coarseness, node.is_far)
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
        if found is not None and found.is_integral and found.value < self.cutoff:
            self.best = found
            self._remember(found)
            self.problem.monitor(np.flatnonzero(found.duals))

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
