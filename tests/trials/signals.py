"""How soon SIGTERM and Ctrl-C end `clear` and `serve`, at moments spread over a large day's whole run."""

import os
import shutil
import signal
import subprocess
import time
from collections import defaultdict
from pathlib import Path

from tests.trials import bench
from tests.trials.bench import LAST_DUE_DAY, LAST_GATE, require
from tests.trials.servers import running

CASES = ("pglib-uc/ferc/2015-01-01_hw.json", "grids/case6468rte_2017-02-01.json.gz")
TIME_LIMIT_S, LONGEST_STOP_S = 40, 2.0
_BOTH = [signal.SIGTERM, signal.SIGINT]


def signals(kind: str, folder: Path, moments: int) -> str:
    """Each run is on a fresh copy of a SQLite file. `clear` leaves SIGTERM to end it at once, by default."""
    require(kind == "sqlite", "this trial is for SQLite")
    lines = []
    for case in CASES:
        template = _market(folder, Path(os.environ["MARKET_ENGINE_TEST_DATA"], case))
        for command, numbers in ((("clear", LAST_DUE_DAY), [signal.SIGINT]), (("serve", "--once"), _BOTH)):
            whole_s, stops_s = _run(template, command, None, None), defaultdict(list)
            # Checking and publishing come last and are short, so half of the moments are in the last fifth.
            shares = [(k + 0.5) / moments * 1.6 for k in range(moments // 2)]
            shares += [0.8 + share / 4 for share in shares]
            for count, share in enumerate(shares):
                number = numbers[count % len(numbers)]
                if (stop_s := _run(template, command, share * whole_s, number)) is not None:
                    stops_s[number.name].append(stop_s)
            slowest = {name: f"{max(found):.2f} s in {len(found)}" for name, found in stops_s.items()}
            lines.append(f"{case}, {command[0]} ({whole_s:.0f} s): slowest stops {slowest}")
            require(max(map(max, stops_s.values())) <= LONGEST_STOP_S, "\n".join(lines))
    return "\n".join(["", *lines])


def _market(folder: Path, case: Path) -> Path:
    address, settings = folder / f"{case.name}.db", folder / "nightly.toml"
    bench.run(str(address), "market", "import", case, "--name", "large", "--day", LAST_DUE_DAY)
    settings.write_text(
        f'name = "large"\ngate_closure = "{LAST_GATE:%R}"\nfirst_day = {LAST_DUE_DAY}\n'
        f"price_cap = 1e6\nprice_floor = -1e6\n[schedule]\ntime_limit_s = {TIME_LIMIT_S}\n"
    )
    bench.run(str(address), "market", "update", settings)
    return address


def _run(
    template: Path, command: tuple, after_s: float | None, number: signal.Signals | None
) -> float | None:
    """How long the whole run took, or with a signal how long the stop did: `None` if the run ended first."""
    address = template.with_name(f"run-{time.monotonic_ns()}.db")
    shutil.copy(template, address)
    began_s = time.monotonic()
    with running(str(address), *command, stderr=subprocess.DEVNULL) as process:
        try:
            require(process.wait(after_s) == 0, f"{command} failed")
            took_s = None if number else time.monotonic() - began_s
        except subprocess.TimeoutExpired:
            began_s = time.monotonic()
            process.send_signal(number)
            process.wait()
            took_s = time.monotonic() - began_s
    states = bench.rows(str(address), "SELECT state FROM day_summary")
    require(("failed",) not in states, f"{number} failed the day")
    for path in template.parent.glob(f"{address.name}*"):
        path.unlink()
    return took_s
