"""Progress on stderr: a bar on a terminal, and elsewhere a plain line now and then."""

import sys
import time
from collections.abc import Callable
from datetime import date
from typing import Self

from market_engine.cli.output import note
from market_engine.market.result import Progress
from market_engine.reporting.format.text import printable

BAR_AFTER_S = 0.5
SECONDS_BETWEEN_LINES = 3.0
_KEPT = "Each takes up to half a minute, and is kept as soon as it is finished."
_NO_CACHE = "No folder can keep them, so every run will: set NUMBA_CACHE_DIR to one that can be written."


class ProgressDisplay:
    """Shows a solve's progress. Use it as a context manager, and pass it as the `OnProgress` callback.

    With a `total`, call `begin` as each of that many days starts. Print between days after `hide`.
    """

    def __init__(
        self, label: str = "", total: int | None = None, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._label, self._total, self._clock = label, total, clock
        self._begun = 0
        self._started_s = self._last_line_s = clock()
        self._said_compiling = False
        self._on_terminal = sys.stderr.isatty()
        self._bar: _Bar | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.hide()

    def __call__(self, progress: Progress) -> None:
        if progress.stage == "compiling" and not self._said_compiling:
            self._said_compiling = True
            self.hide()
            later = _KEPT if progress.step else _NO_CACHE
            note(f"Compiling the parts of the solver that these offers need. {later}")
        self._show(_described(progress))

    def begin(self, label: str | date) -> None:
        self._label = str(label)
        self._begun += 1
        self._show("")

    def hide(self) -> None:
        """Take the bar off the screen until there is more progress."""
        if self._bar:
            self._bar.close()
            self._bar = None

    def _show(self, detail: str) -> None:
        now_s = self._clock()
        count = f"({self._begun}/{self._total})" if self._total and self._total > 1 else ""
        text = printable(" ".join(filter(None, (self._label, count, detail))))
        elapsed = f"{now_s - self._started_s:.0f} s"
        if self._on_terminal and now_s - self._started_s >= BAR_AFTER_S:
            self._bar = self._bar or _Bar(self._total if count else None)
            self._bar.update(text, max(0, self._begun - 1), elapsed)
        elif not self._on_terminal and now_s - self._last_line_s >= SECONDS_BETWEEN_LINES:
            self._last_line_s = now_s
            note(f"{text} [{elapsed}]")


class _Bar:
    def __init__(self, total: int | None) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, TextColumn
        from rich.progress import Progress as RichProgress

        self._progress = RichProgress(
            BarColumn(20),
            TextColumn("{task.fields[elapsed]}"),
            TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=5,
        )
        self._task = self._progress.add_task("", total=total, elapsed="")
        self._progress.start()

    def update(self, text: str, completed: int, elapsed: str) -> None:
        self._progress.update(self._task, description=text, completed=completed, elapsed=elapsed)

    def close(self) -> None:
        self._progress.stop()


def _described(progress: Progress) -> str:
    step = f", iteration {progress.step}" if progress.stage == "prices" else ""
    if progress.gap is None:
        return progress.stage + step
    gap = f"{progress.gap:.1e}" if progress.stage == "prices" else f"{progress.gap:.3%}"
    return f"{progress.stage}{step}, gap {gap}"
