"""Demand that bids a price."""

from dataclasses import dataclass
from typing import ClassVar

from market_engine.market.kinds.steps import SteppedOffer


@dataclass(frozen=True)
class DemandBid(SteppedOffer):
    """Steps of MW and the most that a buyer will pay for each, dearest first."""

    kind: ClassVar[str] = "demand"
    title: ClassVar[str] = "Demand bid"
    is_plant: ClassVar[bool] = False

    @property
    def is_linear(self) -> bool:
        return True

    @property
    def is_buyer(self) -> bool:
        return True
