"""The paper's markets, set up in a database."""

from contextlib import suppress
from datetime import date

from market_engine.demos.paper_markets import PAPER_DAY, PaperMarket
from market_engine.market.calendar import calendar_of, each_day
from market_engine.market.errors import InputError
from market_engine.market.remedies import Option
from market_engine.market.settings import Market
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs.bidding import BidTerms, submit
from market_engine.operation.inputs.demand_import import import_demand
from market_engine.operation.inputs.markets import MarketExists, creating_market
from market_engine.operation.inputs.periods import day_records


def set_up_paper_market(exchange: Exchange, paper: PaperMarket, last_day: date = PAPER_DAY) -> Market:
    """Create the market, with the paper's load on every day to `last_day`, unless it is there already."""
    with suppress(MarketExists), creating_market(exchange, paper.settings) as change:
        submit(change, paper.offers, BidTerms())
        calendars = (calendar_of(paper.settings, day) for day in each_day(PAPER_DAY, last_day))
        import_demand(change, (record for day in calendars for record in day_records(day, paper.recorded_mw)))
    market = exchange.market(paper.settings.name)
    if market.settings.gate_closure is not None:
        raise InputError(
            f"The market {market.name} here is not the demo's. Use another database:"
            f" {Option('db', 'demo.db')}"
        )
    return market
