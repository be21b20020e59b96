"""Finding the columns that give each row's time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo

from market_engine.intake import words
from market_engine.intake.tables.numbers import is_number
from market_engine.intake.tables.sheet import folded
from market_engine.intake.timeseries.layout import Layout
from market_engine.intake.timeseries.notation import (
    DATE,
    parse_clock,
    parse_count,
    parse_interval,
    split_date,
    tidy_clock,
)
from market_engine.intake.units import names_a_unit
from market_engine.intake.words import UnclearLabel
from market_engine.intake.zone_labels import zone_in_label

_MOST_CANDIDATES = 12
AEMO_LABELS = ("SETTLEMENTDATE", "INTERVAL_DATETIME")
"""Australia's market operator heads the ends of its records so, and keeps UTC+10 all year."""


@dataclass(frozen=True)
class TimeColumns:
    """The columns that together give a row's time.

    With no `clock`, the time is in the date's cell. `minute` or `part` divides the hour of `clock`. `witness`
    are other columns with the same records' ends, which show whether these times are starts.
    """

    label: str
    date: int
    clock: int | None = None
    minute: int | None = None
    part: int | None = None
    zone: int | None = None
    repeat: int | None = None
    end: "TimeColumns | None" = None
    witness: "TimeColumns | None" = None
    has_two_dates: bool = False
    has_other_zone: bool = False

    @property
    def own(self) -> list[int]:
        return [i for i in (self.date, self.clock, self.minute, self.part) if i is not None]


def find_times(
    layout: Layout, keys: tuple[str, ...], market_zone: tzinfo
) -> tuple[TimeColumns, set[int]] | None:
    """The least ambiguous time columns, and the indices of all columns that are about time."""

    def zone_of(columns: TimeColumns) -> tzinfo | None:
        try:
            return zone_in_label(columns.label, market_zone)
        except UnclearLabel:
            return None  # It is refused later, if these columns are chosen.

    def is_count(columns: TimeColumns) -> bool:
        return columns.clock is not None and not _mostly(layout.sample[columns.clock], _is_clock)

    def is_local(columns: TimeColumns) -> bool:
        cell, zone = layout.sample[columns.own[-1]][0], zone_of(columns)
        clock = parse_clock(_time_in(cell) if columns.clock is None else tidy_clock(cell))
        return (zone is None or zone.utcoffset(None) is None) and not (clock and clock.offset_s is not None)

    names = layout.columns_named(keys)
    layout = replace(layout, sample=[[""] * len(c) if i in names else c for i, c in enumerate(layout.sample)])
    if not (candidates := list(_candidates(layout))[: _MOST_CANDIDATES**2]):
        return None
    about_time = {i for columns in candidates for i in columns.own}
    candidates = [c for c in candidates if not words.PUBLICATION(c.label)] or candidates
    # A column that tells fewer rows apart than another is only the day, or the hour, of finer records.
    distinct = {c: len(set(zip(*(layout.sample[i] for i in c.own), strict=True))) for c in candidates}
    fine = [c for c in candidates if distinct[c] >= 0.9 * max(distinct.values())]
    best = min(
        fine, key=lambda c: (is_local(c), is_count(c), words.marks_ends(c.label), not words.START(c.label))
    )
    others = [c for c in fine if c is not best]
    ends = [c for c in others if words.marks_ends(layout.labels[c.own[-1]]) and not is_count(c)]
    can_end = not is_count(best) and not words.marks_ends(best.label)
    offsets = _columns(
        layout, words.Meaning("", "offset"), lambda cell: parse_clock(f"00:00 {tidy_zone(cell)}")
    )
    zones = _columns(layout, words.ZONE, lambda cell: not _is_clock(cell) and not split_date(cell)) or offsets
    best = replace(
        best,
        end=next((c for c in ends if can_end and zone_of(c) == zone_of(best)), None),
        witness=next((c for c in others if is_count(c) or words.marks_ends(c.label)), None),
        zone=next(iter(zones), None) if is_local(best) else None,
        repeat=next(iter(_columns(layout, words.REPEAT, lambda cell: len(cell) < 8)), None),
        has_two_dates=_mostly(layout.sample[best.date], lambda cell: len(DATE.findall(cell)) > 1),
        has_other_zone=len(set(map(zone_of, fine))) > 1,
    )
    return best, about_time | {*zones[:1], *([] if best.repeat is None else [best.repeat])}


