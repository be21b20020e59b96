"""The numbers behind the tables and figures, as CSV files."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from market_engine.demos.experiments import Curves, Experiment, TimedUplift
from market_engine.demos.tables import COLUMNS, rows_of
from market_engine.reporting.format.saving import saving


def table_rows(experiments: Sequence[Experiment]) -> list[tuple[Any, ...]]:
    return [(*row[:-1], *row.figures) for experiment in experiments for row in rows_of(experiment)]


def write_numbers(experiments: Sequence[Experiment], folder: Path) -> list[Path]:
    curves = (
        (each.fleet, *point, each.first_hour_utility.get(point[0]))
        for each in experiments
        for point in zip(*each.curves, strict=True)
    )
    timings = (
        (each.fleet, rule, *timing)
        for each in experiments
        for rule, timings in each.timings.items()
        for timing in timings
    )
    return [
        _write(folder / "tables.csv", COLUMNS, table_rows(experiments)),
        _write(folder / "curves.csv", ("fleet", *Curves._fields, "utility"), curves),
        _write(
            folder / "hours.csv",
            ("fleet", "run", "hour", "price_per_mwh", "demand_mw", "uplift"),
            _hours(experiments),
        ),
        _write(folder / "times.csv", ("fleet", "rule", *TimedUplift._fields), timings),
    ]


def _hours(experiments: Sequence[Experiment]) -> Iterator[tuple[Any, ...]]:
    for each in experiments:
        runs = {"exact": each.exact, "convex": each.convex} | {
            f"after {k}": run for k, run in each.updates.items()
        }
        for name, run in runs.items():
            hours = zip(run.price_per_mwh, run.demand_mw, run.uplift_by_hour, strict=True)
            yield from ((each.fleet, name, hour, *figures) for hour, figures in enumerate(hours))


def _write(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Path:
    with saving(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([columns, *rows])
    return path
