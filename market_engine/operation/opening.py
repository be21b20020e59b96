"""The state in which each unit opens a day, by the ledger."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import Connection

from market_engine.market.calendar import DayCalendar
from market_engine.market.carry_over import States
from market_engine.market.offers import LONG_AGO_H, Offer, UnitState
from market_engine.store.days import MarketDay, find_day
from market_engine.store.version_rows import opening_states
from market_engine.store.versions import last_days_of_units, load_closing_states


def ledger_opening(
    connection: Connection,
    market_id: int,
    before: MarketDay | None,
    calendar: DayCalendar,
    offers: Sequence[Offer],
) -> States:
    """Empty unless `before` is settled and ends where this day begins. A unit that sat it out was off."""
    if not (before and before.version and before.calendar.ends_at == calendar.starts_at):
        return {}
    states = dict(load_closing_states(connection, before))
    absent = opening_states(offers).keys() - states.keys()
    last_days = last_days_of_units(connection, market_id, calendar.day) if absent else {}
    for day in sorted({last_days[unit] for unit in absent & last_days.keys()}):
        if last := find_day(connection, market_id, day):
            rested = after_resting(
                load_closing_states(connection, last), calendar.starts_at - last.calendar.ends_at
            )
            states |= {unit: state for unit, state in rested.items() if last_days[unit] == day}
    return states


def after_resting(states: States, rest: timedelta) -> States:
    """With no offer, a thermal unit is off, and storage keeps its level."""
    rest_h = rest / timedelta(hours=1)
    return {
        unit: UnitState(False, min(rest_h + (0 if state.on else state.hours), LONG_AGO_H))
        if isinstance(state, UnitState)
        else state
        for unit, state in states.items()
    }
