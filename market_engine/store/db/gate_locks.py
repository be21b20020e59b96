"""Locks that tell every process that a submission for a day has arrived, and is not stored yet.

Taking one waits for no writer, and it ends with its process. On Postgres it is an advisory lock. SQLite has
none, so there it is a read lock on an empty database beside the real one.
"""

import os
import sqlite3
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import date
from pathlib import Path

from sqlalchemy import func, select

from market_engine.market.errors import StoreError
from market_engine.store.db.database import Database
from market_engine.store.db.failures import explained


class GateLocks:
    """One process's shared locks. Those for one day share a connection."""

    def __init__(self, database: Database) -> None:
        self._database, self._guard = database, threading.Lock()
        self._holders = Counter[tuple[int, date]]()
        self._held: dict[tuple[int, date], ExitStack] = {}

    def acquire(self, market_id: int, day: date) -> None:
        with self._guard:
            if (market_id, day) not in self._held:
                stack = ExitStack()
                stack.enter_context(_shared_lock(self._database, market_id, day))
                self._held[market_id, day] = stack
            self._holders[market_id, day] += 1

    def release(self, market_id: int, day: date) -> None:
        with self._guard:
            self._holders -= Counter([(market_id, day)])
            if not self._holders[market_id, day]:
                with suppress(StoreError):  # A lost connection has let go already.
                    self._held.pop((market_id, day)).close()


def is_gate_locked(database: Database, market_id: int, day: date) -> bool:
    """For a day whose gate has passed. Its lock file is removed once it is free."""
    if not database.is_sqlite:
        with database.connected() as connection:
            return not connection.scalar(select(func.pg_try_advisory_xact_lock(market_id, day.toordinal())))
    if not (path := _lock_file(database, market_id, day)).exists():
        return False
    try:
        with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as file:
            file.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        if error.sqlite_errorname == "SQLITE_BUSY":
            return True
        raise explained(error, database.address) from None
    with suppress(OSError):
        path.unlink()
    return False


@contextmanager
def _shared_lock(database: Database, market_id: int, day: date) -> Iterator[None]:
    if not database.is_sqlite:
        with database.connected("SET LOCAL idle_in_transaction_session_timeout = 0") as connection:
            connection.detach()  # The pool is for those who store the submissions.
            connection.execute(select(func.pg_advisory_xact_lock_shared(market_id, day.toordinal())))
            yield
        return
    path = _lock_file(database, market_id, day)
    try:
        with closing(sqlite3.connect(path, isolation_level=None, check_same_thread=False)) as file:
            with suppress(OSError):  # `serve` may run as another user.
                path.chmod(os.stat(database.address.path or path).st_mode)
            file.executescript("BEGIN; SELECT * FROM sqlite_master")
            yield
    except sqlite3.Error as error:
        raise explained(error, database.address) from None


def _lock_file(database: Database, market_id: int, day: date) -> Path:
    return Path(f"{os.path.realpath(database.address.path or '')}-gate-{market_id}-{day}")
