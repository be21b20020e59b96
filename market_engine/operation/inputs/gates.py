"""Which days still take bids and demand."""

from datetime import date, datetime

from sqlalchemy import Connection

from market_engine.market.calendar import ONE_DAY, gate_has_closed, gate_of, next_gate_day, time_zone
from market_engine.market.settings import Market, MarketSettings
from market_engine.operation.exchange import Change
from market_engine.operation.inputs.periods import day_calendar
from market_engine.store.day.days import MarketDay, find_day, save_day


def first_open_day(connection: Connection, market: Market, now: datetime) -> date:
    """For a market with a gate. A day once frozen stays so, though the gate or the clock be moved."""
    day = next_gate_day(market.settings, now)
    while (stored := find_day(connection, market.id, day)) and stored.is_frozen:
        day += ONE_DAY
    return day


def why_closed(settings: MarketSettings, day: date, stored: MarketDay | None, now: datetime) -> str | None:
    """`None` while the day is open."""
    if stored and stored.state == "settled":
        return f"{day} is already settled"
    if gate_has_closed(settings, day, now):
        return f"the gate for {day} closed at {gate_text(settings, day)}"
    return f"the gate for {day} has closed" if stored and stored.is_frozen else None


def gate_text(settings: MarketSettings, day: date) -> str:
    gate = gate_of(settings, day)
    assert gate is not None
    local = gate.astimezone(time_zone(settings.timezone))
    return f"{local:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + f" {settings.timezone}"


def close_gate(change: Change, day: date) -> None:
    """Record that the gate has closed, once. Bids have been refused since it did, by the clock alone."""
    connection, market, journal = change
    stored = find_day(connection, market.id, day)
    if (stored and stored.is_frozen) or not (gate := gate_of(market.settings, day)) or change.now < gate:
        return
    message = f"Bids and demand are frozen as at {gate_text(market.settings, day)}"
    event_id = journal.record("gate_closed", day, message, gate=gate.isoformat())
    state = "closed" if stored is None or stored.state == "open" else stored.state
    calendar = day_calendar(connection, market, day, stored)
    save_day(connection, market.id, calendar, stored, state=state, frozen_by_event_id=event_id)
