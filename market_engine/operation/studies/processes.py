"""Workers on this machine."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Self

from market_engine.operation.service.worker_process import Worker, WorkerDied
from market_engine.operation.studies.replay import Replayed, Task, failed, replay

ATTEMPTS = 3
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class Processes:
    """Each thread of a pool talks to a process of its own, and starts another if that one dies."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._threads = ThreadPoolExecutor(count)
        self._by_thread: dict[int, Worker] = {}
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._closed = True
            for worker in self._by_thread.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._by_thread.values():
            worker.close()

    def count(self) -> int:
        return self._count

    def submit(self, task: Task) -> Future[Replayed]:
        return self._threads.submit(self._replay, task)

    def outcome(self, task: Task, future: Future[Replayed]) -> Replayed:
        return future.result()

    def _replay(self, task: Task) -> Replayed:
        for _ in range(ATTEMPTS):
            if not (worker := self._worker()):
                break
            with suppress(WorkerDied):
                return worker.call(replay, task)
        return failed(task.rules, f"its worker died {ATTEMPTS} times; it may have run out of memory")

    def _worker(self) -> Worker | None:
        with self._lock:
            if self._closed:
                return None
            worker = self._by_thread.get(threading.get_ident())
            if worker is None or worker.process.returncode is not None:
                worker = self._by_thread[threading.get_ident()] = Worker(_ONE_THREAD)
            return worker
