"""Demand records, one for each market period. A corrected record is kept, and marked as replaced."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import groupby, product
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, func, or_, select

from market_engine.market.calendar import ONE_DAY, DayCalendar, midnight
from market_engine.market.names import SYSTEM_BUS
from market_engine.store.access.participants import enrol
from market_engine.store.db.bulk import batches, insert_rows
from market_engine.store.tables.columns import RowId
from market_engine.store.tables.inputs import demand_records, demand_sources, events


class DemandSource(NamedTuple):
    """One participant's demand at one bus, and the days between which it has records.

    It `is_sent` once a participant's token has sent any of them. Until then it is the operator's own.
    """

    id: int
    participant: str
    bus: str
    first_day: date
    last_day: date
    is_sent: bool


class PeriodDemand(NamedTuple):
    day: date
    period: int
    starts_at: datetime
    minutes: int
    demand_mw: float


_s, _r = demand_sources.c, demand_records.c
_SOURCES = select(*(_s[name] for name in DemandSource._fields)).where(_s.market_id == bindparam("market_id"))
_RECORD = [_r[name] for name in PeriodDemand._fields]
_OF_DAY = select(_r.source_id, _r.period, _r.demand_mw).where(
    _r.source_id.in_(select(_s.id).where(_s.market_id == bindparam("market_id"))),
    _r.day == bindparam("day"),
    _r.event_id <= bindparam("as_of"),
    or_(_r.replaced_by_event_id.is_(None), _r.replaced_by_event_id > bindparam("as_of")),
)
_IN_FORCE = (_r.source_id == bindparam("source")) & _r.replaced_by_event_id.is_(None)
_BETWEEN = (
    select(*_RECORD)
    .where(_IN_FORCE, _r.day.between(bindparam("first"), bindparam("last")))
    .order_by(_r.day, _r.period)
)
_OLDEST_EVENTS = (
    select(_r.day, func.min(_r.event_id))
    .where(_IN_FORCE, _r.day.between(bindparam("first"), bindparam("last")))
    .group_by(_r.day)
)
_SOME_SOURCES = bindparam("sources", type_=RowId, expanding=True)
# With every part of the key given, this passes over the records that were replaced before.
_RETIRE = (
    demand_records.update()
    .where(
        _r.source_id.in_(_SOME_SOURCES),
        _r.day.in_(bindparam("days", expanding=True)),
        _r.period.in_(bindparam("periods", expanding=True)),
        _r.event_id >= bindparam("oldest"),
        _r.replaced_by_event_id.is_(None),
    )
    .values(replaced_by_event_id=bindparam("event"))
)
_A_DAY = select(_r.day).where(_r.source_id == _s.id, _r.replaced_by_event_id.is_(None)).limit(1)
_SET_DAYS = (
    demand_sources.update()
    .where(_s.id.in_(_SOME_SOURCES))
    .values(
        first_day=_A_DAY.order_by(_r.day).scalar_subquery(),
        last_day=_A_DAY.order_by(_r.day.desc()).scalar_subquery(),
    )
)
_e, _written = events.c, demand_sources.alias().c
# A buyer's demand with buses replaces that without, and the reverse, so a token takes over both.
_MARK_SENT = (
    demand_sources.update()
    .where(
        _s.market_id == select(_e.market_id).where(_e.id == bindparam("event")).scalar_subquery(),
        _s.participant == select(_e.actor).where(_e.id == bindparam("event")).scalar_subquery(),
        ~_s.is_sent,
        _s.id.in_(_SOME_SOURCES)
        | (_s.bus == SYSTEM_BUS)
        | select(_written.id).where(_written.id.in_(_SOME_SOURCES), _written.bus == SYSTEM_BUS).exists(),
    )
    .values(is_sent=True)
)
_OF_MARKET_DAY = select(_r.period, _r.starts_at, _r.minutes).where(
    _r.source_id.in_(select(_s.id).where(_s.market_id == bindparam("market_id"))), _r.day == bindparam("day")
)
_LAST_PERIOD = (
    _OF_MARKET_DAY.where(_r.replaced_by_event_id.is_(None)).order_by(_r.period.desc(), _r.starts_at).limit(1)
)
_MINUTES_BY_DAY = select(_r.day, func.sum(_r.minutes)).where(_IN_FORCE, ~_r.is_filled).group_by(_r.day)
_MINUTES_BEFORE = _MINUTES_BY_DAY.where(_r.day < bindparam("day")).order_by(_r.day.desc())
_MINUTES_FROM = _MINUTES_BY_DAY.where(_r.day >= bindparam("day"))
_INSTANTS = _OF_DAY.with_only_columns(_r.period, _r.starts_at, _r.minutes).distinct()


def list_sources(connection: Connection, market_id: int) -> list[DemandSource]:
    """The sources that have records in force."""
    query = _SOURCES.where(_s.first_day.is_not(None)).order_by(_s.id)
    return [DemandSource(*row) for row in connection.execute(query, {"market_id": market_id})]


def source_names(connection: Connection, market_id: int) -> dict[int, tuple[str, str]]:
    """The participant and bus of every source that the market has had."""
    return {
        row.id: (row.participant, row.bus) for row in connection.execute(_SOURCES, {"market_id": market_id})
    }


def add_sources(
    connection: Connection, market_id: int, names: Sequence[tuple[str, str]]
) -> dict[tuple[str, str], int]:
    """Add a source for each participant and bus, and return their ids."""
    if not names:
        return {}
    enrol(connection, market_id, (participant for participant, _ in names))
    last_id = connection.scalar(select(func.max(_s.id))) or 0
    rows = [(market_id, *name) for name in names]
    insert_rows(connection, demand_sources, rows, [_s.market_id, _s.participant, _s.bus])
    added = connection.execute(_SOURCES.where(_s.id > last_id), {"market_id": market_id})
    return {(row.participant, row.bus): row.id for row in added}


def demand_of_day(
    connection: Connection, market_id: int, day: date, as_of_event_id: int
) -> dict[int, dict[int, float]]:
    """MW by source and period, as the records stood after that event."""
    demand_mw: defaultdict[int, dict[int, float]] = defaultdict(dict)
    values = {"market_id": market_id, "day": day, "as_of": as_of_event_id}
    for source_id, period, mw in connection.execute(_OF_DAY, values).all():
        demand_mw[source_id][period] = mw
    return dict(demand_mw)


def recorded_calendar(connection: Connection, market_id: int, day: date) -> DayCalendar | None:
    """The day as its records in force have it, up to the last period that has one."""
    if not (last := connection.execute(_LAST_PERIOD, {"market_id": market_id, "day": day}).first()):
        return None
    starts_at = last.starts_at - timedelta(minutes=(last.period - 1) * last.minutes)
    return DayCalendar(day, starts_at, last.period, last.minutes)


def misplaced_periods(
    connection: Connection, market_id: int, calendar: DayCalendar, as_of_event_id: int
) -> list[int]:
    """The periods with a record whose time differs from the calendar's."""
    periods = {
        (t, starts_at, calendar.period_minutes) for t, starts_at in enumerate(calendar.period_starts, 1)
    }
    rows = connection.execute(
        _INSTANTS, {"market_id": market_id, "day": calendar.day, "as_of": as_of_event_id}
    )
    return sorted(
        {row.period for row in rows if tuple(row) not in periods and row.period <= calendar.periods}
    )


