import pytest

from tests.support import by_hand
from tests.support.databases import query
from tests.support.stored import store_case
from tests.support.terminal import Terminal


@pytest.fixture
def terminal(exchange, db_address):
    store_case(exchange, *by_hand.start_sets_price())
    return Terminal(db_address)


def test_answers_read_the_same_on_both_databases(terminal):
    sql = "SELECT day, participant, sum(amount_cents) AS cents FROM ledger GROUP BY 1, 2 ORDER BY 3;"
    assert terminal.json("sql", sql)[0] == {"day": "2026-01-05", "participant": "load", "cents": -760_000}
    assert terminal.text("sql", sql, "--format", "csv").splitlines()[1] == "2026-01-05,load,-760000"
    assert terminal.text("sql", sql).splitlines()[2].split() == ["2026-01-05", "load", "-760000"]


def test_ordinary_queries_are_not_mistaken_for_harmful_ones(terminal):
    for sql, answer in {
        "SELECT price_per_mwh FROM period_prices WHERE bus = 'system' AND market LIKE 'n%'": 50,
        "-- update the report\nSELECT max(version) FROM ledger WHERE kind <> 'delete; drop'": 1,
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM "
        "n WHERE i < 4) SELECT sum(i) FROM n": 10,
        "SELECT count(*) FROM (SELECT rank() OVER (ORDER BY random()) FROM unit_uplift) ranked": 2,
        "SELECT count(price_per_mwh) FROM iteration_prices": 0,
        "SELECT ':name ? %s'": ":name ? %s",
    }.items():
        assert list(terminal.json("sql", sql)[0].values()) == [answer]


def test_a_query_may_come_from_stdin_and_repeat_a_name(terminal):
    answer = terminal.run("sql", "-", "--format", "csv", stdin="SELECT 1 AS a, 2 AS a").stdout
    assert answer == "a,a_2\n1,2\n"


def test_mistakes_are_bad_input(terminal):
    assert "period_prices" in terminal.refusal("sql", "SELECT * FROM prices")
    assert "colour" in terminal.refusal("sql", "SELECT colour FROM ledger")
    for name in ("modified", "authorized", 'ledger."VACUUM"', 'ledger."CURSOR"'):
        assert "The query failed" in terminal.refusal("sql", f"SELECT {name} FROM ledger")
    assert "empty" in terminal.refusal("sql", " ;")


def test_nothing_can_be_written(terminal, database):
    before = query(database, "SELECT * FROM day_summary")
    for sql in (
        "UPDATE market_days SET attempts = 9",
        "DELETE FROM schedules",
        "INSERT INTO markets (name) VALUES ('x')",
        "DROP VIEW ledger",
        "CREATE TEMP TABLE t AS SELECT 1",
        "SELECT 1; DELETE FROM schedules",
        "COMMIT; DELETE FROM schedules",
        "WITH one AS (SELECT 1) UPDATE markets SET name = 'x'",
        "WITH gone AS (DELETE FROM schedules RETURNING 1) SELECT * FROM gone",
        "SELECT 1 AS a INTO copied",
    ):
        terminal.refusal("sql", sql)
    assert query(database, "SELECT * FROM day_summary") == before
    assert query(database, "SELECT count(*) FROM schedules") == [(2,)]


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_sqlite_reaches_no_file(terminal, tmp_path):
    target = tmp_path / "other.db"
    for sql in (
        f"ATTACH '{target}' AS other",
        f"VACUUM INTO '{target}'",
        f"SELECT load_extension('{target}')",
        "PRAGMA journal_mode = DELETE",
        "PRAGMA writable_schema = ON",
        "UPDATE sqlite_master SET name = 'x'",
    ):
        assert "read-only" in terminal.refusal("sql", sql)
    assert not target.exists()
    assert terminal.json("sql", "SELECT sum(value) AS s FROM json_each('[1, 2]')") == [{"s": 3}]
    assert terminal.json("sql", "PRAGMA table_info(ledger)")[0]["name"] == "market"


@pytest.mark.parametrize("db_address", ["postgres"], indirect=True)
def test_a_postgres_superuser_reaches_no_file(terminal, database):
    assert query(database, "SELECT current_setting('is_superuser')") == [("on",)]
    for sql in (
        "SELECT pg_read_file('PG_VERSION')",
        "SELECT pg_catalog.\"pg_ls_dir\"/**/('.')",
        "SELECT ('PG_VERSION'::text).PG_READ_FILE",
        "SELECT U&\"pg_read_fil\\0065\"('PG_VERSION')",
        "SELECT query_to_xml('SELECT pg_read' || '_file(''PG_VERSION'')', true, true, '')",
        "SELECT set_config('role', 'none', true)",
        "SELECT lo_import('PG_VERSION')",
        "SELECT * FROM pg_file_settings",
        "SELECT nextval('events_id_seq')",
        "COPY (SELECT 1) TO PROGRAM 'true'",
        "DO $$ BEGIN END $$",
        "SET TRANSACTION READ WRITE",
    ):
        assert "read-only" in terminal.refusal("sql", sql)
    disguised = "SELECT table_to_xml(('pg_file' || '_settings')::regclass, true, true, '')"
    assert "permission denied" in terminal.refusal("sql", disguised)
