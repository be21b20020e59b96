"""The Lagrangian dual function: post prices, collect best responses, and add them up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from market_engine.clearing.arrays import Floats, Ints, totals
from market_engine.clearing.day import Day
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.elastic import Curve
from market_engine.clearing.resources.linear import LinearResource
from market_engine.clearing.resources.plans import profits, supply_mw
from market_engine.clearing.resources.steps import Steps
from market_engine.market.result import PriceIteration

Respond = Callable[[Floats, Ints, Ints], Floats]
"""A best-response function. It takes prices, members and status, as `Resource.best_response` does."""

_MANY_PERIODS = 120


@dataclass(frozen=True)
class Group:
    """A resource's members as they respond under one rule, with identical ones merged.

    Each of `members` stands for `count` of them. `position` maps every member of the resource to its entry in
    `members`.
    """

    resource: Resource
    respond: Respond
    members: Ints
    status: Ints
    count: Floats
    position: Ints

    @classmethod
    def of(cls, resource: Resource, respond: Respond, status: Ints, merged: bool = True) -> "Group":
        position = members = np.arange(len(status))
        if merged:
            found: dict[tuple[int, bytes], int] = {}
            keys = zip(resource.identical().tolist(), map(np.ndarray.tobytes, status), strict=True)
            position = np.array([found.setdefault(key, len(found)) for key in keys], dtype=int)
            members = np.unique(position, return_index=True)[1]
        return cls(resource, respond, members, status[members], np.bincount(position).astype(float), position)

    @cached_property
    def commodities(self) -> Ints:
        return self.resource.commodities[self.members]

    def best_response(self, prices: Floats) -> Floats:
        return self.respond(prices, self.members, self.status)

    def profits(self, plans: Floats, prices: Floats) -> Floats:
        return profits(plans, self.commodities, prices)


@dataclass(frozen=True)
class Evaluation:
    """The dual function at one point. `plans` is by group, and `net_mw` is supply less demand by commodity.

    `tolerance` is a difference in dual value that is too small to be more than floating-point error.
    """

    duals: Floats
    prices: Floats
    plans: list[Floats]
    step_mw: Floats
    net_mw: Floats
    dual_value: float
    tolerance: float


@dataclass(frozen=True)
class Lagrangian:
    """The dual function under one rule: everything that responds to prices, and the fixed demand."""

    day: Day
    groups: Sequence[Group]
    steps: Steps
    curves: Sequence[Curve]
    demand_mw: Floats
    price_limits: Floats

    @property
    def member_count(self) -> int:
        """The number of members, counting identical ones once."""
        return sum(len(group.members) for group in self.groups)

    @property
    def has_many_periods(self) -> bool:
        """Whether a master, which grows with periods squared, costs as much as many evaluations."""
        return self.day.periods >= max(_MANY_PERIODS, self.member_count)

    @property
    def linear(self) -> list[tuple[int, LinearResource]]:
        """The linear resources, each with the position of its group."""
        return [(k, g.resource) for k, g in enumerate(self.groups) if isinstance(g.resource, LinearResource)]

    @property
    def has_linear_parts(self) -> bool:
        return bool(self.linear or len(self.day.commodities.baskets))

    @property
    def is_linear(self) -> bool:
        """Whether it is solved as one linear program. With mere steps at buses, the price loop is faster."""
        return self.has_linear_parts and len(self.linear) == len(self.groups) and not self.curves

    def prices_at(self, duals: Floats, prices: Floats | None = None) -> Floats:
        """The prices that `evaluate` posts."""
        constraints = self.day.constraints
        prices = constraints.prices(constraints.padded(duals)) if prices is None else prices
        return self.day.commodities.baskets.priced(np.clip(prices, *self.price_limits))

    def evaluate(
        self,
        duals: Floats,
        prices: Floats | None = None,
        known: Sequence[Floats] | None = None,
        is_optimal: bool = False,
    ) -> Evaluation:
        """Evaluate the dual function. `prices`, if given, are the duals' prices after rounding.

        An inexact best response is replaced by the `known` plan if that earns more. With `is_optimal`, the
        linear resources' duals prove their `known` plans best, so they are not solved again.
        """
        constraints = self.day.constraints
        duals = constraints.padded(duals)
        prices = self.prices_at(duals, prices)
        step_mw = self.steps.best_response(prices)
        net_mw = totals(self.steps.cell, step_mw, prices.shape) - self.demand_mw
        parts = [
            (prices * self.demand_mw).ravel(),
            duals * constraints.rhs_mw,
            step_mw * (self.steps.price - prices.ravel()[self.steps.cell]),
        ]
        for curve in self.curves:
            mw = curve.net_mw(prices[curve.bus])
            parts.append(curve.cost(mw) - mw * prices[curve.bus])
            net_mw[curve.bus] += mw
        proved = {k: known[k] for k, _ in self.linear} if known and is_optimal else {}
        plans = [
            proved[k] if k in proved else group.best_response(prices) for k, group in enumerate(self.groups)
        ]
        for number, (group, own) in enumerate(zip(self.groups, plans, strict=True)):
            if known is not None and not group.resource.is_exact:
                worse = group.profits(own, prices) < group.profits(known[number], prices) - 1e-6
                own[worse] = known[number][worse]
            parts.append(-group.count * group.profits(own, prices))
            net_mw += supply_mw(own, group.commodities, group.count, prices.shape)
        dual_value, turnover = sum(part.sum() for part in parts), sum(np.abs(part).sum() for part in parts)
        return Evaluation(
            duals, prices, plans, step_mw, net_mw, float(dual_value), 1e-13 * float(turnover) + 1e-12
        )

    def unproved(self, at: Evaluation) -> float:
        """By how much inexact best responses may overstate the dual value."""
        return sum(
            float(
                (
                    g.count
                    * g.resource.unproved_profit(at.prices, g.members, g.status, g.profits(plans, at.prices))
                ).sum()
            )
            for g, plans in zip(self.groups, at.plans, strict=True)
            if not g.resource.is_exact and g.respond == g.resource.best_response
        )

    def with_demand_fixed(self, at: Evaluation) -> "Lagrangian":
        """A copy in which curves are fixed demand, at their responses in `at`."""
        demand_mw = self.demand_mw.copy()
        for curve in self.curves:
            demand_mw[curve.bus] -= curve.net_mw(at.prices[curve.bus])
        return replace(self, curves=[], demand_mw=demand_mw)

    def size_of(self, at: Evaluation) -> float:
        """The denominator of a relative gap: the absolute dual value, and at least one unit of money."""
        return max(abs(at.dual_value), 1 / self.day.case.period_h)

    def bought_mw(self, at: Evaluation) -> Floats:
        """Total demand by period: fixed load, bids and elastic demand."""
        energy, periods = self.day.commodities.energy, self.day.periods
        bids = np.flatnonzero((at.step_mw < 0) & self.day.commodities.is_power(self.steps.cell))
        bought_mw = self.demand_mw[energy][self.day.commodities.is_electric].sum(axis=0) - totals(
            self.steps.cell[bids] % periods, at.step_mw[bids], periods
        )
        return bought_mw - sum(np.minimum(curve.net_mw(at.prices[curve.bus]), 0.0) for curve in self.curves)

    def record(self, number: int, at: Evaluation, bound: float) -> PriceIteration:
        energy, period_h, bought_mw = self.day.commodities.energy, self.day.case.period_h, self.bought_mw(at)
        net_mw = self.day.commodities.baskets.unpacked_mw(at.net_mw)[energy][self.day.commodities.is_electric]
        return PriceIteration(
            number=number,
            dual_value=at.dual_value * period_h,
            bound=bound * period_h if bound < np.inf else None,
            price_per_mwh=tuple((at.prices[energy] * self.day.load_shares).sum(axis=0).tolist()),
            supply_mw=tuple((bought_mw + net_mw.sum(axis=0)).round(9).tolist()),
            demand_mw=tuple(bought_mw.round(9).tolist()),
        )
