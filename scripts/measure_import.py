#!/usr/bin/env python3
"""Time `demand import` on one and ten years of five-minute records, and refusals past the limits.

Run it with the Python in which the engine is installed. Each figure is for a whole process.
"""

import gzip
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

ENGINE = Path(sys.executable).with_name("market-engine")
ZONE = "Europe/Berlin"


def records(years: int) -> Iterator[bytes]:
    """Local times with no offsets, so that every clock change has to be worked out."""
    start, zone = datetime(2009, 12, 31, 23, tzinfo=UTC), ZoneInfo(ZONE)
    yield b"time,demand_mw\n"
    for index in range(years * 365 * 288):
        moment = (start + timedelta(minutes=5 * index)).astimezone(zone)
        yield f"{moment:%Y-%m-%dT%H:%M},{50_000 + 9_000 * math.sin(index / 46):.2f}\n".encode()


def write(path: Path, chunks: Iterable[bytes]) -> Path:
    with gzip.open(path, "wb", 1) if path.suffix == ".gz" else path.open("wb") as file:
        file.writelines(chunks)
    return path


def measure(database: Path, *arguments: object, exit_code: int = 0) -> tuple[float, float]:
    """Seconds of processor time, which other work on the machine does not change, and peak memory in MB."""
    command = [str(part) for part in (ENGINE, "--db", database, *arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) != exit_code:
        sys.exit(f"{' '.join(command)} did not exit with {exit_code}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def new_market(folder: Path, name: str, period_minutes: int) -> Path:
    settings = f'name = "{name}"\ntimezone = "{ZONE}"\nperiod_minutes = {period_minutes}\n'
    database = folder / f"{name}.db"
    measure(database, "market", "create", write(folder / "market.toml", [settings.encode()]))
    return database


def measure_growth(folder: Path) -> None:
    files = [write(folder / f"{years}.csv", records(years)) for years in (1, 10)]
    for minutes in (60, 5):
        runs = (
            measure(new_market(folder, f"m{minutes}-{f.stem}", minutes), "demand", "import", f) for f in files
        )
        (one_s, _), (ten_s, ten_mb) = runs
        print(f"{minutes}-minute market: one year {one_s:.1f} s, ten years {ten_s:.1f} s", end=" ")
        print(f"({ten_s / one_s:.1f} times), {ten_mb:.0f} MB")


def measure_refusals(folder: Path) -> None:
    database, demand, header = (
        new_market(folder, "limits", 60),
        ("demand", "import"),
        b"participant,unit,max_mw,price_per_mwh\n",
    )
    trials = {
        "1 GB, gzipped": (demand, "size.gz", (b"0" * 1_000_000 for _ in range(1000))),
        "6,000,000 rows": (demand, "rows.csv", (b"2027-01-01T00:00,1\n" * 1000 for _ in range(6000))),
        "100,000 units": (
            ("bids", "submit"),
            "units.csv",
            [header, *(b"P,U%d,1,1\n" % i for i in range(100_000))],
        ),
        "100,000 steps": (
            ("bids", "submit"),
            "steps.csv",
            [header, *(b"P,U,%d,1\n" % i for i in range(100_000))],
        ),
        "1,000,000 levels": (("solve",), "deep.json", [b"[" * 1_000_000]),
    }
    for label, (command, name, chunks) in trials.items():
        seconds, peak_mb = measure(database, *command, write(folder / name, chunks), exit_code=2)
        print(f"{label}: refused in {seconds:.1f} s, {peak_mb:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure_growth(Path(scratch))
        measure_refusals(Path(scratch))
