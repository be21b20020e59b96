"""A table whose columns we name ourselves, such as offers or lines."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Protocol

from market_engine.intake.limits import MOST_FORM_BYTES, MOST_FORM_ROWS
from market_engine.intake.problems import Problems, did_you_mean, listed, quoted
from market_engine.intake.tables import read_sheets
from market_engine.intake.tables.cells import CellError, Name, Number
from market_engine.intake.tables.numbers import POINT, both_readings, doubtful_number, evident_mark
from market_engine.intake.tables.sheet import Row, Sheet, StoredNumber, folded
from market_engine.intake.words import REMARKS
from market_engine.market.validation.values import shown

_MOST_TITLE_ROWS = 50
_TOTALS = re.compile(
    "(?:grand|sub)?totals?(?:of)?(?:all)?(?:lines|units)?|sum|summe|gesamt|insgesamt|totaal|totale|totalt|summa|"
    "somme|suma|razem|celkem|yhteensä|toplam|итого|всего|合計|合计|总计|計|합계"
)
_UNITS_ROW = re.compile(r"(mwh?|h|hours?|per|usd|eur|gbp|text|name|pu|ohms?|yesno)*")


class Column(Protocol):
    def read(self, text: str, mark: str) -> Any: ...


@dataclass(frozen=True)
class Form:
    """`subject` is the column that names what a row is about. The limits count subjects, and their rows.

    `aliases` gives a column's other names, which count where the file lacks its own. `remark_on_unknown`
    gives a further sentence about a label that is no column's, or none.
    """

    columns: Mapping[str, Column]
    required: Sequence[str]
    subject: str
    most_subjects: int
    most_rows_each: int = MOST_FORM_ROWS
    may_be_empty: Sequence[str] = ()
    skipped: Sequence[str] = ()
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    remark_on_unknown: Callable[[str], str] = lambda label: ""

    def column_for(self, label: str) -> str | None:
        """A unit after the name must be the column's own: `Capacity (kW)` is not `max_mw`."""
        name, bracket, unit = re.sub(r"[\[]", "(", label).partition("(")
        for column, kind in self.columns.items():
            names = {folded(each) for each in (column, *self.aliases.get(column, ()))}
            is_own_unit = (
                bracket and isinstance(kind, Number) and not kind.digits(f"0 {unit.strip(' )]')}").strip("0 ")
            )
            if folded(label) in names or (folded(name) in names and is_own_unit and "%" not in unit):
                return column
        return None


@dataclass(slots=True)
class Record:
    """A row's cells that are filled in and sound, and the columns whose cells are not sound."""

    row: int
    values: dict[str, Any]
    faulty: list[str] = field(default_factory=list)


def read_form(problems: Problems, form: Form) -> list[Record]:
    """The rows under the header. What is wrong with a cell goes to `problems`, and reading goes on."""
    sheet, (header_row, labels) = _find_header(problems, form)
    names = _column_names(labels, form, problems, f"row {header_row}")
    records = list(_raw_records(sheet, header_row, names, form, problems))
    if not records:
        problems.refuse("has a header, but no rows under it")
    mark = _decimal_mark(records, form, sheet.delimiter, problems)
    for record in records:
        _read_cells(record, form, mark, problems)
    return records


def place(record: Record, form: Form) -> str:
    subject = record.values.get(form.subject)
    return f"row {record.row}" + (f", {form.subject} {shown(subject)}" if subject else "")


def _find_header(problems: Problems, form: Form) -> tuple[Sheet, Row]:
    known = {folded(name) for column in form.columns for name in (column, *form.aliases.get(column, ()))}

    def likeness(row: Row) -> int:
        labels = (name for label in row[1] for name in (label, re.split(r"[(\[]", label)[0]))
        return len(known.intersection(map(folded, labels)))

    sheets = read_sheets(problems, MOST_FORM_BYTES, MOST_FORM_ROWS)
    tops = [(sheet, list(islice(sheet.rows(), _MOST_TITLE_ROWS))) for sheet in sheets]
    found = [(sheet, max(top, key=likeness)) for sheet, top in tops if any(map(likeness, top))]
    if not found:
        widest = max((cells for _, top in tops for _, cells in top), key=len, default=[])
        problems.refuse(
            f"needs a header row with the columns {', '.join(form.required)}, but has {quoted(widest)}"
        )
    full = [sheet.name for sheet, header in found if likeness(header) >= len(form.required)]
    if len(full) > 1:
        problems.refuse(
            f"has such a table on several sheets ({listed(map(shown, full))}); put all rows on one"
        )
    return max(found, key=lambda candidate: likeness(candidate[1]))


