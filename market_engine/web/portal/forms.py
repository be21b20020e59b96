"""Forms as data: their fields, what was typed into them, and errors in the words of their labels."""

import base64
import binascii
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from types import SimpleNamespace
from typing import Any, NamedTuple

from starlette.datastructures import FormData, UploadFile

from market_engine.intake.faults import Fault
from market_engine.intake.problems import Upload
from market_engine.intake.timeseries.forms import ReadOptions
from market_engine.market.errors import InputError
from market_engine.market.limits import LONGEST_REASON
from market_engine.market.values import name_problems
from market_engine.web.bodies import as_upload, text_of, uploaded
from market_engine.web.parameters import day_of
from market_engine.web.problems import Problem, problem_of
from market_engine.web.remedies import LABELS, for_form
from market_engine.web.visits import Visit

FROM_A_FORM = "form"
"""The file name of rows that were typed into a form."""

FILE_NAMES = ("file", "name", "base64")
"""The fields that hold a file: as it was chosen, or as a page carries it back."""

_QUOTED_OR_NAME = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|\b([a-z][a-z0-9_]*)\b""")


class FormField(NamedTuple):
    """One field of a form. `type` is that of an HTML input. `choices` are the values and texts of a list."""

    name: str
    label: str
    type: str = "text"
    choices: Sequence[tuple[str, str]] = ()
    is_required: bool = False
    placeholder: str = ""


class FieldError(InputError):
    """What is wrong with one field. The message goes on from its name."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name} {cause}")


def _either(name: str, *values: str) -> FormField:
    return FormField(
        name, LABELS[name], choices=[("", "as the file says"), *zip(values, values, strict=True)]
    )


TABLE_FIELDS = (
    FormField("encoding", LABELS["encoding"], placeholder="UTF-8, or such as cp1252"),
    FormField("sheet", LABELS["sheet"]),
    FormField("map_column", LABELS["map_column"], placeholder="Plant=unit; Size=max_mw"),
    FormField("skip_column", LABELS["skip_column"], placeholder="Notes; Author"),
)
SERIES_FIELDS = (
    FormField("bus", LABELS["bus"]),
    FormField("column", LABELS["column"]),
    FormField("unit", LABELS["unit"], placeholder="such as MW or kWh"),
    FormField("timezone", LABELS["timezone"]),
    FormField("table", LABELS["table"], placeholder="counted from the top"),
    _either("stamps", "start", "end"),
    _either("dates", "day-first", "month-first"),
    _either("decimal", "point", "comma"),
    _either("values", "interval", "cumulative"),
)


