"""Upgrading, inspecting, backing up and restoring a database, of any format that this release knows."""

from pathlib import Path
from typing import NamedTuple

from market_engine.operation.exchange import Receipt
from market_engine.store.db import backup
from market_engine.store.db.address import parse_address
from market_engine.store.db.database import Database
from market_engine.store.db.failures import missing_database
from market_engine.store.db.revisions import newest_revision


class DatabaseStatus(NamedTuple):
    database: str
    kind: str
    format: str
    newest_format: str
    up_to_date: bool


def database_status(address: str) -> DatabaseStatus:
    with Database(parse_address(address)) as database:
        if (revision := database.revision()) is None:
            raise missing_database(database.address)
    kind, newest = "sqlite" if database.is_sqlite else "postgres", newest_revision()
    return DatabaseStatus(database.address.shown, kind, revision, newest, revision == newest)


def upgrade_database(address: str) -> Receipt:
    with Database(parse_address(address)) as database:
        was, copy = backup.upgrade(database)
    shown, newest = database.address.shown, newest_revision()
    if was is None:
        return Receipt(f"Created {shown}, with format {newest}")
    if was == newest:
        return Receipt(f"{shown} is up to date, with format {newest}")
    details = [f"The backup is {copy}."] if copy else []
    return Receipt(f"Upgraded {shown} from format {was} to {newest}", details=details)


def back_up_database(address: str, path: Path) -> Receipt:
    with Database(parse_address(address)) as database:
        backup.back_up(database, path)
    return Receipt(f"Backed up {database.address.shown} to {path}")


def restore_database(address: str, path: Path) -> Receipt:
    backup.restore(path, address)
    return Receipt(f"Restored {path} to {parse_address(address).shown}")
