"""The questions that `explain` asks of an offer, with answers that are true of any kind."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import mul, sub
from typing import Any, ClassVar, NamedTuple

from market_engine.market.attributes import COST, HOURLY_COST, PRICE, declared_fields
from market_engine.market.case import Case
from market_engine.market.kinds.explainers.plans import TOLERANCE_MW, reaches
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE, awards_mw
from market_engine.market.reserves import ReserveProduct
from market_engine.market.result import Plan, Result
from market_engine.market.series import PerPeriod, Series, by_period
from market_engine.market.words import fixed, listed, mw_text, number, price_text, range_text

_UNITS = {"price": " per MWh", "hourly cost": " an hour", "money": "", "share": ""}


class Band(NamedTuple):
    """The part of a price step that lies above the unit's minimum."""

    from_mw: float
    to_mw: float
    price_per_mwh: float

    def holds(self, mw: float) -> bool:
        return self.from_mw - TOLERANCE_MW <= mw <= self.to_mw + TOLERANCE_MW


class Reason(NamedTuple):
    """A short label for tables and programs, and the words that say it in a sentence."""

    label: str
    text: str


class FixedCost(NamedTuple):
    """A cost that is not per MWh. `without` is the same offer with this cost taken out."""

    label: str
    amounts: Sequence[float]
    is_hourly: bool
    without: Any

    @property
    def name(self) -> str:
        return self.label.lower()


class OfferedProduct(NamedTuple):
    """A unit's offer of a reserve product, by period. `max_mw` allows for its response time."""

    product: ReserveProduct
    max_mw: Series
    offer_prices: Series
    prices: Series

    def margin_per_mwh(self, t: int) -> float:
        return self.prices[t] - self.offer_prices[t]


