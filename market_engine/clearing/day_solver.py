"""The prices and schedules of one day, cached so that the rules can share them."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from market_engine.clearing.arrays import Ints
from market_engine.clearing.commitment.schedule import Searched, linear_schedule
from market_engine.clearing.day import Day
from market_engine.clearing.near_duals import NearDuals, prices_from
from market_engine.clearing.outcome.awards import Awards
from market_engine.clearing.outcome.scheduled import awards_of
from market_engine.clearing.pricing.dual import Evaluation, Group, Lagrangian, Respond
from market_engine.clearing.pricing.loop import Pricing, exact_prices, subgradient_prices
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.elastic import Consumer
from market_engine.clearing.resources.linear import LinearResource

if TYPE_CHECKING:
    from market_engine.clearing.rounds.asking import Rounds


class DaySolver:
    """Solves a day's convex hull prices and least-cost schedule. `given` awards replace the search.

    With `rounds`, private units are asked along the way. The price loop starts at any `near` duals.
    """

    def __init__(
        self,
        day: Day,
        given: Awards | None = None,
        schedules: dict[bytes, Awards] | None = None,
        rounds: "Rounds | None" = None,
        near: NearDuals | None = None,
    ) -> None:
        self.day, self.given, self._rounds, self._near = day, given, rounds, near
        self._schedules = {} if schedules is None else schedules
        self._searched: dict[bytes, Searched] = {}
        curves = [Consumer(consumer, day.grid.bus(consumer.bus), day.periods) for consumer in day.consumers]
        groups = self.groups([resource.status for resource in day.resources])
        self.offered = Lagrangian(day, groups, day.steps, curves, day.demand_mw, day.price_limits)

    def groups(self, status: Sequence[Ints], relaxed: bool = False) -> list[Group]:
        """A `Group` for each resource that `status` covers, held to that status."""
        pairs = zip(self.day.resources, status, strict=False)
        return [Group.of(resource, self._respond(resource, relaxed), own) for resource, own in pairs]

    @cached_property
    def exact_hull_prices(self) -> Pricing:
        return prices_from(self._near, self.offered) if self._near else self._exact_prices(self.offered)

    @cached_property
    def hull_prices(self) -> Pricing:
        return self.prices(self.offered)

    def prices(self, lagrangian: Lagrangian) -> Pricing:
        """The prices that maximise a dual function, by the case's method."""
        if self._rounds and self.day.case.pricing.method != "exact":
            from market_engine.clearing.rounds.prices import paper_prices

            return paper_prices(self._rounds, lagrangian)
        return self.by_method(
            self.exact_hull_prices if lagrangian is self.offered else self._exact_prices(lagrangian)
        )

    def by_method(self, exact: Pricing) -> Pricing:
        """The exact prices, or the subgradient method's if the case asks for those."""
        return exact if self.day.case.pricing.method == "exact" else subgradient_prices(exact)

    def as_offered(self, pricing: Pricing) -> Evaluation:
        """The best responses of the unmodified offers to a rule's prices."""
        at = pricing.published
        if pricing.lagrangian is self.offered:
            return at
        if self._rounds:
            self._rounds.post_unheld(pricing.lagrangian, at.prices)
        return self.offered.evaluate(at.duals, at.prices)

    def _exact_prices(self, lagrangian: Lagrangian) -> Pricing:
        if not self._rounds or self.day.case.pricing.method != "exact":
            return exact_prices(lagrangian)
        from market_engine.clearing.rounds.prices import asked_prices

        return asked_prices(self._rounds, lagrangian)

    def least_cost(self, demand_at: Callable[[], Evaluation]) -> Awards:
        """The least-cost schedule, with elastic demand fixed as in `demand_at()`."""
        if self.given:
            return self.given
        at = demand_at()
        endings = [getattr(offer, "final_levels_mwh", None) for offer in self.day.case.offers]
        key = hashlib.sha256(
            self.offered.with_demand_fixed(at).demand_mw.tobytes() + repr(endings).encode()
        ).digest()
        if key not in self._schedules:
            self._schedules[key] = awards_of(self.search(at), self.offered, at)
        return self._schedules[key]

    def search(self, demand_at: Evaluation) -> Searched:
        if self.offered.is_linear and (searched := linear_schedule(self.exact_hull_prices)):
            return searched
        from market_engine.clearing.commitment.search import find_schedule

        fixed = self.offered.with_demand_fixed(demand_at)
        if (key := fixed.demand_mw.tobytes()) not in self._searched:
            search: Callable[[Lagrangian, Pricing], Searched] = find_schedule
            if self._rounds and self.day.case.pricing.method == "exact":
                from market_engine.clearing.rounds.schedule import asked_schedule

                search = partial(asked_schedule, self._rounds)
            self._searched[key] = search(fixed, self.exact_hull_prices)
        return self._searched[key]

    def _respond(self, resource: Resource, relaxed: bool) -> Respond:
        answers_itself = resource.is_private or isinstance(resource, LinearResource)
        if answers_itself or (self.day.case.pricing.oracle == "compiled" and not relaxed):
            return resource.best_response
        from market_engine.clearing.resources.modelled import ModelledResponses

        return ModelledResponses(resource, self.day.deadline, relaxed)
