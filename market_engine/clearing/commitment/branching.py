"""Best-first branch and bound, which also branches on how many units of a size are on in a period.

Where units are alike, fixing one only passes its fraction to the next, so HiGHS's bound hardly rises. Fixing
their number raises it at once. No cuts are made: on a large program they take longer than such a tree.
"""

from dataclasses import replace
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import highspy
import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, stacked
from market_engine.clearing.commitment.milp import Effort, MilpSolution
from market_engine.clearing.solver.machine_code import on_all_cores
from market_engine.clearing.solver.program import Program, add_rows, new_solver, run_to_optimum, values

# Units are alike within about this factor in size. One unit's pseudo-cost starts at a share of a count's.
_ALIKE, _SHARE_OF_A_COUNT = 1.35, 0.3
# Strong branching tries so many candidates, of those few best that have no pseudo-cost yet.
_MOST_TRIED, _FEW_BEST = 3, 5
_BRANCHINGS_BETWEEN_PLUNGES = 20
# A day of 73 units and 24 hours on its grid has somewhat fewer.
_MANY_ENTRIES = 80_000
_WHOLE = 1e-7
_DEVEX = 1


class Commitments(NamedTuple):
    """The columns of a program that are on/off decisions, with the period and the unit's size of each."""

    column: Ints = np.zeros(0, dtype=int)
    period: Ints = np.zeros(0, dtype=int)
    size_mw: Floats = np.zeros(0)


class _TreeNode(NamedTuple):
    """A solved node. Its lower and upper `limits`, and its `sums`, are by integer sum."""

    cost: float
    number: int
    limits: Floats
    sums: Floats


class _SolverFailed(Exception):
    """A node's linear program was neither solved nor proved infeasible."""


def branch_and_bound(
    program: Program,
    effort: Effort,
    most_branchings: int,
    commitments: Commitments = Commitments(),  # noqa: B008
    start: Floats | None = None,
) -> MilpSolution:
    """The best solution and bound after so many branchings, trials included. `start` gives integers.

    A large program gets fewer, since a node's time grows faster than its size.
    """
    tree = _Tree(program, commitments, effort)
    share = min(1.0, _MANY_ENTRIES / max(len(program.matrix.value), 1)) ** 2
    try:
        tree.search(start, int(share * most_branchings))
    except _SolverFailed:
        return MilpSolution(tree.best, -np.inf)
    return MilpSolution(tree.best, tree.bound, effort.deadline.passed() and not tree.is_closed)


