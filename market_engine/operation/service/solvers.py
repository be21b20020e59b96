"""The server's solver processes. Each solve has one to itself, so no market waits on another's."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from market_engine.market.case import Case
from market_engine.market.errors import ClearingError
from market_engine.market.result import Result
from market_engine.operation.service.worker_process import Worker, WorkerDied, cores

QUICK_SOLVE_S = 2.0
"""Solves start one to a core, so that a crowd of small markets shares a few processes. One that has run
for this long no longer counts, so that a hard day holds up no other."""

GRACE_S, GRACE_SHARE = 120.0, 0.25
"""How far past its time limit a solve is taken to hang. A first run compiles for 30 s outside the limit."""

LONGEST_IDLE_S = 60.0


class Stopped(BaseException):
    """Ends a market's work when the server stops. No `except Exception` may take it for a failed day."""


@dataclass
class _Use:
    worker: Worker
    since_s: float


class Solvers:
    """`solve` must be a function that another process can import."""

    def __init__(self, solve: Callable[[Case], Result]) -> None:
        self._solve = solve
        self._changed = threading.Condition()
        self._busy: list[_Use] = []
        self._idle: list[_Use] = []
        self._closed = threading.Event()

    def solve(self, case: Case) -> Result:
        limit_s = case.schedule.time_limit_s * (1 + GRACE_SHARE) + GRACE_S
        use = self._take()
        watchdog = threading.Timer(min(limit_s, threading.TIMEOUT_MAX), use.worker.kill)
        watchdog.daemon = True
        try:
            watchdog.start()
            return use.worker.call(self._solve, case)
        except WorkerDied as death:
            # A service manager may signal the workers just before the server.
            if self._closed.wait(0.2):
                raise Stopped from None
            hung = time.monotonic() - use.since_s >= limit_s
            how = f"had not answered after {limit_s:,.0f} s, and was stopped" if hung else death
            raise ClearingError(f"its solver {how}") from None
        finally:
            watchdog.cancel()
            with self._changed:
                self._busy.remove(use)
                self._idle.append(_Use(use.worker, time.monotonic()))
                self._changed.notify_all()
            self.release_idle()

    def release_idle(self) -> None:
        """Give back the memory of processes that have had no work for a while."""
        with self._changed:
            since_s = time.monotonic() - LONGEST_IDLE_S
            spare = [] if self._closed.is_set() else [use for use in self._idle if use.since_s > since_s]
            kept = [use for use in spare if use.worker.is_alive][-cores() :]
            ended, self._idle = [use for use in self._idle if use not in kept], kept
        for use in ended:
            use.worker.close()

    def close(self) -> bool:
        """Solves under way, and any later ones, raise `Stopped`. Says whether there were any."""
        with self._changed:
            self._closed.set()
            were_busy = bool(self._busy)
            for use in self._busy:
                use.worker.kill()
            self._changed.notify_all()
        self.release_idle()
        return were_busy

    def _take(self) -> _Use:
        self.release_idle()
        with self._changed:
            while not self._closed.is_set() and self._quick_solves() >= cores():
                self._changed.wait(0.1)
            if self._closed.is_set():
                raise Stopped
            self._busy.append(_Use(self._idle.pop().worker if self._idle else Worker(), time.monotonic()))
            return self._busy[-1]

    def _quick_solves(self) -> int:
        return sum(time.monotonic() - use.since_s < QUICK_SOLVE_S for use in self._busy)
