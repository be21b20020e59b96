"""Reading a file of time series from end to end."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import timedelta, timezone, tzinfo
from functools import partial
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from market_engine.intake.limits import MOST_SERIES_BYTES, MOST_SERIES_ROWS, MOST_SERIES_VALUES
from market_engine.intake.problems import FilePath, Problems, listed
from market_engine.intake.tables import read_sheets
from market_engine.intake.tables.cells import Name
from market_engine.intake.tables.numbers import is_number
from market_engine.intake.tables.sheet import folded
from market_engine.intake.timeseries import summary, words
from market_engine.intake.timeseries.clock_changes import WallClock
from market_engine.intake.timeseries.columns import TimeColumns, find_times, find_value_column, holds_numbers
from market_engine.intake.timeseries.forms import (
    DEMAND,
    Floats,
    Ints,
    ReadOptions,
    Series,
    SeriesFile,
    SeriesForm,
)
from market_engine.intake.timeseries.layout import Layout, find_layout
from market_engine.intake.timeseries.notation import (
    DAY_FIRST,
    HOUR_S,
    MONTH_FIRST,
    day_number,
    day_text,
    possible_orders,
)
from market_engine.intake.timeseries.scan import MOST_ROWS_NAMED, Scan
from market_engine.intake.timeseries.spans import average
from market_engine.intake.timeseries.stamps import UNKNOWN
from market_engine.intake.timeseries.timeline import AEMO_LABELS, Spans, Timeline
from market_engine.intake.timeseries.units import (
    UnclearLabel,
    Unit,
    find_unit,
    names_a_unit,
)
from market_engine.intake.timeseries.zone_labels import zone_in_label, zone_in_titles
from market_engine.intake.zones import find_zone
from market_engine.market.calendar import time_zone
from market_engine.market.errors import InputError
from market_engine.market.validation.limits import LARGEST_AMOUNT, LARGEST_MW
from market_engine.market.validation.values import figure, name_problems, shown


def read_series(
    path: FilePath,
    form: SeriesForm,
    options: ReadOptions | None = None,
    *,
    timezone: str,
    period_minutes: int,
) -> SeriesFile:
    """A file's series in the periods of a market. Raises `InputError` rather than guess."""
    options = options or ReadOptions()
    if wrong := list(options.problems()):
        raise InputError(*wrong)
    return _Reader(Problems(path), form, options, time_zone(timezone), period_minutes * 60).read()


class _Group(NamedTuple):
    """The records of one series, and which of the columns of values is its own."""

    key: dict[str, str]
    place: str
    records: Ints
    column: int


