"""Short ways to put markets and days into a database."""

from datetime import date

from market_engine.market.calendar import calendar_of, each_day, midnight
from market_engine.market.kinds import Step, ThermalUnit
from market_engine.market.settings import MarketSettings
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.inputs.bidding import BidTerms, plan_offers, submit
from market_engine.operation.inputs.case_import import import_days
from market_engine.operation.inputs.changes import apply
from market_engine.operation.inputs.demand_import import import_demand
from market_engine.operation.inputs.markets import creating_market
from market_engine.operation.inputs.periods import day_records
from market_engine.store.service.events import list_events

DAY = date(2026, 1, 5)
CHEAP = ThermalUnit("A", (Step(100, 10),), participant="Alder")
BACKSTOP = ThermalUnit("P", (Step(200, 50),), participant="Poplar")


def make_market(exchange, offers=(CHEAP, BACKSTOP), name="north", **settings):
    with creating_market(exchange, MarketSettings(name=name, **settings)) as change:
        if offers:
            submit(change, offers, BidTerms())
        return change.market


def put_offers(exchange, market, offers, **terms):
    with exchange.changing(market.id) as change:
        return submit(change, offers, BidTerms(**terms))


def put_demand(exchange, market, demand_mw=80.0, first=DAY, last=None, **options):
    """One figure for every period, or a list for each day's first periods."""
    records = []
    for day in each_day(first, last or first):
        calendar = calendar_of(market.settings, day)
        series = demand_mw if isinstance(demand_mw, list) else [demand_mw] * calendar.periods
        records += day_records(calendar, series + [0.0] * (calendar.periods - len(series)))[: len(series)]
    with exchange.changing(market.id) as change:
        return import_demand(change, records, **options)


def clear_day(exchange, market, day=DAY, **options):
    return ClearingService(exchange, **options).clear(market.id, day)


def store_case(exchange, case, result=None, name="north", day=DAY):
    """A study market with this case settled: on `result` if one is given, or else by the solvers."""
    import_case(exchange, case, name, day)
    market = exchange.market(name)
    outcome = clear_day(exchange, market, day, **({"solve": lambda _: result} if result else {}))
    assert outcome.error is None, outcome.error
    return market


def event_kinds(exchange, day=None):
    with exchange.database.reading() as connection:
        return [event.kind for event in list_events(connection, first=day, last=day)]


def submit_offers(exchange, market, offers, terms):
    return apply(exchange, market, lambda view: plan_offers(view, offers, terms))


def import_case(exchange, case, name, day):
    import_days(exchange, [case], name, midnight(day, "UTC"))
