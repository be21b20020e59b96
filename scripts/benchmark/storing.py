"""A 6,468-bus day in a stored market: `clear` beside `solve`, and reading it back beside a small day."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from scripts.benchmark.processes import Cost, cost_of

LARGE = "grids/case6468rte_2017-02-01.json.gz"
SMALL = Path(__file__).parents[2] / "examples/grid/case.json"
DAY = "2017-02-01"
READINGS = (("show",), ("explain",), ("explain", "--period", "2"))
REPEATS = 5


def stored_beside_solved(data: Path | None, *options: str) -> Iterator[list[str]]:
    """`options` go to both `solve` and `clear`."""
    if data is None:
        raise SystemExit("This part needs the folder DATA.")
    yield ["command", "6,468 buses", "beside", "which takes", "ratio", "by processor time", "peak memory"]
    with tempfile.TemporaryDirectory() as folder:
        large, small = Path(folder, "large.db"), Path(folder, "small.db")
        for database, case in ((large, data / LARGE), (small, SMALL)):
            _run("--db", database, "market", "import", case, "--name", "study", "--day", DAY)
        _run("--db", small, "clear", DAY)
        solved = _run("solve", data / LARGE, *options)
        yield _row("clear", _run("--db", large, "clear", DAY, *options), "`solve`", solved)
        for command, *flags in READINGS:
            runs = [[_run("--db", db, command, DAY, *flags) for db in (large, small)] for _ in range(REPEATS)]
            own, peer = (sorted(costs)[REPEATS // 2] for costs in zip(*runs, strict=True))
            yield _row(" ".join([command, *flags]), own, "a two-bus day", peer)


def _run(*arguments: object) -> Cost:
    return cost_of([sys.executable, "-m", "market_engine", *map(str, arguments)])


def _row(command: str, own: Cost, beside: str, peer: Cost) -> list[str]:
    return [
        *(f"`{command}`", f"{own.seconds:.2f} s", beside, f"{peer.seconds:.2f} s"),
        *(f"{own.seconds / peer.seconds:.2f}×", f"{own.processor_s / peer.processor_s:.2f}×"),
        f"{own.peak_mb:,.0f} MB",
    ]
