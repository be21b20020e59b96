"""Price steps, and what all offers that are made of them share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from market_engine.market.attributes import MW, in_periods, joined_fields
from market_engine.market.kinds.base import Figure, Offer
from market_engine.market.limits import MOST_STEPS
from market_engine.market.series import PerPeriod, Series, at_most
from market_engine.market.values import MONEY, SIZE, figure, series_problems, shown, side_by_side

PRICE_ROUNDING = 1e-7
"""Relative to the price, or to 1 where the price is smaller."""

_STEP = {"max_mw": SIZE, "price_per_mwh": MONEY}


@dataclass(frozen=True)
class Step:
    """One price, from where the step before ends (0 MW for the first) up to `max_mw`."""

    max_mw: PerPeriod
    price_per_mwh: PerPeriod


@dataclass(frozen=True)
class SteppedOffer(Offer):
    """An offer whose prices are steps. The last step ends at its maximum."""

    steps: Sequence[Step]

    @property
    def size_mw(self) -> PerPeriod:
        return self.steps[-1].max_mw

    def prices(self) -> Iterator[tuple[str, PerPeriod]]:
        return ((f"step {k}: price_per_mwh", step.price_per_mwh) for k, step in enumerate(self.steps, 1))

    def figures(self) -> Iterator[Figure]:
        yield Figure("max_mw", MW, self.size_mw)
        yield from super().figures()

    def value_problems(self, periods: int | None) -> Iterator[str]:
        yield from _step_problems(self.steps, periods)
        yield from super().value_problems(periods)

    def conflicts(self, in_a_case: bool) -> Iterator[str]:
        """The steps that are out of order, in the first period that has any."""
        parts = (part for step in self.steps for part in (step.max_mw, step.price_per_mwh))
        for when, row in side_by_side(*parts) if len(self.steps) > 1 else ():
            if problems := list(_out_of_order(row[::2], row[1::2], self.is_buyer, when)):
                yield from problems
                return

    def capped(self, caps_mw: Series) -> Self:
        steps = (Step(at_most(step.max_mw, caps_mw), step.price_per_mwh) for step in self.steps)
        return replace(self, steps=tuple(steps))

    def in_periods(self, periods: Sequence[int]) -> Self:
        steps = tuple(in_periods(step, periods) for step in self.steps)
        return replace(super().in_periods(periods), steps=steps)

    def followed_by(self, later: Self, sizes: tuple[int, int]) -> Self:
        most = max(len(self.steps), len(later.steps))
        padded = ((*steps, *[steps[-1]] * (most - len(steps))) for steps in (self.steps, later.steps))
        steps = tuple(joined_fields(a, b, sizes) for a, b in zip(*padded, strict=True))
        return replace(super().followed_by(later, sizes), steps=steps)


def _step_problems(steps: Any, periods: int | None) -> Iterator[str]:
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
