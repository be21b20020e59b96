"""Checks across a day's orders: who owns each name, families of blocks, and their number."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import Connection

from market_engine.market.calendar import Span
from market_engine.market.errors import InputError
from market_engine.market.kinds import Offer, Order
from market_engine.market.limits import MOST_ORDERS
from market_engine.market.orders import family_problems
from market_engine.market.register import Register, oversold
from market_engine.market.values import shown
from market_engine.store.day.days import day_after_last_kept
from market_engine.store.inputs.bids import Names, OrderName, bids_for_day, order_names


def orders_in(
    connection: Connection, market_id: int, span: Span, names: Names = None, participant: str | None = None
) -> list[OrderName]:
    """The names of the stored orders. A span with no first day begins after the last settled one."""
    first = span.first_day or day_after_last_kept(connection, market_id) or date.min
    return order_names(connection, market_id, first, span.last_day or date.max, names, participant)


def taken_names(offers: Sequence[Offer], stored: Sequence[OrderName]) -> dict[str, OrderName]:
    """By name, another participant's order that an offer would replace."""
    participants = {offer.name: offer.participant for offer in offers}
    return {one.name: one for one in stored if participants.get(one.name, one.participant) != one.participant}


def offers_for(
    connection: Connection, market_id: int, day: date, participants: Sequence[str] | None
) -> list[Offer]:
    """The offers that count for the day: of these participants, or of all."""
    return [bid.offer for bid in bids_for_day(connection, market_id, day, participants)]


def book_problems(
    connection: Connection, market_id: int, offers: Sequence[Offer], span: Span, register: Register
) -> dict[str, str]:
    """By name, why an offer that is sound in itself does not fit with the orders that are stored."""
    names, bidders = {offer.name for offer in offers}, {offer.participant for offer in offers}
    new = [offer for offer in offers if offer.is_order]
    if new or len(bidders) != 1:
        stored = orders_in(connection, market_id, span)
    else:
        stored = orders_in(connection, market_id, span, names) + orders_in(
            connection, market_id, span, None, *bidders
        )
    causes = {
        name: f"{shown(one.participant)} has an order of that name for {one.day}; choose another name"
        for name, one in taken_names(offers, stored).items()
    }
    if new and (count := len({one.name for one in stored}.union(o.name for o in new))) > MOST_ORDERS:
        raise InputError(f"{span.last_day} would have {count:,} orders; the limit is {MOST_ORDERS:,}.")
    # Only the bidders' own orders that stay can matter, and usually there are none.
    staying = [one for one in stored if one.participant in bidders and one.name not in names]
    if not staying:
        return _misfits(offers, (), register) | causes
    for day in sorted({one.day for one in staying}):
        whose = sorted({one.participant for one in staying if one.day == day})
        kept = [o for o in offers_for(connection, market_id, day, whose) if o.name not in names]
        causes = _misfits(offers, kept, register) | causes
    return causes


def _misfits(offers: Sequence[Offer], kept: Sequence[Offer], register: Register) -> dict[str, str]:
    """By name, why a new offer conflicts with the others, or with the stored ones that are `kept`."""
    names, together = {offer.name for offer in offers}, [*kept, *offers]
    causes = {name: why for name, why in oversold(together, register).items() if name in names}
    parents = {offer.name: offer.parent for offer in kept if isinstance(offer, Order)}
    for name, why in family_problems(together):
        if name in names:
            causes[name] = why
        elif (parent := parents[name]) in names:
            causes.setdefault(
                str(parent), f"its child {shown(name)} still stands, and needs it to be a block"
            )
    return causes