class Explainer:
    """One offer on a cleared day. `offered` is as it was submitted, and `offer` as it was cleared.

    `units` holds the explainers of all the day's offers, by name.
    `prices` are what its output earns: `bus_prices`, net of budgets and of its flows at other buses.
    The defaults use only its declared fields and its plans. A subclass overrides what it can say better.
    """

    needs_solver: bool = True
    """Whether only its `Resource` can tell how it responds to a price. If not, its `bands` do."""
    is_committed: ClassVar[bool] = False
    """Whether it starts and stops."""
    names_every_limit: ClassVar[bool] = False
    """Whether `limits_at` is complete, so that finding none means that none binds."""

    def __init__(self, offered: Any, offer: Any, case: Case, day: Result, units: Mapping[str, Any]) -> None:
        self.offered, self.offer, self.case, self.day, self.units = offered, offer, case, day, units
        self.rule = day.rule
        self.name, self.result, bus = offer.name, day.units[offer.name], case.priced_at(offer.bus)
        self.prices = self.bus_prices = day.prices.energy[bus]
        for _, amounts in self.deductions:
            self.prices = tuple(map(sub, self.prices, amounts))
        self.product_prices = {name: by_bus[bus] for name, by_bus in day.prices.products.items()}

    # What a kind may override

    @property
    def noun(self) -> str:
        """Completes "It is ..."."""
        title = self.offer.title.lower()
        return f"{'an' if title[0] in 'aeiou' else 'a'} {title}"

    def terms_text(self) -> str:
        """What it offers."""
        terms = []
        for field in declared_fields(self.offer.__class__):
            label, quantity = field.attribute.label.lower(), field.attribute.quantity
            value = getattr(self.offer, field.name)
            if value is None or (value == field.default and quantity != PRICE):
                continue
            if quantity is None:
                terms.append(f"{label}, {range_text(self.series(value), lambda on: 'yes' if on else 'no')}")
            else:
                span = range_text(self.series(value), price_text if quantity == PRICE else number)
                terms.append(f"{label}, {span}{_UNITS.get(quantity.measure, ' ' + quantity.measure)}")
        return f"Its terms are: {'; '.join(terms)}." if terms else ""

    def opening_text(self) -> str:
        """The state in which it began the day."""
        return ""

    def ending_text(self) -> str:
        """Completes "It has to end the day ...", if a look-ahead can bind it."""
        return ""

    def off_text(self) -> str:
        """Why it is off in some periods."""
        return ""

    def uplift_text(self) -> str:
        """Why it is owed uplift, if comparing its plans period by period would not tell."""
        return ""

    def unpaid_loss_text(self) -> str:
        """Why its make-whole is less than its loss, if it is."""
        result = self.result
        if round(result.best_profit, 2) >= 0 or round(result.profit + result.make_whole, 2) >= 0:
            return ""
        return (
            f"Its own limits cost it {fixed(-result.best_profit)}, which earns nothing back, "
            f"so its make-whole is {fixed(result.make_whole)}."
        )

    @cached_property
    def fixed_costs(self) -> list[FixedCost]:
        """Each declared field that is a sum of money or an hourly cost, unless it is zero."""
        return [
            FixedCost(label, amounts, quantity == HOURLY_COST, replace(self.offer, **{name: 0.0}))
            for name, _, (label, quantity, *_), *_ in declared_fields(self.offer.__class__)
            if quantity in (COST, HOURLY_COST) and any(amounts := self.series(getattr(self.offer, name) or 0))
        ]

    @cached_property
    def bands(self) -> list[list[Band]]:
        """For each period, the steps along which it can move."""
        return [[] for _ in self.prices]

    def periods_near_a_step(self) -> Iterable[int]:
        """A quick filter: at least those periods in which one of its `bands` is at the price."""
        return (t for t, bands in enumerate(self.bands) if bands)

    @property
    def is_curved(self) -> bool:
        """Whether its `bands` stand for a cost curve."""
        return False

    @property
    def offers_spinning_reserve(self) -> bool:
        return False

    def is_running(self, plan: Plan, t: int) -> bool:
        """Whether it could give its next MW with no start, no-load cost or minimum."""
        return True

    def earns_the_same(self, first: Plan, second: Plan, t: int) -> bool:
        """Whether two plans are known to earn the same in a period."""
        return False

    def limits_at(self, plan: Plan, t: int) -> Iterator[Reason]:
        """Its limits that bind in a period. Each text completes "Its ... in period 3"."""
        size_mw, mw = self.series(self.offer.size_mw), plan.output_mw[t] * (-1 if self.offer.is_buyer else 1)
        if mw > TOLERANCE_MW and reaches(mw, size_mw[t]):
            yield Reason("maximum", f"maximum{figure_if_constant(size_mw)} is reached")

    def linking_limits_at(self, plan: Plan, t: int) -> Iterator[Reason]:
        """Those of `limits_at` that help to tell a tie over several periods."""
        return iter(())

    def tie_reason(self, first: Plan, second: Plan, periods: Sequence[int]) -> Reason | None:
        """Why two plans that differ in `periods` earn the same, where no start or stop explains it.

        The text completes "It sets the price through ...". `None` leaves the tie to be told from `bands`.
        """
        if len(periods) > 1:
            return Reason("linked periods", "limits that link this period to others")
        return Reason("own cost", "its own cost in this period")

    def nearby_plans(self, plan: Plan, t: int) -> Iterator[Plan]:
        """Small changes to a plan in period `t` that may earn the same. The checker vets them."""
        return iter(())

    def fractional_reason(self, t: int) -> Reason | None:
        """How it sets a price by being partly on, under the dispatchable rule."""
        return None

    def link_text(self, t: int) -> str:
        """How it ties the prices of several buses together in a period. Completes "It ..."."""
        return ""

    def break_even_reason(self) -> tuple[list[int], Reason] | None:
        """The periods whose prices it sets by just breaking even. The text completes "It sets it ..."."""
        return None

    # The same for every kind

    def series(self, value: PerPeriod) -> Series:
        return by_period(value, self.case.periods)

    @cached_property
    def deductions(self) -> list[tuple[str, Series]]:
        """What each MWh of its output pays apart from its own bus, with the words for it."""
        found = [
            (f"at bus {bus}", tuple(map(mul, self.series(ratio), self.day.prices.energy[bus])))
            for bus, ratio in getattr(self.offer, "other_buses", {}).items()
        ]
        for budget in self.case.budgets:
            if self.name in budget.weights and (price := self.day.budgets[budget.name].price):
                weights = self.series(budget.weight_of(self.offer))
                found.append((f"for the budget {budget.name}", tuple(price * each for each in weights)))
        return found

    def deductions_text(self, periods: Sequence[int]) -> str:
        """Such as "80 for the budget co2"."""
        own = ((what, [amounts[t] for t in periods]) for what, amounts in self.deductions)
        return listed([f"{range_text(amounts, price_text)} {what}" for what, amounts in own])

    @property
    def is_held(self) -> bool:
        """Whether the pricing rule holds it on or off as scheduled."""
        return self.rule in ("ip", "european")

    @cached_property
    def mixed_plans(self) -> list[Plan]:
        """Its plans in the certificate, heaviest first. Only the exact method's prices fit them."""
        if self.case.pricing.method != "exact":
            return []
        return [plan for _, plan in sorted(self.result.mix, key=lambda mixed: -mixed.weight)]

    @property
    def chosen_plans(self) -> list[Plan]:
        """Plans that are best for it at these prices, under the rule."""
        return [self.result.schedule if self.is_held else self.result.best, *self.mixed_plans]

    @cached_property
    def products(self) -> dict[str, OfferedProduct]:
        offers, offered = {offer.product: offer for offer in getattr(self.offer, "reserves", ())}, {}
        for product in self.case.products:
            if offer := offers.get(product.name):
                ramp_mw_per_h = getattr(self.offer, f"ramp_{product.direction}_mw_per_h", math.inf)
                in_time_mw = (
                    ramp_mw_per_h * minutes / 60 if (minutes := product.response_minutes) else math.inf
                )
                max_mw = tuple(min(mw, in_time_mw) for mw in self.series(offer.max_mw))
                offered[product.name] = OfferedProduct(
                    product, max_mw, self.series(offer.price_per_mwh), self.product_prices[product.name]
                )
        return offered

    @cached_property
    def reserves(self) -> dict[str, OfferedProduct]:
        """All that its plans hold: its `products`, and the case's `reserve_mw`, which is free."""
        system = OfferedProduct(
            SYSTEM_RESERVE, self.series(math.inf), self.series(0.0), self.day.prices.reserve
        )
        return {SYSTEM_RESERVE.name: system, **self.products}

    def held_mw(self, plan: Plan, t: int, direction: str) -> float:
        """The reserve that a plan holds, "up" or "down"."""
        awards = awards_mw(plan).items()
        return sum(mw[t] for name, mw in awards if self.reserves[name].product.direction == direction)

    def next_band(self, t: int, mw: float) -> Band | None:
        return next((band for band in self.bands[t] if band.to_mw > mw + TOLERANCE_MW), None)

    def last_band(self, t: int, mw: float) -> Band | None:
        return next((band for band in reversed(self.bands[t]) if band.from_mw < mw - TOLERANCE_MW), None)


def figure_if_constant(limits_mw: Series) -> str:
    return f" of {mw_text(limits_mw[0])}" if len(set(limits_mw)) == 1 else ""
