"""Issuing invoices, and finding one again."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.market.calendar import local_day
from market_engine.market.errors import InputError
from market_engine.market.ledger import Invoice, InvoiceTerms
from market_engine.market.receipts import Difference
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.market.words import counted
from market_engine.operation.billing.approvals import held_days, hold_text
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.changes import CheckedChange
from market_engine.operation.wording import days_text, money_text
from market_engine.store.billing import invoices
from market_engine.store.billing.ledger import StoredPosting
from market_engine.store.billing.meters import unsettled_days
from market_engine.store.day.days import troubled_days


class InvoiceRun(NamedTuple):
    invoices: Sequence[Invoice]
    postings: Sequence[StoredPosting]
    warnings: Sequence[str]
    held_days: Sequence[date]


def draft_invoices(connection: Connection, market: Market, through_day: date, now: datetime) -> InvoiceRun:
    """What `issue_invoices` would issue."""
    settings, today = market.settings, local_day(now, market.settings.timezone)
    due_day = today + timedelta(days=settings.invoice_due_days)
    terms = InvoiceTerms(through_day, now.replace(microsecond=0), today, due_day, settings.currency)
    held = held_days(connection, market, last=through_day)
    taken = [p for p in invoices.uninvoiced_postings(connection, market.id, through_day) if p.day not in held]
    drawn = invoices.draw_up(connection, taken, terms, invoices.last_number(connection, market.id) + 1)
    warnings = [f"{day} is held: {hold_text(day, flags)}" for day, flags in held.items()]
    return InvoiceRun(drawn, taken, [*warnings, *_still_to_come(connection, market, through_day)], list(held))


def issue_invoices(change: Change, through_day: date) -> InvoiceRun:
    """Invoice each participant for its entries up to `through_day` that no invoice holds yet.

    A suspect day is left out whole, with its reversals, imbalance and adjustments, until it is approved.
    The market is locked while the numbers are taken and stored, so none is skipped or used twice.
    """
    connection, market, journal = change
    run = draft_invoices(connection, market, through_day, change.now)
    if run.invoices:
        first, last = run.invoices[0].number, run.invoices[-1].number
        event_id = journal.record(
            "invoices_issued",
            None,
            _receipt(run, through_day).message,
            first_number=first,
            last_number=last,
            through_day=str(through_day),
            due_day=str(run.invoices[0].terms.due_day),
            held_days=list(map(str, run.held_days)),
        )
        invoices.add_run(connection, market.id, event_id, run.postings, run.invoices)
    return run


def plan_invoices(view: Change, through_day: date) -> CheckedChange:
    run = draft_invoices(view.connection, view.market, through_day, view.now)

    def write(change: Change) -> Receipt:
        return _receipt(issue_invoices(change, through_day), through_day)

    return CheckedChange(_receipt(run, through_day), write if run.invoices else None, affects_clearing=False)


def _receipt(run: InvoiceRun, through_day: date) -> Receipt:
    if not run.invoices:
        return Receipt(f"Nothing changed: nothing is left to invoice through {through_day}", (), run.warnings)
    count, terms = counted(len(run.invoices), "invoice"), run.invoices[0].terms
    changes = [
        Difference(
            name,
            f"due {terms.due_day}",
            f"Invoice {number}, owed to it",
            "",
            money_text(cents, terms.currency),
        )
        for number, name, cents, *_ in run.invoices
    ]
    message = f"Issued {count} through {through_day}, from number {run.invoices[0].number}"
    return Receipt(message, warnings=run.warnings, changes=changes)


def find_invoice(connection: Connection, market: Market, number: int, owner: str | None = None) -> Invoice:
    """With an `owner`, another's invoice is refused in the same words as one that does not exist."""
    last = invoices.last_number(connection, market.id)
    if 1 <= number <= last:
        for invoice in invoices.list_invoices(connection, market.id, participant=owner, number=number):
            return invoice
    if owner is not None:
        raise InputError(f"{owner} has no invoice {number} in market {market.name}.")
    known = (
        f"Its last is number {last}."
        if last
        else f"{Action('invoices issue', Option('through', 'DAY'))} makes the first."
    )
    raise InputError(f"There is no invoice {number} in market {market.name}. {known}")


def _still_to_come(connection: Connection, market: Market, through_day: date) -> Iterator[str]:
    troubled = troubled_days(connection, market.id)
    for what, days in (
        ("readings that are not settled", [due.day for due in unsettled_days(connection, market.id)]),
        (
            f"corrections that await {Action('clear', Option('amend'))}",
            [day.day for day in troubled if day.flags],
        ),
        ("a clearing that failed", [day.day for day in troubled if day.state == "failed"]),
    ):
        if days := [day for day in days if day <= through_day]:
            yield f"{days_text(days)}: {what}. Whatever that posts will go on a later invoice"
