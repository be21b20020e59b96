import operator
import os
import runpy
import sys
import threading
import time
from contextlib import closing

import pytest

from market_engine.processes import (
    Worker,
    WorkerDied,
    WorkerRaised,
    WorkerTimedOut,
    call_isolated,
    call_parent,
)


@pytest.fixture
def worker(tmp_path, monkeypatch):
    """Started through a launcher, as `python` is in a Windows environment."""
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    yield (started := Worker())
    started.close()


def test_a_worker_behind_a_launcher_answers(worker):
    assert worker.call(os.getpid) != worker.process.pid
    assert worker.call(operator.add, 2, 3) == 5


@pytest.mark.parametrize("end", [Worker.kill, lambda worker: worker.process.stdin.close()])
def test_a_kill_or_the_parents_end_stops_a_call_under_way(worker, end):
    worker.call(os.getpid)
    threading.Timer(0.1, end, [worker]).start()
    with pytest.raises(WorkerDied):
        worker.call(time.sleep, 600)


def test_a_call_is_stopped_at_its_deadline(worker):
    with pytest.raises(WorkerTimedOut):
        worker.call(time.sleep, 600, timeout_s=0.1)


def test_a_worker_outlives_an_exception_and_names_it(worker):
    with pytest.raises(WorkerRaised, match="ZeroDivisionError"):
        worker.call(operator.truediv, 1, 0)
    assert worker.call(operator.add, 2, 3) == 5


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_an_isolated_call_has_limited_memory(tmp_path):
    (path := tmp_path / "greedy.py").write_text("def take(size):\n    return len(bytearray(size))\n")
    take = runpy.run_path(str(path))["take"]
    assert call_isolated(take, 10**6, timeout_s=60, most_bytes=10**8) == 10**6
    with pytest.raises(WorkerRaised, match="MemoryError"):
        call_isolated(take, 2 * 10**8, timeout_s=60, most_bytes=10**8)


def test_a_worker_imports_nothing_from_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit(7)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    with closing(Worker()) as worker:
        assert worker.call(operator.add, 2, 3) == 5


def test_a_function_calls_back_its_parent_with_the_clock_stopped(worker):
    def slow_sum(*terms):
        time.sleep(1.1)
        return sum(terms), os.getpid()

    worker.call(os.getpid)
    assert worker.call(call_parent, 1, 2, callback=slow_sum, timeout_s=1) == (3, os.getpid())


def test_a_callback_that_raises_ends_the_worker(worker):
    with pytest.raises(ZeroDivisionError):
        worker.call(call_parent, 1, 0, callback=operator.truediv)
    assert worker.process.poll() is not None
