"""The constraints that couple participants, and so have prices. A new one is a `Source`, listed here."""

from market_engine.clearing.commodities import Commodities
from market_engine.clearing.constraints.balance import Balances
from market_engine.clearing.constraints.flow import FlowLimits
from market_engine.clearing.constraints.pool import ConstraintPool
from market_engine.clearing.constraints.reserve import Requirements


def constraint_pool(commodities: Commodities, flow_limits: FlowLimits) -> ConstraintPool:
    return ConstraintPool(commodities, (Balances(commodities), Requirements(commodities), flow_limits))
