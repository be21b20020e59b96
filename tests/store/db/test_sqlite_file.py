"""A SQLite file that is shared, locked, damaged or private."""

import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from market_engine.market.errors import StoreError
from market_engine.operation.exchange import Exchange
from market_engine.store.db import database as database_module
from market_engine.store.db.database import open_database
from tests.support.by_hand import start_sets_price
from tests.support.databases import execute, query
from tests.support.stored import store_case
from tests.support.terminal import Terminal
from tests.trials.servers import running

NOBODY = 65534


@pytest.fixture
def path(sqlite_template):
    """A market with a settled day, in a folder that other users can reach."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(sqlite_template, folder))
        with open_database(str(path)) as database:
            store_case(Exchange(database), *start_sets_price())
        yield path


@contextmanager
def as_another_user():
    if os.geteuid() != 0:
        pytest.skip("only root can act as another user")
    os.seteuid(NOBODY)
    try:
        yield
    finally:
        os.seteuid(0)


@pytest.mark.parametrize("folder_mode", [0o755, 0o777])
def test_a_user_who_may_only_read_reads_and_leaves_nothing(path, folder_mode):
    terminal, commands = Terminal(str(path)), [("days",), ("sql", "SELECT * FROM ledger"), ("verify",)]
    terminal.run("skip", "2026-01-07", "--reason", "x")
    expected = [terminal.text(*command) for command in commands]
    path.parent.chmod(folder_mode)

    with as_another_user():
        assert [terminal.text(*command) for command in commands] == expected
        assert (
            "read-only for this user"
            in terminal.run("skip", "2026-01-09", "--reason", "x", exit_code=1).stderr
        )
    assert list(path.parent.iterdir()) == [path]


def test_such_a_reader_sees_what_a_running_server_has_not_yet_moved_from_its_log(path):
    path.parent.chmod(0o755)
    with running(str(path), "serve") as serve:
        assert "Serving" in serve.stderr.readline()
        Terminal(str(path)).run("skip", "2026-01-07", "--reason", "in the log")
        with as_another_user(), open_database(str(path)) as reader:
            assert query(reader, "SELECT reason FROM market_days WHERE state = 'skipped'") == [
                ("in the log",)
            ]


def test_such_a_reader_notices_a_write_under_it(path):
    path.parent.chmod(0o755)
    with as_another_user():
        reader = open_database(str(path))
    with pytest.raises(StoreError, match="written while it was being read"), reader.reading():
        with open_database(str(path)) as owner:
            execute(owner, "INSERT INTO markets (name) VALUES ('late')")
        os.utime(path, ns=(0, path.stat().st_mtime_ns + 1))  # A file system's clock may be coarse.
    assert query(reader, "SELECT count(*) FROM markets") == [(2,)]


@pytest.mark.slow
@pytest.mark.parametrize("lock", ["BEGIN IMMEDIATE", "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE"])
def test_a_wait_for_a_lock_is_announced_and_ends_at_ctrl_c(path, lock):
    with closing(sqlite3.connect(path, isolation_level=None)) as holder:
        holder.executescript(lock)
        with running(str(path), "skip", "2026-01-07", "--reason", "x") as waiting:
            assert "is locked by another program" in waiting.stderr.readline()
            waiting.send_signal(signal.SIGINT)
            assert waiting.wait(60) == 130


@pytest.mark.slow
def test_a_wait_ends_when_the_lock_does_or_at_its_limit(path, monkeypatch):
    with open_database(str(path)) as database, closing(sqlite3.connect(path, isolation_level=None)) as holder:
        holder.execute("BEGIN IMMEDIATE")
        database.on_wait = lambda message: holder.rollback()
        execute(database, "INSERT INTO markets (name) VALUES ('after')")
        holder.execute("BEGIN IMMEDIATE")
        monkeypatch.setattr(database_module, "BUSY_TIMEOUT_S", 0)
        with pytest.raises(StoreError, match="is locked"):
            execute(database, "INSERT INTO markets (name) VALUES ('never')")
        assert query(database, "SELECT count(*) FROM markets") == [(2,)]


@pytest.mark.parametrize("name", ["events", "events_by_day", "replayed_days"])
def test_verify_notices_a_zeroed_page(path, name):
    with closing(sqlite3.connect(path)) as connection:
        [(size,)] = connection.execute("PRAGMA page_size")
        [(page,)] = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", [name])
    with path.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(bytes(size))

    for day in ([], ["2026-01-05"]):
        assert "is damaged" in Terminal(str(path)).run("verify", *day, exit_code=1).stderr


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o644])
def test_a_copy_is_as_private_as_its_original(path, mode):
    backup, restored = path.with_name("backup.db"), path.with_name("restored.db")
    path.chmod(mode)
    Terminal(str(path)).run("db", "backup", backup)
    Terminal(str(restored)).run("db", "restore", backup)

    assert [copy.stat().st_mode & 0o777 for copy in (backup, restored)] == [mode, mode]


def test_an_old_sqlite_is_named_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")

    said = Terminal(str(tmp_path / "market.db")).run("demo", exit_code=1).stderr
    assert "needs SQLite 3.35 or later, and this Python has 3.34.1" in said
    assert not list(tmp_path.iterdir())


def test_a_database_is_read_where_no_file_can_grow(path):
    """A limit on the size of files fails SQLite as a full disk does."""

    def run(*words):
        return subprocess.run(
            [sys.executable, "-B", "-m", "market_engine", "--db", path, *words],
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
        )

    assert run("status").stdout == Terminal(str(path)).run("status").stdout != ""
    assert "2026-01-05" in run("days").stdout
    assert "Verified 1 day" in run("verify").stdout
    assert "its disk may be full" in run("skip", "2026-01-07", "--reason", "x").stderr
    Terminal(str(path)).run("skip", "2026-01-07", "--reason", "x")
