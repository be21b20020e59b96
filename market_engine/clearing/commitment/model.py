"""The whole day as one PuLP model: each resource's own part, tied by the monitored constraints."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Entries, Flags, Floats, Ints, totals
from market_engine.clearing.commitment.schedule import CommitmentProblem, Schedule
from market_engine.clearing.day import ENERGY_SLACK, PRICED
from market_engine.clearing.resources.plans import COST, MW, ON, supply_mw
from market_engine.clearing.solver.formulation import Model, Part, Quantity, Terms, linear, plain
from market_engine.clearing.solver.program import Program


class Held(NamedTuple):
    """A resource's members that stay at their `plans`, as constants."""

    members: Flags
    plans: Floats


class SharedStep(NamedTuple):
    """A step that shares pro rata with others of its product, period, side and price."""

    column: int
    leg: int
    period: int
    least_mw: float
    width_mw: float
    price: float


class _Extent(NamedTuple):
    """What decides a model's steps and slack columns. `reached` is the cells that count in any row."""

    depth: Ints
    slack_at: Flags
    reached: Flags
    flows_bind: bool

    def equals(self, other: "_Extent") -> bool:
        return (
            self.flows_bind == other.flows_bind
            and np.array_equal(self.depth, other.depth)
            and np.array_equal(self.slack_at, other.slack_at)
            and np.array_equal(self.reached, other.reached)
        )


