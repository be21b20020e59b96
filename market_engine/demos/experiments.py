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


class TimedUplift(NamedTuple):
    """The computing time of so many price updates, and one hour's uplift at the price that they reach."""

    updates: int
    seconds: float
    uplift: float


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """All the results on one fleet.

    `updates` are the runs of the paper's Algorithm 2, by their number of updates. `variants` change one
    printed parameter, which `variant` names.
    """

    fleet: str
    recorded_mw: Series
    curves: Curves
    first_hour_utility: Mapping[float, float]
    exact: ExperimentRun
    convex: ExperimentRun
    updates: Mapping[int, ExperimentRun]
    timings: Mapping[str, tuple[TimedUplift, ...]]
    variant: str
    variants: Mapping[str, ExperimentRun]
