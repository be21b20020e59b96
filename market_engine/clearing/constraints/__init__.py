"""The constraints that couple participants, and so have prices. A new one is a `Source`, listed here."""

from collections.abc import Callable

from market_engine.clearing.commodities import Commodities
from market_engine.clearing.constraints.balance import Balances
from market_engine.clearing.constraints.budget import Budgets
from market_engine.clearing.constraints.flow import FlowLimits
from market_engine.clearing.constraints.interface import InterfaceLimits
from market_engine.clearing.constraints.pool import ConstraintPool, Source
from market_engine.clearing.constraints.reserve import Requirements

SOURCES: list[Callable[[Commodities], Source]] = [Balances, Requirements, Budgets, InterfaceLimits]
"""Every source but the flow limits, which `Day` builds itself because it also uses them directly."""


def constraint_pool(commodities: Commodities, flow_limits: FlowLimits) -> ConstraintPool:
    return ConstraintPool(commodities, (*(source(commodities) for source in SOURCES), flow_limits))
