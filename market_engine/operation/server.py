"""The long-running server. APScheduler only wakes it, so a restart forgets nothing."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from queue import SimpleQueue
from typing import Any

from market_engine.market.calendar import gate_of, next_gate_day
from market_engine.market.case import Case
from market_engine.market.result import Result
from market_engine.operation.clearing_day import Clearer, solve_case
from market_engine.operation.exchange import Exchange
from market_engine.operation.hook import Hook
from market_engine.operation.night import Night

POLL_S = 2.0
"""How soon a new market, new settings or late demand is noticed. A gate is met on time."""


class Stopped(BaseException):
    """Ends a solve on a signal. No `except Exception` on the way may take it for a failed day."""


class Server:
    """A signal cuts a solve short, but lets a transaction or a hook finish."""

    def __init__(
        self, exchange: Exchange, report: Callable[[str, str], None], hook: str | None = None
    ) -> None:
        self._exchange, self._report = exchange, report
        delivery = Hook(exchange, hook, report) if hook else None
        exchange = replace(exchange, on_change=delivery.enqueue) if delivery else exchange
        self._night = Night(Clearer(exchange, self._solve), report, delivery)
        # Unlike an Event, this is safe to use from a signal handler.
        self._wake: SimpleQueue[None] = SimpleQueue()
        self._stopping = self._solving = False
        exchange.database.on_wait = lambda message: report("warning", message)
        exchange.database.check_stop = self._stop_if_asked

    def run_once(self) -> bool:
        """Whether all that was due is done."""
        with self._stopped_by_signals():
            self._night.do_what_is_due(lambda: self._stopping)
        if self._night.is_well and not self._night.markets:
            self._report("warning", "No market has a gate_closure, so nothing is ever due")
        for name, day in self._night.stuck.items():
            self._report("error", f"{name} is held up by {day.day}: {day.reason}")
        return self._night.is_well and not self._stopping

    def run(self) -> None:
        from apscheduler.schedulers.background import BackgroundScheduler

        scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})
        scheduler.add_job(self._wake_up, "interval", seconds=POLL_S)
        with self._stopped_by_signals():
            self._report("info", f"Serving {self._exchange.database.address.shown}")
            scheduler.start()
            try:
                self._serve(scheduler)
            finally:
                scheduler.shutdown(wait=False)

    def _serve(self, scheduler: Any) -> None:
        while not self._stopping:
            began = self._exchange.clock()
            self._night.do_what_is_due(lambda: self._stopping)
            # An instant, not a time of day, so that a clock change neither repeats nor drops it.
            if gate := self._next_gate(began):
                scheduler.add_job(self._wake_up, "date", run_date=gate, id="gate", replace_existing=True)
            self._wake.get()

    def _next_gate(self, now: datetime) -> datetime | None:
        gates = (gate_of(m.settings, next_gate_day(m.settings, now)) for m in self._night.markets)
        return min(filter(None, gates), default=None)

    def _wake_up(self) -> None:
        if self._wake.empty():
            self._wake.put(None)

    def _solve(self, case: Case) -> Result:
        try:
            self._solving = True
            self._stop_if_asked()
            return solve_case(case, self._stop_if_asked)
        except Exception:
            self._stop_if_asked()  # compiled code may have turned the stop into an error of its own
            raise
        finally:
            self._solving = False

    def _stop_if_asked(self, *_progress: object) -> None:
        if self._stopping:
            raise Stopped

    def _on_signal(self, *_signal: object) -> None:
        first, self._stopping = not self._stopping, True
        self._wake.put(None)
        if first and self._solving:
            raise Stopped  # at once, since a first run may be compiling and reporting no progress

    @contextmanager
    def _stopped_by_signals(self) -> Iterator[None]:
        handled = (
            (signal.SIGTERM, signal.SIGINT) if threading.current_thread() is threading.main_thread() else ()
        )
        before = {number: signal.signal(number, self._on_signal) for number in handled}
        try:
            yield
        except Stopped:
            self._report("info", "Left a day unsolved; the next run will clear it")
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
        if self._stopping:
            self._report("info", "Stopped")
