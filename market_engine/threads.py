"""Threads for work that runs without the GIL, for the solvers and the checker alike."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_THREAD = threading.local()
_ITEMS_AT_ONCE = 16


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[np.ndarray], None], items: np.ndarray, least_for_a_thread: int) -> None:
    """Divide `items` among threads. Items are independent, so the thread count cannot change results."""
    threads = max(1, min(_most_threads(), len(items) // max(least_for_a_thread, 1)))
    # Work that is divided already would wait for threads that are busy with it.
    threads = 1 if getattr(_THREAD, "has_a_share", False) else threads
    shares = [np.ascontiguousarray(items[k::threads], dtype=np.int64) for k in range(threads)]
    if threads == 1:
        work(shares[0])
        return
    others = [_pool(os.getpid()).submit(_do_share, work, share) for share in shares[1:]]
    try:
        _do_share(work, shares[0])
    finally:
        wait(others)
    for other in others:
        other.result()


def mapped_on_all_cores(function: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    """Like `map`. It works only a few items ahead, which bounds memory and lets the caller stop."""
    outcomes: dict[int, Outcome] = {}

    def work(share: np.ndarray) -> None:
        for number in share.tolist():
            outcomes[number] = function(items[number])

    for number in range(len(items)):
        if not outcomes:
            on_all_cores(work, np.arange(number, min(number + _ITEMS_AT_ONCE, len(items))), 1)
        yield outcomes.pop(number)


def _most_threads() -> int:
    limit = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, min(cores(), int(limit))) if limit.isdigit() else cores()


def _do_share(work: Callable[[np.ndarray], None], share: np.ndarray) -> None:
    _THREAD.has_a_share = True
    try:
        work(share)
    finally:
        _THREAD.has_a_share = False


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """The thread pool of a process. Threads do not survive a fork, so each process has its own."""
    return ThreadPoolExecutor(max(1, _most_threads() - 1))
