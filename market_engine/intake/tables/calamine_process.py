"""A program that takes a workbook on stdin, and pickles its visible sheets to stdout, in bounded memory."""

import io
import pickle
import re
import sys
import zipfile
from contextlib import suppress

MOST_MEMORY_BYTES = 1_000_000_000
MOST_CELLS = 5_000_000


def counts_from_1904(data: bytes) -> bool:
    """The library converts cells formatted as dates, but does not tell the system of bare numbers."""
    if not data.startswith(b"PK"):
        return bool(
            re.search(rb"(?s)\x09\x08..\x00[\x05\x06]\x05\x00.{0,4000}?\x22\x00\x02\x00\x01\x00", data)
        )
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        return b'date-value="1904-01-01"' in b"".join(
            re.findall(rb"<table:null-date[^>]*", archive.read("content.xml"))
        )
    properties = re.search(rb"(?s)\x99\x01.(.)", archive.read("xl/workbook.bin"))
    return bool(properties and properties[1][0] & 1)


def main() -> None:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with suppress(ImportError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY_BYTES, MOST_MEMORY_BYTES))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    sheets = [(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in names]
    if sum(len(row) for _, rows in sheets for row in rows) > MOST_CELLS:
        sys.exit(1)
    pickle.dump((sheets, counts_from_1904(data)), sys.stdout.buffer)


if __name__ == "__main__":
    main()
