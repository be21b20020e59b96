"""A statement as an Excel workbook: sheets by day and by unit, and of every entry and every charge line."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from io import BytesIO
from itertools import chain, count, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from market_engine.market.ledger import DAY_AHEAD_KINDS, KINDS, PostedLine
from market_engine.reporting.billing.statement import TITLES, PostingPart, Statement, part_of
from market_engine.reporting.format.text import printable
from market_engine.store.billing.ledger import DAY_AHEAD

MOST_SHEET_ROWS = 1_048_576


def statement_workbook(
    statement: Statement, lines: Iterable[PostedLine] | None, invoice: Sequence[Sequence[Any]] = ()
) -> bytes:
    """The workbook's bytes. `invoice` is the rows of a front sheet. With no `lines`, they get no sheet."""
    book, currency = Workbook(write_only=True), statement.currency
    if invoice:
        _add_sheets(book, "Invoice", invoice[0], invoice[1:])
    # The columns for imbalance and adjustments appear only where there are some.
    later = any(entry.posting_kind != DAY_AHEAD for entry in statement.entries)
    used = [*range(len(KINDS if later else DAY_AHEAD_KINDS)), -1]
    titles = [f"{TITLES[i]} ({currency})" for i in used]
    posting = ("Day", "Version", "Reverses version", *(("Posting", "Is", "Reason") if later else ()))

    def amounts(sums: Sequence[int]) -> list[Decimal]:
        return [decimal_amount(sums[i]) for i in used]

    def named(part: PostingPart) -> tuple[Any, ...]:
        return (*part[:3], part.posting, part.title, part.reason)[: len(posting)]

    who = (statement.market, statement.participant)
    by_day = [(*who, *named(part), *amounts(sums)) for part, sums in statement.postings().items()]
    total = (*who, "Total", *[None] * (len(posting) - 1), *amounts(statement.totals))
    _add_sheets(book, "Days", ("Market", "Participant", *posting, *titles), [*by_day, total])
    _add_sheets(
        book, "Units", ("Unit", *titles), [(unit, *amounts(sums)) for unit, sums in statement.units()]
    )
    entries = (
        (*named(part_of(e)), e.unit, e.kind, decimal_amount(e.amount_cents)) for e in statement.entries
    )
    _add_sheets(book, "Entries", (*posting, "Unit", "Kind", f"Amount ({currency})"), entries)
    if lines is not None:
        figures = ("MWh", f"Price ({currency}/MWh)", f"Amount ({currency})")
        headers = ("Day", "Posting", "Period", "Unit", "Bus", "Kind", "Line", *figures)
        rows = (
            (n.day, n.posting, n.period, n.unit, n.bus, n.kind, n.detail, n.mwh, n.price_per_mwh, n.amount)
            for n in lines
        )
        _add_sheets(book, "Lines", headers, rows)
    content = BytesIO()
    book.save(content)
    return content.getvalue()


def decimal_amount(amount_cents: int) -> Decimal:
    return Decimal(amount_cents).scaleb(-2)


def _add_sheets(book: Any, name: str, headers: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    """Write a sheet. Rows past Excel's limit go on in "Lines 2", and so on."""
    rows = iter(rows)
    for number in count(1):
        sheet = book.create_sheet(name if number == 1 else f"{name} {number}")
        sheet.freeze_panes = "A2"
        header_cells = [_text(sheet, str(header)) for header in headers]
        for column, cell in enumerate(header_cells, 1):
            sheet.column_dimensions[get_column_letter(column)].width = max(18, len(cell.value) + 2)
            cell.font = Font(bold=True)
        sheet.append(header_cells)
        for row in islice(rows, MOST_SHEET_ROWS - 1):
            sheet.append([_cell(sheet, value) for value in row])
        if (following := next(rows, None)) is None:
            return
        rows = chain([following], rows)


def _cell(sheet: Any, value: Any) -> Any:
    """A plain value where that will do, since a styled cell takes several times as long."""
    if isinstance(value, str):
        return value if value[:1].isalpha() and value.isprintable() else _text(sheet, value)
    if not isinstance(value, Decimal):
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = "#,##0.00"
    return cell


def _text(sheet: Any, value: str) -> Any:
    cell = WriteOnlyCell(sheet, printable(value))
    cell.data_type = "s"  # Otherwise a name that begins with = would become a formula.
    cell.number_format = "@"
    return cell
