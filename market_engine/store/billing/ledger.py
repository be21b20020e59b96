"""Postings and their entries. A posting is never changed: a later one reverses it."""

import json
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, CompoundSelect, Connection, Select, Table, case, func, select, union_all

from market_engine.market.ledger import ChargeLine, LedgerEntry, Meter, Posting
from market_engine.store.day.days import MarketDay, current_version_id, within
from market_engine.store.day.digests import fingerprint
from market_engine.store.db.bulk import insert_rows, plain_float
from market_engine.store.db.codec import SERIES
from market_engine.store.tables import ledger
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.results import day_versions, settlements, uplift_payments

DAY_AHEAD, IMBALANCE, ADJUSTMENT = "day_ahead", "imbalance", "adjustment"


class StoredPosting(NamedTuple):
    """A posting without its entries. `number` counts a day's postings from 1.

    An imbalance posting used the readings as they stood after `readings_event_id`.
    """

    id: int
    day: date
    number: int
    kind: str
    version: int | None
    reverses: int | None
    readings_event_id: int | None
    posted_at: datetime
    reason: str | None
    digest: str | None


class PostedEntry(NamedTuple):
    """A ledger entry, with its day and posting.

    A reversal belongs to the posting that made it. `reverses_posting` is the one that it undoes, and
    `reverses_version` that one's version, if the day has had a new version since.
    """

    day: date
    version: int | None
    participant: str
    unit: str | None
    kind: str
    amount_cents: int
    reverses_version: int | None
    posting: int = 1
    posting_kind: str = DAY_AHEAD
    reverses_posting: int | None = None
    reason: str | None = None

    @property
    def entry(self) -> LedgerEntry:
        return LedgerEntry(self.participant, self.unit, self.kind, self.amount_cents)


_d, _v, _p = market_days.c, day_versions.c, ledger.postings.c
_POSTINGS = market_days.join(ledger.postings).outerjoin(day_versions, _v.id == _p.version_id)


def list_postings(connection: Connection, market_id: int, day: date) -> list[StoredPosting]:
    return postings_where(connection, _d.market_id == market_id, _d.day == day)


def postings_where(connection: Connection, *conditions: ColumnElement[bool]) -> list[StoredPosting]:
    """The postings that meet these conditions, by day and number."""
    query = (
        select(_p.id, _d.day, _p.number, _p.kind, _v.version, _p.reverses, _p.readings_event_id)
        .add_columns(_p.posted_at, _p.reason, _p.digest)
        .select_from(_POSTINGS)
        .where(*conditions)
        .order_by(_d.day, _p.number)
    )
    return [StoredPosting._make(row) for row in connection.execute(query)]


def last_of_kind(postings: Sequence[StoredPosting], kind: str) -> StoredPosting | None:
    return next((posting for posting in reversed(postings) if posting.kind == kind), None)


def posted_days(connection: Connection, market_id: int, day: date | None = None) -> list[date]:
    query = select(_d.day).join(ledger.postings).where(_d.market_id == market_id, *within(day, day))
    return list(connection.scalars(query.distinct()))


def read_ledger(
    connection: Connection,
    market_id: int,
    first: date | None = None,
    last: date | None = None,
    *,
    participant: str | None = None,
) -> list[PostedEntry]:
    """Every entry, reversals included, by day and then in the order of posting."""
    return entries_where(connection, _d.market_id == market_id, *within(first, last), participant=participant)


def entries_of(connection: Connection, posting: StoredPosting) -> list[PostedEntry]:
    return entries_where(connection, _p.id == posting.id)


def entries_where(
    connection: Connection, *conditions: ColumnElement[bool], participant: str | None = None
) -> list[PostedEntry]:
    """The entries of the days and postings that meet these conditions."""
    rows = sorted(
        connection.execute(_entries(conditions, participant)), key=lambda row: (row[0], row[7], row[-1])
    )
    return [PostedEntry(*row[:-1]) for row in rows]


def total_where(connection: Connection, *conditions: ColumnElement[bool], participant: str) -> int:
    """The cents that `entries_where` adds up to."""
    return int(
        connection.scalar(select(func.sum(_entries(conditions, participant).subquery().c.amount_cents))) or 0
    )


def _entries(conditions: Sequence[ColumnElement[bool]], participant: str | None) -> CompoundSelect:
    def part(table: Table, belongs: ColumnElement[bool], reverses_posting: ColumnElement[Any]) -> Select:
        e = table.c
        return (
            select(_d.day, _v.version, e.participant, e.unit, e.kind, e.amount_cents, e.reverses_version)
            .add_columns(_p.number, _p.kind.label("posting_kind"), reverses_posting, _p.reason, e.position)
            .select_from(_POSTINGS.join(table, belongs))
            .where(*conditions, *([] if participant is None else [e.participant == participant]))
        )

    s, e = settlements.c, ledger.posting_entries.c
    reversed_by_version = case((s.reverses_version.is_not(None), _p.reverses))
    return union_all(
        part(settlements, (s.version_id == _p.version_id) & (_p.kind == DAY_AHEAD), reversed_by_version),
        part(ledger.posting_entries, e.posting_id == _p.id, e.reverses_posting),
    )


