"""A participant's ledger entries, summed by posting, by unit and by kind."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection

from market_engine.market.ledger import DAY_AHEAD_KINDS, KINDS, PostedLine
from market_engine.market.settings import Market
from market_engine.reporting.format.nearest import require_known
from market_engine.store.access.participants import list_participants
from market_engine.store.billing.charge_lines import (
    ReserveTotal,
    has_had_products,
    lines_in_force,
    reserve_totals,
)
from market_engine.store.billing.ledger import DAY_AHEAD, PostedEntry, read_ledger
from market_engine.store.day.days import kept_day_before

Key = TypeVar("Key")

AMOUNTS = (*(f"{kind}_cents" for kind in KINDS), "total_cents")
TITLES = tuple(name.removesuffix("_cents").replace("_", " ").capitalize() for name in AMOUNTS)
COLUMNS = (
    *("market", "participant", "currency", "day", "version", "reverses_version"),
    *AMOUNTS[: len(DAY_AHEAD_KINDS)],
    "total_cents",
    *AMOUNTS[len(DAY_AHEAD_KINDS) : -1],
    *("posting", "posting_kind", "reverses_posting", "reason"),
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
            return f"undo {self.posting_kind}" if self.reverses_posting else self.posting_kind
        return f"undo v{self.reverses_version}" if self.reverses_version else f"day-ahead v{self.version}"


def part_of(entry: PostedEntry) -> PostingPart:
    return PostingPart._make(getattr(entry, name) for name in PostingPart._fields)


@dataclass(frozen=True)
class Statement:
    """A participant's ledger entries over some days.

    Its sums are lists of cents in the order of `AMOUNTS`, positive when paid to the participant.
    """

    market: str
    participant: str
    currency: str
    entries: Sequence[PostedEntry]
    reserves: Sequence[ReserveTotal] = ()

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

    def units(self) -> list[tuple[str | None, list[int]]]:
        """The sums by unit, largest first. `None` stands for what belongs to no one unit."""
        return sorted(self.summed_by(lambda entry: entry.unit).items(), key=lambda item: -abs(item[1][-1]))

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for part, amounts in self.postings().items():
            cells = part._asdict() | dict(zip(AMOUNTS, amounts, strict=True))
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
    return Statement(market.name, participant, market.settings.currency, entries, reserves)


def statement_with_lines(
    connection: Connection, market: Market, participant: str, first: date | None, last: date | None
) -> tuple[Statement, Iterator[PostedLine]]:
    """The statement, and the charge lines that add up to it, which are read only as they are used."""
    statement = load_statement(connection, market, participant, first, last)
    return statement, lines_in_force(connection, market.name, participant, first, last)


def latest_days(connection: Connection, market: Market, count: int) -> tuple[date | None, date | None]:
    """The first and last of `count` days that end with the newest settled or imported one."""
    newest = kept_day_before(connection, market.id, date.max)
    return (newest.day - timedelta(count - 1), newest.day) if newest else (None, None)


def require_participant(connection: Connection, market: Market, name: str) -> None:
    require_known("participant", name, list_participants(connection, market.id), f"in market {market.name}")


def _amounts(entries: Iterable[PostedEntry]) -> list[int]:
    by_kind = dict.fromkeys(KINDS, 0)
    for entry in entries:
        by_kind[entry.kind] += entry.amount_cents
    return [*by_kind.values(), sum(by_kind.values())]
