"""A case and its result side by side, unit by unit."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from market_engine.checker.kinds import plan_cost, plan_problems
from market_engine.checker.plans import table
from market_engine.market.case import Case
from market_engine.market.kinds import Order, ProfiledUnit, ThermalUnit
from market_engine.market.kinds.order import OrderRows
from market_engine.market.reserve_results import RequirementResult, requirement_results
from market_engine.market.reserves import DIRECTIONS, ReserveProduct
from market_engine.market.resolved import resolved
from market_engine.market.result import Plan, Result, UnitResult
from market_engine.market.series import PerPeriod, Series, by_period
from market_engine.reporting.day.day_context import DayContext

CRUMB_MW = 1e-5
EXACTLY = 2e-6
NEARLY = 2e-3
"""On a large day prices hold only to the tolerance, so a unit that is torn need only nearly break even."""


def same_price(first: float, second: float, tolerance: float = EXACTLY) -> bool:
    return math.isclose(first, second, rel_tol=tolerance, abs_tol=tolerance / 10)


class Band(NamedTuple):
    """The part of a step over which a unit can move."""

    from_mw: float
    to_mw: float
    price_per_mwh: float

    def holds(self, mw: float) -> bool:
        return self.from_mw - CRUMB_MW <= mw <= self.to_mw + CRUMB_MW


class State(NamedTuple):
    """One period of a plan."""

    on: int
    output_mw: float
    reserve_mw: float = 0.0
    products_mw: Mapping[str, float] = {}


def state_in(plan: Plan, t: int) -> State:
    products_mw = {product: mw[t] for product, mw in plan.products_mw.items()}
    return State(plan.on[t], plan.output_mw[t], plan.reserve_mw[t], products_mw)


def award_mw(plan: Plan, t: int, product: str | None) -> float:
    """`None` stands for a case's one spinning reserve."""
    if product is None:
        return plan.reserve_mw[t]
    return plan.products_mw[product][t] if product in plan.products_mw else 0.0


def with_states(plan: Plan, states: Mapping[int, State]) -> Plan:
    """The plan with these periods changed. It has no cost."""
    periods = [states[t] if t in states else state_in(plan, t) for t in range(len(plan.on))]
    on, output_mw, reserve_mw, awards = zip(*periods, strict=True)
    products_mw = {product: tuple(each.get(product, 0.0) for each in awards) for product in plan.products_mw}
    return Plan(on, output_mw, reserve_mw, 0.0, products_mw)


class OfferedProduct(NamedTuple):
    """A unit's offer of a product, by period. `max_mw` allows for its response time."""

    product: ReserveProduct
    max_mw: Series
    offer_prices: Series
    prices: Series

    def margin_per_mwh(self, t: int) -> float:
        return self.prices[t] - self.offer_prices[t]


class RevenueAndCost(NamedTuple):
    energy_revenue: float
    reserve_revenue: float
    energy_cost: float
    no_load_cost: float
    start_cost: float
    reserve_cost: float

    @property
    def cost(self) -> float:
        return self.energy_cost + self.no_load_cost + self.start_cost + self.reserve_cost

    @property
    def profit(self) -> float:
        return self.energy_revenue + self.reserve_revenue - self.cost

    def less(self, other: "RevenueAndCost") -> "RevenueAndCost":
        return RevenueAndCost(*(own - theirs for own, theirs in zip(self, other, strict=True)))


