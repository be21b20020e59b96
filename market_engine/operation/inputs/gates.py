"""Which days still take bids and demand."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime

from sqlalchemy import Connection

from market_engine.market.calendar import ONE_DAY, gate_has_closed, gate_of, next_gate_day
from market_engine.market.remedies import Option
from market_engine.market.settings import Market, MarketSettings
from market_engine.operation.access.permission import NotPermitted, TooLate
from market_engine.operation.exchange import Change
from market_engine.operation.inputs.periods import day_calendar
from market_engine.operation.wording import days_text, time_text
from market_engine.store.day.days import MarketDay, days_between, find_day, save_day


class Gates:
    """Holds a change against the days that are closed. Only the operator may `amend` those, with a reason.

    `participant` is whoever asks; `None` is the operator. It knows the days from `first` to `last`.
    """

    def __init__(
        self,
        view: Change,
        amend: str | None,
        participant: str | None = None,
        first: date | None = None,
        last: date | None = None,
    ) -> None:
        if amend and participant is not None:
            raise NotPermitted("Only the operator may amend a day that is closed.")
        self._view, self.amend, self.participant = view, amend, participant
        self.stored = {day.day: day for day in days_between(view.connection, view.market.id, first, last)}

    def closed(self, days: Iterable[date]) -> dict[date, str]:
        """Why each is closed, for those that are, in order."""
        settings, now = self._view.market.settings, self._view.now
        return {
            day: why for day in sorted(days) if (why := why_closed(settings, day, self.stored.get(day), now))
        }

    def settled(self, days: Iterable[date]) -> list[date]:
        return [day for day in sorted(days) if day in self.stored and self.stored[day].state == "settled"]

    def reason(self, closed: Mapping[date, str], *, partly_open: bool = False) -> str | None:
        """The reason to record for changing these closed days.

        With none it raises `TooLate`, unless the change is `partly_open` and can pass over them.
        """
        if closed and not (self.amend or partly_open):
            how = "" if self.participant else f" To change it all the same, add {Option('amend', 'REASON')}."
            raise TooLate(f"Too late: {closed[min(closed)]}. Nothing was stored.{how}", min(closed))
        return self.amend if closed else None

    def passed_over(self, closed: Mapping[date, str]) -> list[str]:
        """A warning that these closed days are left as they are, unless they are amended."""
        if self.amend or not closed:
            return []
        how = "" if self.participant else f"; {Option('amend', 'REASON')} does"
        return [f"{closed[min(closed)]}, so this does not change {days_text(list(closed))}{how}"]


def first_open_day(connection: Connection, market: Market, now: datetime) -> date:
    """The first day that takes bids, in a market with a gate. Moving the gate reopens no frozen day."""
    day = next_gate_day(market.settings, now)
    while (stored := find_day(connection, market.id, day)) and stored.is_frozen:
        day += ONE_DAY
    return day


def why_closed(settings: MarketSettings, day: date, stored: MarketDay | None, now: datetime) -> str | None:
    """Why the day takes no more inputs, or `None` while it is open."""
    if stored and stored.state == "settled":
        closed = (
            f", and its gate closed at {gate_text(settings, day)}"
            if gate_has_closed(settings, day, now)
            else ""
        )
        return f"{day} is already settled{closed}"
    if gate_has_closed(settings, day, now):
        return f"the gate for {day} closed at {gate_text(settings, day)}"
    return f"the gate for {day} has closed" if stored and stored.is_frozen else None


def gate_text(settings: MarketSettings, day: date) -> str:
    gate = gate_of(settings, day)
    assert gate is not None
    return f"{time_text(gate, settings.timezone)} {settings.timezone}"


def close_gate(change: Change, day: date) -> None:
    """Record that the gate has closed, once. Bids have been refused since it did, by the clock alone."""
    connection, market, journal = change
    stored = find_day(connection, market.id, day)
    if (stored and stored.is_frozen) or not (gate := gate_of(market.settings, day)) or change.now < gate:
        return
    message = f"Bids and demand are frozen as at {gate_text(market.settings, day)}"
    event_id = journal.record("gate_closed", day, message, gate=gate.isoformat())
    state = "closed" if stored is None or stored.state == "open" else stored.state
    calendar = day_calendar(connection, market, day)
    save_day(connection, market.id, calendar, stored, state=state, frozen_by_event_id=event_id)
