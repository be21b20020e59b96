"""The check of a real-time interval: its units' limits and costs, its balance, its flows and its prices."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from market_engine.checker.interval_flows import IntervalGrid
from market_engine.checker.interval_units import UnitInterval, rests, unit_problems
from market_engine.checker.tolerance import MW, MW_PER_VARIABLE, PRICE, mismatch, over, shown
from market_engine.market.case import Case
from market_engine.market.real_time import Actuals, DispatchState, Interval, is_dispatched
from market_engine.market.reserve_shorthand import award_mw, with_reserve_as_product
from market_engine.market.resolved import resolved
from market_engine.market.result import Result
from market_engine.market.series import picked
from market_engine.market.settings import RealTimeSettings


class Holdings(NamedTuple):
    """What an interval does not publish: each unit's reserve by product, and each link's flow."""

    reserves_mw: Mapping[str, Sequence[float]]
    link_flows_mw: Mapping[str, float]


class _Period(NamedTuple):
    """A day-ahead period's offers that are dispatched again, with their caps, and its loads."""

    offers: dict[str, Any]
    caps_mw: dict[str, float]
    load_mw: dict[tuple[str, str], float]


class _Totals(NamedTuple):
    """By bus: supply less demand, and the reserve of each product."""

    net_mw: list[float]
    reserves_mw: np.ndarray


