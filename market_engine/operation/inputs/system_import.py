"""A folder in RTS-GMLC's format as a study market, with its forecasts and actuals."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

import numpy as np

from market_engine.intake.cases.rts_gmlc.series import Values
from market_engine.intake.cases.rts_gmlc.system import PowerSystem, SeriesSet
from market_engine.intake.timeseries.forms import Series
from market_engine.market.calendar import Span
from market_engine.market.demand import Load
from market_engine.market.settings import MarketSettings
from market_engine.operation.exchange import Change, Exchange
from market_engine.operation.inputs.bidding import BidTerms, plan_sound_offers
from market_engine.operation.inputs.demand_import import LoadRecords, plan_loads
from market_engine.operation.inputs.forecasts import UnitForecast, plan_forecasts
from market_engine.operation.inputs.markets import creating_market, update_market
from market_engine.operation.inputs.network import plan_sound_network
from market_engine.operation.inputs.requirements import plan_requirements
from market_engine.operation.real_time.actuals import plan_actuals
from market_engine.store.inputs.networks import Network

_DAYS_AT_ONCE = 31


def import_system(
    exchange: Exchange, system: PowerSystem, settings: MarketSettings, on_day: Callable[[date], None]
) -> Sequence[str]:
    """Store it all in one transaction, in UTC, and then update the market to `settings`. Gives warnings.

    `on_day` is told the day that it has reached.
    """
    with creating_market(exchange, replace(system.settings, name=settings.name)) as change:
        if system.lines:
            grid = Network(None, system.lines)
            lone = frozenset(filter(grid.lacks, system.case().buses))
            plan_sound_network(change.market, replace(grid, lone_buses=lone), Span(), Network()).store(change)
        plan_sound_offers(change, system.offers, BidTerms(first_day=system.first_day)).store(change)
        for first in range(0, system.forecasts.days, _DAYS_AT_ONCE):
            on_day(system.first_day + timedelta(first))
            _store_forecasts(change, _Days(system, system.forecasts, first))
            if system.actuals and first < system.actuals.days:
                part = _Days(system, system.actuals, first)
                plan_actuals(change, settings.name, [*part.loads(), *part.units()], confirm=True).store(
                    change
                )
        return update_market(change, settings).warnings


def _store_forecasts(change: Change, part: "_Days") -> None:
    if loads := [LoadRecords(s.key["participant"], s.key["bus"], s.records()) for s in part.loads()]:
        plan_loads(change, loads, of_a_case=True).store(change)
    if units := [UnitForecast(each.key["unit"], each.records()) for each in part.units()]:
        plan_forecasts(change, units).store(change)
    if required := {
        name: part.series({}, mw[part.periods]).records() for name, mw in part.all.required_mw.items()
    }:
        plan_requirements(change, required).store(change)


class _Days:
    """Some days of a set of series."""

    def __init__(self, system: PowerSystem, series: SeriesSet, first: int) -> None:
        self.all, self._period_s, count = series, 60 * series.period_minutes, series.periods_a_day
        self.periods = slice(first * count, min(first + _DAYS_AT_ONCE, series.days) * count)
        midnight_s = int(datetime.combine(system.first_day, time(), UTC).timestamp())
        self._starts_s = midnight_s + self._period_s * np.arange(self.periods.start, self.periods.stop)

    def series(self, key: dict[str, str], mw: Values) -> Series:
        return Series(key, " at ".join(key.values()), self._starts_s, mw, self._period_s)

    def loads(self) -> Iterator[Series]:
        for bus, mw in self.all.load_mw(self.periods):
            yield self.series({"participant": Load.participant, "bus": bus}, mw)

    def units(self) -> Iterator[Series]:
        return (self.series({"unit": name}, mw[self.periods]) for name, mw in self.all.available_mw.items())
