"""An issued invoice: as data, for a terminal, as a printable page and as a workbook."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Connection

from market_engine.market.ledger import Invoice, PostedLine
from market_engine.market.names import OPERATOR
from market_engine.market.settings import Market
from market_engine.market.words import cents, fixed
from market_engine.reporting.billing.statement import (
    AMOUNTS,
    TITLES,
    Statement,
    require_participant,
)
from market_engine.reporting.billing.statement_view import amount_tables
from market_engine.reporting.format.layout import facts, table
from market_engine.store.billing.charge_lines import mwh_of_postings
from market_engine.store.billing.invoices import invoice_entries, list_invoices

LIST_COLUMNS = (
    *("market", "number", "participant", "through_day", "amount_cents"),
    *("currency", "issue_day", "due_day", "issued_at"),
)
ENTRY_COLUMNS = (
    *("day", "version", "posting", "posting_kind", "reverses_posting"),
    *("unit", "kind", "amount_cents", "reason"),
)


class InvoiceItem(NamedTuple):
    """All of an invoice's entries of one kind. MWh are net, and positive when sold."""

    title: str
    mwh: float | None
    amount_cents: int

    @property
    def mwh_text(self) -> str:
        return "" if self.mwh is None else fixed(self.mwh, 3)


@dataclass(frozen=True)
class FullInvoice:
    """An invoice with its entries. None of it can change, so it reads the same whenever it is shown."""

    invoice: Invoice
    statement: Statement
    items: Sequence[InvoiceItem]

    @property
    def title(self) -> str:
        return f"Invoice {self.invoice.number}"

    @property
    def verdict(self) -> str:
        """Who is to pay whom."""
        invoice, terms = self.invoice, self.invoice.terms
        amount = f"{cents(abs(invoice.amount_cents))} {terms.currency}"
        if not invoice.amount_cents:
            return "Nothing is to be paid."
        if invoice.participant == OPERATOR:
            return f"The operator {'keeps' if invoice.amount_cents > 0 else 'bears'} {amount}."
        if invoice.amount_cents > 0:
            return f"The market is to pay {invoice.participant} {amount} by {terms.due_day}."
        return f"{invoice.participant} is to pay the market {amount} by {terms.due_day}."

    @property
    def heading(self) -> list[tuple[str, Any]]:
        terms = self.invoice.terms
        return [
            ("Market", self.statement.market),
            ("Participant", self.invoice.participant),
            ("Through", terms.through_day),
            ("Issued", terms.issue_day),
            ("Due", terms.due_day),
        ]

    def entry_rows(self) -> Iterator[tuple[Any, ...]]:
        return (tuple(getattr(entry, name) for name in ENTRY_COLUMNS) for entry in self.statement.entries)

    def to_dict(self) -> dict[str, Any]:
        return dict(zip(LIST_COLUMNS, list_row(self.statement.market, self.invoice), strict=True)) | {
            "totals": dict(zip(AMOUNTS, self.statement.totals, strict=True)),
            "entries": [dict(zip(ENTRY_COLUMNS, row, strict=True)) for row in self.entry_rows()],
        }


def issued_invoices(connection: Connection, market: Market, participant: str | None) -> list[Invoice]:
    """Everyone's, or one participant's. A name that the market has never had is refused."""
    found = list_invoices(connection, market.id, participant=participant)
    if participant and not found:
        require_participant(connection, market, participant)
    return found


def load_invoice(connection: Connection, market: Market, invoice: Invoice) -> FullInvoice:
    entries = invoice_entries(connection, invoice)
    statement = Statement(market.name, invoice.participant, invoice.terms.currency, entries)
    mwh = mwh_of_postings(connection, market.name, invoice.participant, statement.signs())
    kinds = [name.removesuffix("_cents") for name in AMOUNTS]
    used = {entry.kind for entry in entries}
    items = [
        InvoiceItem(title, mwh.get(kind), amount_cents)
        for kind, title, amount_cents in zip(kinds, TITLES, statement.totals, strict=True)
        if kind in used
    ]
    return FullInvoice(invoice, statement, items)


def list_row(market: str, invoice: Invoice) -> tuple[Any, ...]:
    cells = invoice._asdict() | invoice.terms._asdict() | {"market": market}
    return tuple(cells[name] for name in LIST_COLUMNS)


def list_lines(invoices: Sequence[Invoice]) -> list[str]:
    amount = f"Amount\n{invoices[0].terms.currency}"
    rows = [
        (i.number, i.participant, i.terms.through_day, i.terms.due_day, cents(i.amount_cents))
        for i in invoices
    ]
    return [
        *table(("Number", "Participant", "Through", "Due", amount), rows),
        "An amount is positive when it is owed to the participant.",
    ]


def invoice_lines(document: FullInvoice, *, everything: bool) -> list[str]:
    heading = [(label, str(value)) for label, value in document.heading]
    rows = [(item.title, item.mwh_text, cents(item.amount_cents)) for item in document.items]
    headers = ("Item", "MWh", f"Amount\n{document.invoice.terms.currency}")
    return [
        *facts([("Invoice", str(document.invoice.number)), *heading, ("Payment", document.verdict)]),
        "",
        *table(headers, [*rows, ("Total", "", cents(document.invoice.amount_cents))]),
        "",
        *amount_tables(document.statement, everything),
    ]


def invoice_page(document: FullInvoice) -> str:
    """The invoice as one self-contained HTML page, with all text escaped."""
    return _template().render(document=document)


def invoice_workbook(document: FullInvoice, lines: Iterable[PostedLine] | None) -> bytes:
    from market_engine.reporting.billing.statement_workbook import decimal_amount, statement_workbook

    cover = [
        (document.title, "", ""),
        *document.heading,
        ("Payment", document.verdict),
        (),
        ("Item", "MWh", f"Amount ({document.invoice.terms.currency})"),
        *((item.title, item.mwh, decimal_amount(item.amount_cents)) for item in document.items),
        ("Total", None, decimal_amount(document.invoice.amount_cents)),
    ]
    return statement_workbook(document.statement, lines, cover)


@cache
def _template() -> Any:
    from market_engine.reporting.format.templating import environment

    return environment("market_engine.reporting", {"cents": cents}).get_template("invoice_page.html")
