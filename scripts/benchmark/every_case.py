"""All 56 pglib-uc cases: a row for each in a CSV file, and a summary by family."""

import csv
import json
import tempfile
from itertools import groupby
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from scripts.benchmark.pglib_uc import cases_folder
from scripts.benchmark.processes import Run, product
from scripts.benchmark.tables import Rows, figure, published

TABLE = Path(__file__).parents[2] / "docs/benchmark.csv"


def every_case(data: Path | None) -> Rows:
    paths = sorted(cases_folder(data).glob("*/*.json"))
    rows = [_measured(path) for path in paths]
    with TABLE.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    yield [
        *("family", "prices", "dual value, against published", "bounds apart"),
        *("price moved by renaming", "whole day", "gap", "above reference"),
    ]
    for family, own in groupby(rows, lambda row: row["case"].split("/")[0]):
        columns = dict(zip(rows[0], zip(*(row.values() for row in own), strict=True), strict=True))
        yield [
            family,
            _span(columns["prices_s"]),
            *(f"{max(columns[key]):.0e}" for key in ("dual_value_error", "bounds_apart", "renamed_per_mwh")),
            _span(columns["day_s"]),
            *(f"{max(columns[key]):.3%}" for key in ("schedule_gap", "above_reference")),
        ]


def _span(seconds: tuple[float, ...]) -> str:
    return f"{min(seconds):.1f}–{max(seconds):.1f} s"


def _measured(path: Path) -> dict[str, Any]:
    name = f"{path.parent.name}/{path.stem}"
    dual_value, reference, _ = published(name)
    prices, day = product(path, "--prices-only"), product(path)
    with tempfile.TemporaryDirectory() as folder:
        other, proof = Path(folder, "case.json"), Path(folder, "proof.json")
        other.write_text(json.dumps(_renamed(json.loads(path.read_text()))))
        moved = np.abs(
            _prices(product(other, "--prices-only", "--certificate", str(proof))) - _prices(prices)
        )
        bounds = json.loads(proof.read_text())
    return {
        "case": name,
        "prices_s": round(prices.seconds, 2),
        "prices_mb": round(prices.peak_mb),
        "dual_value": round(figure(prices, "dual_value"), 2),
        "dual_value_error": float(f"{abs(figure(prices, 'dual_value') / dual_value - 1):.1e}"),
        "bounds_apart": float(f"{abs(bounds['upper_bound'] / bounds['lower_bound'] - 1):.1e}"),
        "renamed_per_mwh": float(f"{moved.max():.1e}"),
        "day_s": round(day.seconds, 2),
        "day_mb": round(day.peak_mb),
        "cost": round(figure(day, "cost"), 2),
        "above_reference": round(figure(day, "cost") / reference - 1, 6),
        "schedule_gap": round(figure(day, "schedule_gap"), 6),
    }


def _renamed(case: dict[str, Any]) -> dict[str, Any]:
    """The same units, shuffled and named by their new places."""
    case = dict(case)
    for kind in ("thermal_generators", "renewable_generators"):
        units = list(case[kind].values())
        Random(0).shuffle(units)
        case[kind] = {f"{kind[0]}{k}": unit | {"name": f"{kind[0]}{k}"} for k, unit in enumerate(units)}
    return case


def _prices(run: Run) -> np.ndarray:
    assert run.result
    return np.array([series for kind in run.result["prices"].values() for series in _series(kind)])


def _series(prices: Any) -> list[list[float]]:
    return list(prices.values()) if isinstance(prices, dict) else [prices]