class IntervalChecker:
    """Checks the intervals of one cleared day."""

    def __init__(self, settings: RealTimeSettings, case: Case, result: Result) -> None:
        self._settings, self._result, self._caps_mw = settings, result, case.available_mw
        self._case = whole = with_reserve_as_product(
            resolved(replace(case, available_mw={}, look_ahead=None))[0]
        )
        self._buses = list(case.buses)
        self._rows = defaultdict(int, {bus: row for row, bus in enumerate(self._buses)})
        self._virtual = {offer.name for offer in case.offers if offer.is_virtual}
        self._lossy_links = [line for line in case.lines if line.is_lossy]
        self._grid = IntervalGrid(whole, self._buses)
        self._counted = [
            np.outer(
                [each.covers(bus) or not case.is_nodal for bus in self._buses],
                [product.name in each.products for product in whole.products],
            )
            for each in whole.requirements
        ]
        self._offers = [(each, each == each.in_periods([0])) for each in filter(is_dispatched, whole.offers)]
        """Those that are dispatched again, each with whether it is the same in every period."""
        self._period = lru_cache(maxsize=3)(self._find_period)

    def problems(
        self,
        before: DispatchState,
        actuals: Actuals,
        interval: Interval,
        after: DispatchState,
        held: Holdings,
        repriced: Sequence[Interval] = (),
    ) -> list[str]:
        """`repriced` are the same dispatch with other rules' prices."""
        case, period = self._case, self._period_of(before.period)
        if interval.units.keys() != self._result.units.keys() or list(interval.price_per_mwh) != self._buses:
            return ["it does not have the day's units and buses"]
        totals = _Totals([0.0] * len(self._buses), np.zeros((len(self._buses), len(case.products))))
        found = [
            *self._loads(period, actuals, interval, totals),
            *self._dispatched_units(before, actuals, interval, after, held, totals),
            *self._awards(period, actuals, interval, totals),
        ]
        for each in interval.imbalances:
            if each.kind in ("shortage", "surplus"):
                totals.net_mw[self._rows[each.place]] += each.mw if each.kind == "shortage" else -each.mw
        slack_mw, net_mw = MW + MW_PER_VARIABLE * len(interval.units), np.array(totals.net_mw)
        found += self._requirements(period, interval, totals.reserves_mw, slack_mw)
        lowest, highest = case.lowest_price - PRICE, case.highest_price + PRICE
        for priced in (interval, *repriced):
            found += self._grid.problems(period, actuals, priced, net_mw, held.link_flows_mw, slack_mw)
            for bus, price in priced.price_per_mwh.items():
                if not lowest <= price <= highest:
                    found.append(f"the price of {shown(price)} at {bus} is beyond the floor or the cap")
        return found

    def _period_of(self, interval: int) -> int:
        return max(interval, 0) * self._settings.period_minutes // self._case.period_minutes

    def _find_period(self, period: int) -> _Period:
        offers = {
            offer.name: offer if is_steady else offer.in_periods([period])
            for offer, is_steady in self._offers
        }
        load_mw: defaultdict[tuple[str, str], float] = defaultdict(float)
        for load in self._case.loads:
            load_mw[load.participant, load.bus] += picked(load.demand_mw, [period])
        return _Period(
            offers, {name: picked(self._caps_mw.get(name, math.inf), [period]) for name in offers}, load_mw
        )

    def _loads(self, period: int, actuals: Actuals, interval: Interval, totals: _Totals) -> Iterator[str]:
        for (participant, bus), forecast_mw in self._period(period).load_mw.items():
            mw = actuals.load_mw.get(participant, {}).get(bus, forecast_mw)
            totals.net_mw[self._rows[bus]] -= mw
            if abs(interval.load_mw[participant][bus] - mw) > MW:
                yield f"the load of {participant} at {bus} is not the actual one"

    def _dispatched_units(
        self,
        before: DispatchState,
        actuals: Actuals,
        interval: Interval,
        after: DispatchState,
        held: Holdings,
        totals: _Totals,
    ) -> Iterator[str]:
        period, out_mw = self._period_of(before.period), actuals.outages_mw(self._lossy_links)
        now, last = self._period(period), self._period(self._period_of(before.period - 1))
        scheduled = self._result.units
        for name, offer in now.offers.items():
            unit, reserves_mw = interval.units[name], held.reserves_mw[name]
            states, is_scheduled_on = (
                (before.units.get(name), after.units.get(name)),
                scheduled[name].on[period],
            )
            if not (is_scheduled_on or any(reserves_mw)) and rests(offer, unit, *states):
                continue
            step = UnitInterval(
                self._case,
                self._settings,
                unit,
                *states,
                max(min(actuals.available_mw.get(name, now.caps_mw[name]), out_mw.get(name, math.inf)), 0.0),
                bool(is_scheduled_on),
                reserves_mw,
                getattr(last.offers[name], "min_mw", 0.0),
            )
            for problem in unit_problems(offer, step):
                yield f"{name}: {problem}"
            totals.net_mw[self._rows[offer.bus]] += unit.output_mw
            for bus, ratio in offer.other_buses.items():
                totals.net_mw[self._rows[bus]] -= ratio * unit.output_mw
            if any(reserves_mw):
                totals.reserves_mw[self._rows[offer.bus]] += reserves_mw

    def _awards(self, period: int, actuals: Actuals, interval: Interval, totals: _Totals) -> Iterator[str]:
        """Those who are not dispatched again keep their awards, as far as they are available."""
        dispatched = self._period(period).offers
        for name, unit in self._result.units.items():
            if name in dispatched:
                continue
            cap_mw = min(each.get(name, math.inf) for each in (actuals.available_mw, actuals.unit_outages_mw))
            cap_mw, total_mw = 0.0 if name in self._virtual else max(cap_mw, 0.0), 0.0
            awards_mw = unit.net_mw or {unit.bus: unit.output_mw}
            for bus, series_mw in awards_mw.items():
                total_mw += (mw := min(max(series_mw[period], -cap_mw), cap_mw))
                totals.net_mw[self._rows[bus]] += mw
            yield from mismatch(f"{name}: its output", interval.units[name].output_mw, total_mw, MW)
            totals.reserves_mw[self._rows[next(iter(awards_mw))]] += [
                min(picked(award_mw(unit.schedule, each), [period]), cap_mw) for each in self._case.products
            ]

    def _requirements(
        self, period: int, interval: Interval, held_mw: np.ndarray, slack_mw: float
    ) -> Iterator[str]:
        short_mw = {each.place: each.mw for each in interval.imbalances if each.kind == "reserve_shortfall"}
        for each, counted in zip(self._case.requirements, self._counted, strict=True):
            met_mw, required_mw = (
                held_mw[counted].sum() + short_mw.get(each.name, 0.0),
                picked(each.mw, [period]),
            )
            if over(required_mw, met_mw, slack_mw):
                yield (
                    f"reserve and its shortfall come to {shown(met_mw)} MW, "
                    f"but requirement {each.name} is {shown(required_mw)}"
                )
