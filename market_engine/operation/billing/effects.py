"""Who gains and who loses by a posting."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.market.ledger import LedgerEntry
from market_engine.store.billing.ledger import read_ledger


class Effect(NamedTuple):
    """A participant's total for a day, positive when paid to it."""

    day: date
    participant: str
    before_cents: int
    after_cents: int
    change_cents: int


def effects_of(
    connection: Connection,
    market_id: int,
    day: date,
    entries: Iterable[LedgerEntry],
    replacing: Collection[str] = (),
) -> list[Effect]:
    """The effect of posting `entries` in place of the postings of these kinds, greatest gain first."""
    before, change = Counter[str](), Counter[str]()
    for posted in read_ledger(connection, market_id, day, day):
        before[posted.participant] += posted.amount_cents
        if posted.posting_kind in replacing:
            change[posted.participant] -= posted.amount_cents
    for entry in entries:
        change[entry.participant] += entry.amount_cents
    ranked = sorted(change.items(), key=lambda item: (-item[1], item[0]))
    return [Effect(day, name, before[name], before[name] + cents, cents) for name, cents in ranked if cents]
