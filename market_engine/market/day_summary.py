"""A day under one rule, cut down to what studies compare, store and draw."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, NamedTuple

from market_engine.market.budgets import BudgetResult
from market_engine.market.calendar import DayCalendar
from market_engine.market.reserve_results import (
    PriceZone,
    ProductTotals,
    RequirementResult,
    RequirementTotals,
)
from market_engine.market.responder import Prices
from market_engine.market.result import Imbalance, PriceRange, Result
from market_engine.market.series import Series


def gap_amount(schedule_gap: float, cost: float, demand_value: float, uplift: float) -> float:
    """About the most that a better schedule could save on one day. Uplift bounds that too, at any prices."""
    return max(0.0, min(schedule_gap * max(abs(cost), abs(cost - demand_value)), uplift))


def result_totals(result: Result) -> dict[str, Any]:
    """The day's figures that are stored alike for a settled day and for a backtest's, by column."""
    prices = [price for series in result.prices.electricity.values() for price in series]
    period_h = result.period_minutes / 60
    copied = (
        *("cost", "demand_value", "dual_value", "price_gap", "schedule_gap", "curve_error_per_mwh"),
        *("uplift", "make_whole", "congestion_rent", "network_shortfall"),
    )
    return {name: getattr(result, name) for name in copied} | {
        "demand_mwh": math.fsum(result.demand_mw) * period_h,
        "shortage_mwh": math.fsum(result.shortage_mw) * period_h,
        "min_price_per_mwh": min(prices),
        "mean_price_per_mwh": math.fsum(prices) / len(prices),
        "max_price_per_mwh": max(prices),
    }


class Totals(NamedTuple):
    """`load_pays_cents` is the buyers' whole bill: energy, reserve and their share of the uplift paid."""

    status: str
    hours: float
    demand_mwh: float
    shortage_mwh: float
    min_price_per_mwh: float
    mean_price_per_mwh: float
    max_price_per_mwh: float
    cost: float
    demand_value: float
    dual_value: float
    uplift: float
    make_whole: float
    network_shortfall: float
    congestion_rent: float
    load_pays_cents: int
    uplift_paid_cents: int
    price_gap: float
    schedule_gap: float
    curve_error_per_mwh: float
    paradoxically_rejected: int = 0
    load_weighted_price_per_mwh: float | None = None

    @property
    def welfare(self) -> float:
        """Fixed load states no value, so with nothing else this is minus the cost."""
        return self.demand_value - self.cost

    @property
    def lost_opportunity(self) -> float:
        return self.uplift - self.network_shortfall


class Earnings(NamedTuple):
    """`net_benefit` is what the ledger would pay, less offered costs, plus the value of what was bought.

    `markup` is how far those offered costs are above the true ones, where a study is given them.
    """

    amount_cents: int
    uplift_cents: int
    net_benefit: float
    markup: float = 0.0


class RealTimeTotals(NamedTuple):
    """The second settlement. `cost` is the whole dispatch's, and the cents are the real-time posting's."""

    hours: float
    min_price_per_mwh: float
    mean_price_per_mwh: float
    max_price_per_mwh: float
    shortage_mwh: float
    cost: float
    load_pays_cents: int
    uplift_paid_cents: int
    estimated_periods: int


class Money(NamedTuple):
    """With `real_time`, the earnings, and what load pays and the uplift paid, cover both settlements."""

    totals: Totals
    earnings: Mapping[str, Earnings]
    products: Mapping[str, ProductTotals] = {}
    requirements: Mapping[str, RequirementTotals] = {}
    real_time: RealTimeTotals | None = None


class UnitDay(NamedTuple):
    unit: str
    participant: str
    kind: str
    energy_mwh: float
    cost: float
    profit: float
    lost_opportunity: float
    make_whole: float
    on: tuple[int, ...]
    output_mw: Series
    forgone_surplus: float | None = None
    """What it would have gained, if it is an order that is paradoxically rejected."""


class BindingLine(NamedTuple):
    """A line, link or interface whose limit has a price in some period, on the intact grid or after `outage`.

    An interface has "" for its buses.
    """

    line: str
    from_bus: str
    to_bus: str
    hours: float
    max_price_per_mwh: float
    congestion_rent: float
    kind: str = "line"
    outage: str | None = None


class Bounds(NamedTuple):
    """One iteration of the price loop."""

    dual_value: float
    bound: float | None


@dataclass(frozen=True, kw_only=True)
class DaySummary:
    calendar: DayCalendar
    rule: str
    uplift_policy: str | None = None
    money: Money
    prices: Prices
    demand_mw: Series
    units: tuple[UnitDay, ...]
    binding_lines: tuple[BindingLine, ...]
    iterations: tuple[Bounds, ...]
    imbalances: tuple[Imbalance, ...]
    price_ranges: tuple[PriceRange, ...] | None = None
    """Of the prices that are not unique, where that is known."""
    price_zones: tuple[PriceZone, ...] = ()
    requirements: tuple[RequirementResult, ...] = ()
    budgets: Mapping[str, BudgetResult] = field(default_factory=dict)
    electric_mw: Mapping[str, Series] = field(default_factory=dict)
    """The net electricity of each unit whose `output_mw` is not that. It is empty for one that has none."""


class DayOverview(NamedTuple):
    """A stored day's state and totals.

    From `rule` on, fields are `None` until the day is settled. Prices are over all buses and periods.
    """

    day: date
    state: str
    version: int | None
    periods: int
    reason: str | None
    inputs_changed: bool
    opening_changed: bool
    rule: str | None
    method: str | None
    status: str | None
    cost: float | None
    uplift: float | None
    make_whole: float | None
    price_gap: float | None
    schedule_gap: float | None
    demand_mwh: float | None
    shortage_mwh: float | None
    min_price_per_mwh: float | None
    mean_price_per_mwh: float | None
    max_price_per_mwh: float | None
    settled_at: datetime | None
    uplift_paid: float | None
