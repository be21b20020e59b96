"""Offers and demand bids. None is ever changed: a later row for the unit takes its place."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Date,
    Row,
    Select,
    bindparam,
    false,
    func,
    or_,
    select,
    true,
    union_all,
)

from market_engine.market.calendar import Span
from market_engine.market.kinds import Offer
from market_engine.store.access.participants import enrol
from market_engine.store.db.bulk import batches, insert_rows
from market_engine.store.db.documents import OFFER
from market_engine.store.tables.inputs import bids, events, market_days

_MOST_LISTED = 2_000

Names = Collection[str] | None
"""The units or orders that the caller asks about, or `None` for all. A query may give others too."""


class BidRow(NamedTuple):
    """An offer to be stored, or with no `offer` the unit's withdrawal."""

    unit: str
    participant: str
    offer: Offer | None = None
    is_order: bool = False


class OrderName(NamedTuple):
    name: str
    participant: str
    day: date


class BidAction(NamedTuple):
    """An offer or a withdrawal, and who made it when."""

    participant: str
    span: Span
    is_offer: bool
    amends: bool
    event_id: int
    at: datetime
    actor: str


@dataclass(frozen=True)
class Bid:
    id: int
    span: Span
    offer: Offer
    event_id: int


class DatedBid(NamedTuple):
    """An offer with the days that it holds for, or with no `offer` a withdrawal."""

    unit: str
    participant: str
    span: Span
    offer: Offer | None


_b = bids.c
_COLUMNS = select(_b.id, _b.first_day, _b.last_day, _b.offer, _b.event_id)
_DATED = select(_b.unit, _b.participant, _b.first_day, _b.last_day, _b.offer)
_DAY = bindparam("day", type_=Date)
_FROZEN_BY = select(market_days.c.frozen_by_event_id).filter_by(market_id=bindparam("market_id"), day=_DAY)
_IN_TIME = select(_b.unit, _b.id).where(
    _b.market_id == bindparam("market_id"),
    or_(
        _b.event_id <= func.coalesce(_FROZEN_BY.scalar_subquery(), _b.event_id),
        _b.amends,
        bindparam("late_too", False),
    ),
)
_COVERING = union_all(
    _IN_TIME.where(_b.last_day.is_(None), or_(_b.first_day.is_(None), _b.first_day <= _DAY)),
    _IN_TIME.where(_b.last_day == _DAY),
).subquery()
_LATEST = select(func.max(_COVERING.c.id)).group_by(_COVERING.c.unit)
_IN_FORCE = _COLUMNS.where(_b.id.in_(_LATEST), _b.offer.is_not(None)).order_by(_b.id)


def bids_for_day(
    connection: Connection, market_id: int, day: date, participants: Sequence[str] | None = None
) -> list[Bid]:
    """The offers in force on a day, in the order of submission: for each unit, the last that covers it.

    Once the day is frozen, a later one counts only if it amends it.
    """
    values = {"market_id": market_id, "day": day}
    if participants is None:
        return [_bid(row) for row in connection.execute(_IN_FORCE, values)]
    owners, wanted = _IN_FORCE.with_only_columns(_b.id, _b.participant), set(participants)
    return bids_by_id(connection, [row.id for row in connection.execute(owners, values) if row[1] in wanted])


def latest_rows(
    connection: Connection, market_id: int, day: date, participant: str | None, names: Names = None
) -> list[DatedBid]:
    """For each unit, the offer or withdrawal that is in force on a day."""
    latest = _LATEST
    if names is not None and len(names) <= _MOST_LISTED:
        latest = latest.where(_COVERING.c.unit.in_(list(names)))
    query = _DATED.where(_b.id.in_(latest), _owned_by(participant)).order_by(_b.unit)
    return list(map(_dated, connection.execute(query, {"market_id": market_id, "day": day})))


def withdrawn_on(connection: Connection, market_id: int, day: date, participant: str | None) -> list[str]:
    """The units and orders whose row in force on a day is a withdrawal."""
    query = select(_b.unit).where(_b.id.in_(_LATEST), _b.offer.is_(None), _owned_by(participant))
    return list(connection.scalars(query, {"market_id": market_id, "day": day}))


def rows_after(
    connection: Connection, market_id: int, day: date, participant: str | None, most: int
) -> list[DatedBid]:
    """The first offers and withdrawals that begin after `day`, and that nothing has replaced."""
    query = _unreplaced(market_id, None).with_only_columns(*_DATED.selected_columns)
    query = query.where(_b.first_day > day, _owned_by(participant)).limit(most)
    return list(map(_dated, connection.execute(query)))


