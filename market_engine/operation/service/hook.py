"""The operator's own command, run at least once after each day that a server settles or fails."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

from market_engine.market.events import Event
from market_engine.operation.exchange import Change, Exchange
from market_engine.processes import run_shell
from market_engine.store.service import hooks
from market_engine.store.service.events import list_events

HOOK_EVENTS = ("day_settled", "clearing_failed")
HOOK_TIMEOUT_S = 60.0
STOP_GRACE_S = 1.0
"""How long a running hook has to finish once the server is asked to stop."""

MOST_ATTEMPTS = 12
_FIRST_RETRY, _LONGEST_RETRY = timedelta(minutes=1), timedelta(hours=1)
_LEASE = timedelta(seconds=2 * HOOK_TIMEOUT_S)
"""How long another running server leaves an event to the one that has it in hand."""


@dataclass
class Hook:
    """Delivers events to the command, through an outbox that is written in each event's own transaction."""

    exchange: Exchange
    command: str
    report: Callable[[str, str], None]
    worded: Callable[[Any], Any]
    _own: set[int] = field(default_factory=set)
    _has_started: bool = False

    def enqueue(self, change: Change) -> None:
        event_ids = [event.id for event in change.journal.events if event.kind in HOOK_EVENTS]
        hooks.add_deliveries(change.connection, event_ids, change.now + _LEASE)
        self._own.update(event_ids)

    def deliver(self, stopping: Callable[[], bool]) -> bool:
        """Run this server's new events, and others that are due: at first, all. Says whether to go on."""
        with self.exchange.database.reading() as connection:
            pending = hooks.pending_deliveries(connection, None)
            due = dict(
                hooks.pending_deliveries(connection, self.exchange.clock() if self._has_started else None)
            )
        self._has_started, has_run, has_failed = True, False, False
        for event_id, attempts in pending:
            # After one failure only new events are tried, so that they wait behind no backlog.
            if not stopping() and (event_id in self._own or (event_id in due and not has_failed)):
                self._own.discard(event_id)
                has_run = True
                has_failed |= not self._attempt(event_id, attempts + 1, stopping)
        return has_run and not has_failed

    def _attempt(self, event_id: int, attempt: int, stopping: Callable[[], bool]) -> bool:
        database = self.exchange.database
        with database.reading() as connection:
            [event] = list_events(connection, event_id=event_id)
        event = replace(event, message=self.worded(event.message), details=self.worded(event.details))
        if problem := run_hook(self.command, event, stopping=stopping):
            is_last = attempt >= MOST_ATTEMPTS
            outcome = f"it was given up after {attempt} attempts" if is_last else "it will be run again"
            self.report(
                "error" if is_last else "warning",
                f"The hook for {event.market} {event.day} {problem}; {outcome}",
            )
        with database.writing() as connection:
            if problem and attempt < MOST_ATTEMPTS:
                pause = min(_FIRST_RETRY * 2 ** (attempt - 1), _LONGEST_RETRY)
                hooks.postpone_delivery(connection, event_id, attempt, self.exchange.clock() + pause)
            else:
                hooks.end_delivery(connection, event_id)
        return not problem


def run_hook(
    command: str,
    event: Event,
    timeout_s: float = HOOK_TIMEOUT_S,
    stopping: Callable[[], bool] = lambda: False,
) -> str | None:
    """What went wrong, if anything. The event goes to stdin alone, so no name in it can reach the shell.

    A complaint never repeats the command, which may hold a token.
    """
    ends_s = time.monotonic() + timeout_s

    def is_overdue() -> bool:
        nonlocal ends_s
        if stopping():
            ends_s = min(ends_s, time.monotonic() + STOP_GRACE_S)
        return time.monotonic() >= ends_s

    try:
        status = run_shell(command, json.dumps(event.to_dict()).encode() + b"\n", is_overdue)
    except OSError as error:
        return f"could not start: {error.strerror}"
    if status is None:
        return "was stopped with the server" if stopping() else f"was stopped after {timeout_s:g} s"
    return f"exited with status {status}" if status else None
