"""Suspect days: those that stay off invoices until the operator approves their current version."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.calendar import ONE_DAY
from market_engine.market.day_summary import DayOverview
from market_engine.market.flags import Flag
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.changes import CheckedChange
from market_engine.settlement.imbalance import scheduled_meters
from market_engine.store.billing.approvals import add_approval, approvals_by_day
from market_engine.store.billing.invoices import uninvoiced_days
from market_engine.store.billing.meters import meters_read
from market_engine.store.day.flags import flags_by_day
from market_engine.store.day.summaries import list_days
from market_engine.store.day.versions import load_case, load_day, load_result

SUSPECT_FLAGS = ("outsized_uplift", "shed_load", "price_spike")

_MISSING_READINGS = "missing_readings"


class Review(NamedTuple):
    """The flags that keep a day off invoices, and the reasons given for those that were approved."""

    held: Sequence[Flag] = ()
    approved: Sequence[str] = ()

    @property
    def remarks(self) -> list[str]:
        held = (
            [f"is held from invoices until {Action('approve')}, for {_kinds_text(self.held)}"]
            if self.held
            else []
        )
        return [*held, *(f"was approved: {reason}" for reason in self.approved)]


def held_days(
    connection: Connection, market: Market, first: date | None = None, last: date | None = None
) -> dict[date, list[Flag]]:
    """The days with postings to invoice and with flags to approve, oldest first."""
    if not (days := uninvoiced_days(connection, market.id, first, last)):
        return {}
    flags = flags_by_day(connection, market.id, days[0], days[-1])
    approved = approvals_by_day(connection, market.id, days[0], days[-1])
    held = {}
    for day in days:
        suspect = [flag for flag in flags.get(day, ()) if flag.flag in SUSPECT_FLAGS]
        suspect += _missing_readings(connection, market, day)
        if waiting := [flag for flag in suspect if flag.flag not in approved.get(day, ())]:
            held[day] = waiting
    return held


def reviews(connection: Connection, market: Market, first: date, last: date) -> dict[date, Review]:
    """The review of each day that is held, or whose current version was approved."""
    held = held_days(connection, market, first, last)
    approved = approvals_by_day(connection, market.id, first, last)
    return {
        day: Review(held.get(day, ()), list(dict.fromkeys(approved.get(day, {}).values())))
        for day in {*held, *approved}
    }


def reviewed_days(
    connection: Connection, market: Market, first: date | None, last: date | None, newest: int | None = None
) -> list[tuple[DayOverview, Review]]:
    """The stored days of a range, or the `newest` so many, oldest first."""
    days = list_days(connection, market.id, first, last, newest=newest)
    reviewed = reviews(connection, market, days[0].day, days[-1].day) if days else {}
    return [(day, reviewed.get(day.day, Review())) for day in days]


def approve_held_days(change: Change, first: date, last: date, reason: str) -> list[Receipt]:
    return [
        approve_day(change, day, reason) for day in held_days(change.connection, change.market, first, last)
    ]


def approve_day(change: Change, day: date, reason: str) -> Receipt:
    return plan_approval(change, day, reason).store(change)


def plan_approval(view: Change, day: date, reason: str) -> CheckedChange:
    """Approve what holds the day now. A later version, or a flag of another kind, holds it again."""
    connection, market, _ = view
    stored = load_day(connection, market, day)
    if not (flags := held_days(connection, market, day, day).get(day)):
        return CheckedChange(Receipt(f"Nothing changed: {day} is not held from invoices"))
    kinds = [flag.flag for flag in flags]
    message = f"Approved version {stored.version} of {day}, despite {_kinds_text(flags)}: {reason}"

    def write(change: Change) -> None:
        event_id = change.journal.record(
            "day_approved", day, message, version=stored.version, flags=kinds, reason=reason
        )
        add_approval(change.connection, stored.id, kinds, event_id, reason)

    receipt = Receipt(message, details=[flag.message for flag in flags])
    return CheckedChange(receipt, write, affects_clearing=False)


def hold_text(day: date, flags: Sequence[Flag]) -> str:
    causes = "; ".join(flag.message for flag in flags)
    return f"{causes}. It is not invoiced until {Action('approve', day, Option('reason', 'TEXT'))}"


def _kinds_text(flags: Sequence[Flag]) -> str:
    return ", ".join(flag.flag for flag in flags)


def _missing_readings(connection: Connection, market: Market, day: date) -> Iterator[Flag]:
    """Readings come after publication, so this flag is worked out when it is needed, and never stored."""
    if not (before := meters_read(connection, market.id, day - ONE_DAY)):
        return
    if not (lacking := before - meters_read(connection, market.id, day, whole=True)):
        return
    stored = load_day(connection, market, day)
    scheduled = scheduled_meters(load_case(connection, stored), load_result(connection, stored, light=True))
    if names := [meter for meter in scheduled if meter.key in lacking]:
        message = f"readings are missing for {listed(names)}, which had them the day before"
        yield Flag(_MISSING_READINGS, None, message)
