"""The title, currency and clock times with which a result is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Self

from market_engine.market.settings import MarketSettings

if TYPE_CHECKING:
    from market_engine.market.calendar import DayCalendar


@dataclass(frozen=True)
class DayContext:
    """How a day is labelled. `period_starts` are in the market's time zone, and a case file has none."""

    title: str
    currency: str = ""
    period_starts: Sequence[datetime] = ()

    @classmethod
    def of_day(cls, settings: MarketSettings, calendar: "DayCalendar", remark: str = "") -> Self:
        """A market's day, with `remark` at the end of its title."""
        from market_engine.market.calendar import time_zone

        zone = time_zone(settings.timezone)
        title = f"{settings.name}, {calendar.day:%A} {calendar.day} ({settings.timezone})"
        return cls(title + remark, settings.currency, [at.astimezone(zone) for at in calendar.period_starts])

    @property
    def price_unit(self) -> str:
        return f"{self.currency}/MWh" if self.currency else "per MWh"

    @cached_property
    def clock_times(self) -> tuple[str, ...]:
        """Each period's start. Where the clock repeats itself, the zone or the date tells them apart."""
        starts = self.period_starts
        if len({start.date() for start in starts}) > 1:
            return tuple(f"{start:%m-%d %H:%M}" for start in starts)
        clocks = [f"{start:%H:%M}" for start in starts]
        if len(set(clocks)) == len(clocks):
            return tuple(clocks)
        return tuple(
            f"{clock} {start:%Z}" if clocks.count(clock) > 1 else clock
            for clock, start in zip(clocks, starts, strict=True)
        )

    def clock_time(self, t: int) -> str | None:
        return self.clock_times[t] if self.period_starts else None

    def period_name(self, t: int) -> str:
        """Users count periods from 1."""
        return f"period {t + 1} ({self.clock_times[t]})" if self.period_starts else f"period {t + 1}"
