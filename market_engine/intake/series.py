"""Keeping a constant series as one value, which is cheaper to store, check and price."""

from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")


def collapsed(values: Sequence[T]) -> T | tuple[T, ...]:
    return values[0] if values.count(values[0]) == len(values) else tuple(values)
