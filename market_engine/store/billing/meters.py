"""Meter readings, imbalance prices and actuals: a series for each day. A corrected one is kept."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, bindparam, or_, select

from market_engine.market.calendar import DayCalendar
from market_engine.market.ledger import ImbalancePrices, Meter, Readings
from market_engine.market.result import BUYER_KINDS
from market_engine.store.billing.ledger import IMBALANCE
from market_engine.store.billing.magnitudes import latest_offers
from market_engine.store.day.days import MarketDay, current_version_id
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.codec import compact_json, short_json
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.ledger import postings
from market_engine.store.tables.meters import (
    actual_series,
    imbalance_price_series,
    meter_series,
    metered_days,
)
from market_engine.store.tables.results import round_prices, unit_results

Values = Sequence[float | None]


class DailyTable(NamedTuple):
    """A table of daily series. `subject` names the columns that identify a series: its meter, or its bus."""

    table: Table
    subject: tuple[str, ...]


READINGS = DailyTable(meter_series, ("participant", "unit", "bus", "is_buyer"))
PRICES = DailyTable(imbalance_price_series, ("bus",))
ACTUALS = DailyTable(actual_series, READINGS.subject)


class StoredSeries(NamedTuple):
    id: int
    subject: tuple[Any, ...]
    values: Values


class UnsettledDay(NamedTuple):
    """A day whose readings or prices no imbalance posting has used yet. `event_id` last changed them."""

    day: date
    version: int
    event_id: int
    reason: str | None
    last_settled_day: date | None


def series_of_day(
    connection: Connection,
    kind: DailyTable,
    market_id: int,
    calendar: DayCalendar,
    as_of_event_id: int | None = None,
) -> list[StoredSeries]:
    """The series in force, now or after that event.

    Actuals are cut anew to the calendar's intervals. Any other that is for other periods has no values.
    """
    c = kind.table.c
    query = select(c.id, c.starts_at, c.minutes, c.series, *(c[name] for name in kind.subject))
    query = query.where(c.market_id == market_id, c.day == calendar.day).order_by(c.id)
    in_force = c.replaced_by_event_id.is_(None)
    if as_of_event_id is None:
        query = query.where(in_force)
    else:
        query = query.where(
            c.event_id <= as_of_event_id, in_force | (c.replaced_by_event_id > as_of_event_id)
        )
    found = []
    for row_id, starts_at, minutes, text, *subject in connection.execute(query):
        values = json.loads(text)
        if kind is ACTUALS and minutes != calendar.period_minutes:
            values, minutes = _recut(values, minutes, calendar.period_minutes), calendar.period_minutes
        fits = DayCalendar(calendar.day, starts_at, len(values), minutes) == calendar
        found.append(StoredSeries(row_id, tuple(subject), values if fits else [None] * calendar.periods))
    return found


def readings_of_day(
    connection: Connection, market_id: int, calendar: DayCalendar, as_of_event_id: int | None = None
) -> list[Readings]:
    found = series_of_day(connection, READINGS, market_id, calendar, as_of_event_id)
    return [Readings(Meter(*each.subject[:3]), each.subject[3], each.values) for each in found]


def meters_read(
    connection: Connection, market_id: int, day: date, *, whole: bool = False
) -> set[str | tuple[str, str]]:
    """The keys of the meters with readings on the day: with `whole`, for every period of it."""
    s = meter_series.c
    query = select(s.participant, s.unit, s.bus).filter_by(market_id=market_id, day=day)
    query = query.where(s.replaced_by_event_id.is_(None), *([~s.series.contains("null")] if whole else []))
    return {Meter(*row).key for row in connection.execute(query)}


def meters_with_actuals(connection: Connection, market_id: int, day: date) -> list[Meter]:
    a = actual_series.c
    query = select(a.participant, a.unit, a.bus).filter_by(
        market_id=market_id, day=day, replaced_by_event_id=None
    )
    return [Meter(*row) for row in connection.execute(query)]


def prices_of_day(
    connection: Connection, market_id: int, calendar: DayCalendar, as_of_event_id: int | None = None
) -> ImbalancePrices:
    found = series_of_day(connection, PRICES, market_id, calendar, as_of_event_id)
    return {each.subject[0]: each.values for each in found}


def replace_series(
    connection: Connection,
    kind: DailyTable,
    market_id: int,
    calendar: DayCalendar,
    event_id: int,
    retired_ids: Sequence[int],
    added: Iterable[tuple[tuple[Any, ...], Values]],
    *,
    keep_retired: bool = True,
) -> None:
    """Mark some series as replaced, or delete them, and store those `added`: subjects with values."""
    table, day = kind.table, calendar.day
    if retired_ids:
        retire = table.update().values(replaced_by_event_id=event_id) if keep_retired else table.delete()
        connection.execute(
            retire.where(table.c.id == bindparam("old")), [{"old": old} for old in retired_ids]
        )
    timing, rows = (calendar.starts_at, calendar.period_minutes), []
    for subject, values in added:
        text = short_json(values) if kind is ACTUALS else compact_json(values)
        digest = _digest(day, event_id, subject, *timing, text)
        rows.append((market_id, day, event_id, None, *subject, *timing, digest, text))
    insert_rows(connection, table, rows)


def copy_actuals(connection: Connection, source_id: int, market_id: int, event_id: int) -> None:
    """Give a new market another's actuals, a day at a time."""
    a = actual_series.c
    days = select(a.day, a.starts_at, a.minutes).distinct().where(a.market_id == source_id)
    for day, starts_at, minutes in connection.execute(days.where(a.replaced_by_event_id.is_(None))).all():
        own = select(*(a[name] for name in ACTUALS.subject), a.series).order_by(a.id)
        own = own.filter_by(
            market_id=source_id, day=day, starts_at=starts_at, minutes=minutes, replaced_by_event_id=None
        )
        added = [(row[:-1], json.loads(row.series)) for row in connection.execute(own)]
        calendar = DayCalendar(day, starts_at, len(added[0][1]), minutes)
        replace_series(connection, ACTUALS, market_id, calendar, event_id, (), added)