def tidy_zone(cell: str) -> str:
    cell = cell.strip().casefold().replace("−", "-")
    return f"+{cell}" if cell[:1].isdigit() else cell


def _candidates(layout: Layout) -> Iterator[TimeColumns]:
    def columns(date: int, clock: int | None = None, **within_hour: int) -> TimeColumns:
        own = (i for i in (date, clock, *within_hour.values()) if i is not None)
        label = " ".join(layout.labels[i] for i in own)
        return TimeColumns(label, date, clock, within_hour.get("minute"), within_hour.get("part"))

    dates = _columns(layout, bool, lambda cell: split_date(cell) and not cell.strip().isdigit())
    dates = dates or _columns(layout, bool, split_date)[:1]
    clocks = _columns(
        layout, lambda label: not words.ZONE(label) and "offset" not in folded(label), _is_clock
    )
    counts = [i for i in _columns(layout, _may_count, _is_count) if i not in dates and i not in clocks]
    counts = counts or ([] if clocks else _columns_that_count(layout))
    hours = [i for i in counts if words.HOUR(layout.labels[i])]
    minutes = _columns(layout, words.MINUTE, lambda c: c.strip().isdigit() and len(c.strip()) < 3)[:1]
    parts = [i for i in counts if i not in hours + minutes and _divides_an_hour(layout.sample[i])]
    for date in dates:
        times = {_time_in(cell) for cell in layout.sample[date] if cell.strip()}
        if not (clocks or counts) or not all((c := parse_clock(time)) and not c.seconds for time in times):
            yield columns(date)
            continue
        yield from (columns(date, clock) for clock in clocks + counts if clock not in minutes)
        yield from (columns(date, hour, minute=i) for hour in hours for i in minutes if i != hour)
        yield from (columns(date, hour, part=i) for hour in hours for i in parts)


def _mostly(cells: list[str], fits: Callable[[str], object]) -> bool:
    filled = [cell for cell in cells[:: len(cells) // 101 + 1] if cell.strip()]
    return sum(bool(fits(cell)) for cell in filled) > 0.6 * len(filled)


def _columns(layout: Layout, meaning: Callable[[str], bool], fits: Callable[[str], object]) -> list[int]:
    """The columns whose label has this meaning and whose cells mostly fit. A column of load never does."""
    named = (i for i, label in enumerate(layout.labels) if meaning(label) and not _is_quantity(label))
    return [i for i in named if _mostly(layout.sample[i], fits)][:_MOST_CANDIDATES]


def _is_quantity(label: str) -> bool:
    return names_a_unit(label) or (words.LOAD(label) and not words.TIME(label) and not words.END(label))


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


def _may_count(label: str) -> bool:
    return words.HOUR(label) or words.PERIOD(label) or folded(label) in ("time", "zeit", "uhrzeit")


def _columns_that_count(layout: Layout) -> list[int]:
    """The column that numbers a day's periods, found by its cells and whatever its label."""
    found = [i for i, cells in enumerate(layout.sample) if len(cells) >= 23 and counts_up(cells[:23])]
    in_one_day = any(split_date(cells[0]) and len(set(cells[:23])) == 1 for cells in layout.sample)
    return [i for i in found if in_one_day and not _is_quantity(layout.labels[i])][-1:]


def counts_up(cells: list[str]) -> bool:
    return any(all(cell.strip() == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def _divides_an_hour(cells: list[str]) -> bool:
    numbers = {count[0] for cell in set(cells) if (count := parse_count(tidy_clock(cell)))}
    return numbers in ({1, 2}, {1, 2, 3, 4}, set(range(1, 7)), set(range(1, 13)))
