"""Reading the ledger."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, select

from market_engine.store.days import within
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.results import day_versions, settlements


class PostedEntry(NamedTuple):
    """A reversal belongs to the version that posted it, and names the version that it undoes."""

    day: date
    version: int
    participant: str
    unit: str | None
    kind: str
    amount_cents: int
    reverses_version: int | None


def read_ledger(
    connection: Connection,
    market_id: int,
    first: date | None = None,
    last: date | None = None,
    *,
    participant: str | None = None,
    version: int | None = None,
) -> list[PostedEntry]:
    """Entries of every version unless one is named, by day and then in the order of posting."""
    d, v, s = market_days.c, day_versions.c, settlements.c
    query = (
        select(d.day, v.version, s.participant, s.unit, s.kind, s.amount_cents, s.reverses_version)
        .select_from(market_days.join(day_versions).join(settlements))
        .where(d.market_id == market_id, *within(first, last))
        .order_by(d.day, v.version, s.position)
    )
    if participant is not None:
        query = query.where(s.participant == participant)
    if version is not None:
        query = query.where(v.version == version)
    return [PostedEntry(*row) for row in connection.execute(query)]