def last_offer(
    connection: Connection, market_id: int, unit: str, day: date | None, participant: str | None
) -> Offer | None:
    """A unit's latest offer that was made for that day, or else its latest standing one."""
    query = _DATED.where(
        _b.market_id == market_id, _b.unit == unit, _b.offer.is_not(None), _owned_by(participant)
    )
    query = query.where(_b.last_day.is_(None) | (_b.last_day == day))
    is_later = func.coalesce(_b.first_day > (day or date.max), false())
    row = connection.execute(query.order_by(is_later, _b.id.desc()).limit(1)).first()
    return _dated(row).offer if row else None


def order_names(
    connection: Connection,
    market_id: int,
    first: date,
    last: date,
    names: Names = None,
    participant: str | None = None,
) -> list[OrderName]:
    """The orders in force on each day of a range, by day."""
    query = _unreplaced(market_id, names).with_only_columns(_b.unit, _b.participant, _b.last_day)
    query = query if participant is None else query.where(_b.participant == participant)
    query = query.where(_b.last_day.between(first, last), _b.is_order, _b.offer.is_not(None))
    return [OrderName(*row) for row in connection.execute(query)]


def first_day_with_orders(connection: Connection, market_id: int, first: date, last: date) -> date | None:
    query = select(_b.last_day).where(
        _b.market_id == market_id, _b.last_day.between(first, last), _b.is_order
    )
    return connection.scalar(query.order_by(_b.last_day).limit(1))


def bid_ids_for_day(
    connection: Connection, market_id: int, day: date, *, late_too: bool = False
) -> dict[str, int]:
    """By unit, the id of its offer in force on the day: with `late_too`, as if it had never been frozen."""
    values = {"market_id": market_id, "day": day, "late_too": late_too}
    return dict(connection.execute(_IN_FORCE.with_only_columns(_b.unit, _b.id), values).all())


def last_bids(connection: Connection, market_id: int, day: date) -> list[tuple[str, str, datetime]]:
    """The unit, participant and time of each offer that counts for the day."""
    values = {"market_id": market_id, "day": day}
    query = _IN_FORCE.with_only_columns(_b.unit, _b.participant, events.c.occurred_at).select_from(
        bids.join(events)
    )
    return [(unit, participant, at) for unit, participant, at in connection.execute(query, values)]


def bid_history(connection: Connection, market_id: int, unit: str) -> list[BidAction]:
    """Every offer and withdrawal of a unit, oldest first."""
    query = select(_b.participant, _b.first_day, _b.last_day, _b.offer.is_not(None), _b.amends, _b.event_id)
    query = query.add_columns(events.c.occurred_at, events.c.actor).select_from(bids.join(events))
    rows = connection.execute(query.where(_b.market_id == market_id, _b.unit == unit).order_by(_b.id))
    return [BidAction._make((row[0], Span(*row[1:3]), bool(row[3]), *row[4:])) for row in rows]


def one_day_bids(
    connection: Connection, market_id: int, first: date | None, names: Names = None
) -> list[tuple[str, date]]:
    """Each unit and day, from `first` on, for which an offer for that day alone is in force."""
    query = _unreplaced(market_id, names).where(_b.last_day >= (first or date.min), _b.offer.is_not(None))
    return [(row.unit, row.first_day) for row in connection.execute(query)]


def standing_after(connection: Connection, market_id: int, day: date, names: Names) -> list[Bid]:
    """The standing offers that begin after `day`, and that no later standing row has replaced."""
    query = _unreplaced(market_id, names, standing_only=True).with_only_columns(*_COLUMNS.selected_columns)
    query = query.where(_b.first_day > day, _b.last_day.is_(None), _b.offer.is_not(None))
    return [_bid(row) for row in connection.execute(query)]


def dated_withdrawals(
    connection: Connection, market_id: int, first: date | None, names: Names
) -> list[tuple[str, Span]]:
    """The withdrawals that begin on `first` or later, and have not been replaced for their first day."""
    query = _unreplaced(market_id, names).where(_b.first_day >= (first or date.min), _b.offer.is_(None))
    return [(row.unit, Span(row.first_day, row.last_day)) for row in connection.execute(query)]


