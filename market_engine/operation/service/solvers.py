"""The server's solver processes. Each solve has one to itself, so no market waits on another's."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from market_engine.market.case import Case
from market_engine.market.dispatched_day import DispatchedDay
from market_engine.market.errors import ClearingError
from market_engine.market.responder import Ask
from market_engine.market.result import Result
from market_engine.operation.real_time.intervals import IntervalRun, run_intervals
from market_engine.operation.service.faults import as_fault
from market_engine.processes import WorkerDied, WorkerPool, WorkerRaised, call_parent
from market_engine.threads import cores

T = TypeVar("T")

QUICK_SOLVE_S = 2.0
"""Solves start one to a core, so that a crowd of small markets shares a few processes. One that has run
for this long no longer counts, so that a hard day holds up no other."""

GRACE_S, GRACE_SHARE = 120.0, 0.25
"""How far past its time limit a solve is taken to hang. A first run compiles for 30 s outside the limit."""

LONGEST_IDLE_S = 60.0


class Stopped(BaseException):
    """Ends a market's work when the server stops. No `except Exception` may take it for a failed day."""


class Solvers:
    """Runs `solve`, a function that another process can import, in worker processes."""

    def __init__(self, solve: Callable[..., Result]) -> None:
        self._solve, self._pool = solve, WorkerPool()
        self._quick_solves = threading.Semaphore(cores())

    def solve(self, case: Case, ask: Ask | None = None) -> Result:
        """`ask` runs in this process, so a solver never needs the database."""
        solve = partial(self._solve, ask=call_parent) if ask else self._solve
        return self._call(solve, case, case.schedule.time_limit_s, ask)

    def dispatch(self, run: IntervalRun) -> tuple[DispatchedDay, str | None]:
        return self._call(run_intervals, run, run.case.schedule.time_limit_s)

    def _call(self, work: Callable[..., T], task: object, time_limit_s: float, ask: Ask | None = None) -> T:
        limit_s = time_limit_s * (1 + GRACE_SHARE) + GRACE_S
        try:
            with self._core():
                return self._pool.call(work, task, timeout_s=limit_s, callback=ask)
        except WorkerRaised as error:
            raise as_fault(error) from None
        except WorkerDied as death:
            # A service manager may signal the workers just before the server.
            if self._pool.closed.wait(0.2):
                raise Stopped from None
            raise ClearingError(f"its solver {death}") from None
        finally:
            self.release_idle()

    def release_idle(self) -> None:
        """Give back the memory of processes that have had no work for a while."""
        self._pool.release_idle(cores(), LONGEST_IDLE_S)

    def close(self) -> bool:
        """Make solves under way, and any later ones, raise `Stopped`. Says whether any were under way."""
        return self._pool.close()

    @contextmanager
    def _core(self) -> Iterator[None]:
        """Wait for a core, and hold it until the solve ends or has run for `QUICK_SOLVE_S`."""
        done = threading.Event()

        def release() -> None:
            done.wait(QUICK_SOLVE_S)
            self._quick_solves.release()

        self._quick_solves.acquire()
        threading.Thread(target=release, daemon=True).start()
        try:
            yield
        finally:
            done.set()
