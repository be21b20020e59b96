"""A page's running totals and series. Days are added one at a time, so a long range fits in memory."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise

from market_engine.market.budgets import BudgetResult
from market_engine.market.day_summary import BindingLine, DaySummary, Totals, UnitDay
from market_engine.market.reserve_results import ProductTotals, RequirementTotals, highest_prices
from market_engine.market.responder import Prices
from market_engine.market.result import Imbalance, PriceRange
from market_engine.market.series import Series
from market_engine.reporting.day.day_view import HALF_A_CENT
from market_engine.reporting.page.timeline import Means, TimeAxis
from market_engine.reporting.studies.comparison import Comparison, add_by_name, summed
from market_engine.reporting.studies.comparison_view import mean_over_buses

MOST_IMBALANCES = 5


@dataclass
class UnitRecord:
    """One unit's totals over the page's days."""

    name: str
    participant: str
    kind: str
    energy_mwh: float = 0.0
    cost: float = 0.0
    profit: float = 0.0
    lost_opportunity: float = 0.0
    make_whole: float = 0.0
    peak_mw: float = 0.0
    hours_on: float = 0.0
    switches: int = 0
    last_on: int | None = None

    def add(self, day: UnitDay, period_h: float) -> None:
        for name in ("energy_mwh", "cost", "profit", "lost_opportunity", "make_whole"):
            setattr(self, name, getattr(self, name) + getattr(day, name))
        self.peak_mw = max(self.peak_mw, *day.output_mw)
        self.hours_on += sum(day.on) * period_h
        on = day.on if self.last_on is None else (self.last_on, *day.on)
        self.switches += sum(before != after for before, after in pairwise(on))
        self.last_on = day.on[-1]


class ReportData:
    """The page's days, each under one rule. `slowest` is the one whose prices took most iterations."""

    def __init__(self, timeline: TimeAxis, first: DaySummary) -> None:
        self.timeline, self.slowest = timeline, first
        self.system, self.output_mw, self.on = Means(timeline), Means(timeline), Means(timeline)
        self.days: dict[date, Totals] = {}
        self.totals = first.money.totals
        self.rules: Counter[str] = Counter()
        self.units: dict[str, UnitRecord] = {}
        self.lines: dict[tuple[str, str | None], BindingLine] = {}
        self.bus_price_hours: dict[str, tuple[float, float]] = {}
        self.imbalances: list[tuple[datetime, Imbalance]] = []
        self.imbalance_count = self.ranged_prices = self.open_prices = 0
        self.widest_range: tuple[float, date, PriceRange] | None = None
        self.peak_price = (-float("inf"), first.calendar.starts_at)
        self.product_prices = Means(timeline)
        self.products: dict[str, ProductTotals] = {}
        self.requirements: dict[str, RequirementTotals] = {}
        self.paradoxically_rejected: list[tuple[date, UnitDay]] = []
        self.carriers: dict[str, str] = {}
        self.budgets: dict[str, list[BudgetResult]] = {}
        self.add(first)

    def add(self, day: DaySummary) -> None:
        calendar, period_h = day.calendar, day.calendar.period_minutes / 60
        self.totals = summed(self.totals if self.days else None, day.money.totals)
        self.days[calendar.day] = day.money.totals
        self.rules[day.rule] += 1
        self.slowest = max(self.slowest, day, key=lambda each: len(each.iterations))
        self._add_prices(day, period_h)
        self._add_ranges(day)
        self.product_prices.add(
            calendar, {name: highest_prices(day.price_zones, name) for name in day.money.products}
        )
        add_by_name(self.products, day.money.products)
        add_by_name(self.requirements, day.money.requirements)
        self.carriers |= day.prices.carriers
        for name, budget in day.budgets.items():
            self.budgets.setdefault(name, []).append(budget)
        units = [_as_electricity(unit, day) for unit in day.units]
        self.output_mw.add(calendar, {unit.unit: unit.output_mw for unit in units})
        self.on.add(calendar, {unit.unit: unit.on for unit in day.units if unit.kind == "thermal"})
        for unit in units:
            self.units.setdefault(unit.unit, UnitRecord(*unit[:3])).add(unit, period_h)
            if unit.forgone_surplus is not None:
                self.paradoxically_rejected.append((calendar.day, unit))
        for line in day.binding_lines:
            self.lines[line.line, line.outage] = _line_sum(self.lines.get((line.line, line.outage)), line)
        self.imbalance_count += len(day.imbalances)
        starts = calendar.period_starts
        found = [*self.imbalances, *((starts[each.period - 1], each) for each in day.imbalances)]
        self.imbalances = sorted(found, key=lambda each: -each[1].mw)[:MOST_IMBALANCES]

    def _add_ranges(self, day: DaySummary) -> None:
        if day.price_ranges is not None:
            self.ranged_prices += len(day.prices.energy) * day.calendar.periods
        for one in day.price_ranges or ():
            if (width := one.high_per_mwh - one.low_per_mwh) >= HALF_A_CENT:
                self.open_prices += 1
                if self.widest_range is None or width > self.widest_range[0]:
                    self.widest_range = width, day.calendar.day, one

    def _add_prices(self, day: DaySummary, period_h: float) -> None:
        self.system.add(day.calendar, series := system_series(day.prices, day.demand_mw))
        peaks = zip(series["highest"], day.calendar.period_starts, strict=True)
        self.peak_price = max(self.peak_price, *peaks, key=lambda peak: peak[0])
        for bus, prices in day.prices.energy.items():
            price_hours, hours = self.bus_price_hours.get(bus, (0.0, 0.0))
            self.bus_price_hours[bus] = price_hours + sum(prices) * period_h, hours + len(prices) * period_h


