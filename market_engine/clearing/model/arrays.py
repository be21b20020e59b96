"""Array types, and the few array idioms that several solvers share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_engine.market.series import PerPeriod, Series

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]

CRUMB_MW = 1e-7
"""Less than this is a solver's rounding, not power."""


def series(value: PerPeriod, periods: int) -> Floats:
    return np.full(periods, value, dtype=float)


def as_series(mw: Floats) -> Series:
    """For publishing: plain floats, with no crumbs and no negative zero."""
    return tuple((mw.round(9) + 0.0).tolist())


def spans(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Lay the ranges `first[i] .. first[i] + count[i]` end to end, as pairs of `i` and a position."""
    which = np.repeat(np.arange(len(first)), count)
    return which, np.arange(len(which)) + (first - (np.cumsum(count) - count))[which]
