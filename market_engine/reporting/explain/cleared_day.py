"""A case and its result side by side, which is all that an explanation reads."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from market_engine.checker.plans import table
from market_engine.market.case import Case
from market_engine.market.kinds.explainers import EXPLAINERS, Explainer
from market_engine.market.kinds.explainers.plans import TOLERANCE_MW
from market_engine.market.lossy_links import with_links_as_converters
from market_engine.market.reserve_results import RequirementResult, requirement_results
from market_engine.market.resolved import resolved
from market_engine.market.result import Result
from market_engine.market.words import cents
from market_engine.reporting.day.day_context import DayContext
from market_engine.settlement.uplift import uplift_paid_cents


class Setter(NamedTuple):
    """One reason for a price. `how` is a stable label such as "energy step". Scarcity has no `units`."""

    units: tuple[str, ...]
    how: str
    text: str


class ClearedDay:
    def __init__(
        self,
        case: Case,
        result: Result,
        context: DayContext,
        uplift_policy: str,
        forfeited: Collection[str] = (),
    ) -> None:
        """`forfeited` are the units that have since lost their uplift."""
        self.offered_case, self.forfeited = case, forfeited
        self.case, _ = resolved(case, result.endings)
        if not result.endings:  # any look-ahead then failed, or bound nothing
            self.case = replace(self.case, look_ahead=None)
        self.result, self.context, self.uplift_policy = result, context, uplift_policy
        offered: list[Any] = [*with_links_as_converters(case).offers, *case.consumers]
        pairs = zip(offered, [*self.case.offers, *case.consumers], strict=True)
        self.units: dict[str, Explainer] = {}
        for one, cleared in sorted(pairs, key=lambda pair: pair[0].name):
            if one.name in result.units:  # a participant's view lacks the links' converters
                explainer = EXPLAINERS.get(result.units[one.name].kind, Explainer)
                self.units[one.name] = explainer(one, cleared, self.case, result, self.units)

    @cached_property
    def requirements(self) -> tuple[RequirementResult, ...]:
        return requirement_results(self.case, self.result)

    @cached_property
    def buses(self) -> list[str]:
        """In the order of the rows of `prices` and `load_mw`."""
        return sorted(self.result.prices.energy)

    @cached_property
    def prices(self) -> np.ndarray:
        return np.array([self.result.prices.energy[bus] for bus in self.buses])

    @cached_property
    def is_electric(self) -> np.ndarray:
        return np.isin(self.buses, list(self.result.prices.electricity))

    @cached_property
    def load_mw(self) -> np.ndarray:
        """Fixed load, by bus and period."""
        rows, loads = {bus: row for row, bus in enumerate(self.buses)}, self.case.loads
        load_mw = np.zeros(self.prices.shape)
        np.add.at(
            load_mw,
            [rows[self.case.priced_at(load.bus)] for load in loads],
            table([load.demand_mw for load in loads], self.case.periods),
        )
        return load_mw

    @cached_property
    def near_a_step(self) -> list[list[Explainer]]:
        """For each period, the few units that may have a step at their price."""
        found: list[list[Explainer]] = [[] for _ in range(self.case.periods)]
        for unit in self.units.values():
            for t in unit.periods_near_a_step():
                found[t].append(unit)
        return found

    def paid_cents(self, name: str) -> int:
        return 0 if name in self.forfeited else self.owed_cents(name)

    def owed_cents(self, name: str) -> int:
        """What the policy gives a unit that delivers its schedule."""
        return uplift_paid_cents(self.result, self.result.units[name], self.uplift_policy)

    def money_text(self, amount_cents: int) -> str:
        return f"{cents(amount_cents)} {self.context.currency}".rstrip()

    def unit_facts(self, name: str) -> dict[str, Any]:
        amounts = ("profit", "best_profit", "lost_opportunity", "make_whole")
        own = {key: getattr(self.result.units[name], key) for key in amounts}
        return own | {"paid_cents": self.paid_cents(name)}

    def nothing_runs(self, t: int) -> bool:
        return all(unit.output_mw[t] <= TOLERANCE_MW for unit in self.result.units.values())

    def mean_price(self, t: int) -> float:
        """Of electricity, weighted by fixed load if there is any."""
        weights = np.maximum(self.load_mw[:, t], 0.0) * self.is_electric
        weights = weights if weights.any() else self.is_electric
        return math.fsum(self.prices[:, t] * (weights / weights.sum()))

    def sets(self, unit: Explainer) -> str:
        """How a sentence about a price setter begins."""
        return f"{unit.name} sets {f'the price at bus {unit.result.bus}' if self.case.is_nodal else 'it'}"

    def introduced(self, unit: Explainer) -> str:
        """How the first sentence about a unit begins."""
        owner = f" of {unit.result.participant}" if unit.result.participant != unit.name else ""
        return f"{self.named(unit)} is {unit.noun}{owner}"

    def named(self, unit: Explainer) -> str:
        return f"{unit.name} at bus {unit.result.bus}" if self.case.is_nodal else unit.name
