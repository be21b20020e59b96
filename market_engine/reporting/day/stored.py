"""How a stored day is introduced."""

from market_engine.market.calendar import time_zone
from market_engine.market.remedies import Action, Option
from market_engine.reporting.day.day_context import DayContext
from market_engine.store.day.versions import StoredDay
from market_engine.store.studies.backtest_days import ReplayedDay

_FLAGS = {
    "inputs_changed": "its bids, demand, lines or availability have been amended",
    "opening_changed": "the day before has been amended, and now ends in another state",
}


def context_of(stored: StoredDay) -> DayContext:
    settings, zone = stored.settings, time_zone(stored.settings.timezone)
    title = f"{settings.name}, {stored.day:%A} {stored.day} ({settings.timezone})"
    if stored.current_version > 1:
        title += f", version {stored.version} of {stored.current_version}"
    if stored.reason:
        title += f": {stored.reason}"
    starts = [start.astimezone(zone) for start in stored.calendar.period_starts]
    return DayContext(title, settings.currency, starts)


def replayed_context(day: ReplayedDay) -> DayContext:
    settings, date = day.backtest.market.settings, day.calendar.day
    title = f"{settings.name}, {date:%A} {date} ({settings.timezone})"
    title += f", backtest {day.backtest.name} under {day.rule}"
    starts = [start.astimezone(time_zone(settings.timezone)) for start in day.calendar.period_starts]
    return DayContext(title, settings.currency, starts)


def cautions(stored: StoredDay) -> list[str]:
    return [
        f"since {stored.day} was cleared, {_FLAGS[flag]}. {Action('clear', Option('amend'))} makes a new"
        " version."
        for flag in stored.flags
    ]
