"""Diving: commitments for a large day, from the price loop itself.

The relaxation leaves a few units fractional. Fix some of them, solve it again, and repeat until none is.
Then dive again in stretches of the day round the best commitment, while that brings a gain.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.commitment.gap import GapTracker
from market_engine.clearing.commitment.relaxation import (
    Relaxation,
    Relaxed,
    is_fractional,
    with_penalty_prices,
)
from market_engine.clearing.commitment.schedule import CommitmentProblem
from market_engine.clearing.resources.plans import FREE
from market_engine.market.errors import ClearingError

FIRST_SCHEDULE_GRACE_S = 10.0
"""How long past the time limit a first schedule may take. Rounding needs well under that."""

_STEPS_BETWEEN_ROUNDINGS = 10
_FRUITLESS_DIVES = 16
_DIVES_TO_SHED_RESORTS = 8
_MOST_ROUNDINGS = 30
_A_GAIN = 5e-5
_DIVE_TOLERANCE = 3e-5
_TOLERANCE = 1e-6


class DivingParameters(NamedTuple):
    """How a dive chooses.

    A unit that is on by less than `on_from` is switched off, but only `offs_per_period` times in a period:
    the gap that it leaves passes to ever dearer units. Each step fixes `pace` of the fractional units,
    those first that are nearest to whole and, weighed by `favour`, largest.
    """

    on_from: float
    offs_per_period: int
    pace: float
    favour: Floats


class _Enough(Exception):
    """The gap is met, or time is up."""


class Diver:
    """`best` is the cheapest whole relaxation so far.

    Every random choice is seeded, and work is counted in dives.
    """

    def __init__(self, problem: CommitmentProblem, duals: Floats, tracker: GapTracker) -> None:
        self._problem, self._tracker, self._deadline = problem, tracker, problem.day.deadline
        self.lagrangian = with_penalty_prices(problem.lagrangian, problem.prices, problem.price_scale)
        self.status = [resource.search_status() for resource in problem.resources]
        self.committed = next(
            (k for k, resource in enumerate(problem.resources) if resource.is_committed), None
        )
        self._random = np.random.default_rng(0)
        self._dives = 0
        self.best: Relaxed | None = None
        self.root = self._relaxation(self.status, duals)
        at_prices = self.root.master.centre.dual_value
        self.size = self.lagrangian.size_of(self.root.master.centre)
        self.relaxed = self._solved_root()
        if self.relaxed.penalty:
            self.size = max(abs(self.relaxed.value - self.relaxed.penalty), 1 / problem.day.case.period_h)
            self.relaxed = self._solved_root()
        self.bound = max(self.relaxed.bound, at_prices) - self.root.lagrangian.unproved(
            self.root.master.centre
        )

    def search(self, most_fruitless: int = _FRUITLESS_DIVES) -> Relaxed:
        with suppress(_Enough):
            self._dive(self.status, DivingParameters(0.3, 2, 1.0, np.ones(len(self._size_mw))), rounding=True)
            self.go_on(most_fruitless)
        if self.best is None:
            raise ClearingError("no schedule was found within the time limit, so nothing is published")
        return self.best

    def go_on(self, most_fruitless: int) -> None:
        fruitless = 0 if self.committed is not None else most_fruitless
        while fruitless < most_fruitless:
            before = self._cutoff
            self._dive(self._neighbourhood(), self._random_parameters(), rounding=False)
            fruitless = 0 if self._cutoff < before - _A_GAIN * self.size else fruitless + 1

    @property
    def _cutoff(self) -> float:
        return np.inf if self.best is None else self.best.value

    @property
    def _size_mw(self) -> Floats:
        return np.zeros((0, 0)) if self.committed is None else self._problem.resources[self.committed].size_mw

    def _relaxation(self, status: Sequence[Ints], duals: Floats) -> Relaxation:
        relaxation = Relaxation(self.lagrangian, status, duals, self._problem.price_scale)
        relaxation.master.monitor(self._problem.rows)
        return relaxation

    def _solved_root(self) -> Relaxed:
        relaxed = self.root.solve(_TOLERANCE * self.size, np.inf)
        assert relaxed is not None
        return relaxed

    def _dive(self, status: Sequence[Ints], parameters: DivingParameters, rounding: bool) -> None:
        """With `rounding`, also round the mix up every few steps: that may already be good enough."""
        relaxation = self._relaxation(status, self.relaxed.duals)
        for step, (relaxed, is_last) in enumerate(self._steps(relaxation, parameters)):
            if is_last or (rounding and step % _STEPS_BETWEEN_ROUNDINGS == 0):
                self._round(relaxation.status, relaxed)
            self._stop_if_enough()
        self._dives += 1

    def _steps(self, relaxation: Relaxation, parameters: DivingParameters) -> Iterator[tuple[Relaxed, bool]]:
        """Each step's mix, and whether its units are whole. It ends early once it cannot beat the best."""
        number, size_mw = self.committed, self._size_mw
        offs, stuck = np.zeros(size_mw.shape[1], dtype=int), np.zeros(0, dtype=int)
        while (relaxed := relaxation.solve(_DIVE_TOLERANCE * self.size, self._cutoff)) is not None:
            if number is None or not is_fractional(relaxed.on_share[number]).any():
                yield relaxed, True
                return
            yield relaxed, False
            share = relaxed.on_share[number][:, 0]
            fractional, on = (
                is_fractional(share),
                (share >= parameters.on_from) | (offs >= parameters.offs_per_period),
            )
            urgency = (
                np.where(on, share, 1 - share) * (size_mw + 1e-9) * parameters.favour[:, None] * fractional
            )
            count = max(1, int(fractional.any(axis=1).sum() * parameters.pace))
            wished, touched = [own.copy() for own in relaxation.status], np.zeros(len(offs), dtype=bool)
            for unit in np.argsort(-urgency.max(axis=1), kind="stable")[:count]:
                t = urgency[unit].argmax()
                # Units that are fractional in the same period stand in for each other, so only one is fixed
                # at a time.
                if touched[t]:
                    continue
                alike = (
                    fractional[unit]
                    & (np.abs(share[unit] - share[unit, t]) < 1e-6)
                    & (on[unit] == on[unit, t])
                )
                touched |= alike
                # One period can always be fixed, since some plan in the mix does so.
                wished[number][unit, 0, t if unit in stuck else alike] = on[unit, t]
                offs[t] += not on[unit, t]
            stuck = relaxation.narrow(wished, relaxed)[number]

    def _round(self, status: Sequence[Ints], relaxed: Relaxed) -> None:
        """Fix the units as near to the mix as their limits allow, and then whatever else is fractional."""
        status = list(status)
        if (number := self.committed) is not None:
            status[number] = self._rounded_units(number, status[number], relaxed)
        relaxation = self._relaxation(status, relaxed.duals)
        for attempt in range(_MOST_ROUNDINGS + 1):
            found = relaxation.solve(_TOLERANCE * self.size, self._cutoff)
            if found is None or found.is_whole:
                break
            wished = []
            for group, share, weighted in zip(
                relaxation.groups, found.on_share, found.mix.plans, strict=True
            ):
                rounded = group.resource.rounded(group.members, share, weighted.mean(weighted.plans))
                fixed = is_fractional(share).any(axis=1, keepdims=True)
                # The last attempt fixes everything, so it must come out whole.
                if attempt == _MOST_ROUNDINGS - 1 or self._deadline.passed():
                    rounded, fixed = (
                        np.maximum(group.resource.decisions(weighted.heaviest, group.members), 0),
                        np.ones_like(fixed),
                    )
                wished.append(np.where(fixed & (group.status == FREE), rounded, group.status).astype(np.int8))
            relaxation.narrow(wished, found, or_heaviest=True)
        if found is not None and found.is_whole and found.value < self._cutoff:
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
    def _leans_on_resorts(self) -> bool:
        return self.best is not None and self.best.penalty > self.relaxed.penalty + _TOLERANCE * self.size

    def _stop_if_enough(self) -> None:
        if self._deadline.passed(FIRST_SCHEDULE_GRACE_S):
            raise _Enough
        if self.best is None:
            return
        gap = (self.best.value - self.bound) / self.size
        self._tracker.show(gap)
        # Time is no reason to stop at an early commitment that has more last resorts than the mix.
        fit = not self._leans_on_resorts or self._dives > _DIVES_TO_SHED_RESORTS
        if gap <= max(self._tracker.target - 2 * _TOLERANCE, _TOLERANCE) or (fit and self._deadline.passed()):
            raise _Enough

    def _random_parameters(self) -> DivingParameters:
        random = self._random
        favour = random.uniform(0.3, 1.0, len(self._size_mw))
        offs_per_period = int(random.integers(0, 2) if self._leans_on_resorts else random.integers(2, 8))
        return DivingParameters(random.uniform(0.2, 0.7), offs_per_period, 0.5, favour)

    def _neighbourhood(self) -> list[Ints]:
        """Free a stretch of the day, most likely where the best commitment is furthest from the mix."""
        assert self.best is not None and self.committed is not None
        random, number, periods = self._random, self.committed, self._problem.day.periods
        on = self.best.status[number]
        apart = (np.abs(on - self.relaxed.on_share[number])[:, 0] * self._size_mw).sum(axis=0) + 1e-9
        if self._leans_on_resorts:
            apart = np.abs(self.best.prices - self.relaxed.prices).max(axis=0) ** 2 + 1e-9
        centre = random.choice(periods, p=apart / apart.sum())
        reach = max(2, int(periods * random.uniform(0.08, 0.35)))
        status = list(self.status)
        status[number] = np.where(np.abs(np.arange(periods) - centre) <= reach, status[number], on)
        return status
