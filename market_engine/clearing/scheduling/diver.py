"""The heuristic for a large day: dive, then dive again round the best commitment while that brings a gain."""

import time
from contextlib import suppress

import numpy as np

from market_engine.clearing.model.arrays import Floats, Ints
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.pricing.posting import Responders
from market_engine.clearing.responders.fleet import Fleet
from market_engine.clearing.responders.layout import MAX_MW
from market_engine.clearing.scheduling.dive import Manner, dive
from market_engine.clearing.scheduling.gauge import Gauge
from market_engine.clearing.scheduling.relaxation import Relaxation, Relaxed, is_torn, with_deterrents

_STEPS_BETWEEN_ROUNDINGS = 10
_FRUITLESS_DIVES = 16
_DIVES_TO_SHED_RESORTS = 8
_A_GAIN = 5e-5
_DIVE_TOLERANCE = 3e-5
_TOLERANCE = 1e-6


class _Enough(Exception):
    """The gap is met, or time is up."""


class Diver:
    """`best` is the cheapest whole commitment so far.

    Every random choice is seeded, and work is counted in dives.
    """

    def __init__(self, responders: Responders, fleet: Fleet, guide: Pricing, gauge: Gauge) -> None:
        self.responders = with_deterrents(responders, fleet, guide.posting.prices, guide.price_scale)
        self._fleet, self._price_scale = fleet, guide.price_scale
        self._gauge = gauge
        self._random = np.random.default_rng(0)
        self._dives = 0
        self.best: Relaxed | None = None
        self.size = responders.size_of(guide.posting)
        self.root = self._relaxation(fleet.status, guide.posting.duals)
        self.relaxed = self._solved_root()
        self.watched = self.root.watched.copy()
        if self.relaxed.penalty:
            self.size = max(abs(self.relaxed.value - self.relaxed.penalty), 1 / responders.day.case.period_h)
            self.relaxed = self._solved_root()
        self.bound = max(self.relaxed.bound, self.responders.post(guide.posting.duals).dual_value)

    def search(self) -> Relaxed:
        with suppress(_Enough):
            self._dive(
                self._fleet.status, Manner(0.3, 2, 1.0, np.ones(len(self._fleet.count))), rounding=True
            )
            fruitless = 0
            while fruitless < _FRUITLESS_DIVES:
                before = self._cutoff
                self._dive(self._neighbourhood(), self._random_manner(), rounding=False)
                fruitless = 0 if self._cutoff < before - _A_GAIN * self.size else fruitless + 1
        assert self.best is not None
        return self.best

    @property
    def _cutoff(self) -> float:
        return np.inf if self.best is None else self.best.value

    def _relaxation(self, status: Ints, duals: Floats) -> Relaxation:
        return Relaxation(self.responders, self._fleet, status, duals, self._price_scale)

    def _solved_root(self) -> Relaxed:
        relaxed = self.root.solve(_TOLERANCE * self.size, np.inf, self._gauge.wait)
        assert relaxed is not None
        return relaxed

    def _dive(self, status: Ints, manner: Manner, rounding: bool) -> None:
        """With `rounding`, also round the mix up every few steps: that may already be good enough."""
        relaxation = self._relaxation(status, self.relaxed.duals)
        tolerance = _DIVE_TOLERANCE * self.size
        for step, relaxed in enumerate(
            dive(relaxation, manner, lambda r: r.solve(tolerance, self._cutoff, self._wait))
        ):
            if not is_torn(relaxed.on_share).any() or (rounding and step % _STEPS_BETWEEN_ROUNDINGS == 0):
                whole = self._relaxation(relaxation.rounded_up(relaxed.on_share), relaxed.duals)
                found = whole.solve(_TOLERANCE * self.size, self._cutoff, self._wait)
                if found is not None and found.value < self._cutoff:
                    self.best = found
                    self._wait()
        self._dives += 1
        self.watched |= relaxation.watched

    @property
    def _leans_on_resorts(self) -> bool:
        return self.best is not None and self.best.penalty > self.relaxed.penalty + _TOLERANCE * self.size

    def _wait(self) -> None:
        if self.best is None:
            self._gauge.wait()
            return
        gap = (self.best.value - self.bound) / self.size
        self._gauge.show(gap)
        # Time is no reason to stop at an early commitment that has more last resorts than the mix.
        fit = not self._leans_on_resorts or self._dives > _DIVES_TO_SHED_RESORTS
        if gap <= self._gauge.target - 2 * _TOLERANCE or (fit and time.monotonic() > self._gauge.deadline):
            raise _Enough

    def _random_manner(self) -> Manner:
        random = self._random
        favour = random.uniform(0.3, 1.0, len(self._fleet.count))
        offs_per_period = int(random.integers(0, 2) if self._leans_on_resorts else random.integers(2, 8))
        return Manner(random.uniform(0.2, 0.7), offs_per_period, 0.5, favour)

    def _neighbourhood(self) -> Ints:
        """Free a stretch of the day, most likely where the best commitment is furthest from the mix."""
        assert self.best is not None
        random, on = self._random, self.best.on
        periods = on.shape[1]
        apart = (np.abs(on - self.relaxed.on_share) * self._fleet.layout.days[:, :, MAX_MW]).sum(
            axis=0
        ) + 1e-9
        if self._leans_on_resorts:
            apart = np.abs(self.best.duals - self.relaxed.duals).max(axis=0) ** 2 + 1e-9
        centre = random.choice(periods, p=apart / apart.sum())
        reach = max(2, int(periods * random.uniform(0.08, 0.35)))
        free = np.abs(np.arange(periods) - centre) <= reach
        return np.where(free, self._fleet.status, on)
