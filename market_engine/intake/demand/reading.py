"""Reading a load file from end to end."""

from datetime import tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from market_engine.intake.demand import summary
from market_engine.intake.demand.clocks import HOUR_S
from market_engine.intake.demand.dates import DAY_FIRST, MONTH_FIRST, day_number, day_text, possible_orders
from market_engine.intake.demand.layout import Layout, find_layout
from market_engine.intake.demand.load_column import UNIT_COLUMN, find_load_column, find_unit, holds_numbers
from market_engine.intake.demand.options import DemandImport, DemandOptions
from market_engine.intake.demand.periods import Periods, average
from market_engine.intake.demand.reshaping import reshaped
from market_engine.intake.demand.scan import Scan
from market_engine.intake.demand.time_columns import Times, find_times
from market_engine.intake.demand.timeline import Timeline, TimelineReader
from market_engine.intake.demand.values import read_values
from market_engine.intake.demand.zone_labels import zone_in_label, zone_in_titles
from market_engine.intake.limits import MOST_DEMAND_BYTES, MOST_DEMAND_ROWS
from market_engine.intake.problems import FilePath, Problems, listed
from market_engine.intake.tables import read_sheets
from market_engine.intake.tables.sheet import folded
from market_engine.intake.zones import find_zone
from market_engine.market.errors import InputError
from market_engine.market.validation.limits import LARGEST_MW
from market_engine.market.validation.values import figure, shown


def read_demand(
    path: FilePath, options: DemandOptions | None = None, *, timezone: str, period_minutes: int
) -> DemandImport:
    """A load file's demand in the periods of a market. Raises `InputError` rather than guess."""
    options, problems = options or DemandOptions(), Problems(path)
    if wrong := list(options.problems()):
        raise InputError(*wrong)
    periods, understood, warnings = _read_periods(problems, options, ZoneInfo(timezone), period_minutes * 60)
    # The records come last, once the file and its rows have been freed.
    return DemandImport(periods.records(), understood, [f"{problems.file}: {text}" for text in warnings])


def _read_periods(
    problems: Problems, options: DemandOptions, market_zone: tzinfo, period_s: int
) -> tuple[Periods, dict[str, str], list[str]]:
    layout, times = _find_table(problems, options, market_zone)
    scan = _scan(layout, times, options, problems)
    beside = [
        cells for i, cells in enumerate(layout.sample) if i not in times.about_time and holds_numbers(cells)
    ]
    values = read_values(scan, beside, options.decimal)
    problems.raise_any()
    unit, unit_source = find_unit(layout, scan.column, sorted(scan.unit_cells), options, problems)
    zone, zone_source = _file_zone(layout, times, options, market_zone)
    timeline, order = _timeline(TimelineReader(scan, values, zone, options.stamps, period_s), options.dates)

    hours = (timeline.ends_s - timeline.starts_s) / HOUR_S if unit.is_energy else 1
    with np.errstate(over="ignore"):
        demand_mw = values[timeline.rows] * (unit.factor * options.scale) / hours
    too_large = timeline.rows[demand_mw > LARGEST_MW]
    scan.report(
        too_large, lambda row: f"{figure(values[row])} is above the limit of {LARGEST_MW:g} MW", problems
    )
    problems.raise_any()
    periods = average(timeline.starts_s, timeline.ends_s, demand_mw, market_zone, period_s, problems)
    if not len(periods.starts_s):
        step = summary.duration(timeline.spacing.steps_s[0])
        problems.refuse(f"its records of {step} cover no whole period of {summary.duration(period_s)}")

    understood = {
        "sheet": layout.sheet.name,
        "column": layout.labels[scan.column],
        "rows": " and ".join(f"{name}={value}" for name, value in options.filters),
        "unit": f"{unit.name} ({unit_source})" + f", times {options.scale:g}" * (options.scale != 1),
        "time": ", ".join(layout.labels[i] for i in times.chosen.own),
        "dates": order,
        "stamps": timeline.stamps,
        "time zone": "each row's own offset" if timeline.has_offsets else f"{zone} ({zone_source})",
        "step": summary.step_text(timeline.spacing, period_s),
    } | summary.extent(periods, market_zone)
    warnings = [*scan.warnings, *timeline.warnings, *summary.gap_warnings(timeline, market_zone)]
    warnings += summary.zero_warnings(periods, market_zone)
    return periods, {label: text for label, text in understood.items() if text}, warnings


