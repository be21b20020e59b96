"""Delimited text."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from market_engine.intake.limits import MB, MOST_COLUMNS, MOST_ROW_BYTES
from market_engine.intake.problems import Problems
from market_engine.intake.tables.sheet import Row, Sheet

_DELIMITERS = "\t;|,"
"""Commas come last, since they also turn up inside the numbers of files delimited otherwise."""

_END = "\x03end of file"


def text_sheet(data: bytes, problems: Problems, most_columns: int = MOST_COLUMNS) -> Sheet:
    for start in range(0, len(data) - MOST_ROW_BYTES + 1, MOST_ROW_BYTES // 2):
        if all(data.find(end, start, start + MOST_ROW_BYTES) < 0 for end in (b"\n", b"\r")):
            problems.refuse(f"has a row longer than the limit of {MOST_ROW_BYTES / MB:g} MB")
    head = [line for line in islice(_lines(data), 400) if line.strip()]
    if head and re.match(r"\s*(<[?!a-zA-Z]|[\[{]\s*([\[{\"]|$))", head[0]):
        problems.refuse("holds HTML, XML or JSON, not a table; download or save the data as CSV or .xlsx")
    delimiter = _delimiter(head)
    return Sheet(partial(_rows, data, delimiter, problems, most_columns), delimiter=delimiter)


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")


def _delimiter(lines: list[str]) -> str:
    if lines and (stated := re.fullmatch(r'"?sep=([\t;|,])"?\s*', lines[0], re.IGNORECASE)):
        return stated[1]
    unquoted = re.sub(r'"[^"]*"', "x", "\n".join(line.rstrip("\r\n") for line in lines)).split("\n")
    counts = {mark: sum(mark in line.strip(" ").rstrip(mark) for line in unquoted) for mark in _DELIMITERS}
    most = max(counts.values())
    return next(mark for mark in _DELIMITERS if counts[mark] > 0.6 * most or mark == ",")


def _rows(data: bytes, delimiter: str, problems: Problems, most_columns: int) -> Iterator[Row]:
    # A quote that is never closed swallows the rest of the file, and with it the mark put at the end.
    reader = csv.reader(chain(_lines(data), [_END]), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if len(cells) > most_columns:
                problems.refuse(f"has {len(cells):,} columns; the limit is {most_columns:,}", f"row {number}")
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    problems.refuse("opens a quote that is never closed", f"row {number}")
            elif "".join(cells).strip(" \t\r\n\xa0\u3000\x1a"):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        problems.refuse(f"cannot be split into cells ({error}); is a quote left open?", f"row {number}")
