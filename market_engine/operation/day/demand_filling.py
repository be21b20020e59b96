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

from market_engine.intake.problems import listed
from market_engine.market.calendar import DayCalendar, Span
from market_engine.market.flags import Flag
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.positions import Position
from market_engine.market.settings import Market
from market_engine.market.values import MW_ROUNDING
from market_engine.operation.exchange import Change
from market_engine.operation.inputs.periods import like_periods
from market_engine.operation.wording import load_text, periods_text
from market_engine.store.access.positions import positions
from market_engine.store.access.trading_limits import load_limits
from market_engine.store.day.days import find_day
from market_engine.store.inputs import demand
from market_engine.store.inputs.demand import DemandSource, PeriodDemand
from market_engine.store.inputs.networks import Network, network_for_day
from market_engine.store.service.events import latest_event_id


class Fill(NamedTuple):
    """MW for each period that a load lacks. They repeat the day `repeats`, or are zero if that is `None`.

    It `is_cut` where that would pass its owner's trading limit.
    """

    source: DemandSource
    demand_mw: Mapping[int, float]
    repeats: date | None
    is_cut: bool = False

    def records(self, calendar: DayCalendar) -> list[PeriodDemand]:
        starts = calendar.period_starts
        return [
            PeriodDemand(calendar.day, period, starts[period - 1], calendar.period_minutes, mw)
            for period, mw in self.demand_mw.items()
        ]

    def __str__(self) -> str:
        how = f"as on {self.repeats}" if self.repeats else "as zero"
        cut = ", cut to its trading limit" if self.is_cut else ""
        whose = load_text(self.source.participant, self.source.bus)
        return f"{whose} in {periods_text(list(self.demand_mw))} ({how}{cut})"


def demand_fills(
    connection: Connection, market: Market, calendar: DayCalendar, participant: str | None = None
) -> list[Fill]:
    """What the day would be filled in with if it cleared now: for that participant, or for each in order."""
    day, by_owner = calendar.day, attrgetter("participant")
    sources = [s for s in demand.list_sources(connection, market.id) if s.is_sent and s.first_day <= day]
    if not (sources := [s for s in sources if participant in (None, s.participant)]):
        return []
    recorded = demand.demand_of_day(connection, market.id, day, latest_event_id(connection, market.id))
    stored, network = find_day(connection, market.id, day), network_for_day(connection, market.id, day)
    # An amendment must not bring back a load that was withdrawn, and none repeats at a bus that is gone.
    sources = [
        source
        for source in sources
        if source.id in recorded or not ((stored and stored.version) or network.lacks(source.bus))
    ]
    fills: list[Fill] = []
    for _, group in groupby(sorted(sources, key=by_owner), by_owner):
        own = {source: recorded.get(source.id, {}) for source in group}
        if any(len(known) < calendar.periods for known in own.values()):
            wanted = list(_fills_of_one(connection, market, calendar, own, network))
            fills += _within_limits(connection, market, day, wanted)
    return fills


def _fills_of_one(
    connection: Connection,
    market: Market,
    calendar: DayCalendar,
    recorded: Mapping[DemandSource, Mapping[int, float]],
    network: Network,
) -> Iterator[Fill]:
    """One participant's fills. Demand with buses and without replace each other, so only one repeats."""
    zone = market.settings.timezone
    complete = {s: demand.last_complete_day(connection, s.id, calendar.day, zone) for s in recorded}
    has_bus = {s: s.bus != SYSTEM_BUS or SYSTEM_BUS in network.buses for s in recorded}
    newest = {
        form: max((day for s, day in complete.items() if day and has_bus[s] == form), default=date.min)
        for form in (True, False)
    }
    sent = {form: {t for s in recorded if has_bus[s] == form for t in recorded[s]} for form in (True, False)}
    for source, known in recorded.items():
        repeats, other = complete[source], not has_bus[source]
        if newest[other] > newest[not other]:
            repeats = None
        if missing := [period for period in range(1, calendar.periods + 1) if period not in known]:
            series = _repeated(connection, source, repeats, calendar, zone)
            demand_mw = {period: 0.0 if period in sent[other] else series[period - 1] for period in missing}
            if calendar.day <= source.last_day or any(demand_mw.values()):  # a last day of zeros ends a load
                yield Fill(source, demand_mw, repeats if any(demand_mw.values()) else None)


def store_fills(change: Change, calendar: DayCalendar) -> int | None:
    """Store them as demand records, on which the day's ledger rests. Gives the last event, if any."""
    connection, market, journal = change
    event_id = None
    for owner, group in groupby(demand_fills(connection, market, calendar), attrgetter("source.participant")):
        fills = list(group)
        message = f"Filled in the missing demand of {fills_text(fills)}"
        event_id = journal.record("demand_filled", calendar.day, message, participant=owner)
        added = {fill.source.id: fill.records(calendar) for fill in fills}
        demand.write_records(connection, event_id, (), added, is_filled=True)
    return event_id


def filled_demand(connection: Connection, market: Market, calendar: DayCalendar) -> Iterator[Flag]:
    """The flag of a day with demand that is filled in, or is about to be."""
    filled = demand.filled_periods(connection, market.id, calendar.day)
    for fill in demand_fills(connection, market, calendar):
        name = fill.source.participant, fill.source.bus
        filled[name] = sorted({*filled.get(name, ()), *fill.demand_mw})
    if loads := [f"{load_text(*name)} in {periods_text(filled[name])}" for name in sorted(filled)]:
        yield Flag("filled_demand", None, f"missing demand was filled in for {listed(loads, 5, '; for ')}")


def fills_text(fills: Sequence[Fill]) -> str:
    return listed(fills, 5, "; ")


def _within_limits(
    connection: Connection, market: Market, day: date, fills: Sequence[Fill]
) -> Sequence[Fill]:
    """Scale one participant's fills to the room under its limits, or leaving demand out would evade them."""
    if not any(fill.repeats for fill in fills):
        return fills
    name, wanted = fills[0].source.participant, Position()
    for fill in fills:
        for period, mw in fill.demand_mw.items():
            wanted.add_demand(period, mw)
    limits = load_limits(connection, market.id, name)[name]
    _, _, held = next(positions(connection, market.id, [name], Span(day, day)))

    def cut(period: int, mw: float) -> float:
        side = "buy" if mw >= 0 else "sell"
        room_mw = max(0.0, limits.limit_mw(side) - held.total_mw(side, period))
        wanted_mw = wanted.total_mw(side, period)
        return mw * room_mw / wanted_mw if wanted_mw > room_mw + MW_ROUNDING else mw

    scaled = ((fill, {period: cut(period, mw) for period, mw in fill.demand_mw.items()}) for fill in fills)
    return [fill._replace(demand_mw=mw, is_cut=mw != fill.demand_mw) for fill, mw in scaled]


def _repeated(
    connection: Connection, source: DemandSource, day: date | None, calendar: DayCalendar, zone: str
) -> list[float]:
    """The load's MW on that complete day, in the periods of `calendar`. Zeros, with no day."""
    if not day:
        return [0.0] * calendar.periods
    records = demand.records_in_force(connection, source.id, day, day)
    complete = DayCalendar(day, records[0].starts_at, len(records), records[0].minutes)
    return [fmean(records[t].demand_mw for t in like) for like in _overlaps(complete, calendar, zone)]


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
