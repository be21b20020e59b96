"""Backups, restoring one, and upgrades. A backup of either kind of database is a SQLite file."""

import os
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

from sqlalchemy import Connection, Table, func, inspect, select

from market_engine.market.errors import InputError
from market_engine.store.db import revisions
from market_engine.store.db.address import parse_address
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.database import Database, open_database
from market_engine.store.db.failures import explained, missing_database
from market_engine.store.tables import inputs, metadata

_ROWS_AT_ONCE = 10_000


def back_up(database: Database, path: Path) -> None:
    """The database as it was at one instant, while others go on writing. The file is whole or absent."""
    revision = database.revision()
    if revision is None:
        raise missing_database(database.address)
    if path.exists():
        raise InputError(f"{path} already exists, and a backup never overwrites.")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be made: there is no folder {path.parent}.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as folder:
        partial = Path(folder, path.name).absolute()
        if database.is_sqlite:
            _copy_file(database, partial, path)
        else:
            _copy_from_postgres(database, partial, revision)
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        _share_as(database.address.path, partial)
        partial.rename(path)


def restore(backup: Path, address: str) -> None:
    """Fill a database that holds no market from a backup of this release's format, in one transaction."""
    if not backup.is_file():
        raise InputError(f"There is no backup at {backup}.")
    with open_database(str(backup)) as source:
        path = parse_address(address).path
        if path and path.parent.is_dir() and not os.path.lexists(path):
            path.touch(0o600)
            _share_as(backup, path)
        with (
            open_database(address, create=True) as target,
            source.reading() as reader,
            target.writing() as writer,
        ):
            if writer.execute(select(inputs.markets)).first():
                shown = target.address.shown
                raise InputError(f"{shown} already holds markets. Restore into an empty database.")
            copy_tables(reader, writer)


def upgrade(database: Database) -> tuple[str | None, Path | None]:
    """Bring a database to the newest format. Returns its old format, and the backup made of a SQLite file."""
    revision, backup = database.revision(), None
    if revision == revisions.newest_revision():
        return revision, None
    if revision and (path := database.address.path):
        names = (f"{path.name}.format-{revision}{f'.{n}' if n else ''}.backup" for n in count())
        backup = next(path.with_name(name) for name in names if not path.with_name(name).exists())
        back_up(database, backup)
    database.migrate()
    return revision, backup


def _share_as(original: Path | None, copy: Path) -> None:
    """A copy is open to nobody who could not read the original. One of Postgres is its owner's alone."""
    status = original.stat() if original else None
    mode = status.st_mode & 0o066 if status else 0
    if status and status.st_gid != copy.stat().st_gid:
        try:
            os.chown(copy, -1, status.st_gid)
        except OSError:
            mode &= 0o006
    with suppress(PermissionError):  # Some file systems have no modes.
        copy.chmod(mode | 0o600)


def _copy_file(database: Database, partial: Path, path: Path) -> None:
    with database.reading() as connection:
        connection.rollback()  # VACUUM takes its own snapshot
        try:
            connection.connection.cursor().execute("VACUUM INTO ?", (str(partial),))
        except connection.dialect.loaded_dbapi.OperationalError as error:
            raise explained(error, parse_address(str(path))) from None


def _copy_from_postgres(database: Database, partial: Path, revision: str) -> None:
    with Database(parse_address(str(partial))) as copy, database.reading() as reader:
        copy.migrate(revision)
        with copy.connected() as writer:
            writer.exec_driver_sql("PRAGMA journal_mode = DELETE").all()  # so that the backup is one file
            writer.exec_driver_sql("BEGIN")
            copy_tables(reader, writer)
            writer.commit()


def copy_tables(reader: Connection, writer: Connection) -> None:
    """Copy every row. The writer's format says which tables and columns there are."""
    stored = inspect(writer)
    for table in filter(lambda table: stored.has_table(table.name), metadata.sorted_tables):
        columns = [table.c[column["name"]] for column in stored.get_columns(table.name)]
        query = select(*columns).order_by(*table.primary_key.columns)
        for rows in reader.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)).partitions():
            insert_rows(writer, table, [tuple(row) for row in rows], columns)
        _continue_numbering(writer, table)


def _continue_numbering(writer: Connection, table: Table) -> None:
    if writer.dialect.name != "sqlite" and (column := table.autoincrement_column) is not None:
        sequence = func.pg_get_serial_sequence(table.name, column.name)
        writer.execute(select(func.setval(sequence, func.max(column))))
