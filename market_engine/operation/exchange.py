"""What every operation needs: the database, the clock, and a way to change one market at a time.

The command line and the web server open no transaction. They hand a function of `operation` or `reporting`
to `Exchange.read` or `Exchange.write`, which runs it in one.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar, cast

from sqlalchemy import Connection

from market_engine.market.events import COMMAND_LINE, Actor, Event
from market_engine.market.receipts import Difference
from market_engine.market.settings import Market
from market_engine.store.db.database import Database, open_database
from market_engine.store.db.gate_locks import GateLocks, is_gate_locked
from market_engine.store.inputs.markets import list_markets, lock_market, market_by_id, pick_market
from market_engine.store.service.events import Journal

P = ParamSpec("P")
T = TypeVar("T")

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

    `details` are further lines for a dry run, and `changes` the values that it replaces.
    """

    message: str
    settled_days: Sequence[date] = ()
    warnings: Sequence[str] = ()
    details: Sequence[str] = ()
    changes: Sequence[Difference] = ()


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

    @property
    def address(self) -> str:
        """The database's path or URL, without its password."""
        return self.database.address.shown

    @cached_property
    def gate_locks(self) -> GateLocks:
        """Held from a submission's arrival until it is stored. See `wait_for_submissions`."""
        return GateLocks(self.database)

    def market(self, name: str | None = None) -> Market:
        """The market of that name; with no name, the only one."""
        return self.read(pick_market, name)

    def markets(self, name: str | None = None) -> list[Market]:
        """Every market, or just the one that is named."""
        return self.read(list_markets) if name is None else [self.market(name)]

    def read(self, query: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run `query` on one snapshot of the database. An iterator is read to its end first."""
        with self.stream(query, *args, **kwargs) as found:
            return cast(T, iter(list(found))) if isinstance(found, Iterator) else found

    @contextmanager
    def stream(
        self, query: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> Iterator[T]:
        """As `read`, but the snapshot stays open, for rows that are too many to hold in memory."""
        with self.database.reading() as connection:
            yield query(connection, *args, **kwargs)

    def write(
        self,
        market: Market,
        action: Callable[Concatenate[Change, P], T],
        /,
        *args: P.args,
        **kwargs: P.kwargs,
    ) -> T:
        """Run `action` with the market locked, and store all that it does or none."""
        with self.changing(market.id) as change:
            return action(change, *args, **kwargs)

    def sql(self, text: str) -> AbstractContextManager[tuple[Sequence[str], Iterable[Sequence[Any]]]]:
        """The columns and rows of a user's own read-only query."""
        from market_engine.store.db.ad_hoc import run_query

        return run_query(self.database, text)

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


@contextmanager
def connect(address: str, *, create: bool = False) -> Iterator[Exchange]:
    """Open a SQLite file or a Postgres URL. With `create`, a missing or empty database is set up."""
    with open_database(address, create=create) as database:
        yield Exchange(database, system_clock)
