"""Reading a settled day back, at any of its versions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, func, select

from market_engine.market.availability import capped_lines
from market_engine.market.calendar import DayCalendar
from market_engine.market.carry_over import States
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.result import Result
from market_engine.market.settings import Market, MarketSettings
from market_engine.store.day.days import CURRENT_VERSIONS, MarketDay, find_day
from market_engine.store.day.look_ahead import read_look_ahead
from market_engine.store.day.results import read_result
from market_engine.store.day.summaries import nearest_settled_days
from market_engine.store.db.codec import SERIES
from market_engine.store.db.documents import CASE_TERMS, STATE
from market_engine.store.inputs.bids import bids_by_id
from market_engine.store.inputs.markets import settings_by_id
from market_engine.store.inputs.networks import network_by_id
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.results import (
    day_versions,
    unit_results,
    version_cases,
    version_line_caps,
    version_look_aheads,
)


@dataclass(frozen=True, kw_only=True)
class StoredDay:
    """One version of a day. `reason` is why it was amended; `flags` are those of the day as it is now."""

    id: int
    day: date
    version: int
    current_version: int
    calendar: DayCalendar
    settings: MarketSettings
    settled_at: datetime
    reason: str | None
    flags: tuple[str, ...]
    network_id: int | None
    inputs_event_id: int


class UnitLinks(NamedTuple):
    """By unit: the bid that it was cleared on, and the state in which it began and ended the day."""

    bid_ids: Mapping[str, int]
    opening: States
    closing: States


_v, _u = day_versions.c, unit_results.c
_OF_DAY = (_v.day_id == bindparam("day_id")) & (_v.version == bindparam("version"))
_CLOSING = select(_u.unit, _u.closing_state).join(day_versions).where(_OF_DAY, _u.closing_state.is_not(None))


def load_day(connection: Connection, market: Market, day: date, version: int | None = None) -> StoredDay:
    """A settled day, by default at its current version. The error for any other names the nearest settled."""
    found = find_day(connection, market.id, day)
    if found is None or found.version is None:
        raise InputError(_not_settled(connection, market, day, found))
    version = found.version if version is None else version
    if not 1 <= version <= found.version:
        kept = "only version 1" if found.version == 1 else f"versions 1 to {found.version}"
        raise InputError(f"{day} has no version {version}: it has {kept}.")
    row = connection.execute(
        select(day_versions).where(_OF_DAY), {"day_id": found.id, "version": version}
    ).one()
    return StoredDay(
        id=row.id,
        day=day,
        version=version,
        current_version=found.version,
        calendar=found.calendar,
        settings=settings_by_id(connection, row.settings_id),
        settled_at=row.settled_at,
        reason=row.reason,
        flags=found.flags,
        network_id=row.network_id,
        inputs_event_id=row.inputs_event_id,
    )


def load_case(connection: Connection, stored: StoredDay, *, owner: str | None = None) -> Case:
    """Exactly the case that was cleared, opening states, availability and look-ahead included.

    With an `owner`, other participants' offers for the day are not read.
    """
    links = load_unit_links(connection, stored, owner)
    query = select(version_cases.c.terms).where(version_cases.c.version_id == stored.id)
    bids = bids_by_id(connection, links.bid_ids.values())
    caps = select(version_line_caps).where(version_line_caps.c.version_id == stored.id)
    caps_mw = {row.line: SERIES.loads(row.max_mw) for row in connection.execute(caps)}
    terms = CASE_TERMS.loads(connection.execute(query).scalar_one())
    offers = (bid.offer.offering_only(terms.get("products", ())) for bid in bids)
    case = Case(
        offers=tuple(offer.with_opening_state(links.opening.get(offer.name)) for offer in offers),
        lines=capped_lines(network_by_id(connection, stored.network_id).lines, caps_mw),
        **terms,
    )
    query = select(version_look_aheads.c.inputs).where(version_look_aheads.c.version_id == stored.id)
    text = connection.execute(query).scalar() if stored.settings.look_ahead_h else None
    return replace(case, look_ahead=read_look_ahead(case, text)) if text else case


def load_result(
    connection: Connection, stored: StoredDay, *, light: bool = False, owner: str | None = None
) -> Result:
    """The result as stored. A `light` one has no mixes and no certificate, and only the last iteration.

    On a large grid it has only the lines that bind: `flows.with_every_flow` adds the others.
    With an `owner`, it has only that participant's units; "" has none.
    """
    return read_result(connection, stored.id, light, owner)


def load_unit_links(connection: Connection, stored: StoredDay, owner: str | None = None) -> UnitLinks:
    query = select(_u.unit, _u.bid_id, _u.opening_state, _u.closing_state).where(_u.version_id == stored.id)
    rows = connection.execute(query if owner is None else query.where(_u.participant == owner)).all()
    return UnitLinks(
        {row.unit: row.bid_id for row in rows if row.bid_id is not None},
        {row.unit: STATE.loads(row.opening_state) for row in rows if row.opening_state},
        {row.unit: STATE.loads(row.closing_state) for row in rows if row.closing_state},
    )


def load_closing_states(connection: Connection, day: MarketDay) -> States:
    """How each unit ended the day's current version."""
    rows = connection.execute(_CLOSING, {"day_id": day.id, "version": day.version})
    return {unit: STATE.loads(state) for unit, state in rows}


def last_days_of_units(connection: Connection, market_id: int, before: date) -> dict[str, date]:
    """For each unit that carries a state, the last settled day before `before` in which it took part."""
    d = market_days.c
    query = (
        select(_u.unit, func.max(d.day)).select_from(CURRENT_VERSIONS.join(unit_results)).group_by(_u.unit)
    )
    query = query.where(d.market_id == market_id, d.day < before, _u.closing_state.is_not(None))
    return dict(connection.execute(query).all())


def _not_settled(connection: Connection, market: Market, day: date, found: MarketDay | None) -> str:
    why = f" ({found.state}: {found.reason})" if found and found.reason else ""
    nearest = ", ".join(map(str, nearest_settled_days(connection, market.id, day)))
    others = f"The nearest settled days: {nearest}." if nearest else "No day of it is settled yet."
    return f"{day} is not settled in market {market.name}{why}. {others}"
