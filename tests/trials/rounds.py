"""`kill -9` of agents, `web` and `serve` while price rounds are open."""

import os
import random
import re
import subprocess
from collections import Counter
from contextlib import ExitStack
from itertools import cycle, islice
from pathlib import Path
from unittest.mock import patch

from market_engine.store.db.database import open_database
from tests.support.databases import query
from tests.trials import bench
from tests.trials.bench import LEDGER, require, rows, wait_until

OWNERS = {"Alder": "A", "Birch": "B"}
ANSWERS = "SELECT day, version, round, unit, status, answers FROM round_answers"
PROGRESS = """SELECT (SELECT count(*) FROM price_rounds),
    (SELECT count(*) FROM price_rounds WHERE closed_at IS NULL),
    (SELECT count(*) FROM day_summary WHERE state = 'settled')"""


class Processes:
    """`web`, `serve` and the agents of one market. Any can be killed and started again."""

    def __init__(self, address: str, folder: Path, stack: ExitStack) -> None:
        self._address, self._folder, self._port = address, folder, 0
        self._tokens = {owner: bench.new_token(address, owner) for owner in OWNERS}
        self._running: dict[str, subprocess.Popen] = {}
        stack.callback(lambda: [self.kill(name) for name in list(self._running)])
        self.start("web")
        log = folder / "web.log"
        wait_until(lambda: "Serving" in log.read_text(), "`web` has started")
        self._port = int(re.search(r"http://127.0.0.1:(\d+)", log.read_text())[1])

    def start(self, name: str) -> None:
        url = f"http://127.0.0.1:{self._port}"
        agent = ("agent", self._folder / f"{name}.csv", "--url", url, "--market", "north")
        command = {"web": ("web", "--port", self._port), "serve": ("serve",)}.get(name, agent)
        with (
            (self._folder / f"{name}.log").open("w") as log,
            patch.dict(os.environ, MARKET_ENGINE_TOKEN=self._tokens.get(name, "")),
        ):
            self._running[name] = bench.start(self._address, *command, stderr=log)

    def kill(self, name: str) -> None:
        with self._running.pop(name) as process:
            process.kill()

    def require_alive(self) -> None:
        for name, process in self._running.items():
            require(process.poll() is None, f"{name} ended: {(self._folder / f'{name}.log').read_text()}")


def rounds(kind: str, folder: Path, kills: int, seed: int = 0) -> str:
    """Every answer and every ledger entry must be that of an undisturbed run."""
    days = 1 + kills // 6
    bench.write_inputs(folder, bench.first_of_due_days(days), days)
    head, *units = bench.OFFERS.splitlines()
    for owner, unit in zip(OWNERS, units, strict=False):
        (folder / f"{owner}.csv").write_text(f"{head}\n{unit}\n")
    (folder / "offers.csv").write_text(
        "participant,unit,kind,max_mw,price_per_mwh\nAlder,A,private,100,\nBirch,B,private,60,\nPoplar,P,,200,50\n"
    )
    with (folder / "nightly.toml").open("a") as settings:
        settings.write("[rounds]\nanswer_s = 300\n")
    undisturbed, _ = _run(kind, folder, days, [], random.Random(seed))
    victims = list(islice(cycle(["serve", "web", *OWNERS]), kills))
    found, landed = _run(kind, folder, days, victims, random.Random(seed))
    require(landed.total() == kills, f"the days were settled after only {landed.total()} kills")
    require(found == undisturbed, "the answers or the ledger differ from those of an undisturbed run")
    return (
        f"{kills} kills in mid-round, {landed['serve']} of `serve` and {landed['web']} of `web`;"
        f" {len(found[0])} answers on {days} days, each counted once"
    )


def _run(
    kind: str, folder: Path, days: int, victims: list[str], chance: random.Random
) -> tuple[tuple, Counter]:
    with bench.fresh_address(kind, folder) as address, ExitStack() as stack:
        bench.set_up(address, folder, nightly=True)
        database, processes = stack.enter_context(open_database(address)), Processes(address, folder, stack)
        for name in (*OWNERS, "serve"):
            processes.start(name)

        def progress() -> tuple[int, int, int]:
            processes.require_alive()
            return query(database, PROGRESS)[0]

        def is_due(posted: int) -> bool:
            now, still_open, settled = progress()
            return (now > posted and still_open > 0) or settled == days

        landed = Counter[str]()
        for name in victims:
            posted = progress()[0] + chance.randrange(2)
            wait_until(lambda posted=posted: is_due(posted), "another round is open")
            landed[name] += progress()[2] < days
            processes.kill(name)
            processes.start(name)
        wait_until(lambda: progress()[2] == days, "every day is settled")
        bench.require_settled_once(address, days)
        return (rows(address, ANSWERS), rows(address, LEDGER)), landed
