"""The master's columns for what members, steps and curves could do otherwise than at the stability centre."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, stacked
from market_engine.clearing.pricing.column_pool import ColumnPool
from market_engine.clearing.pricing.detours import find_detours
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.store_moves import StoreMoves
from market_engine.clearing.resources.plans import supply_mw
from market_engine.clearing.resources.steps import Steps, joined
from market_engine.clearing.solver.program import Program, side_by_side

# Many stores mix well enough with each other, and their junctions would double the time of a master.
_FEW_STORES = 10


class Amounts(NamedTuple):
    """The columns' values: units `taken` on each group's detours, and the rest by what they belong to.

    `curve_change_mw` is by cell and curve. `store_x` is by the number of the group.
    """

    taken: list[Floats]
    step_mw: Floats
    curve_change_mw: Entries
    linear_x: list[Floats]
    store_x: dict[int, Floats]


class MasterColumns:
    """The columns that could pay if each price moved by up to `reach`, with the rows that tie them together.

    In order, they are each group's `detours` from its `known` plans, changes to the steps that are `near` and
    to curves, the variables of linear resources, and `store_moves`. `supply` is their MW by cell, which adds
    to `net_mw`. Their cost in `program`, plus `linear_profit`, is the profit that they give up at the centre.
    """

    def __init__(
        self,
        lagrangian: Lagrangian,
        centre: Evaluation,
        pools: Sequence[ColumnPool],
        store_moves: dict[int, StoreMoves],
        tried_prices: Sequence[Floats],
        reach: Floats,
        every_detour: bool = False,
    ) -> None:
        self.lagrangian, self.centre, self.store_moves = lagrangian, centre, store_moves
        self.known = [store_moves[k].plans if k in store_moves else own.plans for k, own in enumerate(pools)]
        self.detours, blocks, far = [], [], np.inf if every_detour else reach
        for plans, pool, group, base in zip(self.known, pools, lagrangian.groups, centre.plans, strict=True):
            whole = not group.resource.is_committed and len(group.members) > _FEW_STORES
            found = find_detours(
                plans, pool.member, base, group.commodities, centre.prices, far, whole, pool.in_use
            )
            lower, upper = np.zeros(len(found.loss)), group.count[found.member]
            rows = found.rows(group.count, lagrangian.day.periods)
            self.detours.append(found)
            blocks.append((Program(found.loss, lower, upper, *rows), found.injections))

        self.near, step_changes = self._step_changes(reach)
        curve_changes = self._curve_changes(tried_prices, reach)
        self._curve = np.repeat(np.arange(len(curve_changes)), [len(own.cell) for own in curve_changes])
        self._curve_steps = joined(curve_changes)
        blocks += map(self._block_of, (step_changes, self._curve_steps))

        # A linear resource's variables are not changes, so its plan at the centre is taken out.
        self.net_mw, self.linear_profit = centre.net_mw, 0.0
        for number, resource in lagrangian.linear:
            group, plans = lagrangian.groups[number], centre.plans[number]
            self.net_mw = self.net_mw - supply_mw(plans, group.commodities, group.count, centre.net_mw.shape)
            self.linear_profit += group.profits(plans, centre.prices).sum()
            blocks.append((replace(resource.program, cost=resource.net_cost(centre.prices)), resource.supply))
        blocks += [(moves.program, moves.supply) for moves in store_moves.values()]

        self._firsts = np.cumsum([0, *(len(program.cost) for program, _ in blocks)])
        self.program = side_by_side([program for program, _ in blocks])
        self.supply = stacked(*(own.shifted(0, self._firsts[k]) for k, (_, own) in enumerate(blocks)))

    def amounts(self, x: Floats) -> Amounts:
        """Take apart a solution, which may go on with other columns."""
        blocks = iter(np.split(x, self._firsts[1:]))
        taken, step_mw = [next(blocks) for _ in self.detours], self.centre.step_mw.copy()
        step_mw[self.near] += next(blocks)
        curve_change_mw = Entries(self._curve_steps.cell, self._curve, next(blocks))
        linear_x = [next(blocks) for _ in self.lagrangian.linear]
        return Amounts(taken, step_mw, curve_change_mw, linear_x, {k: next(blocks) for k in self.store_moves})

    def net_mw_at(self, x: Floats) -> Floats:
        """Supply less demand by commodity and period in a solution, without slack."""
        return self.net_mw + self.supply.times(x, self.net_mw.size).reshape(self.net_mw.shape)

    def joined(
        self, taken: list[Floats], step_mw: Floats, linear_x: list[Floats], store_x: list[Floats]
    ) -> Floats:
        """The reverse of `amounts`, with curves as they are at the centre."""
        step_change_mw = (step_mw - self.centre.step_mw)[self.near]
        return np.concatenate([*taken, step_change_mw, np.zeros(len(self._curve)), *linear_x, *store_x])

    def _step_changes(self, reach: Floats) -> tuple[Ints, Steps]:
        steps = self.lagrangian.steps
        apart = np.abs(steps.price - self.centre.prices.ravel()[steps.cell])
        own_reach = reach.ravel()[steps.cell]
        near = np.flatnonzero((apart <= own_reach) & (own_reach > 0) & (steps.low_mw < steps.high_mw))
        offered, now_mw = steps.take(near), self.centre.step_mw[near]
        return near, offered._replace(low_mw=offered.low_mw - now_mw, high_mw=offered.high_mw - now_mw)

    def _curve_changes(self, tried_prices: Sequence[Floats], reach: Floats) -> list[Steps]:
        prices, changes = self.centre.prices, []
        for curve in self.lagrangian.curves:
            moves = curve.moves(prices[curve.bus], [tried[curve.bus] for tried in tried_prices])
            within = np.abs(moves.price - prices.ravel()[moves.cell]) <= reach.ravel()[moves.cell]
            changes.append(moves.take(within & (moves.low_mw < moves.high_mw)))
        return changes

    def _block_of(self, steps: Steps) -> tuple[Program, Entries]:
        cost, count = steps.price - self.centre.prices.ravel()[steps.cell], len(steps.cell)
        program = Program(cost, steps.low_mw, steps.high_mw, stacked(), cost[:0], cost[:0])
        return program, Entries(steps.cell, np.arange(count), np.ones(count))
