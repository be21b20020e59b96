"""A day's real-time dispatch as compressed JSON. A backtest's workers write it, and load no database."""

import json
import zlib

from market_engine.market.calendar import DayCalendar
from market_engine.market.dispatched_day import DispatchedDay, interval_calendar
from market_engine.store.db.codec import record

_DOCUMENT = record(DispatchedDay, without=("calendar",))


def packed_dispatch(day: DispatchedDay) -> bytes:
    """All but its calendar, as compressed JSON."""
    return zlib.compress(_DOCUMENT.dumps(day).encode())


def unpacked_dispatch(calendar: DayCalendar, data: bytes) -> DispatchedDay:
    """`calendar` may be the day-ahead one."""
    try:
        fields = _DOCUMENT.decode(json.loads(zlib.decompress(data)))
    except zlib.error as error:
        raise ValueError(f"its real-time dispatch cannot be unpacked: {error}") from None
    return DispatchedDay(calendar=interval_calendar(calendar, fields["settings"].period_minutes), **fields)
