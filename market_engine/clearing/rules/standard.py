"""The rules that share the least-cost schedule."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.resources.elastic import QuadraticFleet
from market_engine.clearing.rules.base import Rule
from market_engine.market.result import Plan

_SHARE_OF_TIME_FOR_PRICES = 0.2


class ConvexHull(Rule):
    """`chp`: convex hull prices, which maximise the dual value of the unmodified offers."""

    def lagrangian(self) -> Lagrangian:
        return self.solver.offered

    @cached_property
    def pricing(self) -> Pricing:
        return self.solver.hull_prices


class Marginal(Rule):
    """`ip`, or LMP: integer decisions and elastic demand are held at the schedule of `chp`."""

    def lagrangian(self) -> Lagrangian:
        day = self.solver.day
        with day.deadline.sparing(_SHARE_OF_TIME_FOR_PRICES):
            plans = self.awards.plans
        status = [
            resource.decisions(resource.from_published(plans), np.arange(len(resource.offers)))
            for resource in day.resources
        ]
        demand_mw, buses = day.demand_mw.copy(), {consumer.name: consumer.bus for consumer in day.consumers}
        for name, plan in self.fixed_plans().items():
            demand_mw[day.grid.bus(buses[name])] -= plan.output_mw
        return replace(self.solver.offered, groups=self.solver.groups(status), curves=[], demand_mw=demand_mw)

    def demand_at(self) -> Evaluation:
        return self.solver.hull_prices.published

    def fixed_plans(self) -> Mapping[str, Plan]:
        return {each.name: self.awards.plans[each.name] for each in self.solver.day.consumers}


class Dispatchable(Rule):
    """`dispatchable`: integer decisions may be fractions."""

    relaxes = True

    def lagrangian(self) -> Lagrangian:
        status = [resource.status for resource in self.solver.day.resources]
        return replace(self.solver.offered, groups=self.solver.groups(status, relaxed=True))


class Convex(Rule):
    """`convex`: one quadratic cost curve replaces all generators."""

    def lagrangian(self) -> Lagrangian:
        offered, steps = self.solver.offered, self.solver.day.steps
        buys = steps.low_mw < 0
        return replace(
            offered,
            groups=[group for group in offered.groups if group.resource.is_private],
            steps=steps._replace(low_mw=steps.low_mw * buys, high_mw=steps.high_mw * buys),
            curves=[*offered.curves, QuadraticFleet(offered.day.case.pricing.convex_cost)],
        )
