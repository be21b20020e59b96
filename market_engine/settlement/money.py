"""From exact amounts to whole cents that sum to zero, and the sharing of an amount among buyers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from market_engine.market.errors import ClearingError
from market_engine.market.ledger import (
    KINDS,
    LARGEST_CENTS,
    Account,
    ChargeLine,
    LedgerEntry,
    Posting,
    to_cents,
)
from market_engine.market.names import OPERATOR


class Charge(NamedTuple):
    """An amount before rounding, positive when paid to the account, with any lines that must be stored."""

    account: Account
    kind: str
    amount: float
    lines: Sequence[ChargeLine] = ()


def lump_sum(account: Account, kind: str, detail: str, amount: float, bus: str | None = None) -> Charge:
    """A charge of a fixed amount, with no quantity or price."""
    lines = [ChargeLine(*account, kind, detail, amount, bus=bus)] if amount else []
    return Charge(account, kind, amount, lines)


def pro_rata(kind: str, detail: str, total_cents: int, bought_mwh: Mapping[Account, float]) -> list[Charge]:
    """`total_cents` paid out by MWh bought, or charged if negative. With no buyers the operator bears it."""
    if not total_cents:
        return []
    if not bought_mwh:
        return [lump_sum(Account(OPERATOR), kind, detail, total_cents / 100)]
    price_per_mwh, charges = -total_cents / 100 / math.fsum(bought_mwh.values()), []
    for account, share in shares(bought_mwh).items():
        amount = total_cents * share / 100
        line = ChargeLine(*account, kind, detail, amount, None, None, -bought_mwh[account], price_per_mwh)
        charges.append(Charge(account, kind, amount, [line]))
    return charges


def shares(weights: Mapping[Account, float]) -> dict[Account, float]:
    """The weights as fractions that add up to one. With no weights, the operator has it all."""
    total = math.fsum(weights.values())
    return {account: weight / total for account, weight in weights.items()} or {Account(OPERATOR): 1.0}


def apportioned(whole_cents: int, weights: Sequence[float]) -> list[int]:
    """Whole cents in proportion to the weights, each within a cent of its share, that add up to the whole."""
    so_far = list(accumulate(weights, initial=0.0))
    return [last - first for first, last in pairwise(round(whole_cents * (w / so_far[-1])) for w in so_far)]


def total_cents(charges: Iterable[Charge], kind: str) -> int:
    """What these charges of one kind will come to in the ledger."""
    return sum(entry.amount_cents for entry, _ in _rounded(c for c in charges if c.kind == kind))


def balanced(charges: Sequence[Charge]) -> Posting:
    """A posting with one entry for each account and kind, rounded once. The operator gets the odd cents."""
    entries, lines = [], [line for charge in charges for line in charge.lines]
    for entry, amount in _rounded(charges):
        entries.append(entry)
        if rounding := round(entry.amount_cents / 100 - amount, 8):
            lines.append(ChargeLine(*entry[:3], "rounding", rounding))
    if left_cents := -sum(entry.amount_cents for entry in entries):
        entries.append(LedgerEntry(OPERATOR, None, "rounding", left_cents))
        lines.append(ChargeLine(OPERATOR, None, "rounding", "rounding", left_cents / 100))
    if any(abs(entry.amount_cents) > LARGEST_CENTS for entry in entries):
        raise ClearingError("its amounts are too large for the ledger")
    entries.sort(key=lambda entry: (entry.participant, entry.unit or "", KINDS.index(entry.kind)))
    return Posting(tuple(entry for entry in entries if entry.amount_cents), lines)


def _rounded(charges: Iterable[Charge]) -> Iterator[tuple[LedgerEntry, float]]:
    """Each entry, and its amount before rounding."""
    parts: defaultdict[tuple[Account, str], list[float]] = defaultdict(list)
    for charge in charges:
        parts[charge.account, charge.kind].append(charge.amount)
    for (account, kind), amounts in parts.items():
        amount = math.fsum(amounts)
        yield LedgerEntry(*account, kind, to_cents(amount)), amount
