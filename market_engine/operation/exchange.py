"""What every operation needs: the database, the clock, and a way to change one market at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.store.database import Database
from market_engine.store.events import COMMAND_LINE, Actor, Event, Journal
from market_engine.store.markets import Market, lock_market, pick_market


def system_clock() -> datetime:
    return datetime.now(UTC)


class Change(NamedTuple):
    """A transaction that has one market to itself."""

    connection: Connection
    market: Market
    journal: Journal

    @property
    def now(self) -> datetime:
        return self.journal.now


class Receipt(NamedTuple):
    """`settled_days` are those that the change reaches, and that now want a new version.

    `details` are further lines for a dry run.
    """

    message: str
    settled_days: Sequence[date] = ()
    warnings: Sequence[str] = ()
    details: Sequence[str] = ()


@dataclass(frozen=True)
class Exchange:
    """`on_change` may add to each transaction. `on_event` hears of each event once it is safely stored.

    Every event names `actor` as its cause.
    """

    database: Database
    clock: Callable[[], datetime] = system_clock
    on_event: Callable[[Event], None] | None = None
    on_change: Callable[[Change], None] | None = None
    actor: Actor = COMMAND_LINE

    def market(self, name: str | None = None) -> Market:
        with self.database.reading() as connection:
            return pick_market(connection, name)

    @contextmanager
    def changing(self, market_id: int, *, dry_run: bool = False) -> Iterator[Change]:
        """The time is read once the market is locked, so a bid and a gate agree on which came first.

        A `dry_run` does all the same, and is then undone.
        """
        with self.database.writing() as connection:
            market = lock_market(connection, market_id)
            journal = Journal(connection, market.id, market.name, self.clock(), self.actor)
            yield (change := Change(connection, market, journal))
            if dry_run:
                connection.rollback()
                return
            if self.on_change:
                self.on_change(change)
        if self.on_event:
            for event in journal.events:
                self.on_event(event)
