"""The cell values of a workbook. This runs in a process of its own, so it imports little.

Calamine reads every format. It gives an error such as #REF! as an empty cell, and does not tell the date
system, so those two are looked up here.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from market_engine.market.errors import InputError

MOST_CELLS = 10_000_000

_XLS_1904 = rb"(?s)\x09\x08..\x00[\x05\x06]\x05\x00.{0,4000}?\x22\x00\x02\x00\x01\x00"
_XLS_ERROR = rb"(?s)\x05\x02\x08\x00.{3}\x00.{3}\x01|\x06\x00.{5}\x00..\x02\x00.\x00{3}\xff\xff"
_HOLDS_ERROR = "has a cell with an error such as #REF!; mend it, or save the sheet as .xlsx or CSV"
Sheets = dict[str, list[list[Any]]]


def elements(archive: ZipFile, part: str, *tags: str) -> Iterator[tuple[Element, dict[str, str]]]:
    """The XML elements with one of these tags, and their attributes. Namespaces are left out."""
    for _, element in iterparse(archive.open(part)):
        if (tag := element.tag.rpartition("}")[2]) in tags:
            yield element, {key.rpartition("}")[2]: value for key, value in element.items()}
        elif tag in ("row", "table-row"):
            element.clear()


def restore_errors(archive: ZipFile, sheets: Sheets) -> None:
    """Puts each error of an .xlsx file back as its text, as a CSV file would have it."""
    links = elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    parts = {link["Id"]: posixpath.join("/xl", link["Target"])[1:] for _, link in links}
    for _, sheet in elements(archive, "xl/workbook.xml", "sheet"):
        if (rows := sheets.get(sheet["name"])) is None:
            continue
        for element, cell in elements(archive, parts[sheet["id"]], "c"):
            if cell.get("t") == "e":
                letters = cell["r"].rstrip("0123456789")
                row = int(cell["r"][len(letters) :])
                column = sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters)))
                rows[row - 1][column - 1] = element.findtext("{*}v") or "#N/A"
            elif element.find("{*}f") is not None and cell.get("t") != "str" and not element.findtext("{*}v"):
                cause = "holds a formula with no saved value; open the workbook and save it again"
                raise InputError(f"sheet {sheet['name']!r}, cell {cell['r']}: {cause}")


def inspect(data: bytes, sheets: Sheets) -> bool:
    """Restore or refuse error cells. Says whether dates count from 1904."""
    if not data.startswith(b"PK"):
        if re.search(_XLS_ERROR, data):
            raise InputError(_HOLDS_ERROR)
        return bool(re.search(_XLS_1904, data))
    archive = ZipFile(io.BytesIO(data))
    if "xl/workbook.bin" in archive.namelist():
        properties = re.search(rb"(?s)\x99\x01.(.)", archive.read("xl/workbook.bin"))
        return bool(properties and properties[1][0] & 1)
    if "content.xml" in archive.namelist():
        first_day = ""
        for element, found in elements(archive, "content.xml", "null-date", "table-cell"):
            if element.tag.endswith("null-date"):
                first_day = found.get("date-value", "")
            elif "formula" in found and (
                "value-type" not in found or "".join(element.itertext()).strip().startswith(("#", "Err:"))
            ):
                raise InputError(_HOLDS_ERROR)
        return first_day.startswith("1904")
    restore_errors(archive, sheets)
    settings = elements(archive, "xl/workbook.xml", "workbookPr")
    return any(found.get("date1904") in ("1", "true") for _, found in settings)


def read_workbook(data: bytes) -> tuple[Sheets, bool]:
    """The visible sheets by name, and whether dates count from 1904."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets, cells = {}, 0
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for each in book.sheets_metadata:
        if each.visible == SheetVisibleEnum.Visible and each.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(each.name)
            last_row, last_column = sheet.end or (0, 0)
            if (cells := cells + (last_row + 1) * (last_column + 1)) > MOST_CELLS:
                raise InputError(f"has more than the limit of {MOST_CELLS:,} cells")
            sheets[each.name] = sheet.to_python(skip_empty_area=False)
    return sheets, inspect(data, sheets)
