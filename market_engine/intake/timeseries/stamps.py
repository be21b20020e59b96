"""Parsing time cells into a local time, and any UTC offset and length that they state."""

import re
from array import array
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import lru_cache
from itertools import count
from operator import itemgetter
from typing import Any

import numpy as np

from market_engine.intake import words
from market_engine.intake.problems import Problems
from market_engine.intake.timeseries.forms import Flags, Ints
from market_engine.intake.timeseries.notation import (
    DATE,
    DAY_S,
    HOUR_S,
    Clock,
    are_intervals,
    day_number,
    day_text,
    parse_clock,
    parse_count,
    parse_interval,
    split_date,
    tidy_clock,
)
from market_engine.intake.timeseries.time_columns import TimeColumns, tidy_zone
from market_engine.intake.words import UnclearLabel
from market_engine.intake.zone_labels import offset_in_cell, zone_in_label
from market_engine.market.values import shown

UNKNOWN = -(2**40)
_LONGEST_RECORD_S = 32 * DAY_S
_PERIODS_AN_HOUR = (1, 2, 3, 4, 6, 12)
_MOST_PERIODS_A_DAY = 300
"""Higher numbers are times of day without their colon, such as 2330."""


@dataclass
class ParsedStamps:
    """Parsed times, as arrays with an entry for each stamp.

    `offsets_s` is `UNKNOWN` for a local time, and `lengths_s` 0 where the file states none. `at_ends` is
    `None` until it is known whether the times mark starts or ends, and `form` says why. `marks` numbers the
    marks of a repeated hour alphabetically, with 0 for none.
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
    def readable(self) -> Flags:
        return (self.days != UNKNOWN) & (self.seconds != UNKNOWN)

    def of(self, stamps: Ints) -> "ParsedStamps":
        arrays = {name: value[stamps] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]


class Stamps:
    """A file's time cells. Dates and times of day repeat, so each is kept and parsed only once."""

    def __init__(self, columns: TimeColumns) -> None:
        self.columns, end = columns, columns.end
        within_hour = columns.part if columns.minute is None else columns.minute
        places = (columns.date, columns.clock, within_hour, columns.zone, columns.repeat)
        self.cells = itemgetter(
            *(-1 if i is None else i for i in (*places, end and end.date, end and end.clock))
        )
        self.number = lru_cache(2**16)(self._add)
        self.dates: dict[tuple[str, str], int] = defaultdict(count().__next__)
        self.clocks: dict[tuple[str, str, str, str, str], int] = defaultdict(count().__next__)
        self._date_of, self._clock_of = array("i"), array("i")

    def _add(
        self, date: str, clock: str, within: str, zone: str, repeat: str, end_date: str, end: str
    ) -> int:
        """The number of a row's stamp, or -1 if it has no date."""
        if not (split := split_date(date)):
            return -1
        (day, rest), end_day, columns = split, "", self.columns
        if columns.has_two_dates and (second := DATE.search(rest)):
            end_day, end = second[0], rest[second.end() :] or "0:00"
            rest = rest[: second.start()].rstrip(" -–—~/").removesuffix(" to")
        elif columns.end:
            end_day, end_rest = split_date(end_date) or ("", "?")
            end_day = "" if columns.end.date == columns.date else end_day
            end = (end_rest or "0:00") if columns.end.clock is None else end or "?"
        self._date_of.append(self.dates[day, end_day])
        self._clock_of.append(
            self.clocks[rest if columns.clock is None else clock, within, zone, repeat, end]
        )
        return len(self._date_of) - 1

    def identities(self) -> Ints:
        """A number for each stamp, equal for stamps that are written alike."""
        return np.array(self._date_of, np.int64) * len(self.clocks) + self._clock_of

    def text(self, stamp: int) -> str:
        day, _ = [*self.dates][self._date_of[stamp]]
        clock, within, zone, *_ = [*self.clocks][self._clock_of[stamp]]
        gap = "" if self.columns.clock is None else " "
        return shown(" ".join(f"{day}{gap}{clock} {within} {zone}".split()))

    def read(self, order: str, zone: tzinfo, stated: str | None, problems: Problems) -> ParsedStamps:
        """Parse every stamp. `stated` is the user's word on whether the times are starts or ends."""
        numbers = [[day_number(text, order) if text else None for text in pair] for pair in self.dates]
        days, end_days = _spread(numbers, self._date_of)
        counts = [parse_count(tidy_clock(cells[0])) for cells in self.clocks]
        if (
            self.columns.clock is None
            or self.columns.minute is not None
            or counts.count(None) >= len(counts) / 2
        ):
            return self._clock_readings(days, end_days, zone)
        numbered = [count or (None, "") for count in counts]
        parts = [(parse_count(tidy_clock(cells[1])) or [0])[0] for cells in self.clocks]
        marks = self._marks([mark for _, mark in numbered])
        number, part, mark = _spread(
            [*zip((n for n, _ in numbered), parts, marks, strict=True)], self._clock_of
        )
        readings = ParsedStamps(days, number, np.full_like(days, UNKNOWN), np.zeros_like(days), mark)
        four_digits = all(re.fullmatch(r"\d{4}", cells[0].strip()) for cells in self.clocks)
        if (number[number >= 0] % 100 < 60).all() and (number.max() > _MOST_PERIODS_A_DAY or four_digits):
            seconds = number // 100 * HOUR_S + number % 100 * 60
            readings.seconds = np.where((number >= 0) & (seconds <= DAY_S), seconds, UNKNOWN)
        elif readings.readable.any():
            _number_periods(
                readings, None if self.columns.part is None else part, self.columns.label, stated, problems
            )
        return readings

    def _marks(self, marks: list[str]) -> list[int]:
        marks = [mark + cells[3].strip() for mark, cells in zip(marks, self.clocks, strict=True)]
        numbers = {mark: number for number, mark in enumerate(sorted({"", *marks}))}
        return [numbers[mark] for mark in marks]

    def _clock_readings(self, days: Ints, end_days: Ints, zone: tzinfo) -> ParsedStamps:
        year = int(day_text(max(days.max(), 0))[:4])
        texts = [
            tidy_clock(clock) + (f":{minute.strip():0>2}" if minute.strip() else "")
            for clock, minute, *_ in self.clocks
        ]
        has_intervals, table, marks = are_intervals(texts), [], []
        for text, (_, _, zone_cell, _, end_text) in zip(texts, self.clocks, strict=True):
            start, end = (
                (parse_interval(text) or (None, None)) if has_intervals else (parse_clock(text), None)
            )
            start = start if text or self.columns.clock is None else None
            end = parse_clock(tidy_clock(end_text)) if end_text else end
            table.append([*_placed(start, zone_cell, zone, year), *_placed(end, "", zone, year)])
            marks.append(start.mark if start else "")
        seconds, offsets_s, *ends = _spread(table, self._clock_of)
        mark = np.array(self._marks(marks))[self._clock_of]
        readings = ParsedStamps(days, seconds, offsets_s, np.zeros_like(days), mark)
        if (ends[0] != UNKNOWN).any():
            _state_lengths(readings, end_days, *ends)
        elif not any(texts):
            readings.lengths_s[:], readings.at_ends, readings.form = DAY_S, False, "whole days"
        return readings


