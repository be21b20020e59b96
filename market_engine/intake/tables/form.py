"""Reading a table with fixed column names, such as offers or lines."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import chain, takewhile
from operator import itemgetter
from typing import Any, Protocol, TypeVar

from market_engine.intake.currencies import foreign_word
from market_engine.intake.limits import MOST_FORM_BYTES, MOST_FORM_ROWS
from market_engine.intake.problems import Problems, listed, quoted
from market_engine.intake.tables import read_sheets
from market_engine.intake.tables.cells import MONEY, CellError, Name, Number
from market_engine.intake.tables.numbers import POINT, both_readings, doubtful_number, evident_mark, is_number
from market_engine.intake.tables.sheet import Row, Sheet, StoredNumber, folded, fullest
from market_engine.intake.words import REMARKS
from market_engine.market.remedies import Option
from market_engine.market.values import shown

T = TypeVar("T")

_TOTALS = re.compile(
    "(?:grand|sub)?totals?(?:of)?(?:all)?(?:lines|units)?|sum|summe|gesamt|insgesamt|totaal|totale|totalt|summa|"
    "somme|suma|razem|celkem|yhteensä|toplam|итого|всего|合計|合计|总计|計|합계"
)
_UNITS_ROW = re.compile(r"(mwh?|h|hours?|per|usd|eur|gbp|text|name|pu|ohms?|yesno)*")
_DATE = re.compile(r"\d+([-./])\d+\1\d")
_UNIT_WORDS = {"kw", "kwh", "mw", "mwh", "gw", "gwh", "mva", "min", "s", "pu", "pct"}
_HOW_TO_MAP = (
    f"{Option('map_column', 'LABEL=NAME')} reads a column by another name, and"
    f" {Option('skip_column', 'LABEL')} leaves one out"
)


class Column(Protocol):
    def read(self, text: str, mark: str) -> Any: ...


@dataclass(frozen=True)
class Form:
    """The columns that a kind of table has, and its limits.

    `subject` is the column that names what a row is about, such as the unit. `aliases` gives a column's other
    names, which count where the file lacks its own. `remark_on_unknown` gives a further sentence about an
    unknown label. A row that fills only the column `may_stand_alone` is data, not a note, unless it begins
    with `#`.
    """

    columns: Mapping[str, Column]
    required: Sequence[str]
    subject: str
    most_subjects: int
    most_rows_each: int = MOST_FORM_ROWS
    may_be_empty: Sequence[str] = ()
    may_stand_alone: str | None = None
    skipped: Sequence[str] = ()
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    remark_on_unknown: Callable[[str], str] = lambda label: ""
    currency: str = ""
    """The only one that amounts may be in, if it is given."""
    waived: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """By required column, another column and the text there with which a row can do without it."""

    def column_for(self, label: str) -> str | None:
        """The column that a label names. A unit after it must fit: `Capacity (kW)` is not `max_mw`."""
        name, _, unit = re.sub(r"[\[]", "(", label).partition("(")
        for column, kind in self.columns.items():
            names = {folded(each) for each in (column, *self.aliases.get(column, ()))}
            is_own_unit = isinstance(kind, Number) and kind.digits(f"0 {unit.strip(' )]')}").strip() == "0"
            if folded(label) in names or (folded(name) in names and is_own_unit and "%" not in unit):
                return column
        return None


@dataclass(slots=True)
class Record:
    """A row: the values of its valid cells, and the columns whose cells are invalid."""

    row: int
    values: dict[str, Any]
    faulty: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Columns:
    """A table's values by column, with `None` for an empty or invalid cell.

    `rows` holds each row's number, and `faulty` the columns with invalid cells, by a row's index.
    """

    rows: list[int]
    values: dict[str, list[Any]]
    faulty: dict[int, list[str]]

    def record(self, index: int) -> Record:
        values = {name: cell for name, cells in self.values.items() if (cell := cells[index]) is not None}
        return Record(self.rows[index], values, self.faulty.get(index, []))


def form_sheets(problems: Problems) -> list[Sheet]:
    return read_sheets(problems, MOST_FORM_BYTES, MOST_FORM_ROWS)


def read_form(problems: Problems, form: Form, sheets: Sequence[Sheet] = ()) -> list[Record]:
    """The rows under the header. What is wrong with a cell goes to `problems`, and reading goes on.

    `sheets` are the file's, if they have been read already.
    """
    columns = read_columns(problems, form, sheets)
    return list(map(columns.record, range(len(columns.rows))))


def read_columns(problems: Problems, form: Form, sheets: Sequence[Sheet] = ()) -> Columns:
    """As `read_form`, but by column, which suits a long table."""
    sheet, (header_row, labels) = _find_header(problems, form, sheets or form_sheets(problems))
    names = _column_names(labels, form, problems, f"row {header_row}")
    absent = [name for name in form.required if name not in names]
    if any(name not in form.waived or form.waived[name][0] not in names for name in absent):
        _refuse_without(absent, problems, header_row)
    form = replace(form, required=[name for name in form.required if name in names])
    rows = dict(_raw_rows(sheet, (header_row, labels), names, form, problems))
    if not rows:
        problems.refuse("has a header, but no rows under it")
    by_name = {name: [cells[k] for cells in rows.values()] for k, name in enumerate(names) if name}
    columns = Columns(list(rows), by_name, {})
    if not all(_is_waived(columns, form, name, k) for name in absent for k in range(len(rows))):
        _refuse_without(absent, problems, header_row)
    if form.currency:
        _require_currency(sheet, header_row, names, columns, form, problems)
    del rows
    _read_cells(columns, form, _decimal_mark(columns, form, sheet, problems), sheet, problems)
    return columns


def place(record: Record, form: Form) -> str:
    subject = record.values.get(form.subject)
    return f"row {record.row}" + (f", {form.subject} {shown(subject)}" if subject else "")


def refuse_single_periods(records: Sequence[Record], form: Form, problems: Problems) -> None:
    """For a file that is to stand, and so cannot name a period."""
    if dated := next((one for one in records if "period" in one.values), None):
        cause = f"has rows for single periods, so the file is for one day; name the day with {Option('day')}"
        problems.refuse(cause, place(dated, form))


def likeliest_form(forms: Sequence[Form], sheets: Sequence[Sheet]) -> Form:
    """The form with most of its columns in some header. The first wins a tie."""
    tops = [row for sheet in sheets for row in sheet.top()]
    return max(forms, key=lambda form: max(map(_likeness(form), tops), default=0))


def _likeness(form: Form) -> Callable[[Row], int]:
    """A function that counts how many of a row's cells name a column of the form."""
    known = {folded(name) for column in form.columns for name in (column, *form.aliases.get(column, ()))}

    def likeness(row: Row) -> int:
        labels = (name for label in row[1] for name in (label, re.split(r"[(\[]", label)[0]))
        return len(known.intersection(map(folded, labels)))

    return likeness