class FormValues:
    """What was typed into a form, read as the values that operations take. An empty field gives `None`."""

    def __init__(self, visit: Visit, data: FormData, file: Upload | None = None) -> None:
        self.visit, self.data, self._file = visit, data, file

    @classmethod
    async def with_file(cls, visit: Visit, data: FormData) -> "FormValues":
        """A file that has just been chosen takes the place of one that the page carried."""
        if isinstance(part := data.get("file"), UploadFile) and (part.filename or part.size):
            return cls(visit, data, await uploaded(visit, part))
        if not text_of(data, "name"):
            return cls(visit, data)
        try:
            content = base64.b64decode(text_of(data, "base64"))
        except (binascii.Error, ValueError):
            raise InputError("The file was damaged on its way back. Upload it again.") from None
        return cls(visit, data, as_upload(visit, text_of(data, "name"), content))

    def text(self, name: str) -> str | None:
        return text_of(self.data, name).strip() or None

    def required(self, name: str) -> str:
        if not (text := self.text(name)):
            raise FieldError(name, "is empty")
        return text

    def name(self, name: str) -> str:
        """A field that names a unit or a participant."""
        for problem in name_problems(SimpleNamespace(**{name: (text := self.required(name))}), name):
            raise FieldError(name, problem.removeprefix(f"{name} "))
        return text

    def reason(self, name: str) -> str:
        if not 0 < len(text := " ".join(self.required(name).replace("\0", " ").split())) <= LONGEST_REASON:
            raise FieldError(name, f"must have 1 to {LONGEST_REASON:,} characters")
        return text

    def number(self, name: str) -> float | None:
        try:
            value = float(text) if (text := self.text(name)) else None
        except ValueError:
            value = math.nan
        if value is not None and not math.isfinite(value):
            raise FieldError(name, "must be a number, such as 12.5")
        return value

    def whole_number(self, name: str) -> int | None:
        if not re.fullmatch("[0-9]{0,6}", text := self.text(name) or ""):
            raise FieldError(name, "must be a whole number")
        return int(text) if text else None

    def day(self, name: str) -> date:
        text = self.required(name)
        try:
            day = day_of(text)
        except ValueError as error:
            raise FieldError(name, str(error)) from None
        assert day
        return day

    def days(self) -> dict[str, Any]:
        """The days of a `Submission`, from the fields `span` and `day`."""
        if self.text("span") == "day":
            return {"day": self.day("day")}
        return {"first_day": self.day("day") if self.text("day") else None}

    def file(self) -> Upload:
        """With the options of `TABLE_FIELDS`."""
        if not self._file:
            raise FieldError("file", "is empty. Choose one")
        return replace(
            self._file,
            encoding=self.text("encoding"),
            sheet=self.text("sheet"),
            map_columns=self._items("map_column"),
            skip_columns=self._items("skip_column"),
        )

    def as_file(self, rows: Sequence[Mapping[str, str]]) -> Upload:
        """Rows for the readers of files, so that a form is checked just as a file is."""
        return as_upload(self.visit, FROM_A_FORM, json.dumps(rows).encode())

    def read_options(self) -> ReadOptions:
        """Those of `SERIES_FIELDS`."""
        named: dict[str, Any] = {f.name: self.text(f.name) for f in SERIES_FIELDS if f.name != "bus"}
        named["table"] = self.whole_number("table")
        return ReadOptions(**named)

    def carried(self) -> list[tuple[str, str]]:
        """Hidden fields by which the next page sends all this again, so that the server keeps nothing."""
        skipped = ("csrf_token", "send", "edit", *FILE_NAMES)
        typed = [(name, str(value)) for name, value in self.data.multi_items() if name not in skipped]
        return [*typed, *self._file_fields().items()]

    def kept_file(self) -> dict[str, str]:
        """The hidden fields of a file that is small enough to be sent along with another in its place."""
        is_small = self._file and len(self._file.data) <= self.visit.site.limits.body_bytes // 5
        return self._file_fields() if is_small else {}

    def problem(self, error: InputError, labels: Mapping[str, str]) -> Problem:
        """The error in the words of the form. The faults of a chosen file keep the names of its columns."""
        problem = problem_of(error, self._file.name if self._file else FROM_A_FORM, for_form(labels))
        if self._file and not isinstance(error, FieldError):
            return problem
        return replace(problem, faults=[_labelled(fault, labels) for fault in problem.faults])

    def _file_fields(self) -> dict[str, str]:
        file = self._file
        return {"name": file.name, "base64": base64.b64encode(file.data).decode()} if file else {}

    def _items(self, name: str) -> tuple[str, ...]:
        return tuple(filter(None, map(str.strip, text_of(self.data, name).split(";"))))


def labels_of(fields: Iterable[FormField]) -> dict[str, str]:
    return {field.name: field.label for field in fields}


def _labelled(fault: Fault, labels: Mapping[str, str]) -> Fault:
    """Put labels in place of fields' names. A name that is also a plain word counts only at the start."""
    named = []

    def label(found: re.Match[str]) -> str:
        if (name := found[1]) not in labels or not ("_" in name or found.start() == 0):
            return found[0]
        named.append(name)
        return f"“{labels[name]}”"

    detail = _QUOTED_OR_NAME.sub(label, fault.detail).replace("““", "“").replace("””", "”")
    return fault._replace(
        detail=detail, field=fault.field if fault.field in labels else next(iter(named), None)
    )
