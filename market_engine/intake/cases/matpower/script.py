"""The values that a MATPOWER case file assigns. The file is read as data: none of it is ever run."""

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from market_engine.intake.problems import Problems
from market_engine.market.values import shown

# Python 3.11.2 does not rewind a possessive group that fails part-way, unless the group is also atomic.
_NUMBER = r"[+-]?+(?:(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?>[eEdD][+-]?+[0-9]++)?+|[Ii]nf|NaN|nan)"
_TEXT = r"""(?>'[^'\n\v]*+'|"[^"\n\v]*+")++"""
_NAME = r"[A-Za-z][A-Za-z0-9_]*+"
_SPACE = r"[ \t\v]*+"
_END = rf"{_SPACE}(?:[;,\n]|\Z)"
# A vertical tab stands for a line break after `...`, which ends neither a statement nor a row.
_CONTINUED = "\v"

_CODE = re.compile(rf"""(?>[^%#'".]++|\.(?!\.\.)|{_TEXT}|['"])*+""")
_GAP = re.compile(r"[\s;,]*+")
_HEADER = re.compile(
    rf"function\b{_SPACE}(?:(?P<struct>{_NAME})|\[(?P<outputs>[\w ,\t\v]*+)\]){_SPACE}={_SPACE}"
    rf"[\w.-]++{_SPACE}(?:\([\w ,]*+\))?{_END}"
)
_FOOTER = re.compile(r"(?>(?:return|endfunction|end)\b[\s;,]*+)*+\Z")
_TARGET = re.compile(rf"(?P<name>{_NAME}(?>\.{_NAME})*+){_SPACE}={_SPACE}")
_VALUE = re.compile(
    rf"""(?P<value>{_NUMBER}|{_TEXT}|\[(?>[^\[\]'"=]++|{_TEXT})*+\]|\{{(?>[^{{}}'"=]++|{_TEXT})*+\}})"""
)
_STATEMENT_END = re.compile(_END)
_ROW = re.compile(r"[^;\n]++")
_NUMBERS = re.compile(rf"[\s,]*+(?>{_NUMBER}(?:[\s,]++|\Z))*+")
_LOOKS_LIKE = re.compile(rb"^[ \t]*+(?:function[ \t\[]|\w++\.(?:version|baseMVA|bus)[ \t]*+=)", re.MULTILINE)


class ScriptRow(NamedTuple):
    at: str
    values: list[float]


class Field(NamedTuple):
    """An assignment: the name as the file writes it, its value's text, and the line on which that begins."""

    name: str
    text: str
    line: int

    @property
    def is_empty(self) -> bool:
        return not self.text.strip("[]{} \t\n\v;,")

    def rows(self, problems: Problems) -> Iterator[ScriptRow]:
        """The rows of a matrix of numbers. A single number is one row."""
        body, line, counted, width, number = self.text.strip("[]"), self.line, 0, 0, 0
        for row in _ROW.finditer(body):
            if not (cells := row[0].replace(",", " ").split()):
                continue
            line, counted = line + _breaks(body, counted, row.start()), row.start()
            number += 1
            at = f"line {line} ({self.name} row {number})"
            if not _NUMBERS.fullmatch(row[0]):
                odd = next((cell for cell in cells if not _NUMBERS.fullmatch(cell)), row[0])
                problems.refuse(f"{shown(odd)} is not a number, and no expression is worked out", at)
            if len(cells) != (width := width or len(cells)):
                problems.refuse(f"has {len(cells)} columns, but the rows above it have {width}", at)
            yield ScriptRow(at, [float(cell.lower().replace("d", "e")) for cell in cells])


def looks_like_script(data: bytes) -> bool:
    return bool(_LOOKS_LIKE.search(data[:200_000].replace(b"\0", b"").replace(b"\r", b"\n")))


def read_fields(text: str, problems: Problems) -> dict[str, Field]:
    """The assignments, by name without the struct's prefix. Any other statement is refused."""
    code = _without_comments(text)
    position, line, counted = _skipped(code, 0), 1, 0
    prefix = "mpc."
    if header := _HEADER.match(code, position):
        # Version 1 of the format returns each matrix by itself.
        outputs = (header["struct"] or header["outputs"]).replace(",", " ").split()
        prefix = f"{outputs[0]}." if len(outputs) == 1 else ""
        position = _skipped(code, header.end())
    fields: dict[str, Field] = {}
    while not _FOOTER.match(code, position):
        target = _TARGET.match(code, position)
        if not target or not target["name"].startswith(prefix):
            _refuse_statement(code, position, problems)
        line, counted = line + _breaks(code, counted, target.end()), target.end()
        value = _VALUE.match(code, target.end())
        if not value and code.startswith(("[", "{"), target.end()):
            cause = f"{target['name']} is not closed, or holds more than plain values; is the file cut short?"
            problems.refuse(cause, f"line {line}")
        if not value or not _STATEMENT_END.match(code, value.end()):
            _refuse_statement(code, position, problems)
        if earlier := fields.get(name := target["name"].removeprefix(prefix)):
            problems.refuse(f"{earlier.name} was already given on line {earlier.line}", f"line {line}")
        fields[name] = Field(target["name"], value["value"], line)
        position = _skipped(code, value.end())
    return fields


def _without_comments(text: str) -> str:
    """The text without comments. Line breaks stay, so that lines keep their numbers."""
    parts, depth = list[str](), 0
    for line in re.split(r"\r*\n|\r", text.replace(_CONTINUED, " ").replace("\xa0", " ")):
        mark = line.strip()
        depth += mark in ("%{", "#{")
        code = "" if depth else _CODE.match(line)[0]  # type: ignore[index]
        parts += (code, _CONTINUED if not depth and line.startswith("...", len(code)) else "\n")
        depth -= bool(depth) and mark in ("%}", "#}")
    return "".join(parts)


def _skipped(code: str, position: int) -> int:
    return _GAP.match(code, position).end()  # type: ignore[union-attr]


def _breaks(code: str, start: int, end: int) -> int:
    return code.count("\n", start, end) + code.count(_CONTINUED, start, end)


def _refuse_statement(code: str, position: int, problems: Problems) -> NoReturn:
    statement = " ".join(code[position : position + 200].partition("\n")[0].split())
    problems.refuse(
        f"{shown(statement)} is not a plain value of a MATPOWER case. The file is read as data and never "
        "run; if it works out its values, write them to a new file with MATPOWER's savecase",
        f"line {1 + _breaks(code, 0, position)}",
    )
