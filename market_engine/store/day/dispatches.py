"""A day's real-time dispatch. It is written whole as it grows, and never changed once it is complete."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, select

from market_engine.market.calendar import DayCalendar
from market_engine.market.dispatched_day import DispatchedDay, interval_calendar
from market_engine.store.day.days import CURRENT_VERSIONS, within
from market_engine.store.day.dispatch_documents import packed_dispatch, unpacked_dispatch
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.codec import SERIES, compact_json, short_json
from market_engine.store.tables.inputs import market_days, market_settings
from market_engine.store.tables.real_time import dispatched_prices, dispatched_units, dispatches
from market_engine.store.tables.results import day_versions

_d, _r = market_days.c, dispatches.c


class StoredDispatch(NamedTuple):
    """A dispatch without its series. `version` is the day-ahead version that it follows."""

    calendar: DayCalendar
    id: int
    version: int
    event_id: int
    periods: int
    estimated_periods: int
    is_outdated: bool
    is_replaced: bool

    @property
    def is_complete(self) -> bool:
        return self.periods == self.calendar.periods


def list_dispatches(
    connection: Connection, market_id: int, first: date | None = None, last: date | None = None
) -> list[StoredDispatch]:
    """Those in force, by day."""
    return _where(connection, market_id, *within(first, last), _r.replaced_by_event_id.is_(None))


def every_dispatch(connection: Connection, market_id: int, day: date) -> list[StoredDispatch]:
    """A day's, oldest first, with those that a correction replaced."""
    return _where(connection, market_id, _d.day == day)


def find_dispatch(
    connection: Connection, market_id: int, day: date, as_of_event_id: int | None = None
) -> StoredDispatch | None:
    """The one in force; or, given an event, the last that was complete by then."""
    found = every_dispatch(connection, market_id, day)
    if as_of_event_id is not None:
        found = [each for each in found if each.is_complete and each.event_id <= as_of_event_id]
    return found[-1] if found else None


def undispatched_days(connection: Connection, market_id: int) -> list[date]:
    """The days that have intervals to come: they were cleared with a real-time market, or have begun one."""
    s = market_settings.c
    with_real_time = select(s.id).where(s.market_id == market_id, s.settings.contains('"real_time":{'))
    in_force = select(_r.id).where(_r.day_id == _d.id, _r.replaced_by_event_id.is_(None))
    complete = in_force.where(_r.periods * _r.minutes == _d.periods * _d.period_minutes)
    query = select(_d.day).select_from(CURRENT_VERSIONS).where(_d.market_id == market_id, ~complete.exists())
    query = query.where(day_versions.c.settings_id.in_(with_real_time) | in_force.exists())
    return list(connection.scalars(query.order_by(_d.day)))


def load_dispatch(connection: Connection, stored: StoredDispatch) -> DispatchedDay:
    details, price_rows, unit_rows = _contents(connection, stored.id)
    day = unpacked_dispatch(stored.calendar, details)
    units = {
        name: day.units[name]._replace(on=tuple(map(int, is_on)), output_mw=SERIES.loads(output_mw))
        for name, _, is_on, output_mw in unit_rows
    }
    return replace(day, prices={bus: SERIES.loads(text) for bus, text in price_rows}, units=units)


def save_dispatch(
    connection: Connection,
    day_id: int,
    version_id: int,
    event_id: int,
    day: DispatchedDay,
    extends: StoredDispatch | None,
) -> None:
    """Store a day in place of the shorter one that it `extends`. With none, it replaces any in force."""
    price_rows = sorted((bus, short_json(prices)) for bus, prices in day.prices.items())
    unit_rows = sorted(
        (name, unit.participant, "".join(map(str, unit.on)), short_json(unit.output_mw))
        for name, unit in day.units.items()
    )
    rest = {name: unit._replace(on=(), output_mw=()) for name, unit in day.units.items()}
    details = packed_dispatch(replace(day, prices={}, units=rest))
    row = {
        "event_id": event_id,
        "minutes": day.calendar.period_minutes,
        "periods": day.periods,
        "estimated_periods": len(day.estimated),
        "details": details,
        "digest": _digest(
            (event_id, day.calendar.period_minutes, day.periods), details, price_rows, unit_rows
        ),
    }
    if extends:
        dispatch_id = extends.id
        connection.execute(dispatches.update().where(_r.id == dispatch_id).values(row))
    else:
        in_force = (_r.day_id == day_id) & _r.replaced_by_event_id.is_(None)
        connection.execute(dispatches.update().where(in_force).values(replaced_by_event_id=event_id))
        row |= {"day_id": day_id, "version_id": version_id, "is_outdated": False}
        dispatch_id = connection.execute(dispatches.insert().returning(_r.id), row).scalar_one()
    for table, rows in ((dispatched_prices, price_rows), (dispatched_units, unit_rows)):
        connection.execute(table.delete().filter_by(dispatch_id=dispatch_id))
        insert_rows(connection, table, [(dispatch_id, *each) for each in rows])


def mark_outdated(connection: Connection, stored: StoredDispatch) -> None:
    connection.execute(dispatches.update().where(_r.id == stored.id).values(is_outdated=True))


def is_as_dispatched(connection: Connection, stored: StoredDispatch) -> bool:
    head = (stored.event_id, stored.calendar.period_minutes, stored.periods)
    digest = connection.scalar(select(_r.digest).where(_r.id == stored.id))
    return digest == _digest(head, *_contents(connection, stored.id))


def _where(connection: Connection, market_id: int, *conditions: ColumnElement[bool]) -> list[StoredDispatch]:
    query = (
        select(_d.day, _d.starts_at, _d.periods, _d.period_minutes, _r.minutes, _r.id, day_versions.c.version)
        .add_columns(_r.event_id, _r.periods, _r.estimated_periods, _r.is_outdated)
        .add_columns(_r.replaced_by_event_id.is_not(None))
        .select_from(market_days.join(dispatches).join(day_versions, day_versions.c.id == _r.version_id))
        .where(_d.market_id == market_id, *conditions)
        .order_by(_d.day, _r.id)
    )
    return [
        StoredDispatch(interval_calendar(DayCalendar(*row[:4]), row[4]), *row[5:])
        for row in connection.execute(query)
    ]


def _contents(connection: Connection, dispatch_id: int) -> tuple[bytes, list[Any], list[Any]]:
    details = connection.execute(select(_r.details).where(_r.id == dispatch_id)).scalar_one()
    return (
        details,
        _rows(connection, dispatched_prices, dispatch_id),
        _rows(connection, dispatched_units, dispatch_id),
    )


def _rows(connection: Connection, table: Table, dispatch_id: int) -> list[Any]:
    """Sorted here, since the two databases put text in different orders."""
    return sorted(row[1:] for row in connection.execute(select(table).filter_by(dispatch_id=dispatch_id)))


def _digest(head: Sequence[int], details: bytes, *tables: Sequence[Any]) -> str:
    return hashlib.sha256(compact_json([head, *tables]).encode() + details).hexdigest()[:32]
