"""`db`: upgrade, inspect, back up and restore the database."""

from pathlib import Path

import click

from market_engine.cli.changing import FILE, print_receipt
from market_engine.cli.options import database_address, examples, format_option
from market_engine.cli.output import print_record, say
from market_engine.operation.service import upkeep
from market_engine.reporting.format.layout import facts


@click.group(epilog=examples("market-engine db status", "market-engine db backup monday.db"))
def db() -> None:
    """Upgrade, inspect, back up and restore the database."""


@db.command(epilog=examples("market-engine db upgrade"))
def upgrade() -> None:
    """Bring the database to this release's format, wholly or not at all. A SQLite file is backed up first."""
    print_receipt(upkeep.upgrade_database(database_address()))


@db.command(epilog=examples("market-engine db status --format json"))
@format_option
def status(output_format: str) -> None:
    """Say which format the database has. Exits with 1 if it needs `db upgrade`."""
    found = upkeep.database_status(database_address())
    if output_format != "table":
        print_record(found._fields, found, output_format)
    else:
        remedy = f"`market-engine db upgrade` brings it to {found.newest_format}"
        verdict = f"{found.format}: {'up to date' if found.up_to_date else remedy}"
        say(*facts([("Database", f"{found.database} ({found.kind})"), ("Format", verdict)]))
    if not found.up_to_date:
        click.get_current_context().exit(1)


@db.command(epilog=examples("market-engine db backup monday.db"))
@click.argument("path", metavar="FILE", type=FILE)
def backup(path: Path) -> None:
    """Copy the database, SQLite or Postgres, to a new SQLite file. This is safe while serving."""
    print_receipt(upkeep.back_up_database(database_address(), path))


@db.command(epilog=examples("market-engine --db postgresql://market@localhost/market db restore monday.db"))
@click.argument("path", metavar="FILE", type=FILE)
def restore(path: Path) -> None:
    """Fill an empty database, SQLite or Postgres, from a backup."""
    print_receipt(upkeep.restore_database(database_address(), path))
