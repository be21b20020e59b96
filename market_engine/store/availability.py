"""Outages and forecasts. None is ever changed: a later row cancels it, or takes its place."""

import json
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, func, or_, select, true

from market_engine.market.calendar import DayCalendar
from market_engine.store.bulk import insert_rows
from market_engine.store.codec import compact_json
from market_engine.store.tables.units import forecasts, outages


class Outage(NamedTuple):
    """A cap on a "unit" or a "line". `id` counts the market's outages from 1."""

    id: int
    kind: str
    name: str
    starts_at: datetime
    ends_at: datetime
    max_mw: float
    is_cancelled: bool = False


class Forecast(NamedTuple):
    """A unit's available MW in each period of a day, or `None` where nothing is forecast."""

    unit: str
    calendar: DayCalendar
    available_mw: Sequence[float | None]


_o, _f = outages.c, forecasts.c
_OUTAGES = select(_o.number, _o.kind, _o.name, _o.starts_at, _o.ends_at, _o.max_mw, _o.cancels).order_by(
    _o.id
)


def list_outages(connection: Connection, market_id: int, number: int | None = None) -> list[Outage]:
    query = _OUTAGES.where(_o.market_id == market_id, true() if number is None else _o.number == number)
    return list({row.number: Outage(*row) for row in connection.execute(query)}.values())


def outages_during(
    connection: Connection, market_id: int, span: DayCalendar, frozen_by_event_id: int | None
) -> list[Outage]:
    """Those that count for the span's day, and touch any of its periods."""
    is_open = or_(_o.amends, _o.first_day.is_(None), _o.first_day <= span.day)
    query = _OUTAGES.where(
        _o.market_id == market_id, _o.ends_at > span.starts_at, _o.starts_at < span.ends_at
    )
    rows = connection.execute(query.where(is_open, _in_time(outages, frozen_by_event_id)))
    return [each for each in {row.number: Outage(*row) for row in rows}.values() if not each.is_cancelled]


def next_outage_id(connection: Connection, market_id: int) -> int:
    return (connection.scalar(select(func.max(_o.number)).where(_o.market_id == market_id)) or 0) + 1


def save_outage(
    connection: Connection,
    market_id: int,
    event_id: int,
    outage: Outage,
    first_day: date | None,
    amends: bool,
) -> None:
    row = (market_id, event_id, outage.id, outage.is_cancelled, *outage[1:-1], first_day, amends)
    connection.execute(outages.insert(), dict(zip(outages.columns.keys()[1:], row, strict=True)))


def forecasts_between(
    connection: Connection,
    market_id: int,
    first: date,
    last: date,
    *,
    frozen_by_event_id: int | None = None,
    unit: str | None = None,
) -> list[Forecast]:
    """The last for each unit and day, in the order in which they came."""
    latest = select(func.max(_f.id)).where(
        _f.market_id == market_id,
        _f.day.between(first, last),
        true() if unit is None else _f.unit == unit,
        _in_time(forecasts, frozen_by_event_id),
    )
    query = select(forecasts).where(_f.id.in_(latest.group_by(_f.day, _f.unit))).order_by(_f.id)
    return [
        Forecast(row.unit, DayCalendar(row.day, row.starts_at, len(series), row.minutes), series)
        for row in connection.execute(query)
        for series in [json.loads(row.series)]
    ]


def add_forecasts(
    connection: Connection, market_id: int, event_id: int, added: Iterable[Forecast], amends: bool
) -> None:
    rows = (
        (market_id, event_id, unit, day.day, day.starts_at, day.period_minutes, compact_json(mw), amends)
        for unit, day, mw in added
    )
    insert_rows(connection, forecasts, rows, list(forecasts.columns)[1:])


def _in_time(table: Table, frozen_by_event_id: int | None) -> ColumnElement[bool]:
    return or_(table.c.amends, table.c.event_id <= frozen_by_event_id) if frozen_by_event_id else true()
