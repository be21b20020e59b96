"""The titles of stored days, and the cautions that go with them."""

from market_engine.market.remedies import Action, Option
from market_engine.reporting.day.day_context import DayContext
from market_engine.store.day.versions import StoredDay
from market_engine.store.studies.backtest_days import ReplayedDay

_FLAGS = {
    "inputs_changed": "its bids, demand, lines or availability have been amended",
    "opening_changed": "the day before has been amended, and now ends in another state",
}


def context_of(stored: StoredDay) -> DayContext:
    version = f", version {stored.version} of {stored.current_version}" if stored.current_version > 1 else ""
    reason = f": {stored.reason}" if stored.reason else ""
    return DayContext.of_day(stored.settings, stored.calendar, version + reason)


def replayed_context(day: ReplayedDay) -> DayContext:
    remark = f", backtest {day.backtest.name} under {day.rule}"
    return DayContext.of_day(day.backtest.market.settings, day.calendar, remark)


def cautions(stored: StoredDay) -> list[str]:
    return [
        f"since {stored.day} was cleared, {_FLAGS[flag]}. {Action('clear', Option('amend'))} makes a new"
        " version."
        for flag in stored.flags
    ]
