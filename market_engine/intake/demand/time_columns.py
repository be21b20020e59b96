"""Which columns say when each row holds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo

from market_engine.intake.demand import words
from market_engine.intake.demand.clocks import parse_clock, parse_count, parse_interval, tidy_clock
from market_engine.intake.demand.dates import DATE, split_date
from market_engine.intake.demand.layout import Layout
from market_engine.intake.demand.units import units_in
from market_engine.intake.demand.zone_labels import zone_in_label
from market_engine.intake.tables.numbers import is_number

_MOST_CANDIDATES = 12


@dataclass(frozen=True)
class TimeColumns:
    """With no `clock`, the time is in the date's own cell. `minute` or `part` divides the hour of `clock`."""

    date: int
    clock: int | None = None
    minute: int | None = None
    part: int | None = None
    zone: int | None = None
    repeat: int | None = None
    end: "TimeColumns | None" = None
    has_two_dates: bool = False

    @property
    def own(self) -> list[int]:
        return [i for i in (self.date, self.clock, self.minute, self.part) if i is not None]

    def label(self, layout: Layout) -> str:
        return " ".join(layout.labels[i] for i in self.own)


@dataclass(frozen=True)
class Times:
    """The columns chosen, every column that is about time, and whether another could have served."""

    chosen: TimeColumns
    about_time: set[int]
    has_alternative: bool


def find_times(layout: Layout, market_zone: tzinfo) -> Times | None:
    candidates = list(_candidates(layout))[: _MOST_CANDIDATES**2]
    if not candidates:
        return None
    about_time = {i for columns in candidates for i in columns.own}
    candidates = [c for c in candidates if not words.PUBLICATION(c.label(layout))] or candidates
    # A column that tells fewer rows apart than another is only the day, or the hour, of finer records.
    distinct = {c: len(set(zip(*(layout.sample[i] for i in c.own), strict=True))) for c in candidates}
    fine = [c for c in candidates if distinct[c] >= 0.9 * max(distinct.values())]
    best = min(fine, key=lambda columns: _rank(columns, layout, market_zone))
    zones = {zone_in_label(columns.label(layout), market_zone) for columns in fine}
    chosen = replace(
        best,
        end=next((c for c in fine if _ends(c, best, layout, market_zone)), None),
        zone=None if _is_zoned(best, layout, market_zone) else _column(layout, words.ZONE, _is_zone),
        repeat=_column(layout, words.REPEAT, lambda cell: len(cell) < 8),
        has_two_dates=_mostly(layout.sample[best.date], lambda cell: len(DATE.findall(cell)) > 1),
    )
    return Times(
        chosen, about_time | {i for i in (chosen.zone, chosen.repeat) if i is not None}, len(zones) > 1
    )


