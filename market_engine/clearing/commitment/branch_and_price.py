"""Branch and price: one tree, on a master that gains plans between the rounds in which the tree grows."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from threading import Event

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.commitment.branching import Cutoffs, Leaf, PseudoCosts, Subtree, collapsed
from market_engine.clearing.commitment.diving import Diver
from market_engine.clearing.commitment.leaf_pricing import LeafPricer
from market_engine.clearing.commitment.tree_master import LeafDuals, TreeMaster
from market_engine.clearing.commitment.unit_counts import UnitCounts
from market_engine.clearing.deadline import OutOfTime
from market_engine.clearing.pricing.column_generation import NEW_ROWS_PER_PERIOD
from market_engine.clearing.pricing.dual import Group
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.trust_region import TrustRegion, rows_at_edge
from market_engine.clearing.resources.plans import IS_ON
from market_engine.clearing.solver import dual_simplex
from market_engine.clearing.solver.dual_simplex import Vertex
from market_engine.clearing.solver.machine_code import load_off_the_clock
from market_engine.threads import on_all_cores

# Work is in the simplex method's units. The most takes about eight seconds on one core.
# A day of more periods than usual gets up to twice as much.
_MOST_WORK, _USUAL_PERIODS, _MORE_FOR_A_STATED_GAP, _WORK_OF_AN_ENTRY = 2e9, 48, 20, 150
# Beyond a share of that, the search goes on only at this pace to the share of the gap that it has closed.
_LEAST_SHARE_OF_WORK, _PACE = 0.2, 2.0
# With more, a plunge takes seconds, and gained nothing on the standard grids.
_MOST_FLOW_LIMITS = 200
# The same on any machine, so that its cores cannot change a result.
_SUBTREES = 2
# A subtree's pivots in a round.
_FIRST_PIVOTS, _GROWTH, _MOST_PIVOTS = 400.0, 1.2, 1500.0
# As shares of the target gap: what a leaf must gain to be searched, and an error that needs no more plans.
_LEAST_GAIN, _CLOSE_ENOUGH = 0.6, 0.1
# A solve goes this share of the root's gap past the incumbent, since the leaf's bound will be lower.
_OVERSHOOT = 0.1
# The trust region's first radius in typical prices, and the rounds for which an idle detour is kept.
_RADIUS, _PATIENCE = 5.0, 3
# A large master slows every solve. So only the cheapest leaves add rows and plans, and those kept waiting.
_LEAVES_FOR_ROWS, _LEAVES_FOR_PLANS, _SOLVES_WITH_NO_TURN = 3, 6, 2
_MOST_SOLVES_OF_A_LEAF, _LEAVES_AT_ONCE = 12, 16


def branch_and_price(diver: Diver) -> float:
    """Improve the diver's best schedule, and give a bound on the cost of any."""
    gap_is_stated = diver.problem.gap_is_stated
    is_congested = diver.flow_limits > _MOST_FLOW_LIMITS and not gap_is_stated
    if diver.committed is None or is_congested or diver.is_done(diver.bound):
        return diver.bound
    load_off_the_clock(dual_simplex.KERNEL.load, diver.problem.day.deadline)
    search, first_gap = BranchAndPrice(diver, diver.committed), diver.cutoff - diver.bound
    for_length = np.clip(diver.problem.day.periods / _USUAL_PERIODS, 1, 2)
    most_work = _MOST_WORK * (_MORE_FOR_A_STATED_GAP if gap_is_stated else for_length)
    with suppress(OutOfTime):
        while not diver.is_done(search.bound) and search.leaves:
            closed = 1 - (diver.cutoff - search.estimate) / first_gap
            if search.work > most_work * min(_LEAST_SHARE_OF_WORK + _PACE * closed, 1.0):
                break
            search.advance()
    return search.bound