def add_posting(
    connection: Connection,
    day: MarketDay,
    kind: str,
    posting: Posting,
    now: datetime,
    reason: str | None = None,
    readings_event_id: int | None = None,
) -> int:
    """Post it under the day's current version, and give its number. It reverses the last of its kind,
    unless it is an adjustment. The entries of a day-ahead posting are stored with their version."""
    earlier = postings_where(connection, _p.day_id == day.id)
    undone = None if kind == ADJUSTMENT else last_of_kind(earlier, kind)
    number, reverses = earlier[-1].number + 1 if earlier else 1, undone.number if undone else None
    entries = [] if kind == DAY_AHEAD else list(_entry_rows(connection, day, posting, undone))
    head = StoredPosting(
        0, day.day, number, kind, day.version, reverses, readings_event_id, now, reason, None
    )
    values = {name: value for name, value in head._asdict().items() if name in _p and name != "id"} | {
        "day_id": day.id,
        "version_id": current_version_id(day),
        "digest": None if kind == DAY_AHEAD else _digest(head, entries),
    }
    posting_id = connection.execute(ledger.postings.insert().values(values).returning(_p.id)).scalar_one()
    imbalances = [(*meter, SERIES.dumps(mwh)) for meter, mwh in posting.imbalance_mwh.items()]
    for table, rows in (
        (ledger.posting_entries, entries),
        (ledger.posting_lines, map(_plain, posting.lines)),
        (ledger.posting_imbalances, imbalances),
    ):
        insert_rows(connection, table, [(posting_id, position, *row) for position, row in enumerate(rows)])
    prices = [(posting_id, bus, SERIES.dumps(own)) for bus, own in posting.imbalance_prices.items()]
    insert_rows(connection, ledger.posting_prices, prices)
    return number


def load_posting(connection: Connection, stored: StoredPosting) -> Posting:
    """A posting as it was given to `add_posting`, so without its reversals."""

    def rows(table: Table) -> Sequence[Any]:
        query = select(table).where(table.c.posting_id == stored.id).order_by(*table.primary_key.columns)
        return connection.execute(query).all()

    return Posting(
        [each.entry for each in entries_of(connection, stored) if each.reverses_posting is None],
        [ChargeLine(*row[2:]) for row in rows(ledger.posting_lines)],
        {Meter(*row[2:5]): tuple(json.loads(row.mwh)) for row in rows(ledger.posting_imbalances)},
        {row.bus: tuple(json.loads(row.price_per_mwh)) for row in rows(ledger.posting_prices)},
    )


def is_as_posted(stored: StoredPosting, entries: Sequence[PostedEntry]) -> bool:
    """Whether a posting still matches its digest. A day-ahead posting has none: its version's cover it."""
    return stored.digest == _digest(
        stored, [(*e.entry, e.reverses_version, e.reverses_posting) for e in entries]
    )


def uplift_paid_cents(version_id: ColumnElement[int] | int) -> ColumnElement[int]:
    """The uplift that a version pays, less what its last imbalance posting took back."""
    u, e = uplift_payments.c, ledger.posting_entries.c
    own, of_day = day_versions.alias(), ledger.postings.alias()
    paid = select(func.coalesce(func.sum(u.paid_cents), 0)).where(u.version_id == version_id)
    forfeited = (
        select(func.coalesce(func.sum(e.amount_cents), 0))
        .select_from(own.join(of_day, of_day.c.day_id == own.c.day_id))
        .join(ledger.posting_entries, e.posting_id == of_day.c.id)
        .where(own.c.id == version_id, of_day.c.version_id == own.c.id)
        .where(e.kind == "uplift", e.reverses_version.is_(None))
    )
    return paid.scalar_subquery() + forfeited.scalar_subquery()


def uplift_paid(connection: Connection, version_id: int) -> float:
    return int(connection.execute(select(uplift_paid_cents(version_id))).scalar_one()) / 100


def forfeited_units(connection: Connection, version_id: int) -> list[str]:
    """The units that lost their uplift in the version's last imbalance posting."""
    last = last_of_kind(postings_where(connection, _v.id == version_id), IMBALANCE)
    entries = entries_of(connection, last) if last else []
    return [e.unit for e in entries if e.unit and e.kind == "uplift" and e.reverses_posting is None]


def shortage_lines(connection: Connection, version_id: int, participant: str) -> list[ChargeLine]:
    """The lines by which a version credits a participant for demand that was not served."""
    line = ledger.posting_lines.c
    query = select(*(line[name] for name in ChargeLine._fields)).join(ledger.postings)
    query = query.where(_p.version_id == version_id, _p.kind == DAY_AHEAD, line.participant == participant)
    rows = connection.execute(query.where(line.detail == "shortage").order_by(line.position))
    return list(map(ChargeLine._make, rows))


def _entry_rows(
    connection: Connection, day: MarketDay, posting: Posting, undone: StoredPosting | None
) -> Iterator[tuple[Any, ...]]:
    if undone:
        version = None if undone.version == day.version else undone.version
        for e in entries_of(connection, undone):
            if e.reverses_posting is None:
                yield e.participant, e.unit, e.kind, -e.amount_cents, version, undone.number
    yield from ((*entry, None, None) for entry in posting.entries)


def _digest(head: StoredPosting, entries: Sequence[Sequence[Any]]) -> str:
    terms = head._replace(id=0, digest=None)._asdict() | {"posted_at": int(head.posted_at.timestamp())}
    return fingerprint((), [list(terms.values()), *entries])["sha256"]


def _plain(line: ChargeLine) -> tuple[Any, ...]:
    amount, mwh, price = map(plain_float, (line.amount, line.mwh, line.price_per_mwh))
    return *line[:4], amount, line.period and int(line.period), line.bus, mwh, price
