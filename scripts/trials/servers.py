"""Many processes on one database, a server that dies, and a Postgres that restarts."""

import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from sqlalchemy import make_url

from scripts.trials import bench
from scripts.trials.bench import LEDGER, require, rows, settled_days, wait_until


@contextmanager
def running(address: str, *arguments: object, **options: object) -> Iterator[subprocess.Popen]:
    with bench.start(address, *arguments, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def market_with_due_days(kind: str, folder: Path, days: int) -> Iterator[str]:
    bench.write_inputs(folder, bench.first_of_due_days(days), days)
    with bench.fresh_address(kind, folder) as address:
        bench.set_up(address, folder, nightly=True)
        yield address


def crowd(kind: str, folder: Path, days: int) -> str:
    """Four `clear`s and two `serve`s at once, while a reader looks on."""
    with market_with_due_days(kind, folder, days) as address:
        bench.run(address, "serve", "--once")
        alone = rows(address, LEDGER)
    with market_with_due_days(kind, folder, days) as address, ExitStack() as stack:
        first, reads_s = bench.first_of_due_days(days), []
        clears = [
            stack.enter_context(running(address, "clear", first, "--to", bench.LAST_DUE_DAY))
            for _ in range(4)
        ]
        logs = [folder / f"serve-{number}.log" for number in range(2)]
        serves = [
            stack.enter_context(running(address, "serve", stderr=stack.enter_context(log.open("w"))))
            for log in logs
        ]
        while any(process.poll() is None for process in clears):
            began_s = time.monotonic()
            unbalanced = rows(address, "SELECT day FROM ledger GROUP BY day HAVING sum(amount_cents) <> 0")
            reads_s.append(time.monotonic() - began_s)
            require(not unbalanced, f"a reader saw half of {unbalanced}")
            time.sleep(0.1)
        for process in clears:
            require(process.returncode == 0, f"clear failed: {process.stderr.read()}")
        for process, log in zip(serves, logs, strict=True):
            _stop(process, log)
            require(" error " not in log.read_text(), f"serve met an error: {log.read_text()}")
        bench.require_settled_once(address, days)
        require(rows(address, LEDGER) == alone, "the ledger differs from that of one process alone")
    return f"{days} days, each posted once; the slowest of {len(reads_s)} reads took {max(reads_s):.2f} s"


def takeover(kind: str, folder: Path, days: int) -> str:
    """The server that settles the first day is killed, and the other finishes."""
    logs = [folder / f"serve-{number}.log" for number in range(2)]
    with market_with_due_days(kind, folder, days) as address, ExitStack() as stack:
        serves = [
            stack.enter_context(running(address, "serve", stderr=stack.enter_context(log.open("w"))))
            for log in logs
        ]
        wait_until(lambda: any("day_settled" in log.read_text() for log in logs), "a day is settled")
        leader = 0 if "day_settled" in logs[0].read_text() else 1
        serves[leader].kill()
        done = settled_days(address)
        wait_until(lambda: settled_days(address) == days, "the other server has finished")
        _stop(serves[1 - leader], logs[1 - leader])
        bench.require_settled_once(address, days)
    return f"one of two servers was killed after {done} of {days} days; each was settled once"


def restart(kind: str, folder: Path, days: int) -> str:
    """Postgres crashes under a server at work, and comes back. Nothing else may be using it."""
    log, pg_ctl = folder / "serve.log", os.environ["MARKET_ENGINE_TEST_PG_CTL"]
    with (
        market_with_due_days(kind, folder, days) as address,
        log.open("w") as stderr,
        running(address, "serve", stderr=stderr) as serve,
    ):
        wait_until(lambda: "day_settled" in log.read_text(), "a day is settled")
        subprocess.run([pg_ctl, "stop", "--mode", "immediate"], check=True)
        try:
            wait_until(lambda: " error " in log.read_text(), "the server notices")
        finally:
            subprocess.run([pg_ctl, "start"], check=True)
        wait_until(lambda: "Working again" in log.read_text(), "the server is back")
        wait_until(lambda: settled_days(address) == days, "the server has finished")
        _stop(serve, log)
        require(make_url(address).password not in log.read_text(), "the log holds the password")
        bench.require_settled_once(address, days)
    return f"the server outlived a crash of Postgres, and settled each of {days} days once"


def _stop(process: subprocess.Popen, log: Path) -> None:
    wait_until(lambda: "Serving" in log.read_text(), "the server has started")
    process.terminate()
    require(process.wait(60) == 0, f"serve exited with {process.returncode}: {log.read_text()}")
