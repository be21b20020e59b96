"""Invented load, as records that a test writes in some layout and expects to get back."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from market_engine.intake.problems import InputFile
from market_engine.intake.timeseries.forms import DEMAND, ReadOptions
from market_engine.intake.timeseries.reading import read_series
from tests.support.files import written


class Slot(NamedTuple):
    """`start` and `end` are on the zone's clock, and `number` counts from 1 at midnight."""

    start: datetime
    end: datetime
    mw: int
    number: int

    @property
    def utc(self):
        return self.start.astimezone(UTC)

    @property
    def ending(self):
        """The end as the clock at the start would show it, up to 24:00."""
        minutes = self.start.hour * 60 + self.start.minute
        minutes += (self.end.astimezone(UTC) - self.utc) // timedelta(minutes=1)
        return f"{minutes // 60:02}:{minutes % 60:02}"


def slots(zone, first_day, days=2, minutes=60):
    """No two have the same load, so that one out of place shows."""
    zone, step, found = ZoneInfo(zone), timedelta(minutes=minutes), []
    midnight = datetime.fromisoformat(first_day).replace(tzinfo=zone)
    instant, last = midnight.astimezone(UTC), (midnight + timedelta(days=days)).astimezone(UTC)
    while instant < last:
        start = instant.astimezone(zone)
        number = found[-1].number + 1 if found and found[-1].start.day == start.day else 1
        found.append(Slot(start, (instant + step).astimezone(zone), 12_000 + 4 * len(found), number))
        instant += step
    return found


class Demand(NamedTuple):
    records: list
    understood: dict
    warnings: list


def read_demand(path, options=None, **market):
    """What a file of one series holds."""
    (series,), understood, warnings = read_series(path, DEMAND, options, **market)
    return Demand(list(series.records()), understood, warnings)


def read_text(folder, content, zone="UTC", minutes=60, encoding=None, sheet=None, **options):
    path = InputFile(str(written(folder, content)), encoding=encoding, sheet=sheet)
    return read_demand(path, ReadOptions(**options), timezone=zone, period_minutes=minutes)


def demand_mw(read):
    return [record.demand_mw for record in read.records]
