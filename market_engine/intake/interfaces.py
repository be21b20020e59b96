"""Reading and writing `interfaces.csv`: a row for each line or bus that an interface weighs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from market_engine.intake.limits import MOST_FORM_ROWS
from market_engine.intake.problems import FilePath, Problems
from market_engine.intake.tables.cells import Name, Number
from market_engine.intake.tables.form import Form, Record, place, read_form, refuse_single_periods
from market_engine.market.interfaces import Interface
from market_engine.market.limits import MOST_INTERFACES
from market_engine.market.series import PerPeriod, collapsed, picked
from market_engine.market.validation.interfaces import WEIGHT, InterfaceFault, interface_problems
from market_engine.market.values import POSITIVE, SIGNED_SIZE, figure, shown

_LIMITS = ("limit_mw", "reverse_limit_mw")
_FORM = Form(
    columns={
        **dict.fromkeys(("interface", "line", "bus"), Name()),
        "period": Number(POSITIVE),
        "weight": Number(WEIGHT),
        **dict.fromkeys(_LIMITS, Number(SIGNED_SIZE, "MW")),
    },
    required=("interface", "limit_mw"),
    may_be_empty=("limit_mw",),
    subject="interface",
    most_subjects=MOST_INTERFACES,
    most_rows_each=MOST_FORM_ROWS,
)

_ByPeriod = dict[float | None, Record]
"""The row that gives a value, by period. That of `None` holds for the periods that have no row."""


class InterfacesFile(NamedTuple):
    """`places` has the file and row of each interface's name, and of its name with each of its terms."""

    interfaces: tuple[Interface, ...]
    places: Mapping[tuple[str, tuple[str, str] | None], str]

    def described(self, fault: InterfaceFault) -> str:
        at = self.places.get((fault.interface, fault.term))
        return f"{at}: {fault.cause}" if at else str(fault)


def read_interfaces(path: FilePath, periods: int | None = None) -> InterfacesFile:
    """Raises `InputError` with every problem of the file.

    `periods` is the number in the one day that they are for, or `None` if they are to stand.
    """
    problems, by_name = Problems(path), defaultdict(list)
    records = read_form(problems, _FORM)
    if periods is None:
        refuse_single_periods(records, _FORM, problems)
    for record in (one for one in records if "interface" in one.values):
        by_name[record.values["interface"]].append(record)
    sound = (own for own in by_name.values() if not any(record.faulty for record in own))
    interfaces = tuple(_interface(own, periods, problems) for own in sound)
    problems.raise_any()
    places = {
        (record.values["interface"], term): f"{problems.file}, {place(record, _FORM)}"
        for record in reversed(records)
        for term in (None, *_terms(record))
    }
    return InterfacesFile(interfaces, places)


def interface_rows(interfaces: Sequence[Interface]) -> tuple[list[str], list[list[Any]]]:
    """The header and rows of a file that gives these. Columns that none of them needs are left out."""
    rows = [row for interface in interfaces for row in _rows_of(interface)]
    columns = [c for c in _FORM.columns if c in _FORM.required or any(row.get(c) is not None for row in rows)]
    return columns, [[row.get(column) for column in columns] for row in rows]


def _terms(record: Record) -> list[tuple[str, str]]:
    return [(noun, record.values[noun]) for noun in ("line", "bus") if noun in record.values]


def _interface(records: Sequence[Record], periods: int | None, problems: Problems) -> Interface:
    """Limits may be on any of its rows, or on all. In a period with no row, it has no limit."""
    limits: dict[str, _ByPeriod] = {column: {} for column in _LIMITS}
    weights: defaultdict[tuple[str, str], _ByPeriod] = defaultdict(dict)
    found = [(cause, record) for record in records for cause in _filed(record, periods, limits, weights)]

    def series(rows: _ByPeriod, column: str, if_empty: float, if_no_row: float) -> PerPeriod:
        usual = rows[None].values.get(column, if_empty) if None in rows else None
        own = {t: row.values.get(column, if_empty if usual is None else usual) for t, row in rows.items()}
        every = range(1, (periods or 1) + 1)
        return collapsed([own.get(t, if_no_row if usual is None else usual) for t in every])

    lines, buses = (
        {
            name: series(rows, "weight", 1.0, 0.0)
            for (noun, name), rows in sorted(weights.items())
            if noun == kind
        }
        for kind in ("line", "bus")
    )
    limit_mw, reverse_mw = (series(limits[column], column, math.inf, math.inf) for column in _LIMITS)
    name = records[0].values["interface"]
    interface = Interface(name, limit_mw, lines=lines, buses=buses, reverse_limit_mw=reverse_mw)
    if not found:
        found += [] if any(limits.values()) else [("limit_mw is empty in all of its rows", records[0])]
        found += ((cause, records[0]) for cause in interface_problems(interface, periods))
    for cause, record in found:
        problems.add(cause, place(record, _FORM))
    return interface


def _filed(
    record: Record,
    periods: int | None,
    limits: Mapping[str, _ByPeriod],
    weights: Mapping[tuple[str, str], _ByPeriod],
) -> Iterator[str]:
    """Enter a row under its limits and its term, and say what is wrong with it."""
    values, terms, period = record.values, _terms(record), record.values.get("period")
    if period is not None and period not in range(1, (periods or 0) + 1):
        yield f"period is {figure(period)}, but the day has 1 to {periods}"
    if len(terms) > 1:
        yield "names a line and a bus; give each a row"
    elif not terms and "weight" in values:
        yield "has a weight, but no line or bus"
    elif terms and (earlier := weights[terms[0]].setdefault(period, record)) is not record:
        yield f"row {earlier.row} already weighs {terms[0][0]} {shown(terms[0][1])}"
    for column in (column for column in _LIMITS if column in values):
        if (earlier := limits[column].setdefault(period, record)).values[column] != values[column]:
            here, there = figure(values[column]), figure(earlier.values[column])
            yield f"{column} {here} contradicts the {there} in row {earlier.row}"


def _rows_of(interface: Interface) -> Iterator[dict[str, Any]]:
    periods = interface.stated_periods
    for t in range(periods or 1):
        shared = {"interface": interface.name, "period": t + 1 if periods else None}
        for column in _LIMITS:
            shared[column] = None if (mw := picked(getattr(interface, column), [t])) == math.inf else mw
        for noun, weights in (("line", interface.lines), ("bus", interface.buses)):
            yield from (shared | {noun: name, "weight": picked(weights[name], [t])} for name in weights)
