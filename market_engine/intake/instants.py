"""One instant, as a person types it."""

import re
from datetime import UTC, datetime, timedelta

from market_engine.market.calendar import local_day, midnight, time_zone
from market_engine.market.errors import InputError
from market_engine.market.validation.limits import FIRST_YEAR, LAST_YEAR
from market_engine.market.validation.values import shown

_DAYS_FROM_TODAY = {"today": 0, "tomorrow": 1}
_END_OF_DAY = re.compile(r"(?<=^\d{4}-\d\d-\d\d[T ])24(?=:00(?::00)?(?:$|[Z+-]))")


def read_instant(text: str, timezone: str, now: datetime) -> datetime:
    """ISO 8601, local unless it has an offset; or now, today or tomorrow. A day means its first instant."""
    word = text.strip().lower()
    if word == "now":
        return now.replace(microsecond=0)
    if word in _DAYS_FROM_TODAY:
        return midnight(local_day(now, timezone) + timedelta(_DAYS_FROM_TODAY[word]), timezone)
    written, next_days = _END_OF_DAY.subn("00", word.upper())
    try:
        clock = datetime.fromisoformat(written).replace(microsecond=0)
    except ValueError:
        raise InputError(f"{shown(text)} is not a time. Write one like 2027-01-04T06:00.") from None
    if not FIRST_YEAR <= clock.year <= LAST_YEAR:
        raise InputError(f"{shown(text)} is not between the years {FIRST_YEAR} and {LAST_YEAR}.")
    clock += timedelta(next_days)
    if clock.tzinfo:
        return clock.astimezone(UTC)
    if clock.hour == clock.minute == clock.second == 0:
        return midnight(clock.date(), timezone)
    first, second = (clock.replace(tzinfo=time_zone(timezone), fold=fold) for fold in (0, 1))
    if first.timestamp() != second.timestamp():
        how = "comes twice" if first.timestamp() < second.timestamp() else "is skipped"
        raise InputError(
            f"{shown(text)} {how} in {timezone}, as the clocks change. Add its offset: {first.isoformat()}"
            f" or {second.isoformat()}."
        )
    return first.astimezone(UTC)
