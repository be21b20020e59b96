"""A statement as an Excel workbook: a sheet by day, one by unit, and one with every entry."""

import os
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from market_engine.market.errors import InputError
from market_engine.reporting.statement import TITLES, Statement
from market_engine.reporting.text import printable

MOST_SHEET_ROWS = 1_048_576


def write_workbook(statement: Statement, path: Path) -> None:
    if len(statement.entries) >= MOST_SHEET_ROWS:
        raise InputError(f"{len(statement.entries):,} entries do not fit in a sheet. Narrow --from and --to.")
    book = Workbook(write_only=True)
    titles = [f"{title} ({statement.currency})" for title in TITLES]
    who, posting = (statement.market, statement.participant), ("Day", "Version", "Reverses version")
    by_day = [(*who, *key, *map(_money, amounts)) for key, amounts in statement.postings().items()]
    total = (*who, "Total", None, None, *map(_money, statement.totals))
    _add_sheet(book, "Days", ("Market", "Participant", *posting, *titles), [*by_day, total])
    _add_sheet(
        book, "Units", ("Unit", *titles), [(unit, *map(_money, sums)) for unit, sums in statement.units()]
    )
    entries = [
        (entry.day, entry.version, entry.reverses_version, entry.unit, entry.kind, _money(entry.amount_cents))
        for entry in statement.entries
    ]
    _add_sheet(book, "Entries", (*posting, "Unit", "Kind", f"Amount ({statement.currency})"), entries)
    content = BytesIO()
    book.save(content)
    _write_whole(path, content.getvalue())


def _add_sheet(book: Any, name: str, headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for column, header in enumerate(headers, 1):
        sheet.column_dimensions[get_column_letter(column)].width = max(18, len(header) + 2)
    header_cells = [_cell(sheet, header) for header in headers]
    for cell in header_cells:
        cell.font = Font(bold=True)
    sheet.append(header_cells)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type = "s"  # Otherwise a name that begins with = would become a formula.
        cell.number_format = "@"
    elif isinstance(value, Decimal):
        cell.number_format = "#,##0.00"
    elif isinstance(value, date):
        cell.number_format = "yyyy-mm-dd"
    return cell


def _money(amount_cents: int) -> Decimal:
    return Decimal(amount_cents).scaleb(-2)


def _write_whole(path: Path, content: bytes) -> None:
    """A failure leaves any earlier file of that name as it was."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        if partial.exists():
            partial.unlink()
