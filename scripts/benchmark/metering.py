"""A month of quarter-hourly readings: imported, settled and invoiced by whole processes."""

import math
import random
import sys
import tempfile
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from scripts.benchmark.processes import Cost, cost_of

FIRST, LAST, PERIODS = "2027-01-01", "2027-01-31", 31 * 96
METERS = (250, 500, 1000)
UNITS_A_PARTICIPANT = 10

# The least that any importer does: parse each row, and insert it.
PEER = """
import csv, sqlite3, sys
with open(sys.argv[1], newline="") as file, sqlite3.connect(sys.argv[2]) as database:
    database.execute("CREATE TABLE readings (time, participant, unit, bus, mw REAL)")
    database.executemany("INSERT INTO readings VALUES (?, ?, ?, ?, ?)", csv.reader(file))
"""


def month_of_readings(sizes: Sequence[int] = METERS) -> Iterator[list[str]]:
    yield [
        *("meters", "readings", "import", "settle", "invoice", "in all", "processor time"),
        *("peak memory", "a reading", "against a bare load"),
    ]
    for meters in sizes:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            steps = settle_a_month(folder, str(folder / "market.db"), meters)
            peer = cost_of(
                [sys.executable, "-c", PEER, str(folder / "readings.csv"), str(folder / "peer.db")]
            )
        seconds, readings = sum(step.seconds for step in steps), meters * PERIODS
        yield [
            *(f"{meters:,}", f"{readings:,}"),
            *(f"{each:.1f} s" for each in (*(step.seconds for step in steps), seconds)),
            f"{sum(step.processor_s for step in steps):.1f} s",
            f"{max(step.peak_mb for step in steps):,.0f} MB",
            f"{1e6 * seconds / readings:.1f} µs",
            f"{seconds / peer.seconds:.1f}×",
        ]


def settle_a_month(folder: Path, address: str, meters: int) -> list[Cost]:
    """Seven meters in ten are units', and the rest are loads'. Clearing the month is not timed."""

    def run(*arguments: object) -> Cost:
        return cost_of([sys.executable, "-m", "market_engine", "--db", address, *map(str, arguments)])

    _write_inputs(folder, units=meters * 7 // 10, loads=meters - meters * 7 // 10)
    run("market", "create", folder / "market.toml")
    run("bids", "submit", folder / "offers.csv")
    run("demand", "import", folder / "demand.csv")
    run("clear", FIRST, "--to", LAST)
    return [
        run("meters", "import", folder / "readings.csv"),
        run("settle", FIRST, "--to", LAST),
        run("invoices", "issue", "--through", LAST),
    ]


def _write_inputs(folder: Path, units: int, loads: int) -> None:
    """Every meter is off its schedule in nearly every period."""
    chance, start = random.Random(0), datetime.fromisoformat(FIRST).replace(tzinfo=UTC)
    owned = [f"seller {n // UNITS_A_PARTICIPANT},unit {n}" for n in range(units)]
    (folder / "market.toml").write_text('name = "metered"\nperiod_minutes = 15\n')
    offers = (f"{unit},profiled,10,{20 + n / 10}\n" for n, unit in enumerate(owned))
    (folder / "offers.csv").write_text("participant,unit,kind,max_mw,price_per_mwh\n" + "".join(offers))
    with (folder / "demand.csv").open("w") as demand, (folder / "readings.csv").open("w") as readings:
        demand.write("time,participant,demand_mw\n")
        readings.write("time,participant,unit,bus,mw\n")
        for t in range(PERIODS):
            at = f"{start + timedelta(minutes=15 * t):%Y-%m-%dT%H:%MZ}"
            load_mw = 10 * units / loads * (0.75 + 0.2 * math.sin(2 * math.pi * t / 97))
            demand.writelines(f"{at},buyer {n},{load_mw:.3f}\n" for n in range(loads))
            readings.writelines(f"{at},{unit},,{chance.uniform(8, 10):.3f}\n" for unit in owned)
            readings.writelines(
                f"{at},buyer {n},,,{load_mw * chance.uniform(0.9, 1.1):.3f}\n" for n in range(loads)
            )
