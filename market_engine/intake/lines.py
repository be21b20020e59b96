"""Reading `lines.csv`."""

import math
from typing import Any

from market_engine.intake.problems import FilePath, Problems
from market_engine.intake.tables.cells import Name, Number
from market_engine.intake.tables.form import Form, place, read_form
from market_engine.market.network import Line
from market_engine.market.validation import line_problems
from market_engine.market.validation.limits import MOST_LINES
from market_engine.market.validation.values import COST, LIMIT, POSITIVE

_FORM = Form(
    columns={
        "line": Name(),
        "from_bus": Name(),
        "to_bus": Name(),
        "reactance": Number(POSITIVE),
        "limit_mw": Number(LIMIT, "MW"),
        "penalty_per_mwh": Number(COST, "price"),
    },
    required=("line", "from_bus", "to_bus", "reactance", "limit_mw"),
    may_be_empty=("limit_mw",),
    subject="line",
    most_subjects=MOST_LINES,
)


def read_lines(path: FilePath) -> tuple[Line, ...]:
    """A network's lines. Raises `InputError` with every problem of the file."""
    problems = Problems(path)
    lines: list[Line] = []
    first_rows: dict[str, int] = {}
    for record in read_form(problems, _FORM):
        values: dict[str, Any] = {"limit_mw": math.inf} | record.values
        name = values.pop("line", None)
        if name and first_rows.setdefault(name, record.row) != record.row:
            cause = f"row {first_rows[name]} has the same name; parallel lines need a name each"
            problems.add(cause, place(record, _FORM))
        if not record.faulty:
            lines.append(Line(name, **values))
            for problem in line_problems(lines[-1], periods=None):
                problems.add(problem, f"row {record.row}")
    problems.raise_any()
    return tuple(lines)
