"""The Dantzig-Wolfe restricted master: the cheapest mix of known plans that meets the monitored rows.

Its variables are changes to the best responses at the *stability centre*, the best prices so far. Each costs
the profit that it gives up there. So the optimum bounds how far the dual value can still rise, and the duals
are the proposed move in prices.

A *trust region* keeps each row's dual within a radius of the centre's. It is a pair of artificial columns on
the row, which cost the radius.
"""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from market_engine.clearing.arrays import (
    TOLERANCE_MW,
    Entries,
    Floats,
    Ints,
    distinct,
    stacked,
    totals,
)
from market_engine.clearing.pricing.column_pool import ColumnPool
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.master_columns import Amounts, MasterColumns
from market_engine.clearing.pricing.slack_columns import SIGN, Slacks
from market_engine.clearing.pricing.store_moves import StoreMoves, has_linear_rates
from market_engine.clearing.pricing.trust_region import rows_at_edge
from market_engine.clearing.pricing.warm_start import carried_over, shortest_path_trees
from market_engine.clearing.solver import pdhg
from market_engine.clearing.solver.program import (
    Program,
    add_columns,
    new_solver,
    run_to_optimum,
    start_from,
    start_near,
    values,
)
from market_engine.market.errors import ClearingError

_BY_LARGEST_ENTRY = 4
# `work` is a deterministic proxy for time, counted in matrix entries, so that results repeat.
_WORK_OF_ANY_SOLVE, _MANY_PIVOTS = 10_000, 1500
_MOST_SIFTING_ROUNDS = 200
ROWS_WORTH_A_WARM_START, JUNCTIONS_WORTH_A_BASIS = 300, 200
# With more priced rows, the simplex method takes thousands of pivots while prices are far from right.
MANY_PRICED_ROWS = 300
# A cold master starts dual feasible, and a warm one primal feasible.
_DUAL, _PRIMAL = 1, 4
_USUAL_TOLERANCE, _TIGHTEST_TOLERANCE, _MOST_MISSED_MW = 1e-8, 1e-10, 5e-6
# A move of some 5% of a typical price, over a unit's MW.
_FIRST_PRIMAL_WEIGHT = 3e-4
# An estimate leaves crumbs on many columns, which would keep them from being forgotten.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class MasterSolution:
    """A solution of the master: the `amounts` of its `columns`, and the MW of its `used_slacks`.

    `move` is the change in the duals, by row. Rows that are `at_edge` of the trust region are not met. Only a
    solution with none (`is_feasible`) is a real mix, which costs `gain` more than the centre's dual value.
    One that `is_estimate` meets no row exactly.
    """

    centre: Evaluation
    rows: Ints
    columns: MasterColumns
    amounts: Amounts
    slack_mw: Floats
    used_slacks: dict[int, float]
    net_mw: Floats
    gain: float
    move: Floats
    price_move: Floats
    at_edge: Ints
    is_feasible: bool
    is_estimate: bool = False


class Formulated(NamedTuple):
    """The master's `program`. After its `columns` come those `artificial_for` some rows, and the `slacks`."""

    columns: MasterColumns
    slacks: Slacks
    program: Program
    artificial_for: Ints


