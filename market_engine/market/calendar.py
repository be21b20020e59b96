"""Market days: when each begins, how it is cut into periods, and when bidding for it closes."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from market_engine.market.errors import InputError
from market_engine.market.remedies import Option
from market_engine.market.settings import MarketSettings

ONE_DAY = timedelta(days=1)


@cache
def time_zone(name: str) -> ZoneInfo:
    """A zone by the rules of the `tzdata` package, since hosts' own files disagree about next year."""
    from importlib.resources import files

    path = files("tzdata.zoneinfo").joinpath(name)
    if ".." in name or name.startswith("/") or not path.is_file():
        return ZoneInfo(name)
    with path.open("rb") as file:
        return ZoneInfo.from_file(file, key=name)


@dataclass(frozen=True)
class DayCalendar:
    """A day's own start, in UTC, and its periods. An imported case may be longer than a day."""

    day: date
    starts_at: datetime
    periods: int
    period_minutes: int

    @property
    def period(self) -> timedelta:
        return timedelta(minutes=self.period_minutes)

    @property
    def ends_at(self) -> datetime:
        return self.starts_at + self.periods * self.period

    @property
    def period_starts(self) -> tuple[datetime, ...]:
        period = self.period
        return tuple(self.starts_at + index * period for index in range(self.periods))


def calendar_of(settings: MarketSettings, day: date) -> DayCalendar:
    """The calendar day in the market's time zone: 23, 24 or 25 hours."""
    starts_at = midnight(day, settings.timezone)
    length = midnight(day + ONE_DAY, settings.timezone) - starts_at
    periods, rest = divmod(length, timedelta(minutes=settings.period_minutes))
    if rest or not periods:
        raise InputError(
            f"{day} lasts {length / timedelta(hours=1):g} hours in {settings.timezone}, which cannot be cut"
            f" into periods of {settings.period_minutes} minutes"
        )
    return DayCalendar(day, starts_at, periods, settings.period_minutes)


def midnight(day: date, timezone: str) -> datetime:
    return _instant(day, time(0), timezone)


def local_day(instant: datetime, timezone: str) -> date:
    return instant.astimezone(time_zone(timezone)).date()


def gate_of(settings: MarketSettings, day: date) -> datetime | None:
    """The instant from which a bid for `day` is late. A study market has none."""
    if settings.gate_closure is None:
        return None
    return _instant(day - ONE_DAY, settings.gate_closure, settings.timezone)


def gate_has_closed(settings: MarketSettings, day: date, now: datetime) -> bool:
    gate = gate_of(settings, day)
    return gate is not None and now >= gate


def next_gate_day(settings: MarketSettings, now: datetime) -> date:
    """The first day whose gate is still to close."""
    day = local_day(now, settings.timezone)
    while gate_has_closed(settings, day, now):
        day += ONE_DAY
    return day


def each_day(first: date, last: date) -> Iterator[date]:
    """Both ends included."""
    return (first + offset * ONE_DAY for offset in range((last - first).days + 1))


def _instant(day: date, clock: time, timezone: str) -> datetime:
    """A time that comes twice means its first coming; one that the clocks skip comes that much later."""
    return datetime.combine(day, clock, time_zone(timezone)).astimezone(UTC)


class Span(NamedTuple):
    """One day, or every day from `first_day` on. With no first day, every day that is not frozen."""

    first_day: date | None = None
    last_day: date | None = None


def require_in_order(first: date | None, last: date | None) -> None:
    if first and last and last < first:
        raise InputError(f"{Option('to')} {last} is before {Option('from')} {first}.")
