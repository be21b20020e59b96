"""The base class of the pricing rules."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property

from market_engine.clearing.day_solver import DaySolver
from market_engine.clearing.outcome.awards import Awards
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.loop import Pricing
from market_engine.market.result import Plan


class Rule(ABC):
    """A pricing rule applied to one day. It gives `lagrangian`, and may override prices or schedule."""

    relaxes = False
    """Whether integer decisions may be fractions."""

    def __init__(self, solver: DaySolver) -> None:
        self.solver = solver

    @abstractmethod
    def lagrangian(self) -> Lagrangian:
        """The market whose dual value the rule's prices maximise."""

    @cached_property
    def pricing(self) -> Pricing:
        return self.solver.prices(self.lagrangian())

    @cached_property
    def true(self) -> Evaluation:
        """The unmodified offers' best responses to the rule's prices, against which uplift is measured."""
        return self.solver.as_offered(self.pricing)

    @cached_property
    def awards(self) -> Awards:
        return self.solver.least_cost(self.demand_at)

    def demand_at(self) -> Evaluation:
        """The evaluation whose responses fix elastic demand in the schedule."""
        return self.true

    def fixed_plans(self) -> Mapping[str, Plan]:
        """The plans that `lagrangian` treats as fixed demand."""
        return {}
