"""The Dantzig-Wolfe restricted master: the cheapest mix of known plans that meets the monitored rows.

Its variables are changes to the best responses at the *stability centre*, the best prices so far. Each costs
the profit that it gives up there. So the optimum bounds how far the dual value can still rise, and the duals
are the proposed move in prices.

A *trust region* keeps each price within a radius of the centre's. It is implemented as penalised slack
columns, as are the cap and the floor. On a network, a bus gets such a column only once its price passes the
limit (sifting). A large master starts from the last one's mix.
"""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from market_engine.clearing.arrays import (
    TOLERANCE_MW,
    Entries,
    Flags,
    Floats,
    Ints,
    largest_in_each,
    stacked,
    totals,
)
from market_engine.clearing.pricing.column_pool import ColumnPool
from market_engine.clearing.pricing.detours import Detours, find_detours
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.store_moves import StoreMoves, has_linear_rates
from market_engine.clearing.pricing.warm_start import into_junctions, units_carried_over
from market_engine.clearing.resources.plans import supply_mw
from market_engine.clearing.resources.steps import Steps, joined
from market_engine.clearing.solver.program import Program, add_columns, new_solver, run_to_optimum, start_near
from market_engine.market.errors import ClearingError

_SIGN = np.array([-1.0, 1.0])
_FEW_BUSES = 10
_NEW_SLACKS_PER_PERIOD = 6
# A bus price may pass the radius by this factor before it gets a column. Holding it exactly takes many more.
_LEEWAY = 1.5
# A flow limit's dual may move this many radii, since it reaches prices through PTDFs far below one.
_ROW_RADIUS = 30
# Solving again costs a large master more than it gains, so its move is shortened to fit instead.
_MANY_ENTRIES = 50_000
_SIFTING_ROUNDS_IF_MANY = 2
_LEAST_SHARE_OF_A_MOVE = 0.02
_BY_LARGEST_ENTRY = 4
# `work` is a deterministic proxy for time, counted in matrix entries, so that results repeat.
_WORK_OF_ANY_SOLVE, _MANY_PIVOTS = 10_000, 1500
_MOST_SIFTING_ROUNDS = 200
ROWS_WORTH_A_WARM_START = 300
# A cold master starts dual feasible, and a warm one primal feasible.
_DUAL, _PRIMAL = 1, 4
# Many stores mix well enough with each other, and their junctions would double the time of a master.
_FEW_STORES = 10
_USUAL_TOLERANCE, _TIGHTEST_TOLERANCE, _MOST_MISSED_MW = 1e-8, 1e-10, 5e-6


@dataclass(frozen=True)
class MasterSolution:
    """A solution of the master. `known` plans, their `detours` and the units `taken` on each are by group.

    `move` is the change in the duals, by row. `net_mw` includes `slack_mw`, but not the trust region's slack.
    Only a solution without the latter (`is_feasible`) is a real mix, which costs `gain` more than the
    centre's dual value. `slack_amounts` has both kinds of slack, by column.
    """

    centre: Evaluation
    known: list[Floats]
    rows: Ints
    detours: list[Detours]
    taken: list[Floats]
    step_mw: Floats
    linear_x: list[Floats]
    store_moves: dict[int, tuple[StoreMoves, Floats]]
    curve_change_mw: Entries
    slack_mw: Floats
    slack_amounts: dict[int, float]
    net_mw: Floats
    gain: float
    move: Floats
    price_move: Floats
    at_edge: Flags
    is_feasible: bool


