"""A backtest's workers on this machine."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Self

from market_engine.operation.service.faults import as_fault
from market_engine.operation.studies.replay import Replayed, Task, failed, replay
from market_engine.processes import WorkerDied, WorkerPool, WorkerRaised

ATTEMPTS = 3
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class Processes:
    """Replays `count` days at once, each in a worker process. A day whose worker dies is tried again."""

    def __init__(self, count: int) -> None:
        self._count, self._threads, self._pool = count, ThreadPoolExecutor(count), WorkerPool(_ONE_THREAD)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)

    def count(self) -> int:
        return self._count

    def submit(self, task: Task) -> Future[Replayed]:
        return self._threads.submit(self._replay, task)

    def outcome(self, task: Task, future: Future[Replayed]) -> Replayed:
        return future.result()

    def _replay(self, task: Task) -> Replayed:
        for _ in range(ATTEMPTS):
            try:
                with suppress(WorkerDied):
                    return self._pool.call(replay, task)
            except WorkerRaised as error:
                raise as_fault(error) from None
        return failed(task.rules, f"its worker died {ATTEMPTS} times; it may have run out of memory")