@dataclass(frozen=True, eq=False)
class ExplainedUnit:
    """`offer` has curves replaced by steps, as it was priced; `is_curved` says whether it had any."""

    case: Case
    offer: Any
    result: UnitResult
    prices: Series
    reserve_prices: Series
    product_prices: Mapping[str, Series]
    is_curved: bool

    @property
    def name(self) -> str:
        return self.result.name

    @property
    def kind(self) -> str:
        return self.result.kind

    def series(self, value: PerPeriod) -> Series:
        return by_period(value, self.case.periods)

    @cached_property
    def min_mw(self) -> Series:
        return self.series(getattr(self.offer, "min_mw", 0.0))

    @cached_property
    def max_mw(self) -> Series:
        return self.steps[-1][0]

    @cached_property
    def bands(self) -> list[list[Band]]:
        """For each period. Storage and responsive consumers have none, and nor have blocks."""
        if isinstance(self.offer, Order):
            return self._order_bands()
        bands: list[list[Band]] = [[] for _ in range(self.case.periods)]
        for ends_mw, prices in self.steps:
            for t, own in enumerate(bands):
                from_mw = own[-1].to_mw if own else self.min_mw[t]
                if ends_mw[t] > from_mw + CRUMB_MW:
                    own.append(Band(from_mw, ends_mw[t], prices[t]))
        return bands

    @cached_property
    def mixed_plans(self) -> list[Plan]:
        """Heaviest first. The subgradient method's prices are not those of the mix."""
        if self.case.pricing.method != "exact":
            return []
        return [plan for _, plan in sorted(self.result.mix, key=lambda mixed: -mixed.weight)]

    @cached_property
    def products(self) -> dict[str, OfferedProduct]:
        offers, offered = {offer.product: offer for offer in getattr(self.offer, "reserves", ())}, {}
        for product in self.case.products:
            if offer := offers.get(product.name):
                ramp_mw_per_h = getattr(self.offer, f"ramp_{product.direction}_mw_per_h", math.inf)
                in_time_mw = (
                    ramp_mw_per_h * product.response_minutes / 60 if product.response_minutes else math.inf
                )
                max_mw = tuple(min(mw, in_time_mw) for mw in self.series(offer.max_mw))
                offered[product.name] = OfferedProduct(
                    product, max_mw, self.series(offer.price_per_mwh), self.product_prices[product.name]
                )
        return offered

    def reserve_price(self, t: int, product: str | None) -> float:
        return (self.reserve_prices if product is None else self.product_prices[product])[t]

    def paid_mw(self, plan: Plan, t: int) -> dict[str | None, float]:
        """Its awards that have a price, by product."""
        awards = ((None, plan.reserve_mw), *plan.products_mw.items())
        return {product: mw[t] for product, mw in awards if self.reserve_price(t, product) > 0}

    def margin(self, t: int, state: State) -> float:
        """What a generator makes in one period, before any start cost."""
        mw, from_mw = state.output_mw, 0.0
        cost = self.series(getattr(self.offer, "no_load_cost_per_h", 0.0))[t] * state.on
        for ends_mw, prices in self.steps:
            cost += prices[t] * max(0.0, min(mw, ends_mw[t]) - from_mw)
            from_mw = ends_mw[t]
        reserve = state.reserve_mw * self.reserve_prices[t]
        reserve += sum(mw * self.products[name].margin_per_mwh(t) for name, mw in state.products_mw.items())
        return (mw * self.prices[t] + reserve - cost) * self.case.period_h

    def best_period(self, t: int, on: int = 1) -> State:
        """The output and reserve that pay a thermal unit best in one period, ramps aside."""
        if not on:
            room_mw = min(self.max_mw[t], self.offer.start_limit_mw) * (
                not self.series(self.offer.must_stop)[t]
            )
            return State(0, 0.0, 0.0, self._best_awards(t, "up", room_mw, offline=True))
        if self.products:
            return max((self.best_at(t, mw) for mw in self._corners_mw(t)), key=partial(self.margin, t))
        reserve_price = self.reserve_prices[t] * self.offer.offers_reserve
        paying = [band.to_mw for band in self.bands[t] if band.price_per_mwh < self.prices[t] - reserve_price]
        mw = max(paying, default=self.min_mw[t])
        return State(1, mw, self.max_mw[t] - mw if reserve_price else 0.0)

    def best_at(self, t: int, mw: float) -> State:
        """A generator that is on at this output, with the products that pay best for the room left."""
        up, down = (
            self._best_awards(t, "up", self.max_mw[t] - mw),
            self._best_awards(t, "down", mw - self.min_mw[t]),
        )
        return State(1, mw, 0.0, up | down)

    def next_band(self, t: int, mw: float) -> Band | None:
        return next((band for band in self.bands[t] if band.to_mw > mw + CRUMB_MW), None)

    def last_band(self, t: int, mw: float) -> Band | None:
        return next((band for band in reversed(self.bands[t]) if band.from_mw < mw - CRUMB_MW), None)

    def is_running(self, plan: Plan, t: int) -> bool:
        """Whether it could give its next MW with no start, no-load cost or minimum."""
        if isinstance(self.offer, Order):
            return self.offer.type == "step" or bool(plan.on[t])
        return self.kind != "thermal" or bool(plan.on[t]) or self._idles_for_free

    def earnings(self, plan: Plan) -> RevenueAndCost:
        hours, cost = self.case.period_h, plan_cost(self.offer, plan, self.case)
        no_load = starts = 0.0
        if isinstance(self.offer, ThermalUnit):
            no_load = _dot(self.series(self.offer.no_load_cost_per_h), plan.on) * hours
            idle = Plan(plan.on, (0.0,) * len(plan.on), plan.reserve_mw, 0.0)
            starts = plan_cost(self.offer, idle, self.case) - no_load
        energy, reserve = _dot(self.prices, plan.output_mw), _dot(self.reserve_prices, plan.reserve_mw)
        awards = [(self.products[name], mw) for name, mw in plan.products_mw.items()]
        reserve += math.fsum(_dot(offered.prices, mw) for offered, mw in awards)
        offers = math.fsum(_dot(offered.offer_prices, mw) for offered, mw in awards) * hours
        return RevenueAndCost(
            energy * hours, reserve * hours, cost - no_load - starts - offers, no_load, starts, offers
        )

    def allows(self, plan: Plan) -> bool:
        return not plan_problems(self.offer, plan, self.case)

    def _order_bands(self) -> list[list[Band]]:
        bands: list[list[Band]] = [[] for _ in range(self.case.periods)]
        rows, so_far_mw = self.offer.rows if self.offer.type != "block" else (), [0.0] * self.case.periods
        for row in rows:
            so_far_mw[row.period - 1] += row.min_mw
        for period, mw, price, min_mw in sorted(
            rows, key=lambda row: row.price_per_mwh, reverse=self.result.is_buyer
        ):
            from_mw, t = so_far_mw[period - 1], period - 1
            so_far_mw[t] += mw - min_mw
            if so_far_mw[t] > from_mw + CRUMB_MW:
                bands[t].append(Band(from_mw, so_far_mw[t], price))
        return bands

    def _best_awards(self, t: int, direction: str, room_mw: float, offline: bool = False) -> dict[str, float]:
        awards = {}
        for offered in sorted(self.products.values(), key=lambda offered: -offered.margin_per_mwh(t)):
            product = offered.product
            if (
                product.direction == direction
                and product.offline >= offline
                and offered.margin_per_mwh(t) > 0
            ):
                awards[product.name] = max(0.0, min(offered.max_mw[t], room_mw))
                room_mw -= awards[product.name]
        return awards

    def _corners_mw(self, t: int) -> list[float]:
        """The outputs at which a step ends, or the room for a product does."""
        low_mw, high_mw = self.min_mw[t], self.max_mw[t]
        up, down = (self._best_awards(t, way, high_mw - low_mw).values() for way in DIRECTIONS)
        return [
            *accumulate(down, initial=low_mw),
            *(band.to_mw for band in self.bands[t]),
            *(high_mw - mw for mw in accumulate(up)),
        ]

    @cached_property
    def steps(self) -> list[tuple[Series, Series]]:
        """Where each ends, and its price."""
        steps: Any = (
            [self.offer] if isinstance(self.offer, ProfiledUnit) else getattr(self.offer, "steps", ())
        )
        return [(self.series(step.max_mw), self.series(step.price_per_mwh)) for step in steps]

    @cached_property
    def _idles_for_free(self) -> bool:
        return bool(self.offer.idles_for_free)


