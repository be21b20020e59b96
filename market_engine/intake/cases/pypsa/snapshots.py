"""From PyPSA's snapshots to the engine's periods."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.tables import Network, Value
from market_engine.market.series import PerPeriod
from market_engine.market.validation.limits import FIRST_YEAR, LAST_YEAR
from market_engine.market.validation.values import figure

_MOST_HOURS = 24
_MOST_PERIODS = 200_000


class Snapshots(NamedTuple):
    """So many, each of `hours`. One that is longer than an hour is `repeats` periods."""

    number: int
    hours: float
    repeats: int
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


def read_snapshots(network: Network, reading: Reading) -> Snapshots:
    """A snapshot lasts as many hours as its weighting in the objective."""
    if not network.snapshots:
        reading.refuse("has no snapshots")
    hours, stores_h = (_weighting(network, purpose, reading) for purpose in ("objective", "stores"))
    minutes = round(hours * 60)
    if abs(hours * 60 - minutes) > 1e-3 or not minutes or (minutes > 60 and minutes % 60):
        reading.refuse(f"its snapshots weigh {figure(hours)} h, but must be whole hours or up to 60 minutes")
    if "storage_units" in network.tables and abs(stores_h - hours) > 1e-6:
        reading.unsupported("snapshot_weightings for stores that differ from the objective's")
    snapshots = Snapshots(network.snapshots, minutes / 60, max(minutes // 60, 1), None)
    if snapshots.periods > _MOST_PERIODS:
        reading.refuse(f"has {snapshots.periods:,} periods; the limit is {_MOST_PERIODS:,}")
    if snapshots.repeats > 1:
        reading.notice(f"each snapshot of {snapshots.repeats} h becomes {snapshots.repeats} hourly periods")
    times = network.times
    if not times or not all(isinstance(at, datetime) and FIRST_YEAR < at.year < LAST_YEAR for at in times):
        return snapshots
    if any(later - earlier != timedelta(minutes=minutes) for earlier, later in pairwise(times)):
        reading.notice(
            f"its snapshots are not all {minutes} minutes apart, as their weighting says; "
            "they are taken to last that long, one after another"
        )
    return snapshots._replace(starts_at=times[0])


def _weighting(network: Network, purpose: str, reading: Reading) -> float:
    weights = np.asarray(network.weightings.get(purpose, [1.0]))
    if weights.dtype.kind not in "iuf" or not ((weights > 0) & (weights <= _MOST_HOURS)).all():
        reading.refuse(f"snapshot_weightings for {purpose} must be hours, above 0 and up to {_MOST_HOURS}")
    if np.ptp(weights) > 1e-6:
        reading.refuse(f"the engine does not model snapshot_weightings that vary, as those for {purpose} do")
    return float(weights[0])
