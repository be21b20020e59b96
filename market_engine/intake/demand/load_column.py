"""Which column holds the load, and in what unit."""

import re

from market_engine.intake.demand import words
from market_engine.intake.demand.layout import Layout
from market_engine.intake.demand.options import DemandOptions
from market_engine.intake.demand.units import UNITS, Unit, states_a_multiple, unit_named, units_in
from market_engine.intake.demand.values import without_unit
from market_engine.intake.problems import Problems, listed
from market_engine.intake.tables.numbers import is_number
from market_engine.market.validation.values import shown

UNIT_COLUMN = words.Meaning("unit units uom einheit unité unidad 単位")


def holds_numbers(cells: list[str]) -> bool:
    with_digits = [cell for cell in cells[:: len(cells) // 101 + 1] if re.search(r"\d", cell)]
    return sum(is_number(without_unit(cell)) for cell in with_digits) >= max(len(with_digits) / 2, 1)


def find_load_column(layout: Layout, taken: set[int], options: DemandOptions, problems: Problems) -> int:
    """`taken` holds the columns that say when or where."""
    if options.column is not None:
        return layout.column(options.column, "--column", problems)
    free = {i: label for i, label in enumerate(layout.labels) if i not in taken}
    numeric = [i for i, label in free.items() if holds_numbers(layout.sample[i]) or _awaits_load(layout, i)]
    possible = [i for i in numeric if words.LOAD(free[i]) or not words.NOT_LOAD(free[i])]
    possible = [i for i in possible if layout.header[i] or not _counts_rows(layout.sample[i])] or possible
    named = [i for i in possible if words.LOAD(free[i])]
    if len(possible) == 1:
        return possible[0]
    if len(named) == 1 and words.is_plainly_load(free[named[0]]):
        return named[0]
    if not numeric:
        problems.refuse(f"has no column of numbers beside its times; its columns are {_names(layout.labels)}")
    cause = "has several columns that could be the load" if possible else "has no column that looks like load"
    raise problems.refusal(
        f"{cause}: {_names([free[i] for i in possible or numeric])}; choose one with --column"
    )


def _names(labels: list[str]) -> str:
    return listed(map(shown, labels), 30)


def _awaits_load(layout: Layout, column: int) -> bool:
    """A load column that starts empty must not lose its place to a forecast beside it."""
    is_text = any(len(cell.strip()) > 4 for cell in layout.sample[column])
    return not is_text and words.is_plainly_load(layout.labels[column])


def _counts_rows(cells: list[str]) -> bool:
    return any(all(cell.strip() == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def find_unit(
    layout: Layout, column: int, cells: list[str], options: DemandOptions, problems: Problems
) -> tuple[Unit, str]:
    """The unit, and where it was found. `cells` are those that name a unit in the rows that were read."""
    if options.unit is not None:
        return unit_named(options.unit) or UNITS["MW"], "from --unit"
    # In a title, a unit after a number is a figure, such as the peak.
    titles = [re.sub(r"(?i)\d ?[kmg]wh?", "", title) for title in layout.titles]
    sources = {
        "the rows": cells,
        "the header": [layout.labels[column]],
        "the header's other rows": [layout.notes[column]],
        "the title": titles,
    }
    for source, texts in sources.items():
        found = sorted({unit for text in texts for unit in units_in(text)})
        if len(found) > 1:
            names = " and ".join(unit.name for unit in found)
            problems.refuse(f"has both {names} in {source}; give the load's unit with --unit")
        multiple = next(filter(states_a_multiple, texts), None)
        if multiple and options.scale == 1 and (found or texts is not titles):
            problems.refuse(f"{shown(multiple)} states a multiple of a unit; give --unit and --scale")
        if found:
            return found[0], f"from {source}"
    return UNITS["MW"], "assumed, as the file names none; --unit changes it"
