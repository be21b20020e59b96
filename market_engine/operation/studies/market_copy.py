"""A scenario: a study market that begins with another's inputs, and none of its results."""

from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from market_engine.market.errors import InputError
from market_engine.market.settings import Market
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs.demand_import import recut_demand
from market_engine.operation.inputs.markets import MarketExists, creating_market
from market_engine.store.day.days import days_between, kept_day_before
from market_engine.store.inputs.markets import lock_market, pick_market
from market_engine.store.service.events import list_events
from market_engine.store.studies.copying import InputCopier

_COPIED = "market_copied"


def copy_market(exchange: Exchange, source: Market, name: str) -> None:
    settings = replace(source.settings, name=name, gate_closure=None, first_day=None)
    try:
        with creating_market(exchange, settings) as change:
            connection, market, journal = change
            if lock_market(connection, source.id) != source:
                raise InputError(f"The settings of {source.name} changed just now. Copy it again.")
            event_id = journal.record(
                _COPIED, None, f"Copied the inputs of {source.name}", source=source.name
            )
            InputCopier(connection, source.id, market.id, event_id).copy()
            settled = (day for day in days_between(connection, source.id) if not day.case_terms)
            if any(day.period_minutes != settings.period_minutes for day in settled):
                message = f"Cut demand into periods of {settings.period_minutes} minutes"
                recut_demand(change, journal.record("market_updated", None, message, changes={}))
    except MarketExists:
        raise InputError(f"There is already a market {name!r}. Give the copy another name.") from None


def opening_ledger(connection: Connection, market: Market, day: date) -> Market:
    """The market whose ledger a backtest opens from: for a copy with no settled day before, its source's."""
    while not ((before := kept_day_before(connection, market.id, day)) and before.version):
        if not (copied := list_events(connection, market.id, kinds=[_COPIED])):
            break
        market = pick_market(connection, copied[0].details["source"])  # always an older market
    return market
