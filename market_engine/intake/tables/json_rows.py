"""A table as JSON: a list with an object for each row."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from market_engine.intake.limits import MOST_COLUMNS
from market_engine.intake.problems import Problems
from market_engine.intake.tables.sheet import Row, Sheet, StoredNumber
from market_engine.market.values import shown

_START = re.compile(rb'\s*(?:\[\s*[{\]]|\{\s*["}])')
_SHAPE = 'must be a list of rows, each an object such as {"unit": "A", "max_mw": 100}'
_MOST_CELLS = 20_000_000


def is_json(data: bytes) -> bool:
    return bool(_START.match(data))


def json_sheet(data: bytes, problems: Problems, most_rows: int) -> Sheet:
    """JSON as a sheet, with the header as row 0. A lone object is one row, unless it wraps the list."""
    rows = _parsed(data, problems)
    if isinstance(rows, dict):
        rows = next(iter(rows.values())) if [*map(type, rows.values())] == [list] else [rows]
    if not rows:
        problems.refuse("has no rows")
    if len(rows) > most_rows:
        problems.refuse(f"has more than the limit of {most_rows:,} rows")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, dict):
            problems.refuse(_SHAPE, f"row {number}")
        for column in (column for column, cell in row.items() if isinstance(cell, list | dict)):
            problems.add(f"{shown(column)} must hold one value; give each step its own row", f"row {number}")
    problems.raise_any()
    columns = list(dict.fromkeys(column for row in rows for column in row))
    if len(columns) > MOST_COLUMNS or len(columns) * len(rows) > _MOST_CELLS:
        problems.refuse(f"has {len(columns):,} columns, which is too many")

    def numbered() -> Iterator[Row]:
        yield 0, list(map(_text, columns))
        for number, row in enumerate(rows, 1):
            if any(cells := [_text(row.get(column)) for column in columns]):
                yield number, cells

    return Sheet(numbered)


def _parsed(data: bytes, problems: Problems) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(row := dict(pairs)) < len(pairs):
            [(twice, _)] = Counter(key for key, _ in pairs).most_common(1)
            problems.refuse(f"has an object in which {shown(twice)} appears twice")
        return row

    numbers: dict[str, Any] = dict.fromkeys(("parse_float", "parse_int", "parse_constant"), StoredNumber)
    try:
        return json.loads(data, object_pairs_hook=unique, **numbers)
    except json.JSONDecodeError as error:
        problems.refuse(f"is not valid JSON ({error.msg})", f"line {error.lineno}, column {error.colno}")
    except RecursionError:
        problems.refuse(_SHAPE)


def _text(cell: str | bool | None) -> str:
    """A JSON value as a cell. Lone surrogates, which no database stores, are replaced."""
    if cell is None or isinstance(cell, bool):
        return {None: "", True: "true", False: "false"}[cell]
    return cell if cell.isascii() else cell.encode(errors="replace").decode()
