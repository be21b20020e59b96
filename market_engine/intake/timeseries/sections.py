"""Telling apart the tables that stand one below another in a sheet."""

import re
from collections.abc import Iterator

from market_engine.intake import words
from market_engine.intake.problems import Problems, quoted
from market_engine.intake.tables.numbers import is_number
from market_engine.intake.tables.sheet import Row, Sheet, folded
from market_engine.intake.timeseries.notation import split_date
from market_engine.intake.units import names_a_unit
from market_engine.market.remedies import Option

_FIGURE = re.compile(r"\W{0,2}\d").match
_NO_WORDS = re.compile(r"\W*\d[\W\d]*").fullmatch
_MOST_ROWS_BETWEEN = 200


def table_rows(sheet: Sheet, chosen: int | None, problems: Problems) -> Iterator[Row]:
    """The rows of the chosen table, counted from 1, with its titles. With none chosen there must be one."""
    table, records, between, known = 1, 0, list[Row](), set[tuple[str, ...]]()
    wanted = chosen or 1
    for row in sheet.rows():
        if between or records < 2 or not (row[1][0][:1].isdigit() or any(map(_FIGURE, row[1]))):
            is_headed = any(words.TIME(cell) for _, cells in between[-3:] for cell in cells)
            if len(between) < _MOST_ROWS_BETWEEN and not _is_record(row[1], is_headed):
                between.append(row)
                continue
            if records >= 2 and (start := _new_heading(between, known)):
                if chosen is None:
                    cause = f"another table starts here, with {quoted(filter(None, start[1]))}"
                    problems.refuse(f"{cause}; choose one, as in {Option('table', '1')}", f"row {start[0]}")
                if table == chosen:
                    return
                table, records, known = table + 1, 0, set()
            # One row with a date and a number may be a title, unless it stands under a header.
            records += 1 + is_headed
            known.update(_words(cells) for _, cells in between)
            yield from between if table == wanted else ()
            between = []
        if table == wanted:
            yield row
    if table < wanted:
        problems.refuse(f"has no table {chosen}: the last is {Option('table', table)}")
    yield from between


def _is_record(cells: list[str], is_headed: bool) -> bool:
    """Whether a row is data. Under a header about time, its date may be written as numbers."""
    figures = [cell for cell in cells[:60] if _FIGURE(cell)]
    is_dated = any(map(split_date, cells[:20]))
    numbers = sum(is_number(re.sub(r"(?i)[$€£¥]|[kmg]wh?", "", cell)) for cell in figures)
    return bool(numbers and is_dated) or (is_headed and numbers > 1 and not words.TIME(cells[0]))


def _words(cells: list[str]) -> tuple[str, ...]:
    return tuple(filter(None, map(folded, cells)))


def _new_heading(between: list[Row], known: set[tuple[str, ...]]) -> Row | None:
    """The row that starts another table, if any. A repeated header does not, unless the unit changes."""
    texts = [
        row for row in between if not any(map(_NO_WORDS, row[1][:3])) and not any(map(split_date, row[1]))
    ]
    is_repeat = any(len(_words(cells)) > 1 and _words(cells) in known for _, cells in texts[-1:])
    new = (row for row in reversed(texts) if _words(row[1]) not in known)
    return next(
        (row for row in new if any(map(names_a_unit, row[1])) or (len(_words(row[1])) > 1 and not is_repeat)),
        None,
    )
