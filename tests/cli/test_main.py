import subprocess
import sys
from datetime import UTC, date, datetime

import pytest
from click.testing import CliRunner

from market_engine.cli.commands import days
from market_engine.cli.main import main
from market_engine.cli.options import DayArgument
from market_engine.market.errors import ClearingError, InputError
from tests.support import by_hand
from tests.support.databases import on_sqlite
from tests.support.stored import store_case
from tests.support.terminal import Terminal, loaded_by

HEAVY = {"numpy", "numba", "pulp", "highspy", "pydantic", "alembic", "rich", "matplotlib", "openpyxl", "dask"}


@pytest.mark.parametrize(
    ("error", "exit_code", "message"),
    [
        (InputError("row 2: no", "row 5: nor"), 2, "Error: 2 problems\n  row 2: no\n  row 5: nor\n"),
        (InputError("unit \x1b[2J"), 2, "Error: unit \\x1b[2J\n"),
        (ClearingError("no schedule"), 1, "Error: no schedule\n"),
        (FileNotFoundError(2, "No such file", "x.csv"), 2, "Error: x.csv: No such file\n"),
        (OSError(28, "No space left"), 1, "Error: No space left\n"),
        (KeyboardInterrupt(), 130, "Interrupted.\n"),
        (BrokenPipeError(), 141, ""),
        (KeyError("x"), 1, "Error: a fault in market-engine: KeyError: 'x'\nSet MARKET_ENGINE_DEBUG=1"),
    ],
)
def test_failures_become_exit_codes(monkeypatch, error, exit_code, message):
    def fail(_name):
        raise error

    monkeypatch.delenv("MARKET_ENGINE_DEBUG", raising=False)
    monkeypatch.setattr(days, "open_market", fail)
    said = Terminal().run("days", exit_code=exit_code).stderr
    assert said.startswith(message) if message else said == ""


def test_a_misspelt_command_gets_the_nearest():
    assert "Did you mean explain?" in Terminal().refusal("explian")


@pytest.mark.parametrize("text", ["2026-02-30", "20260105", "2026-W01-1", "5/1/2026", "0001-01-01", "soon"])
def test_what_is_no_day_is_refused(text):
    assert repr(text) in Terminal().refusal("show", text)


@pytest.mark.parametrize(
    "option", [("--gap", "nan"), ("--gap", "-1"), ("--time-limit", "0"), ("--rule", "x")]
)
def test_impossible_overrides_are_refused(option):
    assert option[0] in Terminal().refusal("solve", "case.json", *option)


def test_today_is_the_markets_today():
    now = datetime(2026, 1, 5, 23, tzinfo=UTC)
    assert (
        DayArgument("today").resolve("Asia/Tokyo", now)
        == DayArgument("tomorrow").resolve("UTC", now)
        == date(2026, 1, 6)
    )


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("market-engine sho", "show"),
        ("market-engine show to", "tomorrow"),
        ("market-engine solve --rule c", "chp"),
    ],
)
def test_the_shell_completes_commands_days_and_choices(words, offered):
    env = {
        "_MARKET_ENGINE_COMPLETE": "bash_complete",
        "COMP_WORDS": words,
        "COMP_CWORD": str(words.count(" ")),
    }
    assert f"plain,{offered}" in CliRunner().invoke(main, env=env).stdout.splitlines()


def test_help_loads_nothing_heavy():
    assert not loaded_by("--help") & (HEAVY | {"sqlalchemy"})


@on_sqlite
@pytest.mark.parametrize("command", [["days"], ["show", "2026-01-05"], ["statement", "A"]])
def test_looking_back_loads_nothing_heavy(exchange, db_address, command):
    store_case(exchange, *by_hand.start_sets_price())
    assert not loaded_by("--db", db_address, *command) & HEAVY


@on_sqlite
@pytest.mark.usefixtures("database")
def test_a_closed_pipe_ends_a_command_quietly(db_address):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n"
    command = [sys.executable, "-m", "market_engine", "--db", db_address, "sql", endless, "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"i\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