def mark_metered(
    connection: Connection, market_id: int, day: date, event_id: int, reason: str | None
) -> None:
    """Note that the event changed what the day's imbalance is settled on."""
    connection.execute(metered_days.delete().filter_by(market_id=market_id, day=day))
    connection.execute(metered_days.insert().values((market_id, day, event_id, reason)))


def changed_series(
    connection: Connection, kind: DailyTable, market_id: int, day: date
) -> list[tuple[Any, ...]]:
    """The subject of each series, in force or not, that is no longer what was stored."""
    rows = connection.execute(select(kind.table).filter_by(market_id=market_id, day=day)).mappings()
    return [
        subject
        for row in rows
        if (subject := tuple(row[name] for name in kind.subject))
        and row["digest"]
        != _digest(day, row["event_id"], subject, row["starts_at"], row["minutes"], row["series"])
    ]


def days_with_series(
    connection: Connection, market_id: int, first: date | None = None, last: date | None = None
) -> list[date]:
    m = metered_days.c
    query = select(m.day).where(m.market_id == market_id, m.day.between(first or date.min, last or date.max))
    return list(connection.scalars(query.order_by(m.day)))


def unsettled_days(connection: Connection, market_id: int, day: date | None = None) -> list[UnsettledDay]:
    """The cleared days whose readings or prices are new. Prices alone give nothing to settle."""
    d, m, p, s = market_days.c, metered_days.c, postings.c, meter_series.c
    settled = select(p.id).where(p.day_id == d.id, p.kind == IMBALANCE)
    has_readings = select(s.id).where(
        s.market_id == m.market_id, s.day == m.day, s.replaced_by_event_id.is_(None)
    )
    earlier = market_days.alias()
    last_settled = (
        select(earlier.c.day)
        .select_from(earlier.join(postings))
        .where(earlier.c.market_id == d.market_id, earlier.c.day < d.day, p.kind == IMBALANCE)
        .order_by(earlier.c.day.desc())
        .limit(1)
    )
    query = (
        select(d.day, d.version, m.event_id, m.reason, last_settled.scalar_subquery())
        .join_from(metered_days, market_days, (d.market_id == m.market_id) & (d.day == m.day))
        .where(m.market_id == market_id, d.version.is_not(None), *([m.day == day] if day else []))
        .where(~settled.where(p.readings_event_id >= m.event_id).exists())
        .where(or_(settled.exists(), has_readings.exists()))
    )
    return [UnsettledDay(*row) for row in connection.execute(query.order_by(d.day))]


def days_with_imbalance_posted(connection: Connection, market_id: int, first: date, last: date) -> set[date]:
    d = market_days.c
    query = select(d.day).join(postings).where(d.market_id == market_id, d.day.between(first, last))
    return set(connection.scalars(query.where(postings.c.kind == IMBALANCE)))


def cleared_units(connection: Connection, day: MarketDay) -> dict[str, tuple[Meter, bool]]:
    """By unit of the day's current version: its meter, and whether it buys."""
    u = unit_results.c
    query = select(u.participant, u.unit, u.bus, u.kind).where(u.version_id == current_version_id(day))
    rows = connection.execute(query)
    return {row.unit: (Meter(*row[:3]), row.kind in BUYER_KINDS) for row in rows}


def priced_buses(connection: Connection, day: MarketDay) -> set[str]:
    r = round_prices.c
    query = select(r.bus).where(r.version_id == current_version_id(day), r.period == 1)
    return set(connection.scalars(query))


def offered_unit(connection: Connection, market_id: int, unit: str) -> tuple[Meter, bool] | None:
    """A unit's meter and whether it buys, by its latest offer for any day."""
    offer = next(latest_offers(connection, market_id, unit, 1), None)
    return None if offer is None else (Meter(offer.participant, offer.name, offer.bus), offer.is_buyer)


def period_lengths(connection: Connection, market_id: int) -> list[int]:
    """The lengths of period, in minutes, that the market's days have."""
    d = market_days.c
    return list(connection.scalars(select(d.period_minutes).where(d.market_id == market_id).distinct()))


def _recut(values: Values, minutes: int, new_minutes: int) -> Values:
    """The mean over each new interval that the values cover whole."""
    step = math.gcd(minutes, new_minutes)
    steps = values if minutes == step else [value for value in values for _ in range(minutes // step)]
    size = new_minutes // step
    parts: Iterator[Any] = (steps[at : at + size] for at in range(0, len(steps), size))
    return [math.fsum(part) / size if len(part) == size and None not in part else None for part in parts]


def _digest(
    day: date, event_id: int, subject: Sequence[Any], starts_at: datetime, minutes: int, text: str
) -> str:
    head = compact_json([str(day), event_id, *subject, int(starts_at.timestamp()), minutes])
    return hashlib.sha256((head + text).encode()).hexdigest()[:32]
