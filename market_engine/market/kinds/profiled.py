"""Units whose output may be anything within a profile."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from market_engine.market.attributes import MW, PRICE, Attribute
from market_engine.market.kinds.daily_limits import DailyLimitedOffer, DailyLimits, LeastEnergy, MostEnergy
from market_engine.market.reserves import ReserveOffer
from market_engine.market.series import PerPeriod, Series, at_most, by_period
from market_engine.market.values import order_problems

if TYPE_CHECKING:
    from market_engine.market.case import Case


@dataclass(frozen=True)
class ProfiledUnit(DailyLimitedOffer):
    """Wind, sun or water: any output between a minimum and a maximum, at one price.

    Its energy in the day may be limited too. `min_energy_mwh` gives way to an outage or a forecast.
    """

    kind: ClassVar[str] = "profiled"
    title: ClassVar[str] = "Wind, sun or water"

    max_mw: Annotated[PerPeriod, Attribute("Maximum output", MW)]
    price_per_mwh: Annotated[PerPeriod, Attribute("Price", PRICE)] = 0.0
    _: KW_ONLY
    min_mw: Annotated[PerPeriod, Attribute("Minimum output", MW, on_form=True)] = 0.0
    min_energy_mwh: LeastEnergy = 0.0
    max_energy_mwh: MostEnergy = None
    reserves: Sequence[ReserveOffer] = ()
    later_limits: Sequence[DailyLimits] = ()
    virtual: Annotated[bool, Attribute("Virtual")] = False

    @property
    def is_plant(self) -> bool:  # type: ignore[override]
        return not self.virtual

    @property
    def size_mw(self) -> PerPeriod:
        return self.max_mw

    def prices(self) -> Iterator[tuple[str, PerPeriod]]:
        yield "price_per_mwh", self.price_per_mwh

    @property
    def is_linear(self) -> bool:
        return not self.reserves

    def conflicts(self, in_a_case: bool) -> Iterator[str]:
        yield from order_problems("min_mw", self.min_mw, "max_mw", self.max_mw)
        yield from super().conflicts(in_a_case)
        if self.virtual and (self.reserves or self.min_energy_mwh or any(by_period(self.min_mw, 1))):
            yield "is virtual, so it can have no min_mw, min_energy_mwh or reserve"

    def resolved(self, case: "Case") -> Self:
        unit = super().resolved(case)
        if not unit.has_daily_limits:
            return unit
        return unit._within_reach(*unit.output_range_mw(case.periods), case.period_h)

    def capped(self, caps_mw: Series) -> Self:
        return replace(self, max_mw=at_most(self.max_mw, caps_mw), min_mw=at_most(self.min_mw, caps_mw))