class ClearedDay:
    def __init__(self, case: Case, result: Result, context: DayContext, uplift_policy: str) -> None:
        curved = {offer.name for offer in case.offers if getattr(offer, "quadratic_cost", 0)}
        self.offered = {offer.name: offer for offer in case.offers}
        self.case, _ = resolved(case, result.endings)
        if not result.endings:  # any look-ahead then failed, or bound nothing
            self.case = replace(self.case, look_ahead=None)
        self.result, self.context, self.uplift_policy = result, context, uplift_policy
        offers: list[Any] = [*self.case.offers, *self.case.consumers]
        self.units = {
            offer.name: ExplainedUnit(
                self.case,
                offer,
                result.units[offer.name],
                result.prices.energy[case.priced_at(offer.bus)],
                result.prices.reserve,
                {name: by_bus[case.priced_at(offer.bus)] for name, by_bus in result.prices.products.items()},
                is_curved=offer.name in curved,
            )
            for offer in sorted(offers, key=lambda offer: offer.name)
        }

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

    def near_a_step(self, t: int) -> list[ExplainedUnit]:
        """The few units that have a step at about their price."""
        owners, is_near = self._near_a_step
        units = (owners[row] for row in np.flatnonzero(is_near[:, t]).tolist())
        return [*dict.fromkeys(units), *self._orders_at_the_money[t]]

    @cached_property
    def _orders_at_the_money(self) -> list[dict[ExplainedUnit, None]]:
        found: list[dict[ExplainedUnit, None]] = [{} for _ in range(self.case.periods)]
        for unit in self.units.values():
            columns = OrderRows.of(unit.offer).columns if isinstance(unit.offer, Order) else ()
            for period, _, price, _ in zip(*columns, strict=True):
                if abs(price - unit.prices[period - 1]) <= EXACTLY * (1 + abs(price)):
                    found[period - 1][unit] = None
        return found

    @cached_property
    def _near_a_step(self) -> tuple[list[ExplainedUnit], np.ndarray]:
        steps = [(unit, prices) for unit in self.units.values() for _, prices in unit.steps]
        offered = np.array([prices for _, prices in steps]).reshape(-1, self.case.periods)
        prices = np.array([unit.prices for unit, _ in steps]).reshape(offered.shape)
        return [unit for unit, _ in steps], np.isclose(offered, prices, rtol=2 * NEARLY, atol=NEARLY)

    def nothing_runs(self, t: int) -> bool:
        return all(unit.output_mw[t] <= CRUMB_MW for unit in self.result.units.values())

    def mean_price(self, t: int) -> float:
        """Weighted by fixed load, if there is any."""
        weights = np.maximum(self.load_mw[:, t], 0.0)
        return math.fsum(self.prices[:, t] * (weights / weights.sum() if weights.any() else 1 / len(weights)))

    def sets(self, unit: ExplainedUnit) -> str:
        """How a sentence about a price setter begins."""
        return f"{unit.name} sets {f'the price at bus {unit.result.bus}' if self.case.lines else 'it'}"

    def named(self, unit: ExplainedUnit) -> str:
        return f"{unit.name} at bus {unit.result.bus}" if self.case.lines else unit.name


def _dot(first: Iterable[float], second: Iterable[float]) -> float:
    return math.fsum(a * b for a, b in zip(first, second, strict=True))
