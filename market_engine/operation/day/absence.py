"""Why a unit that the market knows has no part in a day."""

from collections.abc import Sequence
from datetime import date, datetime
from types import SimpleNamespace
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.market.calendar import Span, time_zone
from market_engine.market.flags import SET_ASIDE, set_aside_flags
from market_engine.market.publication import PublishedDay
from market_engine.market.settings import Market
from market_engine.market.values import name_problems
from market_engine.operation.access.permission import owners_of_units
from market_engine.store.day.days import freezing_event_id
from market_engine.store.day.flags import flags_of_version
from market_engine.store.day.versions import StoredDay, load_day
from market_engine.store.inputs.bids import BidAction, bid_history, withdrawn_on

MOST_ABSENCES = 50


class Absence(NamedTuple):
    """`cause` is "withdrawn", "set aside", "late" or "not offered". `at` is when it was withdrawn or came."""

    cause: str
    text: str
    at: datetime | None = None


def why_absent(
    connection: Connection,
    market: Market,
    day: date,
    unit: str,
    stored: StoredDay | None = None,
    participant: str | None = None,
    warnings: Sequence[str] = (),
) -> Absence | None:
    """Why a unit has no part in a day, or `None` if it was never offered, or never by `participant`.

    A settled day has its `stored` version, and a backtest's day tells what was set aside in its `warnings`.
    """
    if any(name_problems(SimpleNamespace(unit=unit), "unit")):
        return None
    actions = [a for a in bid_history(connection, market.id, unit) if participant in (None, a.participant)]
    if not actions:
        return None
    frozen_by = freezing_event_id(connection, market.id, day)

    def counts(action: BidAction) -> bool:
        in_time = action.amends or action.event_id <= (frozen_by or action.event_id)
        return in_time and (stored is None or action.event_id <= stored.inputs_event_id)

    def when(action: BidAction) -> str:
        local = action.at.astimezone(time_zone(market.settings.timezone))
        return f"on {local:%Y-%m-%d at %H:%M} ({market.settings.timezone})"

    covering = [a for a in actions if (a.span.first_day or day) <= day <= (a.span.last_day or day)]
    last = next((action for action in reversed(covering) if counts(action)), None)
    late = next((action for action in covering if action.is_offer and not counts(action)), None)
    too_late = f"An offer came {when(late)}, too late for this day." if late else ""
    if last and not last.is_offer:
        text = f"{unit} was withdrawn {when(last)} by {last.actor}, {_span_text(last.span)}. {too_late}"
        return Absence("withdrawn", text.strip(), last.at)
    if stored:
        flags = flags_of_version(connection, stored.id)
        told = [flag.message for flag in flags if (flag.flag, flag.unit) == (SET_ASIDE, unit)]
    else:
        told = [text for text in warnings if text.startswith(set_aside_flags({unit: ""})[0].message)]
    if last and told:
        return Absence("set aside", f"{told[0][0].upper()}{told[0][1:]}.")
    if late:
        return Absence("late", f"{unit} had no offer when {day} was closed. {too_late}", late.at)
    offers = [action for action in actions if action.is_offer] or actions
    text = f"{unit} had no offer in this clearing of {day}. Its latest came {when(offers[-1])}"
    return Absence("not offered", f"{text}, {_span_text(offers[-1].span)}.")


def own_absence(connection: Connection, market: Market, day: PublishedDay, unit: str) -> Absence | None:
    """As `why_absent`, but only for the units of the participant that the day was published to."""
    stored = load_day(connection, market, day.calendar.day, day.version)
    return why_absent(connection, market, stored.day, unit, stored, day.participant)


def own_absences(connection: Connection, market: Market, day: PublishedDay) -> dict[str, Absence]:
    """The viewer's units and orders that were withdrawn, set aside or late, up to `MOST_ABSENCES`."""
    stored = load_day(connection, market, day.calendar.day, day.version)
    names = set(withdrawn_on(connection, market.id, stored.day, day.participant))
    names |= {
        unit
        for unit, owner in owners_of_units(connection, market.id).items()
        if day.participant in (None, owner)
    }
    found = (
        (unit, why_absent(connection, market, stored.day, unit, stored, day.participant))
        for unit in sorted(names - day.result.units.keys())[:MOST_ABSENCES]
    )
    return {unit: absence for unit, absence in found if absence and absence.cause != "not offered"}


def _span_text(span: Span) -> str:
    if span.last_day:
        return f"for {span.last_day} alone"
    return (
        f"for every day from {span.first_day} on" if span.first_day else "for every day that was still open"
    )
