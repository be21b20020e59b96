"""Manual entries: an amount paid to a participant or charged to it, against the operator."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from sqlalchemy import Connection

from market_engine.market.errors import InputError
from market_engine.market.ledger import ChargeLine, LedgerEntry, Posting
from market_engine.market.limits import LARGEST_AMOUNT
from market_engine.market.names import OPERATOR
from market_engine.market.nearest import require_known
from market_engine.market.settings import Market
from market_engine.operation.billing.effects import Effect, effects_of
from market_engine.operation.exchange import Change, Receipt
from market_engine.store.access.participants import list_participants
from market_engine.store.billing.ledger import ADJUSTMENT, add_posting, read_ledger
from market_engine.store.day.days import FINISHED, MarketDay, find_day


def adjustment_posting(participant: str, amount_cents: int) -> Posting:
    entries = [
        LedgerEntry(participant, None, "adjustment", amount_cents),
        LedgerEntry(OPERATOR, None, "adjustment", -amount_cents),
    ]
    return Posting(entries, [ChargeLine(*entry[:3], "day", entry.amount_cents / 100) for entry in entries])


def preview_adjustment(
    connection: Connection, market: Market, participant: str, amount: Decimal, day: date
) -> Sequence[Effect]:
    """What an adjustment would change. `amount` is in the market's currency, and positive if paid out."""
    _, amount_cents = _checked(connection, market, participant, amount, day)
    return effects_of(connection, market.id, day, adjustment_posting(participant, amount_cents).entries)


def adjust(change: Change, participant: str, amount: Decimal, day: date, reason: str) -> Receipt:
    """Post an adjustment. Whatever later happens to the day, only another adjustment undoes it."""
    connection, market, journal = change
    if not reason.strip():
        raise InputError("An adjustment needs a reason.")
    row, amount_cents = _checked(connection, market, participant, amount, day)
    posting = adjustment_posting(participant, amount_cents)
    same = (participant, amount_cents, ADJUSTMENT, reason)
    earlier = read_ledger(connection, market.id, day, day, participant=participant)
    repeated = any((e.participant, e.amount_cents, e.posting_kind, e.reason) == same for e in earlier)
    number = add_posting(connection, row, ADJUSTMENT, posting, change.now, reason)
    verb, currency = "Paid" if amount > 0 else "Charged", market.settings.currency
    message = f"{verb} {participant} {abs(amount):,.2f} {currency} for {day}: {reason.rstrip('.')}"
    details = {"participant": participant, "amount_cents": amount_cents, "reason": reason}
    journal.record("adjustment_posted", day, message, posting=number, **details)
    warnings = ["the same adjustment was already posted, and now counts twice"] if repeated else []
    return Receipt(message, warnings=warnings)


def _checked(
    connection: Connection, market: Market, participant: str, amount: Decimal, day: date
) -> tuple[MarketDay, int]:
    if not (amount.is_finite() and 0 < amount.copy_abs() <= LARGEST_AMOUNT):
        raise InputError(f"The amount is {amount}, but must not be zero or beyond ±{LARGEST_AMOUNT:,.0f}.")
    if amount != round(amount, 2):
        raise InputError(f"The amount {amount} is not whole cents.")
    if participant == OPERATOR:
        raise InputError(f"An adjustment is against {OPERATOR!r}, so name the other side of it.")
    require_known(
        "participant", participant, list_participants(connection, market.id), f"in market {market.name}"
    )
    row = find_day(connection, market.id, day)
    if not (row and row.state in FINISHED):
        raise InputError(
            f"{day} is not settled or skipped in market {market.name}, so it cannot be adjusted."
        )
    return row, int(amount * 100)
