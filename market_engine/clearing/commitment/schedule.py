"""A schedule in the solvers' terms, and what the search for one remembers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints
from market_engine.clearing.pricing.dual import Lagrangian
from market_engine.clearing.resources.plans import FREE, OFF

NOTHING_MW = 1e-6
"""An imbalance below this is a solver's tolerance."""

SPARE_MW = 2 * NOTHING_MW
"""Left over a limit on slack. With only its own tolerance to spare, HiGHS prunes good schedules."""

# Steps on each side of a price that a model holds one by one, at first.
_FIRST_DEPTH = 16
# With no more buses × periods than this, a model can afford slack at all of them.
_FEW_CELLS = 4000


@dataclass(frozen=True)
class Schedule:
    """`plans` and `status` are by resource, `step_mw` follows the day's steps, and the rest is by commodity.

    `net_mw` is supply less demand, slack included. `objective` is cost less the value of bids, with the
    penalties that count as costs. `total_slack_mw` totals the slack that is minimised: energy, then reserve.
    """

    plans: list[Floats]
    status: list[Ints]
    step_mw: Floats
    slack_mw: Floats
    net_mw: Floats
    objective: float
    total_slack_mw: Floats

    def beats(self, other: "Schedule") -> bool:
        for mine_mw, theirs_mw in zip(self.total_slack_mw, other.total_slack_mw, strict=True):
            if abs(mine_mw - theirs_mw) > 10 * NOTHING_MW:
                return bool(mine_mw < theirs_mw)
        return self.objective < other.objective - 1e-9 * abs(other.objective)


def decided(status: Sequence[Ints]) -> list[Ints]:
    """What a plan left open, it did not use."""
    return [np.where(own == FREE, OFF, own).astype(np.int8) for own in status]


class Cut(NamedTuple):
    """The `weights` of the decisions that differ from `status` must sum to 1 or more.

    Both are by resource.
    """

    weights: Sequence[Floats]
    status: Sequence[Ints]


class CommitmentProblem:
    """A day whose elastic demand is fixed, and how much of it a model must spell out.

    That is the monitored `rows`, `depth` steps on each side of the `prices` in each cell, and the
    bus and period of `slack_at`. The first two grow when a solution shows that they must.
    """

    def __init__(self, lagrangian: Lagrangian, prices: Floats, rows: Ints, price_scale: float) -> None:
        self.lagrangian, self.day = lagrangian, lagrangian.day
        self.resources = [group.resource for group in lagrangian.groups]
        self.prices, self.rows, self.price_scale = prices, rows, price_scale
        self.cuts: list[Cut] = []
        self.depth: Ints = np.full(prices.size, _FIRST_DEPTH)
        buses = self.day.commodities.energy.stop
        self.slack_at: Flags = np.full((buses, self.day.periods), buses * self.day.periods <= _FEW_CELLS)

    def allow_slack_near(self, prices: Floats, slack_mw: Floats) -> None:
        """Also where a relaxation uses some, or has prices half way to it."""
        energy, case = self.day.commodities.energy, self.day.case
        half_way = (prices[energy] > case.price_cap / 2) | (prices[energy] < case.lowest_price / 2)
        self.slack_at |= half_way | (slack_mw[energy] != 0)

    def monitor(self, rows: Ints) -> bool:
        """Says whether any of the rows is new."""
        count, self.rows = len(self.rows), np.union1d(self.rows, rows)
        return len(self.rows) > count
