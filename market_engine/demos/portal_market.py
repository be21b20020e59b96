"""A market to try the portal on: a week settled, metered, invoiced and corrected, and an open gate."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial

from market_engine.intake.problems import Upload
from market_engine.intake.timeseries.forms import METERS, ReadOptions
from market_engine.intake.timeseries.reading import read_series
from market_engine.market.calendar import ONE_DAY, calendar_of, each_day, gate_of, next_gate_day
from market_engine.market.demand import DemandRecord
from market_engine.market.kinds import (
    DemandBid,
    Offer,
    ProfiledUnit,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
)
from market_engine.market.names import OPERATOR
from market_engine.market.network import Line
from market_engine.market.register import RegisteredUnit
from market_engine.market.result import OnProgress
from market_engine.market.settings import Market, MarketSettings
from market_engine.operation.access.callers import Caller
from market_engine.operation.access.disclosure import read_published
from market_engine.operation.access.participants import NewToken, add_participant, set_limits
from market_engine.operation.billing.imbalance import settle_day
from market_engine.operation.billing.invoicing import issue_invoices
from market_engine.operation.billing.metering import plan_readings
from market_engine.operation.day.clearing_day import ClearingService, solve_case
from market_engine.operation.exchange import Change, Exchange
from market_engine.operation.inputs.bidding import BidTerms, submit
from market_engine.operation.inputs.demand_import import import_demand
from market_engine.operation.inputs.forecasts import UnitForecast, plan_forecasts
from market_engine.operation.inputs.markets import creating_market
from market_engine.operation.inputs.network import plan_network
from market_engine.operation.inputs.periods import day_records
from market_engine.operation.inputs.register import plan_register
from market_engine.reporting.day.published import loads_of

NAME = "demo"
DAYS_SETTLED, DAYS_AHEAD = 7, 60
GATE_IN = timedelta(minutes=15)
RETAILER = "Elm"

LINES = (
    Line("coast-hills", "coast", "hills", 1.0, 200),
    Line("coast-town", "coast", "town", 1.0, 200),
    Line("hills-town", "hills", "town", 1.0, 200),
)

OFFERS = (
    ThermalUnit(
        "coal",
        [Step(220, 28), Step(300, 34)],
        participant="Alder",
        bus="hills",
        min_mw=120,
        no_load_cost_per_h=900,
        start_costs=[StartCost(14_000)],
        min_up_h=8,
        min_down_h=8,
        initial=UnitState(True, 48, 200),
    ),
    ThermalUnit(
        "combined-cycle",
        [Step(160, 52), Step(220, 61)],
        participant="Birch",
        bus="town",
        min_mw=80,
        no_load_cost_per_h=1100,
        start_costs=[StartCost(5000)],
        min_up_h=4,
        min_down_h=3,
    ),
    ThermalUnit(
        "turbine", [Step(90, 96)], participant="Birch", bus="town", min_mw=25, start_costs=[StartCost(900)]
    ),
    ThermalUnit(
        "engine", [Step(120, 135)], participant="Alder", bus="town", min_mw=10, start_costs=[StartCost(150)]
    ),
    ProfiledUnit("wind", 160, 0, participant="Cedar", bus="coast"),
    StorageUnit(
        "battery",
        participant="Cedar",
        bus="coast",
        max_charge_mw=20,
        max_discharge_mw=20,
        max_level_mwh=60,
        charge_efficiency=0.88,
    ),
    DemandBid("smelter", [Step(30, 120)], participant="Damson", bus="hills"),
)


def set_up_demo(
    exchange: Exchange, on_day: Callable[[date], None], on_progress: OnProgress
) -> tuple[Market, list[NewToken]]:
    """Create the market and its tokens. Past days are cleared on a clock set back, for true event times."""
    now = exchange.clock()
    gate = (now + GATE_IN).time().replace(second=0, microsecond=0)
    settings = MarketSettings(name=NAME, currency="EUR", gate_closure=gate, price_cap=3000, price_floor=-500)
    open_day = next_gate_day(settings, now)
    first, last = open_day - DAYS_SETTLED * ONE_DAY, open_day + DAYS_AHEAD * ONE_DAY

    def at_the_gate(day: date, **later: float) -> Exchange:
        instant: datetime = (gate_of(settings, day) or now) + timedelta(**later)
        return replace(exchange, clock=lambda: instant)

    with creating_market(at_the_gate(first, hours=-6), replace(settings, first_day=first)) as change:
        market = change.market
        plan_network(change, LINES).store(change)
        plan_register(change, [_entry(offer) for offer in OFFERS if offer.is_plant]).store(change)
        for participant in dict.fromkeys(offer.participant for offer in OFFERS):
            submit(change, [offer for offer in OFFERS if offer.participant == participant], BidTerms())
        import_demand(change, _series(settings, first, last, _demand_mw), RETAILER, "town")
        plan_forecasts(change, [UnitForecast("wind", _series(settings, first, last, _wind_mw))]).store(change)

    def clear(then: Exchange, day: date, amend: str | None = None) -> None:
        service = ClearingService(then, partial(solve_case, on_progress=on_progress), amend=amend)
        if error := service.clear(market.id, day).error:
            raise error

    for day in each_day(first, newest := open_day - ONE_DAY):
        on_day(day)
        clear(at_the_gate(day, seconds=2), day)
    with exchange.changing(market.id) as change:
        for day in (first, first + ONE_DAY):
            _import_readings(change, day)
        settle_day(change, first)  # The second day is left for the operator to settle.
        issue_invoices(change, newest)
        # A correction after the invoices, which then waits for the next.
        reason = "the evening's demand was mistyped"
        corrected = _series(settings, newest, newest, _corrected_mw)
        import_demand(change, corrected, RETAILER, "town", reason)
    clear(exchange, newest, reason)
    with exchange.changing(market.id) as change:
        names = (*sorted({offer.participant for offer in OFFERS}), RETAILER, OPERATOR)
        # The generators may try orders too. The buyers' limits follow from what was entered for them.
        for name in sorted({offer.participant for offer in OFFERS if not isinstance(offer, DemandBid)}):
            set_limits(change, name, max_buy_mw=100, max_sell_mw=100)
        return market, [add_participant(change, name)[0] for name in names]


def _entry(offer: Offer) -> RegisteredUnit:
    """With room to try a larger offer."""
    entry = RegisteredUnit(offer.participant, offer.name, offer.bus, 1.25 * offer.peak_mw)
    return replace(entry, initial_h=48, initial_mw=200) if offer.name == "coal" else entry


def _import_readings(change: Change, day: date) -> None:
    """The wind farm and the load each miss their schedule by a few percent."""
    market, noise = change.market, random.Random(day.toordinal())
    published = read_published(change.connection, market, Caller(OPERATOR), day)
    [load] = loads_of(published)
    meters = {
        "Cedar,wind,coast": published.result.units["wind"].output_mw,
        f"{RETAILER},,town": load.served_mw,
    }
    rows = "".join(
        f"{at.isoformat()},{meter},{mw * noise.uniform(0.95, 1.03):.1f}\n"
        for meter, series in meters.items()
        for at, mw in zip(published.calendar.period_starts, series, strict=True)
    )
    file = Upload("readings.csv", f"time,participant,unit,bus,mw\n{rows}".encode(), 10**6)
    read = read_series(file, METERS, ReadOptions(), timezone="UTC", period_minutes=60)
    plan_readings(change, file.name, read.series).store(change)


def _series(
    settings: MarketSettings, first: date, last: date, mw: Callable[[int, int], float]
) -> Iterator[DemandRecord]:
    for number, day in enumerate(each_day(first, last)):
        yield from day_records(calendar_of(settings, day), [round(mw(number, hour), 1) for hour in range(24)])


def _demand_mw(day: int, hour: int) -> float:
    """A morning peak, and a higher one in the evening."""
    peaks = 170 * math.exp(-(((hour - 9) / 3) ** 2)) + 320 * math.exp(-(((hour - 18) / 3) ** 2))
    return (300 + peaks) * random.Random(day).uniform(0.93, 1.05)


def _corrected_mw(day: int, hour: int) -> float:
    return _demand_mw(DAYS_SETTLED - 1, hour) - (25 if 17 <= hour < 21 else 0)


def _wind_mw(day: int, hour: int) -> float:
    return 80 + 65 * math.sin((24 * day + hour) / 9)
