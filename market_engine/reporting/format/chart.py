"""Bars drawn in text."""

from collections.abc import Sequence

_EIGHTHS = " ▏▎▍▌▋▊▉"


def bars(values: Sequence[float], columns: int) -> list[str]:
    """One bar for each value, on one scale. Negative ones run left from zero, in a lighter shade."""
    low, high = min(0.0, *values), max(0.0, *values)
    scale = columns / (high - low) if high > low else 0.0
    zero = round(-low * scale)
    return [_bar(value * scale, zero, columns) for value in values]


def _bar(length: float, zero: int, columns: int) -> str:
    if length < 0:
        cells = min(zero, round(-length))
        return " " * (zero - cells) + "░" * cells
    whole, eighths = divmod(round(min(length, columns - zero) * 8), 8)
    return (" " * zero + "█" * whole + _EIGHTHS[eighths]).rstrip()
