"""Workbooks, read as the text of their cells."""

from datetime import date, datetime, time, timedelta
from typing import Any

from market_engine.intake.limits import MOST_COLUMNS
from market_engine.intake.problems import Problems
from market_engine.intake.tables.calamine import read_workbook
from market_engine.intake.tables.sheet import Row, Sheet, StoredNumber
from market_engine.market.errors import InputError
from market_engine.processes import WorkerFailed, WorkerTimedOut, call_isolated

_MOST_SECONDS = 60
_MOST_MEMORY_BYTES = 1_000_000_000


def workbook_sheets(data: bytes, problems: Problems, most_rows: int) -> list[Sheet]:
    """The visible sheets. A damaged workbook can abort the library, so that runs in its own process."""
    try:
        sheets, counts_from_1904 = call_isolated(
            read_workbook, data, timeout_s=_MOST_SECONDS, most_bytes=_MOST_MEMORY_BYTES
        )
    except InputError as error:
        problems.refuse(str(error))
    except WorkerTimedOut:
        problems.refuse(f"is a workbook that takes over {_MOST_SECONDS} s to read; save it as CSV")
    except WorkerFailed:
        problems.refuse("is not a readable workbook: damaged, locked or too large; save it as .xlsx or CSV")
    epoch = datetime(1904, 1, 1) if counts_from_1904 else Sheet.epoch
    return [
        Sheet(_rows(values, problems, most_rows).__iter__, name, epoch=epoch)
        for name, values in sheets.items()
    ]


def _rows(values: list[list[Any]], problems: Problems, most_rows: int) -> list[Row]:
    if len(values) > most_rows:
        problems.refuse(f"has more than the limit of {most_rows:,} rows")
    if values and len(values[0]) > MOST_COLUMNS:
        problems.refuse(f"has {len(values[0]):,} columns; the limit is {MOST_COLUMNS:,}")
    return [row for row in enumerate(map(_cells, values), 1) if "".join(row[1]).strip()]


def _cells(values: list[Any]) -> list[str]:
    cells = list(map(_text, values))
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
