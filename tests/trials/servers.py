"""Many processes on one database, a server that dies, and a Postgres that restarts."""

import multiprocessing
import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import date
from pathlib import Path

from sqlalchemy import make_url

from market_engine.market.calendar import each_day
from tests.trials import bench
from tests.trials.bench import LEDGER, require, rows, settled_days, wait_until

IMBALANCE_SETTLED = "SELECT day FROM events WHERE kind = 'imbalance_settled'"


@contextmanager
def running(address: str, *arguments: object, **options: object) -> Iterator[subprocess.Popen]:
    with bench.start(address, *arguments, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def market_with_due_days(kind: str, folder: Path, days: int) -> Iterator[str]:
    """Its readings are in already, so each day can be settled as soon as it has cleared."""
    bench.write_readings(folder / "readings.csv", bench.first_of_due_days(days), days)
    bench.write_inputs(folder, bench.first_of_due_days(days), days)
    with bench.fresh_address(kind, folder) as address:
        bench.set_up(address, folder, nightly=True)
        bench.run(address, "meters", "import", folder / "readings.csv")
        yield address


def crowd(kind: str, folder: Path, days: int) -> str:
    """Four `clear`s, two `serve`s and two desks that settle and invoice, while a reader looks on."""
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
        desks = [stack.enter_context(_desk(address, first)) for _ in range(2)]
        while any(process.poll() is None for process in clears) or any(desk.is_alive() for desk in desks):
            began_s = time.monotonic()
            unbalanced = rows(address, "SELECT day FROM ledger GROUP BY day HAVING sum(amount_cents) <> 0")
            reads_s.append(time.monotonic() - began_s)
            require(not unbalanced, f"a reader saw half of {unbalanced}")
            bench.require_sound_invoices(address)
            time.sleep(0.1)
        require([desk.exitcode for desk in desks] == [0, 0], "`settle` or `invoices issue` failed")
        for process in clears:
            require(process.returncode == 0, f"clear failed: {process.stderr.read()}")
        for process, log in zip(serves, logs, strict=True):
            _stop(process, log)
            require(" error " not in log.read_text(), f"serve met an error: {log.read_text()}")
        _require_each_posted_once(address, days)
        require(rows(address, LEDGER) == alone, "the ledger differs from that of one process alone")
        require(
            not rows(address, "SELECT day FROM ledger WHERE invoice IS NULL"), "an entry was not invoiced"
        )
        invoices = bench.require_sound_invoices(address)
    return (
        f"{days} days, each posted once, on {invoices} invoices;"
        f" the slowest of {len(reads_s)} reads took {max(reads_s):.2f} s"
    )


@contextmanager
def _desk(address: str, first: date) -> Iterator[multiprocessing.process.BaseProcess]:
    process = multiprocessing.get_context("spawn").Process(
        target=_settle_and_invoice, args=(address, first, bench.LAST_DUE_DAY)
    )
    process.start()
    try:
        yield process
    finally:
        process.kill()
        process.join()


def _settle_and_invoice(address: str, first: date, last: date) -> None:
    """Each day the moment that it has cleared, so that the desks and the servers collide."""
    for number, day in enumerate(each_day(first, last), 1):
        wait_until(lambda number=number: settled_days(address) >= number, f"{day} has cleared")
        bench.run(address, "settle", day)
        bench.run(address, "invoices", "issue", "--through", last)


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
        wait_until(lambda: len(rows(address, IMBALANCE_SETTLED)) >= days, "the other server has finished")
        _stop(serves[1 - leader], logs[1 - leader])
        _require_each_posted_once(address, days)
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
        wait_until(lambda: len(rows(address, IMBALANCE_SETTLED)) >= days, "the server has finished")
        _stop(serve, log)
        require(make_url(address).password not in log.read_text(), "the log holds the password")
        _require_each_posted_once(address, days)
    return f"the server outlived a crash of Postgres, and settled each of {days} days once"


def _require_each_posted_once(address: str, days: int) -> None:
    bench.require_settled_once(address, days)
    settled = rows(address, IMBALANCE_SETTLED)
    require(
        len(settled) == len(set(settled)) == days, f"each day's imbalance should be posted once: {settled}"
    )


def _stop(process: subprocess.Popen, log: Path) -> None:
    wait_until(lambda: "Serving" in log.read_text(), "the server has started")
    process.terminate()
    require(process.wait(60) == 0, f"serve exited with {process.returncode}: {log.read_text()}")
