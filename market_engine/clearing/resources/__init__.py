"""What participants offer, as the solvers see it. A new kind is a `Resource` in a folder, listed here."""

from collections.abc import Sequence
from itertools import groupby

from market_engine.clearing.commodities import Commodities
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.orders.blocks import BlockFamilies
from market_engine.clearing.resources.orders.complex import ComplexOrders
from market_engine.clearing.resources.plug_in import PlugIns
from market_engine.clearing.resources.storage.fleet import StorageFleet
from market_engine.clearing.resources.thermal.fleet import ThermalFleet
from market_engine.market.case import Case
from market_engine.market.offers import Offer, Order, ProfiledUnit, StorageUnit, ThermalUnit
from market_engine.market.orders import block_families


def resources_of(offers: Sequence[Offer], case: Case, commodities: Commodities) -> list[Resource]:
    """For those of a case's offers that are not divisible, and for its responders."""
    families = sorted(block_families(offers), key=len)
    resources = [
        ThermalFleet([o for o in offers if isinstance(o, ThermalUnit | ProfiledUnit)], case, commodities),
        StorageFleet([o for o in offers if isinstance(o, StorageUnit)], case, commodities),
        *(BlockFamilies(list(alike), case, commodities) for _, alike in groupby(families, len)),
        ComplexOrders([o for o in offers if isinstance(o, Order) and o.type == "complex"], case, commodities),
        PlugIns(sorted(case.responders, key=lambda responder: responder.name), case, commodities),
    ]
    return [resource for resource in resources if resource.offers]