class RulesRecord:
    """The same days under several rules. `source` says where they were run."""

    def __init__(self, timeline: TimeAxis, rules: Sequence[str], currency: str, source: str) -> None:
        self.comparison, self.source = Comparison(rules, currency), source
        self.prices, self.uplift_so_far = Means(timeline), Means(timeline)

    def add(self, day: Mapping[str, DaySummary]) -> None:
        comparison = self.comparison
        if any(rule not in day for rule in comparison.rules):
            return
        comparison.add({rule: summary.money for rule, summary in day.items()})
        calendar = day[comparison.rules[0]].calendar
        self.prices.add(calendar, {rule: mean_over_buses(day[rule].prices) for rule in comparison.rules})
        so_far = {rule: [totals.uplift] * calendar.periods for rule, totals in comparison.totals.items()}
        self.uplift_so_far.add(calendar, so_far)


def system_series(prices: Prices, demand_mw: Series, bus: str | None = None) -> dict[str, Sequence[float]]:
    """What the plots of prices and demand draw. "price" is that of `bus`, or else the mean of the buses."""
    by_period = list(zip(*prices.electricity.values(), strict=True))
    return {
        "price": prices.energy[bus] if bus else mean_over_buses(prices),
        "lowest": list(map(min, by_period)),
        "highest": list(map(max, by_period)),
        "reserve": prices.reserve,
        "demand": demand_mw,
    }


def _as_electricity(unit: UnitDay, day: DaySummary) -> UnitDay:
    if unit.unit not in day.electric_mw:
        return unit
    output_mw = day.electric_mw[unit.unit] or (0.0,) * day.calendar.periods
    return unit._replace(output_mw=output_mw, energy_mwh=sum(output_mw) * day.calendar.period_minutes / 60)


def _line_sum(before: BindingLine | None, day: BindingLine) -> BindingLine:
    if before is None:
        return day
    return day._replace(
        hours=before.hours + day.hours,
        max_price_per_mwh=max(before.max_price_per_mwh, day.max_price_per_mwh),
        congestion_rent=before.congestion_rent + day.congestion_rent,
    )
