"""The two markets of Ito, Takeda and Namerikawa (arXiv 1310.4962), with no noise in their demand."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

from market_engine.market.calendar import calendar_of
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import Step, ThermalUnit
from market_engine.market.series import Series
from market_engine.market.settings import DemandResponse, MarketSettings, PricingSettings
from market_engine.operation.day.cases import build_case

PAPER_DAY = date(2012, 8, 30)

# Tokyo Electric's hourly load on that day, from midnight.
TOKYO_LOAD_MW = (
    *(32960, 30570, 29090, 28390, 28340, 28480, 30650, 35050, 40970, 46380, 48680, 50010),
    *(49160, 50520, 50780, 50070, 49470, 47560, 47990, 46760, 44430, 41980, 40390, 37400),
)


@dataclass(frozen=True)
class PaperMarket:
    """A market of the paper. Its start-up cost is paid in every hour on, so here it is a no-load cost."""

    settings: MarketSettings
    offers: tuple[ThermalUnit, ...]
    load_scale: float

    @property
    def recorded_mw(self) -> Series:
        return tuple(round(self.load_scale * mw, 6) for mw in TOKYO_LOAD_MW)

    def case(self, **pricing: Any) -> Case:
        """The paper's day, with these pricing settings in place of the market's own."""
        settings = replace(self.settings, pricing=replace(self.settings.pricing, **pricing))
        calendar = calendar_of(settings, PAPER_DAY)
        return build_case(settings, calendar, self.offers, [Load(self.recorded_mw)])[0]

    def with_demand_response(self, **changes: Any) -> Self:
        response = replace(self.settings.demand_response or DemandResponse(), **changes)
        return replace(self, settings=replace(self.settings, demand_response=response))


GRIBIK = PaperMarket(
    MarketSettings(
        name="gribik",
        timezone="Asia/Tokyo",
        pricing=PricingSettings(initial_price=100.0, step=0.1, convex_cost=0.1),
        demand_response=DemandResponse(utility=39_000.0, constant=20_000.0),
    ),
    (
        ThermalUnit("A", (Step(100, 65), Step(200, 110))),
        ThermalUnit("B", (Step(100, 40), Step(200, 90)), no_load_cost_per_h=6000),
        ThermalUnit("C", (Step(100, 25), Step(200, 35)), no_load_cost_per_h=8000),
    ),
    load_scale=0.01,
)

SCARF = PaperMarket(
    MarketSettings(
        name="scarf",
        timezone="Asia/Tokyo",
        pricing=PricingSettings(initial_price=10.0, step=0.01, convex_cost=0.022),
        demand_response=DemandResponse(utility=455.0, constant=500.0),
    ),
    (
        *(ThermalUnit(f"smokestack-{n}", (Step(16, 3),), no_load_cost_per_h=53) for n in range(1, 7)),
        *(ThermalUnit(f"high-tech-{n}", (Step(7, 2),), no_load_cost_per_h=30) for n in range(1, 6)),
        *(ThermalUnit(f"med-tech-{n}", (Step(6, 7),), min_mw=2) for n in range(1, 6)),
    ),
    load_scale=0.0025,
)

PAPER_MARKETS = {market.settings.name: market for market in (GRIBIK, SCARF)}
