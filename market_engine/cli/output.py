"""Data to stdout as a table, JSON or CSV, and remarks to stderr. Users' text stays text in each."""

import io
import json
import math
import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TextIO

from market_engine.cli.remedies import with_flags, with_flags_throughout
from market_engine.reporting.format.data_formats import csv_lines, plain
from market_engine.reporting.format.layout import PAGE_WIDTH, table
from market_engine.reporting.format.text import printable

_IN_ASCII = str.maketrans("█░×…²", "#-x~2", "▏▎▍▌▋▊▉")


def say(*lines: str) -> None:
    """Print lines of text to stdout."""
    _write_lines(sys.stdout, lines)


def note(*lines: str) -> None:
    """Print lines of text to stderr."""
    _write_lines(sys.stderr, lines)
    sys.stderr.flush()


def warn(*warnings: str) -> None:
    note(*(f"Warning: {warning}" for warning in warnings))


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[Any]], output_format: str) -> None:
    """Print rows of plain values. As JSON they are a list with one object for each row."""
    if output_format == "json":
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif output_format == "csv":
        print_csv(columns, rows)
    else:
        say(*table(columns, rows, max(PAGE_WIDTH, shutil.get_terminal_size().columns)))


def print_record(columns: Sequence[str], row: Sequence[Any], output_format: str) -> None:
    """Print one row. As JSON it is an object, and not a list of one."""
    if output_format == "json":
        print_json(dict(zip(columns, row, strict=True)))
    else:
        print_rows(columns, [row], output_format)


def print_problems(subject: str, problems: Sequence[str], most: int = 12) -> None:
    say(*(f"{subject}: {problem}" for problem in problems[:most]))
    if len(problems) > most:
        say(f"{subject}: and {len(problems) - most:,} more; --format csv lists all")


def headers(columns: Sequence[str], output_format: str) -> list[str]:
    """In a table, each word of a column's name gets a line, to keep the column narrow."""
    return [name.replace("_", "\n") if output_format == "table" else name for name in columns]


def print_json(document: Any) -> None:
    sys.stdout.write(json_text(document))


def json_text(document: Any) -> str:
    return _json(document, "") + "\n"


def print_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # A file must not lose names that the locale cannot spell.
    for line in csv_lines(columns, rows):
        _write(sys.stdout, with_flags(line))


def _write_lines(stream: TextIO, lines: Iterable[str]) -> None:
    _write(stream, with_flags("".join(printable(line, keep="\n") + "\n" for line in lines)))


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
    except UnicodeEncodeError:
        stream.write(text.translate(_IN_ASCII).encode(stream.encoding, "replace").decode(stream.encoding))


def _json(value: Any, indent: str) -> str:
    """Indented, but with each list of plain values on one line. JSON has no infinity, so that is null."""
    inner = indent + "  "
    if isinstance(value, Mapping) and value:
        items = (f"{inner}{json.dumps(str(key))}: {_json(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping | list | tuple):
        return "[\n" + ",\n".join(inner + _json(item, inner) for item in value) + f"\n{indent}]"
    try:
        return json.dumps(with_flags_throughout(value), allow_nan=False, default=plain)
    except ValueError:
        if isinstance(value, float | Decimal) and not math.isfinite(value):
            return "null"
        return "[" + ", ".join(_json(item, inner) for item in value) + "]"