class Master:
    """The restricted master, and the plans, rows and slack columns that it keeps between solves."""

    def __init__(
        self, lagrangian: Lagrangian, centre: Evaluation, price_scale: float, linear_rates: bool = False
    ) -> None:
        """Costs go to the solver in units of `price_scale`, which keeps any currency well conditioned.

        With `linear_rates`, the rates of stores are variables wherever they can be.
        """
        self.lagrangian, self.centre, self.price_scale = lagrangian, centre, price_scale
        self.constraints = constraints = lagrangian.day.constraints
        self.rows: Ints = distinct(constraints.first_rows, np.flatnonzero(centre.duals))
        self.pools = [ColumnPool(plans) for plans in centre.plans]
        self.work = 0
        self._stores = [
            k for k, group in enumerate(lagrangian.groups) if linear_rates and has_linear_rates(group)
        ]
        self._lowest_prices = centre.prices
        self._tried: list[Floats] = []
        self._row_idle: dict[int, int] = {}
        self._dropped: set[int] = set()
        self._kept_slacks: Ints = np.zeros(0, dtype=int)
        self._last: MasterSolution | None = None
        self._primal_weight = _FIRST_PRIMAL_WEIGHT

    @property
    def is_large(self) -> bool:
        """Whether many rows have a dual. Those without one cost the solver little."""
        return bool(np.count_nonzero(self.centre.duals) > MANY_PRICED_ROWS)

    @cached_property
    def _solver(self) -> Any:
        return new_solver(
            presolve="off",
            dual_feasibility_tolerance=1e-9,
            primal_feasibility_tolerance=_USUAL_TOLERANCE,
            # The default scaling is misled by the tiniest PTDFs.
            simplex_scale_strategy=_BY_LARGEST_ENTRY,
        )

    def learn(self, evaluation: Evaluation, recentre: bool) -> None:
        """Add an evaluation's plans to the pools. With `recentre`, it becomes the stability centre."""
        if recentre:
            self.centre, evaluation = evaluation, self.centre
            self._tried.clear()
            self._lowest_prices = self.centre.prices
        if self.lagrangian.curves:
            self._tried.append(evaluation.prices)
        linear = dict(self.lagrangian.linear)
        for number, (pool, plans) in enumerate(zip(self.pools, evaluation.plans, strict=True)):
            if number not in linear:
                pool.add(plans, self.centre.plans[number])

    def inherit(self, other: "Master") -> None:
        """Start from the plans, rows and slack columns that another master of the same members has."""
        self.pools, self._kept_slacks = [copy(pool) for pool in other.pools], other._kept_slacks
        # Each solve loads its own program, so one solver can serve both.
        self._last, self._solver = other._last, other._solver
        self._primal_weight = other._primal_weight
        self.learn(other.centre, recentre=False)
        self.monitor(other.rows)

    def monitor(self, rows: Ints) -> bool:
        """Add rows to the master, and say whether any is new."""
        count, self.rows = len(self.rows), distinct(self.rows, rows)
        return len(self.rows) > count

    def forget_idle(self, solution: MasterSolution, patience: int) -> None:
        """Drop the detours and the rows that `patience` masters in a row have not used."""
        for pool, detours, taken in zip(
            self.pools, solution.columns.detours, solution.amounts.taken, strict=True
        ):
            pool.forget_idle(detours, taken > 0, patience)
        if len(self.rows) > len(self.constraints.first_rows):
            padded = self.constraints.padded
            is_priced = (padded(self.centre.duals) != 0) | (padded(solution.move) != 0)
            idle = self.rows[~is_priced[self.rows] & self.constraints.is_lazy(self.rows)]
            self._row_idle = {row: self._row_idle.get(row, 0) + 1 for row in idle.tolist()}
            # A row that has come back stays, so that the loop cannot cycle.
            dropped = {row for row, count in self._row_idle.items() if count > patience} - self._dropped
            self._dropped |= dropped
            self.rows = np.setdiff1d(self.rows, list(dropped)).astype(int)

    def start_small(self) -> None:
        """After a solve was cut short, keep one plan of each member: enough for a loose bound, and quick."""
        for pool in self.pools:
            pool.keep_newest()
        # The interrupted solver may still be running.
        vars(self).pop("_solver", None)
        self._last = None

    def duals_of(self, solution: MasterSolution, share: float = 1.0) -> Floats:
        """The centre's duals plus a share of a solution's move."""
        duals = self.constraints.padded(self.centre.duals) + share * self.constraints.padded(solution.move)
        return self.constraints.zeroed_within(duals, 1e-12 * self.price_scale)

    def solve(self, radius: Floats) -> MasterSolution:
        """Solve within a trust region, whose `radius` is by row of the pool, and may be infinite."""
        # Each round holds the stores of another cell to one direction.
        while True:
            solution = self._solve(radius)
            moves, store_x = solution.columns.store_moves, solution.amounts.store_x
            wasted = [cells for k, x in store_x.items() if len(cells := moves[k].wasted_at(x))]
            if wasted:
                self._lowest_prices = np.minimum(
                    self._lowest_prices, self.centre.prices + solution.price_move
                )
                self._lowest_prices.flat[np.concatenate(wasted)] = -1e30
            if not (wasted and solution.is_feasible):
                return solution
            self.lagrangian.day.deadline.poll_or_give_up()

    def formulated(self, radius: Floats, every_detour: bool = False) -> Formulated:
        """The LP within a trust region, with the detours that could pay in it, or with `every_detour`."""
        reach = self.constraints.reach(self.rows, radius[self.rows])
        columns = self._columns(reach, every_detour)
        slacks = Slacks(self.lagrangian, self.centre.prices, reach, self._kept_slacks, self.price_scale)
        program, artificial_for = self._program(columns, radius[self.rows])
        if len(slacks.listed):
            program = program.with_columns(*self._slack_columns(slacks, slacks.listed))
        return Formulated(columns, slacks, program, artificial_for)

    def keep_slacks(self, slacks: Ints) -> None:
        self._kept_slacks = distinct(self._kept_slacks, slacks)

    def estimate(self, radius: Floats) -> MasterSolution:
        """Solve approximately. Such a solution is never feasible, and its `gain` bounds nothing."""
        _, slacks, program, _ = formulated = self.formulated(radius)
        self._count_work(len(program.matrix.value) // 2)
        start = self._carried_over(formulated)[0] if self._last else np.zeros(len(program.cost))
        x, duals, self._primal_weight = pdhg.estimate(program, start, self._primal_weight)
        x[np.abs(x) < _NEGLIGIBLE] = 0.0
        move = totals(self.rows, duals[: len(self.rows)] * self.price_scale, len(self.constraints))
        price_move = self.constraints.prices(move)
        missing = slacks.missing(price_move)
        solution = self._solution(formulated, x, move, price_move, missing)
        at_edge = rows_at_edge(self.rows, move[self.rows], radius)
        # What the rows still miss is valued at the move in their duals.
        missed = -(move[self.rows] * self.constraints.surplus_mw(solution.net_mw, self.rows)).sum()
        self._last = replace(
            solution, gain=solution.gain + missed, at_edge=at_edge, is_feasible=False, is_estimate=True
        )
        return self._last

    def _solve(self, radius: Floats) -> MasterSolution:
        _, slacks, program, _ = formulated = self.formulated(radius)
        self._count_work(len(program.matrix.value))
        has_extra_column = self._load(formulated)
        move, price_move, missing = self._run_with_sifting(program, slacks)
        x = values(self._solver)
        x = np.delete(x, len(program.cost)) if has_extra_column else x
        self._last = self._solution(formulated, x, move, price_move, missing)
        return self._last

    def _count_work(self, entries: int) -> None:
        self.work += entries + self.centre.prices.size // 4 + _WORK_OF_ANY_SOLVE

    def _solution(
        self, formulated: Formulated, x: Floats, move: Floats, price_move: Floats, missing: Ints
    ) -> MasterSolution:
        columns, slacks, program, artificial_for = formulated
        x, slack_amounts_mw = np.split(x, [len(x) - len(slacks.listed)])
        self._kept_slacks = distinct(slacks.worth_keeping(slack_amounts_mw, price_move), missing)
        slack_mw = slacks.by_cell(slack_amounts_mw)
        slack_cost = (slacks.columns(slacks.listed)[0] * slack_amounts_mw).sum()
        is_used = slack_amounts_mw > 0
        at_edge = artificial_for[x[len(x) - len(artificial_for) :] > TOLERANCE_MW]
        cost = (program.cost[: len(x)] * x).sum() * self.price_scale
        return MasterSolution(
            centre=self.centre,
            rows=self.rows,
            columns=columns,
            amounts=columns.amounts(x),
            slack_mw=slack_mw,
            used_slacks=dict(zip(slacks.listed[is_used].tolist(), slack_amounts_mw[is_used], strict=True)),
            net_mw=columns.net_mw_at(x) + slack_mw,
            gain=float(cost + slack_cost + columns.linear_profit),
            move=move,
            price_move=price_move,
            at_edge=at_edge,
            is_feasible=not (len(at_edge) or len(missing)),
        )

    def _columns(self, reach: Floats, every_detour: bool) -> MasterColumns:
        lagrangian, centre = self.lagrangian, self.centre
        prices = centre.prices, self._lowest_prices, self.price_scale
        moves = {
            k: StoreMoves(lagrangian.groups[k], centre.plans[k], self.pools[k], *prices) for k in self._stores
        }
        return MasterColumns(lagrangian, centre, self.pools, moves, self._tried, reach, every_detour)

    def _program(self, columns: MasterColumns, radius: Floats) -> tuple[Program, Ints]:
        """The LP without slack columns, monitored rows first, and the row of each last, artificial column."""
        constraints, rows, own = self.constraints, self.rows, columns.program
        missing_mw = -constraints.surplus_mw(columns.net_mw, rows)
        program = replace(
            own,
            cost=own.cost / self.price_scale,
            matrix=stacked(constraints.in_rows(columns.supply, rows), own.matrix.shifted(len(rows), 0)),
            row_lower=np.append(missing_mw, own.row_lower),
            row_upper=np.append(missing_mw, own.row_upper),
        )
        # Surplus on an inequality costs its dual, which can so fall to zero and no further.
        fall = np.where(constraints.is_equality[rows], np.inf, constraints.padded(self.centre.duals)[rows])
        loose = np.flatnonzero((fall <= radius) & (fall < np.inf))
        down, up = np.flatnonzero(fall > radius), np.flatnonzero(radius < np.inf)
        cost = np.concatenate([fall[loose], radius[down], radius[up]])
        sign = SIGN.repeat([len(loose) + len(down), len(up)])
        matrix = Entries(np.concatenate([loose, down, up]), np.arange(len(cost)), sign)
        return program.with_columns(*self._unbounded(cost, matrix)), rows[np.append(down, up)]

    def _unbounded(self, cost: Floats, matrix: Entries) -> tuple[Floats, Floats, Floats, Entries]:
        """Columns from zero up, as the solver takes them."""
        return cost / self.price_scale, np.zeros(len(cost)), np.full(len(cost), np.inf), matrix

    def _slack_columns(self, slacks: Slacks, which: Ints) -> tuple[Floats, Floats, Floats, Entries]:
        cost, supply = slacks.columns(which)
        return self._unbounded(cost, self.constraints.in_rows(supply, self.rows))

    def _load(self, formulated: Formulated) -> bool:
        """Pass the LP to the solver. A large one gets a basis. Says whether that needed one more column."""
        columns, _, program, _ = formulated
        program.load_into(self._solver)
        junctions = sum(len(found.tree) for found in columns.detours)
        # The primal simplex is slow among many junctions, and gains nothing on steps alone.
        is_warm = len(program.row_lower) > ROWS_WORTH_A_WARM_START and junctions <= 2 * len(self.rows)
        # An estimate is too far from any vertex to start from.
        has_vertex = self._last and not self._last.is_estimate
        last = self._last if is_warm and columns.detours and has_vertex else None
        self._solver.setOptionValue("simplex_strategy", _PRIMAL if last else _DUAL)
        if last:
            missed_mw = self.constraints.surplus_mw(last.net_mw, self.rows)
            start_near(self._solver, program, *self._carried_over(formulated), missed_mw)
        elif junctions > JUNCTIONS_WORTH_A_BASIS:
            start_from(self._solver, *shortest_path_trees(columns.detours, len(self.rows)))
        return last is not None

    def _carried_over(self, formulated: Formulated) -> tuple[Floats, Ints]:
        """The last solution in these columns, and those of them that must be basic."""
        last, (columns, slacks, program, _) = self._last, formulated
        assert last is not None
        x, basic = carried_over(last.columns, last.amounts, columns)
        slack_mw = [last.used_slacks.get(slack, 0.0) for slack in slacks.listed.tolist()]
        return np.concatenate([x, np.zeros(len(program.cost) - len(x) - len(slack_mw)), slack_mw]), basic

    def _run_with_sifting(self, program: Program, slacks: Slacks) -> tuple[Floats, Floats, Ints]:
        """Solve, adding slack that pays. Gives the moves in duals and prices, and the slack still missing."""
        move = np.zeros(len(self.constraints))
        missing: Ints = slacks.listed[:0]
        for _ in range(_MOST_SIFTING_ROUNDS):
            if len(missing):
                add_columns(self._solver, *self._slack_columns(slacks, missing))
                slacks.listed = np.append(slacks.listed, missing)
            self._run(program)
            move[self.rows] = self._solver.getSolution().row_dual[: len(self.rows)]
            move *= self.price_scale
            price_move = self.constraints.prices(move)
            if not len(missing := slacks.missing(price_move)):
                break
        return move, price_move, missing

    def _run(self, program: Program) -> None:
        """Solve, and again with a tighter tolerance if the infeasibility, scaled to MW, is too large."""
        solver, poll = self._solver, self.lagrangian.day.deadline.poll_or_give_up
        is_solved = run_to_optimum(solver, poll)
        missed = solver.getInfo().max_primal_infeasibility
        if is_solved and missed * np.abs(program.matrix.value).max(initial=0.0) > _MOST_MISSED_MW:
            solver.setOptionValue("primal_feasibility_tolerance", _TIGHTEST_TOLERANCE)
            is_solved = run_to_optimum(solver, poll)
            solver.setOptionValue("primal_feasibility_tolerance", _USUAL_TOLERANCE)
            is_solved = is_solved or run_to_optimum(solver, poll)
        if not is_solved:
            raise ClearingError("the price loop's linear program could not be solved")
        self.work += len(program.matrix.value) * (solver.getInfo().simplex_iteration_count // _MANY_PIVOTS)
