"""`kill -9` at random moments of importing, clearing, settling, amending and invoicing."""

import multiprocessing
import random
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from market_engine.operation.day.clearing_day import solve_case
from market_engine.store.db.database import Database
from tests.support.by_hand import start_sets_price
from tests.trials import bench
from tests.trials.bench import INVOICES, LEDGER, fresh_address, require, rows, run

FIRST = date(2026, 1, 1)
KILLS_A_STEP = {"clear": 3, "settle": 2, "invoice": 2}
DEMAND = "SELECT count(*), min(demand_mw), max(demand_mw) FROM demand_series"
READINGS = "SELECT count(*), min(mw), max(mw) FROM meter_readings"
ALL_OR_NOTHING = {"demand": DEMAND, "readings": READINGS, "invoices": INVOICES}
POSTED = ("day_settled", "imbalance_settled")

_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    [__name__, "market_engine.clearing.engine", "market_engine.operation.billing.metering"]
)


class Aim(NamedTuple):
    """When to kill. With `into_write_s`, it then waits for a write and that much longer."""

    after_s: float
    into_write_s: float | None


def kills(kind: str, folder: Path, count: int, seed: int = 0) -> str:
    """Writes are brief, so every other kill is aimed at one."""
    bench.write_inputs(folder, FIRST, days=60)
    bench.write_demand(folder / "corrected.csv", FIRST, days=30, scale=1.1)
    bench.write_readings(folder / "readings.csv", FIRST, days=10)
    bench.write_readings(folder / "validated.csv", FIRST, days=3, scale=1.2)
    with _market(kind, folder) as address:
        undisturbed = {
            step: (_run_step(address, command)[0], _state(address)) for step, command in _steps(folder)
        }
    targets = [step for step in undisturbed for _ in range(KILLS_A_STEP.get(step, 1))]
    chance, landed = random.Random(seed), Counter[str]()
    while landed["kills"] < count:
        planned = Counter(chance.sample(targets, min(len(targets), 2 * (count - landed["kills"]))))
        with _market(kind, folder) as address:
            for step, command in _steps(folder):
                (duration_s, after), before = undisturbed[step], _state(address)
                for _ in range(min(planned[step], count - landed["kills"])):
                    into_write_s = chance.uniform(0, 0.01) if landed["kills"] % 2 else None
                    aim = Aim(chance.uniform(0, duration_s / planned[step]), into_write_s)
                    _, moment = _run_step(address, command, aim)
                    landed.update(["kills", moment, command[0]] if moment else [])
                    _require_whole_or_absent(address, before, after)
                # Any other step may be done twice, to no further effect.
                if step != "amend" or _state(address) == before:
                    run(address, *command)
                require(_state(address) == after, f"after {step}, it differs from an undisturbed run")
    return (
        f"{landed['kills']} kills, {landed['writing']} of them inside a write, {landed['settle']} in `settle`"
        f" and {landed['invoices']} in `invoices issue`; every ledger came out the same"
    )


def _steps(folder: Path) -> list[tuple[str, list[str]]]:
    days = ["2026-01-01", "--to", "2026-01-04"]
    return [
        ("import", ["demand", "import", str(folder / "demand.csv")]),
        ("clear", ["clear", *days]),
        ("meter", ["meters", "import", str(folder / "readings.csv")]),
        ("settle", ["settle", *days]),
        ("invoice", ["invoices", "issue", "--through", "2026-01-03"]),
        ("correct", ["demand", "import", str(folder / "corrected.csv"), "--amend", "mistyped"]),
        ("amend", ["clear", "2026-01-03", "--amend", "mistyped"]),
        ("meter again", ["meters", "import", str(folder / "validated.csv"), "--amend", "validated"]),
        ("settle again", ["settle", *days]),
        ("invoice again", ["invoices", "issue", "--through", "2026-01-04"]),
    ]


@contextmanager
def _market(kind: str, folder: Path) -> Iterator[str]:
    with fresh_address(kind, folder) as address:
        run(address, "market", "create", folder / "market.toml")
        run(address, "bids", "submit", folder / "offers.csv")
        yield address


def _state(address: str) -> dict[str, list[tuple]]:
    queries = ALL_OR_NOTHING | {"ledger": LEDGER, "events": "SELECT day, kind, message FROM events"}
    return {name: rows(address, sql) for name, sql in queries.items()}


def _require_whole_or_absent(
    address: str, before: dict[str, list[tuple]], after: dict[str, list[tuple]]
) -> None:
    now = _state(address)
    for name in ALL_OR_NOTHING:
        require(now[name] in (before[name], after[name]), f"only part of the {name} was stored")
    postings = {entry[:2] for entry in now["ledger"]}
    require(now["ledger"] == [e for e in after["ledger"] if e[:2] in postings], "part of a day was posted")
    announced = [event for event in now["events"] if event[1] in POSTED]
    require(len(announced) == len(postings), "the events and the ledger disagree")
    bench.require_sound_invoices(address)
    run(address, "verify")


def _run_step(address: str, command: list[str], aim: Aim | None = None) -> tuple[float, str | None]:
    """How long it ran, and what it was doing if it was killed."""
    (ready, is_ready), writing = _PROCESSES.Pipe(duplex=False), _PROCESSES.RawValue("b", 0)
    process = _PROCESSES.Process(target=_child, args=(address, command, is_ready, writing))
    process.start()
    is_ready.close()
    ready.recv()
    began_s = time.monotonic()
    process.join(aim.after_s if aim else None)
    if aim and aim.into_write_s is not None:
        while process.is_alive() and not writing.value:
            time.sleep(0.001)
        time.sleep(aim.into_write_s)
    process.kill()
    process.join()
    require(process.exitcode in (0, -9), f"{command} exited with {process.exitcode}")
    return time.monotonic() - began_s, (("working", "writing")[writing.value] if process.exitcode else None)


def _child(address: str, command: list[str], is_ready: Any, writing: Any) -> None:
    """Warmed up first, so that kills land in the work and not in Python's start-up."""
    unwatched = Database.writing

    @contextmanager
    def watched(database: Database) -> Iterator[Any]:
        with unwatched(database) as connection:
            writing.value = 1
            yield connection
        writing.value = 0

    Database.writing = watched
    if command[0] == "clear":
        solve_case(start_sets_price()[0])
    is_ready.send(True)
    run(address, *command)
