"""Outages and forecasts. None is ever changed: a later row cancels it, or takes its place."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, Select, bindparam, func, or_, select, true

from market_engine.market.calendar import DayCalendar
from market_engine.store.day.days import freezing_event_id
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.codec import compact_json
from market_engine.store.tables.units import forecasts, outages

# What a forecast is of.
UNIT, REQUIREMENT = "unit", "requirement"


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
_OUTAGES = select(outages).order_by(_o.id)


def list_outages(connection: Connection, market_id: int) -> list[Outage]:
    rows = connection.execute(_OUTAGES.where(_o.market_id == market_id))
    return list({row.number: _outage(row) for row in rows}.values())


def outages_during(connection: Connection, market_id: int, span: DayCalendar) -> list[Outage]:
    """The outages that count for the span's day, and overlap any of its periods."""
    frozen_by = freezing_event_id(connection, market_id, span.day)
    return outages_in_force(_overlapping(connection, market_id, span), span.day, frozen_by)


def outages_declared(connection: Connection, market_id: int, span: DayCalendar) -> list[Outage]:
    """The outages that overlap the span and are not cancelled, however late either was told."""
    latest = {row.number: row for row in _overlapping(connection, market_id, span)}
    return [_outage(row) for row in latest.values() if not row.cancels]


def _overlapping(connection: Connection, market_id: int, span: DayCalendar) -> Sequence[Row]:
    overlaps = (_o.ends_at > span.starts_at) & (_o.starts_at < span.ends_at)
    return connection.execute(_OUTAGES.where(_o.market_id == market_id, overlaps)).all()


def days_with_outage(
    connection: Connection, market_id: int, number: int, frozen_by_event_ids: Mapping[date, int | None]
) -> set[date]:
    """Of the given days, those for which that outage counts."""
    rows = connection.execute(_OUTAGES.where(_o.market_id == market_id, _o.number == number)).all()
    return {day for day, frozen_by in frozen_by_event_ids.items() if outages_in_force(rows, day, frozen_by)}


def outages_in_force(rows: Sequence[Row], day: date, frozen_by_event_id: int | None) -> list[Outage]:
    latest = {
        row.number: row
        for row in rows
        if row.amends
        or ((row.first_day or day) <= day and row.event_id <= (frozen_by_event_id or row.event_id))
    }
    return [_outage(row) for row in latest.values() if not row.cancels]


def _outage(row: Row) -> Outage:
    return Outage(row.number, row.kind, row.name, row.starts_at, row.ends_at, row.max_mw, row.cancels)


def next_outage_id(connection: Connection, market_id: int) -> int:
    return (connection.scalar(select(func.max(_o.number)).where(_o.market_id == market_id)) or 0) + 1


def save_outages(
    connection: Connection, market_id: int, first_day: date | None, saved: Iterable[tuple[int, Outage, bool]]
) -> None:
    """Store outages, each given with the id of its event and whether it amends closed days."""
    rows = [
        (market_id, event_id, outage.id, outage.is_cancelled, *outage[1:-1], first_day, amends)
        for event_id, outage, amends in saved
    ]
    insert_rows(connection, outages, rows)


def forecasts_between(
    connection: Connection,
    market_id: int,
    first: date,
    last: date,
    *,
    frozen_by_event_id: int | None = None,
    unit: str | None = None,
    kind: str = UNIT,
) -> list[Forecast]:
    """The last forecast of each unit for each day, in the order of submission."""
    query = _latest_forecasts(unit is not None, bool(frozen_by_event_id))
    asked = {
        "market": market_id,
        "first": first,
        "last": last,
        "kind": kind,
        "unit": unit,
        "event": frozen_by_event_id,
    }
    return [
        Forecast(row.unit, DayCalendar(row.day, row.starts_at, len(series), row.minutes), series)
        for row in connection.execute(query, asked)
        for series in [json.loads(row.series)]
    ]


@cache
def _latest_forecasts(of_one_unit: bool, is_frozen: bool) -> Select[Any]:
    """Built once, since an import asks for every unit."""
    latest = select(func.max(_f.id)).where(
        _f.market_id == bindparam("market"),
        _f.day.between(bindparam("first"), bindparam("last")),
        _f.kind == bindparam("kind"),
        _f.unit == bindparam("unit") if of_one_unit else true(),
        or_(_f.amends, _f.event_id <= bindparam("event")) if is_frozen else true(),
    )
    return select(forecasts).where(_f.id.in_(latest.group_by(_f.day, _f.unit))).order_by(_f.id)


def forecast_names(connection: Connection, market_id: int, kind: str) -> set[str]:
    """Those that have a forecast for any day."""
    query = select(_f.unit).where(_f.market_id == market_id, _f.kind == kind)
    return set(connection.scalars(query.distinct()))


def forecast_row(forecast: Forecast, amends: bool, kind: str) -> tuple[Any, ...]:
    """A row for `add_forecasts`, encoded apart so that the market need not be locked meanwhile."""
    unit, day, available_mw = forecast
    return unit, day.day, day.starts_at, day.period_minutes, compact_json(available_mw), amends, kind


def add_forecasts(
    connection: Connection, market_id: int, event_id: int, rows: Iterable[tuple[Any, ...]]
) -> None:
    insert_rows(connection, forecasts, ((market_id, event_id, *row) for row in rows))
