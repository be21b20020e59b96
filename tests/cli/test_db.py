import shutil
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import inspect, make_url

from market_engine.operation.exchange import Exchange
from market_engine.store.db import revisions
from market_engine.store.db.address import parse_address
from market_engine.store.db.database import Database, open_database
from market_engine.store.tables import metadata
from tests.support.by_hand import WORKED, start_sets_price
from tests.support.databases import execute, query
from tests.support.stored import store_case
from tests.support.terminal import Terminal

COMMANDS = (("days",), ("demo",), ("serve", "--once"), ("db", "upgrade"), ("db", "status"), ("verify",))
NEXT_MIGRATION = """
from alembic import op
revision, down_revision = "9000", {newest!r}
def upgrade():
    op.execute("CREATE TABLE added (x INTEGER)")
    op.execute({then!r})
"""


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Adds a migration that makes a table, and then runs the given statement."""

    def install(then):
        folder = shutil.copytree(revisions.migrations_folder(), tmp_path / "migrations")
        text = NEXT_MIGRATION.format(newest=revisions.newest_revision(), then=then)
        (folder / "versions" / "9000_next.py").write_text(text)
        monkeypatch.setattr(revisions, "migrations_folder", lambda: folder)
        revisions.known_revisions.cache_clear()

    yield install
    revisions.known_revisions.cache_clear()


def contents(address):
    with open_database(address) as database, database.reading() as connection:
        return {
            name: sorted(connection.execute(table.select()), key=repr)
            for name, table in metadata.tables.items()
        }


def table_names(database):
    with database.reading() as connection:
        return inspect(connection).get_table_names()


def test_only_a_write_creates_the_database(db_address):
    terminal = Terminal(db_address)

    assert "There is no market database" in terminal.refusal("days")
    assert "There is no market database" in terminal.refusal("db", "status")
    assert "Created" in terminal.text("db", "upgrade")
    assert "up to date" in terminal.text("db", "upgrade")
    assert terminal.json("db", "status")["up_to_date"] is True


def test_an_old_database_asks_for_an_upgrade_and_keeps_its_days(exchange, db_address, next_release):
    store_case(exchange, *start_sets_price())
    terminal, was = Terminal(db_address), revisions.newest_revision()
    shown = terminal.json("show", "2026-01-05")
    next_release("SELECT 1")

    assert "db upgrade" in terminal.refusal("days")
    assert "db upgrade" in terminal.run("db", "status", exit_code=1).stdout
    assert f"from format {was} to 9000" in terminal.text("db", "upgrade")
    assert terminal.json("show", "2026-01-05") == shown
    if exchange.database.is_sqlite:
        with Database(parse_address(f"{db_address}.format-{was}.backup")) as backup:
            assert backup.revision() == was
            assert query(backup, "SELECT cost FROM day_summary") == [(4600,)]


def test_an_upgrade_that_fails_midway_changes_nothing(database, db_address, next_release):
    was = revisions.newest_revision()
    next_release("SELECT * FROM nowhere")

    assert "nowhere" in Terminal(db_address).run("db", "upgrade", exit_code=1).stderr
    assert database.revision() == was
    assert "added" not in table_names(database)


def test_a_newer_database_is_refused_even_by_a_process_that_has_it_open(database, db_address):
    execute(database, "UPDATE alembic_version SET version_num = '9999'")

    for command in COMMANDS:
        assert "from a newer release" in Terminal(db_address).refusal(*command)
    with pytest.raises(ValueError, match="from a newer release"):
        execute(database, "INSERT INTO markets (name) VALUES ('late')")
    assert query(database, "SELECT count(*) FROM markets") == [(0,)]


def write_text_file(path):
    path.write_text("time,demand_mw\n" * 100)


def write_another_programs_database(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(
            "CREATE TABLE alembic_version (version_num); INSERT INTO alembic_version VALUES ('0001')"
        )


@pytest.mark.parametrize("write", [write_text_file, write_another_programs_database])
def test_a_file_that_is_not_ours_is_refused_untouched(tmp_path, write):
    write(path := tmp_path / "other.db")
    before = path.read_bytes()

    for command in (*COMMANDS, ("db", "backup", tmp_path / "copy.db")):
        assert "is not a market-engine database" in Terminal(str(path)).refusal(*command)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_path_that_cannot_hold_a_database_is_named(tmp_path):
    assert "is a folder" in Terminal(str(tmp_path)).refusal("days")
    assert "there is no folder" in Terminal(str(tmp_path / "no" / "market.db")).refusal("db", "upgrade")


def test_a_backup_holds_all_that_was_committed_and_never_overwrites(exchange, db_address, tmp_path):
    for worked in WORKED:
        store_case(exchange, *worked(), worked.__name__)
    terminal, backup = Terminal(db_address), tmp_path / "backup.db"

    with exchange.database.writing() as connection:
        connection.exec_driver_sql("INSERT INTO markets (name) VALUES ('half written')")
        terminal.run("db", "backup", backup)
        assert contents(str(backup)) == contents(db_address)
    assert "never overwrites" in terminal.refusal("db", "backup", backup)
    Terminal(str(backup)).run("verify")


def test_a_restored_database_is_whole_and_can_go_on(db_address, tmp_path):
    original, terminal = str(tmp_path / "original.db"), Terminal(db_address)
    with open_database(original, create=True) as database:
        store_case(Exchange(database), *start_sets_price())
    terminal.run("db", "restore", original)

    assert contents(db_address) == contents(original)
    assert "already holds markets" in terminal.refusal("db", "restore", original)
    terminal.run("clear", "2026-01-05", "--amend", "again")
    terminal.run("verify")


def test_a_wrong_password_is_not_repeated(postgres_address):
    address = make_url(postgres_address).set(password="hush-hush").render_as_string(hide_password=False)

    for command in COMMANDS:
        said = Terminal(address).run(*command, exit_code=1).output
        assert "password authentication failed" in said
        assert "hush" not in said