class _Tree:
    """The search. It branches on *integer sums*: the counts of alike units, and then each integer column.

    Each side of a branch has a solver of its own, so two cores give the same result as one.
    """

    def __init__(self, program: Program, commitments: Commitments, effort: Effort) -> None:
        assert program.integer is not None
        self._effort, self._columns = effort, np.flatnonzero(program.integer).astype(np.int32)
        column, period, size_mw = commitments
        size = np.round(np.log(np.maximum(size_mw, 1e-3)) / np.log(_ALIKE))
        _, row, members = np.unique(size * 1e6 + period, return_inverse=True, return_counts=True)
        counts, self._counts = Entries(row, column, np.ones(len(row))), len(members)
        own = self._counts + np.arange(len(self._columns))
        self._sums = stacked(counts, Entries(own, self._columns, np.ones(len(own))))
        bounds = (program.lower, program.upper)
        self._widest = np.array([self._sums.times(each, self._counts + len(own)) for each in bounds])
        by_column = np.full(len(program.cost), np.median(size_mw) if len(size_mw) else 1.0)
        by_column[column] = size_mw + 1e-3
        self._weight = np.append(
            counts.times(by_column, self._counts) / members, _SHARE_OF_A_COUNT * by_column[self._columns]
        )
        self._rises, self._tried = np.zeros(self._widest.shape), np.zeros(len(self._weight))
        self._first_count = len(program.row_lower)
        self._solvers = [replace(program, integer=None).load_into(new_solver()) for _ in range(2)]
        self._loaded = [self._widest, self._widest]
        for solver in self._solvers:
            add_rows(solver, self._widest[0, : self._counts], self._widest[1, : self._counts], counts)
        self._open: list[_TreeNode] = []
        self._numbers = count()
        self.best: Floats | None = None
        self._least_cost = np.inf

    @property
    def bound(self) -> float:
        return min(self._open[0].cost, self._least_cost) if self._open else self._least_cost

    @property
    def is_closed(self) -> bool:
        return not self._open or not self._could_gain(self._open[0])

    def search(self, start: Floats | None, most_branchings: int) -> None:
        self._begin(start)
        plunging: _TreeNode | None = None
        branchings = 0
        while plunging or not self.is_closed:
            self._effort.deadline.poll()
            if self._tried.sum() >= most_branchings or self._effort.deadline.passed():
                self._keep([plunging] if plunging else [])
                return
            children = self._branch(plunging or heappop(self._open), 1 if plunging else _MOST_TRIED)
            branchings += not plunging
            # Best-first search finds solutions late, so now and then it follows the cheaper child down.
            goes_down = plunging or branchings % _BRANCHINGS_BETWEEN_PLUNGES == 0
            plunging = children.pop(0) if goes_down and children and self._could_gain(children[0]) else None
            self._keep(children)

    def _begin(self, start: Floats | None) -> None:
        """Solve the root, and then the starting solution's dispatch."""
        first, second = self._solvers
        run_to_optimum(first, self._effort.deadline.poll)
        self._keep(self._children([self._outcome(0)], [self._widest]))
        if not self._open:
            return
        for solver in self._solvers:
            # Steepest edge would first weigh every row, which takes longer than a node.
            solver.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        second.setBasis(first.getBasis())
        if start is not None and not np.isnan(start[self._columns]).any():
            fixed = np.tile(self._sums.times(np.nan_to_num(start), len(self._weight)), (2, 1))
            self._load(1, fixed)
            run_to_optimum(second, self._effort.deadline.poll)
            self._children([self._outcome(1)], [fixed])
            second.setBasis(first.getBasis())

    def _branch(self, node: _TreeNode, most_tried: int) -> list[_TreeNode]:
        """The fractional children, cheaper first, of the candidate that raises both of them most."""
        below = node.sums - np.floor(node.sums)
        fractional, apart = np.flatnonzero(_is_fractional(node.sums)), np.array([below, 1 - below])
        mean = self._rises.sum() / max(2 * (self._tried * self._weight).sum(), 1e-9) or 1.0
        per_unit = np.where(self._tried > 0, self._rises / np.maximum(self._tried, 1), mean * self._weight)
        best = fractional[np.argsort(-(per_unit * apart + 1e-6).prod(axis=0)[fractional], kind="stable")]
        candidates = [best[0], *(k for k in best[1:_FEW_BEST] if not self._tried[k])][:most_tried]
        trials = []
        for k in candidates:
            down, up = node.limits.copy(), node.limits.copy()
            down[1, k], up[0, k] = np.floor(node.sums[k]), np.ceil(node.sums[k])
            outcomes = self._solved_side_by_side([down, up])
            rises = np.minimum([cost for cost, _ in outcomes], self._ceiling(node)) - node.cost
            self._rises[:, k] += np.maximum(rises, 0.0) / apart[:, k]
            self._tried[k] += 1
            trials.append(((rises + 1e-3).prod(), self._children(outcomes, [down, up])))
        return sorted(max(trials, key=lambda trial: trial[0])[1])

    def _ceiling(self, node: _TreeNode) -> float:
        """The cost that pseudo-costs put down for a child that is infeasible, or dearer than the best."""
        return min(self._least_cost, node.cost + 0.01 * abs(node.cost) + 1.0)

    def _solved_side_by_side(self, limits: list[Floats]) -> list[tuple[float, Floats | None]]:
        def work(sides: Ints) -> None:
            for side in sides.tolist():
                run_to_optimum(self._solvers[side])

        for side, own in enumerate(limits):
            self._load(side, own)
        on_all_cores(work, np.arange(2), 1)
        return [self._outcome(side) for side in range(2)]

    def _load(self, side: int, limits: Floats) -> None:
        solver, counts = self._solvers[side], self._counts
        changed = np.flatnonzero((limits != self._loaded[side]).any(axis=0))
        for k in changed[changed < counts].tolist():
            solver.changeRowBounds(self._first_count + k, *limits[:, k])
        own = changed[changed >= counts]
        solver.changeColsBounds(len(own), self._columns[own - counts], limits[0, own], limits[1, own])
        self._loaded[side] = limits

    def _outcome(self, side: int) -> tuple[float, Floats | None]:
        """A solver's cost and solution, or infinity and `None`."""
        solver = self._solvers[side]
        if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return np.inf, None
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise _SolverFailed
        return solver.getObjectiveValue(), values(solver)

    def _children(self, outcomes: list[tuple[float, Floats | None]], limits: list[Floats]) -> list[_TreeNode]:
        """The nodes that are fractional. An integral one may become the best solution."""
        children = []
        for (cost, x), own in zip(outcomes, limits, strict=True):
            if x is not None and cost < self._least_cost:
                if _is_fractional(sums := self._sums.times(x, len(self._weight))).any():
                    children.append(_TreeNode(cost, next(self._numbers), own, sums))
                else:
                    self.best, self._least_cost = x, cost
        return children

    def _keep(self, nodes: list[_TreeNode]) -> None:
        for node in nodes:
            heappush(self._open, node)

    def _could_gain(self, node: _TreeNode) -> bool:
        return self.best is None or self._least_cost - node.cost > self._effort.gap * abs(self._least_cost)


def _is_fractional(sums: Floats) -> np.ndarray:
    return np.abs(sums - sums.round()) > _WHOLE
