"""Readings and imbalance prices that are too far from the market's own figures to store unconfirmed."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from market_engine.market.register import sizes_mw
from market_engine.market.remedies import Option
from market_engine.market.settings import Market
from market_engine.market.values import MW_ROUNDING, figure
from market_engine.settlement.purchases import purchases
from market_engine.store.billing import magnitudes
from market_engine.store.day.days import find_day
from market_engine.store.day.summaries import nearest_settled_days
from market_engine.store.day.versions import load_case, load_day, load_result
from market_engine.store.inputs.register import load_register

Floats = NDArray[np.float64]

# Each is below the ratio of a usual slip: 4 for a quarter-hour's energy, 100 for cents, 1,000 for a prefix.
_TIMES_A_UNIT, _TIMES_A_LOAD, _TIMES_THE_PRICE, _TIMES_TOO_SMALL = 2, 3, 20, 50
_MOST_OFFERS, _MONTH = 400, timedelta(31)


class PlausibilityChecks:
    """Each check takes a day's values by period, with NaN for none, and says what is unlikely about them."""

    def __init__(self, connection: Connection, market: Market) -> None:
        self._connection, self._market = connection, market
        self._register = load_register(connection, market.id).units
        self._offered_mw, self._demand_mw = cache(self._largest_offer_mw), cache(self._peak_demand_mw)
        self._converts = cache(
            lambda unit: any(o.other_buses for o in magnitudes.latest_offers(connection, market.id, unit, 1))
        )
        self._schedules = lru_cache(1)(self._scheduled_mw)
        self._usual_price = lru_cache(1)(self._median_price)

    def of_readings(self, subject: Sequence[Any], day: date, mw: Floats) -> str | None:
        return _advised(self._of_output(subject, day, mw))

    def of_actuals(self, subject: Sequence[Any], day: date, mw: Floats, is_sent: bool) -> str | None:
        """A unit may have next to nothing available. What `is_sent` by its owner must keep to its size."""
        if not (unit := subject[1]):
            return self.of_readings(subject, day, mw)
        peak_mw, times = float(np.nanmax(mw)), 1 + MW_ROUNDING if is_sent else _TIMES_A_UNIT
        if peak_mw <= times * (size_mw := self._size_mw(unit, peak_mw / times)):
            return None
        doubt = f"has {figure(peak_mw)} MW available, but its size is {figure(size_mw)} MW"
        return doubt if is_sent else _advised(doubt)

    def of_prices(self, subject: Sequence[Any], day: date, prices: Floats) -> str | None:
        return _advised(self._of_prices(day, prices))

    def _size_mw(self, unit: str, needed_mw: float) -> float:
        """Its registered size, or else its offer's. Earlier offers are read only if that is too small."""
        if unit in self._register and math.isfinite(self._register[unit].max_mw):
            return self._register[unit].max_mw
        size_mw = self._offered_mw(unit, 1)
        return size_mw if needed_mw <= size_mw else self._offered_mw(unit, _MOST_OFFERS)

    def _of_output(self, subject: Sequence[Any], day: date, mw: Floats) -> str | None:
        participant, unit, bus, _ = subject
        peak_mw, times = float(np.nanmax(np.abs(mw))), _TIMES_A_UNIT if unit else _TIMES_A_LOAD
        if not unit:
            size_mw = self._demand_mw(participant, bus, day.replace(day=1))
        else:
            size_mw = self._size_mw(unit, peak_mw / times)
        # Most readings are settled here, without loading the day's result.
        has_usual_sign = np.nanmax(mw) > 0 and not (unit and self._converts(unit))
        if not peak_mw or (size_mw / _TIMES_TOO_SMALL < peak_mw <= times * size_mw and has_usual_sign):
            return None
        by_period = self._schedules(day).get((participant, unit or None, bus), np.zeros(1))
        scheduled = np.where(np.isnan(mw), 0, by_period[np.arange(len(mw)) * len(by_period) // len(mw)])
        most_mw = float(np.abs(scheduled).max())
        if peak_mw > times * max(size_mw, most_mw):
            known = "size" if unit else "highest demand"
            return f"reads {figure(peak_mw)} MW, but its {known} is {figure(max(size_mw, most_mw))} MW"
        if peak_mw < most_mw / _TIMES_TOO_SMALL:
            return f"reads at most {figure(peak_mw)} MW, but is scheduled for {most_mw:.6g} MW"
        if np.nan_to_num(mw) @ scheduled < -(scheduled @ scheduled) / 2:
            return f"reads {figure(float(np.nanmin(mw)))} MW, with the opposite sign to its schedule"
        return None

    def _of_prices(self, day: date, prices: Floats) -> str | None:
        settings, prices = self._market.settings, prices[~np.isnan(prices)]
        if len(beyond := prices[(prices > settings.price_cap) | (prices < settings.price_floor)]):
            limits = f"{figure(settings.price_floor)} to {figure(settings.price_cap)}"
            return f"has a price of {figure(beyond[0])} per MWh, but the market's run from {limits}"
        if (usual := self._usual_price(day)) is None:
            return None
        # A spike is ordinary, so the median counts; and so is any modest price on a day when energy was free.
        median = float(np.median(np.abs(prices)))
        is_high = median > _TIMES_THE_PRICE * max(usual, min(settings.price_cap / 1000, 10))
        if is_high or 0 < np.abs(prices).max() < usual / _TIMES_TOO_SMALL:
            return f"has prices of about {median:.6g} per MWh, but day-ahead prices are about {usual:.6g}"
        return None

    def _largest_offer_mw(self, unit: str, most_offers: int) -> float:
        offers = magnitudes.latest_offers(self._connection, self._market.id, unit, most_offers)
        return max((float(np.max(mw)) for offer in offers for mw in sizes_mw(offer).values()), default=0.0)

    def _peak_demand_mw(self, participant: str, bus: str, month: date) -> float:
        span = month - _MONTH, month + 2 * _MONTH
        return magnitudes.peak_demand_mw(self._connection, self._market.id, participant, bus, *span) or 0.0

    def _scheduled_mw(self, day: date) -> dict[tuple[str, str | None, str], Floats]:
        """The day's schedule by meter, with the sign that its readings have."""
        if not ((row := find_day(self._connection, self._market.id, day)) and row.version):
            return {}
        stored = load_day(self._connection, self._market, day)
        result = load_result(self._connection, stored, light=True)
        found: dict[tuple[str, str | None, str], Floats] = {
            (unit.participant, unit.name, unit.bus): np.array(unit.output_mw)
            for unit in result.units.values()
        }
        for each in purchases(load_case(self._connection, stored), result):
            key = each.account.participant, None if each.is_load else each.account.unit, each.bus
            found[key] = np.array(each.taken_mw) + (found.get(key, 0) if each.is_load else 0)
        return found

    def _median_price(self, day: date) -> float | None:
        """The median day-ahead price of the day, or else of the nearest that has cleared."""
        near = sorted(
            nearest_settled_days(self._connection, self._market.id, day), key=lambda d: abs(d - day)
        )
        for each in (day, *near):
            if (row := find_day(self._connection, self._market.id, each)) and row.version:
                return float(np.median(np.abs(magnitudes.day_ahead_prices(self._connection, row))))
        return None


def _advised(doubt: str | None) -> str | None:
    return doubt and f"{doubt}; check the file's unit and column, or add {Option('confirm')} if it is right"
