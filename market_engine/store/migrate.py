"""Bringing a database to a format, in one transaction."""

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection

from market_engine.store import revisions
from market_engine.store.database import Database
from market_engine.store.failures import StoreError

_MIGRATION_LOCK = 0x6D61726B6574


def migrate(database: Database, revision: str = "head") -> None:
    """A failure, or a kill, leaves the format as it was. Several processes may try at once."""
    database.use_write_ahead_log()
    try:
        with database.connected() as connection:
            _begin_alone(database, connection)
            revisions.recognised_revision(connection, database.address)
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(revisions.migrations_folder()).replace("%", "%%"))
            command.upgrade(config, revision)
            if database.is_sqlite and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise StoreError(
                    f"{database.address.shown} has rows that point nowhere, so was not upgraded."
                )
            connection.commit()
    finally:
        database.close()  # so that no later transaction runs without foreign keys


def _begin_alone(database: Database, connection: Connection) -> None:
    if database.is_sqlite:
        # SQLite alters a table by making it anew, which foreign keys would refuse.
        connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
        if connection.exec_driver_sql("SELECT to_regclass('alembic_version')").scalar():
            # Every writer reads this table first, so this waits for them and then keeps them out.
            connection.exec_driver_sql("LOCK TABLE alembic_version")
