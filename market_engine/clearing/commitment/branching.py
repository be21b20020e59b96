"""Branch and bound on a round's master: the best leaf first, and then a plunge from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.commitment.basis_layout import CarriedBasis
from market_engine.clearing.commitment.tree_master import TreeMaster
from market_engine.clearing.solver.dual_simplex import MOST_TRIALS, DualSimplex, Limits, Trial, Vertex

# Strong branching tries those of the few best candidates that have been tried less often than this.
_FEW_BEST, _RELIABLE = 5, 2
# A plunge prefers the child with a unit more, unless that costs this share of what could still be gained.
# For less than the second share, it does not even solve the other.
_WORTH_A_UNIT, _NEGLIGIBLE = 0.1, 0.02
# A leaf from an earlier round is slow to solve again, so it waits as if this much nearer to the incumbent.
_DELAY = 0.5
_SHARE_FOR_BOUNDS, _SHARE_FOR_DIVES, _DIVE_GAIN = 0.2, 0.5, 0.1
# A plunge may pass its round's work by this, which takes about a second.
_LONGEST_PLUNGE = 3e8
_WHOLE = 1e-5


@dataclass(eq=False)
class Leaf:
    """A leaf of the tree. No schedule within its `limits` costs less than `bound`, and `cost` is a guess.

    It has a `vertex` if it was solved in this round. Otherwise it will `start` from a basis.
    It `lacks_plans` if its last duals proved much less than its cost.
    """

    limits: Limits
    bound: float
    cost: float
    start: CarriedBasis | None = None
    vertex: Vertex | None = None
    solves: int = 0
    lacks_plans: bool = False
    parent: "Leaf | None" = None

    def __lt__(self, other: "Leaf") -> bool:
        return self.cost < other.cost


def collapsed(leaves: Sequence[Leaf], least_cost: float) -> list[Leaf]:
    """The leaves, with those below a node that costs `least_cost` or more replaced by it.

    Such a node was branched on when the incumbent was dearer. Now one proof can serve for all its leaves.
    """
    below: dict[Leaf, list[Leaf]] = {}
    for leaf in leaves:
        top, node = leaf, leaf.parent
        while node:
            top, node = node if node.cost >= least_cost else top, node.parent
        below.setdefault(top, []).append(leaf)
    for top, own in below.items():
        if len(own) > 1:
            # The leaves that were set aside count in the search's bound by themselves.
            top.bound, top.lacks_plans = max(top.bound, min(leaf.bound for leaf in own)), True
    return [top if len(own) > 1 else own[0] for top, own in below.items()]


class Cutoffs(NamedTuple):
    """A leaf must cost `least_gain` less than the `incumbent` to be searched. A solve stops at `limit`."""

    incumbent: float
    least_gain: float
    limit: float


def _fractional(counts: Floats) -> Ints:
    return np.flatnonzero(np.abs(counts - counts.round()) > _WHOLE)


class PseudoCosts:
    """What branching on each count has cost. One that is untried costs in proportion to its `weight`.

    `record` has the sum of the rises for a unit, and their number, each by direction and count.
    """

    def __init__(self, weight: Floats, record: Floats) -> None:
        self._weight, self.record = weight, record
        self._risen, self._weighed = float(record[0].sum()), float((self.record[1] * weight).sum())

    def candidates(self, counts: Floats) -> list[int]:
        """The fractional counts to try, likeliest to raise both children first."""
        which = _fractional(counts)
        below, (rises, tried) = counts[which] % 1, self.record[:, :, which]
        usual = (self._risen / self._weighed if self._risen else 1.0) * self._weight[which]
        down, up = np.where(tried > 0, rises / np.maximum(tried, 1), usual)
        order = np.argsort(-(down * below + 1e-6) * (up * (1 - below) + 1e-6), kind="stable")
        best, *others = order[:_FEW_BEST].tolist()
        chosen = [best, *(k for k in others if tried[0, k] < _RELIABLE)]
        return [int(which[k]) for k in chosen[: MOST_TRIALS // 2]]

    def learn(self, count: int, is_up: bool, moved: float, rise: float) -> None:
        # A sliver of a unit says little of a whole one.
        for_a_unit = rise / max(moved, 0.01)
        self.record[:, int(is_up), count] += for_a_unit, 1
        self._risen, self._weighed = self._risen + for_a_unit, self._weighed + self._weight[count]


class Subtree:
    """Grows some of the leaves. Subtrees change nothing that they share, so each can have a core.

    `schedules` are the vertices that it found with whole units, below the incumbent of the time.
    """

    def __init__(
        self, master: TreeMaster, solver: DualSimplex, pseudo_costs: PseudoCosts, cutoffs: Cutoffs
    ) -> None:
        self._master, self.solver, self.pseudo_costs = master, solver, pseudo_costs
        self._incumbent, self._least_gain, self._limit = cutoffs
        self.schedules: list[Vertex] = []

    def grown(self, leaves: Sequence[Leaf], work: float, must_stop: Callable[[], bool]) -> list[Leaf]:
        """The leaves after about so much work.

        Some of it goes to those whose bounds are the lowest, and some to a dive below the cheapest.
        """

        def may_use(share: float) -> bool:
            return self.solver.work < min(share * work, work + _LONGEST_PLUNGE) and not must_stop()

        share = _SHARE_FOR_BOUNDS if any(self._room(leaf) > 0 for leaf in leaves) else 1.0
        for leaf in sorted(leaves, key=lambda leaf: leaf.bound):
            if may_use(share):
                self._solve(leaf)
        heapify(heap := list(map(self._ranked, leaves)))
        done: list[Leaf] = []
        while heap and self._room(heap[0][1]) > 0 and may_use(1.0 if done else np.inf):
            if not (leaf := heappop(heap)[1]).vertex:
                self._solve(leaf)
            is_first = True
            while _can_branch(leaf, self._room(leaf)) and may_use(np.inf):
                parent = leaf
                leaf, other = self._branch(parent, self._room(parent), is_first, not may_use(1.0))
                parent.vertex = None
                heappush(heap, self._ranked(other))
                is_first = False
            done.append(leaf)
        done += (leaf for _, leaf in heap)
        # With a wide target, a gain that the proof does not need may still be the quickest way to it.
        ends = self.solver.work / work + _SHARE_FOR_DIVES
        for leaf in sorted(leaf for leaf in done if leaf.vertex and self._room(leaf) <= 0):
            if may_use(ends):
                while _can_branch(leaf, room := self._room(leaf, _DIVE_GAIN)) and may_use(np.inf):
                    leaf, _ = self._branch(leaf, room, False, True)
        return done

    def _room(self, leaf: Leaf, share: float = 1.0) -> float:
        """How much cheaper than the incumbent a leaf is, beyond a share of the least gain."""
        return self._incumbent - share * self._least_gain - leaf.cost

    def _ranked(self, leaf: Leaf) -> tuple[float, Leaf]:
        is_old = not (leaf.start and leaf.start.layout is self._master.layout)
        return leaf.cost + is_old * _DELAY * self._room(leaf), leaf

    def _solve(self, leaf: Leaf) -> None:
        basis = self._master.layout.basis_from(leaf.start) if leaf.start else self.solver.first_basis
        is_exact = leaf.lacks_plans or not leaf.start
        self._settle(leaf, *self.solver.solve(basis, leaf.limits, self._limit, is_exact=is_exact))

    def _settle(self, leaf: Leaf, vertex: Vertex) -> None:
        leaf.solves += 1
        if np.isnan(vertex.cost):
            leaf.start = None
            return
        leaf.cost, leaf.vertex = vertex.cost, vertex
        leaf.start = CarriedBasis(self._master.layout, vertex.basis.side)
        if vertex.cost < self._incumbent and not len(_fractional(vertex.optional)):
            self.schedules.append(vertex)
            self._incumbent = vertex.cost if self._master.is_feasible(vertex) else self._incumbent

    def _branch(self, leaf: Leaf, room: float, is_first: bool, is_hasty: bool) -> tuple[Leaf, Leaf]:
        """The children of the candidate that raises both of them most. A plunge goes on with the first.

        Below a plunge's first branch, the other child may stay unsolved. One that `is_hasty` tries no others.
        """
        assert leaf.vertex is not None
        counts, trials = leaf.vertex.optional, list[Trial]()
        for k in self.pseudo_costs.candidates(counts)[: 1 if is_hasty else None]:
            low, high = leaf.limits.get(k, (-np.inf, np.inf))
            trials += [Trial(k, counts[k] // 1 + 1, high), Trial(k, low, counts[k] // 1)]
        vertices = [] if is_first else self._tried(leaf, trials[:1])
        negligible = (_WORTH_A_UNIT if is_hasty else _NEGLIGIBLE) * room
        if not (vertices and vertices[0].cost - leaf.cost < negligible):
            vertices += self._tried(leaf, trials[len(vertices) :])
        rises = [self._rise(leaf, vertex) + 1e-6 * abs(leaf.cost) for vertex in vertices]
        best = max(range(0, len(rises) - 1, 2), key=lambda at: rises[at] * rises[at + 1], default=0)
        up, down = (
            Leaf({**leaf.limits, k: (low, high)}, leaf.bound, leaf.cost, leaf.start, parent=leaf)
            for k, low, high in trials[best : best + 2]
        )
        for child, vertex in zip((up, down), vertices[best:], strict=False):
            self._settle(child, vertex)
        return (up, down) if up.cost - down.cost < _WORTH_A_UNIT * room else (down, up)

    def _tried(self, leaf: Leaf, trials: Sequence[Trial]) -> list[Vertex]:
        assert leaf.vertex is not None
        vertices = self.solver.solve(leaf.vertex.basis, leaf.limits, self._limit, trials, is_exact=False)
        for (k, low, high), vertex in zip(trials, vertices, strict=True):
            now = leaf.vertex.optional[k]
            self.pseudo_costs.learn(k, low > now, max(low - now, now - high), self._rise(leaf, vertex))
        return vertices

    def _rise(self, leaf: Leaf, vertex: Vertex) -> float:
        return max(min(self._incumbent, vertex.cost) - leaf.cost, 0.0)


def _can_branch(leaf: Leaf, room: float) -> bool:
    return leaf.vertex is not None and room > 0 and len(_fractional(leaf.vertex.optional)) > 0
