"""A participant's ledger entries, summed by day."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from market_engine.settlement.ledger import KINDS
from market_engine.store.ledger import PostedEntry

Key = TypeVar("Key")

AMOUNTS = (*(f"{kind}_cents" for kind in KINDS), "total_cents")
COLUMNS = ("market", "participant", "currency", "day", "version", "reverses_version", *AMOUNTS)
TITLES = ("Energy", "Reserve", "Uplift", "Uplift charge", "Congestion rent", "Rounding", "Total")


@dataclass(frozen=True)
class Statement:
    """Amounts are lists of cents in the order of `AMOUNTS`, positive when paid to the participant."""

    market: str
    participant: str
    currency: str
    entries: Sequence[PostedEntry]

    @property
    def totals(self) -> list[int]:
        return _amounts(self.entries)

    def summed_by(self, key: Callable[[PostedEntry], Key]) -> dict[Key, list[int]]:
        groups: defaultdict[Key, list[PostedEntry]] = defaultdict(list)
        for entry in self.entries:
            groups[key(entry)].append(entry)
        return {name: _amounts(entries) for name, entries in groups.items()}

    def postings(self) -> dict[tuple[Any, int, int | None], list[int]]:
        """By day, version and the version reversed. An amended day has a reversal, then a new posting."""
        return self.summed_by(lambda entry: (entry.day, entry.version, entry.reverses_version))

    def units(self) -> list[tuple[str | None, list[int]]]:
        """Largest first. `None` stands for what belongs to no one unit."""
        return sorted(self.summed_by(lambda entry: entry.unit).items(), key=lambda item: -abs(item[1][-1]))

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for posting, amounts in self.postings().items():
            yield self.market, self.participant, self.currency, *posting, *amounts

    def to_dict(self) -> dict[str, Any]:
        return {
            "market": self.market,
            "participant": self.participant,
            "currency": self.currency,
            "days": [dict(zip(COLUMNS[3:], row[3:], strict=True)) for row in self.rows()],
            "units": [
                dict(zip(("unit", *AMOUNTS), (unit, *sums), strict=True)) for unit, sums in self.units()
            ],
            "totals": dict(zip(AMOUNTS, self.totals, strict=True)),
        }


def _amounts(entries: Iterable[PostedEntry]) -> list[int]:
    by_kind = dict.fromkeys(KINDS, 0)
    for entry in entries:
        by_kind[entry.kind] += entry.amount_cents
    return [*by_kind.values(), sum(by_kind.values())]
