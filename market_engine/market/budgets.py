"""Budgets: limits on a weighted sum of outputs over a whole case, such as an emission cap."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, Self

from market_engine.market.series import PerPeriod, by_period, collapsed

if TYPE_CHECKING:
    from market_engine.market.kinds import Offer


@dataclass(frozen=True)
class Budget:
    """At most `limit`, where each MWh of a unit's output counts by its weight: say, in tonnes of CO2.

    What a buyer takes is a negative output. A converter counts by its flow. Each unit pays the budget's
    shadow price for what it uses, and that rent is the operator's.
    """

    name: str
    limit: float
    weights: Mapping[str, PerPeriod] = field(hash=False)

    def weight_of(self, offer: "Offer") -> PerPeriod:
        """How much each MWh of the offer's `output_mw` uses."""
        weight = self.weights.get(offer.name, 0.0)
        return collapsed([-each for each in by_period(weight, 1)]) if offer.other_buses else weight

    def among(self, units: Container[str]) -> Self:
        """The budget with the weights of these units alone."""
        return replace(self, weights={unit: weight for unit, weight in self.weights.items() if unit in units})


class BudgetResult(NamedTuple):
    """A budget's shadow price, and how much of it the schedule uses: `None` with prices only."""

    price: float
    limit: float
    used: float | None = None

    @property
    def rent(self) -> float:
        return self.price * (self.used or 0.0)

    @property
    def shortfall(self) -> float:
        """The rent lost by leaving a priced budget unused. It counts as uplift, and is paid to nobody."""
        return 0.0 if self.used is None else round(self.price * max(self.limit - self.used, 0.0), 6)
