"""Opening a database, and the two kinds of transaction."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from sqlalchemy import Connection, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError

from market_engine.market.errors import MarketError
from market_engine.store import revisions
from market_engine.store.address import Address, parse_address
from market_engine.store.failures import explained, missing_database

BUSY_TIMEOUT_S = 120

# Without these, a server that vanishes from the network would be waited on for hours.
_POSTGRES_DEFAULTS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "application_name": "market-engine",
    "client_encoding": "utf8",
}

# A writer whose machine dies unnoticed would otherwise keep its market locked against the other servers.
_LET_GO_IF_SILENT = "SET LOCAL idle_in_transaction_session_timeout = '2min'"


class Database:
    """Connections are kept between transactions. As a context manager it closes them."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self._logs_ahead = False
        self.engine = _sqlite_engine(address) if address.path else _postgres_engine(address)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.dispose()

    @property
    def is_sqlite(self) -> bool:
        return self.address.path is not None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One unchanging view of the database. It waits for no writer, and holds none up."""
        with self.connected() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """All of it is stored, or none. A writer to a market begins with `markets.lock_market`."""
        self.use_write_ahead_log()
        with self.connected() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(_LET_GO_IF_SILENT)
            # Another release may have upgraded the database since it was opened.
            revisions.require_newest(revisions.stored_revision(connection), self.address)
            yield connection
            connection.commit()

    @contextmanager
    def connected(self) -> Iterator[Connection]:
        """A connection whose failures are told in plain words. What it does not commit is undone."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except (DBAPIError, self.engine.dialect.loaded_dbapi.Error) as error:
            raise explained(getattr(error, "orig", error), self.address) from None

    def revision(self) -> str | None:
        """`None` where there is no database yet, or an empty one. One that is not ours is refused."""
        if self.address.path and not self.address.path.exists():
            return None
        with self.reading() as connection:
            return revisions.recognised_revision(connection, self.address)

    def use_write_ahead_log(self) -> None:
        """What lets SQLite be read while it is written. The switch ignores the busy timeout."""
        deadline = time.monotonic() + BUSY_TIMEOUT_S
        while self.is_sqlite and not self._logs_ahead:
            with self.connected() as connection:
                try:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL").all()
                    self._logs_ahead = True
                except DBAPIError as error:
                    if "locked" not in str(error.orig) or time.monotonic() > deadline:
                        raise
                    time.sleep(0.02)


def open_database(address: str, *, create: bool = False) -> Database:
    """Open a database of this release's format. With `create`, a missing or empty one is set up."""
    database = Database(parse_address(address))
    try:
        revision = database.revision()
        if revision is None and create:
            from market_engine.store.migrate import migrate

            migrate(database)
        elif revision is None:
            raise missing_database(database.address)
        else:
            revisions.require_newest(revision, database.address)
    except BaseException:
        database.close()
        raise
    return database


def _sqlite_engine(address: Address) -> Engine:
    # The driver's own transactions would leave reads and DDL outside, so they are begun by hand.
    engine = create_engine(address.url, connect_args={"timeout": BUSY_TIMEOUT_S, "isolation_level": None})

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _record: Any) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")

    return engine


def _postgres_engine(address: Address) -> Engine:
    defaults = {name: value for name, value in _POSTGRES_DEFAULTS.items() if name not in address.url.query}
    try:
        return create_engine(
            address.url, connect_args=defaults, pool_pre_ping=True, isolation_level="READ COMMITTED"
        )
    except ImportError:
        raise MarketError(
            "Postgres needs a driver: install market-engine with its extra, [postgres]"
        ) from None
