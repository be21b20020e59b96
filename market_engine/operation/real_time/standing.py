"""Where real time stands: what waits, what is late, and what was estimated."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta

from sqlalchemy import Connection

from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.market.words import counted
from market_engine.operation.real_time.dispatching import LATE_AFTER, next_intervals
from market_engine.store.day.dispatches import list_dispatches, undispatched_days

_FLAGS_SHOWN_FOR = timedelta(days=31)


def real_time_standings(
    connection: Connection, market: Market, now: datetime, late_after: timedelta
) -> Iterator[tuple[str, list[date], str]]:
    """Each state with its days and its detail, as `status` lists them."""
    dispatched = list_dispatches(connection, market.id)
    if outdated := [each.calendar.day for each in dispatched if each.is_outdated]:
        again = Action("dispatch", Option("amend"))
        yield (
            "flagged",
            outdated,
            f"its actuals or its opening state changed after its dispatch; {again} runs it again",
        )
    recent = [
        each for each in dispatched if each.calendar.day >= dispatched[-1].calendar.day - _FLAGS_SHOWN_FOR
    ]
    if estimated := {each.calendar.day: each.estimated_periods for each in recent if each.estimated_periods}:
        intervals = counted(sum(estimated.values()), "real-time interval")
        yield "flagged", list(estimated), f"late actuals: the last errors were repeated in {intervals}"
    if waiting := undispatched_days(connection, market.id):
        _, _, calendar, extends, ready, waits = next_intervals(connection, market, waiting[0], now)
        done = extends.periods if extends else 0
        due_at = calendar.starts_at + (done + 1) * calendar.period + LATE_AFTER
        is_late = market.settings.gate_closure is not None and due_at + late_after <= now
        then = f"{len(ready):,} more have their actuals, for {Action('dispatch')}" if ready else waits
        detail = f"{done:,} of {calendar.periods:,} real-time intervals are dispatched; {then}"
        yield "late" if is_late else "real_time", waiting, detail
    elif dispatched:
        yield "real_time", [dispatched[-1].calendar.day], "real time is dispatched to the end of this day"
