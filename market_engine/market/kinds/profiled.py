"""Units whose output may be anything within a profile."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, ClassVar, Self

from market_engine.market.attributes import MW, PRICE, Attribute
from market_engine.market.kinds.base import Offer
from market_engine.market.reserves import ReserveOffer
from market_engine.market.series import PerPeriod, Series, at_most
from market_engine.market.values import order_problems


@dataclass(frozen=True)
class ProfiledUnit(Offer):
    """Wind, sun or water: any output between a minimum and a maximum, at one price."""

    kind: ClassVar[str] = "profiled"
    title: ClassVar[str] = "Wind, sun or water"

    max_mw: Annotated[PerPeriod, Attribute("Maximum output", MW)]
    price_per_mwh: Annotated[PerPeriod, Attribute("Price", PRICE)] = 0.0
    _: KW_ONLY
    min_mw: Annotated[PerPeriod, Attribute("Minimum output", MW, on_form=True)] = 0.0
    reserves: Sequence[ReserveOffer] = ()

    @property
    def size_mw(self) -> PerPeriod:
        return self.max_mw

    def prices(self) -> Iterator[tuple[str, PerPeriod]]:
        yield "price_per_mwh", self.price_per_mwh

    @property
    def is_linear(self) -> bool:
        return not self.reserves

    def conflicts(self, in_a_case: bool) -> Iterator[str]:
        return order_problems("min_mw", self.min_mw, "max_mw", self.max_mw)

    def capped(self, caps_mw: Series) -> Self:
        return replace(self, max_mw=at_most(self.max_mw, caps_mw), min_mw=at_most(self.min_mw, caps_mw))
