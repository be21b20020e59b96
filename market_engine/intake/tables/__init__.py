"""Tables as people save them: delimited text, a workbook, or JSON."""

from market_engine.intake.files import decoded, is_workbook, read_bytes
from market_engine.intake.problems import Problems, quoted
from market_engine.intake.tables.columns import with_chosen_columns
from market_engine.intake.tables.json_rows import is_json, json_sheet
from market_engine.intake.tables.sheet import Sheet, folded
from market_engine.intake.tables.text import text_sheet
from market_engine.market.values import shown


def read_sheets(problems: Problems, most_bytes: int, most_rows: int) -> list[Sheet]:
    """A text file's one table, or a workbook's sheets, with the sheet and columns that the user chose."""
    sheets, chosen = _every_sheet(problems, most_bytes, most_rows), problems.source.sheet
    if chosen is not None:
        names = quoted((sheet.name for sheet in sheets if sheet.name), 30) or "none, as it is no workbook"
        alike = [sheet for sheet in sheets if sheet.name and folded(sheet.name) == folded(chosen)]
        if not (sheets := [sheet for sheet in alike if sheet.name == chosen] or alike):
            problems.refuse(f"has no sheet {shown(chosen)}; its sheets are {names}")
    return with_chosen_columns(sheets, problems)


def _every_sheet(problems: Problems, most_bytes: int, most_rows: int) -> list[Sheet]:
    data = read_bytes(problems, most_bytes, most_rows)
    if is_workbook(data):
        from market_engine.intake.tables.workbook import workbook_sheets

        return workbook_sheets(data, problems, most_rows)
    data = decoded(data, problems).encode()  # as UTF-8, a large file takes least memory
    return [json_sheet(data, problems, most_rows) if is_json(data) else text_sheet(data, problems)]
