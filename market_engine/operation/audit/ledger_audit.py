"""Checking a day's postings, its readings and a market's invoices against what they were made from."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import Any

from sqlalchemy import Connection

from market_engine.market.ledger import LedgerEntry, Meter, Posting
from market_engine.market.settings import Market
from market_engine.store.billing import invoices, ledger, meters
from market_engine.store.billing.charge_lines import line_totals
from market_engine.store.billing.ledger import ADJUSTMENT, DAY_AHEAD, IMBALANCE, StoredPosting
from market_engine.store.service.events import list_events

_POSTED_BY_EVENT = {"imbalance_settled": IMBALANCE, "adjustment_posted": ADJUSTMENT}


def posting_problems(
    connection: Connection, stored: StoredPosting, earlier: Sequence[StoredPosting], expected: Posting
) -> Iterator[str]:
    """How a stored posting differs from the `expected` one. `earlier` are the day's postings before it."""
    entries, found = ledger.entries_of(connection, stored), ledger.load_posting(connection, stored)
    undone = None if stored.kind == ADJUSTMENT else ledger.last_of_kind(earlier, stored.kind)
    if (stored.number, stored.reverses) != (len(earlier) + 1, undone and undone.number):
        yield "it is out of place among the day's postings"
    if stored.kind != DAY_AHEAD and not ledger.is_as_posted(stored, entries):
        yield "it is not as it was posted"
    if total := sum(entry.amount_cents for entry in entries):
        yield f"its ledger entries sum to {total:,} cents, not to zero"
    yield from _differences("entry", found.entries, expected.entries)
    to_undo = [e for e in ledger.entries_of(connection, undone) if not e.reverses_posting] if undone else []
    yield from _differences(
        "reversal",
        [e.entry for e in entries if e.reverses_posting],
        [e.entry._replace(amount_cents=-e.amount_cents) for e in to_undo],
    )
    if not _same_lines(found, expected):
        yield "its charge lines are not those that the stored day gives"


def day_problems(
    connection: Connection, market: Market, day: date, postings: Sequence[StoredPosting]
) -> Iterator[str]:
    """What no one posting shows: a posting that is gone, a changed reading, lines that do not add up."""
    events = list_events(connection, market.id, first=day, last=day, kinds=list(_POSTED_BY_EVENT))
    told = {(event.details["posting"], _POSTED_BY_EVENT[event.kind]) for event in events}
    for number, kind in sorted(told ^ {(p.number, p.kind) for p in postings if p.kind != DAY_AHEAD}):
        yield f"the events and the ledger disagree on whether posting {number} is an {kind}"
    for subject in meters.changed_series(connection, meters.READINGS, market.id, day):
        yield f"the readings of {Meter(*subject[:3])} are not those that were imported"
    for (bus,) in meters.changed_series(connection, meters.PRICES, market.id, day):
        yield f"the imbalance prices{f' at bus {bus}' if bus else ''} are not those that were imported"
    entries = ledger.read_ledger(connection, market.id, day, day)
    cents = {(e.posting, *e.entry[:3]): e.amount_cents for e in entries if not e.reverses_posting}
    totals = line_totals(connection, market.name, day)
    # An error of floating point grows with the amounts, and lines of opposite signs may hide large ones.
    slack = 1e-4 + 1e-13 * sum(map(abs, cents.values())) / 100
    for key in sorted(cents.keys() | totals.keys(), key=str):
        if not abs((totals.get(key) or 0.0) - cents.get(key, 0) / 100) <= slack:
            number, participant, unit, kind = key
            entry = _named(participant, unit, kind, "entry")
            yield f"posting {number}: the charge lines of {entry} do not add up to it"


def invoice_problems(
    connection: Connection, market: Market, day: date | None = None
) -> tuple[int, list[str]]:
    """How many invoices were checked, and what is wrong. With a `day`, only runs that hold it are redone."""
    issued, checked, problems = invoices.list_invoices(connection, market.id), 0, []
    told = [e.details for e in list_events(connection, market.id, kinds=["invoices_issued"])]
    numbers = [invoice.number for invoice in issued]
    if numbers != list(range(1, told[-1]["last_number"] + 1 if told else 1)):
        problems.append("the invoices are not numbered from 1 to the last that was issued, without gaps")
    for run_id, group in groupby(issued, attrgetter("run_id")):
        run, taken = list(group), invoices.postings_of_run(connection, run_id or 0)
        if day and day not in {posting.day for posting in taken}:
            continue
        drawn = {
            each.participant: each
            for each in invoices.draw_up(connection, taken, run[0].terms, run[0].number)
        }
        for invoice in run:
            again = drawn.pop(invoice.participant, None)
            if (amount_cents := again.amount_cents if again else 0) != invoice.amount_cents:
                problems.append(
                    f"invoice {invoice.number} is for {invoice.amount_cents:,} cents, where its entries"
                    f" give {amount_cents:,}"
                )
            elif not again or again.digest != invoice.digest:
                problems.append(f"invoice {invoice.number} is not as it was issued")
        problems += [f"{name} has no invoice in the run through {run[0].terms.through_day}" for name in drawn]
        checked += len(run)
    return checked, problems


def _differences(noun: str, posted: Iterable[LedgerEntry], expected: Iterable[LedgerEntry]) -> Iterator[str]:
    posted_cents, expected_cents = _by_account(posted), _by_account(expected)
    for account in sorted(posted_cents.keys() | expected_cents.keys()):
        if posted_cents[account] != expected_cents[account]:
            yield (
                f"{_named(*account, noun)} is {posted_cents[account]:,} cents,"
                f" where the stored day gives {expected_cents[account]:,}"
            )


def _named(participant: str, unit: str | None, kind: str, noun: str) -> str:
    return f"the {kind} {noun} of {participant}{f' for {unit}' if unit else ''}"


def _by_account(entries: Iterable[LedgerEntry]) -> Counter[tuple[str, str, str]]:
    totals: Counter[tuple[str, str, str]] = Counter()
    for participant, unit, kind, cents in entries:
        totals[participant, unit or "", kind] += cents
    return totals


def _same_lines(found: Posting, expected: Posting) -> bool:
    """Whether the charge lines agree, allowing for sums taken in another order.
    Those for rounding are checked by adding up each entry's lines."""
    if (found.imbalance_mwh, found.imbalance_prices) != (expected.imbalance_mwh, expected.imbalance_prices):
        return False
    ours, theirs, absent = _figures(found), _figures(expected), (0.0, 0.0)
    return all(
        math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-6)
        for place in ours.keys() | theirs.keys()
        for a, b in zip(ours.get(place, absent), theirs.get(place, absent), strict=False)
    )


def _figures(posting: Posting) -> dict[tuple[Any, ...], tuple[float, ...]]:
    return {
        (*line[:4], line.period, line.bus): (line.amount, line.mwh or 0.0, line.price_per_mwh or 0.0)
        for line in posting.lines
        if line.detail != "rounding"
    }
