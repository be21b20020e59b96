"""What each row's time cells say: a reading of the clock, and perhaps an offset and a length."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from market_engine.intake.demand.clocks import (
    DAY_S,
    HOUR_S,
    Clock,
    are_intervals,
    parse_clock,
    parse_interval,
    tidy_clock,
)
from market_engine.intake.demand.dates import day_number, day_text
from market_engine.intake.demand.scan import Coded, Ints, Scan
from market_engine.intake.demand.time_columns import tidy_zone
from market_engine.intake.demand.zone_labels import abbreviation_offset_s

UNKNOWN = -(2**40)
_LONGEST_RECORD_S = 32 * DAY_S


@dataclass
class Readings:
    """By row. `offsets_s` is `UNKNOWN` on the wall clock, and `lengths_s` 0 where the file states none.

    `at_ends` is `None` until it is known whether the times mark starts or ends.
    """

    days: Ints
    seconds: Ints
    offsets_s: Ints
    lengths_s: Ints
    marks: Ints
    at_ends: bool | None = None
    form: str = ""
    is_counted: bool = False

    @property
    def wall_s(self) -> Ints:
        return self.days * DAY_S + self.seconds

    @property
    def readable(self) -> NDArray[np.bool_]:
        return (self.days != UNKNOWN) & (self.seconds != UNKNOWN)


def days_of(dates: Coded, order: str) -> Ints:
    numbers = (day_number(text, order) if text else None for text in dates.distinct)
    return dates.spread([UNKNOWN if number is None else number for number in numbers])


def numbered_marks(marks: list[str]) -> list[int]:
    numbers = {mark: number for number, mark in enumerate(sorted({"", *marks}))}
    return [numbers[mark] for mark in marks]


def clock_readings(scan: Scan, order: str, zone: tzinfo) -> Readings:
    days = days_of(scan.dates, order)
    year = int(day_text(max(days.max(), 0))[:4])
    texts = [_clock_text(clock, minute) for clock, minute, _, _ in scan.clocks.distinct]
    pairs: list[tuple[Clock | None, Clock | None]]
    if are_intervals(texts):
        pairs = [parse_interval(text) or (None, None) for text in texts]
    else:
        pairs = [(parse_clock(text) if text or scan.times.clock is None else None, None) for text in texts]
    starts = [
        _resolved(start, tidy_zone(key[2]), zone, year)
        for (start, _), key in zip(pairs, scan.clocks.distinct, strict=True)
    ]
    marks = [
        f"{start.mark if start else ''}{key[3].strip()}"
        for start, key in zip(starts, scan.clocks.distinct, strict=True)
    ]
    readings = Readings(
        days, *_spread(scan.clocks, starts), np.zeros_like(days), scan.clocks.spread(numbered_marks(marks))
    )
    if scan.end_clocks.distinct:
        ends = [_resolved(parse_clock(tidy_clock(text)), "", zone, year) for text in scan.end_clocks.distinct]
        _state_lengths(readings, days_of(scan.end_dates, order), *_spread(scan.end_clocks, ends))
    elif any(end for _, end in pairs):
        ends = [_resolved(end, "", zone, year) for _, end in pairs]
        _state_lengths(readings, np.full_like(days, UNKNOWN), *_spread(scan.clocks, ends))
    elif not any(texts):
        readings.lengths_s[:], readings.at_ends, readings.form = DAY_S, False, "whole days"
    else:
        # A whole timestamp is taken at its word, unless day after day says otherwise.
        _end_days_at_24(readings, fewest_days=2 if scan.times.clock is None else 1)
    return readings


def _end_days_at_24(readings: Readings, fewest_days: int) -> None:
    """Some files close each day with a row at 00:00 under that same day's date."""
    days, seconds = readings.days, readings.seconds
    midnights = np.flatnonzero(seconds == 0)
    if len(midnights) < fewest_days or midnights[0] < 2:
        return
    follow_the_evening = (seconds[midnights - 1] >= DAY_S - HOUR_S) & (seconds[midnights - 2] > DAY_S / 2)
    if (follow_the_evening & (days[midnights - 1] == days[midnights])).all():
        seconds[midnights] = DAY_S


def _clock_text(clock: str, minute: str) -> str:
    text = tidy_clock(clock)
    return f"{text}:{minute.strip().zfill(2)}" if minute.strip() else text


def _resolved(clock: Clock | None, zone_cell: str, zone: tzinfo, year: int) -> Clock | None:
    """The clock with the offset that its abbreviation, or the row's zone cell, stands for."""
    if clock is None or clock.offset_s is not None:
        return clock
    named = clock if clock.zone or not zone_cell else parse_clock(f"00:00 {zone_cell}")
    if named is None:
        return None
    if not named.zone:
        return clock._replace(offset_s=named.offset_s)
    offset_s = abbreviation_offset_s(named.zone, zone, year)
    return None if offset_s is None else clock._replace(offset_s=offset_s)


def _spread(column: Coded, clocks: list[Clock | None]) -> tuple[Ints, Ints]:
    seconds = [clock.seconds if clock else UNKNOWN for clock in clocks]
    offsets_s = [UNKNOWN if clock is None or clock.offset_s is None else clock.offset_s for clock in clocks]
    return column.spread(seconds), column.spread(offsets_s)


def _state_lengths(readings: Readings, days: Ints, seconds: Ints, offsets_s: Ints) -> None:
    """An end that makes no sense is left out, and the record then lasts as its neighbours do."""
    lengths_s = seconds - readings.seconds
    lengths_s = np.where(
        days == UNKNOWN, (lengths_s - 1) % DAY_S + 1, lengths_s + (days - readings.days) * DAY_S
    )
    both = (offsets_s != UNKNOWN) & (readings.offsets_s != UNKNOWN)
    lengths_s -= np.where(both, offsets_s - readings.offsets_s, 0)
    # Some files end a record at its last second or minute, as in 00:00 - 00:59.
    lengths_s += lengths_s % 60 == 59
    lengths_s += 60 * (lengths_s % 300 == 240) * (lengths_s > 300)
    is_sound = (seconds != UNKNOWN) & (lengths_s > 0) & (lengths_s <= _LONGEST_RECORD_S)
    if is_sound.any():
        is_sound &= lengths_s <= max(DAY_S - 1, 2 * np.median(lengths_s[is_sound]))
    readings.lengths_s = np.where(is_sound, lengths_s, 0)
    readings.at_ends, readings.form = False, "each record's start and end"
