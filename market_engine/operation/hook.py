"""The operator's own command, run at least once after each day that a server settles or fails."""

import json
import os
import signal
import subprocess
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta

from market_engine.operation.exchange import Change, Exchange
from market_engine.store import hooks
from market_engine.store.events import Event, list_events

HOOK_EVENTS = ("day_settled", "clearing_failed")
HOOK_TIMEOUT_S = 60.0
MOST_ATTEMPTS = 12
_FIRST_RETRY, _LONGEST_RETRY = timedelta(minutes=1), timedelta(hours=1)
_LEASE = timedelta(seconds=2 * HOOK_TIMEOUT_S)
"""How long another running server leaves an event to the one that has it in hand."""

_STDERR = 2


@dataclass
class Hook:
    """An event enters the outbox with the change that makes it, and leaves once the command has succeeded."""

    exchange: Exchange
    command: str
    report: Callable[[str, str], None]
    _own: list[int] = field(default_factory=list)
    _has_started: bool = False

    def enqueue(self, change: Change) -> None:
        event_ids = [event.id for event in change.journal.events if event.kind in HOOK_EVENTS]
        hooks.add_deliveries(change.connection, event_ids, change.now + _LEASE)
        self._own += event_ids

    def deliver(self, stopping: Callable[[], bool]) -> None:
        """This server's new events, and then others that are due. At its start, all are due."""
        with self.exchange.database.reading() as connection:
            pending = dict(hooks.pending_deliveries(connection, None))
            due = hooks.pending_deliveries(connection, self.exchange.clock() if self._has_started else None)
        own, self._own, self._has_started = [each for each in self._own if each in pending], [], True
        for event_id in own:
            self._attempt(event_id, 1)
        for event_id, attempts in due:
            # One failure ends the round, so that a command that hangs cannot hold up the clearing for long.
            if event_id not in own and (stopping() or not self._attempt(event_id, attempts + 1)):
                break

    def _attempt(self, event_id: int, attempt: int) -> bool:
        database = self.exchange.database
        with database.reading() as connection:
            [event] = list_events(connection, event_id=event_id)
        if problem := run_hook(self.command, event):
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


def run_hook(command: str, event: Event, timeout_s: float = HOOK_TIMEOUT_S) -> str | None:
    """What went wrong, if anything. The event goes to stdin alone, so no name in it can reach the shell.

    A complaint never repeats the command, which may hold a token.
    """
    try:
        process = subprocess.Popen(
            command, shell=True, stdin=subprocess.PIPE, stdout=_STDERR, start_new_session=True
        )
    except OSError as error:
        return f"could not start: {error.strerror}"
    with process:
        try:
            process.communicate(json.dumps(event.to_dict()).encode() + b"\n", timeout_s)
        except subprocess.TimeoutExpired:
            _kill_with_children(process)
            return f"was stopped after {timeout_s:g} s"
    return f"exited with status {process.returncode}" if process.returncode else None


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
