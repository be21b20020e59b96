"""Users' own queries, which can read the database and do nothing else."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from sqlalchemy import Connection, inspect

from market_engine.market.errors import InputError
from market_engine.market.remedies import Action
from market_engine.store.db.database import Database

QueryRows: TypeAlias = tuple[list[str], Iterator[tuple[Any, ...]]]

READ_ONLY = f"{Action('sql')} is read-only: it runs one SELECT, which cannot write, attach or reach files."

_SQLITE_READS = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_RECURSIVE)
_SQLITE_UNSAFE_FUNCTIONS = ("load_extension", "fts3_tokenizer", "readfile", "writefile", "edit")
_SQLITE_PRAGMAS = ("table_info", "table_xinfo", "table_list", "index_list", "index_info", "foreign_key_list")
_SQLITE_FAULTS_OF_QUERY = ("SQLITE_ERROR", "SQLITE_MISMATCH", "SQLITE_TOOBIG", "SQLITE_RANGE")
_SQLITE_REFUSALS = re.compile(
    r"not authorized|authorization denied|cannot (?:modify|VACUUM)|table \S+ may not be|You can only"
)

# Classes of SQLSTATE that blame the server or the connection.
_POSTGRES_FAULTS_OF_SERVER = ("08", "53", "57", "58", "XX")

# A read-only transaction still lets a function read files, signal the server, or run text as a query.
# Those are all volatile or withheld from the public. One that takes `internal` cannot be called.
_POSTGRES_UNSAFE_NAMES = """
    SELECT proname FROM pg_catalog.pg_proc
    WHERE lower(proname) = ANY(%(words)s)
      AND (provolatile = 'v' OR prosecdef OR NOT has_function_privilege('public', oid, 'execute'))
      AND NOT 'internal'::regtype = ANY(proargtypes)
      AND NOT (pronamespace = 'pg_catalog'::regnamespace AND proname IN (
          'random', 'clock_timestamp', 'pg_database_size', 'pg_relation_size', 'pg_total_relation_size'))
    UNION
    SELECT relname FROM pg_catalog.pg_class
    WHERE lower(relname) = ANY(%(words)s)
      AND (relkind = 'f' OR (relkind IN ('r', 'v') AND relnamespace = 'pg_catalog'::regnamespace
                             AND NOT has_table_privilege('public', oid, 'select')))
"""
_POSTGRES_LEAVE_SUPERUSER = """
    SELECT set_config('search_path', array_to_string(array(
               SELECT quote_ident(name) FROM unnest(current_schemas(false)) name), ','), true),
           set_config('role', rolname, true)
    FROM pg_catalog.pg_roles WHERE rolname = 'pg_read_all_data' AND current_setting('is_superuser') = 'on'
"""


@contextmanager
def run_query(database: Database, query: str) -> Iterator[QueryRows]:
    """The column names, and rows that are fetched as they are read."""
    if not query.strip("; \t\r\n"):
        raise InputError("The query is empty.")
    if re.search("[\0\ud800-\udfff]", query):
        raise InputError("The query holds bytes that are not text.")
    run = _on_sqlite if database.is_sqlite else _on_postgres
    try:
        with database.reading() as connection, run(connection, query) as cursor:
            yield [column[0] for column in cursor.description or ()], iter(cursor)
    except InputError as error:
        if not re.search("no such table|relation .* does not exist", str(error)):
            raise
        with database.reading() as connection:
            views = ", ".join(sorted(inspect(connection).get_view_names()))
        raise InputError(f"{error}. The views are {views}.") from None


@contextmanager
def _on_sqlite(connection: Connection, query: str) -> Iterator[Any]:
    driver: Any = connection.connection.driver_connection
    # The restrictions stay on this connection, so the pool must not hand it out again.
    connection.detach()
    driver.execute("PRAGMA query_only = ON")
    driver.set_authorizer(_authorize)
    # Python sees Ctrl-C only while Python code runs.
    driver.set_progress_handler(lambda: 0, 100_000)
    try:
        yield driver.execute(query)
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorname", "SQLITE_ERROR")
        if code == "SQLITE_INTERRUPT":
            raise KeyboardInterrupt from None
        if code in ("SQLITE_AUTH", "SQLITE_READONLY") or _SQLITE_REFUSALS.match(str(error)):
            raise InputError(READ_ONLY) from None
        if code in _SQLITE_FAULTS_OF_QUERY:
            raise InputError(f"The query failed: {error}") from None
        raise
    finally:
        driver.set_authorizer(None)


def _authorize(action: int, first: str | None, second: str | None, *_where: str | None) -> int:
    allowed = (
        action in _SQLITE_READS
        or (action == sqlite3.SQLITE_FUNCTION and second not in _SQLITE_UNSAFE_FUNCTIONS)
        or (action == sqlite3.SQLITE_PRAGMA and (first or "").lower() in _SQLITE_PRAGMAS)
        # Asked when json_each and its kind are first used. Nothing is written.
        or (action == sqlite3.SQLITE_UPDATE and first == "sqlite_master")
    )
    return sqlite3.SQLITE_OK if allowed else sqlite3.SQLITE_DENY


@contextmanager
def _on_postgres(connection: Connection, query: str) -> Iterator[Any]:
    import psycopg

    driver: Any = connection.connection.driver_connection
    _refuse_unsafe_names(driver, query)
    driver.execute(_POSTGRES_LEAVE_SUPERUSER)
    try:
        # Postgres declares a cursor only for one statement, and only for one that reads.
        with driver.cursor(name="ad_hoc") as cursor:
            cursor.itersize = 5000
            yield cursor.execute(query)
    except psycopg.Error as error:
        code, cause = error.sqlstate or "", error.diag.message_primary or str(error)
        if driver.broken or code.startswith(_POSTGRES_FAULTS_OF_SERVER):
            raise
        reads = re.match(r"[\s(]*(select|with|values|table)\b", query, re.IGNORECASE)
        if (
            code == "25006"
            or cause.startswith(("cannot insert multiple commands", "DECLARE CURSOR"))
            or (code == "42601" and not reads)
        ):
            raise InputError(READ_ONLY) from None
        raise InputError(f"The query failed: {cause}") from None


def _refuse_unsafe_names(driver: Any, query: str) -> None:
    """Every word counts, even in a string or a comment, so that no way of quoting can hide a name."""
    if re.search('u&"', query, re.IGNORECASE):
        raise InputError(f"{READ_ONLY} Write names without Unicode escapes.")
    words = list(set(re.findall("[a-z_][a-z0-9_]*", query.lower())))
    if unsafe := driver.execute(_POSTGRES_UNSAFE_NAMES, {"words": words}).fetchall():
        raise InputError(f"{READ_ONLY} It may not use {', '.join(sorted(name for (name,) in unsafe))}.")
