"""A market's sets of interfaces, each for a span of days. They are dated as its grids are."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from sqlalchemy import Connection, func, select

from market_engine.market.calendar import Span
from market_engine.market.interfaces import Interface
from market_engine.store.day.days import within
from market_engine.store.db.documents import INTERFACES
from market_engine.store.inputs.networks import NetworkImport, ids_in_force, list_imports
from market_engine.store.tables.inputs import interface_sets, market_days
from market_engine.store.tables.results import day_versions

_i = interface_sets.c
_parsed = lru_cache(maxsize=2)(INTERFACES.loads)


def add_interfaces(
    connection: Connection, market_id: int, event_id: int, interfaces: Sequence[Interface], span: Span
) -> None:
    row = {"market_id": market_id, "event_id": event_id, "interfaces": INTERFACES.dumps(interfaces)}
    connection.execute(interface_sets.insert(), row | span._asdict())


def interfaces_by_id(connection: Connection, set_id: int | None) -> tuple[Interface, ...]:
    return _parsed(connection.scalar(select(_i.interfaces).where(_i.id == set_id))) if set_id else ()


def interfaces_for_day(
    connection: Connection, market_id: int, day: date | None = None
) -> tuple[Interface, ...]:
    """The day's own. With no day, those that stand once all dated ones have begun or ended."""
    day = day or date.max
    return interfaces_by_id(connection, interface_set_ids(connection, market_id, Span(day, day))[day])


def interface_set_ids(connection: Connection, market_id: int, span: Span) -> dict[date, int | None]:
    """As `network_ids`. A settled day keeps the last undated set from before it was first settled."""
    d, v = market_days.c, day_versions.c
    undated = select(func.max(_i.id)).where(
        _i.market_id == market_id, _i.first_day.is_(None), _i.event_id <= v.inputs_event_id
    )
    query = select(d.day, undated.scalar_subquery()).select_from(market_days.join(day_versions))
    settled = connection.execute(query.where(d.market_id == market_id, v.version == 1, *within(*span)))
    return ids_in_force(connection, interface_sets, market_id, span, dict(settled.all()))


def list_interface_imports(connection: Connection, market_id: int) -> list[NetworkImport]:
    return list_imports(connection, market_id, interface_sets)


def weighed_buses(connection: Connection, market_id: int, span: Span) -> set[str]:
    """The buses that some interface names on some day of the span."""
    set_ids = set(interface_set_ids(connection, market_id, span).values())
    return {bus for one in set_ids for each in interfaces_by_id(connection, one) for bus in each.buses}


def has_daily_sets(connection: Connection, market_id: int) -> bool:
    query = select(_i.id).where(_i.market_id == market_id, _i.last_day.is_not(None), _i.interfaces != "[]")
    return connection.scalar(query.limit(1)) is not None
