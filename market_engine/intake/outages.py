"""A table of units' outages: `unit, from, to`, and optionally `max_mw`."""

from datetime import datetime
from typing import NamedTuple

from market_engine.intake.instants import date_orders, read_instant
from market_engine.intake.problems import FilePath, Problems
from market_engine.intake.tables.cells import Name, Number
from market_engine.intake.tables.form import Form, place, read_form
from market_engine.market.errors import InputError
from market_engine.market.values import SIZE

MOST_OUTAGES = 1_000

FORM = Form(
    {"unit": Name(), "from": Name(), "to": Name(), "max_mw": Number(SIZE, "MW")},
    required=("unit", "from", "to"),
    subject="unit",
    most_subjects=MOST_OUTAGES,
    aliases={"unit": ("name",), "from": ("start", "starts at"), "to": ("end", "ends at")},
)


class OutageRow(NamedTuple):
    """One outage. `place` is its file and row, for a fault that is found later."""

    unit: str
    starts_at: datetime
    ends_at: datetime
    max_mw: float
    place: str


def read_outages(path: FilePath, timezone: str, now: datetime) -> list[OutageRow]:
    problems, outages = Problems(path), []
    records = read_form(problems, FORM)
    if len(records) > MOST_OUTAGES:
        problems.refuse(f"has more than the limit of {MOST_OUTAGES:,} rows")
    orders = date_orders(record.values.get(column, "") for record in records for column in ("from", "to"))
    for record in records:
        at, times = place(record, FORM), []
        for column in (column for column in ("from", "to") if column in record.values):
            try:
                times.append(read_instant(record.values[column], timezone, now, orders))
            except InputError as error:
                problems.add(f"{column} {error}", at)
        if len(times) == 2 and times[1] <= times[0]:
            problems.add("to must be later than from", at)
        elif len(times) == 2 and not record.faulty:
            unit, max_mw = record.values["unit"], record.values.get("max_mw", 0.0)
            outages.append(OutageRow(unit, times[0], times[1], max_mw, f"{problems.file}, {at}"))
    problems.raise_any()
    return outages
