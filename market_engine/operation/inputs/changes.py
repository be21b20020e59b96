"""The path that every change to a market's inputs takes, from the command line or the web.

A kind of input gives a `Planner`: a function that checks it against the market, with `Gates` for the days
that are closed, and returns a `CheckedChange`. `apply` runs that with the market unlocked, and takes the
lock only to write. `submissions` adds receipts and limits for what is sent with a token.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeAlias, TypeVar

from sqlalchemy import Connection

from market_engine.market.calendar import next_gate_day
from market_engine.market.errors import InputError
from market_engine.market.events import SUBMISSION_EVENTS, Event
from market_engine.market.names import OPERATOR
from market_engine.market.receipts import Difference
from market_engine.market.settings import Market
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.inputs.differences import first_differences
from market_engine.operation.wording import amendment_text
from market_engine.store.day import days
from market_engine.store.service.events import latest_event_id, list_events

T = TypeVar("T")

# The keys of `CheckedChange.counts`.
OFFERS, ORDER_DAYS = "offers and orders", "days of an order"
DEMAND_PERIODS, LOAD_DAYS, UNIT_DAYS = "periods of demand", "days of loads", "days of units' forecasts"

_ATTEMPTS = 4
# Kinds of event that change no input.
_INERT = ("submission_refused", "token_issued", "token_revoked", "adjustment_posted", "invoices_issued")


class Overtaken(InputError):
    """A participant's other submissions kept changing what this one was checked against."""


@dataclass(frozen=True)
class CheckedChange:
    """A change that has passed its checks. `write` stores it, and may give a receipt in place of `receipt`.

    The checks read the inputs of `participants`, by default of everyone, and who has the units and orders
    called `names`. They still hold after others have added up to `room` units and orders. `counts` says how
    many things of each kind it writes.
    """

    receipt: Receipt
    write: Callable[[Change], Receipt | None] | None = None
    participants: Set[str] | None = None
    names: Set[str] = frozenset()
    room: float = math.inf
    counts: Mapping[str, int] = field(default_factory=dict)
    affects_clearing: bool = True

    def warning(self, *warnings: str) -> "CheckedChange":
        """The same change, with these warnings before its own."""
        return replace(self, receipt=self.receipt._replace(warnings=[*warnings, *self.receipt.warnings]))

    def showing(self, changes: Iterable[Difference]) -> "CheckedChange":
        """The same change, whose receipt lists what it replaces."""
        return replace(self, receipt=self.receipt._replace(changes=first_differences(changes)))

    def store(self, change: Change) -> Receipt:
        """Write it, flag the settled days that it amends, and let failed days be tried again."""
        if self.write is None:
            return self.receipt
        receipt = self.write(change) or self.receipt
        if amended := receipt.settled_days:
            stored = days.days_between(change.connection, change.market.id, min(amended), max(amended))
            days.set_flag(
                change.connection, [day.id for day in stored if day.day in amended], "inputs_changed"
            )
        if self.affects_clearing:
            days.retry_at_once(change.connection, change.market.id)
        return receipt


Planner: TypeAlias = Callable[[Change], CheckedChange]
"""Checks an input against the market, and writes nothing. It may be called more than once."""


def with_event(
    kind: str,
    message: str,
    write: Callable[[Connection, int], object],
    /,
    day: date | None = None,
    settled: Sequence[date] = (),
    **details: Any,
) -> CheckedChange:
    """A change that records one event, and then calls `write` with that event's id.

    `settled` are the settled days that it amends, and a `reason` among the details says why.
    """
    message += amendment_text(details.get("reason"))

    def record_and_write(change: Change) -> None:
        write(change.connection, change.journal.record(kind, day, message, **details))

    return CheckedChange(Receipt(message, settled), record_and_write)


def over_days(touched: Sequence[date]) -> dict[str, Any]:
    """The arguments of `with_event` for a change to these days, which must be in order."""
    only = touched[0] if len(touched) == 1 else None
    return {"day": only, "first_day": str(touched[0]), "last_day": str(touched[-1])}


def apply(exchange: Exchange, market: Market, planner: Planner, *, dry_run: bool = False) -> Receipt:
    """Check a change and, unless it is a dry run, store it."""
    if not dry_run:
        return carry_out(exchange, market.id, planner, CheckedChange.store)
    with exchange.viewing(market.id) as view:
        return planner(view).receipt


def carry_out(
    exchange: Exchange,
    market_id: int,
    planned: Planner,
    store: Callable[[CheckedChange, Change], T],
) -> T:
    """Plan unlocked and store locked. If something that bears on the plan came between, plan again.

    Only the operator's changes can drive the planning under the lock, and only by overtaking every attempt.
    """
    for _ in range(_ATTEMPTS):
        with exchange.viewing(market_id) as view:
            seen_event_id, plan = latest_event_id(view.connection, market_id), planned(view)
        with exchange.changing(market_id) as change:
            overtaking = _overtaking(plan, list_events(change.connection, market_id, after_id=seen_event_id))
            if not (overtaking or _gate_has_passed(view, change)):
                return store(plan, change)
    if exchange.actor.name != OPERATOR and any(
        event.actor.name == exchange.actor.name for event in overtaking
    ):
        raise Overtaken("Your other submissions kept overtaking this one. Nothing was stored; send it again.")
    with exchange.changing(market_id) as change:
        return store(planned(change), change)


def _gate_has_passed(view: Change, change: Change) -> bool:
    settings = view.market.settings
    return next_gate_day(settings, view.now) != next_gate_day(settings, change.now)


def _overtaking(plan: CheckedChange, events: list[Event]) -> list[Event]:
    """The events that may have changed what the plan was checked against."""
    found, room = [], plan.room
    for event in (event for event in events if event.kind not in _INERT):
        whose = event.participants
        names = event.details.get("units", ()) if event.kind.startswith("bid_") else ()
        room -= len(names)
        is_others = (
            plan.participants is not None and None not in whose and plan.participants.isdisjoint(whose)
        )
        is_apart = is_others and plan.names.isdisjoint(names)
        if event.kind not in SUBMISSION_EVENTS or not is_apart or (names and room < 0):
            found.append(event)
    return found
