"""What participants offer, as the solvers see it. A new kind is a `Resource` in a folder, listed here."""

from collections.abc import Sequence

from market_engine.clearing.commodities import Commodities
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.converters import RampedConverters
from market_engine.clearing.resources.orders.blocks import BlockFamilies
from market_engine.clearing.resources.orders.complex import ComplexOrders
from market_engine.clearing.resources.private.units import PrivateUnits, Responders
from market_engine.clearing.resources.profiled import EnergyLimitedUnits
from market_engine.clearing.resources.storage.fleet import StorageFleet
from market_engine.clearing.resources.storage.linear import LinearStores
from market_engine.clearing.resources.storage.modelled import ModelledStores
from market_engine.clearing.resources.thermal.fleet import ThermalFleet
from market_engine.market.case import Case
from market_engine.market.kinds import Offer

RESOURCES: list[type[Resource]] = [
    ThermalFleet,
    StorageFleet,
    ModelledStores,
    LinearStores,
    RampedConverters,
    EnergyLimitedUnits,
    BlockFamilies,
    ComplexOrders,
    PrivateUnits,
]


def is_divisible(offer: Offer) -> bool:
    """Whether an offer is only price steps in each period, and so needs no resource."""
    return not any(kind.takes(offer) for kind in RESOURCES)


def resources_of(offers: Sequence[Offer], case: Case, commodities: Commodities) -> list[Resource]:
    """The resources for those of a case's offers that are not divisible, and for its responders."""
    resources: list[Resource] = []
    for kind in RESOURCES:
        if own := list(filter(kind.takes, offers)):
            resources += kind.holding(own, case, commodities)
    if case.responders:
        resources.append(Responders(case, commodities))
    return resources
