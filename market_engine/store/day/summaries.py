"""Queries that give one row for each day, and read no schedule."""

from datetime import date

from sqlalchemy import Connection, func, select

from market_engine.market.day_summary import DayOverview
from market_engine.store.billing.ledger import uplift_paid_cents
from market_engine.store.day.days import IS_CURRENT, within
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.results import day_versions, version_proofs


def list_days(
    connection: Connection,
    market_id: int,
    first: date | None = None,
    last: date | None = None,
    *,
    newest: int | None = None,
) -> list[DayOverview]:
    """The days of a range, oldest first, each at its current version. `newest` limits their number."""
    d, v = market_days.c, day_versions.c
    query = (
        select(*(d[name] if name in d else v[name] for name in DayOverview._fields[:-1]))
        .add_columns(uplift_paid_cents(v.id))
        .select_from(market_days.outerjoin(day_versions, IS_CURRENT))
        .where(d.market_id == market_id, *within(first, last))
        .order_by(d.day.desc())
        .limit(newest)
    )
    rows = reversed(connection.execute(query).all())
    return [DayOverview._make((*row[:-1], row.version and int(row[-1]) / 100)) for row in rows]


def total_uplift(connection: Connection, version_id: int) -> float:
    return connection.execute(
        select(day_versions.c.uplift).where(day_versions.c.id == version_id)
    ).scalar_one()


def price_proofs(connection: Connection, market_id: int, only: date | None) -> list[tuple[date, bool, float]]:
    """For each stored version: its day, whether it has a certificate, and its price gap."""
    d, v = market_days.c, day_versions.c
    query = select(d.day, version_proofs.c.certificate.is_not(None), v.price_gap).where(
        d.market_id == market_id
    )
    query = query.select_from(market_days.join(day_versions).outerjoin(version_proofs))
    return [(day, bool(has), gap) for day, has, gap in connection.execute(query.where(*within(only, only)))]


def nearest_settled_days(connection: Connection, market_id: int, day: date) -> list[date]:
    """Up to two settled days on each side of `day`."""
    d = market_days.c
    settled = select(d.day).where(d.market_id == market_id, d.state == "settled").limit(2)
    before = connection.scalars(settled.where(d.day < day).order_by(d.day.desc()))
    return sorted([*before, *connection.scalars(settled.where(d.day > day).order_by(d.day))])


def version_counts(connection: Connection, market_id: int, day: date | None = None) -> dict[date, int]:
    """How many versions are stored of each day that has any, whatever the day's own row says."""
    d = market_days.c
    query = select(d.day, func.max(day_versions.c.version)).join(day_versions)
    query = query.where(d.market_id == market_id, *within(day, day)).group_by(d.day).order_by(d.day)
    return dict(connection.execute(query).all())
