"""Choosing a file's table, and what it says of itself: its columns, their unit and their time zone."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta, timezone, tzinfo
from functools import partial

from market_engine.intake import currencies, words
from market_engine.intake.limits import MOST_SERIES_BYTES, MOST_SERIES_ROWS
from market_engine.intake.problems import quoted
from market_engine.intake.tables import read_sheets
from market_engine.intake.tables.numbers import is_number
from market_engine.intake.tables.sheet import Sheet, folded
from market_engine.intake.timeseries.forms import Request, SeriesForm
from market_engine.intake.timeseries.layout import Layout, find_layout
from market_engine.intake.timeseries.notation import split_date
from market_engine.intake.timeseries.sections import table_rows
from market_engine.intake.timeseries.time_columns import AEMO_LABELS, TimeColumns, counts_up, find_times
from market_engine.intake.units import (
    UNITS,
    Unit,
    names_a_quantity,
    names_a_unit,
    price_unit_in,
    unit_in,
    units_named,
)
from market_engine.intake.words import UnclearLabel
from market_engine.intake.zone_labels import zone_in_label, zone_in_titles
from market_engine.market.remedies import Option
from market_engine.market.values import shown

UNIT_IN_CELL = re.compile(r"(?i)(?<=\d)\s*万?[kmg]wh?\s*$|^\s*[$€£¥]|[$€£¥]\s*$")
_FIGURE = re.compile(r"(?i)(?<![\d.,^'’])(?!1[ ,.]?0+\b|10+[kmg]|1e|000)[\d.,]+ ?(?:[kmg]wh?|million)")


@dataclass(frozen=True)
class SeriesTable:
    """A table's columns by role. A missing key is -1; with `is_across`, each of `values` is a series."""

    request: Request
    layout: Layout
    times: TimeColumns
    keys: list[int]
    values: list[int]
    filters: dict[int, list[str]]
    others: list[int]
    is_across: bool

    def name_and_unit(self, column: int) -> tuple[str, str]:
        """Split a label into a series' name and its unit, which must be in brackets: a name may hold `MW`."""
        label = self.layout.header[column] if self.is_across else self.layout.labels[column]
        found = re.fullmatch(r"(.+?) ?([(\[][^(\[]*[)\]])", label)
        if self.is_across and found and names_a_unit(found[2]):
            return found[1], found[2]
        return (label, "") if self.is_across else ("", label)

    def unit_columns(self) -> list[int]:
        """The columns whose cells state the unit of their row's value, as `Active Import (kW)` does."""
        labels, is_price = self.layout.labels, self.request.form.is_price

        def states_a_unit(cell: str) -> bool:
            return names_a_quantity(_FIGURE.sub("", cell)) or (
                is_price and bool(currencies.currencies_of(cell.strip()))
            )

        unread = (i for i in self.others if i not in self.values and folded(labels[i]) not in words.REMARKS)
        distinct = {i: list(dict.fromkeys(self.layout.sample[i]))[:20] for i in unread}
        return [i for i, cells in distinct.items() if words.UNIT(labels[i]) or any(map(states_a_unit, cells))]

    def unit(self, column: int, cells: set[str]) -> tuple[Unit, str]:
        """The unit, and where it was found. `cells` are those that name a unit in the rows."""
        form, options, _, _, problems = self.request
        read = partial(price_unit_in, currency=form.currency) if form.is_price else partial(unit_in)
        # A number before a unit is a figure, such as the peak in a title.
        in_rows, titles = (
            [_FIGURE.sub("", text) for text in texts] for texts in (sorted(cells), self.layout.titles)
        )
        places = {
            "the rows": in_rows,
            "the header": [self.name_and_unit(column)[1]],
            "the header's other rows": [self.layout.notes[column]],
            "the title": [
                t
                for t in titles
                if form.is_price or names_a_unit(t) or re.search(r"(?i)\b(?:in|units?)\b", t)
            ],
        }
        advice = f"give {Option('unit')}, and {Option('scale')} for a multiple"
        if form.is_price:
            advice = (
                f"prices are in {form.currency or 'one currency'} per MWh, so {advice} or a rate of exchange"
            )
        if len({unit for text in in_rows for unit in units_named(text)}) > 1:
            problems.refuse(
                f"its rows are in several units: {quoted(in_rows)}; take one at a time with {Option('where')}"
            )
        found: dict[Unit, tuple[str, str]] = {}
        for place, texts in ({str(Option("unit")): [options.unit]} if options.unit else places).items():
            # A title may speak of other things, but once the unit is known it can still state a multiple.
            is_moot = found and place == "the title" and not form.is_price
            for text in (text.strip() for text in texts if not (is_moot and names_a_unit(text))):
                try:
                    if unit := read(text, is_scaled=options.scale != 1):
                        found.setdefault(unit, (f"from {place}", text))
                except UnclearLabel:
                    problems.refuse(f"the unit in {place} is not understood: {shown(text)}; {advice}")
        if len({(unit.factor, unit.is_energy) for unit in found}) > 1:
            problems.refuse(
                f"names several units: {quoted(text for _, text in found.values())}; give {Option('unit')}"
            )
        if form.needs_unit and not found:
            label = shown(self.layout.labels[column])
            problems.refuse(f"names no unit of measure for {label}; give {Option('unit')}, such as MW or kWh")
        usual = Unit("per MWh", 1, False) if form.is_price else UNITS["mw"]
        assumed = usual, f"assumed, as the file names none; {Option('unit')} changes it"
        return next(((unit, source) for unit, (source, _) in found.items()), assumed)

    def zone(self) -> tuple[tzinfo, str]:
        """The zone of times that have no offset, and where it was found."""
        layout, times, market_zone = self.layout, self.times, self.request.market_zone
        stated, notes = self.request.options.timezone, " ".join(layout.notes[i] for i in times.own)
        cell = "" if times.zone is None else layout.sample[times.zone][0].strip()
        try:
            # Of a file with both UTC and local times, the option describes the local ones.
            if not stated or times.has_other_zone:
                zone = zone_in_label(times.label, market_zone) or zone_in_label(notes, market_zone, True)
                if zone:
                    return zone, "from the header"
            if (
                not stated
                and re.search("[/ ]|^.P?T$", cell)
                and (zone := zone_in_label(f"({cell})", market_zone))
            ):
                return zone, "from the rows"
            if not stated and (zone := zone_in_titles(layout.titles, market_zone)):
                return zone, "from the title"
        except UnclearLabel as unclear:
            if not stated:
                cause = f"the time zone in {quoted(unclear.args)} is not understood"
                self.request.problems.refuse(
                    f"{cause}; give {Option('timezone')}, such as Europe/Berlin or UTC+1"
                )
        if not stated and times.label in AEMO_LABELS and re.match("Australia/(?!Perth)", str(market_zone)):
            return timezone(timedelta(hours=10)), f"as in AEMO's {times.label}"
        option = Option("timezone")
        return self.request.local_zone, f"from {option}" if stated else f"the market's; {option} changes it"