def _find_table(problems: Problems, options: DemandOptions, market_zone: tzinfo) -> tuple[Layout, Times]:
    sheets = read_sheets(problems, MOST_DEMAND_BYTES, MOST_DEMAND_ROWS)
    if options.sheet is not None:
        names = listed(shown(sheet.name) for sheet in sheets if sheet.name) or "none, as it is no workbook"
        sheets = [sheet for sheet in sheets if sheet.name and folded(sheet.name) == folded(options.sheet)]
        if not sheets:
            problems.refuse(f"has no sheet {shown(options.sheet)}; its sheets are {names}")
    layouts = filter(None, (find_layout(reshaped(sheet)) for sheet in sheets))
    tables = [(layout, times) for layout in layouts if (times := find_times(layout, market_zone))]
    if not tables:
        problems.refuse(
            "has no rows with a date and a value; the simplest file has the columns time,demand_mw"
        )
    # A cover sheet may well hold a date or two.
    longest = max(len(layout.sample[0]) for layout, _ in tables)
    tables = [table for table in tables if len(table[0].sample[0]) >= min(longest, 10)]
    tables = [table for table in tables if options.column and table[0].find(options.column)] or tables
    if len(tables) > 1:
        names = listed((shown(layout.sheet.name) for layout, _ in tables), 30)
        problems.refuse(f"has records on several sheets: {names}; choose one with --sheet")
    return tables[0]


def _scan(layout: Layout, times: Times, options: DemandOptions, problems: Problems) -> Scan:
    filters: dict[int, str] = {}
    for name, value in options.filters:
        if filters.setdefault(layout.column(name, "--where", problems), value) != value:
            problems.refuse(f"--where gives two values for {shown(name)}; import one at a time")
    column = find_load_column(layout, times.about_time | filters.keys(), options, problems)
    scan = Scan(layout, times.chosen, column, problems)
    unit_columns = (i for i, label in enumerate(layout.labels) if UNIT_COLUMN(label) and i != column)
    scan.read(filters, next(unit_columns, None))
    return scan


def _file_zone(
    layout: Layout, times: Times, options: DemandOptions, market_zone: tzinfo
) -> tuple[tzinfo, str]:
    own = times.chosen.own
    labelled = zone_in_label(" ".join(f"{layout.labels[i]} {layout.notes[i]}" for i in own), market_zone)
    # Where a file has both UTC and local times, the option speaks of the local ones, which are not read.
    if options.timezone and not (labelled and times.has_alternative):
        return find_zone(options.timezone), "from --timezone"
    if labelled:
        return labelled, "from the header"
    if titled := zone_in_titles(layout.titles, market_zone):
        return titled, "from the title"
    return market_zone, "the market's; --timezone changes it"


def _timeline(reader: TimelineReader, stated: str | None) -> tuple[Timeline, str]:
    """The timeline, and the order of day and month where that was in question."""
    scan = reader.scan
    texts = scan.dates.distinct
    telling = next((t for t in texts if day_number(t, DAY_FIRST) != day_number(t, MONTH_FIRST)), None)
    orders = [stated] if stated else possible_orders(texts, scan.times.label(scan.layout))
    if len(orders) == 1:
        return reader.read(orders[0]), orders[0] if telling else ""
    timelines, errors = {}, []
    for order in orders:
        try:
            timelines[order] = reader.read(order)
        except InputError as error:
            errors.append(error)
    if not timelines:
        raise errors[0]
    # Days that follow one another, and a clock change on the right day, leave fewer gaps.
    best, *others = sorted(timelines, key=lambda order: timelines[order].gaps)
    if timelines[best].gaps < (timelines[others[0]].gaps if others else 1):
        return timelines[best], f"{best}, as only then do the days and hours follow one another"
    days = (day_number(telling or "", order) for order in orders)
    both = " or ".join(day_text(day) for day in days if day is not None)
    row = scan.rows[int(np.argmax(scan.dates.codes == texts.index(telling)))]
    cause = f"{shown(telling)} could be {both}, and nothing in the file says which"
    raise scan.problems.refusal(f"{cause}; give --dates day-first or --dates month-first", f"row {row}")
