"""The operator's own command, run after each settled or failed day."""

import json
import os
import signal
import subprocess
from contextlib import suppress

from market_engine.store.events import Event

HOOK_EVENTS = ("day_settled", "clearing_failed")
HOOK_TIMEOUT_S = 60.0
_STDERR = 2


def run_hook(command: str, event: Event, timeout_s: float = HOOK_TIMEOUT_S) -> str | None:
    """What went wrong, if anything. The event goes to stdin alone, so no name in it can reach the shell.

    A complaint never repeats the command, which may hold a token.
    """
    try:
        process = subprocess.Popen(
            command, shell=True, stdin=subprocess.PIPE, stdout=_STDERR, start_new_session=True
        )
    except OSError as error:
        return f"could not start: {error.strerror}"
    with process:
        try:
            process.communicate(json.dumps(event.to_dict()).encode() + b"\n", timeout_s)
        except subprocess.TimeoutExpired:
            _kill_with_children(process)
            return f"was stopped after {timeout_s:g} s"
    return f"exited with status {process.returncode}" if process.returncode else None


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
