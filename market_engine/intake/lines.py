"""Reading and writing `lines.csv`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, NamedTuple

from market_engine.intake.problems import FilePath, Problems, listed
from market_engine.intake.tables.cells import FLAG, Choice, Name, Number
from market_engine.intake.tables.form import Form, Record, place, read_form, refuse_single_periods
from market_engine.market.limits import MOST_LINES
from market_engine.market.names import carrier_named
from market_engine.market.network import LINE_KINDS, Line
from market_engine.market.series import collapsed
from market_engine.market.validation import line_problems
from market_engine.market.values import (
    COST,
    EFFICIENCY,
    LIMIT,
    MONEY,
    POSITIVE,
    SIGNED_SIZE,
    figure,
    is_series,
    name_problems,
    shown,
)

_FORM = Form(
    columns={
        "line": Name(),
        "kind": Choice({kind: kind for kind in LINE_KINDS}, "line or link"),
        "from_bus": Name(),
        "to_bus": Name(),
        "period": Number(POSITIVE),
        "reactance": Number(MONEY),
        "limit_mw": Number(LIMIT, "MW"),
        "reverse_limit_mw": Number(LIMIT, "MW"),
        "emergency_limit_mw": Number(LIMIT, "MW"),
        "penalty_per_mwh": Number(COST, "price"),
        "in_service": FLAG,
        "phase_shift_mw": Number(SIGNED_SIZE, "MW"),
        "efficiency": Number(EFFICIENCY, "share"),
        "cost_per_mwh": Number(COST, "price"),
        "carrier": Name(),
    },
    required=("line", "from_bus", "to_bus", "limit_mw"),
    may_be_empty=("line", "to_bus", "limit_mw"),
    may_stand_alone="from_bus",
    subject="line",
    most_subjects=MOST_LINES,
)
_OF_THE_LINE = {"kind": "line", "from_bus": "", "to_bus": "", "reactance": 0.0, "phase_shift_mw": 0.0}
_BY_PERIOD = {"in_service": True, "efficiency": 1.0, "cost_per_mwh": 0.0}
_OTHER_LIMITS = ("reverse_limit_mw", "emergency_limit_mw")
_NOT_OF_A_LINK = ("reactance", "penalty_per_mwh")


class GridFile(NamedTuple):
    """A network file's lines, the buses that it only declares, each line's file and row, and carriers."""

    lines: tuple[Line, ...]
    lone_buses: list[str]
    places: dict[str, str]
    carriers: dict[str, str]


def read_grid(path: FilePath, periods: int | None = None, currency: str = "") -> GridFile:
    """A network's lines, links and buses. Raises `InputError` with every problem of the file.

    `periods` is the number in the one day that they are for, or `None` if they are to stand.
    """
    problems = Problems(path)
    records, lone_buses, carriers = [], [], dict[str, str]()
    for record in read_form(problems, replace(_FORM, currency=currency)):
        filled = {*record.values, *record.faulty}
        if filled - {"carrier"} == {"from_bus"} and not record.faulty:
            bus, carrier = record.values["from_bus"], record.values.get("carrier")
            for problem in name_problems(SimpleNamespace(**record.values), *sorted(filled)):
                problems.add(problem, place(record, _FORM))
            if carrier is None:
                lone_buses.append(bus)
            elif carriers.setdefault(bus, own := carrier_named(carrier)) != own:
                problems.add(f"bus {shown(bus)} already carries {shown(carriers[bus])}", place(record, _FORM))
            continue
        if "carrier" in filled:
            problems.add("a carrier belongs to a bus: give it a row with only from_bus", place(record, _FORM))
        for column in (column for column in ("line", "to_bus") if column not in filled):
            record.faulty.append(column)
            problems.add(f"{column} is empty", place(record, _FORM))
        records.append(record)
    if periods is None:
        refuse_single_periods(records, _FORM, problems)
    has_branches = any({"reactance", "kind"} & {*record.values, *record.faulty} for record in records)
    if not has_branches and (records or not (carriers or lone_buses)):
        problems.refuse("gives no reactance: each line needs one, and only a branch of kind link has none")
    lines = [_LineRows(own, problems).line(periods) for own in _by_line(records, problems)]
    problems.raise_any()
    places = {one.values["line"]: f"{problems.file}, {place(one, _FORM)}" for one in reversed(records)}
    return GridFile(tuple(filter(None, lines)), lone_buses, places, carriers)


def line_rows(
    lines: Sequence[Line], lone_buses: Iterable[str] = (), carriers: Mapping[str, str] | None = None
) -> tuple[list[str], list[list[Any]]]:
    """The header and rows of a file that gives these lines. Columns that none of them needs are left out."""
    rows = [row for line in lines for row in _rows_of(line)]
    buses = sorted({**dict.fromkeys(lone_buses), **(carriers or {})}.items())
    rows += (dict.fromkeys(_FORM.columns) | {"from_bus": bus, "carrier": carrier} for bus, carrier in buses)
    columns = [c for c in _FORM.columns if c in _FORM.required or any(row[c] is not None for row in rows)]
    return columns, [[row[column] for column in columns] for row in rows]


def _by_line(records: list[Record], problems: Problems) -> list[list[Record]]:
    rows: dict[str, dict[float | None, Record]] = {}
    for record in (one for one in records if "line" in one.values):
        # A period that could not be read is like no other.
        period = -record.row if "period" in record.faulty else record.values.get("period")
        if (earlier := rows.setdefault(record.values["line"], {}).setdefault(period, record)) is not record:
            same = "name" if period is None else "name and period"
            cause = f"row {earlier.row} has the same {same}; parallel lines need a name each"
            problems.add(cause, place(record, _FORM))
    return [list(own.values()) for own in rows.values()]


class _LineRows:
    """Builds a line from its rows. A row with no period gives the defaults for the rows that have one."""

    def __init__(self, records: list[Record], problems: Problems) -> None:
        self._records, self._problems, self._is_sound = records, problems, True

    def line(self, periods: int | None) -> Line | None:
        if any(record.faulty for record in self._records):
            return None
        first, fields = self._records[0], self._constants() | self._series(self._by_period(periods))
        if fields["kind"] == "link":
            for column in filter(fields.get, _NOT_OF_A_LINK):
                self._report(f"{column} does not apply to a link; leave it empty", first)
        elif not any("reactance" in record.values for record in self._records):
            self._report("reactance is empty; only a branch of kind link has none", first)
        if not self._is_sound:
            return None
        line = Line(first.values["line"], **fields)
        for problem in line_problems(line, periods=periods):
            self._report(problem.removeprefix(f"line {shown(line.name)}: "), first)
        return line

    def _report(self, cause: str, record: Record) -> None:
        self._is_sound = False
        self._problems.add(cause, place(record, _FORM))

    def _by_period(self, periods: int | None) -> list[dict[str, Any]]:
        """The cells of each period, or just one set of them for the whole day."""
        rows = {record.values.get("period"): record for record in self._records}
        every = range(1, (periods or 0) + 1)
        for period, record in rows.items():
            if period is not None and period not in every:
                self._report(f"period is {figure(period)}, but the day has 1 to {periods}", record)
        usual = rows.pop(None).values if None in rows else {}
        if not rows:
            return [usual]
        if not usual and (missing := [period for period in every if period not in rows]):
            cause = f"must cover all {periods} periods of the day, but has no row for {listed(missing)}"
            self._report(cause, self._records[0])
        return [usual | rows[period].values if period in rows else usual for period in every]

    def _constants(self) -> dict[str, Any]:
        fields = dict(_OF_THE_LINE)
        for column in fields:
            stated = [record for record in self._records if column in record.values]
            if stated:
                fields[column] = stated[0].values[column]
            if other := next((one for one in stated if one.values[column] != fields[column]), None):
                here, there = shown(other.values[column]), shown(fields[column])
                self._report(f"{column} is {here} here, but {there} in row {stated[0].row}", other)
        return fields

    def _series(self, cells: list[dict[str, Any]]) -> dict[str, Any]:
        limits_mw = [row.get("limit_mw", math.inf) for row in cells]
        fields = {"limit_mw": collapsed(limits_mw)} | {
            column: collapsed([row.get(column, usual) for row in cells])
            for column, usual in _BY_PERIOD.items()
        }
        for column in _OTHER_LIMITS:
            if any(column in row for row in cells):
                fields[column] = collapsed(
                    [row.get(column, mw) for row, mw in zip(cells, limits_mw, strict=True)]
                )
        penalties = [row["penalty_per_mwh"] for row in cells if "penalty_per_mwh" in row]
        if 0 < len(penalties) < len(cells):
            self._report("has a penalty_per_mwh in some periods; give all or none one", self._records[0])
        return fields | ({"penalty_per_mwh": collapsed(penalties)} if penalties else {})


def _rows_of(line: Line) -> list[dict[str, Any]]:
    fields: dict[str, Any] = {"line": line.name, "carrier": None} | vars(line)
    periods = max(len(value) if is_series(value) else 0 for value in fields.values())
    usual = _OF_THE_LINE | _BY_PERIOD
    rows = []
    for t in range(periods or 1):
        row = {column: value[t] if is_series(value) else value for column, value in fields.items()}
        # An empty cell stands for the limit, so where there is one, "no limit" takes a huge number.
        for column in _OTHER_LIMITS:
            if row[column] == math.inf:
                row[column] = None if row["limit_mw"] == math.inf else SIGNED_SIZE.high
        row = {c: None if value in (usual.get(c), math.inf) else value for c, value in row.items()}
        rows.append(row | {"period": t + 1 if periods else None})
    return rows
