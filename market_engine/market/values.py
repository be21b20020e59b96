"""Checks of one name, number or series."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from operator import le
from typing import Any, NamedTuple, cast

from market_engine.market.limits import LARGEST_AMOUNT, LARGEST_MW, MOST_NAME_CHARACTERS
from market_engine.market.remedies import MARK

MW_ROUNDING = 1e-9
_NO_SERIES = (float, int, str, bytes, set, Mapping)


class Range(NamedTuple):
    """The values that a quantity may take. An `open` range leaves out its low end."""

    low: float
    high: float
    open: bool = False


SIZE = Range(0.0, LARGEST_MW)
SIGNED_SIZE = Range(-LARGEST_MW, LARGEST_MW)
LIMIT = Range(0.0, math.inf)
MONEY = Range(-LARGEST_AMOUNT, LARGEST_AMOUNT)
COST = Range(0.0, LARGEST_AMOUNT)
POSITIVE = Range(0.0, LARGEST_AMOUNT, open=True)
HOURS = Range(0.0, 1e9)
SHARE = Range(0.0, 1.0)
EFFICIENCY = Range(0.0, 1.0, open=True)


def figure(value: float) -> str:
    """A number as a user would type it."""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def shown(value: object) -> str:
    """A value quoted, with control characters escaped, and cut to fit in a message."""
    text = repr(value)
    return text if len(text) <= 90 else f"{text[:86]}..."


def is_series(value: Any) -> bool:
    if isinstance(value, _NO_SERIES):
        return False
    return hasattr(value, "__len__") and getattr(value, "ndim", 1) == 1


def number_problem(value: Any, allowed: Range) -> str | None:
    if type(value) is float and allowed[0] < value <= allowed[1]:
        return None
    if type(value) not in (float, int) and not isinstance(value, Real):
        return f"must be a number, not {shown(value)}"
    return _range_problem(cast(float, value), *allowed)


def _range_problem(value: float, low: float, high: float, is_open: bool) -> str | None:
    if low < value <= high or (value == low and not is_open):
        return None
    if value != value or value in (math.inf, -math.inf):
        return f"must be a finite number, not {value}"
    if value > high:
        return f"is {figure(value)}, but must be at most {high:g}"
    if is_open:
        return f"is {figure(value)}, but must be above {low:g}"
    return f"is {figure(value)}, but must " + ("not be negative" if low == 0 else f"be at least {low:g}")


def series_problem(value: Any, allowed: Range, periods: int | None) -> str | None:
    """The first thing wrong with a value that may vary by period."""
    if type(value) is float or not is_series(value):
        return number_problem(value, allowed)
    if problem := length_problem(value, periods):
        return problem
    if {*map(type, value)} == {float} and allowed[0] <= min(value) <= max(value) <= allowed[1]:
        # A NaN can hide from min and max, but not from the sum.
        total = sum(value)
        if total == total and not allowed.open:
            return None
    for period, number in enumerate(value, 1):
        if problem := number_problem(number, allowed):
            return f"in period {period} {problem}"
    return None


def length_problem(series: Any, periods: int | None) -> str | None:
    if periods is None:
        return "varies by period, so the offer must be for one day"
    return None if len(series) == periods else f"has {len(series)} values for {periods} periods"


def number_problems(owner: object, ranges: Mapping[str, Range]) -> Iterator[str]:
    for field, allowed in ranges.items():
        if problem := number_problem(getattr(owner, field), allowed):
            yield f"{field} {problem}"


def series_problems(owner: object, ranges: Mapping[str, Range], periods: int | None) -> Iterator[str]:
    for field, allowed in ranges.items():
        if problem := series_problem(getattr(owner, field), allowed, periods):
            yield f"{field} {problem}"


def flag_problems(owner: object, field: str, periods: int | None) -> Iterator[str]:
    """For a flag that may vary by period."""
    flags = getattr(owner, field)
    if type(flags) is bool:
        return
    if is_series(flags) and (problem := length_problem(flags, periods)):
        yield f"{field} {problem}"
    elif any(flag not in (True, False) for flag in (flags if is_series(flags) else (flags,))):
        yield f"{field} must be true or false, not {shown(flags)}"


def name_problems(owner: object, *fields: str) -> Iterator[str]:
    for field in fields:
        name = getattr(owner, field)
        if not isinstance(name, str):
            yield f"{field} must be text, not {shown(name)}"
        elif not name.strip():
            yield f"{field} is empty"
        elif len(name) > MOST_NAME_CHARACTERS:
            yield f"{field} has {len(name):,} characters; the limit is {MOST_NAME_CHARACTERS}"
        elif not name.isprintable() and any(c in ("\0", MARK) or "\ud800" <= c <= "\udfff" for c in name):
            yield f"{field} {shown(name)} holds a character that cannot be stored"


def side_by_side(*values: Any) -> Iterable[tuple[str, tuple[Any, ...]]]:
    """Sound values period by period, each with the words that name the period; once if none varies."""
    length = max([len(value) for value in values if type(value) is not float and is_series(value)] or [0])
    if not length:
        return (("", values),)
    columns = (value if is_series(value) else (value,) * length for value in values)
    return ((f" in period {period}", row) for period, row in enumerate(zip(*columns, strict=True), 1))


def order_problems(low_name: str, low: Any, high_name: str, high: Any) -> Iterator[str]:
    """Report the first period in which `low` is above `high`."""
    if type(low) is type(high) is float and low <= high:
        return
    if type(low) is float and type(high) is tuple and low <= min(high, default=low):
        return
    if type(low) is type(high) is tuple and all(map(le, low, high)):
        return
    for when, (lower, higher) in side_by_side(low, high):
        if lower > higher + MW_ROUNDING * max(1.0, abs(higher)):
            yield f"{low_name} {figure(lower)} is above {high_name} {figure(higher)}{when}"
            return


def price_limit_problems(label: str, price: Any, price_cap: float, price_floor: float) -> Iterator[str]:
    if type(price) is float and price_floor <= price <= price_cap:
        return
    for when, (value,) in side_by_side(price):
        if value > price_cap:
            yield f"{label} {figure(value)}{when} is above the price cap of {figure(price_cap)}"
            return
        if value < price_floor:
            yield f"{label} {figure(value)}{when} is below the price floor of {figure(price_floor)}"
            return


def twin_problems(plural: str, members: Iterable[Any]) -> Iterator[str]:
    for name, count in Counter(member.name for member in members).items():
        if count > 1:
            yield f"{count} {plural} have the name {shown(name)}"
