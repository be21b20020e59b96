"""Demand that bids a price."""

from dataclasses import KW_ONLY, dataclass
from typing import Annotated, ClassVar

from market_engine.market.attributes import Attribute
from market_engine.market.kinds.steps import SteppedOffer


@dataclass(frozen=True)
class DemandBid(SteppedOffer):
    """Steps of MW and the most that a buyer will pay for each, dearest first."""

    kind: ClassVar[str] = "demand"
    title: ClassVar[str] = "Demand bid"
    is_plant: ClassVar[bool] = False

    _: KW_ONLY
    virtual: Annotated[bool, Attribute("Virtual")] = False

    @property
    def is_linear(self) -> bool:
        return True

    @property
    def is_buyer(self) -> bool:
        return True
