"""The failure trials, with real processes, at a size that is quick."""

import os
import subprocess
import sys

import pytest

from tests.trials import bench
from tests.trials.kills import kills
from tests.trials.pool import pool
from tests.trials.rounds import rounds
from tests.trials.servers import crowd, takeover


@pytest.fixture
def kind(db_address):
    return "postgres" if db_address.startswith("postgres") else "sqlite"


@pytest.mark.slow
def test_a_killed_command_leaves_each_day_whole_or_absent(kind, tmp_path):
    assert kills(kind, tmp_path, count=4).endswith("every ledger came out the same")


@pytest.mark.slow
def test_four_clears_and_two_serves_post_each_day_once(kind, tmp_path):
    assert crowd(kind, tmp_path, days=4).startswith("4 days, each posted once")


@pytest.mark.slow
def test_price_rounds_outlast_a_kill_of_each_process(kind, tmp_path):
    assert rounds(kind, tmp_path, kills=3).endswith("each counted once")


def test_a_server_takes_over_from_one_that_dies(postgres_address, tmp_path):
    assert takeover("postgres", tmp_path, days=8).endswith("each was settled once")


@pytest.mark.slow
def test_a_server_outlives_a_restart_of_postgres(postgres_server, pytestconfig):
    trial = [sys.executable, "-m", "tests.trials", "restart", "--postgres", "--size", "4"]
    done = subprocess.run(
        ["scripts/with-postgres", *trial], cwd=pytestconfig.rootpath, capture_output=True, text=True
    )

    assert "settled each of 4 days once" in done.stdout, done.stderr


def test_a_file_that_cannot_grow_gives_a_clear_error_and_loses_nothing(sqlite_address, tmp_path):
    resource = pytest.importorskip("resource")
    bench.write_inputs(tmp_path, bench.first_of_due_days(30), 30)
    bench.set_up(sqlite_address, tmp_path)
    first = bench.first_of_due_days(30)
    bench.run(sqlite_address, "clear", first)
    limit = os.path.getsize(sqlite_address)

    process = bench.start(
        sqlite_address,
        *("clear", first, "--to", bench.LAST_DUE_DAY),
        stdout=subprocess.PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    said, complaint = process.communicate()
    assert process.returncode == 1
    assert "its disk may be full" in complaint
    assert bench.settled_days(sqlite_address) == said.count("settled") < 30
    bench.run(sqlite_address, "verify")


@pytest.mark.slow
def test_a_whole_market_goes_in_by_file_and_clears_under_serve_with_outages(data_dir, tmp_path):
    assert "; 0 MWh shed" in pool("sqlite", tmp_path, days=2, time_limit_s=8)
