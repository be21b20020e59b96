"""Participants' positions by day, from their stored demand, demand bids and orders."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import Column, ColumnElement, Connection, case, exists, func, or_, select

from market_engine.market.calendar import ONE_DAY, Span
from market_engine.market.kinds import DemandBid, Offer, PrivateOffer
from market_engine.market.names import OPERATOR
from market_engine.market.positions import Position
from market_engine.store.db.documents import OFFER
from market_engine.store.tables.inputs import bids, demand_records, demand_sources, events

IS_VIRTUAL = bids.c.offer.contains('"virtual":true')

_PARTICIPANT_DAYS_A_QUERY = 10_000
"""This bounds the memory that a long span takes."""
_NEWEST = 2**62


class _StoredBid(NamedTuple):
    """A row of `bids`. `offer` is still text if it is stored, and `None` if it holds no position."""

    id: int
    name: str
    span: Span
    offer: Offer | str | None


def positions(
    connection: Connection,
    market_id: int,
    participants: Collection[str],
    span: Span,
    new: Sequence[Offer] = (),
    *,
    days: Collection[date] = (),
    entered_only: bool = False,
) -> Iterator[tuple[str, date, Position]]:
    """Each participant's position on `days`, and on every day of the span on which it may change.

    `new` offers count as if they had just been stored for the span. `entered_only` leaves out all that the
    operator did not enter itself.
    """
    first, last = span.first_day or date.min, span.last_day or date.max
    offered, names = defaultdict(list), list(participants)
    for offer in new:
        offered[offer.participant].append(_StoredBid(_NEWEST, offer.name, span, offer))
    step = max(_PARTICIPANT_DAYS_A_QUERY // ((last - first).days + 1), 50)
    for start in range(0, len(names), step):
        some = names[start : start + step]
        own_bids = _stored_bids(connection, market_id, some, first, last, entered_only)
        demand = _demand(connection, market_id, some, first, last, entered_only)
        for name in some:
            loads = demand[name]
            for day, position in _of_offers(
                own_bids[name] + offered[name], {first, *days, *loads}, first, last
            ):
                yield name, day, position.add(loads[day]) if day in loads else position


def has_demand(connection: Connection, source_id: int, first: date, last: date) -> bool:
    """Whether any of a load's records in force for those days is not zero."""
    r = demand_records.c
    in_force = (r.source_id == source_id, r.day.between(first, last), r.replaced_by_event_id.is_(None))
    return bool(connection.scalar(select(exists().where(*in_force, r.demand_mw != 0))))


def _of_offers(
    own_bids: list[_StoredBid], days: set[date], first: date, last: date
) -> Iterator[tuple[date, Position]]:
    """The position on each day on which it may change. As in `bids_for_day`, a name's last bid counts."""
    beginning, for_the_day = defaultdict(list), defaultdict[date, dict[str, _StoredBid]](dict)
    for bid in own_bids:
        if bid.span.last_day:
            for_the_day[bid.span.last_day][bid.name] = bid
        else:
            beginning[max(bid.span.first_day or first, first)].append(bid)
    standing, usual = dict[str, tuple[int, Position]](), Position()
    for day in sorted({*days, *beginning, *for_the_day, *(d + ONE_DAY for d in for_the_day if d < last)}):
        for bid in beginning[day]:
            old_id, old = standing.get(bid.name, (0, Position()))
            if bid.id > old_id:
                standing[bid.name] = bid.id, Position(_offers([bid]))
                usual.add(old, -1).add(standing[bid.name][1])
        own = [bid for name, bid in for_the_day[day].items() if bid.id > standing.get(name, (0,))[0]]
        position = Position(_offers(own)).add(usual)
        for bid in own:
            if bid.name in standing:
                position.add(standing[bid.name][1], -1)
        yield day, position


def _offers(own_bids: Sequence[_StoredBid]) -> Iterator[Offer]:
    return (OFFER.loads(b.offer) if isinstance(b.offer, str) else b.offer for b in own_bids if b.offer)


def _stored_bids(
    connection: Connection,
    market_id: int,
    participants: Collection[str],
    first: date,
    last: date,
    entered_only: bool,
) -> defaultdict[str, list[_StoredBid]]:
    """By participant, oldest first: the last bid of each name for each span."""
    b = bids.c
    latest = select(func.max(b.id)).where(
        b.market_id == market_id,
        *_conditions(b.participant, participants, b.event_id, entered_only),
        or_(b.last_day.is_(None), b.last_day.between(first, last)),
    )
    latest = latest.group_by(b.participant, b.unit, b.first_day, b.last_day)
    may_buy = (b.offer.startswith(f'{{"{kind.kind}"') for kind in (DemandBid, PrivateOffer))
    text = case((or_(b.is_order, *may_buy, IS_VIRTUAL), b.offer))
    query = select(b.participant, b.id, b.unit, b.first_day, b.last_day, text).where(b.id.in_(latest))
    own_bids = defaultdict(list)
    for participant, bid_id, name, first_day, last_day, offer in connection.execute(query.order_by(b.id)):
        if (first_day or first) <= last:
            own_bids[participant].append(_StoredBid(bid_id, name, Span(first_day, last_day), offer))
    return own_bids


def _demand(
    connection: Connection,
    market_id: int,
    participants: Collection[str],
    first: date,
    last: date,
    entered_only: bool,
) -> defaultdict[str, dict[date, Position]]:
    """The positions that demand records give, by participant and day."""
    s, r = demand_sources.c, demand_records.c
    query = select(s.participant, r.day, r.period, func.sum(r.demand_mw)).join_from(
        demand_sources, demand_records
    )
    query = query.where(
        s.market_id == market_id,
        *_conditions(s.participant, participants, r.event_id, entered_only),
        r.day.between(first, last),
        r.replaced_by_event_id.is_(None),
    )
    # Loads of the two signs do not cancel.
    query = query.group_by(s.participant, r.day, r.period, r.demand_mw > 0).order_by(s.participant, r.day)
    found = defaultdict[str, dict[date, Position]](dict)
    for (participant, day), rows in groupby(connection.execute(query), lambda row: row[:2]):
        found[participant][day] = position = Position()
        for _, _, period, demand_mw in rows:
            position.add_demand(period, demand_mw)
    return found


def _conditions(
    participant: Column, participants: Collection[str], event_id: Column, entered_only: bool
) -> Iterator[ColumnElement[bool]]:
    yield participant.in_(participants)
    if entered_only:
        # Filling in, cutting anew and copying write tokens' figures under the operator's name.
        e, kinds = events.c, ("bid_submitted", "bid_withdrawn", "demand_imported")
        yield exists().where(e.id == event_id, e.actor == OPERATOR, e.kind.in_(kinds))
