"""Quantities that may vary by period, and durations counted in periods."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

Series: TypeAlias = tuple[float, ...]
"""One value for each period."""

PerPeriod: TypeAlias = float | Sequence[float]
"""One value for the whole day, or one for each period."""

FlagPerPeriod: TypeAlias = bool | Sequence[bool]

T = TypeVar("T", float, bool)
V = TypeVar("V")


def by_period(value: T | Sequence[T], periods: int) -> tuple[T, ...]:
    """A value for every period. A series is left at its own length."""
    if isinstance(value, int | float) or not hasattr(value, "__len__"):
        return (value,) * periods  # type: ignore[return-value]
    return tuple(value)


def varies(value: object) -> bool:
    return hasattr(value, "__len__")


def collapsed(values: Sequence[V]) -> V | tuple[V, ...]:
    """A constant series as one value, which is cheaper to store, check and price."""
    return values[0] if values.count(values[0]) == len(values) else tuple(values)


def picked(value: Any, periods: Sequence[int]) -> Any:
    """A quantity in these periods, counted from 0."""
    return collapsed([value[t] for t in periods]) if varies(value) else value


def joined_series(first: Any, then: Any, sizes: tuple[int, int]) -> Any:
    """One quantity after another, given how many periods each has."""
    return collapsed(by_period(first, sizes[0]) + by_period(then, sizes[1]))


def joined_by_name(
    first: Mapping[str, Any], then: Mapping[str, Any], sizes: tuple[int, int]
) -> dict[str, Any]:
    """As `joined_series`, for each name. One that a part lacks is zero there."""
    return {
        name: joined_series(first.get(name, 0.0), then.get(name, 0.0), sizes) for name in {**first, **then}
    }


def at_most(value: PerPeriod, caps: Series) -> Series:
    return tuple(map(min, by_period(value, len(caps)), caps))


def whole_periods(hours: float, period_minutes: int) -> int:
    """Round a duration up to periods, without letting floating-point error add one."""
    return max(0, math.ceil(hours * 60 / period_minutes - 1e-9))
