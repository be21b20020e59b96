"""Interfaces: limits on a weighted sum of line flows (a flowgate), or of bus injections (flow-based)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from operator import mul
from typing import NamedTuple, Self

from market_engine.market.attributes import in_periods, joined_fields
from market_engine.market.series import PerPeriod, Series, joined_by_name, picked, varies


@dataclass(frozen=True)
class Interface:
    """A limit on the weighted sum of the flows on `lines` and the net injections at `buses`.

    That sum is the interface's flow. It is at most `limit_mw`, and at least minus `reverse_limit_mw`, so a
    negative limit forces a flow the other way. The limits are hard, and hold on the intact grid.
    What links deliver to a bus counts in its injection.
    """

    name: str
    limit_mw: PerPeriod
    _: KW_ONLY
    lines: Mapping[str, PerPeriod] = field(default_factory=dict, hash=False)
    buses: Mapping[str, PerPeriod] = field(default_factory=dict, hash=False)
    reverse_limit_mw: PerPeriod = math.inf

    @property
    def kind(self) -> str:
        """What it is called beside lines and links."""
        return "interface"

    def limit_in(self, t: int, reverse: bool, emergency: bool = False) -> float:
        """One limit in one period, in MW. After a contingency it has none."""
        return math.inf if emergency else picked(self.reverse_limit_mw if reverse else self.limit_mw, [t])

    def in_periods(self, periods: Sequence[int]) -> Self:
        """With its series cut to these periods, counted from 0."""
        lines, buses = (
            {name: picked(weight, periods) for name, weight in own.items()}
            for own in (self.lines, self.buses)
        )
        return replace(in_periods(self, periods), lines=lines, buses=buses)

    def followed_by(self, later: Self, sizes: tuple[int, int]) -> Self:
        """Its series continued by those of `later`. A line or bus that one of them lacks weighs nothing."""
        lines = joined_by_name(self.lines, later.lines, sizes)
        buses = joined_by_name(self.buses, later.buses, sizes)
        return replace(joined_fields(self, later, sizes), lines=lines, buses=buses)

    @property
    def stated_periods(self) -> int:
        """The length of its series, or 0 if nothing varies by period."""
        values = (self.limit_mw, self.reverse_limit_mw, *self.lines.values(), *self.buses.values())
        return max((len(value) for value in values if varies(value)), default=0)  # type: ignore[arg-type]


class InterfaceResult(NamedTuple):
    """An interface's shadow price, signed like the flow that it holds back, and its flow in the schedule.

    `rent` is price times flow over the day, and is part of the congestion rent. With prices only, there are
    no flows.
    """

    price_per_mwh: Series
    flow_mw: Series = ()
    rent: float | None = None

    @classmethod
    def with_rent(cls, price_per_mwh: Series, flow_mw: Series, period_h: float) -> Self:
        rent = math.fsum(map(mul, price_per_mwh, flow_mw)) * period_h
        return cls(price_per_mwh, flow_mw, round(rent, 6) + 0.0)
