"""Invoices. A run takes whole postings, and makes one invoice for each participant with entries in them."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select

from market_engine.market.ledger import Invoice, InvoiceTerms
from market_engine.store.billing.ledger import (
    DAY_AHEAD,
    PostedEntry,
    StoredPosting,
    entries_of,
    entries_where,
    postings_where,
    total_where,
)
from market_engine.store.day.days import within
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.codec import compact_json
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.ledger import invoice_runs, invoiced_postings, issued_invoices, postings


@dataclass
class _Subtotal:
    """One participant's entries so far."""

    amount_cents: int = 0
    digest: Any = field(default_factory=hashlib.sha256)


_d, _i, _r, _l = market_days.c, issued_invoices.c, invoice_runs.c, invoiced_postings.c
_UNINVOICED = ~select(_l.run_id).where(_l.posting_id == postings.c.id).exists()


def uninvoiced_postings(connection: Connection, market_id: int, through_day: date) -> list[StoredPosting]:
    return postings_where(connection, _d.market_id == market_id, _d.day <= through_day, _UNINVOICED)


def uninvoiced_days(
    connection: Connection, market_id: int, first: date | None, last: date | None
) -> list[date]:
    """The settled days with a posting that no invoice holds, oldest first."""
    query = select(_d.day).join(postings).where(_d.market_id == market_id, _d.version.is_not(None))
    return list(
        connection.scalars(query.where(_UNINVOICED, *within(first, last)).distinct().order_by(_d.day))
    )


def uninvoiced_cents(connection: Connection, market_id: int, participant: str) -> int:
    return total_where(connection, _d.market_id == market_id, _UNINVOICED, participant=participant)


def invoice_numbers(
    connection: Connection, market_id: int, participant: str, first: date, last: date
) -> dict[tuple[date, int], int]:
    """By day and posting, the participant's invoice of the run that took the posting."""
    runs = market_days.join(postings).join(invoiced_postings).join(issued_invoices, _i.run_id == _l.run_id)
    query = select(_d.day, postings.c.number, _i.number).select_from(runs)
    query = query.where(_d.market_id == market_id, _i.participant == participant, *within(first, last))
    return {(day, posting): number for day, posting, number in connection.execute(query)}


def late_entries(
    connection: Connection, market_id: int, participant: str, before: date, since: datetime
) -> list[PostedEntry]:
    """Later postings to the days `before` one: those made `since` then, or since the days were invoiced."""
    invoiced_through = select(func.max(_r.through_day)).where(_r.market_id == market_id).scalar_subquery()
    is_new = (postings.c.posted_at >= since) | (_UNINVOICED & (_d.day <= invoiced_through))
    is_late = (postings.c.kind != DAY_AHEAD) | postings.c.reverses.is_not(None)
    return entries_where(
        connection, _d.market_id == market_id, _d.day < before, is_late, is_new, participant=participant
    )


def postings_of_run(connection: Connection, run_id: int) -> list[StoredPosting]:
    return postings_where(connection, _in_run(run_id))


def last_number(connection: Connection, market_id: int) -> int:
    return connection.execute(select(func.max(_i.number)).where(_i.market_id == market_id)).scalar() or 0


def draw_up(
    connection: Connection, taken: Sequence[StoredPosting], terms: InvoiceTerms, first_number: int
) -> list[Invoice]:
    """The invoices for these postings, numbered in the order of names. One posting is in memory at a time."""
    tallies: dict[str, _Subtotal] = {}
    for posting in taken:
        head = compact_json([str(posting.day), posting.number, posting.kind, posting.reason])
        for e in entries_of(connection, posting):
            tally = tallies.get(e.participant) or tallies.setdefault(e.participant, _Subtotal())
            tally.amount_cents += e.amount_cents
            tally.digest.update(
                f"{head}{e.amount_cents} {e.kind} {e.reverses_posting} {e.unit or ''}\0".encode()
            )
    heading = [int(each.timestamp()) if isinstance(each, datetime) else str(each) for each in terms]
    invoices = []
    for number, (participant, tally) in enumerate(sorted(tallies.items()), first_number):
        tally.digest.update(compact_json([number, participant, *heading]).encode())
        invoices.append(
            Invoice(number, participant, tally.amount_cents, tally.digest.hexdigest()[:32], terms)
        )
    return invoices


def add_run(
    connection: Connection,
    market_id: int,
    event_id: int,
    taken: Sequence[StoredPosting],
    invoices: Sequence[Invoice],
) -> None:
    run = invoices[0].terms._asdict() | {"market_id": market_id, "event_id": event_id}
    run_id = connection.execute(invoice_runs.insert().returning(_r.id), run).scalar_one()
    insert_rows(connection, invoiced_postings, [(posting.id, run_id) for posting in taken])
    rows = [(market_id, i.number, run_id, i.participant, i.amount_cents, i.digest) for i in invoices]
    insert_rows(connection, issued_invoices, rows)


def list_invoices(
    connection: Connection, market_id: int, *, participant: str | None = None, number: int | None = None
) -> list[Invoice]:
    """Issued invoices, in the order of their numbers."""
    chosen: Mapping[Any, Any] = {_i.market_id: market_id, _i.participant: participant, _i.number: number}
    query = (
        select(_i.number, _i.participant, _i.amount_cents, _i.digest, _i.run_id)
        .add_columns(*(_r[name] for name in InvoiceTerms._fields))
        .join(invoice_runs, _r.id == _i.run_id)
        .where(*(column == value for column, value in chosen.items() if value is not None))
    )
    rows = connection.execute(query.order_by(_i.number))
    return [Invoice._make((*row[:4], InvoiceTerms(*row[5:]), row.run_id)) for row in rows]


def invoice_entries(connection: Connection, invoice: Invoice) -> list[PostedEntry]:
    return entries_where(connection, _in_run(invoice.run_id), participant=invoice.participant)


def _in_run(run_id: int | None) -> ColumnElement[bool]:
    return postings.c.id.in_(select(_l.posting_id).where(_l.run_id == run_id))