def _spread(table: list[Any], codes: "array[int]") -> list[Ints]:
    """Expand a table of distinct cells into one array for each column, indexed by stamp."""
    known = np.array([[UNKNOWN if number is None else number for number in row] for row in table], np.int64)
    return [column[codes] for column in known.T]


def _placed(clock: Clock | None, zone_cell: str, zone: tzinfo, year: int) -> tuple[int | None, int | None]:
    """Seconds from midnight, and the offset that the clock, its abbreviation or the row's zone cell gives."""
    if clock is None or clock.offset_s is not None or not (clock.zone or zone_cell.strip()):
        return clock and clock.seconds, clock and clock.offset_s
    name = clock.zone or tidy_zone(zone_cell)
    if (offset_s := offset_in_cell(name, zone, year)) is not None:
        return clock.seconds, offset_s
    with suppress(UnclearLabel):
        if zone_in_label(f"({name})", zone) is zone or name == "local":
            return clock.seconds, None
    return None, None


def _state_lengths(readings: ParsedStamps, days: Ints, seconds: Ints, offsets_s: Ints) -> None:
    """Set records' lengths from their stated ends. An implausible end leaves the length to be inferred."""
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


def _number_periods(
    readings: ParsedStamps, parts: Ints | None, label: str, stated: str | None, problems: Problems
) -> None:
    """Turn the number of each hour or period into the time at which it ends."""
    readable, numbers = readings.readable, readings.seconds
    at_ends = stated == "end" or (stated is None and words.marks_ends(label))
    at_starts = (stated == "start" or words.START(label)) and numbers.max() < 24 and not words.PERIOD(label)
    from_zero = not at_ends and (numbers[readable].min() == 0 or at_starts)
    numbers = numbers + from_zero
    if parts is None:
        an_hour = _periods_an_hour(readings.days[readable], numbers[readable], label, problems)
    else:
        an_hour = max(count for count in _PERIODS_AN_HOUR if count <= max(parts.max(), 1))
        readable &= (parts >= 1) & (parts <= an_hour)
        numbers = (numbers - 1) * an_hour + parts
    step_s = HOUR_S // an_hour
    readings.seconds = np.where(readable, numbers * step_s, UNKNOWN)
    readings.lengths_s[:], readings.at_ends, readings.is_counted = step_s, True, True
    readings.form = f"periods of {step_s // 60} minutes, numbered from {int(not from_zero)} at midnight"


def _periods_an_hour(days: Ints, numbers: Ints, label: str, problems: Problems) -> int:
    _, day_of_row = np.unique(days, return_inverse=True)
    highest = np.zeros(day_of_row.max() + 1, np.int64)
    np.maximum.at(highest, day_of_row, numbers)
    for last in (np.sort(highest)[len(highest) // 2], highest.max()):
        for an_hour in _PERIODS_AN_HOUR:
            if 23 * an_hour <= last <= 25 * an_hour:
                return an_hour
    if highest.max() < 23 and not words.PERIOD(label) and "half" not in label.casefold():
        return 1
    raise problems.refusal(
        f"{shown(label)} counts up to {highest.max()}, which does not fill a day with periods of 5 to 60 "
        "minutes, so their length is unknown; give at least one whole day, or times of day"
    )
