"""A file's records as spans of time, in order and with no overlap."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from market_engine.intake.demand.clock_changes import WallClock, place
from market_engine.intake.demand.clocks import HOUR_S
from market_engine.intake.demand.counts import count_readings
from market_engine.intake.demand.duplicates import CLOCK_ADVICE, refuse_overlaps, without_duplicates
from market_engine.intake.demand.readings import UNKNOWN, Readings, clock_readings
from market_engine.intake.demand.scan import Ints, Scan
from market_engine.intake.demand.spans import Spacing, record_lengths
from market_engine.intake.demand.stamps import settle_stamps
from market_engine.intake.demand.values import Floats
from market_engine.intake.problems import Problems, listed


@dataclass(frozen=True)
class Timeline:
    """The records that have a value. `extent_s` spans all of the file's rows, with a value or not."""

    rows: Ints
    starts_s: Ints
    ends_s: Ints
    extent_s: tuple[int, int]
    spacing: Spacing
    has_offsets: bool
    stamps: str
    warnings: list[str]

    @property
    def gaps(self) -> int:
        return int(np.count_nonzero(self.starts_s[1:] > self.ends_s[:-1]))


class TimelineReader:
    """Reads a scan's times. Each order of day and month is a fresh attempt, with its own problems."""

    def __init__(self, scan: Scan, values: Floats, zone: tzinfo, stamps: str | None, period_s: int) -> None:
        self.scan, self.values, self.zone, self.stamps, self.period_s = scan, values, zone, stamps, period_s
        self.has_value = ~np.isnan(values)

    def read(self, order: str) -> Timeline:
        problems = Problems(self.scan.problems.file)
        readings = self._readings(order, problems)
        stamps = settle_stamps(readings, self.scan, self.stamps)
        rows, wall_s, on_wall = (
            np.flatnonzero(readings.readable),
            readings.wall_s,
            readings.offsets_s == UNKNOWN,
        )
        clock = WallClock(self.zone, wall_s[rows])

        local = rows[on_wall[rows]]
        placed = place(clock, wall_s[local], readings.marks[local], stamps.at_ends)
        readings.offsets_s[local] = placed.offsets_s
        warnings = [stamps.warning, self._guess_warning(local[placed.guessed])]
        rows = np.setdiff1d(rows, local[placed.skipped], assume_unique=True)
        warnings.append(self._check_skipped(local[placed.skipped], rows, wall_s, problems))

        times_s = wall_s - readings.offsets_s
        rows = without_duplicates(self.scan, rows, times_s, self.values, clock, problems)
        if self._only_some_rows_count(rows, readings):
            rows = rows[self.has_value[rows]]
            warnings.append("no two rows running have a value, so the empty ones were taken for a finer grid")
        spacing = record_lengths(
            times_s[rows], readings.lengths_s[rows], on_wall[rows], stamps.at_ends, clock, self.period_s
        )
        starts_s = times_s[rows] - spacing.lengths_s * stamps.at_ends
        ends_s, kept = starts_s + spacing.lengths_s, self.has_value[rows]
        refuse_overlaps(self.scan, rows[kept], starts_s[kept], ends_s[kept], problems)
        has_offsets = not on_wall[rows].any() and not readings.is_counted
        extent_s = int(starts_s[0]), int(ends_s[-1])
        said = list(filter(None, warnings))
        return Timeline(
            rows[kept], starts_s[kept], ends_s[kept], extent_s, spacing, has_offsets, stamps.text, said
        )

    def _readings(self, order: str, problems: Problems) -> Readings:
        scan = self.scan
        readings = count_readings(scan, order, self.zone, self.stamps, self.has_value)
        readings = readings or clock_readings(scan, order, self.zone)
        unreadable = np.flatnonzero(~readings.readable & self.has_value)
        scan.report(unreadable, lambda row: f"{scan.time_text(row)} is not a valid date and time", problems)
        if len(unreadable) and readings.is_counted:
            problems.add(f"it was read as {readings.form} in {self.zone}; --timezone gives another zone")
        problems.raise_any()
        return readings

    def _only_some_rows_count(self, rows: Ints, readings: Readings) -> bool:
        """As where half-hourly load shares its table with quarter-hourly figures."""
        apart = np.diff(np.flatnonzero(self.has_value[rows]))
        if len(apart) < 20 or apart.min() < 2 or readings.lengths_s[rows].any():
            return False
        return bool(apart.min() * np.median(np.diff(readings.wall_s[rows])) <= HOUR_S)

    def _row_numbers(self, rows: Ints) -> str:
        return listed(self.scan.rows[row] for row in rows)

    def _guess_warning(self, rows: Ints) -> str:
        return (
            f"rows {self._row_numbers(rows)} lie in a repeated hour, and were taken in the file's order"
            * bool(len(rows))
        )

    def _check_skipped(self, skipped: Ints, others: Ints, wall_s: Ints, problems: Problems) -> str:
        """A skipped hour may be padded with nothing, zeros or copies. Real values mean another time zone."""
        valued = skipped[self.values[skipped] > 0]
        near = (others[np.abs(wall_s[others] - wall_s[row]) <= HOUR_S] for row in valued)
        are_copies = all(
            self.values[row] in self.values[rows] for row, rows in zip(valued, near, strict=True)
        )
        if not are_copies or not self.has_value[others].any():
            cause = f"does not exist in {self.zone}, where the clocks skip it"
            self.scan.report(valued, lambda row: f"{self.scan.time_text(row)} {cause}", problems)
            problems.refuse(CLOCK_ADVICE.format(zone=self.zone))
        if not len(valued):
            return ""
        return f"left out as copies that pad the hour which the clocks skip: row {self._row_numbers(valued)}"