class _Reader:
    def __init__(
        self, problems: Problems, form: SeriesForm, options: ReadOptions, zone: tzinfo, period_s: int
    ) -> None:
        self.problems, self.form, self.options, self.market_zone, self.period_s = (
            problems,
            form,
            options,
            zone,
            period_s,
        )
        self.layout, self.times, self.about_time = self._find_table()
        self.keys = self._key_columns(self.layout)
        self.is_across = bool(form.across) and self.keys[form.across or ""] < 0
        self.warnings: defaultdict[str, list[str]] = defaultdict(list)

    def read(self) -> SeriesFile:
        layout, options, scan = self.layout, self.options, self._scan()
        values = self._values(scan)
        groups = self._groups(scan, values)
        units = [self._unit(column, sorted(scan.unit_cells)) for column in scan.columns]
        zone, zone_source = self._file_zone()
        longest = max(groups, key=lambda group: len(group.records))
        is_plain = folded(self.times.label) == "time" and (
            self.is_across or folded(layout.labels[scan.columns[0]]) == folded(self.form.column)
        )
        sample = longest.records, values[longest.records, longest.column]
        timeline, order = self._timeline(
            scan,
            partial(
                Timeline,
                scan,
                sample,
                zone=zone,
                stated=options.stamps,
                period_s=self.period_s,
                is_plain=is_plain,
                is_strict=self.form.is_strict,
            ),
        )
        series = list(self._series(timeline, groups, longest, values, units))
        spacing, readings = timeline.longest.spacing, timeline.readings
        if not series:
            step, period = summary.duration(spacing.steps_s[0]), summary.duration(self.period_s)
            self.problems.refuse(f"its records of {step} cover no whole period of {period}")
        has_offsets = (readings.offsets_s[readings.readable] != UNKNOWN).all()
        understood = {
            "sheet": layout.sheet.name,
            "column": listed(layout.labels[i] for i in scan.columns),
            "rows": " and ".join(options.where),
            "unit": listed(dict.fromkeys(unit.name for unit in units)),
            "time": ", ".join(layout.labels[i] for i in self.times.own),
            "dates": order,
            "stamps": readings.form,
            "time zone": "each row's own offset" if has_offsets else f"{zone} ({zone_source})",
            "step": summary.step_text(spacing, self.period_s),
        } | summary.extent(series, "per MWh" if self.form.is_price else "MW", self.market_zone)
        said = [
            text + f" ({listed(names, 3, '; ')})" * (len(groups) > 1) for text, names in self.warnings.items()
        ]
        if len(said) > 2 * summary.MOST_WARNINGS:
            said[2 * summary.MOST_WARNINGS :] = [
                f"and {len(said) - 2 * summary.MOST_WARNINGS:,} more warnings"
            ]
        warnings = [
            f"{self.problems.file}: {text}" for text in (*scan.warnings, timeline.warning, *said) if text
        ]
        return SeriesFile(series, {label: text for label, text in understood.items() if text}, warnings)

    def _key_columns(self, layout: Layout) -> dict[str, int]:
        labels = [folded(label) for label in layout.labels]
        return {key: labels.index(key) if key in labels else -1 for key in self.form.keys}

    def _find_table(self) -> tuple[Layout, TimeColumns, set[int]]:
        options, problems, form = self.options, self.problems, self.form
        sheets = read_sheets(problems, MOST_SERIES_BYTES, MOST_SERIES_ROWS)
        if options.sheet is not None:
            names = (
                listed(shown(sheet.name) for sheet in sheets if sheet.name) or "none, as it is no workbook"
            )
            sheets = [sheet for sheet in sheets if sheet.name and folded(sheet.name) == folded(options.sheet)]
            if not sheets:
                problems.refuse(f"has no sheet {shown(options.sheet)}; its sheets are {names}")
        tables = [
            (layout, *times)
            for layout in filter(None, map(find_layout, sheets))
            if (times := find_times(layout, set(self._key_columns(layout).values()), self.market_zone))
        ]
        if not tables:
            columns = ",".join(["time", *form.required, form.column])
            problems.refuse(
                f"has no rows with a date and a value; the simplest file has the columns {columns}"
            )
        # A cover sheet may well hold a date or two.
        longest = max(len(table[0].sample[0]) for table in tables)
        tables = [table for table in tables if len(table[0].sample[0]) >= min(longest, 10)]
        tables = [table for table in tables if options.column and table[0].find(options.column)] or tables
        if len(tables) > 1:
            names = listed((shown(table[0].sheet.name) for table in tables), 30)
            problems.refuse(f"has records on several sheets: {names}; choose one with --sheet")
        return tables[0]

    def _scan(self) -> Scan:
        layout, problems, filters = self.layout, self.problems, dict[int, str]()
        for name, _, value in (item.partition("=") for item in self.options.where):
            if filters.setdefault(layout.column(name, "--where", problems), value) != value:
                problems.refuse(f"--where gives two values for {shown(name)}; import one at a time")
        taken = {*self.about_time, *filters, *self.keys.values()}
        free = [i for i in range(len(layout.labels)) if i not in taken]
        if self.options.column is not None:
            columns = [layout.column(self.options.column, "--column", problems)]
        elif self.is_across:
            columns = [
                i
                for i in free
                if layout.header[i] and not re.search(r"(?i)^(note|remark|comment)s?$", layout.header[i])
            ]
        else:
            columns = [find_value_column(layout, taken, self.form, problems)]
        lacking = [key for key in self.form.required if self.keys[key] < 0 and key != self.form.across]
        if self.is_across and (
            not columns or any(self.form.meaning.is_all_of(layout.labels[i]) for i in columns)
        ):
            lacking.append(self.form.across or "")
        if lacking:
            problems.refuse(
                f"needs the column {lacking[0]!r}; its columns are {listed(map(shown, layout.labels), 30)}"
            )
        local_zone = find_zone(self.options.timezone) if self.options.timezone else self.market_zone
        scan = Scan(layout, self.times, columns, local_zone, problems)
        units = (
            i
            for i, label in enumerate(layout.labels)
            if words.UNIT(label) and i not in {*columns, *self.keys.values()}
        )
        scan.read(filters, list(self.keys.values()), next(units, None))
        return scan

    def _values(self, scan: Scan) -> Floats:
        layout, used = self.layout, {*self.about_time, *self.keys.values()}
        beside = [cells for i, cells in enumerate(layout.sample) if i not in used and holds_numbers(cells)]
        values, mark = scan.values(self.options.decimal, beside)
        is_wrong = np.isinf(values) | ((values < 0) & (not self.form.is_signed))
        records = np.flatnonzero(is_wrong.any(axis=1))
        cells = scan.cells_of(records[:MOST_ROWS_NAMED].tolist())

        def cause(record: int) -> str:
            advice = "leave the cell empty if it has no value"
            at = int(is_wrong[record].argmax())
            text = cells[record][scan.columns[at]].strip()
            said = f"{shown(layout.labels[scan.columns[at]])} is {shown(text)}"
            if np.isfinite(values[record, at]):
                return f"{said}, but {self.form.noun} cannot be negative; {advice}"
            if is_number(text) and re.search("[.,]", text):
                return f"{said}, but the file is read with a decimal {mark} (--decimal changes that)"
            return f"{said}, which is not a finite number; {advice}"

        scan.report(records, cause, self.problems)
        self.problems.raise_any()
        if np.isnan(values).all():
            self.problems.refuse(
                f"has no values under {listed(shown(layout.labels[i]) for i in scan.columns)}"
            )
        return values

    def _groups(self, scan: Scan, values: Floats) -> list[_Group]:
        numbers: dict[tuple[str, ...], int] = {}
        tidied = (tuple(Name().read(cell.strip(), "") for cell in cells[:-1]) for cells in scan.keys)
        series = np.array([numbers.setdefault(names, len(numbers)) for names in tidied], np.int32)[
            scan.series
        ]
        by_series = np.split(np.argsort(series, kind="stable"), np.cumsum(np.bincount(series))[:-1])
        groups = []
        for names, records in zip(numbers, by_series, strict=True):
            for at, column in enumerate(scan.columns):
                key, place = dict(zip(self.form.keys, names, strict=True)), f"row {scan.rows[records[0]]}"
                if self.form.across and self.is_across:
                    label = self.layout.header[column]
                    key[self.form.across], place = _split_header(label)[0], f"column {shown(label)}"
                stated = [name for name in key if key[name] or name in self.form.required]
                for problem in name_problems(SimpleNamespace(**key), *stated):
                    self.problems.add(problem, place)
                if np.isnan(values[records, at]).all():
                    self.warnings["there are no values"].append(summary.name_of(key))
                else:
                    groups.append(_Group(key, place, records, at))
        if len({tuple(group.key.values()) for group in groups}) < len(groups):
            self.problems.add(f"has two columns for one {self.form.across}")
        self.problems.raise_any()
        return groups

    def _unit(self, column: int, cells: list[str]) -> Unit:
        layout, options = self.layout, self.options
        label = _split_header(layout.header[column])[1] if self.is_across else layout.labels[column]
        places = cells, [label], [layout.notes[column]], layout.titles
        return find_unit(places, options.unit, options.scale, self.form.is_price, self.problems)

    def _file_zone(self) -> tuple[tzinfo, str]:
        layout, times, market_zone, stated = self.layout, self.times, self.market_zone, self.options.timezone
        notes = " ".join(layout.notes[i] for i in times.own)
        cell = "" if times.zone is None else layout.sample[times.zone][0].strip()
        try:
            labelled = zone_in_label(times.label, market_zone) or zone_in_label(
                notes, market_zone, is_prose=True
            )
            # Of a file with both UTC and local times, the option describes the local ones.
            if labelled and (not stated or times.has_other_zone):
                return labelled, "from the header"
            if (
                not stated
                and re.search("[/ ]|^.P?T$", cell)
                and (named := zone_in_label(f"({cell})", market_zone))
            ):
                return named, "from the rows"
            if not stated and (titled := zone_in_titles(layout.titles, market_zone)):
                return titled, "from the title"
        except UnclearLabel as unclear:
            if not stated:
                cause = f"the time zone in {shown(str(unclear))} is not understood"
                self.problems.refuse(f"{cause}; give --timezone, as a name such as Europe/Berlin or as UTC+1")
        if stated:
            return find_zone(stated), "from --timezone"
        if (
            times.label in AEMO_LABELS
            and times.clock is None
            and re.match("Australia/(?!Perth)", str(market_zone))
        ):
            return timezone(timedelta(hours=10)), f"as in AEMO's {times.label}"
        return market_zone, "the market's; --timezone changes it"

    def _timeline(self, scan: Scan, timeline_of: Callable[[str], Timeline]) -> tuple[Timeline, str]:
        """The timeline, and the order of day and month where that was in question."""
        texts, stated = [date for date, _ in scan.stamps.dates], self.options.dates
        telling = next((t for t in texts if day_number(t, DAY_FIRST) != day_number(t, MONTH_FIRST)), "")
        orders = [stated] if stated else possible_orders(texts, self.times.label)
        if len(orders) == 1:
            return timeline_of(orders[0]), orders[0] if telling else ""
        timelines, errors = {}, []
        for order in orders:
            try:
                timelines[order] = timeline_of(order)
            except InputError as error:
                errors.append(error)
        if not timelines:
            raise errors[0]
        # Days that follow one another, and a clock change on the right day, leave fewer gaps.
        (fewest, best), *others = sorted(
            (len(found.longest.gaps), order) for order, found in timelines.items()
        )
        if fewest < (others[0][0] if others else 1):
            return timelines[best], f"{best}, as only then do the days and hours follow one another"
        both = " or ".join(
            day_text(day) for order in orders if (day := day_number(telling, order)) is not None
        )
        row = next(
            number
            for number, cells in self.layout.sheet.rows()
            if number >= scan.rows[0] and telling in "".join(cells)
        )
        cause = f"{shown(telling)} could be {both}, and nothing in the file says which"
        raise self.problems.refusal(f"{cause}; give --dates day-first or --dates month-first", f"row {row}")

    def _series(
        self, timeline: Timeline, groups: list[_Group], longest: _Group, values: Floats, units: list[Unit]
    ) -> Iterator[Series]:
        clock, periods = WallClock(self.market_zone, timeline.readings.wall_s[timeline.readings.readable]), 0
        for group in groups:
            numbers = values[group.records, group.column]
            spans = timeline.longest if group is longest else timeline.spans(group.records, numbers)
            periods += int((spans.ends_s - spans.starts_s).sum()) // self.period_s
            if periods > MOST_SERIES_VALUES:
                self.problems.refuse(f"covers more than the limit of {MOST_SERIES_VALUES:,} periods")
            converted = self._converted(
                timeline.scan, group.records[spans.kept], numbers[spans.kept], spans, units[group.column]
            )
            starts_s, means = average(spans.starts_s, spans.ends_s, converted, clock, self.period_s)
            said = [*spans.warnings, *summary.gap_warnings(spans, self.form.noun, self.market_zone)]
            if self.form is DEMAND and 0 < (zeros := np.count_nonzero(means == 0)) < len(means):
                first = summary.moment(starts_s[means.argmin()], self.market_zone)
                said.append(
                    f"demand is 0 in {zeros:,} of the periods, first at {first};"
                    " if 0 means no value, empty those cells"
                )
            for text in said if len(means) else ["the records cover no whole period"]:
                self.warnings[text].append(summary.name_of(group.key))
            if len(means):
                yield Series(group.key, group.place, starts_s, means, self.period_s)

    def _converted(self, scan: Scan, records: Ints, numbers: Floats, spans: Spans, unit: Unit) -> Floats:
        if unit.per_s not in (0, spans.spacing.steps_s[0]):
            per, step = summary.duration(unit.per_s), summary.duration(spans.spacing.steps_s[0])
            self.problems.refuse(
                f"its unit is energy for {per}, but its records last {step}; give --unit and --scale"
            )
        with np.errstate(over="ignore"):
            converted = (
                numbers * unit.factor / ((spans.ends_s - spans.starts_s) / HOUR_S if unit.is_energy else 1)
            )
        limit, measure = (LARGEST_AMOUNT, "per MWh") if self.form.is_price else (LARGEST_MW, "MW")
        for at in np.flatnonzero(np.abs(converted) > limit):
            scan.add_problem(
                f"{figure(numbers[at])} is above the limit of {limit:g} {measure}", scan.rows[records[at]]
            )
        self.problems.raise_any()
        return converted


def _split_header(label: str) -> tuple[str, str]:
    """A series' own name, and the unit in brackets after it. A name may hold anything, `10 MW` included."""
    found = re.fullmatch(r"(.+?) ?([(\[][^(\[]*[)\]])", label)
    name, unit = found.groups() if found and names_a_unit(found[2]) else (label, "")
    return Name().read(name, ""), unit
