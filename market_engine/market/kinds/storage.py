"""Batteries, pumped hydro and other stores of energy."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from market_engine.market.attributes import (
    EFFICIENCY,
    LOSS,
    MW,
    MWH,
    PRICE,
    RATE_MW,
    Attribute,
    varying_fields,
)
from market_engine.market.kinds.base import Offer
from market_engine.market.reserves import ReserveOffer
from market_engine.market.series import PerPeriod, Series, at_most, by_period, collapsed, varies
from market_engine.market.values import figure, order_problems, price_limit_problems, side_by_side

if TYPE_CHECKING:
    from market_engine.market.case import Case
    from market_engine.market.register import RegisteredUnit
    from market_engine.market.result import Ending, Result

_LEVEL_ROUNDING_MWH = 1e-6


@dataclass(frozen=True, kw_only=True)
class StorageUnit(Offer):
    """A store of energy. Unless it is `simultaneous`, it never charges and discharges in one period.

    Power is measured at the grid, and both costs are the unit's own, per MWh at the grid.
    The minimum rates hold only while it charges or discharges. A final level left at `None`
    is the initial level, or the other final level where the initial one lies beyond that.

    Inflow raises the level as it is, and may be spilled. A `cyclic` store ends where it began. The clearing
    chooses that level, unless `opening_is_given`, as it is in a stored market.
    """

    kind: ClassVar[str] = "storage"
    title: ClassVar[str] = "Storage"

    min_discharge_mw: Annotated[PerPeriod, Attribute("Least discharge", MW, "min_mw")] = 0.0
    max_discharge_mw: Annotated[PerPeriod, Attribute("Discharges at up to", RATE_MW, "max_mw")]
    discharge_cost_per_mwh: Annotated[PerPeriod, Attribute("Discharging cost", PRICE, "price_per_mwh")] = 0.0
    max_charge_mw: Annotated[
        PerPeriod, Attribute("Charges at up to", RATE_MW, "charge_mw", "max_mw", on_form=True)
    ]
    min_charge_mw: Annotated[PerPeriod, Attribute("Least charge", MW)] = 0.0
    charge_cost_per_mwh: Annotated[PerPeriod, Attribute("Charging cost", PRICE)] = 0.0
    max_level_mwh: Annotated[PerPeriod, Attribute("Capacity", MWH, on_form=True)]
    min_level_mwh: Annotated[PerPeriod, Attribute("Lowest level", MWH)] = 0.0
    initial_level_mwh: Annotated[float, Attribute("Level at first", MWH, falls_back_on="min_level_mwh")] = 0.0
    min_final_level_mwh: Annotated[float | None, Attribute("Lowest final level", MWH)] = None
    max_final_level_mwh: Annotated[float | None, Attribute("Highest final level", MWH)] = None
    charge_efficiency: Annotated[PerPeriod, Attribute("Charging efficiency", EFFICIENCY, on_form=True)] = 1.0
    discharge_efficiency: Annotated[
        PerPeriod, Attribute("Discharging efficiency", EFFICIENCY, on_form=True)
    ] = 1.0
    loss_per_period: Annotated[PerPeriod, Attribute("Loss in each period", LOSS)] = 0.0
    inflow_mw: Annotated[PerPeriod, Attribute("Inflow", MW)] = 0.0
    cyclic: Annotated[bool, Attribute("Ends where it began")] = False
    simultaneous: Annotated[bool, Attribute("May charge and discharge at once")] = False
    reserves: Sequence[ReserveOffer] = ()
    opening_is_given: bool = False

    @property
    def chooses_opening_level(self) -> bool:
        return self.cyclic and not self.opening_is_given

    @property
    def states_its_levels(self) -> bool:
        """Whether its plans need `level_mwh`, since its net output does not fix its level."""
        return self.chooses_opening_level or self.simultaneous or any(by_period(self.inflow_mw, 1))

    @property
    def is_linear(self) -> bool:
        """A store that can go only one way has no direction to choose."""
        rates_mw = (self.max_charge_mw, self.max_discharge_mw)
        has_choice = not self.simultaneous and all(any(by_period(mw, 1)) for mw in rates_mw)
        return self.states_its_levels and not (has_choice or self._has_minimum_rates or self.reserves)

    @property
    def _has_minimum_rates(self) -> bool:
        return any((*by_period(self.min_charge_mw, 1), *by_period(self.min_discharge_mw, 1)))

    @property
    def size_mw(self) -> PerPeriod:
        return self.max_discharge_mw

    def prices(self) -> Iterator[tuple[str, PerPeriod]]:
        yield "the price to discharge", self.discharge_cost_per_mwh
        yield "the price to charge", self.charge_cost_per_mwh

    @property
    def price_range(self) -> tuple[float, float]:
        """Of what it sells. Its charging cost is no price of that."""
        prices = by_period(self.discharge_cost_per_mwh, 1)
        return min(prices), max(prices)

    @property
    def dearest_price(self) -> float:
        return max(*by_period(self.discharge_cost_per_mwh, 1), *self._cycle_costs())

    @property
    def final_levels_mwh(self) -> tuple[float, float]:
        """The lowest and the highest level at which it may end the day."""
        low, high, initial = self.min_final_level_mwh, self.max_final_level_mwh, self.initial_level_mwh
        if low is None:
            low = initial if high is None else min(initial, high)
        return low, max(initial, low) if high is None else high

    def conflicts(self, in_a_case: bool) -> Iterator[str]:
        if self.simultaneous and (self._has_minimum_rates or self.reserves):
            yield "may charge and discharge at once, so it can have no minimum rates and offer no reserve"
        if self.cyclic and (self.min_final_level_mwh, self.max_final_level_mwh) != (None, None):
            yield "is cyclic, so it cannot also have a final level"
        for quantity in ("level_mwh", "charge_mw", "discharge_mw"):
            low, high = f"min_{quantity}", f"max_{quantity}"
            yield from order_problems(low, getattr(self, low), high, getattr(self, high))
        if self.chooses_opening_level:
            return
        levels = [row for _, row in side_by_side(self.min_level_mwh, self.max_level_mwh)]
        fullest_mwh = max(high for _, high in levels)
        # As in PyPSA, a case's linear store may open with more than it can hold after the first period.
        if self.initial_level_mwh > fullest_mwh + _LEVEL_ROUNDING_MWH and not (
            in_a_case and self.simultaneous
        ):
            yield from order_problems(
                "initial_level_mwh", self.initial_level_mwh, "max_level_mwh", fullest_mwh
            )
            return
        low_mwh, high_mwh = self.final_levels_mwh
        yield from order_problems("min_final_level_mwh", low_mwh, "max_final_level_mwh", high_mwh)
        if low_mwh > levels[-1][1] + _LEVEL_ROUNDING_MWH or high_mwh < levels[-1][0] - _LEVEL_ROUNDING_MWH:
            yield (
                f"must end the day at {_span(low_mwh, high_mwh)} (by default its initial level), "
                f"but may hold only {_span(*levels[-1])}"
            )

    def price_problems(self, price_cap: float, price_floor: float) -> Iterator[str]:
        discharging, charging = self.prices()
        yield from price_limit_problems(*discharging, price_cap, price_floor)
        # Charging buys, so its cost is a bid of the opposite sign; either reading may lie within the limits.
        widest = max(price_cap, -price_floor)
        yield from price_limit_problems(*charging, widest, -widest)

    def all_in_costs(self, period_h: float) -> Iterator[tuple[str, float]]:
        return (("with its losses, charging and discharging cost", cost) for cost in self._cycle_costs())

    def _cycle_costs(self) -> list[float]:
        """The most and the least that its own costs add to each MWh that it takes and gives back."""
        efficiency = min(by_period(self.charge_efficiency, 1)) * min(by_period(self.discharge_efficiency, 1))
        charge, discharge = by_period(self.charge_cost_per_mwh, 1), by_period(self.discharge_cost_per_mwh, 1)
        return [pick(charge) / efficiency + pick(discharge) for pick in (max, min)]

    def why_infeasible(self, periods: int, period_h: float) -> str | None:
        """Follow the emptiest and the fullest that it can be, and name a level that it must miss."""
        series = {field: by_period(getattr(self, field), periods) for field in varying_fields(StorageUnit)}
        low_mwh = high_mwh = self.initial_level_mwh
        for t in range(periods):
            now = {field: values[t] for field, values in series.items()}
            kept = 1 - now["loss_per_period"]
            low_mwh = kept * low_mwh - now["max_discharge_mw"] * period_h / now["discharge_efficiency"]
            high_mwh = kept * high_mwh + now["max_charge_mw"] * period_h * now["charge_efficiency"]
            high_mwh += now["inflow_mw"] * period_h
            least_mwh, most_mwh = now["min_level_mwh"], now["max_level_mwh"]
            if t == periods - 1:
                least_mwh = max(least_mwh, self.final_levels_mwh[0])
                most_mwh = min(most_mwh, self.final_levels_mwh[1])
            if high_mwh < least_mwh - _LEVEL_ROUNDING_MWH or low_mwh > most_mwh + _LEVEL_ROUNDING_MWH:
                return (
                    f"must hold {_span(least_mwh, most_mwh)} after period {t + 1}, "
                    f"but can reach only {_span(max(low_mwh, 0.0), high_mwh)}"
                )
            low_mwh, high_mwh = max(low_mwh, least_mwh), min(high_mwh, most_mwh)
        return None

    @property
    def may_be_infeasible(self) -> bool:
        return any(by_period(self.min_level_mwh, 1)) or varies(self.max_level_mwh)

    def resolved(self, case: "Case") -> Self:
        """Power without limit becomes the power that fills or empties it in one period."""
        unit = super().resolved(case)
        if max(*by_period(unit.max_charge_mw, 1), *by_period(unit.max_discharge_mw, 1)) < math.inf:
            return unit
        fullest_mwh = max(*by_period(unit.max_level_mwh, 1), unit.initial_level_mwh)
        swing_mw = fullest_mwh / case.period_h + max(by_period(unit.inflow_mw, 1))

        def finite(rate_mw: PerPeriod, most_mw: float) -> PerPeriod:
            return collapsed([most_mw if mw == math.inf else mw for mw in by_period(rate_mw, 1)])

        charge_mw = finite(unit.max_charge_mw, swing_mw / min(by_period(unit.charge_efficiency, 1)))
        return replace(
            unit, max_charge_mw=charge_mw, max_discharge_mw=finite(unit.max_discharge_mw, swing_mw)
        )

    def capped(self, caps_mw: Series) -> Self:
        """A cap below a minimum rate rules that direction out."""

        def limits_mw(most_mw: PerPeriod, least_mw: PerPeriod) -> Iterator[Series]:
            pairs = zip(at_most(most_mw, caps_mw), by_period(least_mw, len(caps_mw)), strict=True)
            return zip(*((0.0, 0.0) if high < low else (high, low) for high, low in pairs), strict=True)

        most_in_mw, least_in_mw = limits_mw(self.max_charge_mw, self.min_charge_mw)
        most_out_mw, least_out_mw = limits_mw(self.max_discharge_mw, self.min_discharge_mw)
        return replace(
            self,
            max_charge_mw=most_in_mw,
            min_charge_mw=least_in_mw,
            max_discharge_mw=most_out_mw,
            min_discharge_mw=least_out_mw,
        )

    @property
    def opening_state(self) -> float:
        return self.initial_level_mwh

    def closing_state(self, case: "Case", result: "Result") -> float:
        return (result.units[self.name].level_mwh or [self.initial_level_mwh])[-1]

    def with_opening_state(self, state: object) -> Self:
        """Below its lowest level, it has the day to charge what it lacks, with limits that much lower."""
        if not isinstance(state, int | float):
            return self
        if state == self.initial_level_mwh or not self.lacks_energy_in(state):
            return replace(self, initial_level_mwh=state, opening_is_given=self.cyclic)
        filled = self.opening_from(state)
        lacking_mwh = filled.initial_level_mwh - state
        floors_mwh = collapsed([max(0.0, mwh - lacking_mwh) for mwh in by_period(self.min_level_mwh, 1)])
        ended = filled.ending_in(filled.final_levels_mwh)
        return replace(ended, initial_level_mwh=state, min_level_mwh=floors_mwh)

    def opening_from(self, state: object) -> Self:
        if not isinstance(state, int | float):
            return self.with_opening_state(self.initial_level_mwh) if self.cyclic else self
        lowest, highest = (by_period(limit, 1)[0] for limit in (self.min_level_mwh, self.max_level_mwh))
        return self.with_opening_state(min(max(state, lowest), highest))

    def lacks_energy_in(self, state: object) -> bool:
        lowest_mwh = by_period(self.min_level_mwh, 1)[0]
        return isinstance(state, int | float) and state < lowest_mwh - _LEVEL_ROUNDING_MWH

    def as_registered(self, entry: "RegisteredUnit") -> Self:
        return self.opening_from(entry.initial_level_mwh or 0.0)

    @property
    def states_its_opening(self) -> bool:
        return self.initial_level_mwh not in (0, by_period(self.min_level_mwh, 1)[0])

    def ending_in(self, ending: "Ending") -> Self:
        if isinstance(ending, bool) or self.chooses_opening_level:
            return self
        return replace(self, cyclic=False, min_final_level_mwh=ending[0], max_final_level_mwh=ending[1])

    @property
    def stated_ending(self) -> "Ending | None":
        return None if self.cyclic else self.final_levels_mwh

    def followed_by(self, later: Self, sizes: tuple[int, int]) -> Self:
        if self.cyclic and later.cyclic:
            return super().followed_by(later, sizes)
        least_mwh, most_mwh = (by_period(mwh, 1)[-1] for mwh in (later.min_level_mwh, later.max_level_mwh))
        low_mwh, high_mwh = (min(max(mwh, least_mwh), most_mwh) for mwh in later.final_levels_mwh)
        return super().followed_by(later, sizes).ending_in((low_mwh, high_mwh))

    def idle(self, t: int) -> Self:
        most_mwh = max(by_period(self.max_level_mwh, 1))
        return replace(
            super().idle(t), min_level_mwh=0.0, max_level_mwh=most_mwh, loss_per_period=0.0, inflow_mw=0.0
        )


def _span(low_mwh: float, high_mwh: float) -> str:
    return f"{figure(low_mwh)} MWh" if low_mwh == high_mwh else f"{figure(low_mwh)} to {figure(high_mwh)} MWh"
