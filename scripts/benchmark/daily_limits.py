"""ISO New England's offers for a day, cleared with their energy limits and without."""

import csv
import gzip
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scripts.benchmark.processes import Cost, cost_of

DAY = "2025-06-24"
REPEATS = 3
# By whether the offers are as they came: an independent solver's dual value and least cost.
_REFERENCE = {False: (19_205_324.32, 19_207_029.92), True: (19_328_676.95, 19_331_998.47)}


def limited_beside_free(data: Path | None) -> Iterator[list[str]]:
    yield [
        "offers",
        "look-ahead",
        "processor time",
        "ratio",
        "dual value, off by",
        "cost, above least",
    ]
    if not data:
        return
    for hours in (0, 24):
        free_s = 0.0
        for is_limited, (dual_value, least_cost) in _REFERENCE.items():
            with tempfile.TemporaryDirectory() as folder:
                cost, day = _cleared(data / "iso-ne", Path(folder), is_limited, hours)
            free_s = free_s or cost.processor_s
            errors = f"{abs(day['dual_value'] - dual_value):.2f}", f"{day['cost'] / least_cost - 1:.3%}"
            yield [
                *("as they are" if is_limited else "simplified", f"{hours} h"),
                *(f"{cost.processor_s:.2f} s", f"{cost.processor_s / free_s:.2f}×"),
                *(("", "") if hours else errors),
            ]


def _cleared(source: Path, folder: Path, is_limited: bool, hours: int) -> tuple[Cost, dict[str, Any]]:
    """The median run of `clear`, each on a fresh copy of the market, and the day's figures."""

    def command(database: str, *arguments: object) -> list[str]:
        return list(map(str, (sys.executable, "-m", "market_engine", "--db", folder / database, *arguments)))

    offers = source / f"offers-{DAY}.csv.gz"
    (folder / "market.toml").write_text(f'name = "iso-ne"\nlook_ahead_h = {hours}\n')
    for arguments in (
        ("market", "create", folder / "market.toml"),
        (
            "bids",
            "submit",
            offers if is_limited else _simplified(offers, folder / "offers.csv"),
            "--day",
            DAY,
        ),
        ("demand", "import", source / f"demand-{DAY}.csv"),
    ):
        cost_of(command("market.db", *arguments))
    costs = []
    for run in range(REPEATS):
        shutil.copy(folder / "market.db", folder / f"{run}.db")
        costs.append(cost_of(command(f"{run}.db", "clear", DAY)))
    query = command("0.db", "sql", "SELECT dual_value, cost FROM day_summary", "--format", "json")
    (day,) = json.loads(subprocess.run(query, capture_output=True, check=True).stdout)
    return sorted(costs, key=lambda cost: cost.processor_s)[REPEATS // 2], day


def _simplified(offers: Path, path: Path) -> Path:
    """The offers with no energy limits, and each unit's first start cost all day."""
    with gzip.open(offers, "rt", newline="") as source, path.open("w", newline="") as target:
        rows, seen = csv.DictReader(source), set()
        writer = csv.DictWriter(target, rows.fieldnames or ())
        writer.writeheader()
        for row in rows:
            writer.writerow(
                row | {"max_energy_mwh": ""} | ({"start_cost": ""} if row["unit"] in seen else {})
            )
            seen.add(row["unit"])
    return path
