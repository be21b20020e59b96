"""Reading charge lines. They come from the view `posted_lines`, which derives most from stored series."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, column, func, select, table

from market_engine.market.ledger import KINDS, PostedLine
from market_engine.store.day.days import within
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.results import day_versions, round_zones

_ROWS_AT_ONCE = 10_000


class ReserveTotal(NamedTuple):
    """The awards of one product, or a buyer's share of one requirement's cost, by the MWh that it bought."""

    is_award: bool
    name: str
    mwh: float
    amount: float


_l = table("posted_lines", *map(column, ("market", "in_force", *PostedLine._fields))).c


def lines_in_force(
    connection: Connection, market: str, participant: str, first: date | None, last: date | None
) -> Iterator[PostedLine]:
    """A participant's charge lines. They add up to its entries on those days, corrections included."""
    days = _l.day.between(str(first or date.min), str(last or date.max))
    return _lines(connection, _l.market == market, _l.participant == participant, _l.in_force == 1, days)


def lines_of_postings(
    connection: Connection, market: str, participant: str, signs: Mapping[tuple[date, int], int]
) -> Iterator[PostedLine]:
    """The charge lines of each day and posting in `signs`, negated where the sign is −1."""
    for line in _lines(connection, *_of_days(market, participant, {day for day, _ in signs})):
        if (sign := signs.get((line.day, line.posting))) == 1:
            yield line
        elif sign == -1:
            mwh = line.mwh and -line.mwh
            yield line._replace(mwh=mwh, amount=0.0 - line.amount, detail=f"{line.detail}, reversed")


def mwh_of_postings(
    connection: Connection, market: str, participant: str, signs: Mapping[tuple[date, int], int]
) -> dict[str, float]:
    """By kind, the MWh of what `lines_of_postings` gives. A share of a cost trades none."""
    query = (
        select(_l.day, _l.posting, _l.kind, func.sum(_l.mwh))
        .where(*_of_days(market, participant, {day for day, _ in signs}), _l.period.is_not(None))
        .group_by(_l.day, _l.posting, _l.kind)
    )
    totals: dict[str, float] = {}
    for day, posting, kind, mwh in sorted(map(tuple, connection.execute(query))):
        if sign := signs.get((date.fromisoformat(day), posting)):
            totals[kind] = totals.get(kind, 0.0) + sign * mwh
    return {kind: round(mwh, 6) + 0.0 for kind, mwh in totals.items()}


def has_had_products(connection: Connection, market_id: int, first: date | None, last: date | None) -> bool:
    zoned = select(round_zones.c.zone).where(round_zones.c.version_id == day_versions.c.id).exists()
    query = select(day_versions.c.id).join(market_days).where(market_days.c.market_id == market_id, zoned)
    return connection.execute(query.where(*within(first, last)).limit(1)).first() is not None


def reserve_totals(
    connection: Connection, market: str, participant: str, first: date | None, last: date | None
) -> list[ReserveTotal]:
    """A participant's reserve lines in force, summed: awards first."""
    is_award = _l.period.is_not(None)
    query = (
        select(is_award, _l.detail, func.sum(_l.mwh), func.sum(_l.amount))
        .where(_l.market == market, _l.participant == participant, _l.in_force == 1, _l.kind == "reserve")
        .where(_l.day.between(str(first or date.min), str(last or date.max)))
        .where(is_award | (_l.detail != "rounding"))
        .group_by(is_award, _l.detail)
    )
    rows = [
        ReserveTotal(bool(row[0]), row[1], abs(row[2] or 0.0), row[3]) for row in connection.execute(query)
    ]
    return sorted(rows, key=lambda row: (not row.is_award, row.name))


def line_totals(connection: Connection, market: str, day: date) -> dict[tuple[int, str, Any, str], float]:
    """The sum of a day's charge lines, by posting, participant, unit and kind."""
    entry = (_l.posting, _l.participant, _l.unit, _l.kind)
    query = select(*entry, func.sum(_l.amount)).where(_l.market == market, _l.day == str(day))
    return {row[:4]: row[4] for row in connection.execute(query.group_by(*entry))}


def _of_days(market: str, participant: str, days: Collection[date]) -> list[ColumnElement[bool]]:
    return [_l.market == market, _l.participant == participant, _l.day.in_(sorted(map(str, days)))]


def _lines(connection: Connection, *conditions: ColumnElement[bool]) -> Iterator[PostedLine]:
    """Lines, read one day at a time. They are sorted here, since the two databases order text differently."""
    query = select(*(_l[name] for name in PostedLine._fields)).where(*conditions).order_by(_l.day)
    with connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)) as rows:
        for text, of_day in groupby(rows, attrgetter("day")):
            day = date.fromisoformat(text)
            yield from sorted((PostedLine(day, *row[1:]) for row in of_day), key=_place)


def _place(line: PostedLine) -> tuple[Any, ...]:
    entry = (line.posting, line.unit or "", KINDS.index(line.kind), line.detail == "rounding")
    return *entry, line.period or 0, line.bus or "", line.detail
