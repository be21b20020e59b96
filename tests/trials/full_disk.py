"""A disk that fills while days are being cleared."""

import os
import shutil
import subprocess
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

from tests.trials import bench
from tests.trials.bench import LEDGER, require, rows

FIRST = date(2026, 1, 1)
ROOM_LEFT_BYTES = 400_000
LARGEST_DISK_BYTES = 2**29


def full_disk(kind: str, folder: Path, days: int) -> str:
    """`folder` must be on a small file system made for the purpose, which also holds any Postgres."""
    require(
        shutil.disk_usage(folder).total <= LARGEST_DISK_BYTES, "TMPDIR must be on a disk of at most 512 MB"
    )
    bench.write_inputs(folder, FIRST, days)
    clear, ballast = ("clear", FIRST, "--to", FIRST + timedelta(days=days - 1)), folder / "ballast"
    with bench.fresh_address(kind, folder) as address:
        bench.set_up(address, folder)
        bench.run(address, *clear)
        undisturbed = rows(address, LEDGER)
    with bench.fresh_address(kind, folder) as address:
        bench.set_up(address, folder)
        _fill(ballast)
        process = bench.start(address, *clear, stdout=subprocess.PIPE)
        said, complaint = process.communicate()
        ballast.unlink()
        require(
            process.returncode == 1 and "is full" in complaint,
            f"clear should name the full disk: {complaint}",
        )
        done = bench.settled_days(address)
        require(done == said.count("settled"), "a day that was said to be settled is not there")
        bench.run(address, "verify")
        bench.run(address, *clear)
        require(rows(address, LEDGER) == undisturbed, "the ledger differs from an undisturbed run's")
    return f"full after {done} of {days} days, none lost; it said: {complaint.strip().splitlines()[-1]}"


def _fill(ballast: Path) -> None:
    with suppress(OSError), ballast.open("wb", buffering=0) as file:
        while True:
            file.write(bytes(2**16))
    os.truncate(ballast, ballast.stat().st_size - ROOM_LEFT_BYTES)
