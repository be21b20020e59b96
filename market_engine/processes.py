"""Child processes, so that a crash or a hang ends one call and not the program.

A `ProcessPoolExecutor` would not do: one death breaks the whole pool, and it cannot say whose task it was.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from importlib.util import module_from_spec, spec_from_file_location
from queue import SimpleQueue
from typing import Any, BinaryIO, TypeVar

T = TypeVar("T")


class WorkerFailed(Exception):
    """A call to a worker gave no answer."""


class WorkerRaised(WorkerFailed):
    """The function raised an exception from outside this package. The message gives its type and text."""


class WorkerDied(WorkerFailed):
    """The worker exited unexpectedly. The message has no subject, as in "was killed by SIGSEGV"."""


class WorkerTimedOut(WorkerDied):
    """The worker was killed at its deadline."""


class _CallbackArguments(tuple[Any, ...]):
    """A worker's message that is not its outcome, but a call of its parent's callback."""


class Worker:
    """A Python process that calls functions, one at a time. It ends when its parent does."""

    def __init__(self, environment: Mapping[str, str] | None = None, *, quiet: bool = False) -> None:
        # An empty entry is the working folder, where a user's file could pass for a library.
        root = os.path.dirname(os.path.dirname(__file__))
        paths = [path for path in sys.path if path or os.path.abspath(path) == root]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__}; {__name__}._work()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env={**os.environ, **(environment or {}), "PYTHONPATH": os.pathsep.join(paths)},
            process_group=0,  # Ctrl-C is for the parent alone, which then ends its workers.
        )

    def call(
        self,
        function: Callable[..., T],
        *arguments: Any,
        timeout_s: float | None = None,
        callback: Callable[..., Any] | None = None,
    ) -> T:
        """Return or raise what the function does. Another thread may `kill` the worker meanwhile.

        The function may run `callback` in this process, through `call_parent`. That stops the clock.
        """
        limit_s = threading.TIMEOUT_MAX if timeout_s is None else min(timeout_s, threading.TIMEOUT_MAX)
        request, used_s = (function, arguments), 0.0
        while True:
            began_s = time.monotonic()
            value = self._exchange(request, limit_s, used_s)
            if not (callback and isinstance(value, _CallbackArguments)):
                return value
            used_s += time.monotonic() - began_s
            try:
                request = callback(*value)
            except BaseException:
                self.close()
                raise

    def _exchange(self, message: Any, limit_s: float, used_s: float) -> Any:
        """Send a message, and read the worker's next one within what is left of the limit."""
        assert self.process.stdin and self.process.stdout
        request, started_s = pickle.dumps(message), time.monotonic() - used_s
        watchdog = threading.Timer(limit_s - used_s, self.kill)
        watchdog.daemon = True
        try:
            watchdog.start()
            self.process.stdin.write(request)
            self.process.stdin.flush()
            value, error = pickle.load(self.process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(1)
            self.close()
            if time.monotonic() - started_s >= limit_s:
                raise WorkerTimedOut(f"had not answered after {limit_s:,.0f} s, and was stopped") from None
            raise WorkerDied(_ending(self.process.returncode)) from None
        finally:
            watchdog.cancel()
        if error:
            raise error
        return value

    def kill(self) -> None:
        _kill_group(self.process)

    def close(self) -> None:
        with suppress(OSError), self.process:
            self.kill()


class WorkerPool:
    """Gives each call a worker of its own, an idle one if possible. Any thread may use it."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self.closed = threading.Event()
        self._environment, self._lock = environment, threading.Lock()
        self._busy: set[Worker] = set()
        self._idle_since_s: dict[Worker, float] = {}

    def call(self, function: Callable[..., T], *arguments: Any, **options: Any) -> T:
        """As `Worker.call`."""
        worker = self._take()
        try:
            return worker.call(function, *arguments, **options)
        finally:
            with self._lock:
                self._busy.remove(worker)
                self._idle_since_s[worker] = time.monotonic()
            if self.closed.is_set():
                self.release_idle()

    def release_idle(self, keep: int = 0, longest_idle_s: float = 0.0) -> None:
        """End the idle workers, except the `keep` newest that have been idle for less than this."""
        with self._lock:
            idle = self._idle_since_s
            recent = [worker for worker in reversed(idle) if time.monotonic() - idle[worker] < longest_idle_s]
            for worker in idle.keys() - recent[:keep]:
                del idle[worker]
                worker.close()

    def close(self) -> bool:
        """Make calls under way, and any later ones, raise `WorkerDied`. Says whether any were under way."""
        with self._lock:
            self.closed.set()
            was_busy = bool(self._busy)
            for worker in self._busy:
                worker.kill()
        self.release_idle()
        return was_busy

    def _take(self) -> Worker:
        with self._lock:
            if self.closed.is_set():
                raise WorkerDied("was stopped")
            while self._idle_since_s:
                worker, _ = self._idle_since_s.popitem()
                if worker.process.poll() is None:
                    break
                worker.close()
            else:
                worker = Worker(self._environment)
            self._busy.add(worker)
            return worker


def call_isolated(function: Callable[..., T], *arguments: Any, timeout_s: float, most_bytes: int) -> T:
    """Call a function once, in a silent worker with limited memory: for a library that bad input can crash.

    The worker loads the function's file alone, since the packages around it are slow to import.
    """
    place = function.__globals__["__file__"], function.__name__
    with closing(Worker(quiet=True)) as worker:
        return worker.call(_call_in_file, *place, arguments, most_bytes, timeout_s=timeout_s)


def run_shell(command: str, stdin: bytes, is_overdue: Callable[[], bool]) -> int | None:
    """Run a shell command, with its output on stderr. Gives its exit status, or `None` if it was killed.

    It is killed, with its children, once `is_overdue`. `stdin` must fit in a pipe's buffer.
    """
    with subprocess.Popen(
        command, shell=True, stdin=subprocess.PIPE, stdout=2, start_new_session=True
    ) as process:
        assert process.stdin
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.write(stdin)
        while True:
            with suppress(subprocess.TimeoutExpired):
                return process.wait(0.05)
            if is_overdue():
                _kill_group(process)
                return None


def _kill_group(process: subprocess.Popen[bytes]) -> None:
    """The whole group, since the process may be only a shell or a launcher of `python`."""
    if hasattr(os, "killpg") and process.returncode is None:
        with suppress(ProcessLookupError, PermissionError):  # macOS raises the latter for a zombie
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def _ending(code: int) -> str:
    if code >= 0:
        return f"exited with status {code}"
    name = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
    hint = "; it may have run out of memory" if name == "SIGKILL" else ""
    return f"was killed by {name}{hint}"


# The rest runs in the worker.

_from_parent: SimpleQueue[Any] = SimpleQueue()
_to_parent: BinaryIO


def call_parent(*arguments: Any) -> Any:
    """Run the `callback` of the call under way, in the parent, and give what it returns."""
    _tell_parent(pickle.dumps((_CallbackArguments(arguments), None)))
    return _from_parent.get()


def _tell_parent(message: bytes) -> None:
    try:
        _to_parent.write(message)
        _to_parent.flush()
    except BrokenPipeError:
        os._exit(0)


def _work() -> None:
    global _to_parent

    def listen() -> None:
        """Stdin closes when the parent ends, which must stop even a call under way."""
        try:
            while True:
                _from_parent.put(pickle.load(sys.stdin.buffer))
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)
        except Exception:
            sys.excepthook(*sys.exc_info())
            os._exit(1)

    gc.set_threshold(100_000, 1, 1)  # a solve makes many objects, and few cycles
    _to_parent = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Whatever a library prints must not get among the answers.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    threading.Thread(target=listen, daemon=True).start()
    while True:
        _tell_parent(_outcome(*_from_parent.get()))


def _outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps((function(*arguments), None))
    except Exception as error:
        if type(error).__module__.startswith(f"{__package__}."):
            return pickle.dumps((None, error))
        # Another library's exception may not survive pickling.
        return pickle.dumps((None, WorkerRaised(f"{type(error).__name__}: {error}")))


def _call_in_file(path: str, name: str, arguments: tuple[Any, ...], most_bytes: int) -> Any:
    with suppress(ImportError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    spec = spec_from_file_location("isolated", path)
    assert spec and spec.loader
    spec.loader.exec_module(module := module_from_spec(spec))
    return getattr(module, name)(*arguments)
