"""Filling in the periods that a load sent by a token lacks, so that no participant holds up a day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from itertools import groupby
from math import gcd
from operator import attrgetter
from statistics import fmean
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.market.calendar import DayCalendar
from market_engine.market.flags import Flag
from market_engine.operation.exchange import Change
from market_engine.operation.periods import like_periods
from market_engine.operation.wording import load_text, periods_text, some_of
from market_engine.store import demand
from market_engine.store.days import find_day
from market_engine.store.demand import PeriodDemand, Source
from market_engine.store.events import latest_event_id
from market_engine.store.markets import Market
from market_engine.store.networks import network_for_day


class Fill(NamedTuple):
    """MW for each period that a load lacks. They repeat the day `repeats`, or are zero if that is `None`."""

    source: Source
    demand_mw: Mapping[int, float]
    repeats: date | None

    def __str__(self) -> str:
        whose, how = load_text(self.source.participant, self.source.bus), self.repeats
        return f"{whose} in {periods_text(list(self.demand_mw))} ({f'as on {how}' if how else 'as zero'})"


def demand_fills(connection: Connection, market: Market, calendar: DayCalendar) -> list[Fill]:
    """What the day would be filled in with, if it cleared now."""
    day = calendar.day
    sources = [s for s in demand.list_sources(connection, market.id) if s.is_sent and s.first_day <= day]
    if not sources:
        return []
    recorded = demand.demand_of_day(connection, market.id, day, latest_event_id(connection, market.id))
    stored, network = find_day(connection, market.id, day), network_for_day(connection, market.id, day)
    fills = []
    for source in sources:
        known = recorded.get(source.id, {})
        missing = [period for period in range(1, calendar.periods + 1) if period not in known]
        # An amendment must not bring back a load that was withdrawn, nor a new grid one at a bus it dropped.
        is_gone = (stored and stored.version) or (network.lines and source.bus not in network.buses)
        if not missing or (is_gone and not known):
            continue
        repeats, series = _last_complete_day(connection, market, source, calendar)
        if day <= source.last_day or any(series):  # a last day of zeros ends a load
            fills.append(Fill(source, {period: series[period - 1] for period in missing}, repeats))
    return fills


def store_fills(change: Change, calendar: DayCalendar) -> int | None:
    """Store them as demand records, on which the day's ledger rests. Gives the last event, if any."""
    connection, market, journal = change
    event_id, starts = None, calendar.period_starts
    by_owner = attrgetter("source.participant")
    for owner, group in groupby(sorted(demand_fills(connection, market, calendar), key=by_owner), by_owner):
        fills = list(group)
        message = f"Filled in the missing demand of {fills_text(fills)}"
        event_id = journal.record("demand_filled", calendar.day, message, participant=owner)
        for fill in fills:
            records = [
                PeriodDemand(calendar.day, period, starts[period - 1], calendar.period_minutes, mw)
                for period, mw in fill.demand_mw.items()
            ]
            demand.replace_records(connection, fill.source.id, event_id, (), records, is_filled=True)
    return event_id


def filled_demand(connection: Connection, market: Market, calendar: DayCalendar) -> Iterator[Flag]:
    """The flag of a day with demand that is filled in, or is about to be."""
    stored = demand.filled_periods(connection, market.id, calendar.day)
    loads = [f"{load_text(*name)} in {periods_text(periods)}" for name, periods in stored.items()]
    if loads := [*loads, *map(str, demand_fills(connection, market, calendar))]:
        yield Flag("filled_demand", None, f"missing demand was filled in for {some_of(loads, '; for ', 5)}")


def fills_text(fills: Sequence[Fill]) -> str:
    return some_of(fills, "; ", 5)


def _last_complete_day(
    connection: Connection, market: Market, source: Source, calendar: DayCalendar
) -> tuple[date | None, list[float]]:
    """The load's last complete day before this one, with its MW in this day's periods. Zeros, if none."""
    zone = market.settings.timezone
    if not (day := demand.last_complete_day(connection, source.id, calendar.day, zone)):
        return None, [0.0] * calendar.periods
    records = demand.records_in_force(connection, source.id, day, day)
    complete = DayCalendar(day, records[0].starts_at, len(records), records[0].minutes)
    return day, [fmean(records[t].demand_mw for t in like) for like in _overlaps(complete, calendar, zone)]


@lru_cache(maxsize=64)
def _overlaps(complete: DayCalendar, calendar: DayCalendar, timezone: str) -> list[set[int]]:
    """For each period of `calendar`, those of the complete day at that time on the clock."""
    minutes = gcd(complete.period_minutes, calendar.period_minutes)
    parts = calendar.period_minutes // minutes
    finer = replace(calendar, periods=calendar.periods * parts, period_minutes=minutes)
    old_parts = complete.period_minutes // minutes
    old = replace(complete, periods=complete.periods * old_parts, period_minutes=minutes)
    like = like_periods(old, finer, timezone)
    return [{t // old_parts for t in like[start : start + parts]} for start in range(0, len(like), parts)]
