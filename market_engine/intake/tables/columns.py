"""Renaming and skipping a table's columns, as its user asks."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from market_engine.intake.problems import Problems, quoted
from market_engine.intake.tables.sheet import Row, Sheet, fullest
from market_engine.market.remedies import Option
from market_engine.market.values import shown

_OTHER_MULTIPLE = re.compile(r"(?i)(?<![a-z])[kg]wh?(?![a-z])")


def with_chosen_columns(sheets: list[Sheet], problems: Problems) -> list[Sheet]:
    """The sheets with columns renamed and skipped. A skipped column is left empty."""
    if not (names := _new_names(problems)):
        return sheets
    tops = [sheet.top() for sheet in sheets]
    headers = [
        max(top, key=lambda row: len(names.keys() & map(_key, row[1])), default=(0, [])) for top in tops
    ]
    if missing := names.keys() - {_key(label) for _, labels in headers for label in labels}:
        labels = quoted(fullest(row for top in tops for row in top), 30)
        problems.refuse(f"has no column {quoted(sorted(missing))} to map or skip; it has {labels}")
    return [
        replace(sheet, rows=partial(_rows, sheet, header, names))
        for sheet, header in zip(sheets, headers, strict=True)
    ]


def _key(label: str) -> str:
    return " ".join(label.casefold().split())


def _new_names(problems: Problems) -> dict[str, str]:
    """By a column's label, its new name, or "" if it is skipped."""
    pairs = [(label, "") for label in problems.source.skip_columns]
    for text in problems.source.map_columns:
        label, _, name = map(str.strip, text.rpartition("="))
        if not (label and name):
            problems.refuse(
                f"{Option('map_column')} takes LABEL=NAME, as in bus0=from_bus, not {shown(text)}"
            )
        if (unit := _OTHER_MULTIPLE.search(label)) and "mw" in name.lower():
            problems.refuse(f"{shown(label)} is in {unit[0]}, and calling it {shown(name)} converts nothing")
        pairs.append((label, name))
    names: dict[str, str] = {}
    for label, name in pairs:
        if names.setdefault(_key(label), name) != name:
            problems.refuse(f"the column {shown(label)} is mapped or skipped twice")
    return names


def _rows(sheet: Sheet, header: Row, names: Mapping[str, str]) -> Iterator[Row]:
    header_row, labels = header
    skipped = {k for k, label in enumerate(labels) if names.get(_key(label)) == ""}
    for number, cells in sheet.rows():
        if cells == labels:
            cells = [names.get(_key(label), label) for label in labels]
        elif number > header_row and skipped:
            cells = ["" if k in skipped else cell for k, cell in enumerate(cells)]
        if any(cells):
            yield number, cells
