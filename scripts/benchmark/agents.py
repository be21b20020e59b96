"""A day on the RTS grid with every thermal unit private: eight agents and `web`, on loopback."""

import csv
import json
import os
import re
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

from scripts.benchmark.markets import new_token, run, running

DAY, AGENTS = "2020-12-20", 8
SUMMARY = (
    "SELECT cost, dual_value, schedule_gap, (SELECT count(*) FROM price_rounds) AS rounds FROM day_summary"
)


def agents_beside_open_offers(data: Path | None) -> Iterator[list[str]]:
    """Each time is that of a whole `clear` process. Processor time adds that of `web` and the agents."""
    if data is None:
        raise SystemExit("This part needs the folder DATA.")
    yield [
        "thermal offers",
        "rounds",
        "elapsed",
        "processor",
        "ratio of processor time",
        "dual value",
        "cost",
        "gap",
        "database",
    ]
    open_s = 0.0
    for is_private in (False, True):
        with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
            folder, pool = Path(name), data / "rts-gmlc" / "pool"
            address = _set_up(folder, pool)
            helpers = _start_agents(address, folder, pool, stack) if is_private else []
            began_s, used_s = time.perf_counter(), _processor_s(helpers)
            run(address, "clear", DAY)
            took_s, used_s = time.perf_counter() - began_s, _processor_s(helpers) - used_s
            stack.close()
            run(address, "verify")
            [day] = json.loads(run(address, "sql", SUMMARY, "--format", "json"))
            open_s, size_mb = open_s or used_s, Path(address).stat().st_size / 1e6
        yield [
            *("private" if is_private else "open", str(day["rounds"]), f"{took_s:.0f} s"),
            *(
                f"{used_s:.0f} s",
                f"{used_s / open_s:.0f}×",
                f"{day['dual_value']:,.0f}",
                f"{day['cost']:,.0f}",
            ),
            *(f"{day['schedule_gap']:.2%}", f"{size_mb:.0f} MB"),
        ]


def _set_up(folder: Path, pool: Path) -> str:
    address = str(folder / "market.db")
    (folder / "market.toml").write_text('name = "pool"\n[rounds]\nanswer_s = 300\n')
    run(address, "market", "create", folder / "market.toml")
    run(address, "network", "import", pool / "lines.csv")
    run(address, "bids", "submit", pool / "offers.csv")
    run(address, "demand", "import", pool / "demand.csv.gz")
    run(address, "forecasts", "import", pool / "availability.csv")
    return address


def _start_agents(address: str, folder: Path, pool: Path, stack: ExitStack) -> list[int]:
    """The units are dealt out to the agents, each of which has the units of one owner. Gives process ids."""
    with (pool / "offers.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    kinds = {row["unit"]: row["kind"] or "thermal" for row in reversed(rows)}
    by_owner = defaultdict(list)
    for row in (row for row in rows if kinds[row["unit"]] == "thermal"):
        by_owner[row["participant"]].append(row)
    shares = list(by_owner.values())
    while len(shares) < AGENTS:
        largest = shares.pop(shares.index(max(shares, key=len)))
        half = set(list(dict.fromkeys(row["unit"] for row in largest))[::2])
        shares += ([row for row in largest if (row["unit"] in half) == side] for side in (True, False))

    def start(name: str, sign: str, *arguments: object) -> tuple[int, str]:
        log = folder / f"{name}.log"
        process = stack.enter_context(running(address, *arguments, stderr=stack.enter_context(log.open("w"))))
        _wait_for(lambda: sign in log.read_text(), log)
        return process.pid, log.read_text()

    web, said = start("web", "Serving", "web", "--port", 0)
    url, pids = re.search(r"http://\S+", said)[0], [web]
    for number, share in enumerate(shares):
        with (path := folder / f"agent{number}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(share[0]))
            writer.writeheader()
            writer.writerows(share)
        with patch.dict(os.environ, MARKET_ENGINE_TOKEN=new_token(address, share[0]["participant"])):
            pids.append(start(path.stem, "+00:00", "agent", path, "--url", url, "--market", "pool")[0])
    return pids


def _wait_for(condition: Callable[[], bool], log: Path) -> None:
    ends_s = time.monotonic() + 120
    while not condition():
        if time.monotonic() > ends_s:
            raise SystemExit(f"{log.stem} did not start:\n{log.read_text()}")
        time.sleep(0.05)


def _processor_s(pids: list[int]) -> float:
    """That of these running processes, and of all children that have ended."""
    ticks = sum(
        sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13])) for pid in pids
    )
    return ticks / os.sysconf("SC_CLK_TCK") + os.times().children_user + os.times().children_system
