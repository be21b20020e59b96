"""The offers that days to come will be cleared on."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from market_engine.market.calendar import ONE_DAY
from market_engine.market.settings import Market
from market_engine.market.validation.case import rule_problems
from market_engine.market.values import shown
from market_engine.operation.exchange import Change
from market_engine.operation.inputs.admission import empty_case, unfit_for_day
from market_engine.store.day.days import (
    day_after_last_kept,
    days_between,
    find_day,
    kept_day_before,
)
from market_engine.store.db.documents import IMPORTED_TERMS
from market_engine.store.inputs.bids import (
    Bid,
    bid_ids_for_day,
    bids_by_id,
    bids_for_day,
    first_days,
    one_day_bids,
)
from market_engine.store.inputs.interfaces import interfaces_for_day
from market_engine.store.inputs.networks import network_for_day
from market_engine.store.inputs.register import StoredRegister, load_register

_MOST_NAMED = 10


def standing_bids(
    connection: Connection, market_id: int, day: date | None = None, participant: str | None = None
) -> list[Bid]:
    """The bids that count for `day`. With none, each unit's standing offer as last submitted."""
    whose = None if participant is None else [participant]
    return bids_for_day(connection, market_id, day or date.max, whose)


def days_that_differ(connection: Connection, market_id: int) -> list[date]:
    """The days, from the last settled or imported one on, with offers for that day alone."""
    last = kept_day_before(connection, market_id, date.max)
    return sorted({day for _, day in one_day_bids(connection, market_id, last.day if last else None)})


def first_coming_day(connection: Connection, market: Market) -> date:
    """The day after the last settled one, or else the market's first."""
    settled = (day.day + ONE_DAY for day in days_between(connection, market.id) if day.state == "settled")
    return max(settled, default=market.settings.first_day or date.min)


def coming_bids(connection: Connection, market_id: int, first: date | None = None) -> list[Bid]:
    """Every bid that counts for some day from `first` on: by default, after the last settled one."""
    first = first or day_after_last_kept(connection, market_id) or date.min
    # Each is read once, since a token may bid for very many days.
    ids: set[int] = set()
    for day in (first, *first_days(connection, market_id, first), date.max):
        ids.update(bid_ids_for_day(connection, market_id, day).values())
    return bids_by_id(connection, ids)


def unfit_offers(change: Change, register: StoredRegister | None = None) -> list[str]:
    """Warnings of the offers for days to come that the market's settings or register no longer allow."""
    connection, market, _ = change
    register, by_day = register or load_register(connection, market.id), defaultdict(list)
    first = first_coming_day(connection, market)
    for bid in coming_bids(connection, market.id):
        by_day[max(bid.span.first_day or first, first), bid.span.last_day].append(bid)
    warnings: list[str] = []
    for (begins, day), bids in by_day.items():
        stored = find_day(connection, market.id, day) if day else None
        case = empty_case(connection, market, day)
        grid = network_for_day(connection, market.id, begins)
        case = replace(
            case,
            offers=tuple(bid.offer.offering_only(case.products) for bid in bids),
            lines=grid.lines,
            carriers=grid.carriers,
            interfaces=interfaces_for_day(connection, market.id, begins),
        )
        if stored and stored.case_terms:
            case = replace(case, **IMPORTED_TERMS.loads(stored.case_terms))
        causes = unfit_for_day(case, bids, register, stored, market.settings.real_time is not None)
        warnings += (
            f"unit {shown(unit)} will be set aside until its offer is replaced: {why}"
            for unit, why in causes.items()
        )
        warnings += (f"no day clears as it is: {why}" for why in rule_problems(case, case.pricing.rule))
    warnings = list(dict.fromkeys(warnings))
    if len(warnings) > _MOST_NAMED:
        warnings[_MOST_NAMED:] = [f"and so will {len(warnings) - _MOST_NAMED:,} more"]
    return warnings
