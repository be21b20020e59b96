import operator
import os
import sys
import threading
import time

import pytest

from market_engine.operation.service.worker_process import Worker, WorkerDied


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
