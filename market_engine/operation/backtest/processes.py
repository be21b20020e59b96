"""Workers on this machine.

A `ProcessPoolExecutor` would not do: one death breaks the whole pool, and it cannot say whose task it was.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Self

from market_engine.operation.backtest.replay import Replayed, Task, failed

ATTEMPTS = 3
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Processes:
    """Each thread of a pool talks to a process of its own, and starts another if that one dies."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._threads = ThreadPoolExecutor(count)
        self._by_thread: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._closed = True
            for process in self._by_thread.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._by_thread.values():
            _reap(process)

    def count(self) -> int:
        return self._count

    def submit(self, task: Task) -> Future[Replayed]:
        return self._threads.submit(self._replay, task)

    def outcome(self, task: Task, future: Future[Replayed]) -> Replayed:
        return future.result()

    def _replay(self, task: Task) -> Replayed:
        for _ in range(ATTEMPTS):
            if not (process := self._process()):
                break
            assert process.stdin and process.stdout
            try:
                pickle.dump(task, process.stdin)
                process.stdin.flush()
                return pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                _reap(process)
        return failed(task.rules, f"its worker died {ATTEMPTS} times; it may have run out of memory")

    def _process(self) -> "subprocess.Popen[bytes] | None":
        with self._lock:
            if self._closed:
                return None
            process = self._by_thread.get(threading.get_ident())
            if process is None or process.returncode is not None:
                process = self._by_thread[threading.get_ident()] = _start()
            return process


def _start() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "market_engine.operation.backtest.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
        # Ctrl-C is for the parent alone, which then ends its workers.
        process_group=0,
    )


def _reap(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), process:
        process.kill()
