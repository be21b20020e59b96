"""One instant, as a person types it."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from datetime import timezone as fixed_zone

from market_engine.intake.timeseries import notation
from market_engine.market.calendar import local_day, midnight, time_zone
from market_engine.market.errors import InputError
from market_engine.market.limits import FIRST_YEAR, LAST_YEAR
from market_engine.market.values import shown

_DAYS_FROM_TODAY = {"today": 0, "tomorrow": 1}


def read_instant(text: str, timezone: str, now: datetime, orders: Sequence[str] = ()) -> datetime:
    """A time, local unless it has an offset; or now, today or tomorrow. A day means its first instant.

    `orders` are the `date_orders` of the file that it is from.
    """
    word = text.strip().lower()
    if word == "now":
        return now.replace(microsecond=0)
    if word in _DAYS_FROM_TODAY:
        return midnight(local_day(now, timezone) + timedelta(_DAYS_FROM_TODAY[word]), timezone)
    try:
        clock = datetime.fromisoformat(word.upper()).replace(microsecond=0)
    except ValueError:
        clock = _as_in_records(text.strip(), orders or date_orders([text]))
    if not FIRST_YEAR <= clock.year <= LAST_YEAR:
        raise InputError(f"{shown(text)} is not between the years {FIRST_YEAR} and {LAST_YEAR}.")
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


def date_orders(texts: Iterable[str]) -> list[str]:
    """Whether the day or the month comes first in these times. Both, if they leave that open."""
    splits = (notation.split_date(text.strip()) for text in texts)
    return notation.possible_orders([split[0] for split in splits if split], "")


def _as_in_records(text: str, orders: Sequence[str]) -> datetime:
    """Parse a date and time in any notation of a time series. 27-01-15 is refused: its year is unclear."""
    date, rest = notation.split_date(text) or ("", "")
    clock = notation.parse_clock(notation.tidy_clock(rest))
    days = {notation.day_number(date, order) for order in orders if re.search(r"\d{4}|\.", date)}
    if not days or None in days or clock is None or clock.zone or clock.mark:
        raise InputError(f"{shown(text)} is not a time. Write one like 2027-01-04T06:00.")
    if len(days) > 1:
        both = " or ".join(sorted(notation.day_text(day or 0) for day in days))
        raise InputError(f"{shown(text)} could be on {both}. Write the year first.")
    zone = None if clock.offset_s is None else fixed_zone(timedelta(seconds=clock.offset_s))
    return datetime(1970, 1, 1, tzinfo=zone) + timedelta(days.pop() or 0, clock.seconds)
