"""Quantities that may vary by period, and durations counted in periods."""

import math
from collections.abc import Sequence
from typing import TypeAlias, TypeVar

Series: TypeAlias = tuple[float, ...]
"""One value for each period."""

PerPeriod: TypeAlias = float | Sequence[float]
"""One value for the whole day, or one for each period."""

T = TypeVar("T", float, bool)


def by_period(value: T | Sequence[T], periods: int) -> tuple[T, ...]:
    """Spell a value out for every period."""
    if isinstance(value, int | float) or not hasattr(value, "__len__"):
        return (value,) * periods  # type: ignore[return-value]
    return tuple(value)


def whole_periods(hours: float, period_minutes: int) -> int:
    """Round a duration up to periods, without letting floating-point error add one."""
    return max(0, math.ceil(hours * 60 / period_minutes - 1e-9))
