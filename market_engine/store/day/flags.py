"""The flags that days were published with, and the figures of earlier days that raise them."""

from datetime import date

from sqlalchemy import Connection, func, or_, select

from market_engine.market.flags import Flag
from market_engine.market.names import OPERATOR
from market_engine.market.result import BUYER_KINDS
from market_engine.store.access.positions import IS_VIRTUAL
from market_engine.store.day.days import CURRENT_VERSIONS, MarketDay, current_version_id, within
from market_engine.store.tables.inputs import bids, market_days
from market_engine.store.tables.results import day_versions, settlements, unit_results, version_flags

_d, _v, _f = market_days.c, day_versions.c, version_flags.c


def flags_by_day(
    connection: Connection, market_id: int, first: date | None = None, last: date | None = None
) -> dict[date, list[Flag]]:
    """The flags of each day's current version, oldest day first."""
    query = select(_d.day, _f.flag, _f.unit, _f.message).select_from(CURRENT_VERSIONS.join(version_flags))
    query = query.where(_d.market_id == market_id, *within(first, last)).order_by(_d.day, _f.position)
    found: dict[date, list[Flag]] = {}
    for day, *flag in connection.execute(query):
        found.setdefault(day, []).append(Flag(*flag))
    return found


def flags_of_version(connection: Connection, version_id: int) -> list[Flag]:
    query = select(_f.flag, _f.unit, _f.message).where(_f.version_id == version_id).order_by(_f.position)
    return [Flag(*row) for row in connection.execute(query)]


def units_cleared_on(connection: Connection, day: MarketDay, kinds: tuple[str, ...]) -> list[str]:
    """Participants' real ones: the operator's own stand for its links, and a virtual one is no plant."""
    u = unit_results.c
    query = select(u.unit).where(u.version_id == current_version_id(day), u.kind.in_(kinds))
    is_virtual = select(bids.c.id).where(bids.c.id == u.bid_id, IS_VIRTUAL).exists()
    return list(connection.scalars(query.where(u.participant != OPERATOR, ~is_virtual).order_by(u.position)))


def prices_paid_before(
    connection: Connection, market_id: int, day: date, most_days: int
) -> dict[date, float]:
    """What buyers paid for each MWh of energy, on each of the last settled days that served any."""
    s, u = settlements.c, unit_results.c
    buyers = select(u.unit).where(u.version_id == _v.id, u.kind.in_(BUYER_KINDS)).correlate(day_versions)
    paid_cents = select(-func.sum(s.amount_cents)).where(
        s.version_id == _v.id,
        s.kind == "energy",
        s.participant != OPERATOR,
        s.reverses_version.is_(None),
        or_(s.unit.is_(None), s.unit.in_(buyers)),
    )
    served_mwh = _v.demand_mwh - _v.shortage_mwh
    query = select(_d.day, paid_cents.scalar_subquery(), served_mwh).select_from(CURRENT_VERSIONS)
    query = query.where(_d.market_id == market_id, _d.day < day, served_mwh > 1e-6)
    rows = connection.execute(query.order_by(_d.day.desc()).limit(most_days))
    return {each: int(cents or 0) / 100 / mwh for each, cents, mwh in rows}