def _find_header(problems: Problems, form: Form, sheets: Sequence[Sheet]) -> tuple[Sheet, Row]:
    likeness = _likeness(form)
    tops = [(sheet, sheet.top()) for sheet in sheets]
    found = [(sheet, max(top, key=likeness)) for sheet, top in tops if any(map(likeness, top))]
    if not found:
        labels = quoted(fullest(row for _, top in tops for row in top), 30)
        problems.refuse(
            f"needs a header row with the columns {', '.join(form.required)}, but has {labels}; {_HOW_TO_MAP}"
        )
    sheet, header = max(found, key=lambda candidate: likeness(candidate[1]))
    full = [each.name for each, top in tops if each is sheet or any(map(_holds_data, top))]
    if len(full) > 1:
        problems.refuse(
            f"has a table on several sheets ({quoted(full)}); put all rows on one, or choose one with"
            f" {Option('sheet')}"
        )
    top = next(top for each, top in tops if each is sheet)
    for row in top[: top.index(header)]:
        if _holds_data(row):
            cause = f"holds data ({quoted(fullest([row]), 4)}) above the header in row {header[0]}"
            problems.refuse(f"{cause}; a file has one table", f"row {row[0]}")
    return sheet, header


def _holds_data(row: Row) -> bool:
    """Whether a row looks like data, not a title: three or more cells, with a number or two dates."""
    cells = [cell.strip() for cell in fullest([row])]
    return len(cells) > 2 and (any(map(is_number, cells)) or len([*filter(_DATE.match, cells)]) > 1)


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
            hint = f"; the file already has {meant!r}" if meant else _nearest_column(label, labels, form)
            hint, remark = hint or _all_columns(form), "" if meant else form.remark_on_unknown(label.strip())
            stop = "." if remark and not hint.endswith("?") else ""
            problems.add(f"unknown column {shown(label.strip())}{hint}{stop}{remark}", at)
        elif name and name in names:
            problems.add(f"the column {name!r} appears twice", at)
        names.append(None if name in skipped else name)
    return names


