"""How far apart two figures may be and still agree, given that solvers work to about 1e-6 MW."""

from collections.abc import Iterator
from typing import Any

MW = 1e-5
MW_PER_VARIABLE = 1e-6
MONEY = 1e-3
PRICE = 1e-4
RELATIVE = 1e-7


def over(value: Any, limit: Any, slack: Any = MW) -> Any:
    """Whether numbers or arrays exceed a limit by more than the tolerance. None exceeds infinity."""
    return value > limit + slack + RELATIVE * abs(limit)


def differs(reported: Any, expected: Any, slack: Any) -> Any:
    """Whether numbers or arrays differ by more than the tolerance. NaN differs from everything."""
    return (abs(reported - expected) <= slack + RELATIVE * abs(expected)) == 0


def mismatch(what: str, reported: float, expected: float, slack: float) -> Iterator[str]:
    if differs(reported, expected, slack):
        yield f"{what} is {shown(reported)}, but works out at {shown(expected)}"


def shown(value: float) -> str:
    return f"{value:z,.12g}"


def outside(low: float, high: float) -> str:
    return f"outside {shown(low)} to {shown(high)}"
