"""A participant's ledger entries, summed by posting, by unit and by kind."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection

from market_engine.market.ledger import DAY_AHEAD_KINDS, KINDS, PostedLine
from market_engine.market.nearest import require_known
from market_engine.market.settings import Market
from market_engine.reporting.day.day_context import DayContext
from market_engine.store.access.participants import list_participants
from market_engine.store.billing.charge_lines import (
    ReserveTotal,
    has_had_products,
    lines_in_force,
    lines_of_postings,
    reserve_totals,
)
from market_engine.store.billing.invoices import invoice_numbers, late_entries, uninvoiced_cents
from market_engine.store.billing.ledger import DAY_AHEAD, PostedEntry, list_postings, read_ledger
from market_engine.store.day.days import find_day, kept_day_before
from market_engine.store.day.dispatches import find_dispatch

Key = TypeVar("Key")

MOST_LINES_UNASKED = 50_000
"""A workbook takes some ten seconds for this many charge lines."""

AMOUNTS = (*(f"{kind}_cents" for kind in KINDS), "total_cents")
TITLES = tuple(
    kind.replace("real_time", "real-time").replace("_", " ").capitalize() for kind in (*KINDS, "total")
)
COLUMNS = (
    *("market", "participant", "currency", "day", "version", "reverses_version"),
    *AMOUNTS[: len(DAY_AHEAD_KINDS)],
    "total_cents",
    *("imbalance_cents", "imbalance_charge_cents", "adjustment_cents"),
    *("posting", "posting_kind", "reverses_posting", "reason", "invoice", "real_time_uplift_cents"),
)
LINE_COLUMNS = ("market", *PostedLine._fields)


class PostingPart(NamedTuple):
    """A posting's own entries, or those by which it reverses an earlier one."""

    day: date
    version: int | None
    reverses_version: int | None
    posting: int
    posting_kind: str
    reverses_posting: int | None
    reason: str | None

    @property
    def title(self) -> str:
        if self.posting_kind != DAY_AHEAD:
            kind = self.posting_kind.replace("_", "-")
            return f"{kind} reversed" if self.reverses_posting else kind
        if self.reverses_version:
            return f"version {self.reverses_version} reversed"
        return "day-ahead" if self.version == 1 else f"day-ahead version {self.version}"


class NetPosting(NamedTuple):
    """A posting with its reversal taken in, so that a correction's `amounts` are the change that it made."""

    part: PostingPart
    is_correction: bool
    amounts: list[int]
    invoice: int | None


def part_of(entry: PostedEntry) -> PostingPart:
    return PostingPart._make(getattr(entry, name) for name in PostingPart._fields)


@dataclass(frozen=True)
class Statement:
    """A participant's ledger entries over some days.

    Its sums are lists of cents in the order of `AMOUNTS`, positive when paid to the participant.
    `invoices` gives the number of the invoice that holds each day's posting, if one does yet.
    """

    market: str
    participant: str
    currency: str
    entries: Sequence[PostedEntry]
    reserves: Sequence[ReserveTotal] = ()
    invoices: Mapping[tuple[date, int], int] = field(default_factory=dict)

    @property
    def totals(self) -> list[int]:
        return _amounts(self.entries)

    def summed_by(self, key: Callable[[PostedEntry], Key]) -> dict[Key, list[int]]:
        groups: defaultdict[Key, list[PostedEntry]] = defaultdict(list)
        for entry in self.entries:
            groups[key(entry)].append(entry)
        return {name: _amounts(entries) for name, entries in groups.items()}

    def postings(self) -> dict[PostingPart, list[int]]:
        return self.summed_by(part_of)

    def net_postings(self) -> list[NetPosting]:
        corrections = {(entry.day, entry.posting) for entry in self.entries if entry.reverses_posting}
        sums = self.summed_by(
            lambda entry: part_of(entry._replace(reverses_version=None, reverses_posting=None))
        )
        return [
            NetPosting(
                part, (key := (part.day, part.posting)) in corrections, amounts, self.invoices.get(key)
            )
            for part, amounts in sums.items()
        ]

    def of_posting(self, number: int) -> "Statement":
        """One posting of a day's statement."""
        return replace(self, entries=[entry for entry in self.entries if entry.posting == number])

    def signs(self) -> dict[tuple[date, int], int]:
        """By day and posting: 1 if this holds its entries, −1 if it reverses them, and 0 if both."""
        signs: defaultdict[tuple[date, int], int] = defaultdict(int)
        for part in self.postings():
            signs[part.day, part.reverses_posting or part.posting] += -1 if part.reverses_posting else 1
        return signs

    def units(self) -> list[tuple[str | None, list[int]]]:
        """The sums by unit, largest first. `None` stands for what belongs to no one unit."""
        return sorted(self.summed_by(lambda entry: entry.unit).items(), key=lambda item: -abs(item[1][-1]))

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for part, amounts in self.postings().items():
            cells = part._asdict() | dict(zip(AMOUNTS, amounts, strict=True))
            cells["invoice"] = self.invoices.get((part.day, part.posting))
            yield self.market, self.participant, self.currency, *(cells[name] for name in COLUMNS[3:])

    def to_dict(self) -> dict[str, Any]:
        return {
            "market": self.market,
            "participant": self.participant,
            "currency": self.currency,
            "days": [dict(zip(COLUMNS[3:], row[3:], strict=True)) for row in self.rows()],
            "units": [
                dict(zip(("unit", *AMOUNTS), (unit, *sums), strict=True)) for unit, sums in self.units()
            ],
            **self._reserves_to_dict(),
            "totals": dict(zip(AMOUNTS, self.totals, strict=True)),
        }

    def _reserves_to_dict(self) -> dict[str, Any]:
        return {
            key: {
                each.name: {"mwh": each.mwh, "amount": each.amount}
                for each in self.reserves
                if each.is_award == is_award
            }
            for key, is_award in (("products", True), ("requirements", False))
            if self.reserves
        }


