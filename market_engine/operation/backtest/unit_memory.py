"""Where each unit was left, so that a backtest opens its days just as the market would."""

from dataclasses import replace
from datetime import date, datetime

from sqlalchemy import Connection

from market_engine.market.calendar import DayCalendar
from market_engine.market.carry_over import States, opening_with
from market_engine.market.case import Case
from market_engine.operation.opening import after_resting
from market_engine.store.days import find_day
from market_engine.store.documents import STATE
from market_engine.store.versions import last_days_of_units, load_closing_states


class UnitMemory:
    def __init__(self) -> None:
        self._by_closing_time: dict[datetime, States] = {}

    def recall_ledger(self, connection: Connection, market_id: int, before: date) -> None:
        for day in sorted(set(last_days_of_units(connection, market_id, before).values())):
            if settled := find_day(connection, market_id, day):
                self.close(settled.calendar, load_closing_states(connection, settled))

    def close(self, calendar: DayCalendar, closing: States) -> None:
        absent = {
            at: {unit: state for unit, state in states.items() if unit not in closing}
            for at, states in self._by_closing_time.items()
        }
        self._by_closing_time = {at: states for at, states in absent.items() if states}
        # Through the stored form, so that a run that was resumed opens the next day to the same bit.
        self._by_closing_time[calendar.ends_at] = {
            u: STATE.decode(STATE.encode(s)) for u, s in closing.items()
        }

    def opened(self, calendar: DayCalendar, case: Case) -> Case:
        """With no day just before, units open as their offers say. One that sat that day out was off."""
        if calendar.starts_at not in self._by_closing_time:
            return case
        opening: dict = {}
        for at, states in self._by_closing_time.items():
            opening |= states if at == calendar.starts_at else after_resting(states, calendar.starts_at - at)
        return replace(case, offers=tuple(opening_with(offer, opening) for offer in case.offers))
