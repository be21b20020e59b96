"""The long-running server. APScheduler only wakes it, so a restart forgets nothing."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from queue import SimpleQueue
from typing import Any, Self

from market_engine.market.calendar import gate_of, next_gate_day
from market_engine.market.events import SCHEDULER
from market_engine.operation.day.clearing_day import ClearingService, solve_case
from market_engine.operation.exchange import Exchange
from market_engine.operation.service.hook import Hook
from market_engine.operation.service.scheduler import Scheduler
from market_engine.operation.service.solvers import Solvers, Stopped

POLL_S = 2.0
"""How soon a new market, new settings or late demand is noticed. A gate is met on time."""

STOP_GRACE_S = 1.3
"""How long a transaction or a hook has to finish after a signal."""


class Server:
    """A signal ends each solve at once. As a context manager it ends its solver processes."""

    def __init__(
        self,
        exchange: Exchange,
        report: Callable[[str, str], None],
        hook: str | None = None,
        worded: Callable[[Any], Any] = lambda told: told,
    ) -> None:
        """`worded` puts the remedies into words in what the hook is told."""
        exchange = replace(exchange, actor=SCHEDULER)
        self._exchange, self._report = exchange, report
        delivery = Hook(exchange, hook, report, worded) if hook else None
        exchange = replace(exchange, on_change=delivery.enqueue) if delivery else exchange
        self._solvers, self._stopping = Solvers(solve_case), False
        service = ClearingService(exchange, self._solvers.solve)
        self._scheduler = Scheduler(service, report, delivery, lambda: self._stopping, self._solvers.dispatch)
        # Unlike an Event, this is safe to use from a signal handler.
        self._wake: SimpleQueue[None] = SimpleQueue()
        exchange.database.on_wait = lambda message: report("warning", message)
        exchange.database.check_stop = self._stop_if_asked

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._solvers.close()

    def run_once(self) -> bool:
        """Whether all that was due is done."""
        scheduler = self._scheduler
        with self._stopped_by_signals():
            scheduler.do_what_is_due()
        if self._stopping:
            return False
        if scheduler.is_well and not scheduler.markets:
            self._report("warning", "No market has a gate_closure, so nothing is ever due")
        for name, day in sorted(scheduler.stuck.items()):
            self._report("error", f"{name} is held up by {day.day}: {day.reason}")
        return scheduler.is_well

    def run(self) -> None:
        from apscheduler.schedulers.background import BackgroundScheduler

        alarm = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})
        alarm.add_job(self._wake_up, "interval", seconds=POLL_S)
        with self._stopped_by_signals():
            self._report("info", f"Serving {self._exchange.database.address.shown}")
            alarm.start()
            try:
                self._serve(alarm)
            finally:
                alarm.shutdown(wait=False)

    def stop(self, *_signal: object) -> None:
        """Ask `run` to return. Any thread may, and so may a signal handler."""
        self._stopping = True
        self._wake.put(None)

    def _serve(self, alarm: Any) -> None:
        while not self._stopping:
            began = self._exchange.clock()
            self._scheduler.start_what_is_due()
            self._solvers.release_idle()
            # An instant, not a time of day, so that a clock change neither repeats nor drops it.
            if gate := self._next_gate(began):
                alarm.add_job(self._wake_up, "date", run_date=gate, id="gate", replace_existing=True)
            self._wake.get()

    def _next_gate(self, now: datetime) -> datetime | None:
        gates = (gate_of(m.settings, next_gate_day(m.settings, now)) for m in self._scheduler.markets)
        return min(filter(None, gates), default=None)

    def _wake_up(self) -> None:
        if self._wake.empty():
            self._wake.put(None)

    def _stop_if_asked(self) -> None:
        if self._stopping:
            raise Stopped

    @contextmanager
    def _stopped_by_signals(self) -> Iterator[None]:
        handled = (
            (signal.SIGTERM, signal.SIGINT) if threading.current_thread() is threading.main_thread() else ()
        )
        before = {number: signal.signal(number, self.stop) for number in handled}
        try:
            with suppress(Stopped):
                yield
            if self._stopping:
                was_solving = self._solvers.close()
                if not self._scheduler.wait(STOP_GRACE_S) or was_solving:
                    self._report("info", "Left work unfinished; the next run will do it")
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
        if self._stopping:
            self._report("info", "Stopped")
