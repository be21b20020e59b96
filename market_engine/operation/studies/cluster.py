"""Workers on a Dask cluster. Dask itself gives a lost worker's tasks to the others."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Any, Self

from market_engine.market.errors import InputError, MarketError
from market_engine.market.remedies import Option
from market_engine.operation.studies.replay import Replayed, Task, failed, replay

CONNECT_TIMEOUT_S = 10
_COUNT_EVERY_S = 2.0


class Cluster:
    """`on_idle` is called when the cluster is found to have no worker."""

    def __init__(self, address: str, on_idle: Callable[[], None]) -> None:
        self._address, self._on_idle = address, on_idle
        self._client = _connect(address)
        self._executor = self._client.get_executor(pure=False)
        self._threads: int | None = None
        self._counted_s = -_COUNT_EVERY_S

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._client.close()

    def count(self) -> int:
        if time.monotonic() - self._counted_s >= _COUNT_EVERY_S:
            threads = sum(self._asking(self._client.nthreads).values())
            if not threads and self._threads != 0:
                self._on_idle()
            self._threads, self._counted_s = threads, time.monotonic()
        return self._threads or 0

    def submit(self, task: Task) -> Future[Replayed]:
        return self._asking(lambda: self._executor.submit(replay, task))

    def outcome(self, task: Task, future: Future[Replayed]) -> Replayed:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            return failed(task.rules, "it killed several workers; they may have run out of memory")
        except (CancelledError, OSError):
            raise self._lost() from None
        except Exception as error:
            raise MarketError(
                f"The cluster at {self._address} cannot run the backtest: {error}."
                f" Its scheduler and workers all need market-engine {task.release}."
            ) from None

    def _asking(self, request: Callable[[], Any]) -> Any:
        try:
            return request()
        except Exception:
            raise self._lost() from None

    def _lost(self) -> MarketError:
        return MarketError(
            f"Lost the Dask scheduler at {self._address}. The days that are done are stored:"
            " run the same command again to go on."
        )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise MarketError(
            f"{Option('scheduler')} needs Dask: install market-engine with its extra, [cluster]"
        ) from None
    if not address.strip():
        raise InputError(f"{Option('scheduler')} needs an address, such as tcp://127.0.0.1:8786.")
    # Dask logs its failures with tracebacks; they are told in plain words here.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{Option('scheduler', address)} is no address like tcp://HOST:PORT: {error}"
        ) from None
    except OSError:
        raise MarketError(f"No Dask scheduler answered at {address} within {CONNECT_TIMEOUT_S} s.") from None
