"""What a search aims at, and how far it has come."""

from market_engine.clearing.scheduling.milp import Effort
from market_engine.market.result import OnProgress, Progress


class Gauge:
    """`least_size` is one unit of money: below that, a gap is no longer relative."""

    def __init__(self, target: float, deadline: float, least_size: float, on_progress: OnProgress) -> None:
        self.target, self.deadline, self._least_size, self._on_progress = (
            target,
            deadline,
            least_size,
            on_progress,
        )
        self._progress = Progress("schedule")

    def gap(self, objective: float, bound: float) -> float:
        gap = (objective - bound) / max(min(abs(objective), abs(bound)), self._least_size)
        # What is left below this is the solvers' own tolerance.
        return gap if gap > 1e-7 and objective - bound > 1e-6 * self._least_size else 0.0

    def effort(self, nodes: int | None, share_of_target: float = 0.98) -> Effort:
        """HiGHS measures its gap against the cost, and we against the smaller of cost and bound."""
        return Effort(share_of_target * self.target / (1 + self.target), self.deadline, self.wait, nodes)

    def show(self, gap: float) -> None:
        improved = self._progress.gap is None or gap < self._progress.gap
        self._progress = Progress("schedule", self._progress.step + improved, gap)
        self.wait()

    def wait(self) -> None:
        self._on_progress(self._progress)
