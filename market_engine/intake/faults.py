"""A reader's messages split into row, field and cause, for the API and the portal's tables."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_AT = re.compile(r"(?:, (?P<at>(?:" + _QUOTED + r"""|[^:])*))?: (?P<cause>.*)""", re.DOTALL)
_COLUMN = re.compile(rf"\bcolumns? ({_QUOTED})|^({_QUOTED}) (?:must|is ['\"])")
_OF_A_TIME = re.compile("^the record of| is not a (?:valid )?date| has two different values| is given twice")
# Quantities are known by their units. A column that is also a plain word counts only at the start.
_FIELD = re.compile(
    r"^(?:participant|unit|order|kind|side|type|bus|period|parent|time|mw)\b(?! ['\"])|^(?:from|to)\b"
    r"|\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b"
)


class Fault(NamedTuple):
    """One problem of a file. `subject` is the unit or order that its row is about."""

    detail: str
    row: int | None = None
    field: str | None = None
    subject: str | None = None


def faults_of(problems: Iterable[str], file: str) -> list[Fault]:
    """Split messages of the form that `Problems.add` gives. Any other is kept whole."""
    return [_fault(problem, file) for problem in problems]


def _fault(problem: str, file: str) -> Fault:
    found = _AT.fullmatch(problem, len(file)) if problem.startswith(file) else None
    if not found:
        return Fault(problem)
    at, cause = found["at"] or "", found["cause"]
    row, subject = re.match(r"(?:rows?|line) (\d+)", at), re.search(rf"\b(?:unit|order) ({_QUOTED})", at)
    column, named = _COLUMN.search(at) or _COLUMN.search(cause), _FIELD.search(re.sub(_QUOTED, "''", cause))
    field = _unquoted(column[1] or column[2]) if column else named[0] if named else None
    field = "time" if _OF_A_TIME.search(cause) else field
    return Fault(
        cause, int(row[1]) or None if row else None, field, _unquoted(subject[1]) if subject else None
    )


def _unquoted(text: str) -> str:
    from ast import literal_eval

    try:
        return literal_eval(text)
    except (SyntaxError, ValueError):
        return text[1:-1]
