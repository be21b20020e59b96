"""The operator's approvals of suspect days."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import Connection, select

from market_engine.store.day.days import CURRENT_VERSIONS, within
from market_engine.store.tables.inputs import market_days
from market_engine.store.tables.results import version_approvals

_d, _a = market_days.c, version_approvals.c


def add_approval(
    connection: Connection, version_id: int, flags: Iterable[str], event_id: int, reason: str
) -> None:
    row = {"version_id": version_id, "event_id": event_id, "reason": reason}
    connection.execute(version_approvals.insert(), [row | {"flag": flag} for flag in flags])


def approvals_by_day(
    connection: Connection, market_id: int, first: date | None = None, last: date | None = None
) -> dict[date, dict[str, str]]:
    """For each day's current version: the reason given for each approved flag."""
    query = select(_d.day, _a.flag, _a.reason).select_from(CURRENT_VERSIONS.join(version_approvals))
    query = query.where(_d.market_id == market_id, *within(first, last)).order_by(_a.event_id)
    found: dict[date, dict[str, str]] = {}
    for day, flag, reason in connection.execute(query):
        found.setdefault(day, {})[flag] = reason
    return found
