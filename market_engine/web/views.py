"""What both the API and the portal give: each fetches what the caller may see, and puts it in shape."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import Any

from sqlalchemy import Connection

from market_engine.market.errors import InputError
from market_engine.market.kinds import Offer, Order
from market_engine.market.ledger import PostedLine
from market_engine.market.names import OPERATOR
from market_engine.market.publication import PublishedDay
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import Caller
from market_engine.operation.day.demand_filling import demand_fills
from market_engine.operation.inputs.periods import day_calendar
from market_engine.reporting.billing.invoice import InvoiceDocument, load_invoice
from market_engine.reporting.billing.statement import Statement, load_statement
from market_engine.store.access.receipts import StoredReceipt
from market_engine.store.day.days import find_day
from market_engine.store.inputs.demand import list_sources, records_in_force
from market_engine.web.remedies import for_api
from market_engine.web.visits import Visit

MOST_LINES = 500_000


def day_for(
    visit: Visit,
    connection: Connection,
    viewer: Caller,
    day: date,
    version: int | None,
    *,
    with_case: bool = False,
) -> PublishedDay:
    stored = disclosure.settled_day(connection, visit.market, day, version)
    return disclosure.published_day(connection, visit.market, stored, viewer, with_case=with_case)


def statement_for(
    visit: Visit, connection: Connection, viewer: Caller, first: date | None, last: date | None
) -> Statement:
    require_in_order(first, last)
    statement = load_statement(connection, visit.market, viewer.participant or OPERATOR, first, last)
    return replace(statement, entries=disclosure.own_entries(viewer, statement.entries))


def invoice_for(visit: Visit, connection: Connection, number: int) -> InvoiceDocument:
    invoice = disclosure.own_invoice(connection, visit.market, visit.caller, number)
    document = load_invoice(connection, visit.market, invoice)
    entries = disclosure.own_entries(visit.caller, document.statement.entries)
    return replace(document, statement=replace(document.statement, entries=entries))


def demand_rows(visit: Visit, connection: Connection, viewer: Caller, day: date) -> list[tuple[Any, ...]]:
    return [
        (source.participant, source.bus, *record)
        for source in list_sources(connection, visit.market.id)
        if viewer.owns(source.participant) and source.first_day <= day <= source.last_day
        for record in records_in_force(connection, source.id, day, day)
    ]


def fill_rows(visit: Visit, connection: Connection, viewer: Caller, day: date) -> list[tuple[Any, ...]]:
    calendar = day_calendar(connection, visit.market, day, find_day(connection, visit.market.id, day))
    return [
        (fill.source.participant, fill.source.bus, *record)
        for fill in demand_fills(connection, visit.market, calendar, viewer.participant)
        if viewer.owns(fill.source.participant)
        for record in fill.records(calendar)
    ]


def one_table(offers: Sequence[Offer], orders: bool | None) -> list[Offer]:
    """Orders and other offers have different columns. Unless told, it is the orders only if all are."""
    orders = all(isinstance(offer, Order) for offer in offers) if orders is None else orders
    return [offer for offer in offers if isinstance(offer, Order) == orders]


def few_enough(lines: Iterator[PostedLine]) -> list[PostedLine]:
    if len(found := list(islice(lines, MOST_LINES + 1))) > MOST_LINES:
        raise InputError(
            f"There are over {MOST_LINES:,} charge lines. Ask for fewer days, with `from` and `to`."
        )
    return found


def require_in_order(first: date | None, last: date | None) -> None:
    if first and last and last < first:
        raise InputError(f"`to` {last} is before `from` {first}.")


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
    }
