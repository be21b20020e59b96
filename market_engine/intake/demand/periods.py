"""From records of any length to the market's periods, averaged by time."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np

from market_engine.intake.demand.clock_changes import EPOCH, WallClock
from market_engine.intake.demand.clocks import DAY_S
from market_engine.intake.demand.scan import Ints
from market_engine.intake.demand.values import Floats
from market_engine.intake.limits import MOST_DEMAND_PERIODS
from market_engine.intake.problems import Problems
from market_engine.market.demand import DemandRecord

_DECIMALS = 9
"""Averaging leaves floating-point crumbs, which would make equal files look different."""


@dataclass(frozen=True)
class Periods:
    """The market's periods that the file covers whole."""

    starts_s: Ints
    demand_mw: Floats
    period_s: int

    def records(self) -> list[DemandRecord]:
        period, records = timedelta(seconds=self.period_s), []
        ends_at, end_s = EPOCH, 0
        for start_s, demand_mw in zip(map(int, self.starts_s), map(float, self.demand_mw), strict=True):
            # Neighbours share one instant, which saves a fifth of the memory.
            starts_at = ends_at if start_s == end_s else EPOCH + timedelta(seconds=start_s)
            ends_at, end_s = starts_at + period, start_s + self.period_s
            records.append(DemandRecord(starts_at, ends_at, demand_mw))
        return records


def local_time(instant_s: int | np.int64, zone: tzinfo) -> datetime:
    return (EPOCH + timedelta(seconds=int(instant_s))).astimezone(zone)


def average(
    starts_s: Ints, ends_s: Ints, demand_mw: Floats, zone: tzinfo, period_s: int, problems: Problems
) -> Periods:
    """Cut each record at the edges of periods, and add up the pieces."""
    # Periods count from local midnight, which need not fall on a whole hour of UTC.
    shifts_s = WallClock(zone, starts_s).offset_at(starts_s) % period_s
    first, last = (starts_s + shifts_s) // period_s, (ends_s - 1 + shifts_s) // period_s
    pieces = last - first + 1
    if (ends_s - starts_s).sum() > MOST_DEMAND_PERIODS * period_s:
        years = MOST_DEMAND_PERIODS * period_s / DAY_S / 365
        problems.refuse(f"covers more than the limit of {MOST_DEMAND_PERIODS:,} periods ({years:.0f} years)")
    record = np.repeat(np.arange(len(pieces)), pieces)
    within = np.arange(len(record)) - (np.cumsum(pieces) - pieces)[record]
    edges_s = (first[record] + within) * period_s - shifts_s[record]
    seconds = np.minimum(ends_s[record], edges_s + period_s) - np.maximum(starts_s[record], edges_s)
    opens = np.flatnonzero(np.diff(edges_s, prepend=edges_s[0] - 1))
    is_whole = np.add.reduceat(seconds, opens) == period_s
    means_mw = np.add.reduceat(demand_mw[record] * (seconds / period_s), opens)
    return Periods(edges_s[opens][is_whole], np.round(means_mw[is_whole], _DECIMALS), period_s)
