"""A function called in another process, so that a crash or a hang there ends only that call.

A `ProcessPoolExecutor` would not do: one death breaks the whole pool, and it cannot say whose task it was.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from market_engine.market.errors import MarketError


class WorkerDied(MarketError):
    """The worker exited unexpectedly. The message has no subject, as in "was killed by SIGSEGV"."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Worker:
    """Calls go in on its stdin, and their outcomes come out on its stdout. It ends when its parent does."""

    def __init__(self, environment: dict[str, str] | None = None) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | (environment or {}) | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # Ctrl-C is for the parent alone, which then ends its workers.
            process_group=0,
        )

    @property
    def is_alive(self) -> bool:
        return self.process.poll() is None

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """What the function returns or raises. Another thread may `kill` the worker meanwhile."""
        assert self.process.stdin and self.process.stdout
        request = pickle.dumps((function, arguments))
        try:
            self.process.stdin.write(request)
            self.process.stdin.flush()
            value, error = pickle.load(self.process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(1)
            self.close()
            raise WorkerDied(_ending(self.process.returncode)) from None
        if error:
            raise error
        return value

    def kill(self) -> None:
        if hasattr(os, "killpg") and self.process.returncode is None:
            with suppress(ProcessLookupError):  # the whole group, since `python` may be a launcher
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()

    def close(self) -> None:
        with suppress(OSError), self.process:
            self.kill()


def _ending(code: int) -> str:
    if code >= 0:
        return f"exited with status {code}"
    name = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
    return f"was killed by {name}" + "; it may have run out of memory" * (name == "SIGKILL")


def _work() -> None:
    calls: SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...]]] = SimpleQueue()

    def listen() -> None:
        """Stdin closes when the parent ends, which must stop even a call under way."""
        try:
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)
        except Exception:
            traceback.print_exc()
            os._exit(1)

    gc.set_threshold(100_000, 1, 1)  # as for a command: a solve makes many objects, and few cycles
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Whatever a library prints must not get among the answers.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            answers.write(_outcome(*calls.get()))
            answers.flush()
    os._exit(0)


def _outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps((function(*arguments), None))
    except MarketError as error:
        return pickle.dumps((None, error))
    except Exception as error:  # a library's own may not survive pickling
        return pickle.dumps((None, as_fault(error)))


def as_fault(error: Exception) -> MarketError:
    return MarketError(f"a fault in market-engine: {type(error).__name__}: {error}")


if __name__ == "__main__":
    _work()
