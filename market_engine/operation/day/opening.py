"""The state in which each unit opens a day: in the market, in a dry run and in a backtest alike."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Self

from sqlalchemy import Connection

from market_engine.market.calendar import DayCalendar
from market_engine.market.carry_over import States, closing_states, opening_states
from market_engine.market.kinds import Offer, UnitState
from market_engine.market.kinds.thermal_runs import LONG_AGO_H, MOST_PAID_H
from market_engine.market.register import Register, as_registered
from market_engine.market.runs import in_a_market
from market_engine.store.day.days import MarketDay, find_day, kept_day_before
from market_engine.store.day.versions import (
    last_days_of_units,
    load_case,
    load_closing_states,
    load_day,
    load_result,
)
from market_engine.store.db.documents import STATE
from market_engine.store.inputs.markets import market_by_id


class UnitHistory:
    """How each unit last ended a day, and when."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[UnitState | float, datetime]] = {}
        self._ends_at: datetime | None = None

    @classmethod
    def of_ledger(
        cls, connection: Connection, market_id: int, before: date, offers: Iterable[Offer] | None = None
    ) -> Self:
        """From the settled days before that one. With `offers`, it reads no more than their units need."""
        history, last = cls(), kept_day_before(connection, market_id, before)
        closing = load_closing_states(connection, last) if last and last.version else {}
        units = None if offers is None else opening_states(offers).keys()
        absent = None if units is None else units - closing.keys()
        if last and absent != set():
            last_days = last_days_of_units(connection, market_id, before)
            wanted = {day for unit, day in last_days.items() if absent is None or unit in absent}
            for day in sorted(wanted - {last.day}):
                if stored := find_day(connection, market_id, day):
                    history.close(stored.calendar, load_closing_states(connection, stored))
        if last and last.version:
            states = [state for unit, state in closing.items() if units is None or unit in units]
            if any(isinstance(state, UnitState) and state.on and not state.run for state in states):
                closing = _with_runs(connection, market_id, last, last.calendar.ends_at)
            history.close(last.calendar, closing)
        return history

    @property
    def last_states(self) -> States:
        return {unit: state for unit, (state, _) in self._last.items()}

    def close(self, calendar: DayCalendar, closing: States) -> None:
        """Record how units ended a day. Days must come in order."""
        self._ends_at = ends_at = calendar.ends_at
        # Through the stored form, so that a run that was resumed opens the next day to the same bit.
        self._last |= {unit: (STATE.decode(STATE.encode(state)), ends_at) for unit, state in closing.items()}

    def opened(
        self, calendar: DayCalendar, offers: Sequence[Offer], register: Register, *, are_later: bool = False
    ) -> list[Offer]:
        """The offers in their opening states. With no history, the register or else the offer gives those.

        Offers that `are_later`, for the day's look-ahead, keep their limits whatever the state.
        """
        states: States = {}
        if calendar.starts_at == self._ends_at:
            states = {
                unit: _rested(state, calendar.starts_at - at) for unit, (state, at) in self._last.items()
            }

        def in_state(offer: Offer, state: object) -> Offer:
            if offer.lacks_energy_in(state) and not are_later:
                return offer.with_opening_state(state)
            return in_a_market(as_registered(offer, register).opening_from(state), state)

        return [in_state(offer, states.get(offer.name)) for offer in offers]


def _with_runs(connection: Connection, market_id: int, day: MarketDay, until: datetime) -> States:
    """How a day ended that was settled before runs were stored: they follow from the days up to it."""
    before, opening = kept_day_before(connection, market_id, day.day), dict[str, UnitState | float]()
    is_recent = until - day.calendar.starts_at < timedelta(hours=MOST_PAID_H)
    if is_recent and before and before.version and before.calendar.ends_at == day.calendar.starts_at:
        opening |= _with_runs(connection, market_id, before, until)
    stored = load_day(connection, market_by_id(connection, market_id), day.day)
    case = load_case(connection, stored)
    offers = tuple(in_a_market(offer, opening.get(offer.name)) for offer in case.offers)
    return closing_states(replace(case, offers=offers), load_result(connection, stored, light=True))


def _rested(state: UnitState | float, rest: timedelta) -> UnitState | float:
    """The state after a time with no offer: a thermal unit is off, and storage keeps its level."""
    if not (rest and isinstance(state, UnitState)):
        return state
    return UnitState(False, min(rest / timedelta(hours=1) + (0 if state.on else state.hours), LONG_AGO_H))
