"""The outbox: events that a hook has yet to hear of. Each is put here in the transaction that makes it."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, select

from market_engine.store.tables.inputs import hook_outbox

_o = hook_outbox.c


def add_deliveries(connection: Connection, event_ids: Sequence[int], due_at: datetime) -> None:
    for event_id in event_ids:
        connection.execute(hook_outbox.insert(), {"event_id": event_id, "attempts": 0, "due_at": due_at})


def pending_deliveries(connection: Connection, due_by: datetime | None) -> list[tuple[int, int]]:
    """Each event's id and its failed attempts. The least tried come first, and then the oldest."""
    query = select(_o.event_id, _o.attempts).order_by(_o.attempts, _o.event_id)
    return [
        (row[0], row[1]) for row in connection.execute(query.where(_o.due_at <= due_by) if due_by else query)
    ]


def postpone_delivery(connection: Connection, event_id: int, attempts: int, due_at: datetime) -> None:
    connection.execute(
        hook_outbox.update().where(_o.event_id == event_id).values(attempts=attempts, due_at=due_at)
    )


def end_delivery(connection: Connection, event_id: int) -> None:
    connection.execute(hook_outbox.delete().where(_o.event_id == event_id))
