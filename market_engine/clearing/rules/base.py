"""What a pricing rule is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property

from market_engine.clearing.day_solver import DaySolver
from market_engine.clearing.outcome.awards import Awards
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.loop import Pricing, exact_prices
from market_engine.market.result import Plan


class Rule(ABC):
    """One day under one rule. A rule gives its `lagrangian`, and may choose its own prices or schedule."""

    relaxes = False
    """Whether integer decisions may be fractions."""

    def __init__(self, solver: DaySolver) -> None:
        self.solver = solver

    @abstractmethod
    def lagrangian(self) -> Lagrangian:
        """The market whose dual value the rule's prices maximise."""

    @cached_property
    def pricing(self) -> Pricing:
        return self.solver.by_method(exact_prices(self.lagrangian()))

    @cached_property
    def true(self) -> Evaluation:
        """The offers' own best responses to the rule's prices, by which uplift is measured."""
        return self.solver.as_offered(self.pricing)

    @cached_property
    def awards(self) -> Awards:
        return self.solver.least_cost(self.demand_at)

    def demand_at(self) -> Evaluation:
        """Where elastic demand and plug-ins are scheduled."""
        return self.true

    def fixed_plans(self) -> Mapping[str, Plan]:
        """Those that are no part of `lagrangian`, but part of its demand."""
        return {}
