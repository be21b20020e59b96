"""Checking a change with the market unlocked, so that the lock is held only to write it."""

import math
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from typing import TypeVar

from market_engine.market.calendar import next_gate_day
from market_engine.market.errors import InputError
from market_engine.market.events import Event
from market_engine.market.names import OPERATOR
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.store.service.events import latest_event_id, list_events

T = TypeVar("T")

# The keys of `Plan.counts`.
OFFERS, ORDER_DAYS = "offers and orders", "days of an order"
DEMAND_PERIODS, LOAD_DAYS, UNIT_DAYS = "periods of demand", "days of loads", "days of units' forecasts"

_ATTEMPTS = 4
# Kinds of event that change no input, and kinds that change only those of the participants that they name.
_INERT = ("submission_refused", "token_issued", "token_revoked", "adjustment_posted", "invoices_issued")
_SUBMISSIONS = (
    *("bid_submitted", "bid_withdrawn", "demand_imported", "demand_withdrawn", "forecasts_imported"),
    *("outage_added", "outage_cancelled"),
)


class Overtaken(InputError):
    """A participant's other submissions kept changing what this one was checked against."""


@dataclass(frozen=True)
class CheckedChange:
    """A change that has passed its checks. `write` stores it, and may give a receipt in place of `receipt`.

    The checks read the inputs of `participants`, and who has the units and orders called `names`. They
    still hold after others have added up to `room` units and orders. `counts` says how many things of each
    kind it writes.
    """

    receipt: Receipt
    write: Callable[[Change], Receipt | None] = lambda change: None
    participants: Set[str] = frozenset()
    names: Set[str] = frozenset()
    room: float = math.inf
    counts: Mapping[str, int] = field(default_factory=dict)

    def store(self, change: Change) -> Receipt:
        return self.write(change) or self.receipt


def carry_out(
    exchange: Exchange,
    market_id: int,
    planned: Callable[[Change], CheckedChange],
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
    found, room = [], plan.room
    for event in (event for event in events if event.kind not in _INERT):
        whose = event.details.get("participants") or [event.details.get("participant")]
        names = event.details.get("units", ()) if event.kind.startswith("bid_") else ()
        room -= len(names)
        is_apart = None not in whose and plan.participants.isdisjoint(whose) and plan.names.isdisjoint(names)
        if event.kind not in _SUBMISSIONS or not is_apart or (names and room < 0):
            found.append(event)
    return found
