"""`kill -9` at random moments of importing, clearing and amending."""

import multiprocessing
import random
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from market_engine.operation.clearing_day import solve_case
from market_engine.store.database import Database
from scripts.trials.bench import LEDGER, fresh_address, require, rows, run, write_demand, write_inputs
from tests.support.by_hand import start_sets_price

FIRST = date(2026, 1, 1)
KILLS_A_STEP = {"import": 1, "clear": 3, "correct": 1, "amend": 1}
DEMAND = "SELECT count(*), min(demand_mw), max(demand_mw) FROM demand_series"
AMENDED = "SELECT day FROM day_summary WHERE version > 1"

_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload([__name__, "market_engine.clearing.engine", "market_engine.intake.demand"])


class Aim(NamedTuple):
    """When to kill. With `into_write_s`, it then waits for a write and that much longer."""

    after_s: float
    into_write_s: float | None


def kills(kind: str, folder: Path, count: int, seed: int = 0) -> str:
    """Writes are brief, so every other kill is aimed at one."""
    write_inputs(folder, FIRST, days=60)
    write_demand(folder / "corrected.csv", FIRST, days=30, scale=1.1)
    with _market(kind, folder) as address:
        undisturbed = {
            step: (_run_step(address, command)[0], _state(address)) for step, command in _steps(folder)
        }
    chance, landed = random.Random(seed), Counter[str]()
    while landed["kills"] < count:
        with _market(kind, folder) as address:
            for step, command in _steps(folder):
                (duration_s, after), before = undisturbed[step], _state(address)
                for _ in range(min(KILLS_A_STEP[step], count - landed["kills"])):
                    into_write_s = chance.uniform(0, 0.01) if landed["kills"] % 2 else None
                    aim = Aim(chance.uniform(0, duration_s / KILLS_A_STEP[step]), into_write_s)
                    _, moment = _run_step(address, command, aim)
                    landed.update(["kills", moment] if moment else [])
                    _require_whole_or_absent(address, before, after)
                if not rows(address, AMENDED):
                    run(address, *command)
                require(_state(address) == after, f"after {step}, it differs from an undisturbed run")
    return (
        f"{landed['kills']} kills, {landed['writing']} of them inside a write; every ledger came out the same"
    )


def _steps(folder: Path) -> list[tuple[str, list[str]]]:
    return [
        ("import", ["demand", "import", str(folder / "demand.csv")]),
        ("clear", ["clear", "2026-01-01", "--to", "2026-01-04"]),
        ("correct", ["demand", "import", str(folder / "corrected.csv"), "--amend", "metered"]),
        ("amend", ["clear", "2026-01-03", "--amend", "metered"]),
    ]


@contextmanager
def _market(kind: str, folder: Path) -> Iterator[str]:
    with fresh_address(kind, folder) as address:
        run(address, "market", "create", folder / "market.toml")
        run(address, "bids", "submit", folder / "offers.csv")
        yield address


def _state(address: str) -> dict[str, list[tuple]]:
    events = "SELECT day, kind, message FROM events"
    return {"ledger": rows(address, LEDGER), "demand": rows(address, DEMAND), "events": rows(address, events)}


def _require_whole_or_absent(
    address: str, before: dict[str, list[tuple]], after: dict[str, list[tuple]]
) -> None:
    now = _state(address)
    require(now["demand"] in (before["demand"], after["demand"]), "part of an import was stored")
    versions = {entry[:2] for entry in now["ledger"]}
    require(now["ledger"] == [e for e in after["ledger"] if e[:2] in versions], "part of a day was posted")
    announced = [event for event in now["events"] if event[1] == "day_settled"]
    require(len(announced) == len(versions), "the events and the ledger disagree")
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
