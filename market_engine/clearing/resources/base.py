"""The base class of resources: offers that link periods or have integer decisions."""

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
    """The participants of one kind, its *members*, who each respond to prices with a plan for the day.

    A new kind gives `takes`, `best_response`, `formulate` and `decisions`; the rest have defaults. An offer
    that is divisible in every period needs no resource, and becomes `Steps`.
    """

    offers: Sequence[Any]
    """Each member's offer, which has a name, a participant, a kind and a bus."""

    commodities: Ints
    """The commodities that each member trades, its *legs*."""

    status: Ints
    """The integer decisions by member, decision and period: FREE, or as the offer fixes them."""

    is_exact = True
    """Whether `best_response` is always optimal. If not, `unproved_profit` bounds the error."""

    is_committed = False
    """Whether it has one on/off decision a period, on which the search for a schedule dives."""

    size_mw: Floats
    """Capacity by member and period. Needed only if `is_committed`."""

    surcharged: Sequence[int] = ()
    """The members whose plans cost more than their offers say. See `with_surcharge`."""

    is_memoryless = False
    """Whether every member's periods are independent."""

    is_private = False
    """Whether its members' costs are unknown, so that its plans are only the answers that they gave."""

    def __init__(self, offers: Sequence[Any], case: Case, commodities: Commodities) -> None:
        self.offers, self.case, self.periods = offers, case, case.periods
        self._products = commodities.products

    @staticmethod
    def takes(offer: Offer) -> bool:
        """Whether an offer is of its kind."""
        return False

    @classmethod
    def holding(cls, offers: Sequence[Any], case: Case, commodities: Commodities) -> list["Resource"]:
        """Build the resources for the offers that it takes: usually one."""
        return [cls(offers, case, commodities)]

    @property
    def plan_shape(self) -> tuple[int, int]:
        return MW + self.commodities.shape[1], self.periods

    def names(self, member: int) -> Sequence[str]:
        """The names of the offers that make up a member."""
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
        """The integer decisions of each plan: FREE where either choice suits it."""

    def charged_response(self, prices: Floats, members: Ints, status: Ints, on_charges: Floats) -> Floats:
        """Best responses if being on costs `on_charges` more, by member and period. Any thread may ask.

        Their costs leave out the charges, and are NaN if unknown. Needed only if `is_committed`.
        """
        raise NotImplementedError

    def with_surcharge(self, above_mw: Floats, price: float) -> "Resource":
        """A copy whose best responses pay `price` more for output above a limit, by member and period.

        Its `surcharged` members are those with a finite limit. Needed only if `is_committed`.
        """
        raise NotImplementedError

    def unproved_profit(self, prices: Floats, members: Ints, status: Ints, profits: Floats) -> Floats:
        """An upper bound on how much more than `profits` each member could earn."""
        return np.zeros(len(members))

    def identical(self) -> Ints:
        """For each member, the first member with an identical offer."""
        return np.arange(len(self.offers))

    def representatives(self, members: Ints, count: Floats) -> tuple[Ints, Floats]:
        """A weighted sample that approximates the fleet: positions in `members`, and their weights."""
        return np.arange(len(members)), count

    def search_status(self) -> Ints:
        """`status`, with the decisions fixed that cannot matter to a schedule's cost."""
        return self.status

    def rounded(self, members: Ints, on_share: Floats, mean_plans: Floats) -> Ints:
        """Round a mix's fractional decisions. The result may be infeasible for a member."""
        return np.where(np.isnan(on_share), FREE, on_share >= 0.5).astype(np.int8)

    def in_order_of_name(self, status: Ints) -> Ints:
        """A schedule's decisions, exchanged among identical members so that earlier names run first."""
        first, flat = self.identical(), status.reshape(len(status), -1)
        ordered = np.empty_like(status)
        ordered[np.argsort(first, kind="stable")] = status[np.lexsort((*(-flat.T[::-1]), first))]
        return ordered

    def rank_by_name(self, open_decisions: int) -> Flags:
        """Which members have their ties broken by name when a small day is solved exactly."""
        return np.zeros(len(self.offers), dtype=bool)

    def dearest_steps(self, plans: Floats, members: Ints) -> Floats:
        """By period, the price of the dearest step that any of the plans uses."""
        return np.full(self.periods, -np.inf)

    def dearest_price(self) -> float:
        """The largest absolute price that any member offers."""
        return 0.0

    def merit_order(self) -> tuple[Floats, Floats, Floats]:
        """Forced MW, optional MW and their price, by member and period, for a first guess at prices."""
        nothing = np.zeros((0, self.periods))
        return nothing, nothing, nothing

    def sheddable_mw(self, status: Ints) -> Floats:
        """By member, leg and period, demand that it may be unable to give up, and that is shed like load."""
        return np.zeros((*self.commodities.shape, self.periods))

    def reachable_endings(self) -> dict[str, tuple[float, float]]:
        """Widened final levels for the members whose own limits keep them from reaching theirs."""
        return {}

    def must_not_lose(self, plans: Floats) -> Iterator[tuple[int, Floats]]:
        """The parts of plans, with their members, that may make no loss under the european rule."""
        return iter(())

    def why_no_plan(self, member: int) -> str:
        return "no schedule keeps its limits"

    def unused_reserve_mw(self, member: int, plan: Floats, t: int) -> Floats:
        """The MW of each product that a member offers beyond what its plan holds."""
        return np.zeros(len(self._products))

    def limit_behind(self, imbalance: str, member: int, plan: Floats, t: int) -> str | None:
        """Which of its limits adds to a "shortage", "surplus" or "reserve_shortfall", if any."""
        return None

    def warnings(self, plans: Floats | None) -> Iterator[str]:
        """Warnings about its offers, and about a schedule if one is given."""
        return iter(())

    def shown_on(self, plans: Floats, members: Ints) -> Flags:
        return np.abs(plans[:, MW]) > TOLERANCE_MW

    def published(self, plans: Floats, members: Ints) -> Iterator[dict[str, Plan]]:
        """Convert each plan's array to a `Plan` for each of its member's offers."""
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
        """Convert `Plan`s back to arrays, with just the fields that `decisions` needs."""
        arrays = np.zeros((len(self.offers), *self.plan_shape))
        for array, offer in zip(arrays, self.offers, strict=True):
            array[IS_ON], array[MW] = np.equal(plans[offer.name].on, ON), plans[offer.name].output_mw
        return arrays


def reserve_offers(offers: Sequence[Any], commodities: Commodities, most_mw: Floats) -> Floats:
    """The reserve offers by member, product, (cap, price) and period. Caps are at most `most_mw`."""
    numbers = {product.name: number for number, product in enumerate(commodities.products)}
    offered = np.zeros((len(offers), len(numbers), 2, commodities.periods))
    for member, offer in enumerate(offers):
        for reserve in offer.reserves:
            offered[member, numbers[reserve.product], 0] = np.minimum(reserve.max_mw, most_mw[member])
            offered[member, numbers[reserve.product], 1] = reserve.price_per_mwh
    return offered
