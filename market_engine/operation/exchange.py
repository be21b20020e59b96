"""What every operation needs: the database, the clock, and a way to change one market at a time."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.market.events import COMMAND_LINE, Actor, Event
from market_engine.market.settings import Market
from market_engine.store.db.database import Database
from market_engine.store.db.gate_locks import is_gate_locked
from market_engine.store.inputs.markets import lock_market, market_by_id, pick_market
from market_engine.store.service.events import Journal

LONGEST_GATE_WAIT_S = 300
"""How long a day waits, after its gate, for submissions that arrived in time to be stored."""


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
    """What a change did. `settled_days` are the settled days that it amends, which now need a new version.

    `details` are further lines for a dry run.
    """

    message: str
    settled_days: Sequence[date] = ()
    warnings: Sequence[str] = ()
    details: Sequence[str] = ()


@dataclass(frozen=True)
class Exchange:
    """The database and the clock that operations work with.

    `on_change` may add to each transaction. `on_event` hears of each event once it is safely stored.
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

    def wait_for_submissions(self, market_id: int, day: date) -> None:
        """Wait for submissions that beat the gate. Call it before freezing the day, with the market unlocked.

        A web server takes the gate lock and then reads the time of arrival. So whatever this does not wait
        for is late by its own time.
        """
        ends_s = time.monotonic() + LONGEST_GATE_WAIT_S
        while is_gate_locked(self.database, market_id, day) and time.monotonic() < ends_s:
            self.database.check_stop()
            time.sleep(0.02)

    @contextmanager
    def viewing(self, market_id: int) -> Iterator[Change]:
        """The market as a change would find it, but unlocked and only to be read."""
        with self.database.reading() as connection:
            market = market_by_id(connection, market_id)
            yield Change(
                connection, market, Journal(connection, market.id, market.name, self.clock(), self.actor)
            )

    @contextmanager
    def changing(self, market_id: int) -> Iterator[Change]:
        """The time is read once the market is locked, so a bid and a gate agree on which came first."""
        with self.database.writing() as connection:
            market = lock_market(connection, market_id)
            journal = Journal(connection, market.id, market.name, self.clock(), self.actor)
            yield (change := Change(connection, market, journal))
            if self.on_change:
                self.on_change(change)
        if self.on_event:
            for event in journal.events:
                self.on_event(event)
