"""Connecting to a SQLite file, as its writer or as a user who may only read it."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import Engine, NullPool, QueuePool, create_engine

from market_engine.market.errors import StoreError

_OLDEST_WRITER = (3, 35)
"""The first with `RETURNING`."""

_DRIVER_WAIT_S = 0.25


class SqliteFile:
    """While a database is open, SQLite keeps a log and its index beside it, owned by whoever came first.

    A user who may only read must never make those, since the owner could then not write them. So they
    use the owner's where there are some, and otherwise read the file alone and check that it held still.
    """

    def __init__(self, path: Path, shown: str, *, read_only: bool = False) -> None:
        self.path, self.shown = Path(os.path.realpath(path)), shown
        self._log = Path(f"{self.path}-wal")
        effective = os.access in os.supports_effective_ids
        self.is_read_only = self.path.is_file() and not all(
            os.access(place, os.W_OK, effective_ids=effective) for place in (self.path, self.path.parent)
        )
        # An owner's log is enough to write by, whoever may write the folder.
        if self.is_read_only and os.access(self._log, os.W_OK, effective_ids=effective):
            self.is_read_only = not os.access(self.path, os.W_OK, effective_ids=effective)
        self.is_read_only |= read_only

    def engine(self) -> Engine:
        pool = NullPool if self.is_read_only else QueuePool
        return create_engine("sqlite://", creator=self._connect, poolclass=pool)

    def require_writable(self) -> None:
        if sqlite3.sqlite_version_info < _OLDEST_WRITER:
            raise StoreError(
                f"Writing needs SQLite 3.35 or later, and this Python has {sqlite3.sqlite_version}."
                " Use a newer Python or SQLite, or Postgres."
            )
        if self.is_read_only:
            raise StoreError(
                f"{self.shown} is read-only for this user: writing needs the file and its folder."
            )

    @contextmanager
    def visit(self) -> Iterator[None]:
        """Wraps each use of a connection: a read-only user's fails if the file was written meanwhile."""
        before = self._state() if self.is_read_only and not self._is_in_use() else None
        try:
            yield
        finally:
            if self.is_read_only:
                self._remove_own_log()
            if before and before != self._state():
                raise StoreError(f"{self.shown} was written while it was being read. Run this again.")

    def _connect(self) -> sqlite3.Connection:
        target = self.path.as_uri()
        if self.is_read_only:
            target += "?mode=ro&readonly_shm=1" if self._is_in_use() else "?immutable=1"
        # The driver's own transactions would leave reads and DDL outside, so they are begun by hand.
        connection = sqlite3.connect(
            target, timeout=_DRIVER_WAIT_S, isolation_level=None, check_same_thread=False, uri=True
        )
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _is_in_use(self) -> bool:
        with suppress(FileNotFoundError):
            return self._log.stat().st_size > 0 or os.path.exists(f"{self.path}-shm")
        return os.path.exists(f"{self.path}-journal")

    def _state(self) -> tuple[int, int]:
        status = self.path.stat()
        return status.st_mtime_ns, status.st_size

    def _remove_own_log(self) -> None:
        """If the owner left just as this reader came, SQLite has made an empty log in the reader's name."""
        with suppress(OSError):
            log = self._log.stat()
            if not log.st_size and log.st_uid != self.path.stat().st_uid and not self._is_in_use():
                self._log.unlink()
