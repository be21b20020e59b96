"""The one interface behind which every kind of resource stands."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats, Ints, as_rows
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.resources.plans import COST, FREE, IS_ON, MW, ON
from market_engine.market.case import Case
from market_engine.market.kinds import Offer
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE
from market_engine.market.result import Plan

if TYPE_CHECKING:
    from market_engine.clearing.solver.formulation import Part


class Resource(ABC):
    """Participants of one kind, its *members*, who each answer prices with a plan for the whole day.

    A new kind gives `takes`, `best_response`, `formulate` and `decisions`; the rest have defaults.
    What is divisible in every period needs none of this, and is offered as `Steps`.
    """

    offers: Sequence[Any]
    """By member. Each has a name, a participant, a kind and a bus."""

    commodities: Ints
    """By member and leg."""

    status: Ints
    """By member, integer decision and period: FREE, or what the offer fixes it to."""

    is_exact = True
    """Whether a best response is always the very best. If not, `unproved_profit` bounds the miss."""

    is_committed = False
    """Whether its one decision a period is a unit commitment, on which the search for a schedule dives."""

    size_mw: Floats
    """By member and period, for a resource that is committed."""

    is_memoryless = False
    """Whether nothing links any member's periods."""

    is_scheduled = True
    """If not, a member simply gets its best response to the final prices, and the others follow."""

    def __init__(self, offers: Sequence[Any], case: Case, commodities: Commodities) -> None:
        self.offers, self.case, self.periods = offers, case, case.periods
        self._products = commodities.products

    @staticmethod
    def takes(offer: Offer) -> bool:
        """Whether an offer is of its kind."""
        return False

    @classmethod
    def holding(cls, offers: Sequence[Any], case: Case, commodities: Commodities) -> list["Resource"]:
        """The resources for the offers that it takes: as a rule, one."""
        return [cls(offers, case, commodities)]

    @property
    def plan_shape(self) -> tuple[int, int]:
        return MW + self.commodities.shape[1], self.periods

    def names(self, member: int) -> Sequence[str]:
        """Of the offers that a member stands for."""
        return (self.offers[member].name,)

    def prepare(self, on_compiling: Callable[[], None]) -> None:  # noqa: B027
        """Load what `best_response` needs."""

    @abstractmethod
    def best_response(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        """The most profitable plan of each of `members`, held to its row of `status`."""

    @abstractmethod
    def formulate(self, part: "Part", member: int, status: Ints, relaxed: bool = False) -> None:
        """Write a member's mixed-integer model, or with `relaxed` that of the dispatchable rule."""

    @abstractmethod
    def decisions(self, plans: Floats, members: Ints) -> Ints:
        """The status that each plan amounts to. FREE is where it suits either choice."""

    def unproved_profit(self, prices: Floats, members: Ints, status: Ints, profits: Floats) -> Floats:
        return np.zeros(len(members))

    def identical(self) -> Ints:
        """For each member, the first that always answers as it does."""
        return np.arange(len(self.offers))

    def representatives(self, members: Ints, count: Floats) -> tuple[Ints, Floats]:
        """For a first guess at prices: which of `members`, and how many of each, answer much as all do."""
        return np.arange(len(members)), count

    def search_status(self) -> Ints:
        """`status`, with the decisions fixed that cannot matter to a schedule's cost."""
        return self.status

    def rounded(self, members: Ints, on_share: Floats, mean_plans: Floats) -> Ints:
        """Whole decisions near those of a mix of plans. They may leave a member no plan."""
        return np.where(np.isnan(on_share), FREE, on_share >= 0.5).astype(np.int8)

    def in_order_of_name(self, status: Ints) -> Ints:
        """A schedule's decisions, exchanged among identical members so that earlier names run first."""
        first, flat = self.identical(), status.reshape(len(status), -1)
        ordered = np.empty_like(status)
        ordered[np.argsort(first, kind="stable")] = status[np.lexsort((*(-flat.T[::-1]), first))]
        return ordered

    def rank_by_name(self, open_decisions: int) -> Flags:
        """The members whose ties a small day's oracle breaks by name."""
        return np.zeros(len(self.offers), dtype=bool)

    def dearest_steps(self, plans: Floats, members: Ints) -> Floats:
        """By period, the price of the dearest step that any of the plans uses."""
        return np.full(self.periods, -np.inf)

    def dearest_price(self) -> float:
        """The size of its members' dearest step."""
        return 0.0

    def merit_order(self) -> tuple[Floats, Floats, Floats]:
        """For a first guess at prices, by member and period: MW it must give, more MW, and their price."""
        nothing = np.zeros((0, self.periods))
        return nothing, nothing, nothing

    def reachable_endings(self) -> dict[str, tuple[float, float]]:
        """Wider final levels for the members that, by their own limits, can only come near theirs."""
        return {}

    def must_not_lose(self, plans: Floats) -> Iterator[tuple[int, Floats]]:
        """Each member and part of its plan that the european rule lets make no loss."""
        return iter(())

    def why_no_plan(self, member: int) -> str:
        return "no schedule keeps its limits"

    def unused_reserve_mw(self, member: int, plan: Floats, t: int) -> Floats:
        """By product, how much more it offers than the plan gives."""
        return np.zeros(len(self._products))

    def limit_behind(self, imbalance: str, member: int, plan: Floats, t: int) -> str | None:
        """Which of its limits adds to a "shortage", "surplus" or "reserve_shortfall", if any."""
        return None

    def warnings(self, plans: Floats | None) -> Iterator[str]:
        """About its offers, and about a schedule if one is given."""
        return iter(())

    def shown_on(self, plans: Floats, members: Ints) -> Flags:
        return np.abs(plans[:, MW]) > TOLERANCE_MW

    def published(self, plans: Floats, members: Ints) -> Iterator[dict[str, Plan]]:
        """Each plan as the `Plan` of each offer that its member stands for."""
        on, output_mw = self.shown_on(plans, members).astype(int).tolist(), as_rows(plans[:, MW])
        cost = ((plans[:, COST].sum(axis=1) * self.case.period_h).round(9) + 0.0).tolist()
        legs_mw, nothing = [as_rows(leg) for leg in plans[:, MW + 1 :].swapaxes(0, 1)], (0.0,) * self.periods
        positions = {product.name: leg for product, leg in zip(self.case.products, legs_mw, strict=False)}
        for k, member in enumerate(members.tolist()):
            offer = self.offers[member]
            products_mw = {one.product: positions[one.product][k] for one in getattr(offer, "reserves", ())}
            reserve_mw = products_mw.pop(SYSTEM_RESERVE.name, nothing)
            yield {offer.name: Plan(tuple(on[k]), output_mw[k], reserve_mw, cost[k], products_mw)}

    def from_published(self, plans: Mapping[str, Plan]) -> Floats:
        """Every member's plan, as far as `decisions` needs it."""
        arrays = np.zeros((len(self.offers), *self.plan_shape))
        for array, offer in zip(arrays, self.offers, strict=True):
            array[IS_ON], array[MW] = np.equal(plans[offer.name].on, ON), plans[offer.name].output_mw
        return arrays


def reserve_offers(offers: Sequence[Any], commodities: Commodities, most_mw: Floats) -> Floats:
    """By member and product: the cap and then the price, by period. No cap is above `most_mw`."""
    numbers = {product.name: number for number, product in enumerate(commodities.products)}
    offered = np.zeros((len(offers), len(numbers), 2, commodities.periods))
    for member, offer in enumerate(offers):
        for reserve in offer.reserves:
            offered[member, numbers[reserve.product], 0] = np.minimum(reserve.max_mw, most_mw[member])
            offered[member, numbers[reserve.product], 1] = reserve.price_per_mwh
    return offered
