"""Real processes, and a real Dask cluster on this machine alone, against a serial run."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.util import find_spec

import pytest

from market_engine.market.errors import MarketError
from market_engine.market.settings import DemandResponse
from market_engine.operation.studies import processes
from market_engine.operation.studies.chain import DayChain
from market_engine.operation.studies.replay import Task, replay
from market_engine.processes import Worker
from tests.support import studies
from tests.support.studies import days, stored_rows

RANGE = days(1, 6)
needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="the extra `cluster` is not installed")


@pytest.fixture(scope="module")
def terminal(tmp_path_factory):
    """Three markets, one for each way of cutting up the work, and their serial backtest."""
    with studies.on_sqlite(str(tmp_path_factory.mktemp("workers") / "market.db")) as (exchange, terminal):
        studies.linked_market(exchange, 6, "linked")
        studies.linked_market(exchange, 6, "responsive", demand_response=DemandResponse(utility=1500))
        studies.hourly_market(exchange, 6)
    terminal.run("backtest", *RANGE, "--name", "serial", "--workers", 1)
    return terminal


def after_results(monkeypatch, count, action):
    take, taken = DayChain.take, []

    def taking(*arguments):
        taken.append(None)
        if len(taken) == count:
            action()
        return take(*arguments)

    monkeypatch.setattr(DayChain, "take", taking)


@pytest.fixture
def started(monkeypatch):
    workers = []

    class Recorded(Worker):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            workers.append(self.process)

    monkeypatch.setattr("market_engine.processes.Worker", Recorded)
    return workers


def test_processes_equal_a_serial_run_though_one_is_killed(terminal, monkeypatch, started):
    after_results(monkeypatch, 5, lambda: started[0].kill())
    assert "on 2 workers" in terminal.run("backtest", *RANGE, "--name", "two", "--workers", 2).stderr
    assert stored_rows(terminal, "two") == stored_rows(terminal, "serial")
    assert len(started) == 3
    assert all(worker.returncode is not None for worker in started)


def test_ctrl_c_ends_the_workers_and_the_run_resumes(terminal, monkeypatch, started):
    after_results(monkeypatch, 9, lambda: os.kill(os.getpid(), signal.SIGINT))
    terminal.run("backtest", *RANGE, "--name", "broken", "--workers", 2, exit_code=130)
    assert [worker.returncode for worker in started] == [-signal.SIGKILL] * 2
    assert stored_rows(terminal, "broken")[0]
    terminal.run("backtest", "--name", "broken", "--workers", 1)
    assert stored_rows(terminal, "broken") == stored_rows(terminal, "serial")


@pytest.mark.slow
def test_a_day_that_kills_every_worker_fails(terminal, monkeypatch):
    monkeypatch.setattr(processes, "replay", sys.exit)
    outcome = terminal.run("backtest", *days(1, 2), "--market", "south", "--workers", 2, exit_code=1)
    assert outcome.stdout.count("its worker died 3 times") == 2


def test_a_worker_needs_no_database():
    code = "import sys, market_engine.operation.studies.replay; sys.exit('sqlalchemy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_worker_of_another_release_is_refused():
    with pytest.raises(MarketError, match=r"this machine 0\.0\.0"):
        replay(replace(Task(None, ("chp",)), release="0.0.0"))


@contextmanager
def dask(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(folder / "scheduler.json")]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def scheduler_address(folder):
    for _ in range(1200):
        try:
            return json.loads((folder / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            time.sleep(0.1)
    pytest.fail("the Dask scheduler did not start")


@pytest.mark.slow
@needs_dask
def test_a_cluster_equals_a_serial_run_though_a_worker_is_killed(terminal, monkeypatch, tmp_path):
    from distributed import Client

    with ExitStack() as stack:
        scheduler = stack.enter_context(dask(tmp_path, "scheduler", "--port", "0"))
        options = ("--no-nanny", "--local-directory", str(tmp_path), "--nthreads")
        workers = [stack.enter_context(dask(tmp_path, "worker", *options, threads)) for threads in "12"]
        address = scheduler_address(tmp_path)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)

        with monkeypatch.context() as patch:
            after_results(patch, 5, workers[0].kill)
            terminal.run("backtest", *RANGE, "--name", "dask", "--scheduler", address)
        assert workers[0].wait() == -signal.SIGKILL
        assert stored_rows(terminal, "dask") == stored_rows(terminal, "serial")

        after_results(monkeypatch, 2, scheduler.terminate)
        outcome = terminal.run("backtest", *RANGE, "--name", "lost", "--scheduler", address, exit_code=1)
        assert "Lost the Dask scheduler" in outcome.stderr


def test_without_dask_it_names_the_extra(terminal, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in terminal.run("backtest", *RANGE, "--scheduler", "unused", exit_code=1).stderr
