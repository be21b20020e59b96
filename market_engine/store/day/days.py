"""Market days and their states. A day has no row until something happens to it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, Executable, ScalarSelect, bindparam, func, select

from market_engine.market.calendar import ONE_DAY, DayCalendar, each_day
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.results import day_versions

FINISHED = ("settled", "skipped")

IS_CURRENT = (day_versions.c.day_id == market_days.c.id) & (day_versions.c.version == market_days.c.version)
CURRENT_VERSIONS = market_days.join(day_versions, IS_CURRENT)
"""Each settled day, with its current version."""


@dataclass(frozen=True)
class MarketDay:
    """A day's calendar and state. `reason` says why it failed or was skipped.

    `inputs_changed` and `opening_changed` mark a settled day that needs a new version.
    `case_terms` are set only for a day of an imported case.
    """

    id: int
    day: date
    starts_at: datetime
    periods: int
    period_minutes: int
    state: str
    version: int | None
    frozen_by_event_id: int | None
    reason: str | None
    attempts: int
    retry_at: datetime | None
    inputs_changed: bool
    opening_changed: bool
    case_terms: str | None

    @property
    def calendar(self) -> DayCalendar:
        return DayCalendar(self.day, self.starts_at, self.periods, self.period_minutes)

    @property
    def is_frozen(self) -> bool:
        return self.frozen_by_event_id is not None

    @property
    def keeps_calendar(self) -> bool:
        """Whether its periods stay as they are when the market's settings change."""
        return self.state == "settled" or self.case_terms is not None

    @property
    def flags(self) -> tuple[str, ...]:
        return tuple(flag for flag in ("inputs_changed", "opening_changed") if getattr(self, flag))


_d = market_days.c
_COLUMNS = [_d[field.name] for field in fields(MarketDay)]
_DAYS = select(*_COLUMNS).where(_d.market_id == bindparam("market_id"))
_ONE_DAY = _DAYS.where(_d.day == bindparam("day"))
_KEPT = _DAYS.where((_d.state == "settled") | _d.case_terms.is_not(None))
_KEPT_BEFORE = _KEPT.where(_d.day < bindparam("day")).order_by(_d.day.desc()).limit(1)
_KEPT_AFTER = _KEPT.where(_d.day > bindparam("day")).order_by(_d.day).limit(1)
_INSERT = market_days.insert().returning(*_COLUMNS)


def find_day(connection: Connection, market_id: int, day: date) -> MarketDay | None:
    return _first(connection, _ONE_DAY, market_id, day)


def freezing_event_id(connection: Connection, market_id: int, day: date) -> int | None:
    """The event as of which the day's inputs are frozen, or `None` while it is open."""
    stored = find_day(connection, market_id, day)
    return stored.frozen_by_event_id if stored else None


def kept_day_before(connection: Connection, market_id: int, day: date) -> MarketDay | None:
    """The last day before `day` that keeps its calendar."""
    return _first(connection, _KEPT_BEFORE, market_id, day)


def day_after_last_kept(connection: Connection, market_id: int) -> date | None:
    """The day after the last one that is settled or imported, if there is one."""
    last = kept_day_before(connection, market_id, date.max)
    return last.day + ONE_DAY if last else None


def kept_day_after(connection: Connection, market_id: int, day: date) -> MarketDay | None:
    return _first(connection, _KEPT_AFTER, market_id, day)


def days_between(
    connection: Connection, market_id: int, first: date | None = None, last: date | None = None
) -> list[MarketDay]:
    query = _DAYS.where(*within(first, last)).order_by(_d.day)
    return [MarketDay(*row) for row in connection.execute(query, {"market_id": market_id})]


def troubled_days(connection: Connection, market_id: int) -> list[MarketDay]:
    """The days that have failed, or need a new version."""
    query = _DAYS.where((_d.state == "failed") | _d.inputs_changed | _d.opening_changed).order_by(_d.day)
    return [MarketDay(*row) for row in connection.execute(query, {"market_id": market_id})]


def unfinished_days(connection: Connection, market_id: int, first: date, last: date) -> list[date]:
    """The days in the range that are neither settled nor skipped."""
    finished = select(_d.day).where(_d.market_id == market_id, _d.state.in_(FINISHED), *within(first, last))
    if connection.execute(finished.with_only_columns(func.count())).scalar_one() > (last - first).days:
        return []
    return sorted(set(each_day(first, last)).difference(connection.scalars(finished)))


def save_day(
    connection: Connection, market_id: int, calendar: DayCalendar, stored: MarketDay | None, **changes: Any
) -> MarketDay:
    """Change the day's row, or make it where `stored` is `None`."""
    values = vars(calendar) | changes
    if stored:
        update = market_days.update().where(_d.id == stored.id).returning(*_COLUMNS)
        return MarketDay(*connection.execute(update, values).one())
    new = {"state": "open", "attempts": 0, "inputs_changed": False, "opening_changed": False}
    return MarketDay(*connection.execute(_INSERT, new | values | {"market_id": market_id}).one())


def set_flag(connection: Connection, day_ids: Sequence[int], flag: str, raised: bool = True) -> None:
    if day_ids:
        update = market_days.update().where(_d.id == bindparam("day_id")).values({flag: raised})
        connection.execute(update, [{"day_id": day_id} for day_id in day_ids])


def retry_at_once(connection: Connection, market_id: int) -> None:
    """Let failed days be tried again now, since new inputs may be what they lacked."""
    waiting = (_d.market_id == market_id) & (_d.state == "failed")
    connection.execute(market_days.update().where(waiting).values(retry_at=None))


def current_version_id(day: MarketDay) -> ScalarSelect[int]:
    v = day_versions.c
    return select(v.id).where(v.day_id == day.id, v.version == day.version).scalar_subquery()


def within(first: date | None, last: date | None) -> list[ColumnElement[bool]]:
    """Conditions that keep the market days of a range. Either end may be open."""
    return [*([_d.day >= first] if first else []), *([_d.day <= last] if last else [])]


def _first(connection: Connection, query: Executable, market_id: int, day: date) -> MarketDay | None:
    row = connection.execute(query, {"market_id": market_id, "day": day}).first()
    return None if row is None else MarketDay(*row)


def has_moved_on(before: MarketDay | None, now: MarketDay | None) -> bool:
    """Whether some clearing of the day has ended between these two readings of it."""

    def progress(day: MarketDay | None) -> tuple[bool, int, int]:
        return (day.state in FINISHED, day.version or 0, day.attempts) if day else (False, 0, 0)

    return progress(before) != progress(now)
