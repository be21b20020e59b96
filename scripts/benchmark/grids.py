"""UnitCommitment.jl's grids with N-1 security: prices, whole days, and Egret beside them."""

import csv
import gzip
import json
import tempfile
from pathlib import Path
from typing import Any

from scripts.benchmark.pglib_uc import REFERENCE
from scripts.benchmark.processes import Run, product, timed
from scripts.benchmark.tables import PRICES_BESIDE_PEER, Rows, figure, ratio, spent
from scripts.benchmark.variants import without_lines

SIDE_BY_SIDE = ("case1354pegase_2017-02-01", "case3375wp_2017-02-01")


def published() -> list[dict[str, str]]:
    """Dual values from an independent solver, and the best cost and median time of the instances' authors."""
    with (REFERENCE / "grids.csv").open() as file:
        return list(csv.DictReader(file))


def secure_days(data: Path | None) -> Rows:
    yield [
        *("case", "prices", "dual value, against published", "without lines", "ratio"),
        *("whole day", "gap", "cost, above the authors'", "their time"),
    ]
    for known in published():
        path = grid_path(data, known["case"])
        plain = priced(without_lines(document_of(path)))
        prices, day = product(path, "--prices-only"), product(path)
        assert day.result
        found, cost = figure(prices, "dual_value"), _with_penalties(day.result, document_of(path))
        yield [
            known["case"],
            spent(prices),
            f"{found / float(known['dual_value']) - 1:+.0e}" if known["dual_value"] else f"is {found:,.0f}",
            f"{plain.seconds:.2f} s",
            ratio(prices, plain),
            spent(day),
            f"{figure(day, 'schedule_gap'):.3%}",
            f"{cost / float(known['best_cost']) - 1:+.3%}" if known["best_cost"] else "",
            f"{int(known['seconds']):,} s" if known["seconds"] else "",
        ]


def secure_prices_beside_peer(data: Path | None, python: Path, limit_s: float) -> Rows:
    yield PRICES_BESIDE_PEER
    for name in SIDE_BY_SIDE:
        ours = product(grid_path(data, name), "--prices-only", repeats=3)
        theirs = timed(
            [str(python), str(Path(__file__).with_name("grid_peer.py")), str(grid_path(data, name))], limit_s
        )
        apart = (
            f"{figure(theirs, 'dual_value') / figure(ours, 'dual_value') - 1:+.1e}" if theirs.result else ""
        )
        yield [name, spent(ours), spent(theirs), ratio(theirs, ours), apart]


def grid_path(data: Path | None, name: str) -> Path:
    if data is None:
        raise SystemExit("This part needs the folder DATA.")
    return data / "grids" / f"{name}.json.gz"


def document_of(path: Path) -> dict[str, Any]:
    with gzip.open(path) as file:
        return json.load(file)


def priced(case: dict[str, Any]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.json")
        path.write_text(json.dumps(case))
        return product(path, "--prices-only")


def _with_penalties(result: dict[str, Any], case: dict[str, Any]) -> float:
    cost = result["cost"]
    for item in result["imbalances"]:
        if item["kind"] == "overload":
            cost += item["mw"] * case["Transmission lines"][item["place"]]["Flow limit penalty ($/MW)"]
        elif item["kind"] == "shortage":
            cost += item["mw"] * case["Parameters"]["Power balance penalty ($/MW)"]
        else:
            raise SystemExit(f"These cases allow no {item['kind']}.")
    return cost