def records_in_force(connection: Connection, source_id: int, first: date, last: date) -> list[PeriodDemand]:
    values = {"source": source_id, "first": first, "last": last}
    return [PeriodDemand(*row) for row in connection.execute(_BETWEEN, values)]


def last_complete_day(connection: Connection, source_id: int, before: date, timezone: str) -> date | None:
    """The last day with a record for every period, none of them filled in."""
    with connection.execute(_MINUTES_BEFORE, {"source": source_id, "day": before}) as rows:
        return next(_complete_days(rows, timezone), None)


def complete_days_from(connection: Connection, source_id: int, first: date, timezone: str) -> set[date]:
    rows = connection.execute(_MINUTES_FROM, {"source": source_id, "day": first})
    return set(_complete_days(rows, timezone))


def filled_periods(connection: Connection, market_id: int, day: date) -> dict[tuple[str, str], list[int]]:
    """By participant and bus: the periods whose records in force were filled in."""
    query = select(_s.participant, _s.bus, _r.period).join(demand_records, _r.source_id == _s.id)
    query = query.where(_s.market_id == market_id, _s.is_sent, _r.day == day, _r.is_filled)
    found: dict[tuple[str, str], list[int]] = {}
    for participant, bus, period in connection.execute(
        query.where(_r.replaced_by_event_id.is_(None)).order_by(_s.id, _r.period)
    ):
        found.setdefault((participant, bus), []).append(period)
    return found


def retirements(
    connection: Connection, retired: Mapping[int, Sequence[PeriodDemand]]
) -> list[dict[str, Any]]:
    """What `write_records` takes to retire these records of each source, in as few statements as may be."""
    alike = defaultdict(list)
    for source_id, records in ((k, records) for k, records in retired.items() if records):
        span = {"source": source_id, "first": records[0].day, "last": records[-1].day}
        oldest, days = dict(connection.execute(_OLDEST_EVENTS, span).all()), defaultdict(list)
        for day, of_day in groupby(records, attrgetter("day")):
            days[oldest[day], tuple(record.period for record in of_day)].append(day)
        for terms, some_days in days.items():
            alike[*terms, tuple(some_days)].append(source_id)
    return [
        {"oldest": oldest_id, "periods": periods, "days": some_days, "sources": some_sources}
        for (oldest_id, periods, all_days), sources in alike.items()
        for some_days, some_sources in product(batches(all_days), batches(sources))
    ]


def write_records(
    connection: Connection,
    event_id: int,
    retiring: Sequence[dict[str, Any]],
    added: Mapping[int, Iterable[PeriodDemand]],
    *,
    is_filled: bool = False,
) -> None:
    """Retire records and store new ones. `added` must name every source that changes, even if empty."""
    for values in retiring:
        connection.execute(_RETIRE, values | {"event": event_id})
    rows = (
        (source_id, day, period, event_id, starts_at, minutes, float(demand_mw), None, is_filled)
        for source_id, records in added.items()
        for day, period, starts_at, minutes, demand_mw in records
    )
    insert_rows(connection, demand_records, rows)
    for sources in batches(list(added)):
        connection.execute(_SET_DAYS, {"sources": sources})
        connection.execute(_MARK_SENT, {"sources": sources, "event": event_id})


def _complete_days(rows: Iterable[Any], timezone: str) -> Iterator[date]:
    for day, minutes in rows:
        if timedelta(minutes=minutes) >= midnight(day + ONE_DAY, timezone) - midnight(day, timezone):
            yield day
