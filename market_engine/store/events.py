"""The event log. An event is written in the transaction of the change that it tells of."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import Connection, bindparam, func, select

from market_engine.store.codec import compact_json
from market_engine.store.tables.inputs import events, markets


@dataclass(frozen=True)
class Event:
    """`message` is one line for people; `details` holds the same facts as plain data."""

    id: int
    market: str
    day: date | None
    kind: str
    occurred_at: datetime
    message: str
    details: Mapping[str, Any]

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "time": self.occurred_at.isoformat(timespec="seconds"),
            "market": self.market,
            "day": self.day and self.day.isoformat(),
            "kind": self.kind,
            "message": self.message,
            "details": dict(self.details),
        }


class Journal:
    """Writes the events of one market in one transaction, and remembers them."""

    def __init__(self, connection: Connection, market_id: int, market_name: str, now: datetime) -> None:
        self._connection, self._market_id, self._market_name = connection, market_id, market_name
        self.now = now
        self.events: list[Event] = []

    def record(self, kind: str, day: date | None, message: str, **details: Any) -> int:
        values = {"day": day, "kind": kind, "occurred_at": self.now, "message": message}
        row = values | {"market_id": self._market_id, "details": compact_json(details)}
        event_id = self._connection.execute(_INSERT, row).scalar_one()
        self.events.append(Event(event_id, self._market_name, day, kind, self.now, message, details))
        return event_id


_INSERT = events.insert().returning(events.c.id)
_LATEST = select(func.max(events.c.id)).where(events.c.market_id == bindparam("market_id"))


def latest_event_id(connection: Connection, market_id: int) -> int:
    """Writers to a market take turns, so while this is the same nothing in the market has changed."""
    return connection.execute(_LATEST, {"market_id": market_id}).scalar_one()


def list_events(
    connection: Connection,
    market_id: int | None = None,
    *,
    first: date | None = None,
    last: date | None = None,
    kinds: Sequence[str] = (),
    newest: int | None = None,
    event_id: int | None = None,
) -> list[Event]:
    """Oldest first. `first` and `last` keep events about those days; `newest` keeps only so many."""
    e = events.c
    query = select(e.id, markets.c.name, e.day, e.kind, e.occurred_at, e.message, e.details).join(markets)
    if market_id is not None:
        query = query.where(e.market_id == market_id)
    if first:
        query = query.where(e.day >= first)
    if last:
        query = query.where(e.day <= last)
    if event_id is not None:
        query = query.where(e.id == event_id)
    if kinds:
        query = query.where(e.kind.in_(kinds))
    rows = connection.execute(query.order_by(e.id.desc()).limit(newest)).all()
    return [
        Event(row.id, row.name, row.day, row.kind, row.occurred_at, row.message, json.loads(row.details))
        for row in reversed(rows)
    ]
