"""Doing what is due: closing gates, clearing days in order, dispatching them, and settling imbalance."""

import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from market_engine.market.dispatched_day import DispatchedDay
from market_engine.market.errors import InputError, MarketError
from market_engine.market.settings import Market
from market_engine.operation.billing.imbalance import settle_if_whole
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.day.due import due_days
from market_engine.operation.day.failed_days import LONGEST_RETRY
from market_engine.operation.inputs.gates import close_gate
from market_engine.operation.real_time.dispatching import LATE_AFTER, DispatchService
from market_engine.operation.real_time.intervals import IntervalRun, run_intervals
from market_engine.operation.service.hook import Hook
from market_engine.operation.service.solvers import Stopped
from market_engine.store.billing.meters import UnsettledDay, unsettled_days
from market_engine.store.day.days import MarketDay, days_between
from market_engine.store.day.dispatches import undispatched_days
from market_engine.store.inputs.markets import list_markets, market_by_id

FIRST_PAUSE = timedelta(seconds=2)
LONGEST_PAUSE = timedelta(minutes=2)


class _Fault(NamedTuple):
    """A failure that could not be recorded, such as a full disk or a database that is down."""

    message: str
    pause: timedelta
    until: datetime


class Scheduler:
    """Each market's days, its real time and the hook work on threads of their own: none waits on another.

    `report` is told a level and a message for whatever is no event. It hears of each fault once.
    """

    def __init__(
        self,
        service: ClearingService,
        report: Callable[[str, str], None],
        hook: Hook | None = None,
        stopping: Callable[[], bool] = lambda: False,
        run: Callable[[IntervalRun], tuple[DispatchedDay, str | None]] = run_intervals,
    ) -> None:
        self._real_time = DispatchService(service.exchange, run, LATE_AFTER)
        self._service, self._exchange, self._report = service, service.exchange, report
        self._hook, self._stopping = hook, stopping
        self._faults: dict[str, _Fault] = {}
        self._threads: dict[Hashable, threading.Thread] = {}
        self._starting = threading.Lock()
        # By market: the days that were looked at, and need not be again until something about them changes.
        self._waiting: dict[int, set[UnsettledDay]] = {}
        self.markets: list[Market] = []
        self.stuck: dict[str, MarketDay] = {}

    @property
    def is_well(self) -> bool:
        return not (self.stuck or self._faults)

    def start_what_is_due(self) -> None:
        """Set to work each market that is not at work already."""
        if not self._guarded("", self._read_markets):
            return
        self._start_hook()
        for market in self.markets:
            self._start(market.id, lambda market=market: self._catch_up(market))
            self._start_real_time(market)

    def do_what_is_due(self) -> None:
        """Return once it is done, or on being asked to stop."""
        self.start_what_is_due()
        self._finish()
        # For a day or an event that came just as its thread was ending.
        for market in self.markets:
            self._start_real_time(market)
        self._start_hook()
        self._finish()

    def _finish(self) -> None:
        while not (self.wait(0.05) or self._stopping()):
            pass

    def wait(self, timeout_s: float) -> bool:
        """Wait for all work to end, and say whether it has."""
        ends_s = time.monotonic() + timeout_s
        while True:
            with self._starting:
                busy = [thread for thread in self._threads.values() if thread.is_alive()]
            if not busy or time.monotonic() >= ends_s:
                return not busy
            busy[0].join(ends_s - time.monotonic())

    def _start(self, key: Hashable, work: Callable[..., None]) -> None:
        def run() -> None:
            with suppress(Stopped):
                work()

        with self._starting:
            if key not in self._threads or not self._threads[key].is_alive():
                # A daemon, so that a long transaction cannot keep a stopped server alive. It is then undone.
                self._threads[key] = threading.Thread(target=run, daemon=True)
                self._threads[key].start()

    def _catch_up(self, market: Market) -> None:
        busy = True
        while busy and not self._stopping():
            busy = self._guarded(market.name, lambda: self._clear_next(market.id))
            self._start_hook()
            busy |= self._guarded(f"{market.name}, imbalance", lambda: self._settle_next(market))

    def _start_real_time(self, market: Market) -> None:
        def keep_up() -> None:
            name = f"{market.name}, real time"
            while not self._stopping() and self._guarded(name, lambda: self._dispatch_next(market.id)):
                pass

        self._start(("real time", market.id), keep_up)

    def _dispatch_next(self, market_id: int) -> bool:
        """Dispatch the intervals that have their actuals, or are late. Says whether that ended a day."""
        days = self._exchange.read(undispatched_days, market_id)
        return bool(days) and not self._real_time.dispatch(market_id, days[0]).waits

    def _start_hook(self) -> None:
        def deliver(hook: Hook) -> None:
            while not self._stopping() and self._guarded("hook", lambda: hook.deliver(self._stopping)):
                pass

        if hook := self._hook:
            self._start(None, lambda: deliver(hook))

    def _read_markets(self) -> bool:
        with self._exchange.database.reading() as connection:
            self.markets = [m for m in list_markets(connection) if m.settings.gate_closure is not None]
        return True

    def _clear_next(self, market_id: int) -> bool:
        """Clear the next due day. Says whether one was finished, by this server or another."""
        now = self._exchange.clock()
        with self._exchange.database.reading() as connection:
            market = market_by_id(connection, market_id)
            self.stuck.pop(market.name, None)
            if not (due := due_days(connection, market, now)):
                return False
            stored = {day.day: day for day in days_between(connection, market.id, due[0], due[-1])}
        self._close_gates(market, [day for day in due if not (day in stored and stored[day].is_frozen)])
        day = stored.get(due[0])
        if day is None or not _is_backing_off(day, now):
            day = self._service.clear(market.id, due[0]).day
        if day.state == "failed":
            self.stuck[market.name] = day
        return day.state != "failed"

    def _settle_next(self, market: Market) -> bool:
        """Settle the imbalance of the next day with new readings. Says whether there was one."""
        with self._exchange.database.reading() as connection:
            unsettled = unsettled_days(connection, market.id)
        waiting = self._waiting[market.id] = self._waiting.get(market.id, set()).intersection(unsettled)
        if not (due := next((day for day in unsettled if day not in waiting), None)):
            return False
        try:
            with self._exchange.changing(market.id) as change:
                if why := settle_if_whole(change, due.day):
                    self._report("info", f"{market.name} {due.day}: its imbalance waits, since {why}")
        except InputError as error:
            self._report("error", f"{market.name}: {error}")
        waiting.add(due)
        return True

    def _close_gates(self, market: Market, days: list[date]) -> None:
        for day in days:
            self._exchange.wait_for_submissions(market.id, day)
        if days:
            with self._exchange.changing(market.id) as change:
                for day in days:
                    close_gate(change, day)

    def _guarded(self, market_name: str, work: Callable[..., bool]) -> bool:
        """Run `work`, and report and back off from any failure, so that other markets go on."""
        fault = self._faults.get(market_name)
        if fault and timedelta(0) < fault.until - self._exchange.clock() <= LONGEST_PAUSE:
            return False
        subject = f"{market_name}: " if market_name else ""
        try:
            done = work()
        except Exception as error:
            message = str(error) if isinstance(error, MarketError) else f"{type(error).__name__}: {error}"
            message = self._exchange.database.address.without_passwords(message)
            if not (fault and fault.message == message):
                self._report("error", subject + message)
            pause = min(2 * fault.pause, LONGEST_PAUSE) if fault else FIRST_PAUSE
            self._faults[market_name] = _Fault(message, pause, self._exchange.clock() + pause)
            return False
        if self._faults.pop(market_name, None):
            self._report("info", f"{subject}Working again")
        return done


def _is_backing_off(day: MarketDay, now: datetime) -> bool:
    """A longer wait than the longest can only come of a clock that was set back."""
    return day.retry_at is not None and timedelta(0) < day.retry_at - now <= LONGEST_RETRY
