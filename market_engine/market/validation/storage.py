"""Checks of a storage unit."""

from collections.abc import Iterator

from market_engine.market.offers import StorageUnit
from market_engine.market.series import by_period
from market_engine.market.values import (
    EFFICIENCY,
    MONEY,
    SHARE,
    SIZE,
    figure,
    number_problems,
    order_problems,
    series_problems,
    side_by_side,
)

_LEVEL_ROUNDING_MWH = 1e-6
_SERIES = {
    "max_charge_mw": SIZE,
    "max_discharge_mw": SIZE,
    "max_level_mwh": SIZE,
    "min_level_mwh": SIZE,
    "min_charge_mw": SIZE,
    "min_discharge_mw": SIZE,
    "charge_efficiency": EFFICIENCY,
    "discharge_efficiency": EFFICIENCY,
    "loss_per_period": SHARE,
    "charge_cost_per_mwh": MONEY,
    "discharge_cost_per_mwh": MONEY,
}


def storage_value_problems(unit: StorageUnit, periods: int | None) -> Iterator[str]:
    yield from series_problems(unit, _SERIES, periods)
    levels = ("min_final_level_mwh", "max_final_level_mwh")
    stated = {field: SIZE for field in levels if getattr(unit, field) is not None}
    yield from number_problems(unit, {"initial_level_mwh": SIZE} | stated)


def storage_conflicts(unit: StorageUnit) -> Iterator[str]:
    """Values that are each sound, but not together."""
    for quantity in ("level_mwh", "charge_mw", "discharge_mw"):
        low, high = f"min_{quantity}", f"max_{quantity}"
        yield from order_problems(low, getattr(unit, low), high, getattr(unit, high))
    levels = [row for _, row in side_by_side(unit.min_level_mwh, unit.max_level_mwh)]
    fullest_mwh = max(high for _, high in levels)
    if unit.initial_level_mwh > fullest_mwh + _LEVEL_ROUNDING_MWH:
        yield from order_problems("initial_level_mwh", unit.initial_level_mwh, "max_level_mwh", fullest_mwh)
        return
    low_mwh, high_mwh = unit.final_levels_mwh
    yield from order_problems("min_final_level_mwh", low_mwh, "max_final_level_mwh", high_mwh)
    if low_mwh > levels[-1][1] + _LEVEL_ROUNDING_MWH or high_mwh < levels[-1][0] - _LEVEL_ROUNDING_MWH:
        yield (
            f"must end the day at {_span(low_mwh, high_mwh)} (by default its initial level), "
            f"but may hold only {_span(*levels[-1])}"
        )


def unreachable_levels(unit: StorageUnit, periods: int, period_h: float) -> Iterator[str]:
    """Follow the emptiest and the fullest that the unit can be, and report a level that it must miss."""
    series = {field: by_period(getattr(unit, field), periods) for field in _SERIES}
    low_mwh = high_mwh = unit.initial_level_mwh
    for t in range(periods):
        now = {field: values[t] for field, values in series.items()}
        kept = 1 - now["loss_per_period"]
        low_mwh = kept * low_mwh - now["max_discharge_mw"] * period_h / now["discharge_efficiency"]
        high_mwh = kept * high_mwh + now["max_charge_mw"] * period_h * now["charge_efficiency"]
        least_mwh, most_mwh = now["min_level_mwh"], now["max_level_mwh"]
        if t == periods - 1:
            least_mwh = max(least_mwh, unit.final_levels_mwh[0])
            most_mwh = min(most_mwh, unit.final_levels_mwh[1])
        if high_mwh < least_mwh - _LEVEL_ROUNDING_MWH or low_mwh > most_mwh + _LEVEL_ROUNDING_MWH:
            yield (
                f"must hold {_span(least_mwh, most_mwh)} after period {t + 1}, "
                f"but can reach only {_span(max(low_mwh, 0.0), high_mwh)}"
            )
            return
        low_mwh, high_mwh = max(low_mwh, least_mwh), min(high_mwh, most_mwh)


def _span(low_mwh: float, high_mwh: float) -> str:
    return f"{figure(low_mwh)} MWh" if low_mwh == high_mwh else f"{figure(low_mwh)} to {figure(high_mwh)} MWh"
