"""Opening a database, and the two kinds of transaction."""

import logging
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any, Self

from sqlalchemy import Connection, Engine, create_engine
from sqlalchemy.exc import DBAPIError

from market_engine.market.errors import FormatError, StoreError
from market_engine.store.db import revisions
from market_engine.store.db.address import Address, parse_address
from market_engine.store.db.failures import NoRoom, explained, missing_database
from market_engine.store.db.sqlite_file import SqliteFile

BUSY_TIMEOUT_S = 120
_QUIET_WAIT_S = 2
_MIGRATION_LOCK = 0x6D61726B6574

# Without these, a server that vanishes from the network would be waited on for hours.
_POSTGRES_DEFAULTS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "application_name": "market-engine",
}

# Hosts change these. They are set in each transaction, since behind a pooler a session is shared.
_POSTGRES_SETTINGS = (
    "SET LOCAL extra_float_digits = 3; SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres;"
    " SET LOCAL standard_conforming_strings = on;"
)
_POSTGRES_READS = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"

# A writer whose machine dies unnoticed would otherwise keep its market locked against the other servers.
_POSTGRES_WRITES = "SET LOCAL idle_in_transaction_session_timeout = '2min'"


class Database:
    """Connections are kept between transactions. As a context manager it closes them.

    While another program has a SQLite file locked, `on_wait` is told once, and `check_stop` may raise.
    """

    def __init__(self, address: Address, *, read_only: bool = False) -> None:
        self.address = address
        self.on_wait: Callable[[str], None] = logging.getLogger("market_engine").warning
        self.check_stop: Callable[[], None] = lambda: None
        self._is_wal = False
        self._file = SqliteFile(address.path, address.shown, read_only=read_only) if address.path else None
        self.engine = self._file.engine() if self._file else _postgres_engine(address)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.dispose()

    @property
    def is_sqlite(self) -> bool:
        return self._file is not None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One unchanging view of the database. It waits for no writer, and holds none up."""
        with ExitStack() as stack:
            try:
                connection = stack.enter_context(self._snapshot())
            except NoRoom:
                # SQLite cannot make its log's index on a full disk, but a read-only user needs none.
                self.close()  # or the failed connection would share its half-made index
                reader = stack.enter_context(Database(self.address, read_only=True))
                connection = stack.enter_context(reader._snapshot())
            yield connection

    @contextmanager
    def _snapshot(self) -> Iterator[Connection]:
        with self.connected(_POSTGRES_READS) as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
                self._when_unlocked(connection, "PRAGMA schema_version")  # The first read fixes the view.
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """All of it is stored, or none. A writer to a market begins with `markets.lock_market`."""
        with self._write_transaction(_POSTGRES_WRITES) as connection:
            # Another release may have upgraded the database since it was opened.
            revisions.require_newest(revisions.stored_revision(connection), self.address)
            yield connection

    @contextmanager
    def connected(self, on_postgres: str = "") -> Iterator[Connection]:
        """A connection whose failures are told in plain words. What it does not commit is undone."""
        try:
            with self._file.visit() if self._file else nullcontext(), self.engine.connect() as connection:
                if not self.is_sqlite:
                    connection.exec_driver_sql(_POSTGRES_SETTINGS + on_postgres)
                yield connection
        except (DBAPIError, self.engine.dialect.loaded_dbapi.Error) as error:
            raise explained(getattr(error, "orig", error), self.address) from None

    def revision(self) -> str | None:
        """`None` where there is no database yet, or an empty one. One that is not ours is refused."""
        if self.address.path and not self.address.path.exists():
            return None
        with self.reading() as connection:
            return revisions.recognised_revision(connection, self.address)

    def migrate(self, revision: str = "head") -> None:
        """A failure, or a kill, leaves the format as it was. Several processes may try at once.

        A new SQLite file is made in one step, unless a revision is named.
        """
        try:
            # SQLite alters a table by making it anew, which foreign keys would refuse.
            lock = f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})"
            with self._write_transaction(lock, on_sqlite="PRAGMA foreign_keys = OFF") as connection:
                run = connection.exec_driver_sql
                if not self.is_sqlite and run("SELECT to_regclass('alembic_version')").scalar():
                    # Every writer reads this table first, so this waits for them and then keeps them out.
                    run("LOCK TABLE alembic_version")
                is_new = revisions.recognised_revision(connection, self.address) is None
                if is_new and not self.is_sqlite:
                    self._require_unicode(connection)
                schema = revisions.sqlite_schema_file()
                if is_new and self.is_sqlite and revision == "head" and schema.exists():
                    for statement in schema.read_text("utf-8").split(revisions.STATEMENT_END):
                        run(statement)
                else:
                    from market_engine.store.db.migrate import run_migrations

                    run_migrations(connection, revision)
                if self.is_sqlite and run("PRAGMA foreign_key_check").first():
                    raise StoreError(
                        f"{self.address.shown} has rows that point nowhere, so was not upgraded."
                    )
        finally:
            self.close()  # so that no later transaction runs without foreign keys

    def _require_unicode(self, connection: Connection) -> None:
        if (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar()) != "UTF8":
            raise FormatError(
                f"{self.address.shown} has the encoding {encoding}, which cannot hold every name. Use a"
                " database made with `createdb --encoding UTF8 --template template0`."
            )

    @contextmanager
    def _write_transaction(
        self, on_postgres: str, on_sqlite: str = "PRAGMA synchronous = FULL"
    ) -> Iterator[Connection]:
        if self._file:
            self._file.require_writable()
        with self.connected(on_postgres) as connection:
            if self.is_sqlite:
                if not self._is_wal:
                    # The write-ahead log is what lets SQLite be read while it is written. The page size
                    # counts only in a new file: a five-minute series would leave a default page half empty.
                    self._when_unlocked(connection, "PRAGMA page_size = 8192", "PRAGMA journal_mode = WAL")
                    self._is_wal = True
                self._when_unlocked(connection, on_sqlite, "BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    def _when_unlocked(self, connection: Connection, *statements: str) -> None:
        """The waiting is done here, since Python sees no signal while SQLite waits."""
        driver: Any = connection.connection.driver_connection
        began, is_told = time.monotonic(), False
        if not connection.in_transaction():
            connection.begin()  # so that SQLAlchemy ends what the statements begin
        while True:
            try:
                for statement in statements:
                    driver.execute(statement).fetchall()
                return
            except sqlite3.OperationalError as error:
                waited_s = time.monotonic() - began
                if not error.sqlite_errorname.startswith("SQLITE_BUSY") or waited_s > BUSY_TIMEOUT_S:
                    raise
            if waited_s > _QUIET_WAIT_S:
                self.check_stop()
                if not is_told:
                    self.on_wait(
                        f"{self.address.shown} is locked by another program; waiting up to {BUSY_TIMEOUT_S} s"
                    )
                is_told = True
            time.sleep(0.01)


def open_database(address: str, *, create: bool = False) -> Database:
    """Open a database of this release's format. With `create`, a missing or empty one is set up."""
    database = Database(parse_address(address))
    try:
        revision = database.revision()
        if revision is None and create:
            database.migrate()
        elif revision is None:
            raise missing_database(database.address)
        else:
            revisions.require_newest(revision, database.address)
    except BaseException:
        database.close()
        raise
    return database


def _postgres_engine(address: Address) -> Engine:
    # A prepared statement belongs to a session, which a pooler such as pgbouncer hands to others.
    needed = {"client_encoding": "utf8", "prepare_threshold": None}
    return create_engine(
        "postgresql+psycopg://",
        connect_args={**_POSTGRES_DEFAULTS, **address.parameters, **needed},
        pool_pre_ping=True,
        isolation_level="READ COMMITTED",
    )