def _refuse_without(missing: Sequence[str], problems: Problems, header_row: int) -> None:
    noun = "columns" if len(missing) > 1 else "column"
    problems.refuse(f"needs the {noun} {quoted(missing)}; {_HOW_TO_MAP}", f"row {header_row}")


def _is_waived(texts: Columns, form: Form, name: str, index: int) -> bool:
    other, text = form.waived.get(name, ("", ""))
    return other in texts.values and folded(texts.values[other][index]) == folded(text)


def _nearest_column(label: str, labels: list[str], form: Form) -> str:
    """A hint for a misspelt label, if a similar column has the same unit and is not yet in the file."""
    from difflib import get_close_matches

    def units(name: str) -> set[str]:
        return _UNIT_WORDS.intersection(name.split("_")[1:])

    names = {
        alias.replace(" ", "_"): column
        for column in form.columns
        for alias in (column, *form.aliases.get(column, ()))
    }
    typed = re.sub(r"\W+", "_", label[:200].casefold()).strip("_")
    near = [names[name] for name in get_close_matches(typed, names, cutoff=0.8)][:1]
    if not near or units(typed) - units(near[0]) or near[0] in map(form.column_for, labels):
        return ""
    return f"; did you mean {near[0]!r}?"


def _all_columns(form: Form) -> str:
    return (
        f"; use {Option('skip_column')}, or {Option('map_column')} to read it as one of"
        f" {listed(form.columns, 12)}"
    )


def _raw_rows(
    sheet: Sheet, header: Row, names: list[str | None], form: Form, problems: Problems
) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Each row's number, and a stripped cell for each column."""
    subjects: Counter[str] = Counter()
    stripped, width, subject_at = _memoised(_stripped, sheet), len(names), names.index(form.subject)
    required = itemgetter(*map(names.index, form.required))
    numbers = [names.index(name) for name in form.required if isinstance(form.columns[name], Number)]
    unnamed = [k for k, name in enumerate(names) if name == ""]
    likeness, labels = _likeness(form), fullest([header])
    for number, row in sheet.rows():
        if number <= header[0]:
            continue
        cells = tuple(map(stripped, row)) + ("",) * (width - len(row))
        # A row with a number and every required cell is no remark, and most rows are so.
        is_plain = numbers and cells[numbers[0]][:1].isdigit() and all(required(cells))
        if not is_plain:
            texts = [*filter(None, cells)]
            is_header_again = [*map(folded, texts)] == [*map(folded, labels)]
            is_unread = all(k < width and names[k] is None for k, cell in enumerate(cells) if cell)
            if is_header_again or is_unread or _is_remark(texts, _filled(names, cells), form, subjects):
                continue
            if likeness((number, texts)) > 1 and not any(text[0].isdigit() for text in texts):
                cause = f"starts a second table ({quoted(texts, 4)}); put all rows under one header"
                problems.refuse(cause, f"row {number}")
        if (unnamed or cells[width:]) and (
            stray := [*filter(None, (*(cells[k] for k in unnamed), *cells[width:]))]
        ):
            cause = f"{shown(stray[0])} stands under no column name; a number with a comma needs quotes"
            problems.add(cause, place(Record(number, _filled(names, cells)), form))
        subjects[cells[subject_at]] = count = subjects.get(cells[subject_at], 0) + 1
        if count > form.most_rows_each:
            at = place(Record(number, _filled(names, cells)), form)
            problems.refuse(f"has more than the limit of {form.most_rows_each:,} rows", at)
        if count == 1 and len(subjects) > form.most_subjects:
            problems.refuse(f"has more than the limit of {form.most_subjects:,} {form.subject}s")
        yield number, cells


def _memoised(read: Callable[[str], T], sheet: Sheet) -> Callable[[str], T]:
    """Cache a function of cells, since most repeat. A workbook's numbers are kept apart from equal text."""
    return lru_cache(maxsize=None, typed=not sheet.delimiter)(read)


def _filled(names: list[str | None], cells: Sequence[str]) -> dict[str, str]:
    return {name: text for name, text in zip(names, cells, strict=False) if name and text}


def _stripped(cell: str) -> str:
    return cell if isinstance(cell, StoredNumber) else cell.strip().strip("\0")