def find_table(request: Request) -> SeriesTable:
    form, options, _, _, problems = request
    layout, times, about_time = _find_sheet(request)
    # As in AEMO's NEM12, where each row starts with the number of its own layout.
    firsts = {layout.header[0], *layout.sample[0]}
    if times.date and len(firsts) == 2 and all(map(str.isdigit, firsts)):
        cause = f"its layout is not understood: the row above its first record has {quoted(layout.header)}"
        problems.refuse(f"{cause}, which are not the names of columns", f"row {layout.first_row}")
    filters: dict[int, list[str]] = {}
    for name, _, value in (item.partition("=") for item in options.where):
        filters.setdefault(layout.column(name, str(Option("where")), problems), []).append(value.strip())
    keys = [-1 if _holds_units(layout, i) else i for i in layout.columns_named(form.keys)]
    others = [i for i in range(len(layout.labels)) if i not in about_time and i not in keys]
    free = [i for i in others if i not in filters and not _identifies(layout, i, form)]
    lacking = [
        key for key, column in zip(form.keys, keys, strict=True) if column < 0 and key in form.required
    ]
    is_across = form.may_run_across and bool(lacking)
    if options.column is not None:
        values = [layout.column(options.column, str(Option("column")), problems)]
    elif is_across:
        values = [
            i
            for i in free
            if layout.header[i] and folded(layout.header[i]) not in (*words.REMARKS, "unit", "uom")
        ]
    else:
        values = [_value_column(layout, free, request)]
    if lacking and (not is_across or [folded(layout.labels[i]) for i in values] in ([], [form.column])):
        problems.refuse(f"needs the column {lacking[0]!r}; its columns are {quoted(layout.labels, 30)}")
    for gap in (i for i in others if not layout.header[i] and not "".join(layout.sample[i]).strip()):
        if times.date < gap and any(split_date(cells[0]) for cells in layout.sample[gap : values[-1]]):
            cause = f"{shown(layout.labels[values[-1]])} is in a second table beside the first"
            problems.refuse(f"{cause}; leave the first table's times out with {Option('skip_column')}")
    return SeriesTable(request, layout, times, keys, values, filters, others, is_across)


