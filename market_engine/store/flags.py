"""The flags that days were published with."""

from datetime import date

from sqlalchemy import Connection, select

from market_engine.market.flags import Flag
from market_engine.store.days import MarketDay, within
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.results import day_versions, unit_results
from market_engine.store.tables.units import version_flags

_d, _v, _f = market_days.c, day_versions.c, version_flags.c
_CURRENT = market_days.join(day_versions, (_v.day_id == _d.id) & (_v.version == _d.version))


def flags_by_day(
    connection: Connection, market_id: int, first: date | None = None, last: date | None = None
) -> dict[date, list[Flag]]:
    """Those of each day's current version, oldest first."""
    query = select(_d.day, _f.flag, _f.unit, _f.message).select_from(_CURRENT.join(version_flags))
    query = query.where(_d.market_id == market_id, *within(first, last)).order_by(_d.day, _f.position)
    found: dict[date, list[Flag]] = {}
    for day, *flag in connection.execute(query):
        found.setdefault(day, []).append(Flag(*flag))
    return found


def flags_of_version(connection: Connection, version_id: int) -> list[Flag]:
    query = select(_f.flag, _f.unit, _f.message).where(_f.version_id == version_id).order_by(_f.position)
    return [Flag(*row) for row in connection.execute(query)]


def units_cleared_on(connection: Connection, day: MarketDay, kinds: tuple[str, ...]) -> list[str]:
    u = unit_results.c
    query = select(u.unit).select_from(_CURRENT.join(unit_results)).where(_d.id == day.id, u.kind.in_(kinds))
    return list(connection.scalars(query.order_by(u.position)))
