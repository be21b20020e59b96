"""A day-ahead electricity market engine with exact convex hull prices.

`__all__` is the public surface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from market_engine.clearing.engine import clear
    from market_engine.library.cases import from_pypsa, read_case
    from market_engine.library.days import next_day, settle
    from market_engine.library.offers import read_offers
    from market_engine.library.stored import open_market
    from market_engine.market.budgets import Budget
    from market_engine.market.case import Case
    from market_engine.market.demand import Load, ResponsiveConsumer
    from market_engine.market.errors import ClearingError, InputError, MarketError
    from market_engine.market.interfaces import Interface
    from market_engine.market.kinds import (
        Converter,
        DemandBid,
        Order,
        OrderRow,
        PrivateOffer,
        ProfiledUnit,
        StartCost,
        Step,
        StorageUnit,
        ThermalUnit,
        UnitState,
    )
    from market_engine.market.network import Line
    from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
    from market_engine.market.responder import Answer, Prices, Responder
    from market_engine.market.result import Result
    from market_engine.market.settings import PricingSettings, ScheduleSettings

__all__ = [
    "Answer",
    "Budget",
    "Case",
    "ClearingError",
    "Converter",
    "DemandBid",
    "InputError",
    "Interface",
    "Line",
    "Load",
    "MarketError",
    "Order",
    "OrderRow",
    "Prices",
    "PricingSettings",
    "PrivateOffer",
    "ProfiledUnit",
    "ReserveOffer",
    "ReserveProduct",
    "ReserveRequirement",
    "Responder",
    "ResponsiveConsumer",
    "Result",
    "ScheduleSettings",
    "StartCost",
    "Step",
    "StorageUnit",
    "ThermalUnit",
    "UnitState",
    "clear",
    "from_pypsa",
    "next_day",
    "open_market",
    "read_case",
    "read_offers",
    "settle",
]

# Names load on first use, so that a command pays only for what it needs.
_HOMES = {
    "clearing.engine": ("clear",),
    "library.cases": ("from_pypsa", "read_case"),
    "library.days": ("next_day", "settle"),
    "library.offers": ("read_offers",),
    "library.stored": ("open_market",),
    "market.budgets": ("Budget",),
    "market.interfaces": ("Interface",),
    "market.case": ("Case",),
    "market.demand": ("Load", "ResponsiveConsumer"),
    "market.errors": ("ClearingError", "InputError", "MarketError"),
    "market.network": ("Line",),
    "market.kinds": (
        "Converter",
        "DemandBid",
        "Order",
        "OrderRow",
        "PrivateOffer",
        "ProfiledUnit",
        "StartCost",
        "Step",
        "StorageUnit",
        "ThermalUnit",
        "UnitState",
    ),
    "market.reserves": ("ReserveOffer", "ReserveProduct", "ReserveRequirement"),
    "market.responder": ("Answer", "Prices", "Responder"),
    "market.result": ("Result",),
    "market.settings": ("PricingSettings", "ScheduleSettings"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
