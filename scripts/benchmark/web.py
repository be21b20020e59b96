"""Pages and price reads, when idle and while a day of 1,000 units clears in another process."""

import json
import re
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median, quantiles

import httpx

from scripts.pglib_uc import cases_folder
from scripts.trials import bench
from scripts.trials.servers import running

CASE, DAY, UNITS = "ferc/2015-07-01_hw.json", "2015-07-01", 1000
PARTICIPANT = "GEN686"
ROUNDS, IDLE_S = 4, 5.0
API, PORTAL = "/api/v1/markets/ferc", "/markets/ferc"
# By whether the participant asks, or the public.
READS = {
    "prices, as JSON": (False, f"{API}/days/{DAY}/prices"),
    "the list of days": (False, f"{API}/days"),
    "the front page": (False, PORTAL),
    "a day's page, with awards": (True, f"{PORTAL}/days/{DAY}"),
    "the page of offers": (True, f"{PORTAL}/offers?day={DAY}"),
    "a statement's page": (True, f"{PORTAL}/statement"),
}

Times = defaultdict[str, list[float]]


def reads_during_clearing(data: Path | None) -> Iterator[list[str]]:
    """One client reads without a pause. Idle spells and clearings take turns, so drift falls on both."""
    yield ["read", "idle", "while clearing", "ratio", "ratio of the 95th percentiles", "slowest", "reads"]
    idle_s, busy_s = Times(list), Times(list)
    with tempfile.TemporaryDirectory() as folder:
        address, log = str(Path(folder, "market.db")), Path(folder, "web.log")
        case = _filled_up(cases_folder(data) / CASE, Path(folder, "case.json"))
        bench.run(address, "market", "import", case, "--name", "ferc", "--day", DAY)
        bench.run(address, "clear", DAY)
        token = bench.new_token(address, PARTICIPANT)
        with (
            log.open("w") as stderr,
            running(address, "web", "--port", 0, "--rate-limit", 10**6, stderr=stderr),
        ):
            bench.wait_until(lambda: "Serving" in log.read_text(), "the server has started", 60)
            url = re.search(r"http://\S+", log.read_text())[0]
            with (
                httpx.Client(base_url=url, trust_env=False, timeout=60) as public,
                httpx.Client(base_url=url, trust_env=False, timeout=60) as own,
            ):
                own.post(f"{PORTAL}/sign-in", data={"token": token})
                _read(public, own, Times(list), _for(1.0))
                for _ in range(ROUNDS):
                    _read(public, own, idle_s, _for(IDLE_S))
                    with running(
                        address, "clear", DAY, "--amend", "again", stderr=subprocess.DEVNULL
                    ) as clear:
                        _read(public, own, busy_s, lambda: clear.poll() is None)
                    bench.require(clear.returncode == 0, "`clear` failed")
    for name in READS:
        idle, busy = idle_s[name], busy_s[name]
        yield [
            *(name, f"{1000 * median(idle):.1f} ms", f"{1000 * median(busy):.1f} ms"),
            *(
                f"{median(busy) / median(idle):.2f}×",
                f"{quantiles(busy, n=20)[-1] / quantiles(idle, n=20)[-1]:.2f}×",
            ),
            *(f"{1000 * max(busy):.0f} ms", str(len(busy))),
        ]


def _filled_up(source: Path, target: Path) -> Path:
    """The case, with copies of its first units to make up `UNITS`."""
    case = json.loads(source.read_text())
    thermal = case["thermal_generators"]
    for name in list(thermal)[: UNITS - len(thermal) - len(case["renewable_generators"])]:
        thermal[f"{name}-copy"] = thermal[name] | {"name": f"{name}-copy"}
    target.write_text(json.dumps(case))
    return target


def _for(seconds: float) -> Callable[[], bool]:
    ends_s = time.monotonic() + seconds
    return lambda: time.monotonic() < ends_s


def _read(public: httpx.Client, own: httpx.Client, times_s: Times, goes_on: Callable[[], bool]) -> None:
    while goes_on():
        for name, (is_own, path) in READS.items():
            began_s = time.perf_counter()
            (own if is_own else public).get(path).raise_for_status()
            times_s[name].append(time.perf_counter() - began_s)