def _mostly(cells: list[str], fits: Callable[[str], object]) -> bool:
    filled = [cell for cell in cells[:: len(cells) // 101 + 1] if cell.strip()]
    return sum(bool(fits(cell)) for cell in filled) > 0.6 * len(filled)


def _column(layout: Layout, meaning: words.Meaning, fits: Callable[[str], object]) -> int | None:
    return next(iter(_columns(layout, meaning, fits)), None)


def _columns(layout: Layout, meaning: Callable[[str], bool], fits: Callable[[str], object]) -> list[int]:
    """Whatever its cells look like, a column whose label speaks of load is not about time."""
    named = (i for i, label in enumerate(layout.labels) if meaning(label) and not _is_quantity(label))
    return [i for i in named if _mostly(layout.sample[i], fits)][:_MOST_CANDIDATES]


def _is_quantity(label: str) -> bool:
    return bool(units_in(label)) or (words.LOAD(label) and not words.TIME(label) and not words.END(label))


def _is_zone(cell: str) -> bool:
    clock = parse_clock(f"00:00 {tidy_zone(cell)}")
    return bool(clock and (clock.zone or clock.offset_s is not None))


def tidy_zone(cell: str) -> str:
    cell = cell.strip().casefold()
    return f"+{cell}" if cell[:1].isdigit() else cell


def _is_clock(cell: str) -> bool:
    text = tidy_clock(cell)
    if not text[:1].isdigit() or is_number(text) or DATE.search(text):
        return False
    return bool(parse_interval(text) or parse_clock(text))


def _is_count(cell: str) -> bool:
    text = tidy_clock(cell)
    return bool(parse_count(text) or ("." in text and parse_clock(text)))


def _time_in(cell: str) -> str:
    return tidy_clock((split_date(cell) or ("", ""))[1])


def _candidates(layout: Layout) -> Iterator[TimeColumns]:
    dates = _columns(layout, lambda label: True, lambda cell: split_date(cell) and not cell.strip().isdigit())
    dates = dates or _columns(layout, lambda label: True, split_date)[:1]
    clocks = _columns(layout, lambda label: not words.ZONE(label), _is_clock)
    counts = [i for i in _columns(layout, _may_count, _is_count) if i not in dates and i not in clocks]
    counts = counts or ([] if clocks else _columns_that_count(layout))
    hours = [i for i in counts if words.HOUR(layout.labels[i])]
    minute = _column(layout, words.MINUTE, lambda cell: cell.strip().isdigit() and len(cell.strip()) < 3)
    parts = [i for i in counts if i not in hours and _divides_an_hour(layout.sample[i])]
    for date in dates:
        times = {_time_in(cell) for cell in layout.sample[date] if cell.strip()}
        is_day = all((clock := parse_clock(time)) and not clock.seconds for time in times)
        if not is_day or not (clocks or counts):
            yield TimeColumns(date)
        if is_day:
            yield from (TimeColumns(date, clock) for clock in clocks + counts if clock != minute)
            yield from (
                TimeColumns(date, hour, minute=minute) for hour in hours if minute not in (None, hour)
            )
            yield from (
                TimeColumns(date, hour, part=part) for hour in hours for part in parts if part != minute
            )


def _may_count(label: str) -> bool:
    return (
        words.HOUR(label) or words.PERIOD(label) or words.words_of(label) in (["time"], ["zeit"], ["uhrzeit"])
    )


def _columns_that_count(layout: Layout) -> list[int]:
    """Whatever its label, a column that starts by counting through a day numbers its periods."""
    counting = [[str(number) for number in range(first, first + 23)] for first in (0, 1)]
    firsts = ([cell.strip() for cell in cells[:23]] for cells in layout.sample)
    found = [i for i, cells in enumerate(firsts) if cells in counting and not _is_quantity(layout.labels[i])]
    in_one_day = any(split_date(cells[0]) and len(set(cells[:23])) == 1 for cells in layout.sample)
    return found[-1:] if in_one_day else []


def _divides_an_hour(cells: list[str]) -> bool:
    numbers = {count[0] for cell in set(cells) if (count := parse_count(tidy_clock(cell)))}
    return numbers in ({1, 2}, {1, 2, 3, 4}, set(range(1, 7)), set(range(1, 13)))


def _is_zoned(columns: TimeColumns, layout: Layout, market_zone: tzinfo) -> bool:
    """Whether its times are the same instants wherever they are read."""
    zone = zone_in_label(columns.label(layout), market_zone)
    if zone is not None and zone.utcoffset(None) is not None:
        return True
    cell = layout.sample[columns.own[-1]][0]
    clock = parse_clock(_time_in(cell) if columns.clock is None else tidy_clock(cell))
    return bool(clock and clock.offset_s is not None)


def _rank(columns: TimeColumns, layout: Layout, market_zone: tzinfo) -> tuple[bool, ...]:
    """The lowest is the least open to doubt."""
    label = columns.label(layout)
    is_count = columns.clock is not None and not _mostly(layout.sample[columns.clock], _is_clock)
    return (
        not _is_zoned(columns, layout, market_zone),
        is_count,
        words.marks_ends(label),
        not words.START(label),
    )


def _ends(other: TimeColumns, start: TimeColumns, layout: Layout, market_zone: tzinfo) -> bool:
    """Whether `other` holds the ends of the records whose starts are in `start`."""
    labels = other.label(layout), start.label(layout)
    if not words.marks_ends(layout.labels[other.own[-1]]) or words.marks_ends(labels[1]):
        return False
    same_zone = zone_in_label(labels[0], market_zone) == zone_in_label(labels[1], market_zone)
    both_clocks = all(c.clock is None or _mostly(layout.sample[c.clock], _is_clock) for c in (other, start))
    return same_zone and both_clocks
