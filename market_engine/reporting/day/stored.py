"""Reading a settled or replayed day for the operator, with its title and its warnings."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection

from market_engine.market.calendar import DayCalendar
from market_engine.market.case import Case
from market_engine.market.flags import flag_warnings
from market_engine.market.remedies import Action, Option
from market_engine.market.result import Result
from market_engine.market.settings import Market
from market_engine.reporting.day.day_context import DayContext
from market_engine.store.billing.ledger import forfeited_units, uplift_paid
from market_engine.store.day.days import days_between
from market_engine.store.day.flags import flags_of_version
from market_engine.store.day.flows import with_every_flow
from market_engine.store.day.versions import StoredDay, load_case, load_day, load_result
from market_engine.store.studies.backtest_days import ReplayedDay

_FLAGS = {
    "inputs_changed": "its bids, demand, lines or availability have been amended",
    "opening_changed": "the day before has been amended, and now ends in another state",
}


class DayView(NamedTuple):
    """`identity` says which day it is, in the keys of a JSON document. A backtest's day has no `stored`."""

    identity: dict[str, Any]
    context: DayContext
    calendar: DayCalendar
    result: Result
    uplift_policy: str
    uplift_paid: float
    case: Case | None = None
    stored: StoredDay | None = None
    warnings: Sequence[str] = ()
    forfeited_units: Sequence[str] = ()


def settled_view(
    connection: Connection, market: Market, day: date, version: int | None = None, *, light: bool = False
) -> DayView:
    """A version of a settled day, by default the current one, without its case."""
    stored = load_day(connection, market, day, version)
    return DayView(
        {"market": market.name, "day": day, "version": stored.version},
        context_of(stored),
        stored.calendar,
        load_result(connection, stored, light=light),
        stored.settings.uplift,
        uplift_paid(connection, stored.id),
        stored=stored,
        warnings=[*cautions(stored), *flag_warnings(day, flags_of_version(connection, stored.id))],
    )


def day_to_show(
    connection: Connection, market: Market, day: date, version: int | None, *, ranges: bool, every_line: bool
) -> DayView:
    """The case is slow to load, so it comes only to work out `ranges` or flows that were not stored."""
    view = settled_view(connection, market, day, version, light=True)
    assert view.stored
    if (ranges and view.result.bus_price_ranges is None) or (every_line and view.stored.network_id):
        case = load_case(connection, view.stored)
        return view._replace(case=case, result=with_every_flow(case, view.result))
    return view


def day_to_explain(connection: Connection, market: Market, day: date, version: int | None) -> DayView:
    """With its case, and the units that have since lost their uplift."""
    view = settled_view(connection, market, day, version)
    assert view.stored
    lost = forfeited_units(connection, view.stored.id)
    return view._replace(case=load_case(connection, view.stored), forfeited_units=lost)


def whole_day(
    connection: Connection, market: Market, day: date, version: int | None
) -> tuple[StoredDay, Case, Result]:
    stored = load_day(connection, market, day, version)
    case = load_case(connection, stored)
    return stored, case, with_every_flow(case, load_result(connection, stored))


def settled_days(connection: Connection, market: Market) -> list[date]:
    return [day.day for day in days_between(connection, market.id) if day.version]


def context_of(stored: StoredDay) -> DayContext:
    version = f", version {stored.version} of {stored.current_version}" if stored.current_version > 1 else ""
    reason = f": {stored.reason}" if stored.reason else ""
    return DayContext.of_day(stored.settings, stored.calendar, version + reason)


def replayed_view(day: ReplayedDay) -> DayView:
    market, name = day.backtest.market, day.backtest.name
    identity = {"market": market.name, "day": day.calendar.day, "backtest": name, "rule": day.rule}
    context = DayContext.of_day(market.settings, day.calendar, f", backtest {name} under {day.rule}")
    return DayView(identity, context, day.calendar, day.result, day.uplift_policy, day.uplift_paid, day.case)


def cautions(stored: StoredDay) -> list[str]:
    return [
        f"since {stored.day} was cleared, {_FLAGS[flag]}. {Action('clear', Option('amend'))} makes a new"
        " version."
        for flag in stored.flags
    ]
