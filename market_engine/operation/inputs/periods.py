"""The calendars of a market's days, and fitting demand records to their periods."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, partial
from typing import Self

from sqlalchemy import Connection

from market_engine.market.calendar import ONE_DAY, DayCalendar, calendar_of, local_day, time_zone
from market_engine.market.demand import DemandRecord
from market_engine.market.settings import Market, MarketSettings
from market_engine.store.day.days import MarketDay, days_between
from market_engine.store.inputs.demand import PeriodDemand, recorded_calendar

_LARGEST_CHANGE_OF_RULES = timedelta(hours=3)


class Calendars:
    """The instants and periods of each day, which no change in a zone's rules can move once they are stored.

    A settled or imported day keeps its calendar, and a day with demand keeps that of its records. Any other
    follows the zone's rules, but meets any stored day before or after it, with no gap or overlap.
    """

    def __init__(
        self,
        settings: MarketSettings,
        stored: Sequence[MarketDay],
        recorded: Callable[[date], DayCalendar | None] = lambda day: None,
    ) -> None:
        self._settings, self._recorded = settings, cache(recorded)
        self._kept = {day.day: day for day in stored if day.keeps_calendar}
        self._in_order = [day.calendar for day in self._kept.values()]
        self.of = cache(self._of)

    @classmethod
    def of_market(
        cls, connection: Connection, market: Market, first: date | None = None, last: date | None = None
    ) -> Self:
        stored = days_between(connection, market.id, first, last)
        return cls(market.settings, stored, partial(recorded_calendar, connection, market.id))

    def at(self, instant: datetime) -> DayCalendar:
        index = bisect_right(self._in_order, instant, key=lambda calendar: calendar.starts_at)
        if index and instant < self._in_order[index - 1].ends_at:
            return self._in_order[index - 1]
        day = local_day(instant, self._settings.timezone)
        for near in (day, day - ONE_DAY, day + ONE_DAY):
            if self.of(near).starts_at <= instant < self.of(near).ends_at:
                return self.of(near)
        return calendar_of(self._settings, day)

    def _of(self, day: date) -> DayCalendar:
        if day in self._kept:
            return self._kept[day].calendar
        ruled, own = calendar_of(self._settings, day), self._stored(day)
        before, after = None if own else self._stored(day - ONE_DAY), self._stored(day + ONE_DAY)
        starts_at = before.ends_at if before else (own or ruled).starts_at
        periods, rest = divmod(
            (after.starts_at if after else (own or ruled).ends_at) - starts_at, ruled.period
        )
        return own or ruled if rest else replace(ruled, starts_at=starts_at, periods=periods)

    def _stored(self, day: date) -> DayCalendar | None:
        """What is stored of a calendar day. An imported case may be of any length, so it does not count."""
        if kept := self._kept.get(day):
            return None if kept.case_terms else kept.calendar
        if not (recorded := self._recorded(day)):
            return None
        ruled = calendar_of(self._settings, day)
        if (
            recorded.period != ruled.period
            or abs(recorded.starts_at - ruled.starts_at) > _LARGEST_CHANGE_OF_RULES
        ):
            return None
        # Records that fill only part of a day do not show where it ends.
        by_rule = (ruled.ends_at - recorded.starts_at) // ruled.period
        return (
            recorded
            if recorded.periods >= min(ruled.periods, by_rule)
            else replace(recorded, periods=by_rule)
        )


def day_calendar(connection: Connection, market: Market, day: date) -> DayCalendar:
    return Calendars.of_market(connection, market, day - ONE_DAY, day + ONE_DAY).of(day)


def like_periods(day: DayCalendar, later: DayCalendar, timezone: str) -> list[int]:
    """For each period of the later day, the day's own at that time on the clock, or else the next."""

    def clock_times(calendar: DayCalendar) -> Iterator[time]:
        return (start.astimezone(time_zone(timezone)).time() for start in calendar.period_starts)

    own = sorted((at, t) for t, at in enumerate(clock_times(day)))
    return [own[min(bisect_left(own, (at, 0)), len(own) - 1)][1] for at in clock_times(later)]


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
            if covered == length and 0 <= index < calendar.periods:
                yield PeriodDemand(calendar.day, index + 1, starts_at, calendar.period_minutes, mean_mw)


def as_records(periods: Iterable[PeriodDemand]) -> Iterator[DemandRecord]:
    for period in periods:
        ends_at = period.starts_at + timedelta(minutes=period.minutes)
        yield DemandRecord(period.starts_at, ends_at, period.demand_mw)


def day_records(calendar: DayCalendar, demand_mw: Sequence[float]) -> list[DemandRecord]:
    periods = zip(calendar.period_starts, demand_mw, strict=True)
    return [DemandRecord(starts_at, starts_at + calendar.period, mw) for starts_at, mw in periods]
