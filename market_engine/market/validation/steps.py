"""Checks of an offer's price steps."""

from collections.abc import Iterator, Sequence
from typing import Any

from market_engine.market.limits import MOST_STEPS
from market_engine.market.offers import Step
from market_engine.market.values import MONEY, SIZE, figure, series_problems, shown, side_by_side

PRICE_ROUNDING = 1e-7
"""Relative to the price, or to 1 where the price is smaller."""

_STEP = {"max_mw": SIZE, "price_per_mwh": MONEY}


def step_value_problems(steps: Any, periods: int | None) -> Iterator[str]:
    if not isinstance(steps, Sequence) or not all(isinstance(step, Step) for step in steps):
        yield f"steps must be a list of Step, not {shown(steps)}"
    elif not steps:
        yield "has no steps"
    elif len(steps) > MOST_STEPS:
        yield f"has {len(steps):,} steps; the limit is {MOST_STEPS:,}"
    else:
        for number, step in enumerate(steps, 1):
            for problem in series_problems(step, _STEP, periods):
                yield f"step {number}: {problem}"


def step_order_problems(steps: Sequence[Step], *, buying: bool) -> Iterator[str]:
    """Report the first period whose steps are out of order."""
    if len(steps) == 1:
        return
    for when, row in side_by_side(*(part for step in steps for part in (step.max_mw, step.price_per_mwh))):
        if problems := list(_out_of_order(row[::2], row[1::2], buying, when)):
            yield from problems
            return


def _out_of_order(
    ends_mw: Sequence[float], prices: Sequence[float], buying: bool, when: str
) -> Iterator[str]:
    from_mw, last = 0.0, None
    for number, (to_mw, price) in enumerate(zip(ends_mw, prices, strict=True), 1):
        if to_mw < from_mw:
            yield (
                f"step {number} ends at {figure(to_mw)} MW{when}, below the {figure(from_mw)} MW of the step "
                "before; max_mw counts from 0 MW, and must rise from step to step"
            )
        if to_mw <= from_mw:
            continue
        if last is not None and (price - last if buying else last - price) > rounding_of(last):
            move = "rises" if buying else "falls"
            order = "a bid's steps go from dear to cheap" if buying else "steps must not get cheaper"
            yield f"the price {move} from {figure(last)} to {figure(price)} at step {number}{when}; {order}"
        from_mw, last = to_mw, price


def rounding_of(price: float) -> float:
    return PRICE_ROUNDING * max(1.0, abs(price))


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
