"""`db`: upgrade, inspect, back up and restore the database."""

from pathlib import Path

import click

from market_engine.cli.changing import FILE
from market_engine.cli.options import database_address, examples, format_option
from market_engine.cli.output import print_json, print_rows, say
from market_engine.reporting.format.layout import facts
from market_engine.store.db import backup as backups
from market_engine.store.db.address import parse_address
from market_engine.store.db.database import Database
from market_engine.store.db.failures import missing_database
from market_engine.store.db.revisions import newest_revision


def _database() -> Database:
    """Of any format that this release knows."""
    return Database(parse_address(database_address()))


@click.group(epilog=examples("market-engine db status", "market-engine db backup monday.db"))
def db() -> None:
    """Upgrade, inspect, back up and restore the database."""


@db.command(epilog=examples("market-engine db upgrade"))
def upgrade() -> None:
    """Bring the database to this release's format, wholly or not at all. A SQLite file is backed up first."""
    with _database() as database:
        (was, copy), shown, newest = backups.upgrade(database), database.address.shown, newest_revision()
    if was is None:
        say(f"Created {shown}, with format {newest}.")
    elif was == newest:
        say(f"{shown} is up to date, with format {newest}.")
    else:
        say(f"Upgraded {shown} from format {was} to {newest}.", *([f"The backup is {copy}."] if copy else []))


@db.command(epilog=examples("market-engine db status --format json"))
@format_option
def status(output_format: str) -> None:
    """Say which format the database has. Exits with 1 if it needs `db upgrade`."""
    with _database() as database:
        if (revision := database.revision()) is None:
            raise missing_database(database.address)
    current = revision == newest_revision()
    found = {
        "database": database.address.shown,
        "kind": "sqlite" if database.is_sqlite else "postgres",
        "format": revision,
        "newest_format": newest_revision(),
        "up_to_date": current,
    }
    if output_format == "json":
        print_json(found)
    elif output_format == "csv":
        print_rows(list(found), [list(found.values())], output_format)
    else:
        verdict = "up to date" if current else f"`market-engine db upgrade` brings it to {newest_revision()}"
        say(
            *facts(
                [("Database", f"{found['database']} ({found['kind']})"), ("Format", f"{revision}: {verdict}")]
            )
        )
    if not current:
        click.get_current_context().exit(1)


@db.command(epilog=examples("market-engine db backup monday.db"))
@click.argument("path", metavar="FILE", type=FILE)
def backup(path: Path) -> None:
    """Copy the database, SQLite or Postgres, to a new SQLite file. This is safe while serving."""
    with _database() as database:
        backups.back_up(database, path)
    say(f"Backed up {database.address.shown} to {path}.")


@db.command(epilog=examples("market-engine --db postgresql://market@localhost/market db restore monday.db"))
@click.argument("path", metavar="FILE", type=FILE)
def restore(path: Path) -> None:
    """Fill an empty database, SQLite or Postgres, from a backup."""
    backups.restore(path, database_address())
    say(f"Restored {path} to {parse_address(database_address()).shown}.")
