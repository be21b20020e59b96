"""Reserve products, what units offer of them, and the requirements that they serve."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from market_engine.market.series import PerPeriod, by_period
from market_engine.market.values import COST, LIMIT, name_problems, series_problems, shown

if TYPE_CHECKING:
    from market_engine.market.demand import Load

DIRECTIONS = ("up", "down")


@dataclass(frozen=True)
class ReserveProduct:
    """Capacity that is held back to raise output, or with `direction="down"` to lower it.

    `offline` opens it to thermal units that are off. `response_minutes` caps a thermal unit's award at what
    its ramp gives in that time. Storage must be able to deliver its award for `sustain_minutes`.
    With `shares_ramp` it is the spinning reserve of case files: free, uncapped, from thermal units alone,
    and counted with output against the ramp between periods.
    """

    name: str
    _: KW_ONLY
    direction: str = "up"
    offline: bool = False
    response_minutes: float | None = None
    sustain_minutes: float = 60.0
    shares_ramp: bool = False


@dataclass(frozen=True)
class ReserveOffer:
    """Up to `max_mw` of one product, at a price for each MW held for an hour."""

    product: str
    max_mw: PerPeriod
    price_per_mwh: PerPeriod = 0.0


@dataclass(frozen=True)
class ReserveRequirement:
    """So many MW, plus a `share` of fixed load, from any of `products` at any of `buses` (by default all).

    `shortage` is its demand curve: pairs of the MW short at which a step ends, and that step's price.
    Shortfall beyond the last step is a last resort, at the price cap.
    """

    name: str
    products: Sequence[str]
    mw: PerPeriod = 0.0
    _: KW_ONLY
    share: float = 0.0
    buses: Sequence[str] | None = None
    shortage: Sequence[tuple[float, PerPeriod]] = ()

    def covers(self, bus: str) -> bool:
        """Whether the bus is in its zone."""
        return self.buses is None or bus in self._zone

    def in_mw(self, loads: Iterable["Load"], periods: int) -> Self:
        """With its `share` of these loads added to its MW."""
        if not self.share:
            return self
        loads_mw = [by_period(load.demand_mw, periods) for load in loads if self.covers(load.bus)]
        mw = tuple(
            stated_mw + self.share * max(0.0, math.fsum(load_mw))
            for stated_mw, *load_mw in zip(by_period(self.mw, periods), *loads_mw, strict=True)
        )
        return replace(self, mw=mw, share=0.0)

    @cached_property
    def _zone(self) -> frozenset[str]:
        return frozenset(self.buses or ())


def reserve_offer_problems(offers: Any, periods: int | None) -> Iterator[str]:
    """What is wrong with one unit's reserve offers, whatever the market's products."""
    if not isinstance(offers, Sequence) or not all(isinstance(offer, ReserveOffer) for offer in offers):
        yield f"reserves must be a list of ReserveOffer, not {shown(offers)}"
        return
    for offer in offers:
        for problem in (
            *name_problems(offer, "product"),
            *series_problems(offer, {"max_mw": LIMIT, "price_per_mwh": COST}, periods),
        ):
            yield f"product {shown(offer.product)}: {problem}"
    if len(offers) > len({str(offer.product) for offer in offers}):
        yield "offers one product twice"
