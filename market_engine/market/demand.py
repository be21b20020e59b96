"""Demand that does not bid: recorded load, and the paper's responsive consumer."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from market_engine.market.names import SYSTEM_BUS
from market_engine.market.series import PerPeriod

LOWEST_RESPONSIVE_PRICE = 0.01
"""A responsive consumer's demand has no bound at zero, so prices stay at or above this."""


class DemandRecord(NamedTuple):
    """Mean demand between two instants in UTC."""

    starts_at: datetime
    ends_at: datetime
    demand_mw: float


@dataclass(frozen=True)
class Load:
    """Demand that is served at any price."""

    demand_mw: PerPeriod
    participant: str = "load"
    bus: str = SYSTEM_BUS


@dataclass(frozen=True)
class ResponsiveConsumer:
    """Takes `spend_per_h / price` MW, and values an hour of it at `spend_per_h × ln(MW) + constant_per_h`.

    In the paper's terms `spend_per_h` is `responsive_share × (1 + noise) × utility`.
    """

    spend_per_h: PerPeriod
    constant_per_h: float = 0.0
    name: str = "responsive demand"
    participant: str = "load"
    bus: str = SYSTEM_BUS
