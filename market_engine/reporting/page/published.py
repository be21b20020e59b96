"""The parts of a page about days as the public, or one participant, may see them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

import numpy as np

from market_engine.market.calendar import DayCalendar
from market_engine.market.publication import PublishedDay
from market_engine.market.result import by_limit, in_order
from market_engine.market.result_tables import TABLES
from market_engine.market.words import cents, decimals_for, fixed, range_text
from market_engine.reporting.day.published import amounts_of, loads_of, published_context
from market_engine.reporting.page.parts import BLUE, ORANGE, Headline, Plot, Section, Table
from market_engine.reporting.page.plotting import PlottedSeries, time_plot
from market_engine.reporting.page.prices import demand_plot, price_plot
from market_engine.reporting.page.record import system_series
from market_engine.reporting.page.reserves import product_curves
from market_engine.reporting.page.timeline import Means, TimeAxis

MOST_ROWS, MOST_CONSTRAINTS = 50, 200
_UNIT_TOTALS = ("energy_mwh", "profit", "lost_opportunity", "make_whole")


class PublishedRecord:
    """Running totals of published days, and the page's parts made from them.

    With a `bus`, prices are that bus's.
    """

    def __init__(
        self,
        calendars: Sequence[DayCalendar],
        days: Iterable[PublishedDay],
        timezone: str,
        bus: str | None = None,
    ) -> None:
        self.timeline, self.bus = TimeAxis(calendars, timezone), bus
        self.system, self.products = Means(self.timeline), Means(self.timeline)
        self.product_names: dict[str, None] = {}
        self.by_day: list[tuple[str, ...]] = []
        self.totals: defaultdict[str, float] = defaultdict(float)
        self.limits: dict[tuple[str, str], tuple[float, float]] = {}
        self.units: defaultdict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(_UNIT_TOTALS)))
        self.amounts_cents = Counter[str]()
        self.notices: list[str] = []
        self.line_ends: dict[str, tuple[str, str]] = {}
        self.budget_prices: defaultdict[str, list[float]] = defaultdict(list)
        self.carrier_prices: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
        self.price_span, self.has_buses = (math.inf, -math.inf), False
        for day in days:
            self._add(day)
            self.last = day
        self.currency = self.last.settings.currency

    def headlines(self) -> list[Headline]:
        totals, unit, places = self.totals, f"{self.currency}/MWh", decimals_for(self.price_span)
        where = f" at {self.bus}" if self.bus else " of all buses" if self.has_buses else ""
        return [
            Headline(f"Mean price{where}", fixed(totals["price_hours"] / totals["hours"], places), unit),
            Headline("Lowest", fixed(self.price_span[0], places), unit),
            Headline("Highest", fixed(self.price_span[1], places), unit),
            Headline("Demand", fixed(totals["demand_mwh"], 0), "MWh"),
            Headline("Uplift", fixed(totals["uplift"]), self.currency),
            Headline("Uplift paid", fixed(totals["uplift_paid"]), self.currency),
        ]

    def price_plot(self) -> Plot:
        return price_plot(self.timeline, self.system, self.currency, self.has_buses, self.bus)

    def public_sections(self) -> list[Section]:
        plots = [self.price_plot(), demand_plot(self.timeline, self.system)]
        return [
            Section("prices", "Prices and demand", "", plots),
            *self._reserves(),
            *self._network(),
            *self._carriers(),
            *self._budgets(),
        ]

    def own_section(self) -> Section:
        name, tables = self.last.participant, []
        ranked = sorted(self.units.items(), key=lambda item: (-abs(item[1][0]), item[0]))
        if rows := [(unit, fixed(sums[0], 1), *map(fixed, sums[1:])) for unit, sums in ranked[:MOST_ROWS]]:
            caption = f"In {self.currency}. What is bought is negative, and profit is before uplift."
            if len(ranked) > MOST_ROWS:
                caption += f" These are the largest {MOST_ROWS} of {len(ranked):,}."
            headers = ("Unit or bid", "MWh", "Profit", "Lost opportunity", "Make-whole")
            tables.append(Table("Awards", headers, rows, caption))
        if amounts := [
            (title, cents(amount)) for title, amount in self.amounts_cents.items() if title != "Total"
        ]:
            amounts.append(("Total", cents(self.amounts_cents["Total"])))
            tables.append(Table("Money", ("Kind", self.currency), amounts, f"Positive when paid to {name}."))
        if not tables:
            return Section("own", f"For {name}", f"{name} had no offers and no demand.", [])
        return Section("own", f"For {name}", "", [self.own_plot(), *tables])

    def own_plot(self) -> Plot:
        curves = [
            PlottedSeries(label, colour, "solid", self.system[label])
            for label, colour in (("Sold", BLUE), ("Bought", ORANGE))
            if np.nanmax(self.system[label]) > 0 or (label == "Sold" and not np.nanmax(self.system["Bought"]))
        ]
        title = " and ".join(curve.label for curve in curves).capitalize()
        return time_plot(self.timeline, title, f"{title}, MW", curves, low=True)

    def figures(self) -> Table:
        """The table behind the plots: by period for one day, and by day for more."""
        if len(self.by_day) > 1:
            titles = ("Day", "Mean price", "Demand", "Uplift", "Uplift paid")
            return Table(
                "Figures by day", titles, self.by_day, f"In {self.currency}/MWh, MWh and {self.currency}."
            )
        series, products = self._series(self.last), self._product_prices(self.last)
        prices = {"Price": series["price"]}
        if self.has_buses:
            name = f"At bus {self.bus}" if self.bus else "Mean of buses"
            prices = {name: series["price"], "Lowest bus": series["lowest"], "Highest bus": series["highest"]}
        prices |= {"Reserve": series["reserve"]} if any(series["reserve"]) else {}
        columns, places = [*prices.values(), *products.values()], decimals_for(self.price_span)
        rows = [
            (time, str(t + 1), *(fixed(own[t], places) for own in columns), fixed(series["demand"][t], 1))
            for t, time in enumerate(published_context(self.last).clock_times)
        ]
        headers = ("Time", "Period", *prices, *products, "Demand, MW")
        return Table("Prices by period", headers, rows, f"Prices are in {self.currency}/MWh.")

    def _add(self, day: PublishedDay) -> None:
        result, series, hours = day.result, self._series(day), day.result.period_minutes / 60
        self.system.add(day.calendar, series)
        self.products.add(day.calendar, self._product_prices(day))
        self.product_names |= dict.fromkeys(result.prices.products)
        self.has_buses |= len(result.prices.energy) > 1
        low, high = (series["price"],) * 2 if self.bus else (series["lowest"], series["highest"])
        self.price_span = (min(self.price_span[0], *low), max(self.price_span[1], *high))
        demand_mwh = math.fsum(result.demand_mw) * hours
        sums = {"price_hours": math.fsum(series["price"]) * hours, "hours": result.periods * hours}
        sums |= {"demand_mwh": demand_mwh, "uplift": day.uplift, "uplift_paid": day.uplift_paid}
        for name, value in sums.items():
            self.totals[name] += value
        figures = (
            fixed(fmean(series["price"])),
            fixed(demand_mwh, 0),
            fixed(day.uplift),
            fixed(day.uplift_paid),
        )
        self.by_day.append((str(day.calendar.day), *figures))
        self.line_ends |= day.line_ends
        for name, budget in result.budgets.items():
            self.budget_prices[name].append(budget.price)
        for bus in result.prices.carriers:
            self.carrier_prices[bus, result.prices.carriers[bus]] += result.prices.energy.get(bus, ())
        for key, own in by_limit(result.constraints).items():
            so_far_h, top = self.limits.get(key, (0.0, 0.0))
            priced_h = hours * len({one.period for one in own})
            self.limits[key] = (so_far_h + priced_h, max(top, *(abs(one.price_per_mwh) for one in own)))
        for unit in TABLES["units"].rows(result):
            self.units[unit["unit"]] += [unit[name] for name in _UNIT_TOTALS]
        self.amounts_cents.update(dict(amounts_of(day)))
        self.notices += (f"{day.calendar.day}: {notice.text}" for notice in day.notices)

    def _series(self, day: PublishedDay) -> dict[str, Sequence[float]]:
        result = day.result
        own_mw = [unit.output_mw for unit in result.units.values()]
        own_mw += [tuple(-mw for mw in load.served_mw) for load in loads_of(day)]
        net_mw = np.array(own_mw).reshape(-1, result.periods)
        return system_series(result.prices, result.demand_mw, self.bus) | {
            "Sold": np.maximum(net_mw, 0).sum(axis=0).tolist(),
            "Bought": np.maximum(-net_mw, 0).sum(axis=0).tolist(),
        }

    def _product_prices(self, day: PublishedDay) -> dict[str, Sequence[float]]:
        """Each reserve product's price at the chosen bus, or else at the dearest."""
        return {
            name: by_bus[self.bus] if self.bus else list(map(max, zip(*set(by_bus.values()), strict=True)))
            for name, by_bus in day.result.prices.products.items()
        }

    def _reserves(self) -> list[Section]:
        if not (curves := product_curves(self.product_names, self.products)):
            return []
        where = " at the dearest bus" if self.has_buses and not self.bus else ""
        title = f"{curves[0].label if len(curves) == 1 else 'Price'}{where}, {self.currency}/MWh"
        plot = time_plot(self.timeline, "Reserve prices", title, curves, low=True, cut_spikes=True)
        return [Section("reserves", "Reserves", "", [plot])]

    def _carriers(self) -> list[Section]:
        found = sorted((names, prices) for names, prices in self.carrier_prices.items() if prices)
        rows = [(*names, *map(fixed, (min(own), fmean(own), max(own)))) for names, own in found[:MOST_ROWS]]
        table = Table(
            "Prices by bus",
            ("Bus", "Carrier", "Lowest", "Mean", "Highest"),
            rows,
            f"In {self.currency}/MWh.",
            2,
        )
        text = "Demand, and prices over all buses, are of electricity alone."
        return [Section("carriers", "Other carriers", text, [table])] if rows else []

    def _budgets(self) -> list[Section]:
        rows = [(name, range_text(prices, fixed)) for name, prices in sorted(self.budget_prices.items())]
        table = Table("Prices of budgets", ("Budget", f"Price, {self.currency}"), rows)
        text = "Units pay a budget's price for what they use of it."
        return [Section("budgets", "Budgets", text, [table])] if rows else []

    def _network(self) -> list[Section]:
        if not self.limits:
            section = Section("network", "Network", "No line's limit affects a price.", [])
            return [section] if self.has_buses else []
        ranked = sorted(self.limits.items(), key=lambda item: (-item[1][1], item[0]))
        rows = [
            (*self._named(*names), f"{hours:g}", fixed(top)) for names, (hours, top) in ranked[:MOST_ROWS]
        ]
        caption = "A limit's price is what one more MW of it would save."
        if len(ranked) > MOST_ROWS:
            caption += f" These are the dearest {MOST_ROWS} of {len(ranked):,}."
        headers = ("Line", "Buses", "Hours", f"Top price, {self.currency}/MWh")
        tables = [Table("Binding constraints", headers, rows, caption, 2)]
        return [
            Section("network", "Network", "", tables if self.by_day[1:] else [*tables, self._by_period()])
        ]

    def _by_period(self) -> Table:
        """One day's shadow prices, each with the direction of the flow that it holds back."""
        found, times = self.last.result.constraints, published_context(self.last).clock_times
        dearest = sorted(found, key=lambda one: -abs(one.price_per_mwh))[:MOST_CONSTRAINTS]
        rows = [
            (
                times[one.period - 1],
                *self._named(one.line, one.outage, one.price_per_mwh),
                fixed(abs(one.price_per_mwh)),
            )
            for one in in_order(dearest)
        ]
        caption = f"The dearest {len(rows)} of {len(found):,}." if len(found) > len(rows) else ""
        return Table(
            "When they bind", ("Time", "Line", "Flow", f"Price, {self.currency}/MWh"), rows, caption, 3
        )

    def _named(self, line: str, outage: str | None, price_per_mwh: float = 0.0) -> tuple[str, str]:
        """A limit's name, and its ends: with a price, in the order of its flow."""
        ends = self.line_ends.get(line, ())[:: -1 if price_per_mwh < 0 else 1]
        return f"{line}, if {outage} is lost" if outage else line, (" → " if price_per_mwh else " – ").join(
            ends
        )