def load_statement(
    connection: Connection, market: Market, participant: str, first: date | None, last: date | None
) -> Statement:
    """Read a participant's statement. An unknown name is refused, with the nearest known ones."""
    entries = read_ledger(connection, market.id, first, last, participant=participant)
    if not entries:
        require_participant(connection, market, participant)
    reserves = []
    if any(entry.kind == "reserve" for entry in entries) and has_had_products(
        connection, market.id, first, last
    ):
        reserves = reserve_totals(connection, market.name, participant, first, last)
    return replace(_statement_of(connection, market, participant, entries), reserves=reserves)


def late_postings(
    connection: Connection, market: Market, participant: str, before: date, since: datetime
) -> Statement:
    """The corrections, imbalance and adjustments of earlier days that are recent, or still to be invoiced."""
    entries = late_entries(connection, market.id, participant, before, since)
    return _statement_of(connection, market, participant, entries)


def waiting_cents(connection: Connection, market: Market, participant: str) -> int:
    """All that is posted to a participant and on no invoice yet."""
    return uninvoiced_cents(connection, market.id, participant)


def charge_lines_of(connection: Connection, statement: Statement) -> Iterator[PostedLine]:
    """The charge lines that add up to these very entries. A posting that they hold and reverse gives none."""
    return lines_of_postings(connection, statement.market, statement.participant, statement.signs())


def statement_with_lines(
    connection: Connection, market: Market, participant: str, first: date | None, last: date | None
) -> tuple[Statement, Iterator[PostedLine]]:
    """The statement, and the charge lines that add up to it, which are read only as they are used."""
    statement = load_statement(connection, market, participant, first, last)
    return statement, lines_in_force(connection, market.name, participant, first, last)


def clock_times(connection: Connection, market: Market, day: date) -> dict[int, Sequence[str]]:
    """For each of a day's postings, when the periods of its lines start. In real time they are intervals."""
    stored, found = find_day(connection, market.id, day), dict[int, Sequence[str]]()
    for posting in list_postings(connection, market.id, day):
        as_of = posting.readings_event_id
        if timed := (as_of and find_dispatch(connection, market.id, day, as_of)) or stored:
            found[posting.number] = DayContext.of_day(market.settings, timed.calendar).clock_times
    return found


def latest_days(connection: Connection, market: Market, count: int) -> tuple[date | None, date | None]:
    """The first and last of `count` days that end with the newest settled or imported one."""
    newest = kept_day_before(connection, market.id, date.max)
    return (newest.day - timedelta(count - 1), newest.day) if newest else (None, None)


def require_participant(connection: Connection, market: Market, name: str) -> None:
    require_known("participant", name, list_participants(connection, market.id), f"in market {market.name}")


def _statement_of(
    connection: Connection, market: Market, participant: str, entries: Sequence[PostedEntry]
) -> Statement:
    numbers = (
        invoice_numbers(connection, market.id, participant, entries[0].day, entries[-1].day)
        if entries
        else {}
    )
    return Statement(market.name, participant, market.settings.currency, entries, invoices=numbers)


def _amounts(entries: Iterable[PostedEntry]) -> list[int]:
    by_kind = dict.fromkeys(KINDS, 0)
    for entry in entries:
        by_kind[entry.kind] += entry.amount_cents
    return [*by_kind.values(), sum(by_kind.values())]


def lines_unless_too_many(lines: Iterable[PostedLine]) -> list[PostedLine] | None:
    """The charge lines for a workbook, unless they are too many to wait for."""
    first = list(islice(lines, MOST_LINES_UNASKED + 1))
    return first if len(first) <= MOST_LINES_UNASKED else None
