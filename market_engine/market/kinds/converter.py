"""Converters between buses or carriers: electrolysers, heat pumps, combined heat and power, lossy links."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from market_engine.market.attributes import MW, PRICE, RAMP, SIGNED_MW, Attribute
from market_engine.market.kinds.base import AT_A_BUS, Figure, Offer
from market_engine.market.limits import MOST_CONVERTER_BUSES
from market_engine.market.series import (
    PerPeriod,
    Series,
    at_most,
    by_period,
    joined_by_name,
    picked,
)
from market_engine.market.values import Range, order_problems, series_problem, shown, side_by_side

if TYPE_CHECKING:
    from market_engine.market.case import Case
    from market_engine.market.result import Result

_RATIO = Range(-1e6, 1e6)


@dataclass(frozen=True)
class Converter(Offer):
    """Takes a flow at its `bus`, and for each MW of it `gives` so many MW at other buses.

    A negative ratio is a further input. Limits, ramps and the price are those of the flow, which may be
    negative. In a result, its `output_mw` is what it supplies at its own bus, and so is minus the flow.
    With no `initial_flow_mw`, no ramp holds in the first period.
    """

    kind: ClassVar[str] = "converter"
    title: ClassVar[str] = "Converter"

    max_mw: Annotated[PerPeriod, Attribute("Most flow", MW)]
    gives: Mapping[str, PerPeriod] = field(default_factory=dict, hash=False)
    price_per_mwh: Annotated[PerPeriod, Attribute("Cost of its flow", PRICE)] = 0.0
    _: KW_ONLY
    min_mw: Annotated[PerPeriod, Attribute("Least flow", SIGNED_MW, on_form=True)] = 0.0
    ramp_up_mw_per_h: Annotated[float, Attribute("Ramp up", RAMP, on_form=True)] = math.inf
    ramp_down_mw_per_h: Annotated[float, Attribute("Ramp down", RAMP, on_form=True)] = math.inf
    initial_flow_mw: Annotated[float | None, Attribute("Flow at first", SIGNED_MW)] = None

    @property
    def size_mw(self) -> PerPeriod:
        return self.max_mw

    def prices(self) -> Iterator[tuple[str, PerPeriod]]:
        yield "price_per_mwh", self.price_per_mwh

    def figures(self) -> Iterator[Figure]:
        """With the most that it moves in reverse, and at each other bus."""
        yield from super().figures()
        reverse_mw = max(0.0, -min(by_period(self.min_mw, 1)))
        yield Figure("reverse_mw", MW, reverse_mw)
        for bus, ratio in self.gives.items():
            most_mw = max(self.peak_mw, reverse_mw) * max(map(abs, by_period(ratio, 1)))
            yield Figure(f"{AT_A_BUS}{shown(bus)}", MW, most_mw)

    def all_in_costs(self, period_h: float) -> Iterator[tuple[str, float]]:
        for _, (price, *ratios) in side_by_side(self.price_per_mwh, *self.gives.values()):
            if given := sum(ratio for ratio in ratios if ratio > 0):
                yield "for what it gives at its other buses, its flow costs", price / given

    @property
    def other_buses(self) -> Mapping[str, PerPeriod]:
        return self.gives

    @property
    def is_linear(self) -> bool:
        return True

    @property
    def has_ramps(self) -> bool:
        return min(self.ramp_up_mw_per_h, self.ramp_down_mw_per_h) < math.inf

    def value_problems(self, periods: int | None) -> Iterator[str]:
        yield from super().value_problems(periods)
        if not isinstance(self.gives, Mapping) or not 1 <= len(self.gives) <= MOST_CONVERTER_BUSES:
            yield f"gives must map 1 to {MOST_CONVERTER_BUSES} buses to ratios, not {shown(self.gives)}"
            return
        for bus, ratio in self.gives.items():
            if not isinstance(bus, str) or not bus.strip():
                yield f"gives names the bus {shown(bus)}, which is no name"
            elif problem := series_problem(ratio, _RATIO, periods):
                yield f"its ratio at bus {shown(bus)} {problem}"

    def conflicts(self, in_a_case: bool) -> Iterator[str]:
        return order_problems("min_mw", self.min_mw, "max_mw", self.max_mw)

    @property
    def may_be_infeasible(self) -> bool:
        return self.has_ramps

    def capped(self, caps_mw: Series) -> Self:
        """A cap holds both ways, and wins over the ramps."""
        lows_mw = zip(at_most(self.min_mw, caps_mw), caps_mw, strict=True)
        min_mw, max_mw = tuple(max(mw, -cap_mw) for mw, cap_mw in lows_mw), at_most(self.max_mw, caps_mw)
        if (min_mw, max_mw) == tuple(by_period(mw, len(caps_mw)) for mw in (self.min_mw, self.max_mw)):
            return self
        unlimited = dict.fromkeys(("ramp_up_mw_per_h", "ramp_down_mw_per_h"), math.inf)
        return replace(self, min_mw=min_mw, max_mw=max_mw, **unlimited)  # type: ignore[arg-type]

    @property
    def opening_state(self) -> float | None:
        return self.initial_flow_mw

    def closing_state(self, case: "Case", result: "Result") -> float | None:
        return 0.0 - result.units[self.name].output_mw[-1] if self.has_ramps else None

    def with_opening_state(self, state: object) -> Self:
        is_flow = self.has_ramps and isinstance(state, int | float)
        return replace(self, initial_flow_mw=state) if is_flow else self  # type: ignore[arg-type]

    def opening_from(self, state: object) -> Self:
        if not isinstance(state, int | float):
            return self
        low_mw, high_mw = (by_period(limit, 1)[0] for limit in (self.min_mw, self.max_mw))
        return self.with_opening_state(min(max(state, low_mw), high_mw))

    def links_days(self, period_h: float) -> bool:
        return self.has_ramps

    def in_periods(self, periods: Sequence[int]) -> Self:
        gives = {bus: picked(ratio, periods) for bus, ratio in self.gives.items()}
        return replace(super().in_periods(periods), gives=gives)

    def followed_by(self, later: Self, sizes: tuple[int, int]) -> Self:
        return replace(
            super().followed_by(later, sizes), gives=joined_by_name(self.gives, later.gives, sizes)
        )
