"""What is due, late or failed. It follows from the stored state and the clock alone."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.calendar import ONE_DAY, each_day, gate_has_closed, next_gate_day
from market_engine.market.flags import by_kind, flag_text
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.operation.billing.approvals import held_days, hold_text
from market_engine.operation.day.demand_filling import demand_fills, fills_text
from market_engine.operation.day.flags import stopped_offering
from market_engine.operation.inputs.gates import first_open_day, gate_text
from market_engine.operation.inputs.periods import day_calendar
from market_engine.operation.real_time.standing import real_time_standings
from market_engine.operation.wording import load_text
from market_engine.store.billing.meters import unsettled_days
from market_engine.store.day.days import (
    day_after_last_kept,
    find_day,
    kept_day_before,
    troubled_days,
    unfinished_days,
)
from market_engine.store.day.flags import flags_by_day
from market_engine.store.inputs.bids import bid_ids_for_day
from market_engine.store.inputs.demand import complete_days_from, list_sources

ALARMS = ("failed", "late")

_FLAGS_SHOWN_FOR = timedelta(days=31)
_MOST_DAYS_IN_FULL = 5

_REDO = f"{Action('clear', Option('amend'))} makes a new version"
_FLAGS = {
    "inputs_changed": f"bids, demand, lines or availability were amended; {_REDO}",
    "opening_changed": f"the day before now ends in another state; {_REDO}",
}


class Standing(NamedTuple):
    """`days` days of a market are in this state, and `day` is the first of them."""

    market: str
    state: str
    day: date | None
    days: int
    detail: str

    @property
    def text(self) -> str:
        more = f" and {self.days - 1:,} more" if self.days > 1 else ""
        return f"{self.day}{more}: {self.detail}" if self.day else self.detail


def due_days(connection: Connection, market: Market, now: datetime) -> list[date]:
    """The days whose gate has closed and that are neither settled nor skipped, in order."""
    settings = market.settings
    if settings.gate_closure is None or settings.first_day is None:
        return []
    return unfinished_days(connection, market.id, settings.first_day, next_gate_day(settings, now) - ONE_DAY)


def standings(connection: Connection, market: Market, now: datetime, late_after: timedelta) -> list[Standing]:
    """The states that the market's days are in, worst first."""
    return [
        Standing(market.name, state, days[0] if days else None, len(days), detail)
        for state, days, detail in _groups(connection, market, now, late_after)
    ]


def _groups(
    connection: Connection, market: Market, now: datetime, late_after: timedelta
) -> Iterator[tuple[str, list[date], str]]:
    settings, troubled = market.settings, troubled_days(connection, market.id)
    failed = {day.day: day for day in troubled if day.state == "failed"}
    for day in failed.values():
        yield "failed", [day.day], f"{day.reason} (attempts: {day.attempts})"
    due = [day for day in due_days(connection, market, now) if day not in failed]
    late = [day for day in due if gate_has_closed(settings, day, now - late_after)]
    for state, days in (("late", late), ("due", due[len(late) :])):
        if days:
            yield state, days, f"the gate closed at {gate_text(settings, days[0])}"
    for flag, meaning in _FLAGS.items():
        if flagged := [day.day for day in troubled if flag in day.flags]:
            yield "flagged", flagged, meaning
    yield from real_time_standings(connection, market, now, late_after)
    yield from _held(connection, market)
    yield from _published_flags(connection, market)
    yield from _offers_awaited(connection, market)
    if metered := [day.day for day in unsettled_days(connection, market.id)]:
        yield "metered", metered, f"new readings or imbalance prices; {Action('settle')} posts them"
    if settings.gate_closure is None:
        starts = (source.first_day for source in list_sources(connection, market.id))
        if first := day_after_last_kept(connection, market.id) or min(starts, default=None):
            yield from _demand_to_fill(connection, market, [first])
        yield "study", [], "clears when asked"
    else:
        next_day = max(first_open_day(connection, market, now), settings.first_day or date.min)
        while (stored := find_day(connection, market.id, next_day)) and stored.state == "skipped":
            next_day += ONE_DAY
        yield from _demand_to_fill(connection, market, [*due[:1], next_day])
        yield "open", [next_day], f"takes bids until {gate_text(settings, next_day)}"


def _held(connection: Connection, market: Market) -> Iterator[tuple[str, list[date], str]]:
    """The days that are held from invoices, oldest first."""
    held = held_days(connection, market)
    for day in list(held)[:_MOST_DAYS_IN_FULL]:
        yield "held", [day], hold_text(day, held[day])
    if rest := list(held)[_MOST_DAYS_IN_FULL:]:
        why = Action("days", Option("all"))
        yield "held", rest, f"not invoiced until {Action('approve')}; {why} says why"


def _demand_to_fill(
    connection: Connection, market: Market, days: Sequence[date]
) -> Iterator[tuple[str, list[date], str]]:
    """What will be filled in on these days, and which later days have gaps among the records sent so far."""
    for day in days:
        calendar = day_calendar(connection, market, day)
        if fills := demand_fills(connection, market, calendar):
            yield "flagged", [day], f"missing demand will be filled in for {fills_text(fills)}"
    later, loads = set[date](), []
    for source in list_sources(connection, market.id):
        first = max(source.first_day, days[-1] + ONE_DAY)
        if source.is_sent and first <= source.last_day:
            complete = complete_days_from(connection, source.id, first, market.settings.timezone)
            if gaps := set(each_day(first, source.last_day)) - complete:
                later |= gaps
                loads.append(load_text(source.participant, source.bus))
    if later:
        yield (
            "flagged",
            sorted(later),
            f"missing demand will be filled in for {listed(loads)}, unless it comes",
        )


def _published_flags(connection: Connection, market: Market) -> Iterator[tuple[str, list[date], str]]:
    """The flags of recently settled days, newest first."""
    if not (last := kept_day_before(connection, market.id, date.max)):
        return
    flagged = flags_by_day(connection, market.id, last.day - _FLAGS_SHOWN_FOR)
    days = sorted(flagged, reverse=True)
    for day in days[:_MOST_DAYS_IN_FULL]:
        yield from (("flagged", [day], flag_text(same)) for same in by_kind(flagged[day]).values())
    if rest := sorted(days[_MOST_DAYS_IN_FULL:]):
        kinds = sorted({flag.flag.replace("_", " ") for day in rest for flag in flagged[day]})
        yield "flagged", rest, f"{', '.join(kinds)}; the view day_flags has them"


def _offers_awaited(connection: Connection, market: Market) -> Iterator[tuple[str, list[date], str]]:
    """The units of the last settled day that have no offer for the next, while there is time to ask why."""
    if not ((last := kept_day_before(connection, market.id, date.max)) and last.version):
        return
    day, stored = last.day + ONE_DAY, find_day(connection, market.id, last.day + ONE_DAY)
    offered = bid_ids_for_day(connection, market.id, day)
    if (offered or market.settings.gate_closure) and not (stored and stored.state == "skipped"):
        calendar = day_calendar(connection, market, day)
        if gone := stopped_offering(connection, market, last, calendar, offered):
            yield "flagged", [day], flag_text(gone)