class BranchAndPrice:
    """The search on the units of group `number`. Its schedules go to the `diver`, who keeps the best."""

    def __init__(self, diver: Diver, number: int) -> None:
        self._diver, self._number, root = diver, number, diver.root.master
        # Identical units are merged, which spares the tree their permutations.
        groups = [Group.of(group.resource, group.respond, group.status) for group in diver.root.groups]
        lagrangian = replace(root.lagrangian, groups=groups)
        self._master = master = Master(lagrangian, lagrangian.evaluate(root.centre.duals), root.price_scale)
        master.monitor(root.rows)
        self._counts = UnitCounts(groups[number], master.centre.plans[number][:, IS_ON])
        self._pricer = LeafPricer(master, number, self._counts)
        self._pseudo_costs = np.zeros((2, 2, 0))
        self._region = TrustRegion(master.constraints, _RADIUS * master.price_scale, share_of_dual=1.0)
        self._tried: set[bytes] = set()
        self._pivots, self.work = _FIRST_PIVOTS, 0.0
        self.bound = diver.bound
        """No schedule costs less."""
        self.leaves, self._set_aside = [Leaf({}, self.bound, self.bound)], np.inf

    @property
    def estimate(self) -> float:
        """The bound that there would be if the master lacked no plans."""
        return max(min([self._set_aside, *(leaf.cost for leaf in self.leaves)]), self.bound)

    def advance(self) -> None:
        """Make a round: grow the tree, try the commitments that it found, and price its new leaves."""
        diver, master = self._diver, self._formulated()
        limit = diver.cutoff + _OVERSHOOT * (diver.cutoff - diver.bound)
        schedules = self._grow(master, Cutoffs(diver.cutoff, _LEAST_GAIN * diver.allowance, limit))
        solved = [(leaf, leaf.vertex) for leaf in sorted(self.leaves) if leaf.vertex]
        self._renew_master(master, [vertex for _, vertex in solved], limit)
        # One that leans on the trust region may only lack plans, which its dispatch then finds.
        for is_feasible in (True, False):
            for vertex in [own for own in schedules if master.is_feasible(own) == is_feasible][:1]:
                self._try(vertex)
        for leaf, _ in solved:
            leaf.vertex = None
        unproved = [(leaf, master.duals(own, leaf.limits)) for leaf, own in solved if self._is_open(leaf)]
        self._price(master, unproved)
        self._prune()

    def _formulated(self) -> TreeMaster:
        master = self._master
        for pool, group, new in zip(
            master.pools, master.lagrangian.groups, self._diver.new_plans(), strict=True
        ):
            pool.extend(new.plans, group.position[new.member])
        master.monitor(self._diver.priced_rows)
        self._region.extend(master.centre.duals)
        return TreeMaster(master, self._region.radius, self._number, self._counts)

    def _grow(self, master: TreeMaster, cutoffs: Cutoffs) -> list[Vertex]:
        """Grow the tree, and give the schedules that it found, cheapest first."""
        solvers = [master.solver, *(master.solver.twin() for _ in range(_SUBTREES - 1))]
        weight = self._counts.weight
        known = np.pad(self._pseudo_costs, ((0, 0), (0, 0), (0, len(weight) - self._pseudo_costs.shape[2])))
        trees = [Subtree(master, own, PseudoCosts(weight, known.copy()), cutoffs) for own in solvers]
        self.leaves.sort()
        shares = [self.leaves[k::_SUBTREES] for k in range(_SUBTREES)]
        work, has_failed = self._pivots * master.solver.work_of_a_pivot, Event()

        def grow(numbers: Ints) -> None:
            def must_stop() -> bool:
                # The first share is on the caller's thread, which alone may report progress.
                if numbers[0] == 0:
                    self._diver.problem.day.deadline.poll()
                return has_failed.is_set() or self._diver.is_out_of_time

            try:
                for k in numbers.tolist():
                    shares[k] = trees[k].grown(shares[k], work, must_stop)
            except BaseException:
                has_failed.set()
                raise

        on_all_cores(grow, np.arange(_SUBTREES), 1)
        master.layout.forget_mappings()
        self.leaves = [leaf for share in shares for leaf in share]
        self._pseudo_costs = known + sum(tree.pseudo_costs.record - known for tree in trees)
        self.work += sum(own.work for own in solvers) + _WORK_OF_AN_ENTRY * master.solver.entries
        self._pivots = min(_GROWTH * self._pivots, _MOST_PIVOTS)
        return sorted((own for tree in trees for own in tree.schedules), key=lambda own: own.cost)

    def _renew_master(self, master: TreeMaster, vertices: Sequence[Vertex], limit: float) -> None:
        """Forget the detours that have long been idle, and add the rows that the cheapest leaves violate."""
        is_used = np.zeros(len(master.columns.program.cost), dtype=bool)
        for own in vertices:
            # A solve that stopped at the limit has no solution, but its basis made its duals.
            is_used |= (own.x > 1e-9 if own.cost < limit else own.basis.side <= 0)[: len(is_used)]
        for number, pool in enumerate(self._master.pools):
            pool.forget_idle(master.columns.detours[number], is_used[master.of_group(number)], _PATIENCE)
        for own in vertices[:_LEAVES_FOR_ROWS]:
            if own.cost < limit:
                self._master.monitor(
                    self._master.constraints.violated(master.net_mw(own), NEW_ROWS_PER_PERIOD)
                )

    def _try(self, schedule: Vertex) -> None:
        diver, on = self._diver, self._counts.commitment(schedule.optional)
        gains = schedule.cost < diver.cutoff - _CLOSE_ENOUGH**2 * diver.allowance
        if gains and on.tobytes() not in self._tried:
            self._tried.add(on.tobytes())
            diver.try_commitment(on, self._master.rows)

    def _price(self, master: TreeMaster, leaves: Sequence[tuple[Leaf, LeafDuals]]) -> None:
        """Raise the leaves' bounds. Later masters gain the plans and the room that they lacked."""
        is_at_edge, lacked = np.zeros(len(self._region.radius), dtype=bool), list[list[Floats]]()
        for first in range(0, len(leaves), _LEAVES_AT_ONCE):
            if self._diver.is_done(self.bound):
                break
            batch = leaves[first : first + _LEAVES_AT_ONCE]
            priced = self._pricer.priced([duals for _, duals in batch], master.slacks)
            for (leaf, duals), (bound, plans) in zip(batch, priced, strict=True):
                is_at_edge[rows_at_edge(duals.rows, duals.move, self._region.radius)] = True
                leaf.bound = float(np.fmax(leaf.bound, bound))
                leaf.lacks_plans = leaf.cost - bound > _CLOSE_ENOUGH * self._diver.allowance
                has_a_turn = len(lacked) < _LEAVES_FOR_PLANS or leaf.solves > _SOLVES_WITH_NO_TURN
                if leaf.lacks_plans and self._is_open(leaf) and has_a_turn:
                    lacked.append(plans)
            self.work += len(batch) * self._pricer.work_of_a_leaf
        self._region.radius[is_at_edge] *= 2
        for plans in lacked:
            for pool, own, base in zip(self._master.pools, plans, self._master.centre.plans, strict=True):
                pool.add(own, base)

    def _is_open(self, leaf: Leaf) -> bool:
        return self._diver.cutoff - leaf.bound > self._diver.allowance

    def _prune(self) -> None:
        """Set aside the leaves that are closed, or that solving again does not close."""
        leaves, self.leaves = self.leaves, []
        self.bound = max(self.bound, min([self._set_aside, *(leaf.bound for leaf in leaves)]))
        for leaf in leaves:
            if self._is_open(leaf) and leaf.solves <= _MOST_SOLVES_OF_A_LEAF:
                self.leaves.append(leaf)
            else:
                self._set_aside = min(self._set_aside, leaf.bound)
        self.leaves = collapsed(self.leaves, self._diver.cutoff - _LEAST_GAIN * self._diver.allowance)
