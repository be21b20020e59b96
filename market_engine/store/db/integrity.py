"""Checking a database for damaged pages and lost rows."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import Connection, and_, exists, func, select

from market_engine.market.errors import StoreError
from market_engine.store.db.database import Database
from market_engine.store.tables import metadata

_MOST_NAMED = 10


def require_undamaged(database: Database, *, thoroughly: bool = True) -> None:
    """Every page of a SQLite file is read. `thoroughly` adds its indexes, and rows that others point to."""
    with database.reading() as connection:
        found = _damaged_pages(connection, thoroughly) if database.is_sqlite else []
        found = found or list(_lost_rows(connection) if thoroughly else ())
    if found:
        raise StoreError(f"{database.address.shown} is damaged ({'; '.join(found)}). Go back to a backup.")


def _damaged_pages(connection: Connection, thoroughly: bool) -> list[str]:
    driver: Any = connection.connection.driver_connection
    # Python sees Ctrl-C only while Python code runs.
    driver.set_progress_handler(lambda: 0, 100_000)
    try:
        check = f"PRAGMA {'integrity_check' if thoroughly else 'quick_check'}({_MOST_NAMED})"
        lines = [line for (text,) in driver.execute(check) for line in text.splitlines()]
    finally:
        driver.set_progress_handler(None, 0)
    return [line for line in lines if line != "ok" and not line.startswith("***")]


def _lost_rows(connection: Connection) -> Iterator[str]:
    """Foreign keys that point nowhere. Postgres reads a zeroed page as empty, so this is the only sign."""
    for table in metadata.sorted_tables:
        for key in sorted(table.foreign_key_constraints, key=lambda key: list(key.column_keys)):
            target = key.referred_table.alias()
            pairs = [(link.parent, target.c[link.column.name]) for link in key.elements]
            is_found = exists().where(and_(*(own == other for own, other in pairs)))
            query = (
                select(func.count())
                .select_from(table)
                .where(*(own.is_not(None) for own, _ in pairs), ~is_found)
            )
            if count := connection.execute(query).scalar_one():
                yield f"{count:,} rows of {table.name} point to missing {key.referred_table.name}"
