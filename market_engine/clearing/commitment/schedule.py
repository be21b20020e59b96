"""A schedule in the solvers' terms, and what the search for one remembers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, distinct
from market_engine.clearing.day import PRICED
from market_engine.clearing.pricing.dual import Lagrangian
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.resources.plans import FREE, OFF

NOTHING_MW = 1e-6
"""An imbalance below this is a solver's tolerance."""

SPARE_MW = 2 * NOTHING_MW
"""A margin on limits on slack. With no more than its tolerance to spare, HiGHS prunes good schedules."""

# Steps on each side of a price that a model holds one by one, at first.
_FIRST_DEPTH = 16
# With no more buses × periods than this, a model can afford slack at all of them.
_FEW_CELLS = 4000


@dataclass(frozen=True)
class Schedule:
    """A schedule as arrays. `plans` and `status` are by resource, and `step_mw` follows the day's steps.

    `slack_mw` and `net_mw`, which is supply less demand with slack, are by commodity. `objective` is cost
    less the value of bids, with the penalties that count as costs. `total_slack_mw` is the minimised slack of
    energy, then reserve.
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
    """The status with every FREE decision set to OFF."""
    return [np.where(own == FREE, OFF, own).astype(np.int8) for own in status]


class Cut(NamedTuple):
    """A no-good cut, by resource: the `weights` of decisions that differ from `status` sum to 1 or more."""

    weights: Sequence[Floats]
    status: Sequence[Ints]


class CommitmentProblem:
    """A day with elastic demand fixed, and the parts of it that a model must include.

    Those are the monitored `rows`, `depth` steps on each side of the `prices` in each cell, and slack at the
    buses and periods of `slack_at`. They grow when a solution shows the need.
    """

    def __init__(self, lagrangian: Lagrangian, prices: Floats, rows: Ints, price_scale: float) -> None:
        self.lagrangian, self.day = lagrangian, lagrangian.day
        self.resources = [group.resource for group in lagrangian.groups]
        self.prices, self.rows, self.price_scale = prices, rows, price_scale
        self.cuts: list[Cut] = []
        self.depth: Ints = np.full(prices.size, _FIRST_DEPTH)
        buses = self.day.commodities.energy.stop
        self.slack_at: Flags = np.full((buses, self.day.periods), buses * self.day.periods <= _FEW_CELLS)

    @property
    def gap_is_stated(self) -> bool:
        """Whether the search must go on until it proves a gap, and not only for a fixed amount of work."""
        return self.day.case.schedule.gap is not None

    @property
    def flow_rows(self) -> Ints:
        """The monitored rows that are flow limits."""
        return self.rows[self.day.constraints.is_lazy(self.rows)]

    def allow_slack_near(self, prices: Floats, slack_mw: Floats) -> None:
        """Allow slack where a relaxation uses some, or has prices half way to the cap or the floor."""
        energy, case = self.day.commodities.energy, self.day.case
        half_way = (prices[energy] > case.price_cap / 2) | (prices[energy] < case.lowest_price / 2)
        self.slack_at |= half_way | (slack_mw[energy] != 0)

    def monitor(self, rows: Ints) -> bool:
        """Add rows to later models, and say whether any is new."""
        count, self.rows = len(self.rows), distinct(self.rows, rows)
        return len(self.rows) > count


class Searched(NamedTuple):
    schedule: Schedule
    gap: float
    proved: bool
    problem: CommitmentProblem


def commitment_problem(lagrangian: Lagrangian, hull: Pricing) -> CommitmentProblem:
    rows = distinct(lagrangian.day.constraints.first_rows, np.flatnonzero(hull.published.duals))
    return CommitmentProblem(lagrangian, hull.published.prices, rows, hull.price_scale)


def linear_schedule(hull: Pricing) -> Searched | None:
    """The solution of a market with no integer decision, unless it leans on slack that must be minimised."""
    day, mix = hull.lagrangian.day, hull.mix
    if np.abs(mix.slack_mw[day.slack_kind != PRICED]).max(initial=0.0) > NOTHING_MW / 10:
        return None
    plans, status = [own.plans for own in mix.plans], [resource.status for resource in day.resources]
    schedule = Schedule(plans, status, mix.step_mw, mix.slack_mw, mix.net_mw, hull.bound, np.zeros(2))
    return Searched(schedule, 0.0, True, commitment_problem(hull.lagrangian, hull))
