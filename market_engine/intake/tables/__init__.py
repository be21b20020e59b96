"""Tables as people save them: delimited text, a workbook, or JSON."""

from market_engine.intake.files import decoded, is_workbook, read_bytes
from market_engine.intake.problems import Problems
from market_engine.intake.tables.json_rows import is_json, json_sheet
from market_engine.intake.tables.sheet import Sheet
from market_engine.intake.tables.text import text_sheet


def read_sheets(problems: Problems, most_bytes: int, most_rows: int) -> list[Sheet]:
    """The one table of a text file, or each sheet of a workbook."""
    data = read_bytes(problems, most_bytes, most_rows)
    if is_workbook(data):
        from market_engine.intake.tables.workbook import workbook_sheets

        return workbook_sheets(data, problems, most_rows)
    data = decoded(data, problems).encode()  # as UTF-8, a large file takes least memory
    return [json_sheet(data, problems, most_rows) if is_json(data) else text_sheet(data, problems)]