def _is_remark(texts: list[str], values: dict[str, str], form: Form, subjects: Counter[str]) -> bool:
    """Whether a row is a note, a row of totals or a row of units."""
    if len(texts) == 1 and form.may_stand_alone in values:
        return texts[0].startswith("#")
    if len(texts) == 1 and re.search(r"^[#`*]|[^\W\d]:|\w \w+ \w", texts[0]):
        # A row that was pasted with another delimiter is one cell too.
        return texts[0].startswith("#") or not _holds_data((0, re.split(r"[,;|\t]", texts[0])))
    if any(text[0].isdigit() for text in texts):
        # A real subject may be called Total too, but then it has all its names, here or in an earlier row.
        names = [name for name in form.required if isinstance(form.columns[name], Name)]
        is_whole = all(name in values for name in names) or values.get(form.subject, "") in subjects
        is_total = any(_TOTALS.fullmatch(re.sub(r"\d", "", folded(text))) for text in texts)
        words = [text for text in texts if not text[0].isdigit()]
        return is_total and (form.subject not in values or (len(words) == 1 and not is_whole))
    return all(_UNITS_ROW.fullmatch(folded(text)) for text in texts)


def _require_currency(
    sheet: Sheet, header_row: int, names: list[str | None], texts: Columns, form: Form, problems: Problems
) -> None:
    """Refuse a foreign currency in the titles, or in the label or cells of a column of money."""
    money = [
        k for k, name in enumerate(names) if name and getattr(form.columns[name], "measure", "") in MONEY
    ]
    stated: dict[str, int] = {}
    for number, cells in takewhile(lambda row: row[0] < texts.rows[0], sheet.rows()):
        titles = (cell for cell in cells if re.search(r"\bin\b|/", cell))
        stated |= dict.fromkeys(
            titles if number < header_row else (cells[k] for k in money if cells[k:]), number
        )
    for k in money:
        stated |= dict(zip(reversed(texts.values[names[k] or ""]), reversed(texts.rows), strict=True))
    for text, number in stated.items():
        if text.strip("0123456789.,-") and foreign_word(text, form.currency):
            cause = f"{shown(text)} is not in the market's currency, {form.currency}"
            problems.refuse(
                f"{cause}; convert the amounts, or correct the market's `currency`", f"row {number}"
            )


def _decimal_mark(texts: Columns, form: Form, sheet: Sheet, problems: Problems) -> str:
    def by_row() -> Iterator[tuple[str, ...]]:
        columns = ((form.columns[name], cells) for name, cells in texts.values.items())
        digits = (
            map(_memoised(kind.digits, sheet), cells) for kind, cells in columns if isinstance(kind, Number)
        )
        return zip(*digits, strict=True)

    if mark := evident_mark(filter(None, chain.from_iterable(by_row()))):
        return mark
    for index, numbers in enumerate(by_row()):
        if text := doubtful_number(filter(None, numbers), sheet.delimiter):
            cause = (
                f"{shown(text)} could be {both_readings(text)}, and no other number in the file says which"
            )
            record = texts.record(index)
            problems.add(f"{cause}; leave out the thousands separator, or add a decimal", place(record, form))
    return POINT


def _read_cells(columns: Columns, form: Form, mark: str, sheet: Sheet, problems: Problems) -> None:
    """Replace each cell's text by its value, and report the cells that are invalid."""
    causes: defaultdict[int, dict[str, str]] = defaultdict(dict)
    for name in form.required:
        if name not in form.may_be_empty and "" in columns.values[name]:
            for index in (k for k, text in enumerate(columns.values[name]) if not text):
                if not _is_waived(columns, form, name, index):
                    causes[index][name] = "is empty"
    for name, cells in columns.values.items():
        cells[:] = map(_memoised(partial(_value_or_error, form.columns[name], mark), sheet), cells)
        if CellError in map(type, cells):
            for index in (k for k, cell in enumerate(cells) if isinstance(cell, CellError)):
                causes[index][name], cells[index] = str(cells[index]), None
    for index in sorted(causes):
        columns.faulty[index] = list(causes[index])
        for name, cause in causes[index].items():
            problems.add(f"{name} {cause}", place(columns.record(index), form))


def _value_or_error(column: Column, mark: str, text: str) -> Any:
    try:
        return column.read(text, mark) if text else None
    except CellError as error:
        return CellError(str(error))  # with no traceback, which would hold on to much
