"""Fitting demand records to the periods of a market's days."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta

from market_engine.market.calendar import DayCalendar, calendar_of, local_day
from market_engine.market.demand import DemandRecord
from market_engine.market.settings import MarketSettings
from market_engine.store.days import MarketDay
from market_engine.store.demand import PeriodDemand


class Calendars:
    """Finds the day to which an instant belongs. A settled or imported day keeps its own periods."""

    def __init__(self, settings: MarketSettings, stored: Sequence[MarketDay]) -> None:
        self._settings = settings
        self._kept = [day.calendar for day in stored if day.keeps_calendar]

    def at(self, instant: datetime) -> DayCalendar:
        index = bisect_right(self._kept, instant, key=lambda calendar: calendar.starts_at)
        if index and instant < self._kept[index - 1].ends_at:
            return self._kept[index - 1]
        return calendar_of(self._settings, local_day(instant, self._settings.timezone))


def cut_into_periods(records: Iterable[DemandRecord], calendars: Calendars) -> Iterator[PeriodDemand]:
    """The mean of the records, which must be in order, over each period that they cover in full."""
    day_ends_at = ends_at = datetime.min.replace(tzinfo=UTC)
    for at, record_ends_at, demand_mw in records:
        while at < record_ends_at:
            if at >= day_ends_at:
                calendar = calendars.at(at)
                length, day_ends_at = calendar.period, calendar.ends_at
            if at >= ends_at:
                index, into = divmod(at - calendar.starts_at, length)
                starts_at = at - into if into else at
                ends_at, covered, mean_mw = starts_at + length, timedelta(0), 0.0
            part = min(record_ends_at, ends_at) - at
            at, covered, mean_mw = at + part, covered + part, mean_mw + demand_mw * (part / length)
            if covered == length and index < calendar.periods:
                yield PeriodDemand(calendar.day, index + 1, starts_at, calendar.period_minutes, mean_mw)


def as_records(periods: Iterable[PeriodDemand]) -> Iterator[DemandRecord]:
    for period in periods:
        ends_at = period.starts_at + timedelta(minutes=period.minutes)
        yield DemandRecord(period.starts_at, ends_at, period.demand_mw)


def day_records(calendar: DayCalendar, demand_mw: Sequence[float]) -> list[DemandRecord]:
    periods = zip(calendar.period_starts, demand_mw, strict=True)
    return [DemandRecord(starts_at, starts_at + calendar.period, mw) for starts_at, mw in periods]
