"""The tables of a folder from PyPSA's `export_to_csv_folder`."""

import re
from collections import Counter
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.attributes import IDLE_TABLES, KINDS, NOT_MODELLED, READ, RESULTS
from market_engine.intake.cases.pypsa.in_memory import refuse_several_futures
from market_engine.intake.cases.pypsa.tables import ComponentTable, PypsaNetwork
from market_engine.intake.files import decoded, read_bytes
from market_engine.intake.limits import MOST_SERIES, MOST_SERIES_BYTES, MOST_SERIES_VALUES
from market_engine.intake.problems import Problems
from market_engine.intake.tables.numbers import (
    POINT,
    both_readings,
    doubtful_number,
    evident_mark,
    parse_number,
)
from market_engine.intake.tables.text import text_sheet
from market_engine.market.values import shown

_FILE = re.compile(r"(?P<table>\w+)(?:-(?P<attribute>\w+)(?P<curve>-pw)?)?\.csv")
_OF_THE_NETWORK = ("network", "snapshots", "investment_periods")
_WORDS = {"true": 1.0, "false": 0.0, "inf": np.inf, "-inf": -np.inf, "nan": np.nan, "": np.nan}


def folder_tables(reading: Reading) -> PypsaNetwork:
    folder, tables, values = Path(reading.file), dict[str, ComponentTable](), 0
    network = _snapshots(folder / "snapshots.csv", tables, reading)
    # By stem, so that a table comes before its series.
    for path in sorted(folder.glob("[!.]*.csv"), key=lambda path: path.stem):
        named = _FILE.fullmatch(path.name)
        if not named or named["table"] not in (*KINDS, *IDLE_TABLES, *_OF_THE_NETWORK, "processes"):
            reading.notice("passed over files that are no part of a PyPSA network", shown(path.name))
            continue
        list_name, attribute, is_curve = named.groups()
        is_idle = list_name in (*_OF_THE_NETWORK, *IDLE_TABLES) and list_name != "carriers"
        if is_idle or (attribute and re.fullmatch(RESULTS, attribute)):
            continue
        file = _File(path, reading)
        if (values := values + len(file.rows) * len(file.header)) > MOST_SERIES_VALUES:
            reading.refuse(f"holds more than the limit of {MOST_SERIES_VALUES:,} values")
        table = tables.setdefault(list_name, ComponentTable())
        if is_curve:
            table.curves[attribute] = _curves(file)
        elif attribute:
            table.series[attribute] = _series(file, network.snapshots)
        else:
            tables[list_name] = _static(file, list_name)
    return network


class _File:
    """A CSV file whose first column labels its rows."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self.problems = problems = Problems(replace(reading.source, name=str(path)))
        text = decoded(read_bytes(problems, MOST_SERIES_BYTES), problems)
        sheet = text_sheet(text.encode(), problems, most_columns=MOST_SERIES)
        if not (rows := list(sheet.rows())):
            problems.refuse("is empty")
        (_, header), *self.rows = rows
        self.header = [label.strip() for label in header]
        while len(self.header) > 1 and not self.header[-1]:
            self.header.pop()
        for number, cells in self.rows:
            if "".join(cells[len(self.header) :]).strip():
                problems.refuse(f"has more cells than the header's {len(self.header)}", f"row {number}")
            cells += [""] * (len(self.header) - len(cells))
        self._mark, self._delimiter = POINT, sheet.delimiter
        self._mark_is_known = sheet.delimiter == ","
        if not self._mark_is_known and (mark := evident_mark(c for _, row in self.rows for c in row[1:])):
            self._mark, self._mark_is_known = mark, True

    def columns(self) -> dict[str, int]:
        if twins := [label for label, count in Counter(self.header[1:]).items() if count > 1]:
            self.problems.refuse(f"has several columns called {shown(twins[0])}")
        return {label: k for k, label in enumerate(self.header) if k}

    def texts(self, column: int) -> list[str]:
        return [cells[column].strip() for _, cells in self.rows]

    def numbers(self, column: int) -> Any:
        """NaN where a cell is empty."""
        texts = self.texts(column)
        if not self._mark_is_known and (doubtful := doubtful_number(texts, self._delimiter)):
            self.problems.refuse(f"{shown(doubtful)} could be {both_readings(doubtful)}; save it with commas")
        known = {text: self._number(text) for text in set(texts)}
        for (number, _), text in zip(self.rows, texts, strict=True):
            if known[text] is None:
                cause = f"{shown(self.header[column])} must be a number, not {shown(text)}"
                self.problems.refuse(cause, f"row {number}")
        return np.array([known[text] for text in texts], dtype=float)

    def _number(self, text: str) -> float | None:
        return _WORDS[text.lower()] if text.lower() in _WORDS else parse_number(text, self._mark)

    def holds_numbers(self, column: int) -> bool:
        return all(self._number(text) is not None for text in set(self.texts(column)))


def _snapshots(path: Path, tables: dict[str, ComponentTable], reading: Reading) -> PypsaNetwork:
    if not path.exists():
        return PypsaNetwork(1, {}, None, tables)
    file = _File(path, reading)
    columns = file.columns()
    refuse_several_futures("period" in file.header, False, reading)
    labels, times = file.texts(columns.pop("snapshot", 0)), None
    try:
        times = [datetime.fromisoformat(label) for label in labels if not label.isdigit()] or None
    except ValueError:
        if len(labels) > 1:
            reading.notice("its snapshots are not times in ISO 8601, so they are taken as labels")
    if "weightings" in columns:
        columns = dict.fromkeys(("objective", "stores"), columns["weightings"]) | columns
    purposes = columns.keys() & {"objective", "stores", "generators"}
    weightings = {purpose: file.numbers(columns[purpose]) for purpose in purposes}
    return PypsaNetwork(len(labels), weightings, times, tables)


def _static(file: _File, list_name: str) -> ComponentTable:
    table, defaults = ComponentTable(file.texts(0)), READ.get(list_name, {}) | NOT_MODELLED.get(list_name, {})
    for attribute, k in file.columns().items():
        is_number = (
            not isinstance(defaults[attribute], str) if attribute in defaults else file.holds_numbers(k)
        )
        cells = file.numbers(k).tolist() if is_number else [text or None for text in file.texts(k)]
        table.static[attribute] = cells
    return table


def _series(file: _File, snapshots: int) -> dict[str, Any]:
    """As in PyPSA, rows go by their order and not by their labels."""
    if len(file.rows) != snapshots:
        file.problems.refuse(f"has {len(file.rows):,} rows, but there are {snapshots:,} snapshots")
    return {name: file.numbers(k) for name, k in file.columns().items()}


def _curves(file: _File) -> dict[str, dict[str, Any]]:
    """The header has a second row, of axes, and may have a third that only names the first column."""
    if not file.rows:
        return {}
    (_, axes), *rows = file.rows
    file.rows = [(number, cells) for number, cells in rows if "".join(cells[1:]).strip()]
    curves: dict[str, dict[str, Any]] = {}
    for k, name in enumerate(file.header[1:], 1):
        curves.setdefault(name, {})[axes[k].strip()] = file.numbers(k)
    return curves
