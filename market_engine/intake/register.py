"""Reading the register of units."""

from dataclasses import replace

from market_engine.intake.offers.columns import offers_form
from market_engine.intake.problems import FilePath, Problems
from market_engine.intake.tables.cells import Number
from market_engine.intake.tables.form import Form, place, read_form
from market_engine.market.limits import MOST_UNITS
from market_engine.market.register import RegisteredUnit, entry_problems
from market_engine.market.values import COST

_OFFERS = offers_form()
_AS_IN_OFFERS = (
    "participant",
    "unit",
    "bus",
    "max_mw",
    "initial_h",
    "initial_mw",
    "initial_level_mwh",
    "max_level_mwh",
)
_FORM = Form(
    columns={name: _OFFERS.columns[name] for name in _AS_IN_OFFERS}
    | {"max_start_cost": Number(COST, "money"), "max_no_load_cost_per_h": Number(COST, "hourly cost")}
    | {"max_price_per_mwh": _OFFERS.columns["price_per_mwh"]},
    required=("participant", "unit", "max_mw"),
    subject="unit",
    most_subjects=MOST_UNITS,
    aliases={name: others for name, others in _OFFERS.aliases.items() if name in _AS_IN_OFFERS},
)


def read_register(path: FilePath, currency: str = "") -> dict[str, RegisteredUnit]:
    """The register's entries, keyed by file and row. Raises `InputError` with every problem."""
    problems, entries, first_rows = Problems(path), {}, dict[str, int]()
    for record in read_form(problems, replace(_FORM, currency=currency)):
        name = record.values.get("unit")
        if name and first_rows.setdefault(name, record.row) != record.row:
            problems.add(f"repeats row {first_rows[name]}; a unit has one row", place(record, _FORM))
        if not record.faulty:
            entries[f"{problems.file}, {place(record, _FORM)}"] = entry = RegisteredUnit(**record.values)
            for problem in entry_problems(entry):
                problems.add(problem, place(record, _FORM))
    problems.raise_any()
    return entries
