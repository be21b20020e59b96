"""A case as the solvers' arrays. Offers are sorted by name, so that input order never matters."""

from functools import cached_property

import numpy as np

from market_engine.clearing.arrays import Floats, Ints, series, table
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.constraints import constraint_pool
from market_engine.clearing.constraints.flow import FlowLimits
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.network.grid import Grid
from market_engine.clearing.resources import is_divisible, resources_of
from market_engine.clearing.resources.steps import Steps, joined, offered_steps, steps_at
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.reserve_shorthand import with_reserve_as_product

ENERGY_SLACK, RESERVE_SLACK, PRICED = range(3)
"""Kinds of slack. The schedule minimises the first two, in order, before cost. `PRICED` slack is a cost."""


class Day:
    """The commodities, constraints, resources and steps of a resolved case.

    Every commodity has *slack*: an unlimited supply at its highest price, and an unlimited demand at its
    lowest. Slack is shortage and surplus at a bus, an overload, or a reserve shortfall, and its penalty
    prices are the `price_limits`. `steps` are the offered ones, merged, and then the system's own.
    """

    def __init__(self, case: Case, deadline: Deadline) -> None:
        self.case = case = with_reserve_as_product(case)
        self.deadline, self.periods = deadline, case.periods
        self.grid = grid = Grid(case)
        self.commodities = commodities = Commodities(grid, case)
        for fault in commodities.interface_flows.contradictions():
            raise InputError(str(fault))
        self.flow_limits = FlowLimits(commodities, deadline)
        self.constraints = constraint_pool(commodities, self.flow_limits)
        self.demand_mw = np.zeros(commodities.shape)
        loads = table([load.demand_mw for load in case.loads], case.periods)
        buses = np.array([grid.bus(load.bus) for load in case.loads], dtype=int)
        order = np.lexsort((*loads.T, buses))
        np.add.at(self.demand_mw, buses[order], loads[order])

        offers = sorted(case.offers, key=lambda offer: offer.name)
        self.resources = resources_of(
            [offer for offer in offers if not is_divisible(offer)], case, commodities
        )
        self.consumers = sorted(case.consumers, key=lambda consumer: consumer.name)
        self.divisible = [offer for offer in offers if is_divisible(offer)]
        each = [offered_steps(offer, commodities.traded_by(offer), case.periods) for offer in self.divisible]
        self.offered = joined(each)
        self.owner: Ints = np.repeat(np.arange(len(each)), [len(steps.cell) for steps in each])
        merged, self.merged_into = self.offered.merged()
        self.system_steps = slice(len(merged.cell), None)

        self.price_limits = np.full((2, *commodities.shape), [[[-np.inf]], [[np.inf]]])
        self.slack_kind: Ints = np.full(commodities.size, PRICED)
        self.steps = joined([merged, self._shed_load(), self._links(), self._shortfalls()])
        penalties = [grid.lines[line].penalty_per_mwh or 0.0 for line in grid.soft_lines]
        self.price_limits[1, commodities.overloads] = table(penalties, case.periods)
        if case.penalties_are_costs:
            self.slack_kind[:] = PRICED

    @cached_property
    def load_shares(self) -> Floats:
        """Each bus's weight in a period's system price: its share of the fixed load of electricity."""
        counts = (self.commodities.is_electric | ~self.commodities.is_electric.any())[:, None]
        load_mw = np.maximum(self.demand_mw[self.commodities.energy], 0.0) * counts
        load_mw[:, ~load_mw.any(axis=0)] = counts
        return load_mw / load_mw.sum(axis=0)

    @property
    def why_infeasible(self) -> str:
        """The error for a market that has no solution, even with all load shed."""
        budgets = ", ".join(repr(budget.name) for budget in self.case.budgets[:5])
        return "no mix of the offers keeps every limit of the network" + (
            f", and the budget {budgets}" if budgets else ""
        )

    def _shed_load(self) -> Steps:
        """Set the price limits of energy. Gives steps that shed load, where the cap applies only to that."""
        case, energy = self.case, self.commodities.energy
        self.price_limits[0, energy], self.price_limits[1, energy] = case.lowest_price, case.highest_price
        self.slack_kind[energy] = ENERGY_SLACK
        buses = self.commodities.positions(energy)[: None if case.sheds_only_load else 0]
        steps = steps_at(buses, self.periods, 0.0, self.demand_mw[buses], case.price_cap)
        return steps.take(steps.high_mw > 0)

    def _links(self) -> Steps:
        """Steps for the links' flows, which cost nothing. A direction with no limit is free slack."""
        links, (forward_mw, reverse_mw) = self.commodities.links, self.grid.link_limit_mw
        penalties = [
            np.inf if link.penalty_per_mwh is None else link.penalty_per_mwh for link in self.grid.links
        ]
        penalty = np.where(
            table([link.in_service for link in self.grid.links], self.periods),
            table(penalties, self.periods),
            np.inf,
        )
        self.price_limits[0, links] = np.where(np.isinf(reverse_mw), 0.0, -penalty)
        self.price_limits[1, links] = np.where(np.isinf(forward_mw), 0.0, penalty)
        at = self.commodities.positions(links)
        steps = joined(
            [
                steps_at(at, self.periods, 0.0, forward_mw, 0.0),
                steps_at(at, self.periods, -reverse_mw, 0.0, 0.0),
            ]
        )
        return steps.take(np.isfinite(steps.width_mw) & (steps.width_mw != 0))

    def _shortfalls(self) -> Steps:
        """The steps of each requirement's demand curve. An unbounded last step becomes its slack."""
        case, commodities, steps = self.case, self.commodities, []
        penalty = (
            max(case.price_cap, 0.0) if case.reserve_penalty_per_mwh is None else case.reserve_penalty_per_mwh
        )
        for at, requirement in enumerate(commodities.requirements, commodities.shortfalls.start):
            self.price_limits[1, at], self.slack_kind[at], from_mw = penalty, RESERVE_SLACK, 0.0
            for to_mw, price in requirement.shortage:
                if to_mw == np.inf:
                    self.price_limits[1, at], self.slack_kind[at] = price, PRICED
                else:
                    self.price_limits[1, at] = np.maximum(
                        self.price_limits[1, at], series(price, self.periods)
                    )
                    steps.append(steps_at(at, self.periods, 0.0, to_mw - from_mw, price))
                from_mw = to_mw
        return joined(steps)
