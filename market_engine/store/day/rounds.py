"""Storing price rounds and their answers. Whoever writes must hold the market's lock."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, exists, func, select

from market_engine.market.publication import RoundSummary
from market_engine.store.db.bulk import batches, insert_rows
from market_engine.store.tables.rounds import asked_units, posted_prices, posted_rounds

_r, _u, _p = posted_rounds.c, asked_units.c, posted_prices.c
_IS_AWAITED = _u.received_at.is_(None)


class StoredRound(NamedTuple):
    """`terms` is JSON: what every unit is told about the day."""

    id: int
    day: date
    number: int
    price_sets: int
    terms: str
    closes_at: datetime
    closed_at: datetime | None


class AskedUnit(NamedTuple):
    """One unit's part in a round. The last three fields are JSON, and `bus` is the one that prices it."""

    unit: str
    participant: str
    bus: str
    sizes: str
    holds: str
    answers: str | None = None


_ROUNDS = select(*(_r[name] for name in StoredRound._fields))
_UNIT_COLUMNS = [_u[name] for name in AskedUnit._fields]


def _first(connection: Connection, *conditions: ColumnElement[bool]) -> StoredRound | None:
    row = connection.execute(_ROUNDS.where(*conditions).order_by(_r.id).limit(1)).first()
    return StoredRound(*row) if row else None


def _owned_by(participant: str | None) -> list[ColumnElement[bool]]:
    return [] if participant is None else [_u.participant == participant]


def round_by_id(connection: Connection, market_id: int, round_id: int) -> StoredRound | None:
    return _first(connection, _r.market_id == market_id, _r.id == round_id)


def round_by_digest(connection: Connection, market_id: int, digest: str) -> StoredRound | None:
    return _first(connection, _r.market_id == market_id, _r.digest == digest)


def round_awaiting(
    connection: Connection, market_id: int, participant: str | None, after: int
) -> StoredRound | None:
    """The oldest open round with an id above `after` that awaits that participant, or anyone."""
    awaits = exists().where(_u.round_id == _r.id, _IS_AWAITED, *_owned_by(participant))
    return _first(connection, _r.market_id == market_id, _r.closed_at.is_(None), _r.id > after, awaits)


def newest_open_round_id(connection: Connection, market_id: int) -> int:
    """Zero if none is open."""
    query = select(func.max(_r.id)).where(_r.market_id == market_id, _r.closed_at.is_(None))
    return connection.scalar(query) or 0


def is_awaiting(connection: Connection, round_id: int) -> bool:
    """Whether the round is open, and some unit has yet to answer."""
    awaits = exists().where(_u.round_id == _r.id, _IS_AWAITED, _r.id == round_id, _r.closed_at.is_(None))
    return bool(connection.scalar(select(awaits)))


def units_of_round(connection: Connection, round_id: int, participant: str | None = None) -> list[AskedUnit]:
    query = select(*_UNIT_COLUMNS).where(_u.round_id == round_id, *_owned_by(participant))
    return sorted(AskedUnit(*row) for row in connection.execute(query))


def prices_of_round(connection: Connection, round_id: int, buses: Collection[str]) -> dict[str, str]:
    query = select(_p.bus, _p.prices).where(_p.round_id == round_id)
    found = (connection.execute(query.where(_p.bus.in_(some))) for some in batches(list(buses)))
    return {bus: text for rows in found for bus, text in rows}


def add_round(
    connection: Connection, head: Mapping[str, object], prices: Mapping[str, str], units: Sequence[AskedUnit]
) -> int:
    """Open a round. `head` is its row, and `prices` are by bus."""
    round_id = connection.execute(posted_rounds.insert().returning(_r.id), dict(head)).scalar_one()
    insert_rows(connection, posted_prices, [(round_id, *each) for each in prices.items()])
    insert_rows(connection, asked_units, [(round_id, *unit) for unit in units], [_u.round_id, *_UNIT_COLUMNS])
    return round_id


def extend_round(connection: Connection, round_id: int, closes_at: datetime) -> None:
    connection.execute(posted_rounds.update().where(_r.id == round_id), {"closes_at": closes_at})


def close_round(connection: Connection, round_id: int, now: datetime) -> None:
    is_open = (_r.id == round_id, _r.closed_at.is_(None))
    connection.execute(posted_rounds.update().where(*is_open), {"closed_at": now})


def save_answers(connection: Connection, round_id: int, answers: Mapping[str, str], now: datetime) -> None:
    if rows := [{"name": unit, "answers": text, "received_at": now} for unit, text in answers.items()]:
        update = asked_units.update().where(_u.round_id == round_id, _u.unit == bindparam("name"))
        connection.execute(update, rows)


def link_rounds(connection: Connection, round_ids: Sequence[int], version_id: int) -> None:
    for some in batches(round_ids):
        connection.execute(posted_rounds.update().where(_r.id.in_(some)), {"version_id": version_id})


def end_rounds(connection: Connection, market_id: int, day: date, now: datetime) -> None:
    """Close the day's rounds for good: its next clearing asks afresh."""
    own = (_r.market_id == market_id, _r.digest.is_not(None), _r.day == day)
    closed_at = func.coalesce(_r.closed_at, bindparam("now", now, _r.closed_at.type))
    connection.execute(posted_rounds.update().where(*own).values(digest=None, closed_at=closed_at))


def unit_in_versions(
    connection: Connection, version_ids: Sequence[int], number: int, unit: str
) -> list[tuple[AskedUnit, str]]:
    """A unit's part in the round of that number in each of these versions, with the prices of its bus."""
    query = select(_p.prices, *_UNIT_COLUMNS).select_from(posted_rounds.join(asked_units))
    query = query.join(posted_prices, (_p.round_id == _r.id) & (_p.bus == _u.bus))
    query = query.where(_r.version_id.in_(version_ids), _r.number == number, _u.unit == unit)
    return [(AskedUnit(*row[1:]), row.prices) for row in connection.execute(query)]


def round_summaries(
    connection: Connection, version_id: int, participant: str | None = None
) -> list[RoundSummary]:
    """The rounds of a settled day, with the counts of all units or of one participant's."""
    counts = func.count(), func.count(_u.received_at)
    query = select(_r.number, _r.opened_at, _r.price_sets, *counts).join_from(posted_rounds, asked_units)
    query = query.where(_r.version_id == version_id, *_owned_by(participant))
    return [RoundSummary(*row) for row in connection.execute(query.group_by(_r.id).order_by(_r.number))]
