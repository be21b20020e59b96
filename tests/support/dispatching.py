"""A small market with real time, and short ways to give it actuals and dispatch it."""

from market_engine.market.kinds import ProfiledUnit, StartCost, Step, ThermalUnit
from market_engine.market.settings import RealTimeSettings
from market_engine.operation.real_time.actuals import plan_actuals
from market_engine.operation.real_time.dispatching import DispatchService
from tests.support.metering import series_of
from tests.support.stored import BACKSTOP, CHEAP, DAY, make_market, put_demand

HOURLY = RealTimeSettings(60, 0)
WIND = ProfiledUnit("W", 50, participant="Willow")
FAST = ThermalUnit(
    "F", (Step(50, 40),), participant="Fir", min_mw=20, start_costs=(StartCost(500),), notice_minutes=0
)
SLOW = ThermalUnit(
    "S", (Step(100, 20),), participant="Spruce", min_mw=20, start_costs=(StartCost(100),), notice_minutes=240
)
LULL_MW = [50.0] * 5 + [10.0] + [50.0] * 18
"""The wind fails in period 6."""


def windy_market(exchange, others=(BACKSTOP,), last=DAY, real_time=HOURLY, **settings):
    """Day-ahead, W gives 50 MW and A 70 MW of a load of 120 MW, at a price of 10."""
    market = make_market(exchange, (CHEAP, WIND, *others), real_time=real_time, **settings)
    put_demand(exchange, market, 120.0, DAY, last)
    return market


def put_actuals(exchange, market, actuals, day=DAY, amend=None, first_period=1, **options):
    """MW by interval, named as for `put_readings`."""
    series = series_of(market, actuals, day, market.settings.real_time.period_minutes, first_period)
    with exchange.changing(market.id) as change:
        return plan_actuals(change, "actuals.csv", series, amend, **options).store(change)


def dispatch_day(exchange, market, day=DAY, **options):
    return DispatchService(exchange, **options).dispatch(market.id, day)