class Master:
    def __init__(
        self, lagrangian: Lagrangian, centre: Evaluation, price_scale: float, linear_rates: bool = False
    ) -> None:
        """Costs go to the solver in units of `price_scale`, which keeps any currency well conditioned.

        With `linear_rates`, the rates of stores are variables wherever they can be.
        """
        self.lagrangian, self.centre, self.price_scale = lagrangian, centre, price_scale
        self.constraints = constraints = lagrangian.day.constraints
        self.rows: Ints = np.union1d(constraints.first_rows, np.flatnonzero(centre.duals))
        self.pools = [ColumnPool(plans) for plans in centre.plans]
        self.work = 0
        self._stores = [
            k for k, group in enumerate(lagrangian.groups) if linear_rates and has_linear_rates(group)
        ]
        self._lowest_prices = centre.prices
        self._tried: list[Floats] = []
        self._row_idle: dict[int, int] = {}
        self._dropped: set[int] = set()
        commodities = lagrangian.day.commodities
        self._is_sifted = bool(commodities.grid.lines) and len(commodities.grid.buses) > _FEW_BUSES
        self._is_permanent = np.ones((2, *commodities.shape), dtype=bool)
        if self._is_sifted:
            self._is_permanent[:, commodities.energy] = False
            for row in constraints.first_rows:
                self._is_permanent[:, constraints.weights(row).argmax(), constraints.period[row]] = True
        self._active_slacks: Ints = np.zeros(0, dtype=int)
        self._last: MasterSolution | None = None
        self._solver = new_solver(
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
        self.pools, self._active_slacks = [copy(pool) for pool in other.pools], other._active_slacks
        self._last = other._last
        self.learn(other.centre, recentre=False)
        self.monitor(other.rows)

    def monitor(self, rows: Ints) -> bool:
        """Add rows to the master, and say whether any is new."""
        count, self.rows = len(self.rows), np.union1d(self.rows, rows)
        return len(self.rows) > count

    def forget_idle(self, solution: MasterSolution, patience: int) -> None:
        """Drop the detours and the rows that `patience` masters in a row have not used."""
        for pool, detours, taken in zip(self.pools, solution.detours, solution.taken, strict=True):
            pool.forget_idle(detours, taken > 0, patience)
        if len(self.rows) > len(self.constraints.first_rows):
            padded = self.constraints.padded
            is_priced = (padded(self.centre.duals) != 0) | (padded(solution.move) != 0)
            idle = self.rows[~is_priced[self.rows] & (self.rows >= len(self.constraints.first_rows))]
            self._row_idle = {row: self._row_idle.get(row, 0) + 1 for row in idle.tolist()}
            # A row that has come back stays, so that the loop cannot cycle.
            dropped = {row for row, count in self._row_idle.items() if count > patience} - self._dropped
            self._dropped |= dropped
            self.rows = np.setdiff1d(self.rows, list(dropped)).astype(int)

    def duals_of(self, solution: MasterSolution, share: float = 1.0) -> Floats:
        """The centre's duals plus a share of a solution's move."""
        duals = self.constraints.padded(self.centre.duals) + share * self.constraints.padded(solution.move)
        is_rounding = np.abs(duals) <= 1e-12 * self.price_scale
        return np.where(is_rounding | ((duals < 0) & ~self.constraints.is_equality), 0.0, duals)

    def solve(self, radius: Floats) -> MasterSolution:
        """Solve within a trust region, whose `radius` is by commodity and period, and may be infinite."""
        # Each round holds the stores of another cell to one direction.
        while True:
            solution = self._solve(radius)
            wasted = [cells for moves, x in solution.store_moves.values() if len(cells := moves.wasted_at(x))]
            if wasted:
                self._lowest_prices = np.minimum(
                    self._lowest_prices, self.centre.prices + solution.price_move
                )
                self._lowest_prices.flat[np.concatenate(wasted)] = -1e30
            if not (wasted and solution.is_feasible):
                return solution
            self.lagrangian.day.deadline.poll_or_give_up()

    def _solve(self, radius: Floats) -> MasterSolution:
        lagrangian, centre, rows = self.lagrangian, self.centre, self.rows
        shape, reached = centre.prices.shape, self.constraints.reaches(rows)
        reach = np.where(reached, radius * (_LEEWAY if self._is_sifted else 1.0), 0.0)
        lagrangian.day.commodities.baskets.reach(reach)
        moves = {
            k: StoreMoves(
                lagrangian.groups[k],
                centre.plans[k],
                self.pools[k],
                centre.prices,
                self._lowest_prices,
                self.price_scale,
            )
            for k in self._stores
        }
        known = [moves[k].plans if k in moves else pool.plans for k, pool in enumerate(self.pools)]
        detours = [
            find_detours(
                plans,
                pool.member,
                base,
                group.commodities,
                centre.prices,
                reach,
                whole=not group.resource.is_committed and len(group.members) > _FEW_STORES,
                in_use=pool.in_use,
            )
            for plans, pool, group, base in zip(
                known, self.pools, lagrangian.groups, centre.plans, strict=True
            )
        ]
        changes, near = self._step_changes(reached, reach)
        room = _SIGN[:, None, None] * (lagrangian.price_limits - centre.prices)
        slack_cost = np.minimum(room, radius)
        usable = np.isfinite(slack_cost) & reached
        slacks = np.union1d(
            np.flatnonzero(self._is_permanent & usable),
            self._active_slacks[usable.ravel()[self._active_slacks]],
        )

        net_mw, linear_profit = self._without_linear_resources()
        parts = [(replace(r.program, cost=r.net_cost(centre.prices)), r.supply) for _, r in lagrangian.linear]
        parts += [(own.program, own.supply) for own in moves.values()]
        program, changed, others = self._program(detours, changes, parts, radius, net_mw)
        first_slack = len(program.cost)
        self.work += len(program.matrix.value) + centre.prices.size // 4 + _WORK_OF_ANY_SOLVE
        whole = program.with_columns(*self._slack_columns(slacks, slack_cost))
        whole.load_into(self._solver)
        last = self._last if detours and len(program.row_lower) > ROWS_WORTH_A_WARM_START else None
        self._solver.setOptionValue("simplex_strategy", _PRIMAL if last else _DUAL)
        if last:
            x, basic = self._carried_over(last, detours, moves, near, first_slack)
            x = np.append(x, [last.slack_amounts.get(slack, 0.0) for slack in slacks.tolist()])
            start_near(self._solver, whole, x, basic)
        is_large = len(program.matrix.value) > _MANY_ENTRIES and bool(detours)
        allowed = np.minimum(room, _LEEWAY * radius)
        for rounds in range(1, _MOST_SIFTING_ROUNDS + 1):
            self._run(program)
            solution = self._solver.getSolution()
            move = np.zeros(len(self.constraints))
            move[rows] = np.array(solution.row_dual[: len(rows)]) * self.price_scale
            price_move = self.constraints.prices(move)
            new, share = self._sifted(price_move, allowed, slacks)
            move *= share[self.constraints.period]
            is_enough = rounds >= _SIFTING_ROUNDS_IF_MANY and np.median(share) > _LEAST_SHARE_OF_A_MOVE
            if not len(new) or (is_large and is_enough) or rounds == _MOST_SIFTING_ROUNDS:
                break
            add_columns(self._solver, *self._slack_columns(new, slack_cost))
            slacks = np.append(slacks, new)

        amounts, slack_amounts = np.split(np.array(solution.col_value), [first_slack])
        used = slack_amounts > 0
        self._active_slacks = slacks[
            used
            | (
                _SIGN[slacks // room[0].size] * price_move.ravel()[slacks % room[0].size]
                > 0.5 * slack_cost.ravel()[slacks]
            )
        ]
        self._active_slacks = np.union1d(self._active_slacks, new)
        way, cell = np.divmod(slacks, centre.prices.size)
        is_edge = slack_cost.ravel()[slacks] < room.ravel()[slacks]
        slack_mw = totals(cell, _SIGN[way] * slack_amounts * ~is_edge, shape)
        at_edge = totals(cell, slack_amounts * is_edge, shape) > TOLERANCE_MW
        ends = np.cumsum([len(found.loss) for found in detours] + [len(near), len(changes.cell) - len(near)])
        *taken, step_change_mw, curve_change_mw, rest = np.split(amounts, ends)
        linear_x = np.split(rest, np.cumsum([len(part.cost) for part, _ in parts], dtype=int))[:-1]
        step_mw = centre.step_mw.copy()
        step_mw[near] += step_change_mw
        gain = (program.cost * amounts).sum() * self.price_scale + (
            slack_cost.ravel()[slacks] * slack_amounts
        ).sum()
        self._last = MasterSolution(
            centre=centre,
            known=known,
            rows=rows,
            detours=detours,
            taken=taken,
            step_mw=step_mw,
            linear_x=linear_x[: len(lagrangian.linear)],
            store_moves={
                k: (moves[k], x) for k, x in zip(moves, linear_x[len(lagrangian.linear) :], strict=True)
            },
            curve_change_mw=Entries(changes.cell[len(near) :], self._curve_of, curve_change_mw),
            slack_mw=slack_mw,
            slack_amounts=dict(zip(slacks[used].tolist(), slack_amounts[used].tolist(), strict=True)),
            net_mw=net_mw + changed.times(amounts, centre.prices.size).reshape(shape) + slack_mw,
            gain=float(gain + linear_profit),
            move=move,
            price_move=price_move,
            at_edge=at_edge,
            is_feasible=not at_edge.any() and not len(new) and not (amounts[others] > TOLERANCE_MW).any(),
        )
        return self._last

    def _carried_over(
        self,
        last: MasterSolution,
        detours: list[Detours],
        moves: dict[int, StoreMoves],
        near: Ints,
        columns: int,
    ) -> tuple[Floats, Ints]:
        """The last solution in this program's columns but slack, and those that must be basic."""
        units = [
            units_carried_over(old, taken, known, base, group.count, new, pool.plans)
            for old, taken, known, base, group, new, pool in zip(
                *(last.detours, last.taken, last.known, last.centre.plans),
                *(self.lagrangian.groups, detours, self.pools),
                strict=True,
            )
        ]
        step_change_mw = (last.step_mw - self.centre.step_mw)[near]
        rates = [own.carried_over(*last.store_moves[k]) for k, own in moves.items()]
        x = np.concatenate([*units, step_change_mw, np.zeros(len(self._curve_of)), *last.linear_x, *rates])
        is_basic = np.concatenate(list(map(into_junctions, detours, units)))
        return np.pad(x, (0, columns - len(x))), np.flatnonzero(is_basic)

    def _without_linear_resources(self) -> tuple[Floats, float]:
        """The centre's net supply without them, and their profit. Their variables are not changes."""
        net_mw, profit = self.centre.net_mw, 0.0
        for number, _ in self.lagrangian.linear:
            group, plans = self.lagrangian.groups[number], self.centre.plans[number]
            net_mw = net_mw - supply_mw(plans, group.commodities, group.count, net_mw.shape)
            profit += group.profits(plans, self.centre.prices).sum()
        return net_mw, profit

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

    def _program(
        self,
        detours: list[Detours],
        changes: Steps,
        parts: list[tuple[Program, Entries]],
        radius: Floats,
        net_mw: Floats,
    ) -> tuple[Program, Entries, slice]:
        """Build the LP without slack columns. Also gives its columns' MW by cell, and the artificial ones."""
        centre, constraints, rows = self.centre, self.constraints, self.rows
        costs, uppers, by_cell, links, row_lowers, row_uppers = [], [], [], [], [], []
        columns, height = 0, len(rows)
        for group, found in zip(self.lagrangian.groups, detours, strict=True):
            entries, lower, upper = found.rows(group.count, centre.prices.shape[1])
            costs.append(found.loss)
            uppers.append(group.count[found.member])
            by_cell.append(found.injections.shifted(0, columns))
            links.append(entries.shifted(height, columns))
            row_lowers.append(lower)
            row_uppers.append(upper)
            columns, height = columns + len(found.loss), height + len(lower)
        count = len(changes.cell)
        by_cell.append(Entries(changes.cell, columns + np.arange(count), np.ones(count)))
        costs.append(changes.price - centre.prices.ravel()[changes.cell])
        lowers = [np.zeros(columns), changes.low_mw]
        uppers.append(changes.high_mw)
        columns += count
        for part, supply in parts:
            costs.append(part.cost)
            lowers.append(part.lower)
            uppers.append(part.upper)
            by_cell.append(supply.shifted(0, columns))
            links.append(part.matrix.shifted(height, columns))
            row_lowers.append(part.row_lower)
            row_uppers.append(part.row_upper)
            columns, height = columns + len(part.cost), height + len(part.row_lower)
        changed = stacked(*by_cell)
        # Surplus on an inequality costs its dual. Artificial columns bound the duals of lazy rows.
        loose = np.flatnonzero(~constraints.is_equality[rows])
        held = np.flatnonzero(rows >= len(constraints.first_rows)) if self._is_sifted else loose[:0]
        own = columns + np.arange(len(loose) + len(held))
        widest = np.where(np.isfinite(radius), radius, 0.0).max(axis=0)[constraints.period[rows[held]]]
        costs += [
            constraints.padded(centre.duals)[rows[loose]],
            _ROW_RADIUS * widest,
        ]
        missing_mw = -constraints.surplus_mw(net_mw, rows)
        program = Program(
            cost=np.concatenate(costs) / self.price_scale,
            lower=np.concatenate([*lowers, np.zeros(len(own))]),
            upper=np.concatenate([*uppers, np.full(len(own), np.inf)]),
            matrix=stacked(
                constraints.in_rows(changed, rows),
                *links,
                Entries(np.append(loose, held), own, np.repeat(_SIGN, [len(loose), len(held)])),
            ),
            row_lower=np.concatenate([missing_mw, *row_lowers]),
            row_upper=np.concatenate([missing_mw, *row_uppers]),
        )
        return program, changed, slice(columns + len(loose), None)

    def _step_changes(self, reached: Flags, reach: Floats) -> tuple[Steps, Ints]:
        """The possible changes to steps and curves within reach, and the positions of those steps."""
        prices, steps = self.centre.prices, self.lagrangian.steps
        apart = np.abs(steps.price - prices.ravel()[steps.cell])
        near = np.flatnonzero(
            (apart <= reach.ravel()[steps.cell])
            & reached.ravel()[steps.cell]
            & (steps.low_mw < steps.high_mw)
        )
        offered, now_mw = steps.take(near), self.centre.step_mw[near]
        parts = [offered._replace(low_mw=offered.low_mw - now_mw, high_mw=offered.high_mw - now_mw)]
        for curve in self.lagrangian.curves:
            moves = curve.moves(prices[curve.bus], [tried[curve.bus] for tried in self._tried])
            within = np.abs(moves.price - prices.ravel()[moves.cell]) <= reach.ravel()[moves.cell]
            parts.append(moves.take(within & (moves.low_mw < moves.high_mw)))
        self._curve_of = np.repeat(np.arange(len(parts) - 1), [len(part.cell) for part in parts[1:]])
        return joined(parts), near

    def _slack_columns(self, slacks: Ints, slack_cost: Floats) -> tuple[Floats, Floats, Floats, Entries]:
        """The costs, bounds and entries of slack columns, which are flat positions in `slack_cost`."""
        way, cell = np.divmod(slacks, self.centre.prices.size)
        matrix = self.constraints.in_rows(Entries(cell, np.arange(len(slacks)), _SIGN[way]), self.rows)
        cost = slack_cost.ravel()[slacks] / self.price_scale
        return cost, np.zeros(len(slacks)), np.full(len(slacks), np.inf), matrix

    def _sifted(self, price_move: Floats, allowed: Floats, listed: Ints) -> tuple[Ints, Floats]:
        """The slack columns that would pay most, and by period the share of the move that is `allowed`."""
        periods = price_move.shape[1]
        share = np.ones(periods)
        if not self._is_sifted:
            return listed[:0], share
        passed = np.flatnonzero([-price_move > allowed[0], price_move > allowed[1]])
        way, cell = np.divmod(passed, price_move.size)
        went, most = _SIGN[way] * price_move.ravel()[cell], allowed.ravel()[passed]
        pays = np.flatnonzero((went - most > 1e-9 * self.price_scale) & ~np.isin(passed, listed))
        if len(pays):
            is_past = went > np.maximum(most, 0.0) + 1e-9
            np.minimum.at(share, cell[is_past] % periods, np.maximum(most, 0.0)[is_past] / went[is_past])
        best = largest_in_each((cell % periods * 2 + way)[pays], (went - most)[pays], _NEW_SLACKS_PER_PERIOD)
        return passed[pays[best]], share
