"""Offers that state only a bus and a size, and answer prices in rounds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Self

from market_engine.market.attributes import MW, Attribute
from market_engine.market.kinds.base import Offer
from market_engine.market.series import PerPeriod, Series, at_most, by_period

PRIVATE_DEMAND = "private_demand"
"""In a result, the kind of a private offer that only buys."""


@dataclass(frozen=True)
class PrivateOffer(Offer):
    """A unit or buyer that keeps its costs to itself. It sells up to `max_mw`, and buys up to `buy_mw`."""

    kind: ClassVar[str] = "private"
    title: ClassVar[str] = "Private: answers prices in rounds"

    max_mw: Annotated[PerPeriod, Attribute("Most that it sells", MW, on_form=True)] = 0.0
    buy_mw: Annotated[PerPeriod, Attribute("Most that it buys", MW, on_form=True)] = 0.0

    @property
    def is_buyer(self) -> bool:
        return any(by_period(self.buy_mw, 1)) and not any(by_period(self.max_mw, 1))

    @property
    def is_plant(self) -> bool:  # type: ignore[override]
        return not self.is_buyer

    @property
    def result_kind(self) -> str:
        return PRIVATE_DEMAND if self.is_buyer else self.kind

    @property
    def size_mw(self) -> PerPeriod:
        return self.buy_mw if self.is_buyer else self.max_mw

    def prices(self) -> Iterator[tuple[str, PerPeriod]]:
        return iter(())

    @property
    def price_range(self) -> tuple[float, ...]:
        return ()

    def capped(self, caps_mw: Series) -> Self:
        return replace(self, max_mw=at_most(self.max_mw, caps_mw), buy_mw=at_most(self.buy_mw, caps_mw))
