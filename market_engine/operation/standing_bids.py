"""The offers that days to come will be cleared on."""

from datetime import date

from sqlalchemy import Connection

from market_engine.market.calendar import ONE_DAY
from market_engine.market.validation import offer_problems
from market_engine.operation.exchange import Change
from market_engine.operation.periods import Calendars
from market_engine.store.bids import Bid, bids_for_day, first_days, one_day_bids
from market_engine.store.days import find_day, kept_day_before

_MOST_NAMED = 10


def standing_bids(connection: Connection, market_id: int, day: date | None = None) -> list[Bid]:
    """Those that count for `day`. With none, each unit's standing offer as last submitted."""
    stored = find_day(connection, market_id, day) if day else None
    return bids_for_day(connection, market_id, day or date.max, stored.frozen_by_event_id if stored else None)


def days_that_differ(connection: Connection, market_id: int) -> list[date]:
    """The days, from the last settled or imported one on, with offers for that day alone."""
    last = kept_day_before(connection, market_id, date.max)
    return sorted({day for _, day in one_day_bids(connection, market_id, last.day if last else None)})


def coming_bids(connection: Connection, market_id: int) -> list[Bid]:
    """Every bid that counts for some day after the last settled one."""
    last = kept_day_before(connection, market_id, date.max)
    first = last.day + ONE_DAY if last else date.min
    turns = first_days(connection, market_id, first)
    found = (standing_bids(connection, market_id, day) for day in (first, *turns, None))
    return list({bid.id: bid for bids in found for bid in bids}.values())


def unfit_offers(change: Change) -> list[str]:
    """Warnings of offers that the market's settings no longer allow, and that would stop a day."""
    settings, calendars = change.market.settings, Calendars.of_market(change.connection, change.market)
    problems = [
        problem
        for bid in coming_bids(change.connection, change.market.id)
        for problem in offer_problems(
            bid.offer,
            periods=calendars.of(bid.span.last_day).periods if bid.span.last_day else None,
            price_cap=settings.price_cap,
            price_floor=settings.price_floor,
        )
    ]
    return [f"no day clears until this offer is replaced: {problem}" for problem in problems[:_MOST_NAMED]]