def _find_sheet(request: Request) -> tuple[Layout, TimeColumns, set[int]]:
    form, options, market_zone, _, problems = request
    sheets = read_sheets(problems, MOST_SERIES_BYTES, MOST_SERIES_ROWS)
    layouts = filter(None, (find_layout(_one_table(sheet, request)) for sheet in sheets))
    tables = [(layout, *times) for layout in layouts if (times := find_times(layout, form.keys, market_zone))]
    if not tables:
        columns = ",".join(["time", *form.required, form.column])
        top = [row for sheet in sheets for row in sheet.top()]
        seen = f" that are understood: row {top[-1][0]} has {quoted(top[-1][1])}" if top else ""
        problems.refuse(
            f"has no rows with a date and a value{seen}; the simplest file has the columns {columns}"
        )
    # A cover sheet may well hold a date or two.
    longest = max(len(table[0].sample[0]) for table in tables)
    tables = [table for table in tables if len(table[0].sample[0]) >= min(longest, 10)]
    tables = [table for table in tables if options.column and table[0].find(options.column)] or tables
    if len(tables) > 1:
        names = quoted((table[0].sheet.name for table in tables), 30)
        problems.refuse(f"has records on several sheets: {names}; choose one with {Option('sheet')}")
    return tables[0]


def _one_table(sheet: Sheet, request: Request) -> Sheet:
    return replace(sheet, rows=partial(table_rows, sheet, request.options.table, request.problems))


def _holds_units(layout: Layout, column: int) -> bool:
    """Whether a column headed `unit` holds units of measure, rather than generators' names."""
    cells = layout.sample[column]
    return words.UNIT(layout.labels[column]) and all(
        len(cell) > 1 and folded(cell) in UNITS for cell in cells
    )


def _identifies(layout: Layout, column: int, form: SeriesForm) -> bool:
    """Whether it holds meter numbers or the like: whole numbers, labelled so or long and repeated."""
    label, cells = layout.labels[column], [cell.strip() for cell in layout.sample[column]]
    if names_a_unit(label) or not all(map(str.isdigit, cells)):
        return False
    is_serial = min(map(len, cells)) > 5 and len(set(cells)) <= len(cells) / 4
    if form.may_run_across:  # a unit's name may be anything
        return is_serial and words.IDENTIFIER(label)
    return words.IDENTIFIER(label) or (
        is_serial and not form.meaning(label) and not form.meaning.is_all_of(label)
    )


def holds_numbers(cells: list[str]) -> bool:
    with_digits = [cell for cell in cells[:: len(cells) // 101 + 1] if re.search(r"\d", cell)]
    return sum(is_number(UNIT_IN_CELL.sub("", cell)) for cell in with_digits) >= max(len(with_digits) / 2, 1)


def _value_column(layout: Layout, free: list[int], request: Request) -> int:
    form, labels = request.form, layout.labels
    usual = [i for i in free if folded(labels[i]) == folded(form.column)]
    plain = [i for i in free if form.meaning(labels[i]) and form.meaning.is_all_of(labels[i])]
    # A column of load that starts empty must not lose its place to a forecast beside it.
    awaited = [i for i in plain if not any(len(cell.strip()) > 4 for cell in layout.sample[i])]
    numeric = [i for i in free if i in awaited or holds_numbers(layout.sample[i])]
    labelling = [i for i in numeric if words.LABELLING(labels[i]) and not names_a_unit(labels[i])]
    other = [i for i in numeric if i in labelling or (words.MONEY(labels[i]) and not form.is_price)]
    possible = [i for i in numeric if form.meaning(labels[i]) or i not in other]
    possible = [i for i in possible if layout.header[i] or not counts_up(layout.sample[i])] or possible
    named = [i for i in numeric if form.meaning(labels[i]) and (i not in other or names_a_unit(labels[i]))]
    bare = [i for i in numeric if folded(labels[i]) in UNITS and not named and not form.is_price]
    for found in (usual, possible, named if set(named) <= set(plain) else [], bare):
        if len(found) == 1:
            return found[0]
    if not numeric:
        request.problems.refuse(f"has no column of numbers beside its times; it has {quoted(labels, 30)}")
    cause = "several columns that could be" if possible else "no column that looks like"
    names = quoted((labels[i] for i in possible or numeric), 30)
    raise request.problems.refusal(
        f"has {cause} the {form.noun}: {names}; choose one with {Option('column')}"
    )
