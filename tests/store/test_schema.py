import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import CheckConstraint, inspect

from market_engine.market.errors import StoreError
from market_engine.store.db import revisions
from market_engine.store.db.address import parse_address
from market_engine.store.db.database import Database
from market_engine.store.tables import metadata
from tests.support.by_hand import start_sets_price
from tests.support.databases import execute, query
from tests.support.stored import store_case

NONSENSE = (
    "UPDATE market_days SET state = 'done'",
    "UPDATE market_days SET version = NULL",
    "UPDATE market_days SET periods = 0",
    "UPDATE market_days SET market_id = 99",
    "UPDATE day_versions SET status = 'good'",
    "UPDATE day_versions SET version = 2",
    "UPDATE schedules SET is_on = 2",
    "UPDATE schedules SET reserve_mw = -1",
    "UPDATE round_prices SET price_per_mwh = NULL",
    "UPDATE round_prices SET price_per_mwh = 1e300",
    "UPDATE round_prices SET period = 2",
    "UPDATE uplift_payments SET paid_cents = -1",
    "UPDATE bids SET participant = 'operator'",
    "UPDATE demand_records SET period = 0",
    "DELETE FROM day_versions",
    "INSERT INTO markets (id, name) VALUES (7, 'north')",
    "INSERT INTO settlements VALUES (1, 99, 'A', NULL, 'tip', 5, NULL)",
)
CHANGES_OF_HISTORY = (
    "UPDATE settlements SET amount_cents = amount_cents + 1",
    "DELETE FROM settlements",
    "UPDATE events SET message = ''",
    "DELETE FROM events WHERE kind = 'day_published'",
)
OTHER_WAYS = {
    "sqlite": (
        "REPLACE INTO settlements SELECT * FROM settlements",
        "REPLACE INTO events SELECT * FROM events",
    ),
    "postgresql": ("TRUNCATE settlements", "TRUNCATE markets CASCADE"),
}


def test_the_migrations_and_the_tables_agree(database):
    with database.reading() as connection:
        stored = inspect(connection)
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        for name, table in metadata.tables.items():
            checks = {check.name for check in table.constraints if isinstance(check, CheckConstraint)}
            assert {check["name"] for check in stored.get_check_constraints(name)} == checks
            assert stored.get_pk_constraint(name)["constrained_columns"] == table.primary_key.columns.keys()
            assert [column["name"] for column in stored.get_columns(name)] == table.columns.keys()


def test_a_new_sqlite_file_is_what_the_migrations_make(tmp_path):
    def dump(revision):
        with Database(parse_address(str(tmp_path / revision))) as database:
            database.migrate(revision)
        with closing(sqlite3.connect(tmp_path / revision)) as file:
            return sorted(
                each.rstrip(";").split() for each in file.iterdump() if "sqlite_sequence" not in each
            )

    assert revisions.sqlite_schema_file().exists(), "run python -m scripts.write_schema"
    assert dump("head") == dump(revisions.newest_revision()), "run python -m scripts.write_schema"


def test_file_names_give_the_revisions_in_the_order_that_alembic_runs_them():
    scripts = ScriptDirectory(str(revisions.migrations_folder())).walk_revisions()

    assert tuple(script.revision for script in scripts)[::-1] == revisions.known_revisions()


def test_the_database_refuses_nonsense(exchange):
    store_case(exchange, *start_sets_price())

    for statement in NONSENSE:
        with pytest.raises(StoreError, match="constraint"):
            execute(exchange.database, statement)


def test_the_database_refuses_to_change_the_ledger_or_the_events(exchange):
    store_case(exchange, *start_sets_price())
    database = exchange.database
    before = query(database, "SELECT * FROM ledger"), query(database, "SELECT * FROM events")

    for statement in (*CHANGES_OF_HISTORY, *OTHER_WAYS[database.engine.name]):
        with pytest.raises(StoreError, match="never changed or deleted"):
            execute(database, statement)
    assert (query(database, "SELECT * FROM ledger"), query(database, "SELECT * FROM events")) == before
