"""A market's grids, each for a span of days. None is ever changed: a later one takes its place."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, select

from market_engine.market.calendar import ONE_DAY, Span
from market_engine.market.network import Line
from market_engine.store.day.days import CURRENT_VERSIONS, within
from market_engine.store.db.documents import LINES
from market_engine.store.tables.inputs import events, market_days, networks
from market_engine.store.tables.results import day_versions


@dataclass(frozen=True)
class Network:
    """A stored grid. `lone_buses` belong to it though no line ends at them.

    `carriers` has the buses whose carrier was stated. With those, a grid needs no lines.
    """

    id: int | None = None
    lines: tuple[Line, ...] = ()
    lone_buses: frozenset[str] = frozenset()
    carriers: Mapping[str, str] = field(default_factory=dict, hash=False)

    @cached_property
    def buses(self) -> frozenset[str]:
        return self.lone_buses.union(self.carriers, *((line.from_bus, line.to_bus) for line in self.lines))

    def lacks(self, bus: str) -> bool:
        """Whether the grid has no such bus. With no grid, any bus will do."""
        return bool(self.buses) and bus not in self.buses

    def has_lines(self, lines: Sequence[Line]) -> bool:
        """Whether it has just these lines, in any order."""
        return {line.name: line for line in self.lines} == {line.name: line for line in lines}


class NetworkImport(NamedTuple):
    """One import of a grid or of interfaces, with the `details` of its event."""

    id: int
    span: Span
    imported_at: datetime
    details: Mapping[str, Any]


_n = networks.c


def add_network(connection: Connection, market_id: int, event_id: int, network: Network, span: Span) -> None:
    row = {
        "market_id": market_id,
        "event_id": event_id,
        "lines": LINES.dumps(network.lines),
        "lone_buses": json.dumps(sorted(network.lone_buses)),
        "carriers": json.dumps(dict(network.carriers), sort_keys=True),
        **span._asdict(),
    }
    connection.execute(networks.insert(), row)


def network_by_id(connection: Connection, network_id: int | None) -> Network:
    if network_id is None:
        return Network()
    return _network(
        network_id,
        *connection.execute(select(_n.lines, _n.lone_buses, _n.carriers).where(_n.id == network_id)).one(),
    )


def network_for_day(connection: Connection, market_id: int, day: date | None = None) -> Network:
    """The day's own grid. With no day, the one that stands once all dated ones have begun or ended."""
    day = day or date.max
    return network_by_id(connection, network_ids(connection, market_id, Span(day, day))[day])


def networks_in_span(connection: Connection, market_id: int, span: Span) -> Iterator[Network]:
    """Each grid that some day of the span has, once. That of a day with none has no lines."""
    for network_id in dict.fromkeys(network_ids(connection, market_id, span).values()):
        yield network_by_id(connection, network_id)


def network_ids(connection: Connection, market_id: int, span: Span) -> dict[date, int | None]:
    """The grid of each settled day in a dated span, and of each other day of it on which the grid may change.

    The last import that covers a day holds. One with no first day does not cover a settled day.
    """
    return ids_in_force(connection, networks, market_id, span, _settled_on(connection, market_id, span))


def ids_in_force(
    connection: Connection, table: Table, market_id: int, span: Span, settled: Mapping[date, int | None]
) -> dict[date, int | None]:
    """`network_ids` for any table of dated imports. `settled` has the import that each settled day keeps."""
    c = table.c
    query = select(c.id, c.first_day, c.last_day).where(c.market_id == market_id).order_by(c.id.desc())
    imports = connection.execute(query).all()
    first, last = span.first_day or date.min, span.last_day or date.max
    turns = {first, *(row.first_day for row in imports if row.first_day)}
    turns |= {row.last_day + ONE_DAY for row in imports if row.last_day}
    days = (turns | {day + ONE_DAY for day in settled}) - settled.keys()
    found = {}
    for day in sorted(days | settled.keys() if span.first_day else days):
        if first <= day <= last:
            covering = (
                network_id
                for network_id, start, end in imports
                if (start and start <= day <= (end or day))
                or network_id == settled.get(day)
                or not (start or day in settled)
            )
            found[day] = next(covering, None)
    return found


def list_imports(connection: Connection, market_id: int, table: Table = networks) -> list[NetworkImport]:
    """Oldest first."""
    c = table.c
    query = select(c.id, c.first_day, c.last_day, events.c.occurred_at, events.c.details).join(events)
    return [
        NetworkImport(row.id, Span(row.first_day, row.last_day), row.occurred_at, json.loads(row.details))
        for row in connection.execute(query.where(c.market_id == market_id).order_by(c.id))
    ]


def _settled_on(connection: Connection, market_id: int, span: Span) -> dict[date, int | None]:
    """By settled day: the grid of its current version."""
    d, v = market_days.c, day_versions.c
    query = select(d.day, v.network_id).select_from(CURRENT_VERSIONS)
    return dict(connection.execute(query.where(d.market_id == market_id, *within(*span))).all())


@lru_cache(maxsize=2)
def _network(network_id: int, lines: str, lone_buses: str, carriers: str) -> Network:
    """Cached, since many days share a grid, and a large one is slow to parse."""
    return Network(network_id, LINES.loads(lines), frozenset(json.loads(lone_buses)), json.loads(carriers))