def _column_names(labels: list[str], form: Form, problems: Problems, at: str) -> list[str | None]:
    """For each column its known name, "" if it has no label, or `None` if it is not read."""
    skipped = (*form.skipped, *REMARKS)
    known = {folded(name): name for name in (*form.columns, *skipped)}
    names: list[str | None] = []
    for label in labels:
        name = known.get(folded(label)) if label.strip() else ""
        meant = None if name is not None else form.column_for(label)
        if meant and folded(meant) not in map(folded, labels):
            name = meant
        if name is None:
            hint = f"; the file already has {meant!r}" if meant else _nearest_column(label, form)
            hint, remark = hint or _all_columns(form), "" if meant else form.remark_on_unknown(label.strip())
            stop = "." if remark and not hint.endswith("?") else ""
            problems.add(f"unknown column {shown(label.strip())}{hint}{stop}{remark}", at)
        elif name and name in names:
            problems.add(f"the column {name!r} appears twice", at)
        names.append(None if name in skipped else name)
    if missing := [name for name in form.required if name not in names]:
        problems.refuse(f"needs the column{'s' * (len(missing) > 1)} {listed(map(repr, missing))}", at)
    return names


def _nearest_column(label: str, form: Form) -> str:
    """Other names count too, so that `marginal_costs` is not taken for `start_cost`."""
    names = {
        alias.replace(" ", "_"): column
        for column in form.columns
        for alias in (column, *form.aliases.get(column, ()))
    }
    nearest = re.search("'(.+)'", did_you_mean(re.sub(r"\W+", "_", label.strip()), names))
    return f"; did you mean {names[nearest[1]]!r}?" if nearest else ""


def _all_columns(form: Form) -> str:
    return f"; call it 'notes' to have it passed over, or use one of {listed(form.columns, 12)}"


def _raw_records(
    sheet: Sheet, header_row: int, names: list[str | None], form: Form, problems: Problems
) -> Iterator[Record]:
    subjects: Counter[str | None] = Counter()
    for number, cells in sheet.rows():
        filled = {i: _stripped(cell) for i, cell in enumerate(cells) if _stripped(cell)}
        values = {name: text for i, text in filled.items() if i < len(names) and (name := names[i])}
        if number <= header_row or _is_remark(list(filled.values()), values, form, subjects):
            continue
        record = Record(number, values)
        if stray := [text for i, text in filled.items() if i >= len(names) or names[i] == ""]:
            cause = f"{shown(stray[0])} stands under no column name; a number with a comma needs quotes"
            problems.add(cause, place(record, form))
        subjects[subject := values.get(form.subject)] += 1
        if subjects[subject] > form.most_rows_each:
            problems.refuse(f"has more than the limit of {form.most_rows_each:,} rows", place(record, form))
        if len(subjects) > form.most_subjects:
            problems.refuse(f"has more than the limit of {form.most_subjects:,} {form.subject}s")
        yield record


def _stripped(cell: str) -> str:
    return cell if isinstance(cell, StoredNumber) else cell.strip().strip("\0")


def _is_remark(texts: list[str], values: dict[str, str], form: Form, subjects: Counter[str | None]) -> bool:
    """A note, a row of totals or of units, or the header again."""
    if len(texts) == 1 and re.search(r"^[#`*]|[^\W\d]:|\w \w+ \w", texts[0]):
        return True
    if any(text[0].isdigit() for text in texts):
        # A real subject may be called Total too, but then it has all its names, here or in an earlier row.
        names = [name for name in form.required if isinstance(form.columns[name], Name)]
        is_whole = all(name in values for name in names) or values.get(form.subject) in subjects
        is_total = any(_TOTALS.fullmatch(re.sub(r"\d", "", folded(text))) for text in texts)
        words = [text for text in texts if not text[0].isdigit()]
        return is_total and (form.subject not in values or (len(words) == 1 and not is_whole))
    are_units = all(_UNITS_ROW.fullmatch(folded(text)) for text in texts)
    return are_units or all(folded(text) == folded(name) for name, text in values.items())


def _decimal_mark(records: list[Record], form: Form, delimiter: str, problems: Problems) -> str:
    def numbers(record: Record) -> Iterator[str]:
        columns = ((form.columns[name], text) for name, text in record.values.items())
        return (column.digits(text) for column, text in columns if isinstance(column, Number))

    if mark := evident_mark(text for record in records for text in numbers(record)):
        return mark
    for record in records:
        if text := doubtful_number(numbers(record), delimiter):
            cause = (
                f"{shown(text)} could be {both_readings(text)}, and no other number in the file says which"
            )
            problems.add(f"{cause}; leave out the thousands separator, or add a decimal", place(record, form))
    return POINT


def _read_cells(record: Record, form: Form, mark: str, problems: Problems) -> None:
    record.faulty = [name for name in form.required if name not in (*record.values, *form.may_be_empty)]
    causes = [f"{name} is empty" for name in record.faulty]
    for name, text in list(record.values.items()):
        try:
            record.values[name] = form.columns[name].read(text, mark)
        except CellError as error:
            causes.append(f"{name} {error}")
            record.faulty.append(name)
            del record.values[name]
    for cause in causes:
        problems.add(cause, place(record, form))
