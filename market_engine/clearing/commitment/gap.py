"""A search's target gap, and its progress toward it."""

from market_engine.clearing.commitment.milp import Effort
from market_engine.clearing.deadline import Deadline


class GapTracker:
    """Measures and reports the gap. `least_size`, one unit of money, is the least denominator."""

    def __init__(self, target: float, deadline: Deadline, least_size: float) -> None:
        self.target, self.deadline, self._least_size = target, deadline, least_size
        deadline.report("schedule")

    def gap(self, objective: float, bound: float) -> float:
        gap = (objective - bound) / max(min(abs(objective), abs(bound)), self._least_size)
        # What is left below this is the solvers' own tolerance.
        return gap if gap > 1e-7 and objective - bound > 1e-6 * self._least_size else 0.0

    def effort(self, nodes: int | None, share_of_target: float = 0.98) -> Effort:
        """The limits of a solve, with the target converted to HiGHS's gap, which is relative to the cost."""
        return Effort(share_of_target * self.target / (1 + self.target), self.deadline, nodes)

    def show(self, gap: float) -> None:
        if gap > 1:  # such a gap reflects only the penalties on slack
            self.deadline.poll()
            return
        _, step, before = self.deadline.progress
        self.deadline.report("schedule", step + (before is None or gap < before), gap)
