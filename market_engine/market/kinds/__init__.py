"""The kinds of offer, one to a module. Times are in hours, ramps in MW an hour, and prices per MWh."""

from market_engine.market.kinds.base import OFFER_KINDS, Offer, register_kinds
from market_engine.market.kinds.converter import Converter
from market_engine.market.kinds.demand import DemandBid
from market_engine.market.kinds.order import Order, OrderRow
from market_engine.market.kinds.private import PrivateOffer
from market_engine.market.kinds.profiled import ProfiledUnit
from market_engine.market.kinds.steps import Step
from market_engine.market.kinds.storage import StorageUnit
from market_engine.market.kinds.thermal import StartCost, ThermalUnit
from market_engine.market.kinds.thermal_runs import UnitState

register_kinds(ThermalUnit, ProfiledUnit, DemandBid, StorageUnit, Converter, PrivateOffer)

__all__ = [
    "OFFER_KINDS",
    "Converter",
    "DemandBid",
    "Offer",
    "Order",
    "OrderRow",
    "PrivateOffer",
    "ProfiledUnit",
    "StartCost",
    "Step",
    "StorageUnit",
    "ThermalUnit",
    "UnitState",
    "register_kinds",
]
