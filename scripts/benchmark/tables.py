"""The benchmark's tables, each a stream of Markdown rows."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from scripts.benchmark import variants
from scripts.benchmark.pglib_uc import cases_folder, reference_figures
from scripts.benchmark.processes import Run, peer, product

Rows = Iterator[list[str]]

# The first and the middle case of each family, by name.
SIDE_BY_SIDE = (
    *("rts_gmlc/2020-01-27", "rts_gmlc/2020-07-06"),
    *("ca/2014-09-01_reserves_0", "ca/2015-03-01_reserves_3"),
    *("ferc/2015-01-01_hw", "ferc/2015-07-01_hw"),
)

PRICES_BESIDE_PEER = [
    "case",
    "exact prices",
    "peer's approximate prices",
    "ratio",
    "peer's value against the dual value",
]


def published(name: str) -> tuple[float, float, float]:
    """The dual value, the cost that a schedule is measured against, and how far above that is close
    enough.
    """
    dual_value, *best_known = reference_figures(name)
    return (dual_value, best_known[0], 0.003) if best_known else (dual_value, dual_value, 0.0005)


def _path(data: Path | None, name: str) -> Path:
    return cases_folder(data) / f"{name}.json"


def figure(run: Run, key: str) -> float:
    assert run.result is not None
    return float(run.result[key])


def spent(run: Run) -> str:
    return f"{'over ' if run.result is None else ''}{run.seconds:.2f} s, {run.peak_mb:,.0f} MB"


def ratio(theirs: Run, ours: Run) -> str:
    return f"{'over ' if theirs.result is None else ''}{theirs.seconds / ours.seconds:.1f}×"


def prices_beside_peer(data: Path | None, python: Path, limit_s: float) -> Rows:
    yield PRICES_BESIDE_PEER
    for name in SIDE_BY_SIDE:
        ours, theirs = (
            product(_path(data, name), "--prices-only", repeats=3),
            peer(python, _path(data, name), limit_s),
        )
        apart = f"{figure(theirs, 'dual_value') / published(name)[0] - 1:+.1e}" if theirs.result else ""
        yield [name, spent(ours), spent(theirs), ratio(theirs, ours), apart]


def days_beside_peer(data: Path | None, python: Path, limit_s: float) -> Rows:
    yield ["case", "whole day", "above reference", "close enough", "peer's MILP, until close enough", "ratio"]
    for name in SIDE_BY_SIDE:
        _, reference, margin = published(name)
        ours, theirs = (
            product(_path(data, name)),
            peer(python, _path(data, name), limit_s, reference * (1 + margin)),
        )
        above = f"{figure(ours, 'cost') / reference - 1:.3%}"
        yield [name, spent(ours), above, f"{margin:.2%}", spent(theirs), ratio(theirs, ours)]


def _prices_of(case: variants.Document) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.json"
        path.write_text(json.dumps(case))
        return product(path, "--prices-only", repeats=3)


def growth(data: Path | None) -> Rows:
    yield ["case", "as published", "10× the units", "ratio", "24 hours", "96 quarter-hours", "ratio"]
    for name in SIDE_BY_SIDE:
        case = json.loads(_path(data, name).read_text())
        one, ten = _prices_of(case), _prices_of(variants.multiplied(case, 10))
        hours, quarters = (_prices_of(variants.first_day(case, minutes)) for minutes in (60, 15))
        yield [
            name,
            spent(one),
            spent(ten),
            ratio(ten, one),
            spent(hours),
            spent(quarters),
            ratio(quarters, hours),
        ]


def networks(data: Path | None) -> Rows:
    yield ["case", "dual value", "prices", "without its lines", "ratio", "whole day", "schedule gap"]
    for path in sorted((data / "rts-gmlc").glob("grid-*.json") if data else ()):
        case = json.loads(path.read_text())
        lined, plain, day = _prices_of(case), _prices_of(variants.without_lines(case)), product(path)
        row = [
            path.stem,
            f"{figure(lined, 'dual_value'):,.2f}",
            spent(lined),
            spent(plain),
            ratio(lined, plain),
        ]
        yield [*row, spent(day), f"{figure(day, 'schedule_gap'):.3%}"]