class DayModel(Model):
    """The day's unit commitment model, with each resource's decisions held to `status`.

    It minimises cost less the value of bids, in money. Slack that is minimised before cost is free here:
    `slacks` are its two totals, for the solver to limit. A model that `is_balanced` has none at buses.
    """

    def __init__(
        self,
        problem: CommitmentProblem,
        status: Sequence[Ints],
        held: Sequence[Held] | None = None,
        is_balanced: bool = False,
    ) -> None:
        super().__init__("day")
        self.commitment, self.day = problem, problem.day
        self.parts: dict[tuple[int, int], Part] = {}
        self.shared: list[SharedStep] = []
        self.slacks: tuple[Terms, Terms] = ([], [])
        self.link_flows: Terms = []
        self._held = held or [
            Held(np.zeros(len(own), dtype=bool), np.zeros((len(own), *r.plan_shape)))
            for r, own in zip(problem.resources, status, strict=True)
        ]
        self._costs: Terms = []
        self._row_of: dict[int, int] = {}
        self._supply: defaultdict[int, Terms] = defaultdict(list)
        self._fixed_mw = -problem.lagrangian.demand_mw
        self._generated_mw = np.maximum(self._fixed_mw, 0.0)
        self._rows, self._built_for = problem.rows, self._extent()
        self._add_resources(status)
        self._add_steps()
        self._unpack_baskets()
        self._add_slack(status, is_balanced)
        self._add_injections()
        self._add_rows(problem.rows)
        self._add_cuts(status)
        self.problem.setObjective(linear((x, cost * self.day.case.period_h) for x, cost in self._costs))

    def scaled_program(self) -> Program:
        """With costs in units of the price scale, as the solvers take them."""
        program, scale = self.program(), self.commitment.price_scale * self.day.case.period_h
        return replace(program, cost=program.cost / scale, offset=program.offset / scale)

    def prices(self, row_duals: Floats) -> Floats:
        """The prices that follow from the duals of `scaled_program`."""
        duals = np.zeros(len(self.day.constraints))
        duals[list(self._row_of)] = row_duals[list(self._row_of.values())] * self.commitment.price_scale
        return self.day.constraints.prices(duals)

    def slack_weights(self) -> Floats:
        return np.array([self.weights(terms) for terms in self.slacks])

    def decisions(self) -> tuple[Ints, ...]:
        """The column, resource, member, number and period of each open decision."""
        found = [
            (x.column, *key, *place)
            for key, part in self.parts.items()
            for place, x in part.decisions.items()
        ]
        return tuple(np.array(found, dtype=int).reshape(-1, 5).T)

    def net_mw(self, x: Floats) -> Floats:
        return self._fixed_mw + self._by_cell.times(x, self._fixed_mw.size).reshape(self._fixed_mw.shape)

    def schedule(self, x: Floats) -> Schedule:
        problem, shape = self.commitment, self._fixed_mw.shape
        plans = [held.plans.copy() for held in self._held]
        for (number, member), part in self.parts.items():
            part.on_solution(x)
            entries, plan = part.plan_terms(plans[number].shape[1:])
            plans[number][member] = plan + entries.times(x, plan.size).reshape(plan.shape)
        status = [
            r.decisions(own, np.arange(len(own))) for r, own in zip(problem.resources, plans, strict=True)
        ]
        step_mw = self._step_mw.copy()
        step_mw[self._open_steps] = x[self._step_columns]
        slack_mw = self._slack.times(x, self._fixed_mw.size).reshape(shape)
        net_mw = self.net_mw(x)
        objective = sum(cost * (y if type(y) is float else x[y.column]) for y, cost in self._costs)
        return Schedule(
            plans, status, step_mw, slack_mw, net_mw, float(objective), (self.slack_weights() * x).sum(axis=1)
        )

    def solves_full_problem(self, x: Floats, schedule: Schedule, but_for_steps: bool = False) -> bool:
        """Whether a solution also solves the full problem. If not, what it violated joins the next model."""
        problem = self.commitment
        used = [(cell, rank) for cell, rank, band in self._beyond if abs(x[band.column]) > TOLERANCE_MW]
        for cell, rank in () if but_for_steps else used:
            problem.depth[cell] = max(problem.depth[cell], 3 * rank)
        is_violated = problem.monitor(self.day.constraints.violated(schedule.net_mw))
        return not is_violated and (but_for_steps or not used)

    def catch_up(self) -> bool:
        """Add the rows monitored since it was built. Says no if it lacks columns too, and must be rebuilt."""
        if not self._built_for.equals(self._extent()):
            return False
        self._add_rows(np.setdiff1d(self.commitment.rows, self._rows, assume_unique=True))
        self._rows = self.commitment.rows
        return True

    def _extent(self) -> _Extent:
        problem = self.commitment
        reached = self.day.constraints.reaches(problem.rows)
        return _Extent(problem.depth.copy(), problem.slack_at.copy(), reached, len(problem.flow_rows) > 0)

    def _add_resources(self, status: Sequence[Ints]) -> None:
        periods = self.day.periods
        for number, (resource, held) in enumerate(zip(self.commitment.resources, self._held, strict=True)):
            plans = held.plans[held.members]
            commodities = resource.commodities[held.members]
            count = np.ones(held.members.sum())
            self._fixed_mw = self._fixed_mw + supply_mw(plans, commodities, count, self._fixed_mw.shape)
            self._generated_mw += supply_mw(np.maximum(plans, 0.0), commodities, count, self._fixed_mw.shape)
            self._costs.append((1.0, float(plans[:, COST].sum())))
            for member in np.flatnonzero(~held.members).tolist():
                self.day.deadline.poll()
                part = Part(self, f"u{len(self.parts) + 1}_{plain(resource.offers[member].name)}")
                resource.formulate(part, member, status[number][member])
                self.parts[number, member], legs = part, resource.commodities[member].tolist()
                for (field, t), terms in part.fields.items():
                    if field == COST:
                        self._costs += terms
                    elif field >= MW:
                        self._supply[legs[field - MW] * periods + t] += terms
                self.shared += (
                    SharedStep(x.column, leg, t, 0.0, mw, price) for x, leg, t, mw, price in part.steps
                )

    def _add_steps(self) -> None:
        """Add the steps near the prices, and fix the others at their best response.

        Fixed steps can still move in bands, each twice as many as the last and priced at its nearest step.
        That is a relaxation, so a solution that uses no band solves the full problem.
        """
        problem, commodities, steps = self.commitment, self.day.commodities, self.day.steps
        margin = steps.price - problem.prices.ravel()[steps.cell]
        side = steps.cell * 2 + (margin > 0)
        order = np.lexsort((np.abs(margin), side))
        rank = np.empty(len(order), dtype=int)
        rank[order] = np.arange(len(order)) - np.searchsorted(side[order], side[order])
        is_far = (rank >= problem.depth[steps.cell]) & (margin != 0)
        is_far[self.day.system_steps] = False
        is_shed = commodities.holds(commodities.energy, steps.cell)
        is_shed[: self.day.system_steps.start] = False
        is_open = ~is_far & (steps.low_mw < steps.high_mw)
        is_open[is_shed] = problem.slack_at.ravel()[steps.cell[is_shed]]
        self._step_mw = steps.best_response(problem.prices) * ~is_open * ~is_shed
        self._fixed_mw = self._fixed_mw + totals(steps.cell, self._step_mw, self._fixed_mw.shape)
        self._generated_mw += totals(steps.cell, np.maximum(self._step_mw, 0.0), self._fixed_mw.shape)
        self._costs.append((1.0, float((self._step_mw * steps.price).sum())))

        self._open_steps = np.flatnonzero(is_open)
        self._step_columns = len(self.variables) + np.arange(len(self._open_steps))
        for cell, low_mw, high_mw, price in zip(
            *(part.tolist() for part in steps.take(is_open)), strict=True
        ):
            x = self._offer("buy" if low_mw < 0 else "sell", cell, low_mw, high_mw, price)
            commodity, t = divmod(cell, commodities.periods)
            least_mw, width_mw = (high_mw, low_mw - high_mw) if low_mw < 0 else (low_mw, high_mw - low_mw)
            if commodity < commodities.energy.stop or commodities.is_power(cell):
                self.shared.append(SharedStep(x.column, 0, t, least_mw, width_mw, price))
            elif commodity < commodities.links.stop or commodity >= commodities.baskets.first:
                self.link_flows.append((x, np.sign(width_mw)))
        far = order[is_far[order]]
        band = np.log2(rank[far] / problem.depth[steps.cell[far]]).astype(int)
        _, nearest, which = np.unique(side[far] * 64 + band, return_index=True, return_inverse=True)
        first, widths_mw = far[nearest], totals(which, (steps.high_mw - steps.low_mw)[far], len(nearest))
        self._beyond: list[tuple[int, int, Quantity]] = []
        for k, mw in zip(first.tolist(), widths_mw.tolist(), strict=True):
            cell, (low_mw, high_mw) = int(steps.cell[k]), (0.0, mw) if margin[k] > 0 else (-mw, 0.0)
            self._beyond.append(
                (cell, rank[k], self._offer("beyond", cell, low_mw, high_mw, float(steps.price[k])))
            )

    def _unpack_baskets(self) -> None:
        """Move what is supplied of each basket to its contents, so that each bus has all its own terms."""
        baskets = self.day.commodities.baskets
        cells = [cell for cell in self._supply if cell >= baskets.first * self.day.periods]
        terms = [self._supply.pop(cell) for cell in cells]
        contents = baskets.unpacked(
            Entries(np.array(cells, dtype=int), np.arange(len(cells)), np.ones(len(cells)))
        )
        for cell, k, amount in zip(*(part.tolist() for part in contents), strict=True):
            self._supply[cell] += [(x, mw * amount) for x, mw in terms[k]]
        is_basket = np.arange(len(self._fixed_mw))[:, None] >= baskets.first
        self._generated_mw += np.maximum(baskets.unpacked_mw(self._fixed_mw * is_basket), 0.0)
        self._fixed_mw = baskets.unpacked_mw(self._fixed_mw)

    def _add_slack(self, status: Sequence[Ints], is_balanced: bool) -> None:
        """Add slack. Shortage is at most the load, and with flow limits a bus spills only its own output."""
        day, problem, commodities = self.day, self.commitment, self.day.commodities
        wanted = np.isfinite(day.price_limits) & self._built_for.reached
        load_mw = problem.lagrangian.demand_mw.copy()
        for resource, own in zip(problem.resources, status, strict=True):
            np.add.at(load_mw, resource.commodities, resource.sheddable_mw(own))
        load_mw = load_mw[commodities.energy]
        wanted[:, commodities.energy] &= problem.slack_at
        if is_balanced:
            wanted[:, day.slack_kind == ENERGY_SLACK] = False
        wanted[1, commodities.energy] &= (load_mw > 0) & (not day.case.sheds_only_load)
        slack: list[tuple[int, int]] = []
        for supplies, commodity, t in np.argwhere(wanted).tolist():
            cell = commodity * day.periods + t
            at_bus = commodity < commodities.energy.stop
            kind = day.slack_kind[commodity]
            price, sign = float(day.price_limits[supplies, commodity, t]), 1.0 if supplies else -1.0
            most_mw = float(load_mw[commodity, t]) if at_bus and supplies else np.inf
            generated = [(y, -mw) for y, mw in self._supply.get(cell, ()) if _is_never_negative(y, mw)]
            spills = at_bus and not supplies and self._built_for.flows_bind
            if spills and not generated and not self._generated_mw[commodity, t]:
                continue
            name = ("surplus", "shortage")[supplies] if at_bus else "slack"
            x = self._offer(
                name,
                cell,
                min(0.0, sign * most_mw),
                max(0.0, sign * most_mw),
                price if kind == PRICED else 0.0,
            )
            slack.append((cell, x.column))
            if kind != PRICED:
                self.slacks[kind].append((x, sign))
            if spills:
                self.at_most("spill", [(x, -1), *generated], float(self._generated_mw[commodity, t]))
            elif at_bus and supplies:
                self.shared.append(SharedStep(x.column, 0, t, 0.0, most_mw, price))
            elif commodities.links.start <= commodity < commodities.links.stop:
                self.link_flows.append((x, sign))
        cells, columns = np.array(slack, dtype=int).reshape(-1, 2).T
        self._slack = Entries(cells, columns, np.ones(len(slack)))

    def _offer(self, name: str, cell: int, low_mw: float, high_mw: float, price: float) -> Quantity:
        commodity, t = divmod(cell, self.day.periods)
        x = self.variable(
            f"{name}{len(self.variables)}_{plain(self.day.commodities.names[commodity])}", t, high_mw, low_mw
        )
        self._supply[cell].append((x, 1.0))
        self._costs.append((x, price))
        return x

    def _add_injections(self) -> None:
        """Sum what is supplied in each cell, as a matrix by column."""
        periods = self.day.periods
        flow_rows = np.bincount(self.day.constraints.period[self.commitment.flow_rows], minlength=periods)
        self._fixed_mw = self._fixed_mw.copy()
        triples = []
        for cell, terms in self._supply.items():
            supply = linear(terms)
            self._fixed_mw.flat[cell] += supply.constant
            terms = list(supply.items())
            # One variable for all that a bus injects keeps the dense flow rows short.
            if flow_rows[cell % periods] > 1 and len(terms) > 2:
                name = plain(self.day.commodities.names[cell // periods])
                injection = self.variable(
                    f"injection{cell // periods}_{name}", cell % periods, np.inf, -np.inf
                )
                self.equal("injection", [*terms, (injection, -1.0)])
                terms = [(injection, 1.0)]
            triples += [(cell, x.column, mw) for x, mw in terms]
        cell, column, mw = np.array(triples, dtype=float).reshape(-1, 3).T
        self._by_cell = Entries(cell.astype(int), column.astype(int), mw.copy())

    def _add_rows(self, rows: Ints) -> None:
        constraints = self.day.constraints
        matrix = constraints.in_rows(self._by_cell, rows)
        matrix = matrix.take(np.argsort(matrix.row, kind="stable"))
        ends = np.searchsorted(matrix.row, np.arange(len(rows) + 1)).tolist()
        terms = list(
            zip(map(self.variables.__getitem__, matrix.column.tolist()), matrix.value.tolist(), strict=True)
        )
        missing_mw = (-constraints.surplus_mw(self._fixed_mw, rows)).tolist()
        for position, number in enumerate(rows.tolist()):
            row = constraints.rows[number]
            name = f"{plain(constraints.source_of[number].name(row.key))}_period_{row.period + 1}"
            constrain = self.equal if row.is_equality else self.at_least
            before = self.row_count
            constrain(name, terms[ends[position] : ends[position + 1]], missing_mw[position])
            if self.row_count > before:
                self._row_of[number] = before

    def _add_cuts(self, status: Sequence[Ints]) -> None:
        for cut in self.commitment.cuts if any(part.decisions for part in self.parts.values()) else ():
            terms: Terms = []
            for number, (weights, was) in enumerate(zip(*cut, strict=True)):
                for member, k, t in np.argwhere(weights).tolist():
                    now = self.parts[number, member].decisions.get(
                        (k, t), float(status[number][member, k, t])
                    )
                    weight = float(weights[member, k, t])
                    terms += [(1.0, weight), (now, -weight)] if was[member, k, t] == ON else [(now, weight)]
            self.at_least("cut", terms, 1.0)


def _is_never_negative(quantity: Quantity, coefficient: float) -> bool:
    """Whether a term of a bus's supply is generation."""
    if type(quantity) is float:
        return coefficient > 0 if quantity >= 0 else coefficient < 0
    bound = quantity.lowBound if coefficient > 0 else quantity.upBound
    return bound is not None and bound * coefficient >= 0
