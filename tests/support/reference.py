"""The figures in `tests/reference`, from outside the engine. docs/benchmark.md has their sources."""

import csv
from pathlib import Path


def reference_figure(table, case, column):
    with (Path(__file__).parents[1] / "reference" / f"{table}.csv").open() as file:
        return next(float(row[column]) for row in csv.DictReader(file) if row["case"] == case)
