"""A clearing's time limit and progress reports."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from market_engine.market.errors import ClearingError
from market_engine.market.result import OnProgress, Progress

GRACE_S = 2.0
"""How long pricing may run past the time limit, since unfinished prices are of little use."""

LAST_GRACE_S = 10.0
"""How long past the time limit a first schedule, or a first bound on prices, may take."""


class OutOfTime(ClearingError):
    """The time limit and `LAST_GRACE_S` have both passed."""


class Deadline:
    """A time limit. Long loops call `poll`, where a signal or the progress callback can stop them."""

    def __init__(self, limit_s: float, on_progress: OnProgress | None = None) -> None:
        self._ends_at_s = time.monotonic() + limit_s
        self._on_progress, self._last_grace_s = on_progress, LAST_GRACE_S
        self.progress = Progress("prices")

    def restart(self, limit_s: float) -> None:
        self._ends_at_s, self.progress = time.monotonic() + limit_s, Progress("prices")

    def report(self, stage: str, step: int = 0, gap: float | None = None) -> None:
        self.progress = Progress(stage, step, gap)
        self.poll()

    def poll(self) -> None:
        if self._on_progress:
            self._on_progress(self.progress)

    def poll_or_give_up(self) -> None:
        """Poll, and raise `OutOfTime` after the last grace. For work that has no partial result."""
        self.poll()
        if self.passed(self._last_grace_s):
            raise OutOfTime(
                f"the time limit came too early for the {self.progress.stage}, so nothing is published"
            )

    @contextmanager
    def with_half_the_last_grace(self) -> Iterator[None]:
        """Give up sooner, which leaves time for a rougher method."""
        whole_s, self._last_grace_s = self._last_grace_s, self._last_grace_s / 2
        try:
            yield
        finally:
            self._last_grace_s = whole_s

    @contextmanager
    def sparing(self, fraction: float) -> Iterator[None]:
        """Reserve a share of the remaining time for later steps, however late this one ends."""
        spared_s = fraction * max(self.remaining_s, 0.0)
        self._ends_at_s -= spared_s
        yield
        self._ends_at_s = max(self._ends_at_s, time.monotonic()) + spared_s

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, so that compiling on a first run cannot change the result."""
        began_s = time.monotonic()
        yield
        self._ends_at_s += time.monotonic() - began_s

    @contextmanager
    def share(self, fraction: float) -> Iterator["Deadline"]:
        """Give a step a share of the remaining time. Later steps keep theirs, and gain what it leaves."""
        rest_s = (1 - fraction) * self.remaining_s
        yield (part := Deadline(fraction * self.remaining_s, self._on_progress))
        self._ends_at_s = time.monotonic() + rest_s + max(0.0, part.remaining_s)

    @property
    def remaining_s(self) -> float:
        """The time left, which is negative once the limit has passed."""
        return self._ends_at_s - time.monotonic()

    def passed(self, grace_s: float = 0.0) -> bool:
        return self.remaining_s < -grace_s
