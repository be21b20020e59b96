"""Iberia's order book, and one ten times as large: imported, cleared and stored, beside the peer."""

import csv
import gzip
import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from random import Random

from scripts.benchmark.processes import Cost, cost_of

BOOK, DAY = "order-books/iberia-2025-06-21", "2025-06-21"
SETTINGS = (
    'name = "exchange"\ntimezone = "Europe/Madrid"\ncurrency = "EUR"\nprice_cap = 4000\nprice_floor = -500\n'
)
RULES = ("european", "chp")
REPEATS = 3
MOST_PEER_S = 90.0


def books_beside_peer(data: Path | None, peer_limit_s: float) -> Iterator[list[str]]:
    if data is None:
        raise SystemExit("This part needs the folder DATA.")
    yield [
        *("book", "rule", "`bids submit`", "`clear`", "both", "by processor time", "peak memory"),
        *("growth", "HiGHS, whole", "ratio", "ratio to `clear`", "net cost above the peer's"),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder, usual = Path(name), dict[str, float]()
        _stored(data / BOOK, folder, RULES[0])  # warms the caches
        for label, book, repeats in (
            ("Iberia", data / BOOK, REPEATS),
            ("ten times as large", enlarged(data / BOOK, folder / "large", 10), 1),
        ):
            peer_s, least = _peer(book, min(peer_limit_s, MOST_PEER_S))
            over = "over " * (least is None)
            for rule in RULES:
                runs = [_stored(book, folder, rule) for _ in range(repeats)]
                submit, clear, net_cost = sorted(runs, key=lambda run: run[0].seconds + run[1].seconds)[
                    repeats // 2
                ]
                seconds = submit.seconds + clear.seconds
                yield [
                    *(
                        label,
                        f"`{rule}`",
                        f"{submit.seconds:.2f} s",
                        f"{clear.seconds:.2f} s",
                        f"{seconds:.2f} s",
                    ),
                    f"{submit.processor_s + clear.processor_s:.2f} s",
                    f"{max(submit.peak_mb, clear.peak_mb):,.0f} MB",
                    f"{seconds / usual.setdefault(rule, seconds):.1f}×",
                    *(f"{over}{peer_s:.1f} s", f"{over}{peer_s / seconds:.1f}×"),
                    f"{over}{peer_s / clear.seconds:.1f}×",
                    "" if least is None else f"{net_cost - least:z,.2f} EUR",
                ]


def enlarged(book: Path, folder: Path, copies: int) -> Path:
    """Each copy of an order has its MW changed by up to 10%, and its prices by up to 2%. Links grow too."""
    folder.mkdir()
    random = Random(0)
    with gzip.open(folder / "orders.csv.gz", "wt", newline="", compresslevel=1) as out:
        writer = None
        for copy in range(copies):
            factors: dict[str, tuple[float, float]] = {}
            with gzip.open(book / "orders.csv.gz", "rt", newline="") as file:
                for row in csv.DictReader(file):
                    if writer is None:
                        (writer := csv.DictWriter(out, list(row))).writeheader()
                    drawn = random.uniform(0.9, 1.1), random.uniform(0.98, 1.02)
                    writer.writerow(_copied(row, copy, *factors.setdefault(row["order"], drawn)))
    with open(book / "lines.csv", newline="") as file, open(folder / "lines.csv", "w", newline="") as out:
        rows = list(csv.DictReader(file))
        (writer := csv.DictWriter(out, list(rows[0]))).writeheader()
        writer.writerows(
            row | {c: float(row[c]) * copies for c in ("limit_mw", "reverse_limit_mw")} for row in rows
        )
    return folder


def _copied(row: dict[str, str], copy: int, size: float, price: float) -> dict[str, object]:
    names = {c: f"{row[c]}/{copy}" for c in ("participant", "order", "exclusive_group") if row[c]}
    sizes = {c: round(float(row[c]) * size, 2) for c in ("mw", "min_mw", "fixed_cost") if row[c]}
    limit = round(min(max(float(row["price_per_mwh"]) * price, -500), 4000), 2)
    return {**row, **names, **sizes, "price_per_mwh": limit}


def _stored(book: Path, folder: Path, rule: str) -> tuple[Cost, Cost, float]:
    """In a new market that has its links. Also gives the cost less the demand value."""

    def run(*arguments: object) -> Cost:
        return cost_of([sys.executable, "-m", "market_engine", "--db", str(database), *map(str, arguments)])

    shutil.rmtree(home := folder / "market", ignore_errors=True)
    home.mkdir()
    database = home / "market.db"
    (home / "market.toml").write_text(f'{SETTINGS}[pricing]\nrule = "{rule}"\n')
    run("market", "create", home / "market.toml")
    run("network", "import", book / "lines.csv", "--day", DAY)
    costs = run("bids", "submit", book / "orders.csv.gz", "--day", DAY), run("clear", DAY)
    with closing(sqlite3.connect(database)) as connection:
        return *costs, connection.execute("SELECT cost - demand_value FROM day_summary").fetchone()[0]


def _peer(book: Path, limit_s: float) -> tuple[float, float | None]:
    """Its time in the solver alone, and its optimum unless it was stopped."""
    command = [sys.executable, str(Path(__file__).with_name("order_book_peer.py")), str(book), str(limit_s)]
    found = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return found["solver_s"], found["net_cost"] if found["status"] == "Optimal" else None