def _named(market_id: int, names: Names) -> ColumnElement[bool]:
    """The market's rows of those names, so that a small submission does not read all that others stored."""
    if names is None or len(names) > _MOST_LISTED:
        return _b.market_id == market_id
    named = bids.alias("named").c
    return _b.id.in_(select(named.id).where(named.market_id == market_id, named.unit.in_(list(names))))


def _unreplaced(market_id: int, names: Names, *, standing_only: bool = False) -> Select:
    """The rows that no later row of the unit has replaced on their first day."""
    later = bids.alias("later")
    replaced = select(later.c.id).where(
        (later.c.market_id == _b.market_id) & (later.c.unit == _b.unit) & (later.c.id > _b.id),
        or_(later.c.first_day.is_(None), later.c.first_day <= _b.first_day),
        or_(later.c.last_day.is_(None), false() if standing_only else later.c.last_day == _b.first_day),
    )
    query = select(_b.unit, _b.first_day, _b.last_day).where(_named(market_id, names), ~replaced.exists())
    return query.order_by(_b.first_day, _b.unit)


def first_days(connection: Connection, market_id: int, after: date) -> list[date]:
    """The days after `after` on which some bid or withdrawal begins to count."""
    query = select(_b.first_day).where(_b.market_id == market_id, _b.first_day > after)
    return list(connection.scalars(query.distinct().order_by(_b.first_day)))


def unit_owners(
    connection: Connection,
    market_id: int,
    day: date | None = None,
    *,
    withdrawn_too: bool = False,
    names: Names = None,
) -> dict[str, str]:
    """By unit: whose it is on `day`, by default the last settled one; or else whose it next becomes.

    One whose standing offer is withdrawn by then is free to change hands, and so is left out.
    Orders are left out: the name of one is its participant's for that day alone.
    """
    d = market_days.c
    settled = select(func.max(d.day)).where(d.market_id == market_id, d.state == "settled")
    day = day or connection.scalar(settled) or date.min
    is_gone = (_b.offer.is_(None) & _b.last_day.is_(None)).label("is_gone")

    def by_unit(pick: ColumnElement[int], *which: ColumnElement[bool]) -> dict[str, Row]:
        ids = select(pick).where(_named(market_id, names), _b.is_order == false(), *which).group_by(_b.unit)
        rows = connection.execute(select(_b.unit, _b.participant, is_gone).where(_b.id.in_(ids)))
        return {row.unit: row for row in rows}

    has_begun = or_(_b.first_day.is_(None), _b.first_day <= day)
    last, first_ahead = by_unit(func.max(_b.id)), by_unit(func.min(_b.id), _b.first_day > day)
    on_the_day = by_unit(func.max(_b.id), has_begun, or_(_b.last_day.is_(None), _b.last_day == day))
    found = (
        last | first_ahead | {unit: last[unit] if row.is_gone else row for unit, row in on_the_day.items()}
    )
    return {unit: row.participant for unit, row in found.items() if withdrawn_too or not row.is_gone}


def units_ever_offered(connection: Connection, market_id: int) -> list[str]:
    return list(connection.scalars(select(_b.unit).where(_b.market_id == market_id).distinct()))


def bid_rows(submissions: Sequence[BidRow], span: Span, amends: bool) -> list[tuple[Any, ...]]:
    """The rows for `add_bids`, encoded apart so that the market need not be locked meanwhile."""
    return [
        (unit, participant, *span, amends, offer and OFFER.dumps(offer), is_order)
        for unit, participant, offer, is_order in submissions
    ]


def add_bids(connection: Connection, market_id: int, event_id: int, rows: Sequence[tuple[Any, ...]]) -> None:
    enrol(connection, market_id, (row[1] for row in rows))
    insert_rows(connection, bids, [(market_id, event_id, *row) for row in rows])


def bids_by_id(connection: Connection, bid_ids: Iterable[int]) -> list[Bid]:
    queries = (_COLUMNS.where(_b.id.in_(ids)).order_by(_b.id) for ids in batches(sorted(bid_ids)))
    return [_bid(row) for query in queries for row in connection.execute(query)]


def _bid(row: Row) -> Bid:
    return Bid(row.id, Span(row.first_day, row.last_day), OFFER.loads(row.offer), row.event_id)


def _dated(row: Row) -> DatedBid:
    offer = OFFER.loads(row.offer) if row.offer else None
    return DatedBid(row.unit, row.participant, Span(row.first_day, row.last_day), offer)


def _owned_by(participant: str | None) -> ColumnElement[bool]:
    return true() if participant is None else _b.participant == participant
