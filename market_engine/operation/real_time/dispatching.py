"""Dispatching a stored day: read what is ready, solve outside any transaction, and store it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.calendar import ONE_DAY, DayCalendar
from market_engine.market.case import Case
from market_engine.market.dispatched_day import DispatchedDay, interval_calendar
from market_engine.market.errors import ClearingError, InputError, MarketError
from market_engine.market.real_time import DispatchState, real_time_settings
from market_engine.market.remedies import Action, Option
from market_engine.market.result import Result
from market_engine.market.settings import Market, RealTimeSettings
from market_engine.operation.billing.imbalance import settle_dispatch
from market_engine.operation.exchange import Change, Exchange
from market_engine.operation.real_time.day_actuals import DayActuals
from market_engine.operation.real_time.intervals import (
    IntervalInputs,
    IntervalRun,
    interval_inputs,
    run_intervals,
)
from market_engine.operation.real_time.stored_actuals import read_actuals
from market_engine.operation.wording import amendment_text, periods_text
from market_engine.store.billing.meters import meters_with_actuals
from market_engine.store.day import dispatches
from market_engine.store.day.days import find_day
from market_engine.store.day.dispatches import StoredDispatch, find_dispatch, load_dispatch
from market_engine.store.day.versions import StoredDay, load_case, load_day, load_result
from market_engine.store.service.events import latest_event_id

LATE_AFTER = timedelta(minutes=5)
"""How long after an interval's end `serve` waits for its actuals."""

_ATTEMPTS = 5


class DispatchOutcome(NamedTuple):
    """How far a day is dispatched, and how many intervals of that are `new`. `waits` says why it stopped.

    A day that was skipped has no intervals.
    """

    day: date
    periods: int
    dispatched: int
    new: int = 0
    estimated: int = 0
    posting: int | None = None
    waits: str | None = None


class NextIntervals(NamedTuple):
    """The intervals that can be dispatched now, after those of `extends`, on one version of the day."""

    stored: StoredDay
    settings: RealTimeSettings
    calendar: DayCalendar
    extends: StoredDispatch | None
    intervals: Sequence[IntervalInputs]
    waits: str | None


@dataclass(frozen=True)
class DispatchService:
    """Dispatches stored days. With `amend`, a day is dispatched again from its start.

    An interval that has been over for `estimate_after` waits no longer for its actuals.
    """

    exchange: Exchange
    run: Callable[[IntervalRun], tuple[DispatchedDay, str | None]] = run_intervals
    estimate_after: timedelta | None = None
    amend: str | None = None

    def dispatch(self, market_id: int, day: date) -> DispatchOutcome:
        """Several processes may do this at once: the first to finish an interval stores it."""
        for _ in range(_ATTEMPTS):
            if outcome := self._attempt(market_id, day):
                return outcome
        raise MarketError(f"The actuals of {day} kept changing while it was dispatched. Try again.")

    def _attempt(self, market_id: int, day: date) -> DispatchOutcome | None:
        with self.exchange.viewing(market_id) as view:
            connection, market, now = view.connection, view.market, view.now
            if (row := find_day(connection, market_id, day)) and row.state == "skipped":
                return DispatchOutcome(day, 0, 0)
            seen_event_id = latest_event_id(connection, market_id)
            ready = next_intervals(connection, market, day, now, self.estimate_after, bool(self.amend))
            stored, _, calendar, extends, intervals, waits = ready
            before = extends.periods if extends else 0
            if not intervals:
                estimated = extends.estimated_periods if extends else 0
                return DispatchOutcome(day, calendar.periods, before, 0, estimated, waits=waits)
            run = _run_of(connection, market, ready)
        dispatched, failure = self.run(run)
        if failure and (self.amend or dispatched.periods == before):
            raise ClearingError(f"{day}: {failure}")
        with self.exchange.changing(market_id) as change:
            if latest_event_id(change.connection, market_id) != seen_event_id:
                again = next_intervals(
                    change.connection, market, day, now, self.estimate_after, bool(self.amend)
                )
                is_same = (again.stored.id, again.extends) == (stored.id, extends)
                if not is_same or again.intervals[: len(intervals)] != intervals:
                    return None
            posting = _publish(change, ready, dispatched, self.amend)
        if failure:
            raise ClearingError(f"{day}: {failure}")
        done = dispatched.periods
        return DispatchOutcome(
            day, calendar.periods, done, done - before, len(dispatched.estimated), posting, waits
        )


