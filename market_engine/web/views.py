"""Statements, invoices and receipts as the caller may see them, for both the API and the portal."""

from dataclasses import replace
from datetime import date, datetime
from itertools import islice
from typing import Any

from market_engine.market.calendar import require_in_order
from market_engine.market.errors import InputError
from market_engine.market.names import OPERATOR
from market_engine.market.receipts import StoredReceipt
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import Caller
from market_engine.reporting.billing.invoice import FullInvoice, load_invoice
from market_engine.reporting.billing.statement import (
    Statement,
    late_postings,
    load_statement,
    statement_with_lines,
)
from market_engine.web.remedies import for_api
from market_engine.web.visits import Visit

MOST_LINES = 500_000


def statement_for(visit: Visit, viewer: Caller, first: date | None, last: date | None) -> Statement:
    require_in_order(first, last)
    statement = visit.read(load_statement, viewer.participant or OPERATOR, first, last)
    return replace(statement, entries=disclosure.own_entries(viewer, statement.entries))


def late_postings_for(visit: Visit, viewer: Caller, before: date, since: datetime) -> Statement:
    statement = visit.read(late_postings, viewer.participant or OPERATOR, before, since)
    return replace(statement, entries=disclosure.own_entries(viewer, statement.entries))


def statement_stem(statement: Statement) -> str:
    """The name of a statement's download, which says whose it is and of which days."""
    days = dict.fromkeys(str(entry.day) for entry in (*statement.entries[:1], *statement.entries[-1:]))
    return "-".join(filter(None, (statement.market, statement.participant, "statement", "-to-".join(days))))


def charge_rows(visit: Visit, viewer: Caller, first: date | None, last: date | None) -> list[tuple[Any, ...]]:
    """A statement's charge lines, as rows of `LINE_COLUMNS`."""
    require_in_order(first, last)
    market, participant = visit.market, viewer.participant or OPERATOR
    with visit.site.exchange.stream(statement_with_lines, market, participant, first, last) as (_, lines):
        rows = [(market.name, *line) for line in islice(lines, MOST_LINES + 1)]
    if len(rows) > MOST_LINES:
        raise InputError(
            f"There are over {MOST_LINES:,} charge lines. Ask for fewer days, with `from` and `to`."
        )
    return rows


def invoice_for(visit: Visit, number: int) -> FullInvoice:
    invoice = visit.read(disclosure.own_invoice, visit.caller, number)
    document = visit.read(load_invoice, invoice)
    entries = disclosure.own_entries(visit.caller, document.statement.entries)
    return replace(document, statement=replace(document.statement, entries=entries))


def receipt_document(visit: Visit, receipt: StoredReceipt) -> dict[str, Any]:
    return {
        "number": receipt.number,
        "market": visit.market.name,
        "participant": visit.caller.name,
        "kind": receipt.kind,
        "status": receipt.status,
        "time": receipt.received_at,
        "digest": receipt.sha256,
        "idempotency_key": receipt.idempotency_key,
        "message": for_api(receipt.message),
        "warnings": list(map(for_api, receipt.warnings)),
        "file": receipt.file,
        "changes": [change._asdict() for change in receipt.changes],
    }
