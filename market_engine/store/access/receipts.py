"""Receipts. Each is written in the transaction that stores its submission, or records its refusal."""

import json
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select

from market_engine.market.receipts import Difference, StoredReceipt
from market_engine.store.db.codec import compact_json
from market_engine.store.tables.access import receipts
from market_engine.store.tables.inputs import events

_r = receipts.c


def add_receipt(
    connection: Connection, participant_id: int, event_id: int | None, receipt: StoredReceipt
) -> StoredReceipt:
    """Store a receipt, and return it with its number."""
    last = connection.scalar(select(func.max(_r.number)).where(_r.participant_id == participant_id))
    receipt = receipt._replace(number=(last or 0) + 1)
    links = {"participant_id": participant_id, "event_id": event_id}
    lists = {"warnings": compact_json(list(receipt.warnings)), "changes": compact_json(list(receipt.changes))}
    connection.execute(receipts.insert(), receipt._asdict() | links | lists)
    return receipt


def receipt_for_key(connection: Connection, participant_id: int, key: str) -> StoredReceipt | None:
    return next(iter(_newest(connection, participant_id, 1, _r.idempotency_key == key)), None)


def receipt_details(connection: Connection, participant_id: int, key: str) -> dict[str, Any]:
    """The details of the event that goes with that key's receipt."""
    query = select(events.c.details).join_from(receipts, events)
    return json.loads(
        connection.scalar(query.where(_r.participant_id == participant_id, _r.idempotency_key == key)) or "{}"
    )


def list_receipts(
    connection: Connection, participant_id: int, most: int, before: int | None = None
) -> list[StoredReceipt]:
    """A participant's receipts with numbers below `before`, newest first."""
    return _newest(connection, participant_id, most, *([] if before is None else [_r.number < before]))


def _newest(
    connection: Connection, participant_id: int, most: int, *conditions: ColumnElement[bool]
) -> list[StoredReceipt]:
    query = select(*(_r[name] for name in StoredReceipt._fields))
    query = query.where(_r.participant_id == participant_id, *conditions).order_by(_r.number.desc())
    return [
        StoredReceipt._make(row)._replace(
            warnings=json.loads(row.warnings),
            changes=list(map(Difference._make, json.loads(row.changes or "[]"))),
        )
        for row in connection.execute(query.limit(most))
    ]
