"""From PyPSA's snapshots to the engine's periods."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.attributes import RAMPS
from market_engine.intake.cases.pypsa.tables import ComponentTable, PypsaNetwork, Value
from market_engine.market.limits import FIRST_YEAR, LAST_YEAR
from market_engine.market.series import PerPeriod
from market_engine.market.values import figure

_MOST_HOURS = 24
_LARGEST_WEIGHTING = 1_000_000
_MOST_PERIODS = 200_000


class Snapshots(NamedTuple):
    """So many, each of `hours`. One that is longer than an hour is `repeats` periods.

    An hour counts `cost_weight` times in PyPSA's objective, and `store_weight` times in a store's level.
    """

    number: int
    hours: float
    repeats: int
    cost_weight: float
    store_weight: float
    starts_at: datetime | None

    @property
    def periods(self) -> int:
        return self.number * self.repeats

    @property
    def period_minutes(self) -> int:
        return round(self.hours * 60 / self.repeats)

    def spread(self, value: Value) -> Any:
        """A new array, with the value in each period."""
        return np.repeat(np.broadcast_to(value, self.number), self.repeats)

    def per_period(self, value: Value) -> PerPeriod:
        return as_per_period(self.spread(value)) if np.ndim(value) else float(value) + 0.0


def as_per_period(values: Any) -> PerPeriod:
    return float(values[0]) + 0.0 if (values == values[0]).all() else tuple((values + 0.0).tolist())


def read_snapshots(network: PypsaNetwork, reading: Reading, in_hours: bool) -> Snapshots:
    """A snapshot lasts as many hours as its weighting in the objective, unless that cannot be its length."""
    if not network.snapshots:
        reading.refuse("has no snapshots")
    times = network.times or []
    if not all(isinstance(at, datetime) and FIRST_YEAR < at.year < LAST_YEAR for at in times):
        times = []
    steps_h = {(later - earlier) / timedelta(hours=1) for earlier, later in pairwise(times)}
    objective = weighting(network, "objective", reading)
    stores = (
        weighting(network, "stores", reading)
        if {"storage_units", "stores"} & network.tables.keys()
        else objective
    )
    lengths_h = [objective] if abs(stores - objective) < 1e-6 else []
    lengths_h += [*steps_h, stores] if len(steps_h) == 1 else [stores]
    # Commitment and ramps go from snapshot to snapshot, so each should stay one period.
    longest_h = 1 if _ties_snapshots(network) and min(steps_h, default=1) <= 1 else _MOST_HOURS
    minutes = next((round(hours * 60) for hours in lengths_h if _is_a_length(hours, longest_h)), 60)
    hours = minutes / 60
    weights = (
        1.0 if abs(weight - hours) < 1e-4 * hours else weight / hours for weight in (objective, stores)
    )
    snapshots = Snapshots(
        network.snapshots,
        hours,
        max(minutes // 60, 1) if in_hours else 1,
        next(weights),
        next(weights),
        times[0] if times else None,
    )
    if snapshots.periods > _MOST_PERIODS:
        reading.refuse(f"has {snapshots.periods:,} periods; the limit is {_MOST_PERIODS:,}")
    if snapshots.repeats > 1:
        reading.notice(f"each snapshot of {snapshots.repeats} h becomes {snapshots.repeats} hourly periods")
    if snapshots.cost_weight != 1:
        reading.notice(
            f"each snapshot lasts {minutes} minutes but weighs {figure(objective)} h, so PyPSA's objective "
            f"is {figure(snapshots.cost_weight)} times the cost here; start-up costs are divided by as much"
        )
    if steps_h - {hours}:
        reading.notice(
            f"its snapshots are not all {minutes} minutes apart; "
            "they are taken to last that long, one after another"
        )
    return snapshots


def _is_a_length(hours: float, longest_h: int) -> bool:
    minutes = round(hours * 60)
    is_whole = abs(hours * 60 - minutes) <= 1e-3 and (minutes <= 60 or not minutes % 60)
    return is_whole and 0 < minutes <= longest_h * 60


def _ties_snapshots(network: PypsaNetwork) -> bool:
    table = network.tables.get("generators", ComponentTable())
    given = (cell for name in ("committable", *RAMPS) for cell in table.static.get(name, ()))
    return any(cell and cell == cell for cell in given) or bool(table.series.keys() & RAMPS.keys())


def weighting(network: PypsaNetwork, purpose: str, reading: Reading) -> float:
    weights = np.asarray(network.weightings.get(purpose, [1.0]))
    if weights.dtype.kind not in "iuf" or not ((weights > 0) & (weights <= _LARGEST_WEIGHTING)).all():
        reading.refuse(f"snapshot_weightings for {purpose} must be above 0 and up to {_LARGEST_WEIGHTING:,}")
    if np.ptp(weights) > 1e-6:
        reading.refuse(
            f"the engine does not model snapshot_weightings that vary, as those for {purpose} do; "
            "give them one value, or choose snapshots that have one with from_pypsa's snapshots="
        )
    return float(weights[0])
