"""The check of a real-time interval: its units' limits and costs, its balance, its flows and its prices."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from market_engine.checker.interval_flows import IntervalGrid
from market_engine.checker.interval_units import UnitInterval, unit_problems
from market_engine.checker.tolerance import MW, MW_PER_VARIABLE, PRICE, mismatch, over, shown
from market_engine.market.case import Case
from market_engine.market.real_time import Actuals, DispatchState, Interval, is_dispatched, is_virtual
from market_engine.market.reserve_shorthand import award_mw, with_reserve_as_product
from market_engine.market.resolved import resolved
from market_engine.market.result import Result
from market_engine.market.series import by_period, picked
from market_engine.market.settings import RealTimeSettings


class Holdings(NamedTuple):
    """What an interval does not publish: each unit's reserve by product, and each link's flow."""

    reserves_mw: Mapping[str, Sequence[float]]
    link_flows_mw: Mapping[str, float]


class IntervalChecker:
    """Checks the intervals of one cleared day."""

    def __init__(self, settings: RealTimeSettings, case: Case, result: Result) -> None:
        self._settings, self._result, self._caps_mw = settings, result, case.available_mw
        self._case = with_reserve_as_product(resolved(replace(case, available_mw={}, look_ahead=None))[0])
        self._buses = {bus: row for row, bus in enumerate(case.buses)}
        self._virtual = {offer.name for offer in case.offers if is_virtual(offer)}
        self._lossy_links = [line for line in case.lines if line.is_lossy]
        self._grid = IntervalGrid(self._case, list(self._buses))
        self._offers_in = lru_cache(maxsize=3)(self._find_offers_in)

    def problems(
        self,
        before: DispatchState,
        actuals: Actuals,
        interval: Interval,
        after: DispatchState,
        held: Holdings,
    ) -> list[str]:
        case, settings = self._case, self._settings
        period = before.period * settings.period_minutes // case.period_minutes
        if interval.units.keys() != self._result.units.keys() or list(interval.price_per_mwh) != list(
            self._buses
        ):
            return ["it does not have the day's units and buses"]
        offers, out_mw, found = self._offers_in(period), actuals.outages_mw(self._lossy_links), list[str]()
        last = self._offers_in(max(before.period - 1, 0) * settings.period_minutes // case.period_minutes)
        net_mw = [0.0] * len(self._buses)
        for participant, bus, forecast_mw in self._loads(period):
            mw = actuals.load_mw.get(participant, {}).get(bus, forecast_mw)
            if abs(interval.load_mw[participant][bus] - mw) > MW:
                found.append(f"the load of {participant} at {bus} is not the actual one")
            net_mw[self._row(bus)] -= mw
        reserves_mw = np.zeros((len(self._buses), len(case.products)))
        for name, unit in interval.units.items():
            scheduled = self._result.units[name]
            if offer := offers.get(name):
                cap_mw = actuals.available_mw.get(name, picked(self._caps_mw.get(name, math.inf), [period]))
                cap_mw = min(cap_mw, out_mw.get(name, math.inf))
                states = before.units.get(name), after.units.get(name)
                facts = (
                    cap_mw,
                    bool(scheduled.on[period]),
                    held.reserves_mw[name],
                    getattr(last[name], "min_mw", 0.0),
                )
                step = UnitInterval(case, settings, unit, *states, *facts)
                found += (f"{name}: {problem}" for problem in unit_problems(offer, step))
                net_mw[self._row(offer.bus)] += unit.output_mw
                for bus, ratio in offer.other_buses.items():
                    net_mw[self._row(bus)] -= ratio * unit.output_mw
                if any(step.reserves_mw):
                    reserves_mw[self._row(offer.bus)] += step.reserves_mw
                continue
            cap_mw = min(actuals.available_mw.get(name, math.inf), out_mw.get(name, math.inf))
            cap_mw, total_mw = 0.0 if name in self._virtual else cap_mw, 0.0
            awards_mw = scheduled.net_mw or {scheduled.bus: scheduled.output_mw}
            for bus, series_mw in awards_mw.items():
                total_mw += (mw := min(max(series_mw[period], -cap_mw), cap_mw))
                net_mw[self._row(bus)] += mw
            found += mismatch(f"{name}: its output", unit.output_mw, total_mw, MW)
            reserves_mw[self._row(next(iter(awards_mw)))] += [
                min(picked(award_mw(scheduled.schedule, each), [period]), cap_mw) for each in case.products
            ]
        for each in interval.imbalances:
            if each.kind in ("shortage", "surplus"):
                net_mw[self._buses[each.place]] += each.mw if each.kind == "shortage" else -each.mw
        slack_mw = MW + MW_PER_VARIABLE * len(interval.units)
        found += self._grid.problems(
            period, actuals, interval, np.array(net_mw), held.link_flows_mw, slack_mw
        )
        found += self._requirements(period, interval, reserves_mw, slack_mw)
        for bus, price in interval.price_per_mwh.items():
            if not case.lowest_price - PRICE <= price <= case.highest_price + PRICE:
                found.append(f"the price of {shown(price)} at {bus} is beyond the floor or the cap")
        return found

    def _row(self, bus: str) -> int:
        return self._buses.get(bus, 0)

    def _find_offers_in(self, period: int) -> dict[str, Any]:
        return {offer.name: offer.in_periods([period]) for offer in self._case.offers if is_dispatched(offer)}

    def _loads(self, period: int) -> Iterator[tuple[str, str, float]]:
        total_mw: dict[tuple[str, str], float] = {}
        for load in self._case.loads:
            key = load.participant, load.bus
            total_mw[key] = total_mw.get(key, 0.0) + picked(load.demand_mw, [period])
        return ((*key, mw) for key, mw in total_mw.items())

    def _requirements(
        self, period: int, interval: Interval, held_mw: np.ndarray, slack_mw: float
    ) -> Iterator[str]:
        for each in self._case.requirements:
            zone = [each.covers(bus) for bus in self._buses] if self._case.is_nodal else [True]
            counted_mw = held_mw[zone][:, [p.name in each.products for p in self._case.products]].sum()
            short_mw = sum(
                i.mw for i in interval.imbalances if (i.kind, i.place) == ("reserve_shortfall", each.name)
            )
            required_mw = by_period(each.mw, period + 1)[period]
            if over(required_mw, counted_mw + short_mw, slack_mw):
                yield (
                    f"reserve and its shortfall come to {shown(counted_mw + short_mw)} MW, "
                    f"but requirement {each.name} is {shown(required_mw)}"
                )
