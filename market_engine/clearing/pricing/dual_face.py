"""The optimal dual face: all the prices at which an optimal mix is everyone's best response.

By complementary slackness, only tight rows have duals. A step between its ends fixes its price, and two plans
in one member's mix must earn the same. A linear resource adds the duals of its own rows, and each of its
variables is like a step. These equations usually leave few directions, or none, so the face is searched in
those alone. Its sides are the prices at which a step or a variable would move, and *cuts*: detours that would
start to pay. Steps and cuts join as a point is found to pass them.
"""

from collections.abc import Sequence

import numpy as np

from market_engine.clearing.arrays import (
    TOLERANCE_MW,
    Entries,
    Flags,
    Floats,
    Ints,
    distinct,
    largest_in_each,
    stacked,
    totals,
)
from market_engine.clearing.null_space import ZERO, null_space
from market_engine.clearing.pricing.detours import find_detours
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.mix import Mix, WeightedPlans
from market_engine.clearing.resources.linear import LinearResource, LinearSolution
from market_engine.clearing.resources.plans import MW
from market_engine.market.errors import ClearingError

_SHARES_OF_THE_WAY = (0.3, 0.1, 0.01)


class EmptyFace(Exception):
    """No prices meet every condition."""


class DualFace:
    """The set of optimal prices, as a polyhedron around the loop's final duals.

    A point is a move from the centre, in units of the price scale, in the `unknowns`: the duals of the
    tight `coupling_rows`, then those of linear resources' rows. The `dimension` columns of `basis` span the
    moves that keep the equations. `sides` lists the known inequalities in batches: `slopes @ point <= room`.
    """

    def __init__(
        self, lagrangian: Lagrangian, centre: Evaluation, mix: Mix, monitored: Ints, price_scale: float
    ) -> None:
        self.lagrangian, self.centre, self.price_scale = lagrangian, centre, price_scale
        self.constraints = constraints = lagrangian.day.constraints
        rows = distinct(monitored, constraints.tight(mix.net_mw))
        duals = constraints.padded(centre.duals)
        self._rows = rows[
            (constraints.surplus_mw(mix.net_mw, rows) <= TOLERANCE_MW) | constraints.is_equality[rows]
        ]
        self._reference = [weighted.heaviest for weighted in mix.plans]
        self.lowest, self.highest = self._price_intervals(mix)

        pinned = np.flatnonzero(self.lowest == self.highest)
        ties = [Entries(pinned, np.arange(len(pinned)), np.ones(len(pinned)))]
        count = len(pinned)
        self._mixed: list[tuple[WeightedPlans, Flags]] = []
        for number, weighted in enumerate(mix.plans):
            moved_mw = np.abs(weighted.plans[:, MW:] - self._reference[number][weighted.member, MW:]).max(
                axis=(1, 2)
            )
            mixed = (
                weighted.weight * moved_mw * lagrangian.groups[number].count[weighted.member] > TOLERANCE_MW
            )
            self._mixed.append((weighted, mixed))
            injections, loss = self._detours(number, weighted.plans[mixed], weighted.member[mixed])
            ties.append(injections.shifted(0, count))
            count += len(loss)
        for shifts in mix.ties:
            ties.append(shifts.shifted(0, count))
            count += shifts.column.max(initial=-1) + 1
        self.unknowns = self.coupling_rows = len(self._rows)
        signed = np.flatnonzero(~constraints.is_equality[self._rows])
        self.sides = [
            (
                Entries(np.arange(len(signed)), signed, -np.ones(len(signed))),
                duals[self._rows[signed]] / price_scale,
            )
        ]
        equations = [self._slopes(stacked(*ties))]
        for number, resource in lagrangian.linear:
            equations.append(self._add_linear(resource, mix.linear[number]).shifted(count, 0))
            count += len(resource.program.cost)
        self.basis, self.dimension = null_space(stacked(*equations), self.unknowns)
        self._moving_rows = distinct(self.basis.row)
        self._inner = np.zeros(self.unknowns)

    def _add_linear(self, resource: LinearResource, solution: LinearSolution) -> Entries:
        """Add a side for each variable at one bound, and give the equations of those between their bounds."""
        program, (x, reduced_cost) = resource.program, solution
        if reduced_cost is None:
            if not (best := resource.solve(self.centre.prices)) or best.reduced_cost is None:
                raise ClearingError("the linear program of the stores and converters could not be solved")
            reduced_cost = best.reduced_cost
        slopes = stacked(self._slopes(resource.supply), program.matrix.transposed().shifted(0, self.unknowns))
        self.unknowns += len(program.row_lower)
        could_rise, could_fall = x < program.upper - TOLERANCE_MW, x > program.lower + TOLERANCE_MW
        sign = 1.0 * could_rise - could_fall
        sides = slopes._replace(value=slopes.value * sign[slopes.row])
        self.sides.append(
            (sides.take(sides.value != 0), np.maximum(sign * reduced_cost, 0.0) / self.price_scale)
        )
        return slopes.take((could_rise & could_fall)[slopes.row])

    def add_plans(self, plans: Sequence[Floats], members: Sequence[Ints]) -> None:
        """Add cuts so that none of these plans, by group, earns more than the mix's."""
        for number, (own, member) in enumerate(zip(plans, members, strict=True)):
            injections, loss = self._detours(number, own, member)
            self.add_cuts(injections, np.maximum(loss, 0.0))

    def add_cuts(self, injections: Entries, room: Floats) -> None:
        """Add a cut for each column: its MW by cell, times the move in prices, is at most `room`."""
        size_mw = np.maximum(totals(injections.column, np.abs(injections.value), len(room)), ZERO)
        slopes, room = self._slopes(injections, self._moving_rows), room / size_mw / self.price_scale
        if not self.dimension and (room < -100 * ZERO).any():
            raise EmptyFace
        self.sides.append((slopes._replace(value=slopes.value / size_mw[slopes.row]), room))

    def _slopes(self, injections: Entries, unknowns: Ints | None = None) -> Entries:
        """How the value of each column's MW changes with these unknowns, or with all."""
        positions = (
            np.arange(self.coupling_rows) if unknowns is None else unknowns[unknowns < self.coupling_rows]
        )
        row, column, value = self.constraints.in_rows(injections, self._rows[positions])
        return Entries(column, positions[row], value).summed()

    def cell_slopes(self, cells: Ints, unknowns: Ints) -> Entries:
        return self._slopes(Entries(cells, np.arange(len(cells)), np.ones(len(cells))), unknowns)

    def total_slope(self, weights: Floats) -> Floats:
        """The gradient of a weighted sum of prices. `weights` is by commodity and period."""
        return np.append(
            self.constraints.activity_mw(weights, self._rows), np.zeros(self.unknowns - self.coupling_rows)
        )

    def unknowns_of(self, kind: type) -> Ints:
        """The unknowns that are the duals of rows with this kind of key."""
        return np.flatnonzero([isinstance(self.constraints.rows[row].key, kind) for row in self._rows])

    def price_move(self, point: Floats) -> Floats:
        """How far a point's prices are from the centre's, by cell, in units of the price scale."""
        return self.constraints.prices(self._dual_move(point)).ravel()

    def evaluate(self, point: Floats) -> Evaluation | None:
        """Evaluate the dual function at a point. If that is off the face, add cuts and give `None`."""
        if at := self._evaluate_if_optimal(point):
            self._inner += (point - self._inner) / 4
            return at
        # Nearer to the face fewer moves pay, so the detours are short, and each cuts off much more.
        for share in _SHARES_OF_THE_WAY:
            if self._evaluate_if_optimal(self._inner + share * (point - self._inner)):
                break
        return None

    def _evaluate_if_optimal(self, point: Floats) -> Evaluation | None:
        constraints, lagrangian = self.constraints, self.lagrangian
        duals = constraints.padded(self.centre.duals) + self._dual_move(point) * self.price_scale
        duals = constraints.zeroed_within(duals, 1e-11 * self.price_scale)
        at = lagrangian.evaluate(duals, known=self._reference, is_optimal=True)
        move, is_refuted = (at.prices - self.centre.prices).ravel(), False
        for number, (group, plans) in enumerate(zip(lagrangian.groups, at.plans, strict=True)):
            members = np.flatnonzero(
                group.profits(plans, at.prices) > group.profits(self._reference[number], at.prices)
            )
            base = self._nearest(number, plans, members)
            injections, loss = self._detours(number, plans[members], members, base)
            size_mw = totals(injections.column, np.abs(injections.value), len(loss))
            gain = injections.transposed().times(move, len(loss)) - np.maximum(loss, 0.0)
            pays = gain > 10 * ZERO * size_mw * max(self.price_scale, np.abs(move).max() * 1e-3)
            if pays.any():
                is_refuted, kept = True, injections.take(pays[injections.column])
                self.add_cuts(
                    kept._replace(column=(np.cumsum(pays) - 1)[kept.column]), np.maximum(loss[pays], 0.0)
                )
        return None if is_refuted else at

    def _dual_move(self, point: Floats) -> Floats:
        move = np.zeros(len(self.constraints))
        move[self._rows] = point[: self.coupling_rows]
        return move

    def _nearest(self, group: int, plans: Floats, members: Ints) -> Floats:
        """A plan of each member's mix: for these `members`, that which differs least often from `plans`.

        All earn the same on the face. But from a plan that is off, a whole run makes just one weak cut.
        """
        base, (weighted, is_mixed) = self._reference[group].copy(), self._mixed[group]
        own = np.flatnonzero(is_mixed & np.isin(weighted.member, members))
        member, tied = weighted.member[own], weighted.plans[own]
        saved = _periods_apart(base[member], plans[member]) - _periods_apart(tied, plans[member])
        nearest = largest_in_each(member, saved.astype(float), 1)
        nearest = nearest[saved[nearest] > 0]
        base[member[nearest]] = tied[nearest]
        return base

    def _detours(
        self, group: int, plans: Floats, member: Ints, base: Floats | None = None
    ) -> tuple[Entries, Floats]:
        if not len(plans):
            return stacked(), np.zeros(0)
        commodities = self.lagrangian.groups[group].commodities
        base = self._reference[group] if base is None else base
        found = find_detours(plans, member, base, commodities, self.centre.prices, whole=True)
        return found.injections, found.loss

    def _price_intervals(self, mix: Mix) -> tuple[Floats, Floats]:
        """By cell, how far a price can move before a step or slack would, in units of the price scale."""
        lagrangian, prices = self.lagrangian, self.centre.prices.ravel()
        steps, (lowest, highest) = lagrangian.steps, lagrangian.price_limits.reshape(2, -1).copy()
        could_fall = mix.step_mw > steps.low_mw + TOLERANCE_MW
        could_rise = mix.step_mw < steps.high_mw - TOLERANCE_MW
        np.maximum.at(lowest, steps.cell[could_fall], steps.price[could_fall])
        np.minimum.at(highest, steps.cell[could_rise], steps.price[could_rise])
        fixed = np.abs(mix.slack_mw) > TOLERANCE_MW
        for curve, mw in zip(lagrangian.curves, mix.curve_mw, strict=True):
            fixed[curve.bus] |= np.abs(mw) > TOLERANCE_MW
        fixed = fixed.ravel() | (lowest >= highest)
        lowest, highest = np.minimum(lowest - prices, 0.0), np.maximum(highest - prices, 0.0)
        return np.where(fixed, 0.0, lowest / self.price_scale), np.where(
            fixed, 0.0, highest / self.price_scale
        )


def _periods_apart(plans: Floats, others: Floats) -> Ints:
    return (np.abs(plans[:, MW:] - others[:, MW:]) > TOLERANCE_MW).any(axis=1).sum(axis=1)
