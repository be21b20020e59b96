"""Tables as people save them: delimited text in any usual encoding, or a workbook."""

from market_engine.intake.files import is_workbook, read_bytes
from market_engine.intake.problems import Problems
from market_engine.intake.tables.sheet import Sheet
from market_engine.intake.tables.text import text_sheet


def read_sheets(problems: Problems, most_bytes: int, most_rows: int) -> list[Sheet]:
    """The one table of a text file, or each sheet of a workbook."""
    data = read_bytes(problems, most_bytes, most_rows)
    if is_workbook(data):
        from market_engine.intake.tables.workbook import workbook_sheets

        return workbook_sheets(data, problems, most_rows)
    return [text_sheet(data, problems)]
