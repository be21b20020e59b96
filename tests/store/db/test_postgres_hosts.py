"""Postgres as hosts set it up: with other defaults, with extensions, and behind a pooler."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from sqlalchemy import make_url

from tests.support.terminal import Terminal
from tests.trials.bench import wait_until

psycopg = pytest.importorskip("psycopg")
EXAMPLES = Path(__file__).parents[3] / "examples"
ODD_DEFAULTS = {
    "extra_float_digits": "0",
    "DateStyle": "SQL, DMY",
    "TimeZone": "Asia/Kathmandu",
    "IntervalStyle": "sql_standard",
    "client_encoding": "LATIN1",
    "standard_conforming_strings": "off",
    "default_transaction_isolation": "serializable",
}


def as_administrator(address, *statements):
    with psycopg.connect(address, autocommit=True) as connection:
        for statement in statements:
            connection.execute(statement)


def give_odd_defaults(address):
    name = make_url(address).database
    as_administrator(address, *(f"ALTER DATABASE {name} SET {k} = '{v}'" for k, v in ODD_DEFAULTS.items()))


def run_a_day(address, folder):
    """A third of the demand has digits that a careless session would drop."""
    terminal, backup = Terminal(address), folder / "backup.db"
    terminal.run("market", "create", EXAMPLES / "market.toml")
    terminal.run("bids", "submit", EXAMPLES / "offers.csv")
    terminal.run("demand", "import", EXAMPLES / "demand.csv", "--scale", 1 / 3)
    terminal.run("clear", "2027-01-01")
    terminal.run("verify")
    terminal.run("db", "backup", backup)
    Terminal(str(backup)).run("verify")
    sql = "SELECT day, starts_at, demand_mw / 7 AS mw FROM demand_series ORDER BY starts_at"
    assert terminal.json("sql", sql) == Terminal(str(backup)).json("sql", sql)
    assert backup.stat().st_mode & 0o777 == 0o600


def test_the_hosts_defaults_change_nothing(postgres_address, tmp_path):
    give_odd_defaults(postgres_address)
    run_a_day(postgres_address, tmp_path)


@pytest.fixture
def pooled_address(postgres_address):
    """Through pgbouncer in transaction mode, with one session for all its clients."""
    if not (program := shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip("pgbouncer is not installed")
    url = make_url(postgres_address)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        Path(folder, "users").write_text(f'"{url.username}" "{url.password}"\n')
        Path(folder, "pgbouncer.ini").write_text(
            f"[databases]\n* = host={url.host} port={url.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = scram-sha-256\nauth_file = {folder}/users\n"
            "pool_mode = transaction\ndefault_pool_size = 1\n"
        )
        user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
        log = Path(folder, "log")
        with log.open("w") as output:
            pooler = subprocess.Popen([program, f"{folder}/pgbouncer.ini"], user=user, stderr=output)
        try:
            wait_until(lambda: "process up" in log.read_text(), "pgbouncer listens")
            yield url.set(port=port).render_as_string(hide_password=False)
        finally:
            pooler.kill()
            pooler.wait()


def test_behind_pgbouncer(postgres_address, pooled_address, tmp_path):
    give_odd_defaults(postgres_address)
    run_a_day(pooled_address, tmp_path)
    Terminal(pooled_address).run("clear", "2027-01-02", "--to", "2027-01-03")
    with psycopg.connect(pooled_address) as next_client:
        assert next_client.execute("SHOW extra_float_digits").fetchone() == ("0",)
        assert next_client.execute("SELECT count(*) FROM pg_prepared_statements").fetchone() == (0,)


def test_settings_and_several_hosts_reach_the_server(postgres_address):
    url = make_url(postgres_address)
    login, place = f"{url.username}:{url.password}", f"{url.host}:{url.port}"
    settings = (
        f"host={url.host} port={url.port} dbname={url.database} user={url.username} password={url.password}"
    )

    assert "Created" in Terminal(settings).text("db", "upgrade")
    two = f"postgresql://{login}@{place},{place}/{url.database}?target_session_attrs=read-write&application_name=a@b"
    assert Terminal(two).json("sql", "SELECT current_setting('application_name') AS a") == [{"a": "a@b"}]


def test_an_extensions_tables_are_not_another_programs(postgres_address):
    terminal = Terminal(postgres_address)
    as_administrator(
        postgres_address, "CREATE TABLE spatial_ref_sys (srid int)", "CREATE TABLE gazetteer (x int)"
    )
    assert "is not a market-engine database" in terminal.refusal("db", "upgrade")

    as_administrator(postgres_address, "ALTER EXTENSION plpgsql ADD TABLE gazetteer")
    assert "Created" in terminal.text("db", "upgrade")
    terminal.run("verify")


def test_verify_finds_rows_that_the_server_has_lost(postgres_address):
    terminal = Terminal(postgres_address)
    terminal.run("market", "create", EXAMPLES / "market.toml")
    as_administrator(postgres_address, "SET session_replication_role = replica", "DELETE FROM events")

    assert "rows of market_settings point to missing events" in terminal.run("verify", exit_code=1).stderr


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_a_database_that_is_not_utf8_is_refused_at_creation(postgres_address, encoding):
    url = make_url(postgres_address)
    name = f"{url.database}_{encoding.lower()}"
    as_administrator(postgres_address, f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
    address = url.set(database=name).render_as_string(hide_password=False)

    said = Terminal(address).refusal("market", "create", EXAMPLES / "market.toml")

    assert f"has the encoding {encoding}" in said
    with psycopg.connect(address) as connection:
        assert connection.execute("SELECT to_regclass('alembic_version')").fetchone() == (None,)
