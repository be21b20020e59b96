"""Timing whole processes."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

PEER_PACKAGES = ("gridx-egret==0.6.2", "pyomo", "highspy")


class Run(NamedTuple):
    """`result` is `None` for a process that ran out of time."""

    seconds: float
    peak_mb: float
    result: dict[str, Any] | None


class Cost(NamedTuple):
    seconds: float
    processor_s: float
    peak_mb: float


def cost_of(command: list[str]) -> Cost:
    """Of a process whose output does not matter."""
    with tempfile.TemporaryFile("w+") as said:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=said, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        if process.returncode:
            said.seek(0)
            raise SystemExit(f"{' '.join(command)} failed:\n{said.read()}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def timed(command: list[str], limit_s: float) -> Run:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=errors, env=environment)
        timer = threading.Timer(limit_s, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        if process.returncode and seconds < limit_s:
            raise SystemExit(f"{' '.join(command)} failed:\n{errors.read()}")
        text = out.read()
    # The peer prints warnings before its result.
    result = None if process.returncode else json.loads(text[("\n" + text).rindex("\n{") :])
    if result is not None:
        # A child's peak memory counts this process's too, so keep no schedules here.
        result.pop("units", None)
        result.pop("lines", None)
        if len(result.get("prices", {}).get("energy", ())) > 1:
            del result["prices"]
    return Run(seconds, usage.ru_maxrss / 1024, result)


def product(case: Path, *flags: str, repeats: int = 1) -> Run:
    """The median of `repeats` runs."""
    command = [sys.executable, "-m", "market_engine", "solve", str(case), "--format", "json", *flags]
    return sorted((timed(command, 3600) for _ in range(repeats)), key=lambda run: run.seconds)[repeats // 2]


def peer(python: Path, case: Path, limit_s: float, target_cost: float | None = None) -> Run:
    target = [] if target_cost is None else [str(target_cost)]
    return timed([str(python), str(Path(__file__).with_name("peer.py")), str(case), *target], limit_s)


def peer_python(folder: Path) -> Path:
    """The interpreter of the peer's own environment, which is made if need be."""
    python = folder / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", str(folder)], check=True)
        subprocess.run([str(python), "-m", "pip", "install", "--quiet", *PEER_PACKAGES], check=True)
    return python
