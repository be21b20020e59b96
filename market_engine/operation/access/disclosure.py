"""Who may see what.

The public sees prices, total demand, total uplift, binding constraints, gates and days' states. A participant
also sees its own offers, awards, money and events. The operator sees everything. The operator's reasons for
amending, skipping or failing a day are free text that may name anyone, so they stay with the operator.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import did_you_mean
from market_engine.market.availability import cap_text
from market_engine.market.calendar import ONE_DAY, DayCalendar, each_day, gate_has_closed, gate_of, local_day
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.events import SUBMISSION_EVENTS, Event
from market_engine.market.flags import SET_ASIDE, cut_flags
from market_engine.market.kinds import Offer
from market_engine.market.ledger import ChargeLine, Invoice
from market_engine.market.publication import Notice, PublishedDay, case_for, result_for
from market_engine.market.receipts import StoredReceipt
from market_engine.market.register import OTHER_OWNER
from market_engine.market.settings import Market
from market_engine.market.values import figure, shown
from market_engine.operation.access.callers import Caller, NotFound
from market_engine.operation.access.permission import owners_of_units
from market_engine.operation.billing.invoicing import find_invoice
from market_engine.operation.inputs.gates import first_open_day, why_closed
from market_engine.operation.inputs.outages import outage_text
from market_engine.operation.inputs.standing_bids import standing_bids
from market_engine.operation.wording import amendment_text, load_text, periods_text
from market_engine.store.access.participants import list_participants
from market_engine.store.access.receipts import list_receipts
from market_engine.store.billing.invoices import list_invoices
from market_engine.store.billing.ledger import (
    ADJUSTMENT,
    PostedEntry,
    forfeited_units,
    read_ledger,
    shortage_lines,
    uplift_paid,
)
from market_engine.store.day.days import (
    FINISHED,
    day_after_last_kept,
    days_between,
    find_day,
)
from market_engine.store.day.rounds import round_summaries
from market_engine.store.day.summaries import list_days, nearest_settled_days, total_uplift
from market_engine.store.day.versions import StoredDay, load_case, load_day, load_result
from market_engine.store.inputs.availability import outages_during
from market_engine.store.inputs.bids import DatedBid, latest_rows, rows_after
from market_engine.store.inputs.networks import network_by_id
from market_engine.store.service.events import list_events

# Kinds of event whose message tells only of the one participant that their details name.
_ABOUT_ONE = (
    *SUBMISSION_EVENTS,
    *("submission_refused", "token_issued", "token_revoked", "adjustment_posted", "demand_filled", SET_ASIDE),
)
_MOST_UNSTORED_DAYS = 366
MOST_LATER_BIDS = 100


class PublicDay(NamedTuple):
    """From `version` on, fields are `None` until the day is settled. Prices are over buses and periods."""

    day: date
    state: str
    gate: datetime | None
    version: int | None = None
    periods: int | None = None
    rule: str | None = None
    demand_mwh: float | None = None
    min_price_per_mwh: float | None = None
    mean_price_per_mwh: float | None = None
    max_price_per_mwh: float | None = None
    uplift: float | None = None
    uplift_paid: float | None = None
    settled_at: datetime | None = None


class OwnEvent(NamedTuple):
    time: datetime
    day: date | None
    kind: str
    actor: str
    message: str


def open_day(connection: Connection, market: Market, now: datetime) -> date | None:
    """The first day that still takes bids. A study market has none."""
    if market.settings.gate_closure is None:
        return None
    day = max(first_open_day(connection, market, now), market.settings.first_day or date.min)
    while (stored := find_day(connection, market.id, day)) and stored.state in FINISHED:
        day += ONE_DAY
    return day


def next_study_day(connection: Connection, market: Market, now: datetime) -> date:
    """The day that a market with no gate would clear next."""
    settings = market.settings
    return (
        day_after_last_kept(connection, market.id) or settings.first_day or local_day(now, settings.timezone)
    )


def is_awaited(connection: Connection, market: Market, day: date) -> bool:
    """Whether the market is yet to settle or skip a day."""
    stored = find_day(connection, market.id, day)
    return (market.settings.first_day or date.max) <= day and not (stored and stored.state in FINISHED)


def why_day_is_closed(connection: Connection, market: Market, day: date, now: datetime) -> str | None:
    return why_closed(market.settings, day, find_day(connection, market.id, day), now)


def public_days(
    connection: Connection,
    market: Market,
    now: datetime,
    first: date | None = None,
    last: date | None = None,
    *,
    newest: int | None = None,
) -> list[PublicDay]:
    """The days as the public sees them, oldest first. With a gate, they run up to the open day."""
    settings, days = market.settings, {}
    if end := open_day(connection, market, now):
        through = min(end, last or end)
        start = max(first or date.min, settings.first_day or end, through - _MOST_UNSTORED_DAYS * ONE_DAY)
        days = {day: PublicDay(day, "open", None) for day in each_day(start, through)}
    for each in list_days(connection, market.id, first, last, newest=newest):
        figures = {name: getattr(each, name) for name in PublicDay._fields[3:] if each.version}
        days[each.day] = PublicDay(each.day, each.state, None, **figures)
    for day in (day for day in days if days[day].state == "open" and gate_has_closed(settings, day, now)):
        days[day] = days[day]._replace(state="closed")
    return [days[day]._replace(gate=gate_of(settings, day)) for day in sorted(days)[-(newest or 0) :]]


def viewer(connection: Connection, market: Market, caller: Caller, participant: str | None) -> Caller:
    """The caller, or the participant whose view the operator asks for."""
    chosen = caller.acting_for(participant)
    if chosen is not caller and chosen.name not in (known := list_participants(connection, market.id)):
        raise NotFound(
            f"There is no participant {shown(chosen.name)}{did_you_mean(chosen.name or '', known) or '.'}"
        )
    return chosen


def settled_day(connection: Connection, market: Market, day: date, version: int | None = None) -> StoredDay:
    if not ((found := find_day(connection, market.id, day)) and found.version):
        raise NotFound(f"{day} is not settled in market {market.name}.")
    try:
        return load_day(connection, market, day, version)
    except InputError as error:
        raise NotFound(*error.problems) from None


def published_day(
    connection: Connection, market: Market, stored: StoredDay, caller: Caller, *, with_case: bool = False
) -> PublishedDay:
    """The day as the caller may see it: a participant its own part, the operator all units but no money."""
    participant = None if caller.is_operator else caller.name
    owner = None if caller.is_operator else participant or ""
    result = result_for(load_result(connection, stored, light=not with_case, owner=owner), caller.owns)
    case = None
    if with_case or caller.name:
        case = case_for(load_case(connection, stored, owner=owner), caller.owns)
    amounts_cents, notices = Counter[str](), list[Notice]()
    forfeited = (
        [unit for unit in forfeited_units(connection, stored.id) if unit in result.units] if case else []
    )
    shed = shortage_lines(connection, stored.id, participant) if participant else []
    binding = {one.line for one in result.constraints}
    lines = network_by_id(connection, stored.network_id).lines if binding else ()
    if participant and case:
        for entry in read_ledger(connection, market.id, stored.day, stored.day, participant=participant):
            if (entry.version or 0) <= stored.version:
                amounts_cents[entry.kind] += entry.amount_cents
        notices = [
            *_shed_notices(shed, participant),
            *_notices(connection, market, stored, case, participant),
        ]
        notices += (
            Notice(unit, f"{unit} has since lost its uplift, as its meter showed too little delivered.")
            for unit in forfeited
        )
        notices += (
            Notice(fault.unit, f"In the price rounds, {fault.message}.") for fault in result.answer_faults
        )
    return PublishedDay(
        settings=stored.settings,
        calendar=stored.calendar,
        version=stored.version,
        current_version=stored.current_version,
        settled_at=stored.settled_at,
        result=result,
        uplift=total_uplift(connection, stored.id),
        uplift_paid=uplift_paid(connection, stored.id),
        participant=participant,
        case=case,
        amounts_cents=dict(amounts_cents),
        notices=notices,
        unserved_mw=_unserved_mw(shed, stored.calendar),
        forfeited_units=forfeited,
        line_ends={line.name: (line.from_bus, line.to_bus) for line in lines if line.name in binding},
        rounds=round_summaries(connection, stored.id, owner) if result.rounds else (),
    )


def read_published(
    connection: Connection,
    market: Market,
    caller: Caller,
    day: date,
    version: int | None = None,
    *,
    with_case: bool = False,
) -> PublishedDay:
    """A settled day, as `caller` may see it."""
    stored = settled_day(connection, market, day, version)
    return published_day(connection, market, stored, caller, with_case=with_case)


def published_days(
    connection: Connection, market: Market, caller: Caller, first: date, last: date
) -> tuple[list[DayCalendar], Iterator[PublishedDay]]:
    """The settled days of a range, read one at a time. A range with none is refused."""
    days = [each.day for each in days_between(connection, market.id, first, last) if each.version]
    stored = [settled_day(connection, market, day) for day in days or [first]]
    return [day.calendar for day in stored], (published_day(connection, market, d, caller) for d in stored)


def settled_neighbours(connection: Connection, market: Market, day: date) -> tuple[date | None, date | None]:
    """The nearest settled day before `day`, and the nearest after."""
    near = nearest_settled_days(connection, market.id, day)
    return max((d for d in near if d < day), default=None), min((d for d in near if d > day), default=None)


def own_offers(connection: Connection, market: Market, caller: Caller, day: date | None) -> list[Offer]:
    """The caller's offers that count for the day. With none, the standing offers as last submitted."""
    bids = standing_bids(connection, market.id, day, caller.participant)
    return [bid.offer.offering_only(market.settings.products) for bid in bids]


