"""Workbooks, read as the text of their cells."""

import io
import pickle
import re
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl import load_workbook

from market_engine.intake.files import XLS
from market_engine.intake.limits import MB, MOST_COLUMNS
from market_engine.intake.problems import Problems
from market_engine.intake.tables.sheet import Row, Sheet, StoredNumber
from market_engine.market.errors import InputError
from market_engine.market.validation.values import shown

_UNSAVED_FORMULA = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*+><f[^>]*+>(?:[^<]*+</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_ROWS_AT_ONCE = 500
_MOST_SECONDS = 60


def workbook_sheets(data: bytes, problems: Problems, most_rows: int) -> list[Sheet]:
    with _library_failures(problems):
        names = set() if data.startswith(XLS) else set(zipfile.ZipFile(io.BytesIO(data)).namelist())
        if not names or names & {"content.xml", "xl/workbook.bin"}:
            return _other_sheets(data, problems, most_rows)
        _inspect(data, problems, most_rows)
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        shown_sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return [
        Sheet(partial(_rows, partial(_xlsx_rows, sheet), problems, most_rows), sheet.title, epoch=book.epoch)
        for sheet in shown_sheets
    ]


@contextmanager
def _library_failures(problems: Problems) -> Iterator[None]:
    """openpyxl meets a damaged file with any exception at all, and remarks on styles that we never read."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        problems.refuse(f"is not a readable workbook: {shown(str(error))}")


def _inspect(data: bytes, problems: Problems, most_rows: int) -> None:
    """Find in the raw XML what would otherwise cost a whole parse, or pass as an empty cell."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    for name in archive.namelist():
        rows, tail = 0, b""
        with archive.open(name) as part:
            while name.endswith(".xml") and (chunk := part.read(MB)):
                rows += chunk.count(b"<row")
                if rows > most_rows:
                    problems.refuse(f"has more than the limit of {most_rows:,} rows")
                if b"<!ENTITY" in tail + chunk:
                    problems.refuse("defines XML entities, which no spreadsheet program does")
                if b"<f" in chunk and (cell := _UNSAVED_FORMULA.search(tail + chunk)):
                    cause = "holds a formula with no saved value; open the workbook and save it again"
                    problems.refuse(cause, f"cell {cell[1].decode()}")
                tail = chunk[-2000:]


def _other_sheets(data: bytes, problems: Problems, most_rows: int) -> list[Sheet]:
    """Of an .xls, .xlsb or .ods file. A damaged one can abort the library, so it has its own process."""
    program = [sys.executable, "-P", str(Path(__file__).with_name("calamine_process.py"))]
    done = subprocess.run(program, input=data, capture_output=True, timeout=_MOST_SECONDS, check=False)
    if done.returncode:
        problems.refuse("is a workbook that is damaged, locked or too large; save it as .xlsx or CSV")
    sheets, counts_from_1904 = pickle.loads(done.stdout)
    epoch = datetime(1904, 1, 1) if counts_from_1904 else Sheet.epoch
    return [
        Sheet(partial(_rows, rows.__iter__, problems, most_rows), name, epoch=epoch) for name, rows in sheets
    ]


def _xlsx_rows(sheet: Any) -> Iterator[Any]:
    # Many writers state a wrong size, which would cut rows off or pad them.
    sheet.reset_dimensions()
    return sheet.iter_rows(values_only=True)


def _rows(read: Callable[[], Iterator[Any]], problems: Problems, most_rows: int) -> Iterator[Row]:
    numbered = enumerate(read(), 1)
    while True:
        with _library_failures(problems):
            batch = [(number, _cells(values)) for number, values in islice(numbered, _ROWS_AT_ONCE)]
        if not batch:
            return
        if batch[-1][0] > most_rows:
            problems.refuse(f"has more than the limit of {most_rows:,} rows")
        for number, cells in batch:
            if len(cells) > MOST_COLUMNS:
                problems.refuse(f"has {len(cells):,} columns; the limit is {MOST_COLUMNS:,}", f"row {number}")
            if "".join(cells).strip():
                yield number, cells


def _cells(values: tuple[Any, ...]) -> list[str]:
    cells = ["" if value is None else _text(value) for value in values]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _text(value: Any) -> str:
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, int | float):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if type(value) is date:
        value = datetime.combine(value, time())
    # Excel shows the time 24:00 as its very first day, in either of its date systems.
    if value in (datetime(1900, 1, 1), datetime(1904, 1, 2)):
        value = timedelta(days=1)
    elif isinstance(value, datetime) and value < datetime(1900, 1, 2):
        value -= datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        # A time is stored as a fraction of a day, so 01:00 may come back as 00:59:59.997.
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(value)
