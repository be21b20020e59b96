"""Days that do not clear: why, when to try again, and giving one up."""

from datetime import date, timedelta

from market_engine.market.errors import InputError
from market_engine.market.remedies import Action, Option
from market_engine.operation.exchange import Change
from market_engine.operation.inputs.periods import day_calendar
from market_engine.store.day.days import FINISHED, MarketDay, find_day, save_day

FIRST_RETRY = timedelta(minutes=1)
LONGEST_RETRY = timedelta(hours=1)
_LONGEST_REASON = 1000


def record_failure(change: Change, day: date, stored: MarketDay | None, cause: str) -> MarketDay:
    """Mark a day as failed, unless it is settled or skipped. Only a new cause makes an event."""
    connection, market, journal = change
    reason = "; ".join(cause.splitlines())[:_LONGEST_REASON]
    if not (stored and stored.state == "failed" and stored.reason == reason):
        journal.record("clearing_failed", day, f"Did not clear: {reason}", reason=reason)
    if stored and stored.state in FINISHED:
        return stored
    attempts = stored.attempts + 1 if stored else 1
    return save_day(
        connection,
        market.id,
        day_calendar(connection, market, day),
        stored,
        state="failed",
        reason=reason,
        attempts=attempts,
        retry_at=change.now + min(FIRST_RETRY * 2 ** min(attempts - 1, 16), LONGEST_RETRY),
    )


def skip_day(change: Change, day: date, reason: str) -> bool:
    """Give a day up, so that later days no longer wait for it. False if it was skipped already."""
    connection, market, journal = change
    stored = find_day(connection, market.id, day)
    if stored and stored.state == "settled":
        raise InputError(
            f"{day} is settled, so it cannot be skipped. {Action('clear', day, Option('amend', 'REASON'))}"
            " corrects it."
        )
    if stored and stored.state == "skipped":
        return False
    journal.record("day_skipped", day, f"Skipped: {reason}", reason=reason)
    calendar = day_calendar(connection, market, day)
    save_day(connection, market.id, calendar, stored, state="skipped", reason=reason, retry_at=None)
    return True