def own_dated_bids(
    connection: Connection, market: Market, caller: Caller, day: date | None
) -> tuple[list[DatedBid], list[DatedBid]]:
    """The caller's offers and withdrawals with their spans: those in force on the day, and later ones."""
    rows = latest_rows(connection, market.id, day or date.max, caller.participant)
    rows = [
        row._replace(offer=row.offer and row.offer.offering_only(market.settings.products)) for row in rows
    ]
    # With no day, the standing offers are shown, and those for single days are still to come.
    since = day or (day_after_last_kept(connection, market.id) or date.min + ONE_DAY) - ONE_DAY
    later = rows_after(connection, market.id, since, caller.participant, MOST_LATER_BIDS)
    return rows, [row for row in later if day or row.span.last_day]


def own_outages_on(connection: Connection, market: Market, day: PublishedDay, unit: str) -> list[str]:
    """In words, the outages that capped one of the viewer's units on a settled day."""
    if not (day.case and unit in day.case.available_mw):
        return []
    return [
        f"Outage {outage.id}: {outage_text(outage, market.settings.timezone)}."
        for outage in outages_during(connection, market.id, day.calendar)
        if (outage.kind, outage.name) == ("unit", unit)
    ]


def own_units(connection: Connection, market: Market, caller: Caller) -> list[str]:
    return sorted(
        unit for unit, owner in owners_of_units(connection, market.id).items() if caller.owns(owner)
    )


