"""A published case as a study market with one day."""

import math
from collections import defaultdict
from datetime import date

from market_engine.market.calendar import DayCalendar, midnight
from market_engine.market.case import Case
from market_engine.market.series import Series, by_period
from market_engine.market.settings import MarketSettings
from market_engine.operation.bidding import BidTerms, store_offers
from market_engine.operation.demand_import import LoadRecords, import_loads
from market_engine.operation.exchange import Exchange
from market_engine.operation.markets import creating_market
from market_engine.operation.network import store_network
from market_engine.operation.periods import day_records
from market_engine.store.bids import Span
from market_engine.store.days import save_day
from market_engine.store.documents import IMPORTED_TERMS
from market_engine.store.networks import Network


def import_case(exchange: Exchange, case: Case, name: str, day: date) -> None:
    """However many hours the case has, they are one day."""
    settings = MarketSettings(
        name=name,
        period_minutes=case.period_minutes,
        price_cap=case.price_cap,
        price_floor=case.price_floor,
        products=tuple(case.products),
        pricing=case.pricing,
        schedule=case.schedule,
    )
    calendar = DayCalendar(day, midnight(day, settings.timezone), case.periods, case.period_minutes)
    with creating_market(exchange, settings) as change:
        save_day(change.connection, change.market.id, calendar, None, case_terms=IMPORTED_TERMS.dumps(case))
        if case.lines:
            store_network(change, case.lines, Span(), Network())
        store_offers(change, case.offers, BidTerms(day=day))
        loads = [LoadRecords(*source, day_records(calendar, mw)) for source, mw in _demand_mw(case).items()]
        import_loads(change, loads)


def _demand_mw(case: Case) -> dict[tuple[str, str], Series]:
    """By participant and bus. A case file gives a load for every bus of its grid, though half have none."""
    parts: defaultdict[tuple[str, str], list[Series]] = defaultdict(list)
    for load in case.loads:
        parts[load.participant, load.bus].append(by_period(load.demand_mw, case.periods))
    totals = {source: tuple(map(math.fsum, zip(*series, strict=True))) for source, series in parts.items()}
    on_the_grid = Network(None, tuple(case.lines)).buses
    return {source: mw for source, mw in totals.items() if any(mw) or source[1] not in on_the_grid} or totals