def next_intervals(
    connection: Connection,
    market: Market,
    day: date,
    now: datetime,
    estimate_after: timedelta | None = None,
    anew: bool = False,
) -> NextIntervals:
    """A day goes on as it began: on the same day-ahead version, and in intervals of the same length."""
    last = find_dispatch(connection, market.id, day)
    extends = None if anew else last
    stored = load_day(connection, market, day, extends.version if extends else None)
    if not (settings := stored.settings.real_time):
        settings = load_dispatch(connection, extends).settings if extends else real_time_settings(market)
    if stored.calendar.period_minutes % settings.period_minutes:
        raise InputError(
            f"{day} has periods of {stored.calendar.period_minutes} minutes, which cannot be cut into"
            f" real-time intervals of {settings.period_minutes}."
        )
    calendar = interval_calendar(stored.calendar, settings.period_minutes)
    has_gate = stored.settings.gate_closure is not None
    # Otherwise whoever sent first after midnight would have the interval dispatched without the rest.
    awaited = meters_with_actuals(connection, market.id, day - ONE_DAY) if has_gate else ()
    actuals = read_actuals(connection, market.id, calendar, awaited)
    done_before = (
        last.calendar.starts_at + last.periods * last.calendar.period if last else calendar.starts_at
    )

    def waits_for(t: int) -> str | None:
        starts_at = calendar.starts_at + t * calendar.period
        is_over = estimate_after is not None and (
            not has_gate or starts_at + calendar.period + estimate_after <= now
        )
        if is_over or starts_at < done_before:
            return None
        # Only the operator can send a load, so no participant can run the market ahead of the clock.
        return _lacking(actuals, t) or (
            "its start" if has_gate and now < starts_at and not actuals.has_load(t) else None
        )

    first = stop = extends.periods if extends else 0
    while stop < calendar.periods and not waits_for(stop):
        stop += 1
    waits = f"interval {stop + 1} waits for {waits_for(stop)}" if stop < calendar.periods else None
    return NextIntervals(stored, settings, calendar, extends, interval_inputs(actuals, first, stop), waits)


def _lacking(actuals: DayActuals, t: int) -> str | None:
    if actuals.is_whole(t):
        return None
    missing = actuals.missing(t)
    return "its actuals" if len(missing) == len(actuals.mw) else f"the actuals of {listed(missing, most=3)}"


def _run_of(connection: Connection, market: Market, ready: NextIntervals) -> IntervalRun:
    stored, settings, calendar, extends, intervals, _ = ready
    reach = (
        (extends.periods if extends else 0)
        + len(intervals)
        + settings.look_ahead_minutes // settings.period_minutes
    )
    after, following = find_day(connection, market.id, stored.day + ONE_DAY), None
    if reach > calendar.periods and after and after.version and after.starts_at == calendar.ends_at:
        following = _cleared(connection, load_day(connection, market, after.day))
    return IntervalRun(
        settings,
        calendar,
        *_cleared(connection, stored),
        intervals,
        so_far=extends and load_dispatch(connection, extends),
        carried=None if extends else _carried(connection, market, stored.day),
        following=following,
    )


def _cleared(connection: Connection, stored: StoredDay) -> tuple[Case, Result]:
    return load_case(connection, stored), load_result(connection, stored, light=True)


def _carried(connection: Connection, market: Market, day: date) -> DispatchState | None:
    """How real time ended the day before. With none, the day opens as its day-ahead market did."""
    if not (before := find_dispatch(connection, market.id, day - ONE_DAY)):
        return None
    if not before.is_complete:
        finish = Action("dispatch", day - ONE_DAY, Option("estimate"))
        raise InputError(
            f"{day} waits for {day - ONE_DAY}, which is dispatched only to interval {before.periods}. Import"
            f" the rest of its actuals, or finish it with {finish}."
        )
    return load_dispatch(connection, before).closing


def _publish(change: Change, ready: NextIntervals, day: DispatchedDay, amend: str | None) -> int | None:
    """Store the intervals. The day's last also posts its imbalance, and gives that posting's number."""
    connection, market, journal = change
    stored, extends = ready.stored, ready.extends
    first, row = extends.periods + 1 if extends else 1, find_day(connection, market.id, stored.day)
    assert row
    message = f"Dispatched real-time {periods_text(range(first, day.periods + 1))} of {day.calendar.periods}"
    event_id = journal.record(
        "intervals_dispatched",
        stored.day,
        message + amendment_text(amend),
        first_period=first,
        last_period=day.periods,
        version=stored.version,
        reason=amend,
    )
    dispatches.save_dispatch(connection, row.id, stored.id, event_id, day, extends)
    if late := [period for period in day.estimated if period >= first]:
        message = f"actuals were missing in real-time {periods_text(late)}, so the last errors were repeated"
        journal.record("day_flagged", stored.day, message, flag="late_actuals", periods=late, units=[])
    if shed := sorted({e.period for e in day.imbalances if e.kind == "shortage" and e.period >= first}):
        message = f"load was shed in real-time {periods_text(shed)}"
        journal.record("day_flagged", stored.day, message, flag="real_time_shortage", periods=shed, units=[])
    if not day.is_complete:
        return None
    after = find_dispatch(connection, market.id, stored.day + ONE_DAY)
    if after and _differ(day.closing, load_dispatch(connection, after).opening):
        dispatches.mark_outdated(connection, after)
    return settle_dispatch(change, stored.day, event_id, amend).posting


def _differ(closing: DispatchState, opening: DispatchState) -> bool:
    moved = any(opening.units.get(name, state) != state for name, state in closing.units.items())
    return moved or closing.recovering_mw != opening.recovering_mw
