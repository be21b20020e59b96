"""Rows that give the number of an hour or period, and not a time of day."""

import re
from dataclasses import replace
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from market_engine.intake.demand import words
from market_engine.intake.demand.clock_changes import WallClock
from market_engine.intake.demand.clocks import DAY_S, HOUR_S, parse_count, tidy_clock
from market_engine.intake.demand.readings import UNKNOWN, Readings, days_of, numbered_marks
from market_engine.intake.demand.scan import Ints, Scan

_PERIODS_AN_HOUR = (1, 2, 3, 4, 6, 12)
_MOST_PERIODS_A_DAY = 300
"""Higher numbers are times of day without their colon, such as 2330."""


def count_readings(
    scan: Scan, order: str, zone: tzinfo, stamps: str | None, has_value: NDArray[np.bool_]
) -> Readings | None:
    """`None` if the file's times are not numbers."""
    if scan.times.clock is None or scan.times.minute is not None:
        return None
    keys = scan.clocks.distinct
    counts = [parse_count(tidy_clock(key[0])) for key in keys]
    if counts.count(None) >= len(counts) / 2:
        return None
    numbers = scan.clocks.spread([count[0] if count else UNKNOWN for count in counts])
    marks = [(count[1] if count else "") + key[3].strip() for count, key in zip(counts, keys, strict=True)]
    days = days_of(scan.dates, order)
    unstated = np.full_like(days, UNKNOWN), np.zeros_like(days)
    readings = Readings(days, numbers, *unstated, scan.clocks.spread(numbered_marks(marks)))
    known = numbers[numbers != UNKNOWN]
    all_four_digits = all(re.fullmatch(r"\d{4}", key[0].strip()) for key in keys)
    if (known % 100 < 60).all() and (known.max() > _MOST_PERIODS_A_DAY or all_four_digits):
        seconds = numbers // 100 * HOUR_S + numbers % 100 * 60
        return replace(readings, seconds=np.where((numbers >= 0) & (seconds <= DAY_S), seconds, UNKNOWN))
    if readings.readable.any():
        _number_periods(readings, scan, stamps)
        _count_from_midnight(readings, zone, has_value)
    return readings


def _number_periods(readings: Readings, scan: Scan, stamps: str | None) -> None:
    """Turn each number into the time at which its period ends."""
    readable, numbers = readings.readable, readings.seconds
    label = scan.layout.labels[scan.times.own[1]]
    at_ends = stamps == "end" or (stamps is None and words.marks_ends(label))
    at_starts = (stamps == "start" or words.START(label)) and numbers.max() < 24
    from_zero = not at_ends and (numbers[readable].min() == 0 or (at_starts and not words.PERIOD(label)))
    numbers = numbers + from_zero
    if scan.times.part is not None:
        found = [parse_count(tidy_clock(key[1])) for key in scan.clocks.distinct]
        parts = scan.clocks.spread([count[0] if count else 0 for count in found])
        an_hour = max(count for count in _PERIODS_AN_HOUR if count <= max(parts.max(), 1))
        readable &= (parts >= 1) & (parts <= an_hour)
        numbers = (numbers - 1) * an_hour + parts
    else:
        an_hour = _periods_an_hour(readings.days[readable], numbers[readable], label, scan)
    step_s = HOUR_S // an_hour
    readings.seconds = np.where(readable, numbers * step_s, UNKNOWN)
    readings.lengths_s[:], readings.at_ends, readings.is_counted = step_s, True, True
    readings.form = f"periods of {step_s // 60} minutes, numbered from {int(not from_zero)} at midnight"


def _periods_an_hour(days: Ints, numbers: Ints, label: str, scan: Scan) -> int:
    _, day_of_row = np.unique(days, return_inverse=True)
    highest = np.zeros(day_of_row.max() + 1, np.int64)
    np.maximum.at(highest, day_of_row, numbers)
    for last in (np.sort(highest)[len(highest) // 2], highest.max()):
        for an_hour in _PERIODS_AN_HOUR:
            if 23 * an_hour <= last <= 25 * an_hour:
                return an_hour
    if highest.max() < 23 and not words.PERIOD(label) and "half" not in label.casefold():
        return 1
    raise scan.problems.refusal(
        f"{label!r} counts up to {highest.max()}, which does not fill a day with periods of 5 to 60 minutes, "
        "so their length is unknown; give at least one whole day, or times of day"
    )


def _count_from_midnight(readings: Readings, zone: tzinfo, has_value: NDArray[np.bool_]) -> None:
    """On the day of a clock change, numbers either run on from midnight or follow the clock."""
    readable, step_s = readings.readable, int(readings.lengths_s[0])
    clock = WallClock(zone, readings.days[readable] * DAY_S)
    days = np.unique(readings.days[readable])
    starts_s = clock.midnights(days)
    lengths_s = clock.midnights(days + 1) - starts_s
    for index in np.flatnonzero(lengths_s != DAY_S):
        rows = np.flatnonzero(readable & (readings.days == days[index]))
        ends_s = np.unique(readings.seconds[rows[has_value[rows]]])
        if not len(ends_s) or ends_s[-1] > lengths_s[index]:
            continue
        if ends_s[-1] > DAY_S:
            _move_spare_hour(readings.seconds, rows)
        if ends_s[-1] > DAY_S or (lengths_s[index] < DAY_S and len(ends_s) * step_s == ends_s[-1]):
            readings.offsets_s[rows] = days[index] * DAY_S - starts_s[index]
    readings.seconds[(readings.seconds > DAY_S) & (readings.offsets_s == UNKNOWN)] = UNKNOWN


def _move_spare_hour(ends_s: Ints, rows: Ints) -> None:
    """Some files call the repeated hour 25, and list it where it falls, among hours that are in order."""
    listed_s = ends_s[rows]
    is_spare = listed_s > DAY_S
    if not is_spare[-1] and not is_spare[0] and (np.diff(listed_s[~is_spare]) > 0).all():
        ends_s[rows] = np.sort(listed_s)
