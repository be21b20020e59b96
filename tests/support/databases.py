"""Fixtures for an empty database: a SQLite file, and a database of its own on the test Postgres server."""

import os
import shutil
import uuid
from contextlib import contextmanager

import pytest
from sqlalchemy import make_url, text

from market_engine.operation.exchange import Exchange
from market_engine.store.db.database import open_database
from tests.support.clock import MovedClock

on_sqlite = pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
"""For a test whose SQL other tests already run on Postgres."""


@contextmanager
def postgres_database(server_url, template="template1"):
    import psycopg

    name = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(server_url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    try:
        yield make_url(server_url).set(database=name).render_as_string(hide_password=False)
    finally:
        with psycopg.connect(server_url, autocommit=True) as server:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def query(database, sql, **values):
    with database.reading() as connection:
        return [tuple(row) for row in connection.execute(text(sql), values)]


def execute(database, *statements):
    """Write as someone with a SQL client would."""
    with database.writing() as connection:
        for sql in statements:
            connection.execute(text(sql))


@pytest.fixture(scope="session")
def postgres_server():
    if not (server_url := os.environ.get("MARKET_ENGINE_TEST_POSTGRES")):
        pytest.skip("MARKET_ENGINE_TEST_POSTGRES names no server; scripts/with-postgres starts one")
    return server_url


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "market.db"
    open_database(str(path), create=True).close()
    return path


@pytest.fixture(scope="session")
def postgres_template(postgres_server):
    with postgres_database(postgres_server) as address:
        open_database(address, create=True).close()
        yield make_url(address).database


# For a test that uses `database`, each address holds a copy of a migrated one: that is quicker.
@pytest.fixture
def sqlite_address(request, tmp_path):
    if "database" in request.fixturenames:
        shutil.copy(request.getfixturevalue("sqlite_template"), tmp_path / "market.db")
    return str(tmp_path / "market.db")


@pytest.fixture
def postgres_address(request, postgres_server):
    migrated = "database" in request.fixturenames
    template = request.getfixturevalue("postgres_template") if migrated else "template1"
    with postgres_database(postgres_server, template) as address:
        yield address


@pytest.fixture(params=["sqlite", "postgres"])
def db_address(request):
    """What `--db` takes. A test that uses it runs once on each kind of database."""
    return request.getfixturevalue(f"{request.param}_address")


@pytest.fixture
def database(db_address):
    with open_database(db_address, create=True) as opened:
        yield opened


@pytest.fixture
def exchange(database):
    """Its clock stands at noon UTC on 2026-01-01 until `exchange.clock.move_to` moves it."""
    return Exchange(database, MovedClock("2026-01-01T12:00Z"))
