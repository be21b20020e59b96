"""What running the paper's experiments on one of its fleets gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from market_engine.market.series import Series


class ExperimentRun(NamedTuple):
    """The paper's day, hour by hour. `utility` is net of what demand pays for its energy."""

    price_per_mwh: Series
    demand_mw: Series
    uplift_by_hour: Series
    cost: float
    utility: float
    profit: float

    @property
    def uplift(self) -> float:
        return math.fsum(self.uplift_by_hour)


class Curves(NamedTuple):
    """One hour's costs, and its uplift under two rules, at each fixed demand."""

    demand_mw: Series
    commitment: Series
    convex_hull: Series
    dispatchable: Series
    no_startup: Series
    quadratic: Series
    chp_uplift: Series
    dispatchable_uplift: Series


class Lap(NamedTuple):
    """One hour's uplift, were the price after so many updates published."""

    updates: int
    seconds: float
    uplift: float


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """`updates` are the runs of Algorithm 2. `variants` change a printed parameter, as `variant` says."""

    fleet: str
    recorded_mw: Series
    curves: Curves
    first_hour_utility: Mapping[float, float]
    exact: ExperimentRun
    convex: ExperimentRun
    updates: Mapping[int, ExperimentRun]
    laps: Mapping[str, tuple[Lap, ...]]
    variant: str
    variants: Mapping[str, ExperimentRun]