def own_entries(caller: Caller, entries: Sequence[PostedEntry]) -> list[PostedEntry]:
    """The caller's ledger entries. A participant sees the reason only for its own adjustments."""
    if (participant := caller.participant) is None:
        return list(entries)
    return [
        entry if entry.posting_kind == ADJUSTMENT else entry._replace(reason=None)
        for entry in entries
        if entry.participant == participant
    ]


def own_invoices(connection: Connection, market: Market, caller: Caller) -> list[Invoice]:
    return list_invoices(connection, market.id, participant=caller.participant)


def own_invoice(connection: Connection, market: Market, caller: Caller, number: int) -> Invoice:
    owner = caller.participant
    try:
        return find_invoice(connection, market, number, owner)
    except InputError as error:
        raise NotFound(*error.problems) from None


def own_receipts(
    connection: Connection, caller: Caller, most: int, before: int | None = None
) -> list[StoredReceipt]:
    return list_receipts(connection, caller.token.participant_id, most, before) if caller.token else []


def own_events(connection: Connection, market: Market, caller: Caller, most: int) -> list[OwnEvent]:
    """The events that the caller caused, or that concern it alone, newest first."""
    if (participant := caller.participant) is None:
        found = list_events(connection, market.id, newest=most)
    else:
        found = list_events(connection, market.id, newest=most, kinds=_ABOUT_ONE, mentioning=participant)
        found = [_without_reason(event) for event in found if _is_about(event, participant)]
    return [OwnEvent(e.occurred_at, e.day, e.kind, e.actor.name, e.message) for e in reversed(found)]


def _is_about(event: Event, participant: str) -> bool:
    return event.actor.name == participant or event.participants == [participant]


def _without_reason(event: Event) -> Event:
    if event.kind == SET_ASIDE:
        return replace(event, message=_set_aside_text(event))
    return replace(event, message=event.message.removesuffix(amendment_text(event.details.get("reason"))))


def _set_aside_text(event: Event) -> str:
    """The event in words for the unit's owner, which must not reveal an earlier owner's offer."""
    unit, why = event.details["unit"], event.details["reason"]
    why = "it was made by an earlier owner" if OTHER_OWNER in why else why
    return f"The offer for {unit} was set aside: {why}"


def _notices(
    connection: Connection, market: Market, stored: StoredDay, own: Case, participant: str
) -> Iterator[Notice]:
    for event in list_events(connection, market.id, first=stored.day, last=stored.day, kinds=[SET_ASIDE]):
        if event.details["version"] == stored.version and _is_about(event, participant):
            yield Notice(event.details["unit"], f"{_set_aside_text(event)}.")
    for flag in cut_flags(own):
        yield Notice(flag.unit or "", f"{flag.message[0].upper()}{flag.message[1:]}.")
    for unit in own.available_mw:
        if text := cap_text(own, unit):
            yield Notice(unit, text)


def _shed_notices(shed: Sequence[ChargeLine], participant: str) -> Iterator[Notice]:
    by_load = defaultdict(list)
    for line in shed:
        by_load[line.unit or "", line.unit or load_text(participant, line.bus or "")].append(line)
    for (unit, load), lines in by_load.items():
        mwh = figure(round(math.fsum(line.mwh or 0.0 for line in lines), 3))
        periods = periods_text(sorted({line.period or 0 for line in lines}))
        yield Notice(
            unit, f"{mwh} MWh of the demand of {load} was not served in {periods}, and is not billed."
        )


def _unserved_mw(shed: Sequence[ChargeLine], calendar: DayCalendar) -> dict[str, tuple[float, ...]]:
    by_bus: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * calendar.periods)
    for line in shed:
        if line.unit is None and line.bus and line.period and line.mwh:
            by_bus[line.bus][line.period - 1] += line.mwh * 60 / calendar.period_minutes
    return {bus: tuple(mw) for bus, mw in by_bus.items()}
