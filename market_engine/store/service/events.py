"""The event log. An event is written in the transaction of the change that it tells of."""

import json
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, bindparam, func, select

from market_engine.market.events import Actor, Event
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.codec import compact_json
from market_engine.store.tables.inputs import events, markets


class Journal:
    """Writes the events of one market in one transaction, and remembers them."""

    def __init__(
        self, connection: Connection, market_id: int, market_name: str, now: datetime, actor: Actor
    ) -> None:
        self._connection, self._market_id, self._market_name = connection, market_id, market_name
        self.now, self._actor = now, actor
        self.events: list[Event] = []

    def record(self, kind: str, day: date | None, message: str, **details: Any) -> int:
        values = {"day": day, "kind": kind, "occurred_at": self.now, "message": message}
        row = values | {"market_id": self._market_id, "details": compact_json(details)}
        row |= {"actor": self._actor.name, "via": self._actor.via}
        event_id = self._connection.execute(_INSERT, row).scalar_one()
        self.events.append(
            Event(event_id, self._market_name, day, kind, self.now, message, details, self._actor)
        )
        return event_id

    def record_all(self, entries: Sequence[tuple[str, date | None, str, Mapping[str, Any]]]) -> list[int]:
        """As `record`, for many at once. Each entry is a kind, a day, a message and the details."""
        connection, market_id, e = self._connection, self._market_id, events.c
        last_id = latest_event_id(connection, market_id)
        rows = [
            (market_id, day, kind, self.now, message, compact_json(details), *self._actor)
            for kind, day, message, details in entries
        ]
        insert_rows(connection, events, rows)
        ids = connection.scalars(
            select(e.id).where(e.market_id == market_id, e.id > last_id).order_by(e.id)
        ).all()
        self.events += (
            Event(event_id, self._market_name, day, kind, self.now, message, details, self._actor)
            for event_id, (kind, day, message, details) in zip(ids, entries, strict=True)
        )
        return list(ids)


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
    after_id: int | None = None,
    mentioning: str | None = None,
) -> list[Event]:
    """Oldest first. `first` and `last` keep events about those days; `newest` keeps only so many.

    `mentioning` keeps those with that very text as their actor, or among their details.
    """
    e = events.c
    query = select(e.id, markets.c.name, e.day, e.kind, e.occurred_at, e.message, e.details, e.actor, e.via)
    query = query.join(markets)
    if market_id is not None:
        query = query.where(e.market_id == market_id)
    if first:
        query = query.where(e.day >= first)
    if last:
        query = query.where(e.day <= last)
    if event_id is not None:
        query = query.where(e.id == event_id)
    if after_id is not None:
        query = query.where(e.id > after_id)
    if mentioning is not None:
        query = query.where(_mentions(mentioning))
    if kinds:
        query = query.where(e.kind.in_(kinds))
    rows = connection.execute(query.order_by(e.id.desc()).limit(newest)).all()
    return [
        Event(r.id, r.name, r.day, r.kind, r.occurred_at, r.message, json.loads(r.details), Actor(*r[7:]))
        for r in reversed(rows)
    ]


def _mentions(name: str) -> ColumnElement[bool]:
    return (events.c.actor == name) | events.c.details.contains(compact_json(name), autoescape=True)
