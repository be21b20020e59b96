"""The time that a clearing has, and its progress."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from market_engine.market.errors import ClearingError
from market_engine.market.result import OnProgress, Progress

GRACE_S = 2.0
"""How long prices may run past the time limit. Most days need less in all, and poor prices are of no use."""

LAST_GRACE_S = 10.0
"""How long past the time limit a first schedule, or a first bound on prices, may take."""


class OutOfTime(ClearingError):
    """Even the last grace has passed."""


class Deadline:
    """Every long loop calls `poll`, which is where a signal or the progress callback can stop it."""

    def __init__(self, limit_s: float, on_progress: OnProgress | None = None) -> None:
        self._ends_at_s = time.monotonic() + limit_s
        self._on_progress = on_progress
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
        """For work that gives nothing until it is done."""
        self.poll()
        if self.passed(LAST_GRACE_S):
            raise OutOfTime(
                f"the time limit came too early for the {self.progress.stage}, so nothing is published"
            )

    @contextmanager
    def sparing(self, fraction: float) -> Iterator[None]:
        """Keep a share of the time that remains for what comes next, however late this step ends."""
        spared_s = fraction * max(self.remaining_s, 0.0)
        self._ends_at_s -= spared_s
        yield
        self._ends_at_s = max(self._ends_at_s, time.monotonic()) + spared_s

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For compiling, which a machine does once, and which must not change that day's result."""
        began_s = time.monotonic()
        yield
        self._ends_at_s += time.monotonic() - began_s

    @contextmanager
    def share(self, fraction: float) -> Iterator["Deadline"]:
        """An earlier deadline for a first step. The rest keeps its own share, and gains what is left."""
        rest_s = (1 - fraction) * self.remaining_s
        yield (part := Deadline(fraction * self.remaining_s, self._on_progress))
        self._ends_at_s = time.monotonic() + rest_s + max(0.0, part.remaining_s)

    @property
    def remaining_s(self) -> float:
        """Negative once the limit has passed."""
        return self._ends_at_s - time.monotonic()

    def passed(self, grace_s: float = 0.0) -> bool:
        return self.remaining_s < -grace_s
