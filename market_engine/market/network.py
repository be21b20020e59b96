"""Transmission lines of a DC power flow."""

import math
from dataclasses import dataclass

from market_engine.market.series import PerPeriod


@dataclass(frozen=True)
class Line:
    """Flow is positive from `from_bus` to `to_bus`. With no penalty the limit is never passed."""

    name: str
    from_bus: str
    to_bus: str
    reactance: float
    limit_mw: PerPeriod = math.inf
    penalty_per_mwh: PerPeriod | None = None
